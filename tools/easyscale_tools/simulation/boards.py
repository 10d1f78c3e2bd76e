"""Name a pin by its port, or by its label on a board."""

import re
from typing import NamedTuple

PORT_PIN = re.compile(r"P([A-L])([0-7])")


class Pin(NamedTuple):
    port: str
    bit: int

    def __str__(self) -> str:
        return f"P{self.port}{self.bit}"


class Board(NamedTuple):
    mcu: str
    clock: float
    # By Arduino's number. The analog pins come last.
    pins: list[Pin]
    first_analog: int


def pins(*runs: str) -> list[Pin]:
    """Each word is a port's letter, and then its bits in the order of the board's numbers."""
    return [Pin(word[0], int(bit)) for word in " ".join(runs).split() for bit in word[1:]]


UNO = Board("atmega328p", 16e6, pins("D01234567 B012345 C012345"), 14)
MEGA_PINS = pins(
    "E0145 G5 E3 H3456 B4567 J10 H10 D3210 A01234567 C76543210 D7 G210 L76543210 B3210",
    "F01234567 K01234567",
)
LEONARDO_PINS = pins("D23104 C6 D7 E6 B4567 D6 C7 B3120", "F765410 D47 B456 D6")
BOARDS = {
    "uno": UNO,
    "nano": UNO,
    "mega": Board("atmega2560", 16e6, MEGA_PINS, 54),
    "leonardo": Board("atmega32u4", 16e6, LEONARDO_PINS, 18),
}


def find_pin(text: str, board: Board | None) -> Pin:
    name = text.strip().upper()
    if spelled := PORT_PIN.fullmatch(name):
        return Pin(spelled[1], int(spelled[2]))
    if not board:
        raise ValueError(
            f"unknown pin {text!r}; write it like PB1, or give --board to use a board's numbers"
        )
    labels = {f"{mark}{n}": pin for n, pin in enumerate(board.pins) for mark in ("", "D")}
    analog = board.pins[board.first_analog :]
    labels |= {f"A{n}": pin for n, pin in enumerate(analog)}
    if name not in labels:
        raise ValueError(
            f"the board has no digital pin {text!r}; "
            f"it has 0 to {board.first_analog - 1} and A0 to A{len(analog) - 1}"
        )
    return labels[name]
