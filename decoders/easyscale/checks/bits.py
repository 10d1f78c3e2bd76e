"""The rules on the timing of a frame's bits."""

from operator import truediv

from ..clock import NEVER, Clock
from ..datasheet.bounds import Bounds
from ..datasheet.chips import Chip
from ..events import CTRL_PIN, Finding
from ..framing.shapes import MOST_IRREGULAR_BITS, irregular_bits, is_regular, median
from ..pieces import BrokenFrame, Frame
from .margins import Margins
from .timing_fix import TimingFix

# A bit is stretched if it lasts this many times as long as the others,
STRETCH = 3
# or if even its shorter phase reaches this share of their longer one.
FLIPPED = 0.9


class RatioFinding(Finding):
    """Fast path: a faulty driver has one for every bit, so the details are made only when read.

    That halves the time for such a capture.
    """

    __slots__ = ("_first_phase", "_fix", "_rate")

    def __init__(
        self,
        chip: Chip,
        frame: "Frame | BrokenFrame",
        first_phase: int,
        ratio: float,
        rate: float,
        fix: TimingFix,
    ) -> None:
        self.case = self.rule = "bit-ratio"
        self.start, self.end = frame.edges[first_phase], frame.edges[first_phase + 2]
        self.chip, self.measured, self.limit = chip, ratio, chip.limits["bit-ratio"]
        self.frame, self.pin, self.cause = frame, CTRL_PIN, None
        self._first_phase, self._rate, self._fix = first_phase, rate, fix

    @property
    def details(self) -> "dict[str, object]":
        frame, first = self.frame, self._first_phase
        assert frame
        # Lows have the even places among the phases.
        low, high = frame.phases[first + first % 2], frame.phases[first + 1 - first % 2]
        return {
            "bit": frame.name_at(first),
            "low": low / self._rate,
            "high": high / self._rate,
            "timing_fix": self._fix,
        }


