"""The rules on the timing of a frame's bits."""

from operator import truediv

from ..clock import NEVER, Clock
from ..datasheet.bounds import Bounds
from ..datasheet.chips import Chip
from ..events import CTRL_PIN, Finding
from ..pieces import BrokenFrame, Burst, Frame
from ..shapes import IRREGULAR, MOST_IRREGULAR_BITS, irregular_bits, is_regular, median
from ..state.facts import Facts
from .check import Check, Results
from .like_bits import LikeBits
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


class BitChecks(Check):
    def begin(self, clock: Clock, chip: Chip, results: Results) -> None:
        super().begin(clock, chip, results)
        self._like_bits = LikeBits()
        self._like_bits.begin(clock, chip, results)
        # A bit within these needs no allowance for sampling.
        self._exact = Bounds(chip, Clock(clock.rate, NEVER))
        # Fast path: the extremes so far. Nearly every frame lies within them, and then needs no
        # look at each bit and sets no new margin. That is 2.4 times faster.
        self._least_ratio = self._least_short = NEVER
        self._most_short = self._most_long = 0
        self._are_all_clean = False

    def on_frame(self, frame: Frame, ack: "str | None", facts: Facts) -> None:
        self.check_frame(frame, facts.window is not None and facts.joins_entry(frame))

    def check_frame(self, frame: Frame, joins_entry: bool) -> None:
        """If the first low is also the entry, the first bit is not timed."""
        shorts, longs, slack = frame.shorts, frame.longs, self.bounds.slack
        if not joins_entry:
            is_within_extremes = (
                longs[0] >= self._least_ratio * shorts[-1]
                and shorts[0] >= self._least_short
                and shorts[-1] <= self._most_short
                and longs[-1] <= self._most_long
            )
            if is_within_extremes and self._are_all_clean:
                return
            if not is_within_extremes:
                self._note_bits(frame.word.shorts(frame.phases), frame.word.longs(frame.phases))
            is_legal = self._are_legal(longs[0] / shorts[-1], shorts[0], shorts[-1], longs[-1])
            if is_legal and is_regular(frame, slack):
                return
        pulses = frame.word.layout.bit_pulses[joins_entry:]
        starts, is_read_right = [2 * pulse for pulse in pulses], self.chip.is_meant_by(frame.word)
        fix = TimingFix(self.chip, self.clock, frame.phases, starts, is_read_right)
        self._check_each_bit(frame, starts, fix)
        if not self._is_settled(frame):
            self._like_bits.check_frame(frame, pulses, fix.of_the_mean())
        if not is_regular(frame, slack):
            self._check_stretch(frame, pulses)

    def on_burst(self, burst: Burst, facts: Facts) -> None:
        if not isinstance(burst, BrokenFrame):
            return
        bits = [sorted(burst.phases[start : start + 2]) for start in burst.bit_starts]
        faulty = sum(not self.bounds.is_legal_bit(*bit) for bit in bits)
        # If the pulses are not understood, a few faulty ones may be an EOS or a pause.
        if bits and (burst.is_understood or faulty > len(bits) / 2):
            self._note_bits(*zip(*bits))
            starts = burst.bit_starts
            fix = TimingFix(self.chip, self.clock, burst.phases, starts, burst.has_address)
            self._check_each_bit(burst, starts, fix)

    def _is_settled(self, frame: Frame) -> bool:
        """Fast path: a mean adds nothing if the ratio is surely broken, and all else is legal."""
        findings, shorts = self.results.findings, frame.shorts
        is_broken = bool(findings) and findings[-1].rule == "bit-ratio"
        return is_broken and self._are_legal(NEVER, shorts[0], shorts[-1], frame.longs[-1])

    def _are_legal(self, ratio: float, least_short: float, most_short: int, most_long: int) -> bool:
        bounds = self._exact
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
            # A frame within such extremes is legal and regular.
            ratio, least, most_short, most_long = extremes
            is_narrow = most_short <= IRREGULAR * least and most_long <= IRREGULAR * ratio * least
            self._are_all_clean = is_narrow and self._are_legal(*extremes)
            names = ("bit-ratio", "phase-min", "short-phase-max", "long-phase-max")
            for name, measured in zip(names, extremes):
                self.note_margin(name, measured)

    def _check_each_bit(
        self, frame: "Frame | BrokenFrame", starts: "list[int]", fix: TimingFix
    ) -> None:
        """`starts` has the place of each bit's first phase."""
        bounds, chip, rate, phases = self.bounds, self.chip, self.clock.rate, frame.phases
        add = self.results.findings.append
        for start in starts:
            one, other = phases[start], phases[start + 1]
            short, long = (one, other) if one < other else (other, one)
            if bounds.breaks_ratio(short, long):
                add(RatioFinding(chip, frame, start, long / short, rate, fix))
            if not bounds.least_phase <= short <= bounds.most_short or long > bounds.most_long:
                self._check_phase(frame, start, start, fix)
                self._check_phase(frame, start, start + 1, fix)

    def _check_phase(self, frame: "Frame | BrokenFrame", bit: int, at: int, fix: TimingFix) -> None:
        """`bit` is the place of the bit's first phase, and `at` that of the phase to check."""
        width, is_longer = frame.phases[at], at == bit + (frame.phases[bit] < frame.phases[bit + 1])
        if width < self.bounds.least_phase:
            case, limit = "phase-short", "phase-min"
        elif width > (self.bounds.most_long if is_longer else self.bounds.most_short):
            case, limit = "phase-long", "long-phase-max" if is_longer else "short-phase-max"
        else:
            return
        (start, end), name = frame.edges[at : at + 2], frame.name_at(bit)
        level, which = "high" if at % 2 else "low", "longer" if is_longer else "shorter"
        self.report_time(
            case, start, end, limit, frame, bit=name, level=level, which=which, timing_fix=fix
        )

    def _check_stretch(self, frame: Frame, pulses: "list[int]") -> None:
        slack, found = self.clock.slack, {}
        periods = sorted((sum(frame.bit(pulse)), pulse) for pulse in pulses)
        others = periods[-MOST_IRREGULAR_BITS - 1][0]
        irregular, limit = irregular_bits(frame, slack), FLIPPED * median(frame.longs)
        for pulse in irregular if len(irregular) <= MOST_IRREGULAR_BITS else ():
            short = frame.bit(pulse)[0]
            if short > limit and pulse in pulses:
                found[pulse] = "stretched/flipped", (short, limit, median(frame.shorts))
        for period, pulse in periods[-MOST_IRREGULAR_BITS:]:
            if period - slack > STRETCH * (others + slack):
                found[pulse] = "stretched", (period, STRETCH * others, others)
        for pulse, (case, ticks) in sorted(found.items()):
            (start, _, end), bit = frame.edges[2 * pulse : 2 * pulse + 3], frame.name_at(2 * pulse)
            measured, limit, usual = map(self.seconds, ticks)
            self.report(case, start, end, measured, limit, frame, bit=bit, others=usual)
