"""When the pins move, so that "the pin stays high" is said only of a time with no low."""

from collections import deque

from easyscale.checks.check import Check
from easyscale.events import PWM, PWM_PIN
from easyscale.pieces import Burst, Frame
from easyscale.state.facts import Facts

# Stretches are dropped as the events pass them. This bounds those of a line that gives no events.
MOST_KEPT = 10_000


class Activity(Check):
    """Keeps the stretches with lows in PWM mode. A high under `steady` ticks does not end one."""

    def __init__(self, steady: int) -> None:
        self._steady = steady
        self._stretches = deque[tuple[int, int]](maxlen=MOST_KEPT)

    def on_frame(self, frame: Frame, ack: str | None, facts: Facts) -> None:
        self._add(frame.start, frame.end, facts)

    def on_burst(self, burst: Burst, facts: Facts) -> None:
        self._add(burst.start, burst.end, facts)

    def on_low(self, pin: str, fall: int, rise: int, facts: Facts) -> None:
        if pin == PWM_PIN:
            self._add(fall, rise, facts)

    def first_steady_high(self, since: float, now: int) -> float | None:
        """When the pins first stayed high for long enough. `since` must not fall between calls."""
        stretches = self._stretches
        while stretches and stretches[0][1] <= since:
            stretches.popleft()
        if stretches and stretches[0][0] < since + self._steady:
            since = stretches[0][1]
        return since if since + self._steady <= now else None

    def _add(self, start: int, end: int, facts: Facts) -> None:
        if facts.mode == PWM:
            while self._stretches and start - self._stretches[-1][1] < self._steady:
                last = self._stretches.pop()
                start, end = min(start, last[0]), max(end, last[1])
            self._stretches.append((start, end))
