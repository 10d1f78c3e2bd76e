"""The rules on a frame's starts, its EOSs and its ACK. `bits` has those on its bits."""

from ..clock import NEVER, Clock
from ..datasheet.bounds import Bounds
from ..datasheet.chips import Chip
from ..events import Finding
from ..pieces import BrokenFrame, Frame
from ..state.ack import LIKELY_ACK, LONGEST_ACK, NACK
from .bits import BitChecks
from .margins import Margins

# A start or an EOS under this share of its limit has no delay in it at all.
NO_DELAY = 0.25


class TimingChecks:
    def __init__(self, clock: Clock, chip: Chip, margins: Margins) -> None:
        self._clock = clock
        self._chip = chip
        self._bounds = Bounds(chip, clock)
        self._margins = margins
        self._bit_checks = BitChecks(clock, chip, margins)
        # Fast path: the shortest start that was seen and found legal.
        self._least_start = NEVER
        # For each kind of low, the range that was seen and found legal.
        self._lows = {"eos": (NEVER, 0), "ack": (NEVER, 0)}  # type: dict[str, tuple[float, int]]

    def check(
        self, frame: Frame, ack: "str | None", joins_entry: bool, origin: int
    ) -> "list[Finding]":
        """With `joins_entry`, the first low is also the entry, and says nothing of the first bit.

        A start that begins at `origin`, where the capture does, may be longer than it looks.
        """
        findings = self._bit_checks.check(frame, joins_entry)
        phases, inner, closing = frame.phases, frame.word.layout.inner_eos, frame.closing
        if joins_entry:
            findings.append(self._joined(frame))
        elif frame.lead < self._least_start and frame.start - frame.lead > origin:
            findings += self._check_start(frame, 0, frame.lead)
        least, most = self._lows["eos"]
        if inner:
            if not least <= phases[2 * inner] <= most:
                findings += self._check_low(frame, inner, phases[2 * inner], "eos")
            if phases[2 * inner + 1] < self._least_start:
                findings += self._check_start(frame, inner + 1, phases[2 * inner + 1])
        if closing and (ack or not least <= closing[0] - frame.edges[-1] <= most):
            findings += self._check_closing(frame, ack)
        return findings

    def check_broken(self, frame: BrokenFrame) -> "list[Finding]":
        findings = self._bit_checks.check_broken(frame)
        # The last low may be an ACK, so only an EOS inside the burst is timed.
        for pulse, letter in enumerate(frame.shape[:-1] if frame.is_understood else ""):
            if letter == "e":
                findings += self._check_low(frame, pulse, frame.phases[2 * pulse], "eos")
                findings += self._check_start(frame, pulse + 1, frame.phases[2 * pulse + 1])
        return findings

    def _joined(self, frame: Frame) -> Finding:
        limit, bit = self._chip.limit("start-min"), frame.word.layout.names[0]
        fall, rise = frame.edges[:2]
        return Finding(
            "start-short/joined", self._chip, fall, rise, 0.0, limit, frame, details={"bit": bit}
        )

    def _check_start(self, frame: "Frame | BrokenFrame", pulse: int, high: int) -> "list[Finding]":
        self._margins.note(self._chip, "start-min", high)
        if high >= self._bounds.least_start:
            self._least_start = min(self._least_start, high)
            return []
        began, bit = frame.edges[2 * pulse] - high, frame.name_at(2 * pulse)
        case = "start-short" + self._cause_of(high, "start-min")
        return [self._breach(frame, case, "start-min", began, high, bit)]

    def _check_closing(self, frame: Frame, ack: "str | None") -> "list[Finding]":
        fall, pulse, chip = frame.edges[-1], frame.word.layout.length, self._chip
        low, findings = frame.end - fall, []
        if len(frame.closing) > 1:
            held = frame.closing[0] - fall
            self._margins.note(chip, "eos-min", held)
            findings.append(self._breach(frame, "eos-short/released", "eos-min", fall, held))
        least, most = self._lows["ack" if ack else "eos"]
        if not least <= low <= most:
            findings += self._check_low(frame, pulse, low, "ack" if ack else "eos")
        if ack == NACK:
            longest = chip.limits.get("ack-max", LONGEST_ACK) / 1e6
            seconds, limit = low / self._clock.rate, chip.limits.get("ack-min", LIKELY_ACK) / 1e6
            findings.append(
                Finding(
                    "ack-missing",
                    chip,
                    fall,
                    frame.end,
                    seconds,
                    limit,
                    frame,
                    details={"longest": longest},
                )
            )
        return findings

    def _check_low(
        self, frame: "Frame | BrokenFrame", pulse: int, low: int, kind: str
    ) -> "list[Finding]":
        """`kind` is "ack" for the low in which the chip may answer, else "eos"."""
        # An ACK hides the driver's own EOS.
        if kind == "eos" or low < self._clock.ticks(LIKELY_ACK):
            self._margins.note(self._chip, "eos-min", low)
        self._margins.note(self._chip, kind + "-max", low)
        if low < self._bounds.least_eos:
            case, limit = "eos-short" + self._cause_of(low, "eos-min"), "eos-min"
        elif low > (self._bounds.most_ack if kind == "ack" else self._bounds.most_eos):
            case, limit = kind + "-long", kind + "-max"
        else:
            least, most = self._lows[kind]
            self._lows[kind] = min(least, low), max(most, low)
            return []
        bit = frame.name_at(2 * pulse - 2)
        return [self._breach(frame, case, limit, frame.edges[2 * pulse], low, bit)]

    def _cause_of(self, width: int, limit: str) -> str:
        return "/spike" if width < NO_DELAY * self._clock.ticks(self._chip.limits[limit]) else ""

    def _breach(
        self,
        frame: "Frame | BrokenFrame",
        case: str,
        limit: str,
        began: int,
        width: int,
        bit: str = "",
    ) -> Finding:
        seconds, due = width / self._clock.rate, self._chip.limit(limit)
        return Finding(
            case, self._chip, began, began + width, seconds, due, frame, details={"bit": bit}
        )
