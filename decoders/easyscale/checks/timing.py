"""The rules on the timing of a frame's bits, starts, EOSs and ACK."""

from operator import truediv

from ..clock import NEVER, Clock
from ..datasheet.bounds import Bounds
from ..datasheet.chips import Chip
from ..events import CTRL_PIN, Finding
from ..framing.shapes import MOST_IRREGULAR_BITS, irregular_bits, is_regular, median
from ..pieces import Frame
from ..state.ack import LIKELY_ACK, LONGEST_ACK, NACK
from .margins import Margins

# A bit is stretched if it lasts this many times as long as the others,
STRETCH = 3
# or if even its shorter phase reaches this share of their longer one.
FLIPPED = 0.9
# A start or an EOS under this share of its limit has no delay in it at all.
NO_DELAY = 0.25


class RatioFinding(Finding):
    """Fast path: a faulty driver has one for every bit, so the details are made only when read.

    That halves the time for such a capture.
    """

    __slots__ = ("_pulse", "_rate")

    def __init__(self, chip: Chip, frame: Frame, pulse: int, ratio: float, rate: float) -> None:
        self.case = self.rule = "bit-ratio"
        self.start, self.end = frame.edges[2 * pulse], frame.edges[2 * pulse + 2]
        self.chip, self.measured, self.limit = chip, ratio, chip.limits["bit-ratio"]
        self.frame, self.pin, self.cause = frame, CTRL_PIN, None
        self._pulse, self._rate = pulse, rate

    @property
    def details(self) -> "dict[str, object]":
        frame, pulse, rate = self.frame, self._pulse, self._rate
        assert isinstance(frame, Frame)
        return {
            "bit": frame.word.layout.names[pulse],
            "low": frame.phases[2 * pulse] / rate,
            "high": frame.phases[2 * pulse + 1] / rate,
            "usual_short": frame.shorts[len(frame.shorts) // 2] / rate,
            "own_short": frame.bit(pulse)[0] / rate,
        }


class TimingChecks:
    def __init__(self, clock: Clock, chip: Chip, margins: Margins) -> None:
        self._clock = clock
        self._chip = chip
        self._bounds = Bounds(chip, clock)
        self._margins = margins
        # Fast path: the extremes so far. Nearly every frame lies within them, and then needs no
        # look at each bit and sets no new margin. That is 2.4 times faster.
        self._least_ratio = self._least_short = self._least_start = NEVER
        self._most_short = self._most_long = 0
        self._are_all_legal = False
        # For each kind of low, the range that was seen and found legal.
        self._lows = {"eos": (NEVER, 0), "ack": (NEVER, 0)}  # type: dict[str, tuple[float, int]]

    def check(
        self, frame: Frame, ack: "str | None", joins_entry: bool, origin: int
    ) -> "list[Finding]":
        """With `joins_entry`, the first low is also the entry, and says nothing of the first bit.

        A start that begins at `origin`, where the capture does, may be longer than it looks.
        """
        findings = self._check_bits(frame, joins_entry)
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

    def _joined(self, frame: Frame) -> Finding:
        limit, bit = self._chip.limit("start-min"), frame.word.layout.names[0]
        fall, rise = frame.edges[:2]
        return Finding(
            "start-short/joined", self._chip, fall, rise, 0.0, limit, frame, details={"bit": bit}
        )

    def _check_bits(self, frame: Frame, joins_entry: bool) -> "list[Finding]":
        """Bits are looked at one by one only if the frame's extremes give a reason to."""
        shorts, longs = frame.shorts, frame.longs
        if joins_entry:
            return self._check_each_bit(frame, frame.word.layout.bit_pulses[1:])
        is_usual = (
            longs[0] >= self._least_ratio * shorts[-1]
            and shorts[0] >= self._least_short
            and shorts[-1] <= self._most_short
            and longs[-1] <= self._most_long
        )
        if not is_usual:
            self._note_bits(frame.word.shorts(frame.phases), frame.word.longs(frame.phases))
        is_legal = self._are_all_legal or self._are_legal(
            longs[0] / shorts[-1], shorts[0], shorts[-1], longs[-1]
        )
        if is_legal and is_regular(frame, self._bounds.slack):
            return []
        return self._check_each_bit(frame, frame.word.layout.bit_pulses)

    def _are_legal(self, ratio: float, least_short: float, most_short: int, most_long: int) -> bool:
        bounds = self._bounds
        return (
            ratio >= bounds.ratio
            and least_short >= bounds.least_phase
            and most_short <= bounds.most_short
            and most_long <= bounds.most_long
        )

    def _note_bits(self, shorts: "tuple[int, ...]", longs: "tuple[int, ...]") -> None:
        ratio = min(self._least_ratio, min(map(truediv, longs, shorts)))
        extremes = (
            ratio,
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

    def _check_each_bit(self, frame: Frame, pulses: "list[int]") -> "list[Finding]":
        bounds, chip, rate, phases = self._bounds, self._chip, self._clock.rate, frame.phases
        findings = []  # type: list[Finding]
        for pulse in pulses:
            low, high = phases[2 * pulse], phases[2 * pulse + 1]
            short, long = (low, high) if low < high else (high, low)
            if bounds.breaks_ratio(short, long):
                findings.append(RatioFinding(chip, frame, pulse, long / short, rate))
            if not bounds.least_phase <= short <= bounds.most_short or long > bounds.most_long:
                findings += self._check_phases(frame, pulse)
        if not is_regular(frame, bounds.slack):
            findings += self._check_stretch(frame, pulses)
        return findings

    def _check_phases(self, frame: Frame, pulse: int) -> "list[Finding]":
        bounds, rate, findings = self._bounds, self._clock.rate, []
        usual_short, usual_long = median(frame.shorts), median(frame.longs)
        is_one = frame.word.bits[pulse]
        for level, at, is_longer in (
            ("low", 2 * pulse, not is_one),
            ("high", 2 * pulse + 1, is_one),
        ):
            width = frame.phases[at]
            if width < bounds.least_phase:
                case, limit = "phase-short", "phase-min"
            elif width > (bounds.most_long if is_longer else bounds.most_short):
                is_rare = bounds.is_legal_bit(usual_short, usual_long) and width > 2 * usual_long
                case = "phase-long/interrupt" if is_rare else "phase-long"
                limit = "long-phase-max" if is_longer else "short-phase-max"
            else:
                continue
            details = {
                "bit": frame.word.layout.names[pulse],
                "level": level,
                "which": "longer" if is_longer else "shorter",
                "usual_short": usual_short / rate,
                "own_short": frame.bit(pulse)[0] / rate,
            }
            findings.append(self._breach(frame, case, limit, frame.edges[at], width, **details))
        return findings

    def _check_stretch(self, frame: Frame, pulses: "list[int]") -> "list[Finding]":
        slack, rate, names = self._clock.slack, self._clock.rate, frame.word.layout.names
        periods = sorted((sum(frame.bit(pulse)), pulse) for pulse in pulses)
        others = periods[-MOST_IRREGULAR_BITS - 1][0]
        stretched = {
            pulse: ("stretched", period, STRETCH * others, others)
            for period, pulse in periods[-MOST_IRREGULAR_BITS:]
            if period - slack > STRETCH * (others + slack)
        }  # type: dict[int, tuple[str, int, float, int]]
        irregular, limit = irregular_bits(frame, slack), FLIPPED * median(frame.longs)
        for pulse in irregular if len(irregular) <= MOST_IRREGULAR_BITS else ():
            short = frame.bit(pulse)[0]
            if short > limit and pulse in pulses:
                stretched.setdefault(
                    pulse, ("stretched/flipped", short, limit, median(frame.shorts))
                )
        return [
            Finding(
                case,
                self._chip,
                frame.edges[2 * pulse],
                frame.edges[2 * pulse + 2],
                measured / rate,
                most / rate,
                frame,
                details={"bit": names[pulse], "others": usual / rate},
            )
            for pulse, (case, measured, most, usual) in sorted(stretched.items())
        ]

    def _check_start(self, frame: Frame, pulse: int, high: int) -> "list[Finding]":
        self._margins.note(self._chip, "start-min", high)
        if high >= self._bounds.least_start:
            self._least_start = min(self._least_start, high)
            return []
        began, bit = frame.edges[2 * pulse] - high, frame.word.layout.names[pulse]
        case = "start-short" + self._cause_of(high, "start-min")
        return [self._breach(frame, case, "start-min", began, high, bit=bit)]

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

    def _check_low(self, frame: Frame, pulse: int, low: int, kind: str) -> "list[Finding]":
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
        bit = frame.word.layout.names[pulse - 1]
        return [self._breach(frame, case, limit, frame.edges[2 * pulse], low, bit=bit)]

    def _cause_of(self, width: int, limit: str) -> str:
        return "/spike" if width < NO_DELAY * self._clock.ticks(self._chip.limits[limit]) else ""

    def _breach(
        self, frame: Frame, case: str, limit: str, began: int, width: int, **more: object
    ) -> Finding:
        seconds, due = width / self._clock.rate, self._chip.limit(limit)
        return Finding(case, self._chip, began, began + width, seconds, due, frame, details=more)
