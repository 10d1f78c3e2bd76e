"""A capture's time base, and the error that its sampling puts into every measured time."""

import math

NEVER = float("inf")
# A time that measures outside its limit by no more than this share, and not surely, still passes.
UNSURE_SHARE = 0.02
# In hertz. Any legal phase spans enough samples at the first.
SAFE_RATE = 4e6
USUAL_RATES = (1e5, 2e5, 5e5, 1e6, 2e6, 4e6, 8e6, 12e6, 24e6, 50e6, 100e6, 200e6, 500e6)


class Clock:
    """`rate` is in ticks per second. Without a `samplerate`, a tick is a sample.

    `sample` is the time between two samples, and `slack` the largest error of a time, in ticks.
    Both are 0 if the `samplerate` is infinite, which stands for exact times.
    """

    def __init__(self, rate: float, samplerate: "float | None" = None) -> None:
        self.rate = rate
        self.sample = max(1.0, rate / samplerate) if samplerate else 1.0
        if samplerate == NEVER:
            self.sample = 0.0
        # A phase under this spans one sample. Others as short may have fallen between two samples.
        self.one_sample = 1.5 * self.sample
        # A measured time is off by up to one sample, and by a tick more if samples were rounded.
        on_grid = abs(self.sample - round(self.sample)) < 1e-6
        self.slack = round(self.sample) if on_grid else math.ceil(self.sample) + 1

    def ticks(self, microseconds: float) -> float:
        return microseconds * self.rate / 1e6

    def rate_for(self, step: float) -> float:
        """A usual sample rate that has this step in ticks, or a shorter one."""
        needed = self.rate / step
        return next((usual for usual in USUAL_RATES if usual >= needed), needed)

    def floor(self, microseconds: "float | None") -> float:
        """A time measured as less than this is surely under the limit, if there is one."""
        return -NEVER if microseconds is None else self.ticks(microseconds) - self.slack

    def ceiling(self, microseconds: "float | None") -> float:
        """A time measured as more than this is surely over the limit, if there is one."""
        return NEVER if microseconds is None else self.ticks(microseconds) + self.slack
