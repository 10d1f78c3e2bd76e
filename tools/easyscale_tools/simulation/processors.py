"""Where an AVR keeps the registers that are watched. Addresses are those of the data space."""

import re

from .boards import Pin

# These have their ports at the old addresses.
OLD_LAYOUT = re.compile(r"attiny.*|atmega(8|16|32|64|128)[al]?")
OLD_DIRECTIONS = {"A": 0x3A, "B": 0x37, "C": 0x34, "D": 0x31, "E": 0x22, "F": 0x61, "G": 0x64}


def port_registers(mcu: str, pin: Pin) -> tuple[int, int]:
    """The addresses of the pin's DDR and its PORT."""
    # There is no port I.
    number = "ABCDEFGHJKL".find(pin.port)
    direction = 0x21 + 3 * number if number < 7 else 0x101 + 3 * (number - 7)
    if OLD_LAYOUT.fullmatch(mcu):
        direction = OLD_DIRECTIONS.get(pin.port, direction)
    return direction, direction + 1
