"""The rules on what a frame holds: its address, its code, its reserved bits and its pulses."""

from ..catalog.rule import BIT_TIMING
from ..catalog.rules import LAYOUT_WORDS
from ..datasheet.chips import GUESS_BY_ADDRESS, GUESS_BY_LAYOUT, Chip
from ..datasheet.layouts import BYTE, TWO_BYTES
from ..events import CTRL_PIN, Finding
from ..framing.mistakes import find_wrong_order, in_bytes
from ..pieces import BrokenFrame, Burst, Frame
from ..shapes import flipped_pulse
from ..state.entry_window import WakeUp
from ..state.facts import Facts
from .check import Check
from .shutdowns import cause_of_shutdown

# The bits of a broken frame that its finding shows.
MOST_SHOWN = 32


class ContentChecks(Check):
    # Whether the last code since the wake-up was 0.
    _is_at_zero = False

    def on_wake_up(self, wake: WakeUp) -> None:
        self._is_at_zero = False

    def on_gap(self, start: int, end: int) -> None:
        self._is_at_zero = False

    def on_frame(self, frame: Frame, ack: "str | None", facts: Facts) -> None:
        word, chip = frame.word, self.chip
        if self._is_at_zero or not word.value:
            self._check_step(frame, facts)
        if not chip.is_meant_by(word):
            self._report_address(frame)
        elif word.reserved:
            places = [n for n in range(word.layout.length) if word.reserved >> n & 1]
            start, end = frame.edges[2 * places[0]], frame.edges[2 * places[-1] + 2]
            listed = ", ".join(map(str, places))
            self.report("reserved-bits", start, end, word.reserved, 0, frame, bits=listed)
        elif word.register and word.register not in chip.registers:
            (start, end), known = span_of(frame, "register"), " or ".join(map(str, chip.registers))
            case, last = "reserved-bits/register", chip.registers[-1]
            self.report(case, start, end, word.register, last, frame, registers=known)

    def on_burst(self, burst: Burst, facts: Facts) -> None:
        if not isinstance(burst, BrokenFrame):
            return
        layout, findings, span = burst.layout, self.results.findings, (burst.start, burst.end)
        # The fall into a shutdown closes the last bit, so it counts as an EOS.
        pulses = burst.count + burst.ends_in_long_low
        bits = pulses - 2 if layout.inner_eos and pulses > BYTE else pulses - 1
        missing, readings = layout.pulses - pulses, burst.readings.replace("e", "")
        shown = in_bytes(burst.readings[:MOST_SHOWN].replace("e", ""))
        details = dict(
            LAYOUT_WORDS[layout.variant],
            pulses=pulses,
            due=layout.pulses,
            difference=abs(missing),
            bits=" ".join(shown + ["..."] * (burst.count > MOST_SHOWN)),
            data=bits - 8,
            period=self.seconds(burst.end - burst.start) / pulses,
        )
        case = case_of(burst, missing, self.chip)
        if (
            missing == 1
            and facts.has_just_woken
            and not (burst.mistakes or cause_of_shutdown(facts))
        ):
            case = "while-off"
        faulty_bit = next((finding for finding in findings if BIT_TIMING in finding.traits), None)
        if case == "uneven" and faulty_bit:
            case, details["timing_fix"] = "timing", faulty_bit.details["timing_fix"]
        case = "frame-incomplete/" + case
        self.report(case, span[0], span[1], bits, layout.variant, burst, CTRL_PIN, None, **details)
        for case in burst.mistakes[1:]:
            owner = self.chip if self.chip.layout is layout else GUESS_BY_LAYOUT[layout]
            parts = in_bytes(readings.replace("?", "0"))
            sent = int(parts[0] if layout.msb_first else parts[-1][::-1], 2)
            findings.append(
                Finding(case, owner, span[0], span[1], sent, owner.address, burst, details=details)
            )

    def _check_step(self, frame: Frame, facts: Facts) -> None:
        code, chip = frame.word.value, self.chip
        if facts.would_ignore(frame, facts.mode_for(frame), None):
            return
        if code and chip.damaged_by_zero_step:
            self.report("zero-step", frame.start, frame.end, code, 0, frame)
        elif code and chip is GUESS_BY_LAYOUT[TWO_BYTES]:
            self.results.unchecked.add("zero-step")
        self._is_at_zero = not code

    def _report_address(self, frame: Frame) -> None:
        word, chip, due = frame.word, self.chip, self.chip.address
        sent, layout = word.address, word.layout
        owner = GUESS_BY_ADDRESS.get((layout, sent))
        flipped = flipped_pulse(frame, due)
        order = find_wrong_order(str(word), chip) if layout is chip.layout else None
        # The first explanation that holds is given.
        explanations = (
            ("address/other-chip", owner is not None and layout is not chip.layout),
            ("address/stretched", flipped is not None),
            (order, order is not None),
            ("address/other-chip", owner is not None),
            ("address/decimal", str(sent) == "{:x}".format(due)),
            ("address/shifted", sent in (due >> 1, due << 1 & 0xFF)),
        )
        case = next((case for case, holds in explanations if holds), None) or "address"
        (start, end), bit = span_of(frame, "address"), layout.names[flipped or 0]
        details = dict(LAYOUT_WORDS[layout.variant], owner=owner and owner.name, bit=bit)
        self.report(case, start, end, sent, due, frame, CTRL_PIN, None, **details)


def span_of(frame: Frame, field: str) -> "tuple[int, int]":
    first, end = frame.word.layout.span_of(field)
    return frame.edges[2 * first], frame.edges[2 * end]


def case_of(burst: BrokenFrame, missing: int, chip: Chip) -> str:
    """The case of `frame-incomplete`. `missing` is the count of pulses that the burst lacks."""
    if burst.mistakes and not burst.ends_in_long_low:
        return burst.mistakes[0]
    if missing > 1 and burst.ends_in_long_low:
        return "shutdown" if chip.has_modes else "long-low"
    if missing == 1:
        return "one-short-of-bytes" if burst.layout.inner_eos else "one-short"
    if missing <= 0:
        return "many" if missing else "uneven"
    return "no-data" if burst.has_address and burst.layout is TWO_BYTES else "few"
