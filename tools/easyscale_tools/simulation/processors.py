"""Where an AVR keeps the registers that are watched, from each family's "Register Summary".

Addresses are those of the data space.
"""

import re
from typing import NamedTuple

from .boards import Pin
from .timers import (
    RIGHT_8_BIT_MODES,
    RIGHT_16_BIT_MODES,
    Channel,
    Timer,
    channels,
    eight_bit_timer,
    sixteen_bit_timer,
    usual_mode_bits,
)
from .trace import Bits

# On these a write to a register PIN toggles nothing.
OLD_MEGA = re.compile(r"atmega(8|16|32|64|128)[al]?")
# These have their ports at the old addresses.
OLD_LAYOUT = re.compile(f"attiny.*|{OLD_MEGA.pattern}")
OLD_DIRECTIONS = {"A": 0x3A, "B": 0x37, "C": 0x34, "D": 0x31, "E": 0x22, "F": 0x61, "G": 0x64}


class Peripheral(NamedTuple):
    """A part of which simavr is not known to get the times right.

    Firmware that waits for it, or serves its interrupt, uses one of its `registers`. While one of
    the bits in `owns` is set, it takes those pins from their port.
    """

    name: str
    registers: tuple[int, ...]
    owns: tuple[tuple[Bits, str], ...] = ()
    # The one among its registers that it also changes by itself.
    status: int | None = None


def uart(status: int, control: int, data: int, pins: str) -> Peripheral:
    receives, sends = pins.split()
    owns = (Bits(control, 0x10), receives), (Bits(control, 0x08), sends)
    return Peripheral("the UART", (status, control, data), owns, status)


def spi(at: int, pins: str) -> Peripheral:
    return Peripheral("SPI", (at + 1, at + 2), ((Bits(at, 0x40), pins),), at + 1)


def i2c(control: int, pins: str) -> Peripheral:
    return Peripheral("I2C", (control,), ((Bits(control, 0x04), pins),))


def usual_peripherals(eeprom: int, adc: int, comparator: int, oscillator: int) -> list[Peripheral]:
    return [
        Peripheral("the EEPROM", (eeprom,)),
        Peripheral("the ADC", (adc, adc + 1, adc + 2)),
        Peripheral("the comparator", (comparator,)),
        Peripheral("the oscillator's calibration", (oscillator,)),
        Peripheral("the programming of the flash", (0x57,)),
    ]


class Family(NamedTuple):
    names: str
    # The first is the one by which Arduino, and most other firmware, tells the time.
    timers: list[Timer]
    outputs: list[tuple[str, Channel]]
    peripherals: list[Peripheral]
    clock_divider: Bits | None = Bits(0x61, 0x0F)
    no_pull_ups: Bits = Bits(0x55, 0x10)
    watchdog: int = 0x60
    sleep: Bits = Bits(0x53, 0x01)
    # With one of these set, a sleep stops the timers.
    deep_sleep: Bits = Bits(0x53, 0x0E)
    usb: Bits | None = None


TIMER_0 = eight_bit_timer(0, 0x44, Bits(0x64, 0x20))
TIMER_1 = sixteen_bit_timer(1, 0x80, Bits(0x64, 0x08))
FINE_PRESCALERS = 1, 8, 32, 64, 128, 256, 1024
TIMER_2 = eight_bit_timer(2, 0xB0, Bits(0x64, 0x40))._replace(
    prescalers=FINE_PRESCALERS, own_crystal=Bits(0xB6, 0x20)
)
TIMER_3 = sixteen_bit_timer(3, 0x90, Bits(0x65, 0x08))
TIMER_4 = sixteen_bit_timer(4, 0xA0, Bits(0x65, 0x10))
TIMER_5 = sixteen_bit_timer(5, 0x120, Bits(0x65, 0x20))
MEGA_PERIPHERALS = [
    *usual_peripherals(0x3F, 0x78, 0x50, 0x66),
    Peripheral("the timers' prescaler", (0x43,)),
]
OLD_PERIPHERALS = usual_peripherals(0x3C, 0x24, 0x28, 0x51)