class BitChecks:
    def __init__(self, clock: Clock, chip: Chip, margins: Margins) -> None:
        self._clock = clock
        self._chip = chip
        self._bounds = Bounds(chip, clock)
        self._margins = margins
        # Fast path: the extremes so far. Nearly every frame lies within them, and then needs no
        # look at each bit and sets no new margin. That is 2.4 times faster.
        self._least_ratio = self._least_short = NEVER
        self._most_short = self._most_long = 0
        self._are_all_legal = False

    def check(self, frame: Frame, joins_entry: bool) -> "list[Finding]":
        """With `joins_entry`, the first low is also the entry, so the first bit is not timed."""
        shorts, longs = frame.shorts, frame.longs
        if not joins_entry:
            is_within_extremes = (
                longs[0] >= self._least_ratio * shorts[-1]
                and shorts[0] >= self._least_short
                and shorts[-1] <= self._most_short
                and longs[-1] <= self._most_long
            )
            if not is_within_extremes:
                self._note_bits(frame.word.shorts(frame.phases), frame.word.longs(frame.phases))
            is_legal = self._are_all_legal or self._are_legal(
                longs[0] / shorts[-1], shorts[0], shorts[-1], longs[-1]
            )
            if is_legal and is_regular(frame, self._bounds.slack):
                return []
        pulses = frame.word.layout.bit_pulses[joins_entry:]
        is_read_right = self._chip.is_meant_by(frame.word)
        findings = self._check_each_bit(frame, [2 * pulse for pulse in pulses], is_read_right)
        if not is_regular(frame, self._bounds.slack):
            findings += self._check_stretch(frame, pulses)
        return findings

    def check_broken(self, frame: BrokenFrame) -> "list[Finding]":
        starts = frame.bit_starts
        bits = [sorted(frame.phases[start : start + 2]) for start in starts]
        faulty = sum(not self._bounds.is_legal_bit(*bit) for bit in bits)
        # If the pulses are not understood, a few faulty ones may be an EOS or a pause.
        if not bits or not (frame.is_understood or faulty > len(bits) / 2):
            return []
        shorts, longs = zip(*bits)
        self._note_bits(shorts, longs)
        return self._check_each_bit(frame, starts, frame.has_address)

    def _are_legal(self, ratio: float, least_short: float, most_short: int, most_long: int) -> bool:
        bounds = self._bounds
        return (
            ratio >= bounds.ratio
            and least_short >= bounds.least_phase
            and most_short <= bounds.most_short
            and most_long <= bounds.most_long
        )

    def _note_bits(self, shorts: "tuple[int, ...]", longs: "tuple[int, ...]") -> None:
        extremes = (
            min(self._least_ratio, min(map(truediv, longs, shorts))),
            min(self._least_short, min(shorts)),
            max(self._most_short, max(shorts)),
            max(self._most_long, max(longs)),
        )
        if extremes != (self._least_ratio, self._least_short, self._most_short, self._most_long):
            self._least_ratio, self._least_short, self._most_short, self._most_long = extremes
            self._are_all_legal = self._are_legal(*extremes)
            names = ("bit-ratio", "phase-min", "short-phase-max", "long-phase-max")
            for name, measured in zip(names, extremes):
                self._margins.note(self._chip, name, measured)

    def _check_each_bit(
        self, frame: "Frame | BrokenFrame", starts: "list[int]", is_read_right: bool
    ) -> "list[Finding]":
        """`starts` has the place of each bit's first phase."""
        bounds, chip, rate, phases = self._bounds, self._chip, self._clock.rate, frame.phases
        fix = TimingFix(chip, self._clock, phases, starts, is_read_right)
        findings = []  # type: list[Finding]
        for start in starts:
            one, other = phases[start], phases[start + 1]
            short, long = (one, other) if one < other else (other, one)
            if bounds.breaks_ratio(short, long):
                findings.append(RatioFinding(chip, frame, start, long / short, rate, fix))
            if not bounds.least_phase <= short <= bounds.most_short or long > bounds.most_long:
                findings += self._check_phases(frame, start, fix)
        return findings

    def _check_phases(
        self, frame: "Frame | BrokenFrame", start: int, fix: TimingFix
    ) -> "list[Finding]":
        bounds, chip, findings = self._bounds, self._chip, []
        longer = start + (frame.phases[start] < frame.phases[start + 1])
        for at in (start, start + 1):
            width = frame.phases[at]
            if width < bounds.least_phase:
                case, limit = "phase-short", "phase-min"
            elif width > (bounds.most_long if at == longer else bounds.most_short):
                case, limit = "phase-long", "long-phase-max" if at == longer else "short-phase-max"
            else:
                continue
            details = {
                "bit": frame.name_at(start),
                "level": "high" if at % 2 else "low",
                "which": "longer" if at == longer else "shorter",
                "timing_fix": fix,
            }  # type: dict[str, object]
            began, ended = frame.edges[at : at + 2]
            seconds = width / self._clock.rate
            findings.append(
                Finding(
                    case, chip, began, ended, seconds, chip.limit(limit), frame, details=details
                )
            )
        return findings

    def _check_stretch(self, frame: Frame, pulses: "list[int]") -> "list[Finding]":
        slack, findings = self._clock.slack, {}
        periods = sorted((sum(frame.bit(pulse)), pulse) for pulse in pulses)
        others = periods[-MOST_IRREGULAR_BITS - 1][0]
        irregular, limit = irregular_bits(frame, slack), FLIPPED * median(frame.longs)
        for pulse in irregular if len(irregular) <= MOST_IRREGULAR_BITS else ():
            short = frame.bit(pulse)[0]
            if short > limit and pulse in pulses:
                times = short, limit, median(frame.shorts)
                findings[pulse] = self._stretched("stretched/flipped", frame, pulse, times)
        for period, pulse in periods[-MOST_IRREGULAR_BITS:]:
            if period - slack > STRETCH * (others + slack):
                times = period, STRETCH * others, others
                findings[pulse] = self._stretched("stretched", frame, pulse, times)
        return [findings[pulse] for pulse in sorted(findings)]

    def _stretched(
        self, case: str, frame: Frame, pulse: int, times: "tuple[int, float, int]"
    ) -> Finding:
        measured, limit, others = (ticks / self._clock.rate for ticks in times)
        start, end = frame.edges[2 * pulse], frame.edges[2 * pulse + 2]
        details = {"bit": frame.name_at(2 * pulse), "others": others}
        return Finding(case, self._chip, start, end, measured, limit, frame, details=details)
