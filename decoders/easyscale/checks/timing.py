"""The rules on a frame's starts, its EOSs and the length of its ACK."""

from ..clock import NEVER, Clock
from ..datasheet.chips import Chip
from ..pieces import BrokenFrame, Burst, Frame
from ..state.ack import LIKELY_ACK
from ..state.facts import Facts
from .check import Check, Results

# A start or an EOS under this share of its limit has no delay in it at all.
NO_DELAY = 0.25


class StartAndEosChecks(Check):
    def __init__(self, shows_acks: bool) -> None:
        """If the line shows no ACKs, the last low of a frame is the driver's own EOS."""
        self._shows_acks = shows_acks

    def begin(self, clock: Clock, chip: Chip, results: Results) -> None:
        super().begin(clock, chip, results)
        # Fast path: the shortest start that was seen and found legal.
        self._least_start = NEVER
        # For each kind of low, the range that was seen and found legal.
        self._lows = {"eos": (NEVER, 0), "ack": (NEVER, 0)}  # type: dict[str, tuple[float, int]]

    def on_frame(self, frame: Frame, ack: "str | None", facts: Facts) -> None:
        # A start that begins with the capture may be longer than it looks.
        has_start = frame.start - frame.lead > facts.origin
        if facts.window and facts.joins_entry(frame):
            (fall, rise), limit = frame.edges[:2], self.chip.limit("start-min")
            self.report("start-short/joined", fall, rise, 0.0, limit, frame, bit=frame.name_at(0))
            has_start = False
        self.check_frame(frame, ack, has_start)

    def check_frame(self, frame: Frame, ack: "str | None", has_start: bool) -> None:
        phases, inner, closing = frame.phases, frame.word.layout.inner_eos, frame.closing
        if has_start and frame.lead < self._least_start:
            self._check_start(frame, 0, frame.lead)
        least, most = self._lows["eos"]
        if inner:
            if not least <= phases[2 * inner] <= most:
                self._check_low(frame, inner, phases[2 * inner], "eos")
            if phases[2 * inner + 1] < self._least_start:
                self._check_start(frame, inner + 1, phases[2 * inner + 1])
        if closing and (ack or not least <= closing[0] - frame.edges[-1] <= most):
            self._check_closing(frame, ack)

    def on_burst(self, burst: Burst, facts: Facts) -> None:
        if isinstance(burst, BrokenFrame) and burst.is_understood:
            # The last low may be an ACK, so only an EOS inside the burst is timed.
            for pulse in (n for n, letter in enumerate(burst.shape[:-1]) if letter == "e"):
                self._check_low(burst, pulse, burst.phases[2 * pulse], "eos")
                self._check_start(burst, pulse + 1, burst.phases[2 * pulse + 1])

    def _check_start(self, frame: "Frame | BrokenFrame", pulse: int, high: int) -> None:
        self.note_margin("start-min", high)
        fall, bit = frame.edges[2 * pulse], frame.name_at(2 * pulse)
        if high < self.bounds.least_start:
            case = "start-short" + self._cause_of(high, "start-min")
            self.report_time(case, fall - high, fall, "start-min", frame, bit=bit)
        elif not self.is_too_coarse("start-min", high, fall - high, fall, frame):
            self._least_start = min(self._least_start, high)

    def _check_closing(self, frame: Frame, ack: "str | None") -> None:
        fall = frame.edges[-1]
        low, kind = frame.end - fall, "ack" if ack and self._shows_acks else "eos"
        if len(frame.closing) > 1:
            self.note_margin("eos-min", frame.closing[0] - fall)
            self.report_time("eos-short/released", fall, frame.closing[0], "eos-min", frame)
        least, most = self._lows[kind]
        if not least <= low <= most:
            self._check_low(frame, frame.word.layout.length, low, kind)

    def _check_low(self, frame: "Frame | BrokenFrame", pulse: int, low: int, kind: str) -> None:
        """`kind` is "ack" for the low in which the chip may answer, else "eos"."""
        # An ACK hides the driver's own EOS.
        if kind == "eos" or low < self.clock.ticks(LIKELY_ACK):
            self.note_margin("eos-min", low)
        self.note_margin(kind + "-max", low)
        fall, bit = frame.edges[2 * pulse], frame.name_at(2 * pulse - 2)
        if low < self.bounds.least_eos:
            case = "eos-short" + self._cause_of(low, "eos-min")
            self.report_time(case, fall, fall + low, "eos-min", frame, bit=bit)
        elif low > (self.bounds.most_ack if kind == "ack" else self.bounds.most_eos):
            self.report_time(kind + "-long", fall, fall + low, kind + "-max", frame, bit=bit)
        elif not any(
            self.is_too_coarse(limit, low, fall, fall + low, frame)
            for limit in ("eos-min", kind + "-max")
        ):
            least, most = self._lows[kind]
            self._lows[kind] = min(least, low), max(most, low)

    def _cause_of(self, width: int, limit: str) -> str:
        return "/spike" if width < NO_DELAY * self.clock.ticks(self.chip.limits[limit]) else ""
