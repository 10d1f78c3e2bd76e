"""The board on which firmware runs, and for how long."""

from dataclasses import dataclass

from .boards import Pin

SHORTEST_TIME, LONGEST_TIME = 1e-3, 60


@dataclass(frozen=True)
class Setup:
    """`clock` is in hertz. `has_pull_up` is None if the user has not said."""

    mcu: str
    clock: int
    pin: Pin
    seconds: float
    has_pull_up: bool | None = None

    @property
    def recorded(self) -> list[Pin]:
        return [self.pin]
