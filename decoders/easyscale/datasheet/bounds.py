"""A chip's limits in the ticks of one capture, widened by the sampling error.

A time under a `least_` bound or over a `most_` bound surely breaks the limit.
"""

import math

from ..clock import NEVER, UNSURE_SHARE, Clock
from .chips import DOUBTFUL_SHUTDOWN, MARGINAL_ENTRY, Chip


class Bounds:
    def __init__(self, chip: Chip, clock: Clock) -> None:
        limit = chip.limits.get
        self.slack = clock.slack
        self.ratio = chip.limits["bit-ratio"]
        self.least_phase = clock.floor(limit("phase-min"))
        self.most_short = clock.ceiling(limit("short-phase-max"))
        self.most_long = clock.ceiling(limit("long-phase-max"))
        self.least_start = clock.floor(limit("start-min"))
        self.least_eos = clock.floor(limit("eos-min"))
        self.most_eos = clock.ceiling(limit("eos-max"))
        self.most_ack = clock.ceiling(limit("ack-max"))

        # A TPS624xx has no entry and no shutdown, so for it no low is ever long enough.
        entry_low, shutdown = limit("entry-low-min", NEVER), limit("shutdown-min", NEVER)
        self.least_delay = clock.floor(limit("entry-delay-min"))
        self.least_entry = clock.floor(entry_low)
        self.least_marginal = clock.floor(MARGINAL_ENTRY * entry_low)
        self.window = round(clock.ticks(limit("entry-window-max", 0)))
        self._exact_entry = clock.ticks(limit("entry-delay-min", 0)), clock.ticks(entry_low)
        # Very coarse sampling would make any low a shutdown, so at least half of one is needed.
        self.least_shutdown = whole(max(clock.floor(shutdown), clock.ticks(shutdown) / 2, 1))
        self.least_doubtful = clock.ceiling(DOUBTFUL_SHUTDOWN if chip.has_modes else None)
        self.least_pin_shutdown = whole(clock.ceiling(limit("pin-shutdown-min")))
        self.least_power_save = clock.floor(limit("power-save-min"))

        slowest, fastest = limit("pwm-min"), limit("pwm-max", NEVER)
        self.pwm_periods = clock.floor(1e6 / fastest), clock.ceiling(slowest and 1e6 / slowest)

    def breaks_ratio(self, short: float, long: float) -> bool:
        return long + self.slack < self.ratio * (short - self.slack)

    def is_shutdown(self, low: float) -> bool:
        return low >= self.least_shutdown

    def may_be_shutdown(self, low: float) -> bool:
        return low >= self.least_doubtful

    def is_entry(self, delay: float, low: int) -> bool:
        """Whether a low that begins `delay` after a wake-up selects EasyScale."""
        return delay >= self.least_delay and min(low, self.window - delay) >= self.least_entry

    def is_unsure_entry(self, delay: float, low: int) -> bool:
        """Whether an entry is too far outside its limits to be trusted, at a coarse step."""
        due_delay, due_low = self._exact_entry
        is_late = delay + due_low > (1 + UNSURE_SHARE) * self.window
        return is_late or min(delay / due_delay, low / due_low) < 1 - UNSURE_SHARE

    def is_legal_bit(self, short: float, long: float) -> bool:
        return (
            self.least_phase <= short <= self.most_short
            and long <= self.most_long
            and not self.breaks_ratio(short, long)
        )


def whole(ticks: float) -> float:
    """Round up, since a deadline must be a whole tick."""
    return ticks if ticks == NEVER else math.ceil(ticks)
