"""`ack-overlap` in a record that has only the driver's side, and so shows no ACK."""

from collections.abc import Callable

from easyscale.checks.check import Check, Facts
from easyscale.datasheet.chips import LONGEST_ACK
from easyscale.pieces import BrokenFrame, Burst, Frame


class UnseenAckCheck(Check):
    def __init__(self, has_seen_high: Callable[[int], bool]) -> None:
        """`has_seen_high` says whether the driver read a high after the rise at this tick."""
        self._has_seen_high = has_seen_high
        # When the last ACK began, if the driver has not seen it end.
        self._ack_start: int | None = None

    def on_frame(self, frame: Frame, ack: str | None, facts: Facts) -> None:
        self._check(frame)
        is_answered = ack and frame.closing and not facts.would_ignore(frame, facts.mode, ack)
        if is_answered and not self._has_seen_high(frame.end):
            self._ack_start = frame.edges[-1]

    def on_burst(self, burst: Burst, facts: Facts) -> None:
        if isinstance(burst, BrokenFrame):
            self._check(burst)

    def _check(self, frame: Frame | BrokenFrame) -> None:
        start, self._ack_start = self._ack_start, None
        if start is None:
            return
        longest, waited = self.chip.limits.get("ack-max", LONGEST_ACK), frame.start - start
        if waited < self.clock.floor(longest):
            times = self.seconds(waited), longest / 1e6
            self.report("ack-overlap/unseen", start, frame.start, *times, frame)
