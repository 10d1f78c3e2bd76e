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


UNO_PINS = [
    Pin(port, bit) for port, count in (("D", 8), ("B", 6), ("C", 6)) for bit in range(count)
]
BOARDS = dict.fromkeys(("uno", "nano"), Board("atmega328p", 16e6, UNO_PINS, 14))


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
