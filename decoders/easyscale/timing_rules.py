"""The rules on a frame's timing. A rule fires only if no sampling error can explain the breach."""

from .ack import LIKELY_ACK, verdict
from .clock import NEVER, Clock
from .devices import BIT_RATIO, Chip
from .events import NACK, Finding, Frame
from .margins import Margins

STRETCH = 3


class TimingRules:
    def __init__(self, clock: Clock, chip: Chip, margins: Margins) -> None:
        self._clock = clock
        self._chip = chip
        self._margins = margins
        limit = chip.limits.get
        self._least_phase = clock.floor(limit("phase-min"))
        self._most_short = clock.ceiling(limit("short-phase-max"))
        self._most_long = clock.ceiling(limit("long-phase-max"))
        self._worst_bits = (NEVER, NEVER, 0.0, 0.0)
        # For each stretch between bits, the range that was seen and found legal.
        self._seen = {name: [NEVER, -NEVER] for name in ("start", "eos", "ack")}  # type: dict[str, list[float]]

    def check(self, frame: Frame) -> "list[Finding]":
        """Bits are looked at one by one only if the frame's extremes give a reason to."""
        findings = []  # type: list[Finding]
        ratio, shortest, widest_short, narrowest_long, longest = frame.extremes
        worst = self._worst_bits
        if ratio < worst[0] or shortest < worst[1] or widest_short > worst[2] or longest > worst[3]:
            self._note_bits(ratio, shortest, widest_short, longest)
        if ratio < BIT_RATIO:
            self._check_ratios(frame, findings)
        if (
            shortest < self._least_phase
            or widest_short > self._most_short
            or longest > self._most_long
        ):
            self._check_phases(frame, findings)
        if widest_short + longest > STRETCH * (shortest + narrowest_long):
            self._check_stretch(frame, findings)

        edges, inner, seen = frame.edges, frame.layout.inner_eos, self._seen
        least_start, (least_eos, most_eos) = seen["start"][0], seen["eos"]
        if frame.lead and frame.lead < least_start:
            self._check_start(frame, 0, frame.lead, findings)
        if inner:
            fall, rise, restart = edges[2 * inner : 2 * inner + 3]
            if not least_eos <= rise - fall <= most_eos:
                self._check_low(frame, inner, rise - fall, "eos", findings)
            if restart - rise < least_start:
                self._check_start(frame, inner + 1, restart - rise, findings)
        low, kind = frame.closing_low, "ack" if frame.rfa else "eos"
        if low and not seen[kind][0] <= low <= seen[kind][1]:
            self._check_low(frame, frame.layout.length, low, kind, findings)
        if low and frame.ack == NACK and verdict(frame, self._clock, self._clock.slack) == NACK:
            seconds = low / self._clock.rate
            findings.append(Finding("ack-missing", edges[-1], frame.end, seconds, LIKELY_ACK / 1e6))
        return findings

    def _note_bits(self, ratio: float, shortest: int, widest_short: int, longest: int) -> None:
        worst = self._worst_bits
        self._worst_bits = (
            min(ratio, worst[0]),
            min(shortest, worst[1]),
            max(widest_short, worst[2]),
            max(longest, worst[3]),
        )
        names = ("bit-ratio", "phase-min", "short-phase-max", "long-phase-max")
        for name, measured in zip(names, self._worst_bits):
            self._margins.note(self._chip, name, measured)

    def _check_ratios(self, frame: Frame, findings: "list[Finding]") -> None:
        edges, rate, slack = frame.edges, self._clock.rate, self._clock.slack
        for pulse in frame.layout.bit_pulses:
            fall, rise, end = edges[2 * pulse : 2 * pulse + 3]
            low, high = rise - fall, end - rise
            short, long = (low, high) if low < high else (high, low)
            if long + slack >= BIT_RATIO * (short - slack):
                continue
            # Lengthening the longer phase is the cure, unless that would break its own limit.
            can_grow = BIT_RATIO * short <= self._most_long
            details = {
                "bit": frame.layout.bit_name(pulse),
                "low": low / rate,
                "high": high / rate,
                "level": "high" if (low < high) == can_grow else "low",
                "enough": (BIT_RATIO * short if can_grow else long / BIT_RATIO) / rate,
            }  # type: dict[str, object]
            case = "bit-ratio" if can_grow else "bit-ratio/slow"
            findings.append(Finding(case, fall, end, long / short, BIT_RATIO, details))

    def _check_phases(self, frame: Frame, findings: "list[Finding]") -> None:
        for pulse in frame.layout.bit_pulses:
            fall, rise, end = frame.edges[2 * pulse : 2 * pulse + 3]
            is_one = frame.bits[pulse]
            for level, began, width, is_longer in (
                ("low", fall, rise - fall, not is_one),
                ("high", rise, end - rise, is_one),
            ):
                if width < self._least_phase:
                    rule, limit = "phase-short", "phase-min"
                elif width > (self._most_long if is_longer else self._most_short):
                    rule, limit = "phase-long", "long-phase-max" if is_longer else "short-phase-max"
                else:
                    continue
                details = {
                    "bit": frame.layout.bit_name(pulse),
                    "level": level,
                    "which": "longer" if is_longer else "shorter",
                }  # type: dict[str, object]
                findings.append(self._breach(rule, limit, began, width, details))

    def _check_stretch(self, frame: Frame, findings: "list[Finding]") -> None:
        edges, rate, slack = frame.edges, self._clock.rate, self._clock.slack
        periods = sorted((edges[2 * n + 2] - edges[2 * n], n) for n in frame.layout.bit_pulses)
        others = periods[-3][0]
        for period, pulse in periods[-2:]:
            if period - slack > STRETCH * (others + slack):
                fall, bit = edges[2 * pulse], frame.layout.bit_name(pulse)
                limit = STRETCH * others / rate
                findings.append(
                    Finding("stretched", fall, fall + period, period / rate, limit, {"bit": bit})
                )

    def _check_start(self, frame: Frame, pulse: int, high: int, findings: "list[Finding]") -> None:
        self._margins.note(self._chip, "start-min", high)
        if high < self._clock.floor(self._chip.limits.get("start-min")):
            began, bit = frame.edges[2 * pulse] - high, frame.layout.bit_name(pulse)
            findings.append(self._breach("start-short", "start-min", began, high, {"bit": bit}))
        else:
            self._widen("start", high)

    def _check_low(
        self, frame: Frame, pulse: int, low: int, kind: str, findings: "list[Finding]"
    ) -> None:
        """`kind` is "ack" for the low in which the chip may answer, else "eos"."""
        self._margins.note(self._chip, "eos-min", low)
        self._margins.note(self._chip, kind + "-max", low)
        if low < self._clock.floor(self._chip.limits.get("eos-min")):
            rule, limit = "eos-short", "eos-min"
        elif low > self._clock.ceiling(self._chip.limits.get(kind + "-max")):
            rule, limit = kind + "-long", kind + "-max"
        else:
            self._widen(kind, low)
            return
        bit = frame.layout.bit_name(pulse - 1)
        findings.append(self._breach(rule, limit, frame.edges[2 * pulse], low, {"bit": bit}))

    def _widen(self, name: str, width: int) -> None:
        least, most = self._seen[name]
        self._seen[name] = [min(least, width), max(most, width)]

    def _breach(
        self, rule: str, limit: str, began: int, width: int, details: "dict[str, object]"
    ) -> Finding:
        seconds = width / self._clock.rate
        return Finding(rule, began, began + width, seconds, self._chip.limits[limit] / 1e6, details)
