"""Judge the bits of which no single one is surely faulty, by the mean of those that are alike.

Delays of 2:1 with 1.4 µs of overhead, recorded in steps of 1 µs, measure 11 or 12 and 21 or 22 µs.
No single bit is surely under 2:1, but the errors of sampling cancel out in the mean of many.

    The mean is outside its limit    The finding
    surely                           that limit's rule
    by over 2 %, and not surely      too-coarse
    by less                          none

A bit that is unlike the others has no mean, so its own measurement counts.
"""

import math
from collections import deque

from ..clock import UNSURE_SHARE
from ..pieces import Frame
from ..shapes import median
from .check import Check
from .margins import MEANINGS, margin_of
from .timing_fix import TimingFix

# A mean is that of so many bits at most, so that it follows a driver whose timing drifts.
MOST_BITS = 64
# In steps. If a bit lasts a whole count of steps, its errors repeat, and leave this in the mean.
LASTING_ERROR = 0.5
RULES_OF_LIMITS = (
    ("bit-ratio", "bit-ratio"),
    ("phase-min", "phase-short"),
    ("short-phase-max", "phase-long"),
    ("long-phase-max", "phase-long"),
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection  # novermin

    # The shorter and the longer phase.
    Bit = tuple[float, float]


def mean_of(bits: "Collection[Bit]") -> "Bit":
    shorts, longs = zip(*bits)
    return sum(shorts) / len(bits), sum(longs) / len(bits)


class LikeBits(Check):
    """`BitChecks` calls it. Zeros and ones can have different overhead, so they are kept apart."""

    def __init__(self) -> None:
        self._recent = [deque(maxlen=MOST_BITS) for _ in (0, 1)]  # type: list[deque[Bit]]

    def check_frame(self, frame: Frame, pulses: "list[int]", fix: TimingFix) -> None:
        """A rule that has fired on one of the frame's bits is left out."""
        unlike = self._add(frame, pulses, 0) + self._add(frame, pulses, 1)
        fired = {finding.rule for finding in self.results.findings}
        means = [mean_of(bits) for bits in self._recent if bits]
        # If a bit lasts a whole count of steps, the zeros' error offsets that of the ones.
        pooled = [mean_of(means)] if means and self._are_alike(means[0], means[-1]) else means
        for limit, rule in RULES_OF_LIMITS:
            if rule in fired or not means:
                continue
            if len(means) == 2 and self._is_surely_broken(limit, means):
                self._report_mean(limit, rule, frame, pulses, mean_of(means), fix)
                continue
            worst = min(pooled + unlike, key=lambda bit: self._margin(limit, bit))
            if self._margin(limit, worst) < -UNSURE_SHARE:
                _, start, end = self._worst_bit(limit, frame, pulses)
                what = "a bit" if limit == "bit-ratio" else MEANINGS[limit]
                self.report_too_coarse(limit, self._measured(limit, worst), start, end, frame, what)

    def _add(self, frame: Frame, pulses: "list[int]", value: int) -> "list[Bit]":
        """Keep the bits of this value that are like most of them, and return the others."""
        bits = [frame.bit(pulse) for pulse in pulses if frame.word.bits[pulse] == value]
        if not bits:
            return []
        usual = median([short for short, _ in bits]), median([long for _, long in bits])
        recent = self._recent[value]
        if recent and not self._are_alike(usual, mean_of(recent)):
            recent.clear()
        unlike = []  # type: list[Bit]
        unlike += [bit for bit in set(bits) if not self._are_alike(bit, usual)]
        recent.extend([bit for bit in bits if bit not in unlike])
        return unlike

    def _are_alike(self, one: "Bit", other: "Bit") -> bool:
        return max(abs(one[0] - other[0]), abs(one[1] - other[1])) <= self.clock.slack

    def _measured(self, limit: str, bit: "Bit") -> float:
        short, long = bit
        if limit == "bit-ratio":
            return long / short
        return self.seconds(long if limit == "long-phase-max" else short)

    def _margin(self, limit: str, bit: "Bit") -> float:
        return margin_of(limit, self._measured(limit, bit), self.chip.limit(limit))

    def _is_surely_broken(self, limit: str, means: "list[Bit]") -> bool:
        """The zeros and the ones must both be outside, and together by more than their error."""
        mean, due = mean_of(means), self.chip.limits[limit]
        # What the limit allows in ticks, and the steps by which one bit can be wrong about that.
        allowed, steps = (
            (due * mean[0], due + 1) if limit == "bit-ratio" else (self.clock.ticks(due), 1)
        )
        error = LASTING_ERROR + steps / math.sqrt(sum(map(len, self._recent)))
        are_outside = all(self._margin(limit, one) < 0 for one in means)
        return are_outside and -self._margin(limit, mean) * allowed > error * self.clock.slack

    def _worst_bit(self, limit: str, frame: Frame, pulses: "list[int]") -> "tuple[str, int, int]":
        """Its name, its start and its end."""
        first = 2 * min(pulses, key=lambda pulse: self._margin(limit, frame.bit(pulse)))
        return frame.name_at(first), frame.edges[first], frame.edges[first + 2]

    def _report_mean(
        self, limit: str, rule: str, frame: Frame, pulses: "list[int]", mean: "Bit", fix: TimingFix
    ) -> None:
        name, start, end = self._worst_bit(limit, frame, pulses)
        self.report(
            rule + "/mean",
            start,
            end,
            self._measured(limit, mean),
            self.chip.limit(limit),
            frame,
            bit=name,
            what=MEANINGS[limit],
            count=sum(map(len, self._recent)),
            short=self.seconds(mean[0]),
            long=self.seconds(mean[1]),
            step=self.seconds(self.clock.sample),
            timing_fix=fix,
        )
