"""The entry window after one wake-up, and the rules on it (SLVS790C, 10.2.1.2.1)."""

from .clock import Clock
from .devices import MARGINAL_ENTRY_LOW, WIDEST_ENTRY_WINDOW, Chip
from .events import Finding
from .margins import Margins

# Among more lows than this, none is taken for a try at the entry pattern.
MOST_TRIES = 3


class WakeUp:
    def __init__(
        self, clock: Clock, chip: Chip, shutdown_began: int, tick: int, is_sure: bool
    ) -> None:
        self._clock = clock
        self._limits = chip.limits
        self.shutdown_began = shutdown_began
        self.tick = tick
        window = chip.limits.get("entry-window-max", WIDEST_ENTRY_WINDOW)
        self.closes = tick + round(clock.ticks(window))
        # Whether missing the entry pattern surely leaves the chip in PWM mode.
        self.is_sure = is_sure and "entry-window-max" in chip.limits
        # The first frame or PWM run shows which mode was meant, and the window is judged by it.
        self.is_judged = False
        self.has_frames = False
        self.faults = []  # type: list[Finding]
        # The fall and rise of the low that spends most time in the window, and that time.
        self.longest = (tick, tick, 0)
        self._has_entered = False
        self._tries = 0
        self._best_try = None  # type: tuple[int, int] | None

    def see(self, fall: int, rise: int) -> bool:
        """Take in a low, and return whether it may be an entry."""
        inside = min(rise, self.closes) - fall
        if inside <= 0:
            return False
        if inside > self.longest[2]:
            self.longest = fall, rise, inside
        floor, limit = self._clock.floor, self._limits.get
        self._has_entered = inside >= floor(
            limit("entry-low-min", MARGINAL_ENTRY_LOW)
        ) and fall - self.tick >= floor(limit("entry-delay-min"))
        if self._has_entered:
            self._best_try = fall, rise
        elif "entry-low-min" not in self._limits and not self.is_judged:
            self.is_sure = False
        return self._has_entered

    def see_try(self, fall: int, rise: int) -> None:
        """Take in a low outside any frame, which may have been meant as the entry."""
        self._tries += 1
        best = self._best_try
        if not self._has_entered and (not best or rise - fall > best[1] - best[0]):
            self._best_try = fall, rise

    def judge_entry(self, chip: Chip, margins: Margins) -> "list[Finding]":
        self.is_judged = True
        if not self._best_try or (self._tries > MOST_TRIES and not self._has_entered):
            return []
        fall, rise = self._best_try
        clock, limit = self._clock, chip.limits.get
        delay, low = fall - self.tick, rise - fall
        complete = delay + clock.ticks(limit("entry-low-min", 0))
        for case, name, measured, start, end in (
            ("late", "entry-window-max", complete, fall, rise),
            ("early", "entry-delay-min", delay, self.tick, fall),
            ("short", "entry-low-min", low, fall, rise),
        ):
            margins.note(chip, name, measured)
            if case == "late":
                is_broken = measured > clock.ceiling(limit(name))
            else:
                is_broken = measured < clock.floor(limit(name))
            if is_broken and self.is_sure:
                seconds, due = measured / clock.rate, chip.limits[name] / 1e6
                details = {"delay": delay / clock.rate}  # type: dict[str, object]
                self.faults.append(
                    Finding("entry-timing/" + case, start, end, seconds, due, details)
                )
        return self.faults

    def judge_pwm(self) -> "list[Finding]":
        self.is_judged = True
        fall, rise, inside = self.longest
        if self.is_sure and "entry-low-min" in self._limits:
            for rule, limit in (
                ("entry-accidental", self._limits["entry-low-min"]),
                ("entry-marginal", MARGINAL_ENTRY_LOW),
            ):
                if inside >= self._clock.ceiling(limit):
                    return [Finding(rule, fall, rise, inside / self._clock.rate, limit / 1e6)]
        return []
