"""Find when the pin stays high in PWM mode. That is said only of a time with no low."""

from collections import deque

from easyscale.checks.check import Check, Facts
from easyscale.events import PWM, PWM_PIN, Event
from easyscale.pieces import Burst, Frame

from ...results import Brightness, SteadyHigh

# Stretches are dropped as the events pass them. This bounds those of a line that gives no events.
MOST_KEPT = 10_000
# In seconds. A shorter high is only the wait for the first cycle.
SHORTEST = 1e-3


class SteadyHighs(Check):
    """As a check, it sees every low. It keeps the stretches of time that have lows in PWM mode."""

    def __init__(self, rate: float) -> None:
        self._steady = round(SHORTEST * rate)
        # Since when the chip has been at 100 % in PWM mode, until that has been said.
        self._since: int | None = None
        self._stretches = deque[tuple[int, int]](maxlen=MOST_KEPT)

    def on_frame(self, frame: Frame, ack: str | None, facts: Facts) -> None:
        self._add(frame.start, frame.end, facts)

    def on_burst(self, burst: Burst, facts: Facts) -> None:
        self._add(burst.start, burst.end, facts)

    def on_low(self, pin: str, fall: int, rise: int, facts: Facts) -> None:
        if pin == PWM_PIN:
            self._add(fall, rise, facts)

    def replace_brightness(self, events: list[Event], earliest: int) -> list[Event]:
        """Put a `SteadyHigh` among events in time order, where their brightness calls for one."""
        result = []
        for event in events:
            result += self.until(event.start)
            if type(event) is Brightness:
                is_undimmed = event.mode == PWM and event.percent == 100 and event.is_sure
                self._since = max(event.start, earliest) if is_undimmed else None
            else:
                result.append(event)
        return result

    def until(self, now: int) -> list[Event]:
        """The steady high that is sure by `now`, if there is one."""
        stretches, since = self._stretches, now if self._since is None else self._since
        while stretches and stretches[0][1] <= since:
            stretches.popleft()
        if stretches and stretches[0][0] < since + self._steady:
            since = stretches[0][1]
        if since + self._steady > now:
            return []
        self._since = None
        return [SteadyHigh(since, since)]

    def _add(self, start: int, end: int, facts: Facts) -> None:
        if facts.mode == PWM:
            while self._stretches and start - self._stretches[-1][1] < self._steady:
                last = self._stretches.pop()
                start, end = min(start, last[0]), max(end, last[1])
            self._stretches.append((start, end))
