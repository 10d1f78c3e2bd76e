"""A capture's time base, and the error that its sampling puts into every measured time."""

import math

NEVER = float("inf")


class Clock:
    """`rate` is in ticks per second. Without a `samplerate`, a tick is a sample.

    `sample` is the time between two samples, and `slack` the largest error of a time, in ticks.
    """

    def __init__(self, rate: float, samplerate: "float | None" = None) -> None:
        self.rate = rate
        self.sample = max(1.0, rate / samplerate) if samplerate else 1.0
        # A phase under this spans one sample. Others as short may have fallen between two samples.
        self.one_sample = 1.5 * self.sample
        # A measured time is off by up to one sample, and by a tick more if samples were rounded.
        on_grid = abs(self.sample - round(self.sample)) < 1e-6
        self.slack = round(self.sample) if on_grid else math.ceil(self.sample) + 1

    def ticks(self, microseconds: float) -> float:
        return microseconds * self.rate / 1e6

    def floor(self, microseconds: "float | None") -> float:
        """A time measured as less than this is surely under the limit, if there is one."""
        return -NEVER if microseconds is None else self.ticks(microseconds) - self.slack

    def ceiling(self, microseconds: "float | None") -> float:
        """A time measured as more than this is surely over the limit, if there is one."""
        return NEVER if microseconds is None else self.ticks(microseconds) + self.slack