# fmt: off
# simavr has no mode of these two high-speed timers right.
TINY_TIMER_1 = Timer(1, Bits(0x50, 0x0F), (), (), (0x4F,), 0x58, Bits(0x59, 0x64))
FAST_TIMER_4 = Timer(4, Bits(0xC1, 0x0F), (), (), (0xBE,), 0x39, Bits(0x72))
TINY_TIMER_0 = Timer(0, Bits(0x53, 7), usual_mode_bits(0x4A, 0x53), RIGHT_8_BIT_MODES, (0x52,),
                     0x58, Bits(0x59, 0x1A), ((0x49,), (0x48,)), (), Bits(0x40, 0x04))
OLD_TIMER_0 = Timer(0, Bits(0x53, 7), (), (0,), (0x52,), 0x58, Bits(0x59, 0x01))
OLD_TIMER_1 = Timer(1, Bits(0x4E, 7), usual_mode_bits(0x4F, 0x4E), RIGHT_16_BIT_MODES,
                    (0x4C, 0x4D), 0x58, Bits(0x59, 0x3C), ((0x4A, 0x4B), (0x48, 0x49)),
                    (0x46, 0x47))
OLD_TIMER_2 = Timer(2, Bits(0x45, 7), (Bits(0x45, 0x40), Bits(0x45, 0x08)), (0, 2, 3), (0x44,),
                    0x58, Bits(0x59, 0xC0), ((0x43,),), (), None, FINE_PRESCALERS, Bits(0x42, 0x08))
# fmt: on

