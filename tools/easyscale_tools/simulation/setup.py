"""The board on which firmware runs, and for how long."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from easyscale.units import parse_time

from .boards import Board, Pin, find_pin

SHORTEST_TIME, LONGEST_TIME = 1e-3, 60
# simavr reads no more from its file of inputs.
MOST_PINS = 32
INPUT = re.compile(r"([^=]+)=\s*([01])\s*(?:@(.+))?")


class Input(NamedTuple):
    """From this microsecond on, something outside holds the pin at this level."""

    microsecond: int
    pin: Pin
    level: int


def parse_input(text: str, board: Board | None) -> Input:
    if not (parts := INPUT.fullmatch(text)):
        raise ValueError(f"cannot read the input {text!r}; write it like PD2=1 or PD2=0@50ms")
    seconds = min(parse_time(parts[3] or "0s"), LONGEST_TIME)
    return Input(round(seconds * 1e6), find_pin(parts[1], board), int(parts[2]))


@dataclass(frozen=True)
class Setup:
    """`clock` is in hertz. `has_pull_up` is None if the user has not said."""

    mcu: str
    clock: int
    pin: Pin
    seconds: float
    has_pull_up: bool | None = None
    pwm_pin: Pin | None = None
    # In time order.
    inputs: tuple[Input, ...] = ()

    def __post_init__(self) -> None:
        if self.pwm_pin == self.pin:
            raise ValueError("--pin and --pwm-pin must be two pins")
        if len(self.traced_pins) > MOST_PINS:
            raise ValueError(f"give --input for {len(self.traced_pins) - MOST_PINS} fewer pins")
        levels: dict[tuple[int, Pin], int] = {}
        for microsecond, pin, level in self.inputs:
            if pin in self.recorded:
                raise ValueError(f"{pin} goes to the chip, so it cannot be an --input")
            if levels.setdefault((microsecond, pin), level) != level:
                raise ValueError(f"the input {pin} has two levels at once; add a time, as in @50ms")

    @property
    def recorded(self) -> list[Pin]:
        return [self.pin, self.pwm_pin] if self.pwm_pin else [self.pin]

    @property
    def changing_inputs(self) -> list[Pin]:
        return sorted({one.pin for one in self.inputs if one.microsecond})

    @property
    def held_levels(self) -> dict[Pin, int]:
        """The level of each pin that has one for the whole run, unless the firmware drives it."""
        held = {one.pin: one.level for one in self.inputs if one.pin not in self.changing_inputs}
        return held | ({self.pin: 1} if self.has_pull_up else {})

    @property
    def traced_pins(self) -> list[Pin]:
        return self.recorded + sorted({one.pin for one in self.inputs})

    def up_to(self, seconds: float) -> "Setup":
        inputs = tuple(one for one in self.inputs if one.microsecond < seconds * 1e6)
        return replace(self, seconds=seconds, inputs=inputs) if seconds < self.seconds else self
