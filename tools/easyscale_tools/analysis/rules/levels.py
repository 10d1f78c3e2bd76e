"""The rules on the volts of one pin: its settled levels, and each place that misses them."""

from collections import deque

from easyscale.checks.check import Check, Facts
from easyscale.clock import NEVER
from easyscale.events import CTRL_PIN, PwmRun
from easyscale.pieces import BrokenFrame, Burst, Frame, PwmCycles

from ...readers.measures import BadLevel, Measures, SettledVolts

# The ACK begins within this many microseconds of the host's EOS.
ACK_FOLLOWS = 10


# A case, the volts, and their limit.
Fault = tuple[str, float, float]


class LevelChecks(Check):
    def __init__(self, levels: SettledVolts, pin: str) -> None:
        self._levels, self._pin = levels, pin
        self._bad_levels = deque[BadLevel]()
        # Whether the chip can read the pin at all. If not, no frame counts as accepted.
        self.is_readable = True

    def add(self, measures: Measures) -> None:
        self._bad_levels.extend(measures.bad_levels)
        self._plan()

    def on_burst(self, burst: Burst, facts: Facts) -> None:
        if isinstance(burst, PwmCycles | BrokenFrame):
            self._check_levels(burst.start, burst.edges[:9][-1])

    def on_frame(self, frame: Frame, ack: str | None, facts: Facts) -> None:
        self._check_levels(frame.start, frame.edges[8])
        if not self.is_readable:
            self.results.doubt_frame()
        has_ack = frame.word.rfa and self._pin == CTRL_PIN
        reach = frame.end + self.clock.ticks(ACK_FOLLOWS) * has_ack
        while self._bad_levels and self._bad_levels[0].start <= reach:
            bad_level = self._bad_levels.popleft()
            self._check_bad_level(bad_level, has_ack and bad_level.end > frame.edges[-1])
        self._plan()

    def on_pwm(self, run: PwmRun, is_new: bool, facts: Facts) -> None:
        if run.pin == self._pin:
            self._check_levels(run.start, min(run.end, run.start + round(4 * run.period)))

    def expire(self, facts: Facts) -> None:
        """A bad level has passed, and lay in no frame."""
        self._check_bad_level(self._bad_levels.popleft(), False)
        self._plan()

    def finish(self, now: int, facts: Facts) -> None:
        self._check_levels(now, now)
        while self._bad_levels and self._bad_levels[0].end <= now:
            self.expire(facts)

    def on_gap(self, start: int, end: int) -> None:
        """The bad levels after the gap may have been added already, so the timer stays."""

    def _plan(self) -> None:
        first = self._bad_levels[0] if self._bad_levels else None
        self.open_since, self.deadline = (first.start, first.end + 1) if first else (NEVER, NEVER)

    def _check_levels(self, start: int, end: int) -> None:
        """Fires once, at the first place that shows both levels, since they hold throughout."""
        if (key := f"levels of {self._pin}") not in self.results.fired:
            self.results.fired.add(key)
            faults = self._faults_of_range() or self._faults_of_logic()
            for case, volts, limit in faults:
                self.report(case, start, end, volts, limit, pin=self._pin)
            self.is_readable = not faults

    def _faults_of_range(self) -> list[Fault]:
        levels, limit = self._levels, self.chip.limits.get
        if levels.high - levels.allowance > (most := limit("pin-max", NEVER)):
            return [("level-range/over", levels.high, most)]
        if levels.low + levels.allowance < (least := limit("pin-min", -NEVER)):
            return [("level-range/under", levels.low, least)]
        return []

    def _faults_of_logic(self) -> list[Fault]:
        levels, least, most = (
            self._levels,
            self.chip.limits["high-min"],
            self.chip.limits["low-max"],
        )
        is_still = levels.low == levels.high
        faults = []
        if not (is_still and levels.high - levels.allowance <= most):
            self.note_margin("high-min", levels.high)
            if levels.high + levels.allowance < least:
                faults.append(("level-high", levels.high, least))
        if not is_still:
            self.note_margin("low-max", levels.low)
            if levels.low - levels.allowance > most:
                faults.append(("level-low", levels.low, most))
        return faults

    def _check_bad_level(self, bad_level: BadLevel, is_ack: bool) -> None:
        if not self.is_readable:
            return
        start, end, volts, limits = (
            bad_level.start,
            bad_level.end,
            bad_level.volts,
            self.chip.limits,
        )
        length = self.seconds(end - start)
        least, most = limits.get("pin-min", -NEVER), limits.get("pin-max", NEVER)
        if not least <= volts <= most:
            rating = least if volts < least else most
            self.report("level-range/once", start, end, volts, rating, pin=self._pin, length=length)
        elif 0 < volts <= limits["high-min"]:
            if is_ack:
                case, name = "level-low/ack", "ack-low-max"
            elif bad_level.is_high:
                case, name = "level-high/once", "high-min"
            else:
                case, name = "level-low/once", "low-max"
            self.note_margin(name, volts)
            self.report(case, start, end, volts, limits[name], pin=self._pin)
        # The reader knew only the first guess at the chip, whose ratings may be others.
        elif volts > 0 and not bad_level.is_high:
            self.report(
                "stray-pulses/dip", start, end, 1, 0, pin=self._pin, volts=volts, length=length
            )
