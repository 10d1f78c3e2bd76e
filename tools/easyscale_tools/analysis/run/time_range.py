"""Keep the events between --from and --to. The core follows the chip from the start anyway."""

from easyscale import events as core
from easyscale.catalog.rule import LASTING
from easyscale.clock import NEVER

from ...readers.base import Capture
from ...results import Brightness
from ...settings import Settings

# Times are shown to the microsecond, and one that is copied from the output must find its event.
ROUNDING = 0.5e-6


def asked_span(capture: Capture, settings: Settings) -> tuple[float, float]:
    """The first and the last tick."""
    start, end, rate = settings.start, settings.end, capture.rate
    first = -NEVER if start is None else (start - ROUNDING) * rate - capture.offset
    return first, NEVER if end is None else (end + ROUNDING) * rate - capture.offset


class TimeRange:
    """A frame is inside if it starts there."""

    def __init__(self, first: float, last: float) -> None:
        self.first, self.last = first, last
        self.is_whole = (first, last) == (-NEVER, NEVER)
        # For each pin, the start of its run and the lasting findings on it that came too early.
        self._runs: dict[str, tuple[int, list[core.Event]]] = {}

    def keep(self, events: list[core.Event]) -> list[core.Event]:
        if self.is_whole:
            return events
        kept: list[core.Event] = []
        for event in events:
            if self._is_inside(event):
                kept += [event, *self._held_for(event)]
            elif isinstance(event, core.Onset) and isinstance(event.of, core.PwmRun):
                self._runs[event.of.pin] = event.start, []
            elif isinstance(event, core.Finding) and LASTING in event.traits:
                start, held = self._runs.get(event.pin, (None, []))
                if start == event.start:
                    held.append(event)
        return kept

    def _is_inside(self, event: core.Event) -> bool:
        if isinstance(event, Brightness):
            return event.start <= self.last
        # A frame and its findings are kept or left out together.
        if isinstance(event, core.Command | core.Finding) and event.frame:
            return event.frame.start >= self.first
        return event.start <= self.last and event.end >= self.first - 1

    def _held_for(self, event: core.Event) -> list[core.Event]:
        if not isinstance(event, core.PwmRun):
            return []
        start, held = self._runs.pop(event.pin, (None, []))
        return held if start == event.start else []
