"""Choose the part of a long capture that is worth opening in a viewer."""

from easyscale import events as core

# In seconds. A viewer shows a shorter capture well enough as it is.
LONG_CAPTURE = 2.0
# Before and after its finding, the part has the least margin, which is longer than any shutdown.
# To that it adds the finding's own length, up to the most.
LEAST_MARGIN, MOST_MARGIN = 0.03, 1.0


class Places:
    """For each rule, the ticks around its first finding."""

    def __init__(self, rate: float) -> None:
        self._least, self._most = LEAST_MARGIN * rate, MOST_MARGIN * rate
        self._last_wake_up: int | None = None
        self.by_rule: dict[str, tuple[float, float]] = {}

    def add_mode(self, mode: core.Mode) -> None:
        if mode.mode == core.SHUTDOWN:
            self._last_wake_up = mode.end

    def add(self, finding: core.Finding) -> None:
        length = min(finding.end - finding.start, self._most)
        first, last = finding.start - length, finding.start + 2 * length
        # Many findings follow from how the chip woke.
        if self._last_wake_up is not None and first - self._last_wake_up < self._most:
            first = min(first, self._last_wake_up)
        self.by_rule[finding.rule] = first - self._least, last + self._least
