"""Find a flicker: a steady brightness that jumps far away, and soon comes back.

    percent   46 ──────────────┐        ┌─────────
             5.5               └────────┘
                 250 ms or more  250 ms or less

Only the steps since the last steady level are kept. A fade never jumps, and a step or a suspend
does not come back in time.
"""

from math import ceil
from typing import NamedTuple

from easyscale import events as core
from easyscale.clock import NEVER
from easyscale.state.pwm_runs import run_begun_by

FLICKER = "flicker"
WATCHED = {core.State, core.PwmRun, core.Onset}
# In seconds. A level that is shorter than the second cannot be seen, and is left out.
STEADY, SHORTEST = 0.25, 0.001
# As ratios of two levels. Two PWM runs of one duty can differ by the second.
FAR, ALIKE = 2, 1.1


class Step(NamedTuple):
    """The brightness from `start` on, or None if it is unknown.

    If the chip's scale is not known, it has the `code`, and that code's share of the highest.
    """

    start: int
    percent: float | None
    code: int | None = None

    def __str__(self) -> str:
        if self.code is not None:
            return f"code {self.code}"
        return f"{round(self.percent, 1):g} %" if self.percent else "off"


def is_within(ratio: float, one: float | None, other: float | None) -> bool:
    if one is None or other is None:
        return one is other
    return one <= ratio * other and other <= ratio * one


def step_of(state: core.State) -> Step:
    """A code counts even if the chip may have missed it, as in a capture with no entry."""
    chip, code = state.chip, state.code
    if state.mode == core.SHUTDOWN:
        return Step(state.start, 0)
    if state.mode == core.PWM:
        return Step(state.start, 100 if state.duty is None else 100 * state.duty)
    # A chip with no modes is a converter, and drives no backlight.
    if code is None or not chip.has_modes:
        return Step(state.start, None)
    if (percent := chip.scale.percent(code)) is not None:
        return Step(state.start, percent)
    return Step(state.start, 100 * code / chip.layout.highest_value, code)


class Flickers:
    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._steady, self._shortest = ceil(STEADY * rate), ceil(SHORTEST * rate)
        self._state: core.State | None = None
        self._skipped: core.State | None = None
        # The last steady level, if the steps after it can still become a flicker.
        self._held: Step | None = None
        self._jumps: list[Step] = []
        # `_now` begins with the first of some alike levels, and `_latest` is the last of them.
        self._now = self._latest = Step(0, None)

    def open_since(self, now: float) -> float:
        """No later finding starts before this tick, if no later event starts before `now`."""
        start = (self._jumps or [self._now])[0].start
        return start if self._held is not None and now - start <= self._steady else NEVER

    def find(self, events: list[core.Event]) -> list[core.Event]:
        found: list[core.Event] = []
        for event in [event for event in events if type(event) in WATCHED]:
            if type(event) is not core.State:
                self._catch_up()
                found += self._add_run(event)
                continue
            last, self._state = self._state, event
            # Fast path: of codes that keep changing, only the last can become steady. This saves a
            # tenth of the time of a check.
            is_brief = event.start - (self._skipped or self._now).start < self._steady
            if is_brief and self._held is None and last and event.code != last.code:
                self._skipped = event
            else:
                self._catch_up()
                found += self._add(step_of(event), ALIKE if event.mode == core.PWM else 1)
        return found

    def _catch_up(self) -> None:
        if self._skipped:
            self._now = self._latest = step_of(self._skipped)
            self._skipped = None

    def _add_run(self, event: core.Event) -> list[core.Event]:
        """A capture that begins in the middle of PWM has no states, so its runs stand for them."""
        state, run = self._state, event.of if isinstance(event, core.Onset) else event
        if not (state and isinstance(run, core.PwmRun)):
            return []
        is_unknown = state.mode == core.UNKNOWN and state.code is None
        is_dimming = state.chip.has_pwm_pin == (run.pin == core.PWM_PIN)
        if not (is_dimming and (is_unknown or state.mode == core.PWM)):
            return []
        found = self._add(Step(run.start, 100 * run.duty)) if run_begun_by(event) else []
        if run is event and run.fade:
            self._held, self._jumps = None, []
            self._now = self._latest = Step(run.end, 100 * run.last_duty)
        return found + (self._add(Step(run.end, None)) if run is event and is_unknown else [])

    def _add(self, step: Step, alike: float = ALIKE) -> list[core.Event]:
        last, latest, self._latest = self._now, self._latest, step
        if is_within(alike, last.percent, step.percent):
            return []
        length = step.start - last.start
        if length >= self._steady:
            self._held, self._jumps = None if last.percent is None else latest, []
        elif length < self._shortest:
            step = step._replace(start=last.start)
        elif self._held is not None:
            self._jumps.append(last)
        self._now = step
        return self._look_back(self._held, self._jumps[0]) if self._held and self._jumps else []

    def _look_back(self, held: Step, jump: Step) -> list[core.Event]:
        now = self._now
        is_jump = jump.percent is not None and not is_within(FAR, held.percent, jump.percent)
        is_in_time = is_jump and now.start - jump.start <= self._steady
        if is_in_time and not is_within(FAR, held.percent, now.percent):
            return []
        self._held, self._jumps = None, []
        if not is_in_time:
            return []
        assert self._state
        levels = held.percent, jump.percent
        details: dict[str, object] = {"before": str(held), "during": str(jump), "levels": levels}
        times = jump.start, now.start, (now.start - jump.start) / self._rate, STEADY
        return [core.Finding(FLICKER, self._state.chip, *times, details=details)]
