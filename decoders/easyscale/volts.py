"""What a reader measured on an analog trace. The samples themselves never reach the core."""


class Levels:
    """The trace's settled low and high, and by how much its noise and steps can move them.

    A trace that never switches has one level, given twice.
    """

    def __init__(self, low: float, high: float, allowance: float) -> None:
        self.low = low
        self.high = high
        self.allowance = allowance


class EdgeTiming:
    """One edge: when it crosses the chip's low and high limit, and the level before it."""

    __slots__ = ("at_high", "at_low", "level_before", "tick")

    def __init__(self, tick: int, at_low: int, at_high: int, level_before: float) -> None:
        self.tick = tick
        self.at_low = at_low
        self.at_high = at_high
        self.level_before = level_before


class BadLevel:
    """A stretch in which a high or a low gets to `volts`: not far enough, or past the ratings."""

    def __init__(self, start: int, end: int, is_high: bool, volts: float) -> None:
        self.start = start
        self.end = end
        self.is_high = is_high
        self.volts = volts
