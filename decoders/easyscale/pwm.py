"""Gather PWM cycles into runs of one frequency and duty.

A cycle that does not fit the current run starts a rival. If the run resumes, that was jitter. If
the rival lasts, it takes over. Rivals that keep the period but never settle on a duty are a fade.
"""

from .clock import NEVER, Clock
from .events import Onset, PwmRun

FEWEST_CYCLES = 8
# More than the bits of any frame, so a run this long is no part of one.
SURE_CYCLES = 24
# In microseconds.
SLOWEST_PERIOD = 50000
# The share by which a period may differ from the mean of its run.
DRIFT = 0.1


class Cycles:
    def __init__(self, start: int, is_fade: bool = False) -> None:
        self.start = self.end = start
        self.is_fade = is_fade
        self.count = self.time = self.high = 0
        self.is_announced = False

    def add(self, end: int, count: int, time: int, high: int) -> None:
        self.end = end
        self.count += count
        self.time += time
        self.high += high

    def has_period(self, period: float, slack: int) -> bool:
        usual = self.time / self.count
        return abs(period - usual) <= DRIFT * usual + slack

    def fits(self, period: int, high: int, slack: int) -> bool:
        duty = self.high / self.time
        # Jitter in proportion to the phases moves a middling duty most.
        tolerance = 0.003 + 0.14 * duty * (1 - duty) + 1.5 * slack / period
        return abs(high / period - duty) <= tolerance and self.has_period(period, slack)


class PwmTracker:
    """Appends an `Onset` to `found` once a run is sure, and the `PwmRun` when it ends."""

    def __init__(self, clock: Clock, pin: str) -> None:
        self._pin = pin
        self._slack = clock.slack
        self._slowest = int(clock.ticks(SLOWEST_PERIOD))
        self._fall = None  # type: int | None
        self._run = None  # type: Cycles | None
        self._rival = None  # type: Cycles | None
        self._fade = None  # type: Cycles | None
        self.last_rise = 0
        self.deadline = NEVER
        self.found = []  # type: list[Onset | PwmRun]

    @property
    def open_since(self) -> float:
        """The earliest tick at which a run that is still to be reported can start."""
        oldest = self._run or self._fade or self._rival
        return oldest.start if oldest else NEVER if self._fall is None else self._fall

    def fall(self, tick: int) -> None:
        """Close a cycle, whose rising edge is `last_rise`. Call `stop` first if it is overdue."""
        began, self._fall = self._fall, tick
        run = self._run
        if began is not None and began < tick:
            period, high = tick - began, tick - self.last_rise
            if run and run.fits(period, high, self._slack):
                run.add(tick, 1, period, high)
                self._rival = self._fade = None
            else:
                self._add_to_rival(began, period, high)
                run = self._run
            current = run or self._fade
            if current and not current.is_announced and current.count >= SURE_CYCLES:
                current.is_announced = True
                self.found.append(Onset(self._as_event(current)))
        self.deadline = tick + (4 * run.time // run.count if run else self._slowest) + 1

    def stop(self) -> None:
        """The pulses have ceased, or have turned out to be a frame."""
        self._retire_rival()
        self._report(self._run, self._fade)
        self._fall = self._run = self._fade = None
        self.deadline = NEVER

    def _add_to_rival(self, began: int, period: int, high: int) -> None:
        if self._rival and not self._rival.fits(period, high, self._slack):
            self._retire_rival()
        rival = self._rival = self._rival or Cycles(began)
        rival.add(began + period, 1, period, high)
        if rival.count >= FEWEST_CYCLES:
            self._report(self._run, self._fade)
            self._run, self._rival, self._fade = rival, None, None

    def _retire_rival(self) -> None:
        rival, self._rival = self._rival, None
        if not rival:
            return
        if self._fade and not self._fade.has_period(rival.time / rival.count, self._slack):
            self._report(self._fade)
            self._fade = None
        fade = self._fade = self._fade or Cycles(rival.start, is_fade=True)
        fade.add(rival.end, rival.count, rival.time, rival.high)
        run = self._run
        if run and (fade.end - run.end) * run.count >= FEWEST_CYCLES * run.time:
            self._report(run)
            self._run = None

    def _report(self, *candidates: "Cycles | None") -> None:
        for cycles in candidates:
            # Bits have one period and a changing duty too, so a fade must outlast a frame.
            if cycles and cycles.count >= (SURE_CYCLES if cycles.is_fade else FEWEST_CYCLES):
                self.found.append(self._as_event(cycles))

    def _as_event(self, cycles: Cycles) -> PwmRun:
        period, duty = cycles.time / cycles.count, cycles.high / cycles.time
        return PwmRun(
            cycles.start, cycles.end, self._pin, cycles.count, period, duty, cycles.is_fade
        )
