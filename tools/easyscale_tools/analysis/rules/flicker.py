"""Find a flicker: a steady brightness that jumps far away, and soon comes back.

    percent   46 ──────────────┐        ┌─────────
             5.5               └────────┘
                 250 ms or more  250 ms or less

Only the steps since the last steady level are kept. A fade never jumps, and a step or a suspend
does not come back in time.
"""

from math import ceil

from easyscale import events as core
from easyscale.clock import NEVER
from easyscale.datasheet.chips import GUESSES

from ...results import Brightness

FLICKER = "flicker"
# In seconds. A level that is shorter than the second cannot be seen, and is left out.
STEADY, SHORTEST = 0.25, 0.001
# As ratios of two levels. Two PWM runs of one duty can differ by the second.
FAR, ALIKE = 2, 1.1


def text_of(level: Brightness) -> str:
    if not level.has_scale:
        return f"code {level.code}"
    return f"{round(level.percent, 1):g} %" if level.percent else "off"


def is_within(ratio: float, one: float | None, other: float | None) -> bool:
    if one is None or other is None:
        return one is other
    return one <= ratio * other and other <= ratio * one


class Flickers:
    """A code counts even if the chip may have missed it, as in a capture with no entry."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._steady, self._shortest = ceil(STEADY * rate), ceil(SHORTEST * rate)
        # The last steady level, if the steps after it can still become a flicker.
        self._held: Brightness | None = None
        # The first of those steps, and when it began.
        self._jump: tuple[Brightness, int] | None = None
        # `_now` is the first of some alike levels, and `_latest` the last. They began at `_since`.
        self._now = self._latest = Brightness(0, GUESSES[0], core.UNKNOWN, None, None, False)
        self._since = 0

    def open_since(self, now: float) -> float:
        """No later finding starts before this tick, if no later event starts before `now`."""
        start = self._jump[1] if self._jump else self._since
        return start if self._held and now - start <= self._steady else NEVER

    def find(self, levels: list[Brightness]) -> list[core.Event]:
        found: list[core.Event] = []
        # A chip with no modes is a converter, and drives no backlight.
        for level in levels if levels and levels[-1].chip.has_modes else ():
            if level.is_faded_to:
                self._held = self._jump = None
                self._now, self._latest, self._since = level, level, level.start
            else:
                found += self._add(level)
        return found

    def _add(self, level: Brightness) -> list[core.Event]:
        last, latest, self._latest = self._now, self._latest, level
        if is_within(ALIKE if level.code is None else 1, last.percent, level.percent):
            return []
        since, self._now = self._since, level
        if level.start - since >= self._shortest:
            self._since = level.start
        if level.start - since >= self._steady:
            self._held, self._jump = None if last.percent is None else latest, None
        elif self._held and not self._jump and self._since != since:
            self._jump = last, since
        return self._look_back(self._held, *self._jump) if self._held and self._jump else []

    def _look_back(self, held: Brightness, jump: Brightness, start: int) -> list[core.Event]:
        end = self._since
        is_jump = jump.percent is not None and not is_within(FAR, held.percent, jump.percent)
        is_in_time = is_jump and end - start <= self._steady
        if is_in_time and not is_within(FAR, held.percent, self._now.percent):
            return []
        self._held = self._jump = None
        if not is_in_time:
            return []
        levels = held.percent, jump.percent
        details = {"before": text_of(held), "during": text_of(jump), "levels": levels}
        times = start, end, (end - start) / self._rate, STEADY
        return [core.Finding(FLICKER, self._now.chip, *times, details=dict(details))]
