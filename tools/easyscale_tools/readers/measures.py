"""What the level rules need to know of an analog trace. They never see its samples."""

from typing import NamedTuple


class SettledVolts(NamedTuple):
    """The trace's settled low and high, and by how much its noise and steps can move them.

    A trace that never switches has one level, given twice.
    """

    low: float
    high: float
    allowance: float


class EdgeTiming(NamedTuple):
    """One edge: when it crosses the chip's low and high limit, and the volts before it."""

    tick: int
    at_low: int
    at_high: int
    level_before: float


class BadLevel(NamedTuple):
    """A high or a low that gets to `volts`, which is not far enough, or past the pin's ratings."""

    start: int
    end: int
    is_high: bool
    volts: float


class Measures(NamedTuple):
    """For one block of samples."""

    levels: SettledVolts
    timings: list[EdgeTiming]
    bad_levels: list[BadLevel]
