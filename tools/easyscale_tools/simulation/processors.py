"""Where an AVR keeps the registers that are watched, from each family's "Register Summary".

Addresses are those of the data space.
"""

import re
from typing import NamedTuple

from .boards import Pin
from .timers import Channel, Timer, channels, eight_bit_timer, sixteen_bit_timer

# These have their ports at the old addresses.
OLD_LAYOUT = re.compile(r"attiny.*|atmega(8|16|32|64|128)[al]?")
OLD_DIRECTIONS = {"A": 0x3A, "B": 0x37, "C": 0x34, "D": 0x31, "E": 0x22, "F": 0x61, "G": 0x64}


class Family(NamedTuple):
    names: str
    outputs: list[tuple[str, Channel]]
    clock_divider: int = 0x61
    watchdog: int = 0x60
    timer_interrupts: range = range(0x6E, 0x71)
    # The timer by which Arduino, and most other firmware, tells the time.
    timer_0_control: int = 0x45
    sleep_control: int = 0x53
    sleep_enable_bit: int = 0x01
    # With one of these set, a sleep stops the timers.
    deep_sleep_bits: int = 0x0C


TIMER_0 = eight_bit_timer(0, 0x44, (0x64, 0x20))
TIMER_1 = sixteen_bit_timer(1, 0x80, (0x64, 0x08))
TIMER_2 = eight_bit_timer(2, 0xB0, (0x64, 0x40))
TIMER_3 = sixteen_bit_timer(3, 0x90, (0x65, 0x08))
TIMER_4 = sixteen_bit_timer(4, 0xA0, (0x65, 0x10))
TIMER_5 = sixteen_bit_timer(5, 0x120, (0x65, 0x20))
TINY_TIMER_0 = Timer(0, 0x4A, 0x53, ((0x49,), (0x48,)), power=(0x40, 0x04))
# simavr has no mode of these two high-speed timers right.
FAST_TIMER_4, TINY_TIMER_1 = (
    Timer(4, 0xC0, 0xC1, clock_bits=0x0F),
    Timer(1, 0x50, 0x50, clock_bits=0x0F),
)

FAMILIES = [
    Family(
        r"atmega(48|88|168|328)p?a?",
        channels(TIMER_0, "PD6 PD5") + channels(TIMER_1, "PB1 PB2") + channels(TIMER_2, "PB3 PD3"),
    ),
    Family(
        r"atmega2560",
        channels(TIMER_0, "PB7 PG5")
        + channels(TIMER_1, "PB5 PB6 PB7")
        + channels(TIMER_2, "PB4 PH6")
        + channels(TIMER_3, "PE3 PE4 PE5")
        + channels(TIMER_4, "PH3 PH4 PH5")
        + channels(TIMER_5, "PL3 PL4 PL5"),
        timer_interrupts=range(0x6E, 0x74),
    ),
    Family(
        r"atmega32u4",
        channels(TIMER_0, "PB7 PD0")
        + channels(TIMER_1, "PB5 PB6")
        + channels(TIMER_3, "PC6")
        + [
            # simavr has no output C on this processor.
            ("PB7", Channel(TIMER_1, TIMER_1.control_a, 2)),
            ("PC7", Channel(FAST_TIMER_4, 0xC0, 6)),
            ("PB6", Channel(FAST_TIMER_4, 0xC0, 4)),
            ("PD7", Channel(FAST_TIMER_4, 0xC2, 2)),
            ("PC6", Channel(FAST_TIMER_4, 0xC0, 6, is_inverted=True)),
            ("PB5", Channel(FAST_TIMER_4, 0xC0, 4, is_inverted=True)),
            ("PD6", Channel(FAST_TIMER_4, 0xC2, 2, is_inverted=True)),
        ],
        timer_interrupts=range(0x6E, 0x73),
    ),
    Family(
        r"attiny[248]5",
        [
            *channels(TINY_TIMER_0, "PB0 PB1"),
            ("PB1", Channel(TINY_TIMER_1, 0x50, 4)),
            ("PB4", Channel(TINY_TIMER_1, 0x4C, 4)),
            ("PB0", Channel(TINY_TIMER_1, 0x50, 4, is_inverted=True)),
            ("PB3", Channel(TINY_TIMER_1, 0x4C, 4, is_inverted=True)),
        ],
        clock_divider=0x46,
        watchdog=0x41,
        timer_interrupts=range(0x59, 0x5A),
        timer_0_control=0x53,
        sleep_control=0x55,
        sleep_enable_bit=0x20,
        deep_sleep_bits=0x10,
    ),
]


def family_of(mcu: str) -> Family | None:
    return next((family for family in FAMILIES if re.fullmatch(family.names, mcu)), None)


def channels_on(mcu: str, pin: Pin) -> list[Channel]:
    family = family_of(mcu)
    return [channel for name, channel in family.outputs if name == str(pin)] if family else []


def port_registers(mcu: str, pin: Pin) -> tuple[int, int]:
    """The addresses of the pin's DDR and its PORT."""
    # There is no port I.
    number = "ABCDEFGHJKL".find(pin.port)
    direction = 0x21 + 3 * number if number < 7 else 0x101 + 3 * (number - 7)
    if OLD_LAYOUT.fullmatch(mcu):
        direction = OLD_DIRECTIONS.get(pin.port, direction)
    return direction, direction + 1


def watched_registers(mcu: str, pins: list[Pin]) -> set[int]:
    registers = {register for pin in pins for register in port_registers(mcu, pin)}
    if family := family_of(mcu):
        registers |= {family.clock_divider, family.watchdog, family.sleep_control}
        registers |= {family.timer_0_control, *family.timer_interrupts}
    for channel in (channel for pin in pins for channel in channels_on(mcu, pin)):
        registers |= channel.registers
    return registers