FAMILIES = [
    Family(
        r"atmega(48|88|168|328)p?a?",
        [TIMER_0, TIMER_1, TIMER_2],
        channels(TIMER_0, "PD6 PD5") + channels(TIMER_1, "PB1 PB2") + channels(TIMER_2, "PB3 PD3"),
        [
            *MEGA_PERIPHERALS,
            uart(0xC0, 0xC1, 0xC6, "PD0 PD1"),
            spi(0x4C, "PB3 PB4 PB5"),
            i2c(0xBC, "PC4 PC5"),
        ],
    ),
    Family(
        r"atmega(1280|2560)",
        [TIMER_0, TIMER_1, TIMER_2, TIMER_3, TIMER_4, TIMER_5],
        channels(TIMER_0, "PB7 PG5")
        + channels(TIMER_1, "PB5 PB6 PB7")
        + channels(TIMER_2, "PB4 PH6")
        + channels(TIMER_3, "PE3 PE4 PE5")
        + channels(TIMER_4, "PH3 PH4 PH5")
        + channels(TIMER_5, "PL3 PL4 PL5"),
        [
            *MEGA_PERIPHERALS,
            uart(0xC0, 0xC1, 0xC6, "PE0 PE1"),
            uart(0xC8, 0xC9, 0xCE, "PD2 PD3"),
            uart(0xD0, 0xD1, 0xD6, "PH0 PH1"),
            uart(0x130, 0x131, 0x136, "PJ0 PJ1"),
            spi(0x4C, "PB1 PB2 PB3"),
            i2c(0xBC, "PD0 PD1"),
        ],
    ),
    Family(
        r"atmega32u4",
        [TIMER_0, TIMER_1, TIMER_3, FAST_TIMER_4],
        channels(TIMER_0, "PB7 PD0")
        + channels(TIMER_1, "PB5 PB6")
        + channels(TIMER_3, "PC6")
        + [
            # simavr has no output C on this processor.
            ("PB7", Channel(TIMER_1, 0x80, 2)),
            ("PC7", Channel(FAST_TIMER_4, 0xC0, 6)),
            ("PB6", Channel(FAST_TIMER_4, 0xC0, 4)),
            ("PD7", Channel(FAST_TIMER_4, 0xC2, 2)),
            ("PC6", Channel(FAST_TIMER_4, 0xC0, 6, is_inverted=True)),
            ("PB5", Channel(FAST_TIMER_4, 0xC0, 4, is_inverted=True)),
            ("PD6", Channel(FAST_TIMER_4, 0xC2, 2, is_inverted=True)),
        ],
        [
            *MEGA_PERIPHERALS,
            uart(0xC8, 0xC9, 0xCE, "PD2 PD3"),
            spi(0x4C, "PB1 PB2 PB3"),
            i2c(0xBC, "PD0 PD1"),
            Peripheral("USB", (0x49, 0xE1, 0xE8)),
        ],
        usb=Bits(0xD8, 0x80),
    ),
    Family(
        r"atmega8[al]?",
        [OLD_TIMER_0, OLD_TIMER_1, OLD_TIMER_2],
        [*channels(OLD_TIMER_1, "PB1 PB2"), ("PB3", Channel(OLD_TIMER_2, 0x45, 4, (0x43,)))],
        [
            *OLD_PERIPHERALS,
            uart(0x2B, 0x2A, 0x2C, "PD0 PD1"),
            spi(0x2D, "PB3 PB4 PB5"),
            i2c(0x56, "PC4 PC5"),
        ],
        clock_divider=None,
        no_pull_ups=Bits(0x50, 0x04),
        watchdog=0x41,
        sleep=Bits(0x55, 0x80),
        deep_sleep=Bits(0x55, 0x70),
    ),
    Family(
        r"attiny[248]5",
        [TINY_TIMER_0, TINY_TIMER_1],
        [
            *channels(TINY_TIMER_0, "PB0 PB1"),
            ("PB1", Channel(TINY_TIMER_1, 0x50, 4)),
            ("PB4", Channel(TINY_TIMER_1, 0x4C, 4)),
            ("PB0", Channel(TINY_TIMER_1, 0x50, 4, is_inverted=True)),
            ("PB3", Channel(TINY_TIMER_1, 0x4C, 4, is_inverted=True)),
        ],
        [
            *OLD_PERIPHERALS,
            Peripheral("the PLL", (0x47,)),
            Peripheral(
                "the USI", (0x2D, 0x2E), ((Bits(0x2D, 0x20), "PB0 PB2"), (Bits(0x2D, 0x10), "PB1"))
            ),
        ],
        clock_divider=Bits(0x46, 0x0F),
        no_pull_ups=Bits(0x55, 0x40),
        watchdog=0x41,
        sleep=Bits(0x55, 0x20),
        deep_sleep=Bits(0x55, 0x18),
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


def owners_of(mcu: str, pin: Pin) -> list[tuple[str, Bits]]:
    """The peripherals that can take the pin from its port, and the bits with which they do."""
    family = family_of(mcu)
    return [
        (one.name, bits)
        for one in (family.peripherals if family else ())
        for bits, pins in one.owns
        if str(pin) in pins.split()
    ]


def setting_registers(mcu: str, pins: list[Pin]) -> set[int]:
    """Those that firmware seldom uses, so that they can be traced for the whole run."""
    registers = {register for pin in pins for register in port_registers(mcu, pin)}
    if family := family_of(mcu):
        bits = family.clock_divider, family.no_pull_ups, family.sleep, family.usb
        registers |= {family.watchdog, *(one.register for one in bits if one)}
        registers.update(*(timer.settings for timer in family.timers))
    for pin in pins:
        registers.update(*(channel.registers for channel in channels_on(mcu, pin)))
        registers.update(bits.register for _, bits in owners_of(mcu, pin))
    return registers


def polled_registers(mcu: str, pins: list[Pin]) -> set[int]:
    """Those that firmware may read in a loop."""
    registers = {input_register(mcu, pin) for pin in pins}
    if family := family_of(mcu):
        registers.update(*(one.registers for one in family.peripherals))
        registers.update(*((*timer.counter, timer.flags) for timer in family.timers))
    return registers


def input_register(mcu: str, pin: Pin) -> int:
    """The address of the pin's PIN."""
    return port_registers(mcu, pin)[0] - 1
