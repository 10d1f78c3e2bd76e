"""Find a flicker: a brightness that jumps far away, and soon comes back.

    percent   46 ──────────────┐        ┌─────────       ──┐  ┌──┐  ┌──┐  ┌──
             5.5               └────────┘                  └──┘  └──┘  └──┘
                 250 ms or more  250 ms or less          three times in a second

A fade never jumps, and a step or a suspend does not come back in time.
"""

from collections import deque
from dataclasses import dataclass
from math import ceil

from easyscale import events as core
from easyscale.clock import NEVER

from ...results import Brightness

FLICKER = "flicker"
# In seconds. A level that is shorter than the second cannot be seen, and is left out.
STEADY, SHORTEST = 0.25, 0.001
# As ratios of two levels. Two PWM runs of one duty can differ by the second.
FAR, ALIKE = 2, 1.1
# A strobe has this many jumps that come back, within this many seconds.
STROBE_JUMPS, STROBE_TIME = 3, 1.0
# A strobe is back after this many levels: off, and then a wake-up at full brightness.
STEPS_AWAY = 2
# In hertz. A faster strobe looks like a steady light.
FASTEST_SEEN = 100


@dataclass(slots=True)
class Jump:
    start: int
    before: Brightness
    during: Brightness

    def is_like(self, other: "Jump") -> bool:
        """A strobe leaves one level again and again, or goes between two rough ones."""
        before, other_before = self.before.percent, other.before.percent
        if not is_far(before, other_before, ALIKE):
            return True
        return not (
            is_far(before, other_before) or is_far(self.during.percent, other.during.percent)
        )


def text_of(level: Brightness) -> str:
    if level.percent is None:
        return "an unknown code"
    if not level.has_scale:
        return f"code {level.code}"
    return f"{round(level.percent, 1):g} %" if level.percent else "off"


def is_far(one: float | None, other: float | None, ratio: float = FAR) -> bool:
    """None stands for an unknown code, of which we know only that it is lit."""
    if one is None or other is None:
        return one == 0 or other == 0
    return one > ratio * other or other > ratio * one


class Flickers:
    """A code counts even if the chip may have missed it, as in a capture with no entry."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._steady, self._shortest = ceil(STEADY * rate), ceil(SHORTEST * rate)
        # The level that a person sees, and since when.
        self._seen: Brightness | None = None
        self._seen_since = 0
        # The latest level, until it has lasted long enough to be seen, and when the change began.
        self._next: Brightness | None = None
        self._next_since = 0
        # The jump away from a steady level, and the jumps of the last two steps.
        self._from_steady: Jump | None = None
        self._recent = deque[Jump | None](maxlen=STEPS_AWAY)
        # The last jumps from one level that came back.
        self._returns = deque[Jump](maxlen=STROBE_JUMPS)
        self._is_strobing = False
        self._found: list[core.Event] = []

    def open_since(self, now: float) -> float:
        """No later finding starts before this tick, if no later event starts before `now`."""
        now = self._next_since if self._next else now
        if self._from_steady and now - self._from_steady.start <= self._steady:
            return self._from_steady.start
        may_jump = self._seen and now - self._seen_since >= self._steady
        may_strobe = any(self._recent) and len(self._returns) >= STROBE_JUMPS - 1
        return now if may_jump or may_strobe else NEVER

    def find(self, levels: list[Brightness], now: float) -> list[core.Event]:
        """No later level starts before `now`."""
        # A chip with no modes is a converter, and drives no backlight.
        for level in levels if levels and levels[-1].chip.has_modes else ():
            if self._next and level.start - self._next_since >= self._shortest:
                self._see(self._next)
            if not self._next:
                self._next_since = level.start
            self._next = level
        if self._next and now - self._next_since >= self._shortest:
            self._see(self._next)
        found, self._found = self._found, []
        return found

    def _see(self, level: Brightness) -> None:
        last, percent, start = self._seen, level.percent, self._next_since
        self._next = None
        is_unknown = percent is None and level.mode != core.EASYSCALE
        if is_unknown or not last or (level.is_faded_to and is_far(last.percent, percent)):
            self._forget_jumps()
            self._seen, self._seen_since = None if is_unknown else level, start
            return
        is_duty = level.code is None and percent is not None and last.percent is not None
        if percent == last.percent or (is_duty and not is_far(last.percent, percent, ALIKE)):
            return
        held, self._seen, self._seen_since = start - self._seen_since, level, start
        for earlier in (self._from_steady, *self._recent):
            is_in_time = earlier and start - earlier.start <= self._steady
            if earlier and is_in_time and not is_far(earlier.before.percent, percent):
                self._add_return(earlier, start)
                return
        jump = Jump(start, last, level) if is_far(last.percent, percent) else None
        self._recent.append(jump)
        if held >= self._steady:
            self._from_steady = jump

    def _forget_jumps(self) -> None:
        self._from_steady = None
        self._recent.clear()
        self._returns.clear()

    def _add_return(self, jump: Jump, now: int) -> None:
        """A strobe is reported where it is recognized, so that a live view need not wait."""
        if jump is self._from_steady:
            self._report(FLICKER, jump, jump.start, now, 0)
            self._forget_jumps()
            return
        returns = self._returns
        self._recent.clear()
        if returns and not jump.is_like(returns[-1]):
            returns.clear()
        returns.append(jump)
        first = returns[0].start
        is_strobe = len(returns) == STROBE_JUMPS and now - first <= STROBE_TIME * self._rate
        rate = (STROBE_JUMPS - 1) * self._rate / (jump.start - first) if is_strobe else NEVER
        if rate <= FASTEST_SEEN and not self._is_strobing:
            self._report(f"{FLICKER}/strobe", jump, now, now, rate)
        self._is_strobing = is_strobe and (self._is_strobing or rate <= FASTEST_SEEN)

    def _report(self, case: str, jump: Jump, start: int, end: int, rate: float) -> None:
        before, during = jump.before, jump.during
        details: dict[str, object] = {
            "before": text_of(before),
            "during": text_of(during),
            "levels": (before.percent, during.percent),
            "rate": float(f"{rate:.2g}"),
        }
        times = start, end, (end - jump.start) / self._rate, STEADY
        self._found.append(core.Finding(case, during.chip, *times, details=details))
