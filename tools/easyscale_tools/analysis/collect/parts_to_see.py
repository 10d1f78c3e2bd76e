"""Choose the parts of a long capture that are worth opening in a viewer."""

from easyscale import events as core
from easyscale.catalog.rule import NOTE, WHOLE_LINE
from easyscale.catalog.rules import RULE_BY_NAME

from ...results import Span
from ..rules.flicker import FLICKER, STEADY
from . import Collector

# In seconds. A viewer shows a shorter capture well enough as it is.
LONG_CAPTURE = 2.0
# Before and after its finding, a part has a margin, which is longer than any shutdown. To that it
# adds the finding's own length, up to a limit.
MARGIN, LONGEST = 0.03, 1.0
# Many faults follow from how the chip woke. So a part begins there, if that is at most so far back.
FARTHEST_WAKE_UP = 10.0


class PartsToSee(Collector):
    """For each rule, the ticks around its first finding."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._last_wake_up: int | None = None
        self._by_rule: dict[str, tuple[float, float]] = {}

    def add(self, events: list[core.Event]) -> None:
        for event in events:
            if type(event) is core.Mode and event.mode == core.SHUTDOWN:
                self._last_wake_up = event.end
            elif isinstance(event, core.Finding) and event.rule not in self._by_rule:
                self._by_rule[event.rule] = self._around(event)

    def chosen(self, causes: list[core.Finding], start: int, end: int) -> dict[str, Span]:
        """Those of the first cause and of a flicker, if the capture from `start` on is long."""
        if end - start < LONG_CAPTURE * self._rate:
            return {}
        placed = [one.rule for one in causes if WHOLE_LINE not in one.traits]
        return {
            rule: (round(max(first, start)), round(last))
            for rule, (first, last) in self._by_rule.items()
            if rule in placed and rule in (placed[0], FLICKER)
        }

    def _around(self, finding: core.Finding) -> tuple[float, float]:
        rate, woke = self._rate, self._last_wake_up
        length = min(finding.end - finding.start, LONGEST * rate)
        first, last = finding.start - length, finding.start + 2 * length
        if finding.rule == FLICKER:
            first -= STEADY * rate
        needs_wake_up = finding.severity != NOTE and not RULE_BY_NAME[finding.rule].is_timing
        if needs_wake_up and woke is not None and first - woke < FARTHEST_WAKE_UP * rate:
            first = min(first, woke)
        return first - MARGIN * rate, last + MARGIN * rate
