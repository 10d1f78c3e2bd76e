"""The rules on the chip's answer: that it comes, and that the driver waits for its end.

If the driver does not wait, the ACK hides the first bits of its next frame:

    driver  --+ +-+   +--+ +---+ +---+   +-+ +---+ +--
              +-+ +---+  +-+   +-+   +---+ +-+   +-+
    line    --+ +-+                      +-+ +---+ +--
              +-+ +---------- ACK -------+ +-+   +-+
"""

from ..datasheet.chips import LONGEST_ACK
from ..events import ACK, NACK, UNDECIDED
from ..pieces import BrokenFrame, Burst, Frame, StrayPulses
from ..shapes import SAME_RATE
from ..state.ack import LIKELY_ACK
from ..state.facts import Facts
from .check import Check


class AckChecks(Check):
    def __init__(self, shows_acks: bool) -> None:
        self._shows_acks = shows_acks
        # The last frame whose ACK was on the line.
        self._answered = None  # type: Frame | None

    def on_frame(self, frame: Frame, ack: "str | None", facts: Facts) -> None:
        if ack == UNDECIDED:
            self.results.unchecked.add("ack")
        elif ack == NACK:
            self._report_missing(frame, facts)
        elif ack == ACK and self._shows_acks:
            self._answered = frame

    def on_burst(self, burst: Burst, facts: Facts) -> None:
        frame, self._answered = self._answered, None
        if frame and isinstance(burst, (BrokenFrame, StrayPulses)) and is_rest_of_one(burst, frame):
            fall, limit = frame.edges[-1], self.chip.limits.get("ack-max", LONGEST_ACK) / 1e6
            broken = burst if isinstance(burst, BrokenFrame) else None
            self.report("ack-overlap", fall, burst.end, None, limit, broken, pulses=burst.count)

    def _report_missing(self, frame: Frame, facts: Facts) -> None:
        case, fall, limit = "ack-missing", frame.edges[-1], self.chip.limits.get
        case += "/refused" if facts.has_answered else ""
        low, due = self.seconds(frame.end - fall), limit("ack-min", LIKELY_ACK) / 1e6
        longest = limit("ack-max", LONGEST_ACK) / 1e6
        self.report(case, fall, frame.end, low, due, frame, longest=longest)


def is_rest_of_one(burst: Burst, answered: Frame) -> bool:
    """Whether the burst is what the ACK of a frame has left of the next one.

    One pulse is more likely a spike, from the driver that makes its pin an output again.
    """
    is_at_once = burst.start - answered.end <= SAME_RATE * max(answered.phases)
    return is_at_once and 1 < burst.count < answered.word.layout.pulses
