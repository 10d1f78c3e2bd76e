"""What framing knows of the last wake-up. The chip model has a record of its own.

Framing does not follow the chip's mode. But the first pulses after a wake-up show what the driver
means to do, and so what later pulses are likely to be.
"""

from ..clock import NEVER
from ..datasheet.bounds import Bounds
from ..pieces import CoarseBurst, EntryPulse, Frame, LongLowEnd, Piece

# What has come since the last wake-up.
NOTHING, ENTRY_TRIED, NO_ENTRY = "nothing", "a try at the entry", "other pulses, and no frame"
UNKNOWN = "no wake-up was seen, or frames came after other pulses"


def may_wake(low: int, is_first: bool, bounds: Bounds) -> bool:
    """The low in which a capture begins may have been of any length."""
    return (is_first and low > 0) or bounds.may_be_shutdown(low)


class LastWakeUp:
    """`tick` is the end of a long low or of the capture's first, until a pulse has followed it."""

    def __init__(self, tick: float = -NEVER) -> None:
        self.tick = tick
        self.followed_by = UNKNOWN

    def add(self, piece: Piece) -> None:
        if isinstance(piece, LongLowEnd):
            self.tick, self.followed_by = piece.start, NOTHING
        elif piece.start >= self.tick:
            self.tick = -NEVER
            if self.followed_by is NOTHING:
                self.followed_by = ENTRY_TRIED if isinstance(piece, EntryPulse) else NO_ENTRY
            if self.followed_by is NO_ENTRY and isinstance(piece, (Frame, EntryPulse, CoarseBurst)):
                self.followed_by = UNKNOWN
