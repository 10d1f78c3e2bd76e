"""Choose the parts of a long capture that are worth opening in a viewer."""

from easyscale import events as core
from easyscale.catalog.rule import NOTE
from easyscale.catalog.rules import RULE_BY_NAME

from ..rules.flicker import FLICKER, STEADY

# In seconds. A viewer shows a shorter capture well enough as it is.
LONG_CAPTURE = 2.0
# Before and after its finding, a part has a margin, which is longer than any shutdown. To that it
# adds the finding's own length, up to a limit.
MARGIN, LONGEST = 0.03, 1.0
# Many faults follow from how the chip woke. So a part begins there, if that is at most so far back.
FARTHEST_WAKE_UP = 10.0


class Places:
    """For each rule, the ticks around its first finding."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._last_wake_up: int | None = None
        self.by_rule: dict[str, tuple[float, float]] = {}

    def add_mode(self, mode: core.Mode) -> None:
        if mode.mode == core.SHUTDOWN:
            self._last_wake_up = mode.end

    def add(self, finding: core.Finding) -> None:
        rate, woke = self._rate, self._last_wake_up
        length = min(finding.end - finding.start, LONGEST * rate)
        first, last = finding.start - length, finding.start + 2 * length
        if finding.rule == FLICKER:
            first -= STEADY * rate
        needs_wake_up = finding.severity != NOTE and not RULE_BY_NAME[finding.rule].is_timing
        if needs_wake_up and woke is not None and first - woke < FARTHEST_WAKE_UP * rate:
            first = min(first, woke)
        self.by_rule.setdefault(finding.rule, (first - MARGIN * rate, last + MARGIN * rate))
