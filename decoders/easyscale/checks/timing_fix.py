"""Say what to change in a driver whose bits break a limit.

The driver's author sets delays, but the wire shows each delay plus some overhead. A time to aim for
is therefore of little use. The fix is a change, which has the same effect whatever the overhead is:

    most bits, or all of one value    add time to the longer delay
    the same, and phases are long     the delays may be sleeps, so use a busy wait
    a few bits stand out              mask interrupts
"""

import math

from ..catalog.advice import Advice
from ..catalog.formatting import fill_in
from ..catalog.rules import TIMING_FIXES
from ..clock import Clock
from ..datasheet.bounds import Bounds
from ..datasheet.chips import Chip
from ..shapes import IRREGULAR

# In microseconds. A sleep adds about this much or more to any delay.
SLEEP = 50
# The share of the longest legal phase that a fix may use.
ROOM = 0.9
# A fix must give at least this many times the chip's least ratio.
LEAST_MARGIN = 1.15
# Under this ratio, overhead may have made the wrong phase of a bit the longer one.
DOUBTFUL_RATIO = 1.25
# A phase stands out if it is longer than the rest by this share, and by twice their spread.
STANDS_OUT = 0.2


class TimingFix:
    """The text for one frame. It is made only when it is read, since most findings never are.

    `starts` has the place in `phases` of each bit's first phase. Without `is_read_right`, any bit
    may have been meant as the other value.
    """

    def __init__(
        self,
        chip: Chip,
        clock: Clock,
        phases: "list[int]",
        starts: "list[int]",
        is_read_right: bool,
    ) -> None:
        self._chip = chip
        self._clock = clock
        self._phases = phases
        self._starts = starts
        self._is_read_right = is_read_right
        self._is_of_the_mean = False
        self._text = ""

    def of_the_mean(self) -> "TimingFix":
        """The fix for bits that are faulty on average, which is never an interrupt."""
        other = TimingFix(self._chip, self._clock, self._phases, self._starts, self._is_read_right)
        other._is_of_the_mean = True
        return other

    def __str__(self) -> str:
        self._text = self._text or self._make_text()
        return self._text

    def _make_text(self) -> str:
        bounds = Bounds(self._chip, self._clock)
        bits = [(self._phases[start], self._phases[start + 1]) for start in self._starts]
        usual = usual_bits(bits, bounds.slack)
        if self._is_of_the_mean:
            return self._filled_in(*self._change_of_delays(usual))
        # If all ones, or all zeros, of the address break the ratio, that is no interrupt.
        address = self._chip.layout.spell_address(self._chip.address)
        sent = zip(address, bits[:8] if self._chip.layout.msb_first else bits[-8:])
        if len({due for due, bit in sent if not bounds.breaks_ratio(*sorted(bit))}) < 2:
            usual = [bit for bit in bits if max(bit) <= IRREGULAR * max(map(max, usual))]
        if all(bounds.is_legal_bit(*sorted(bit)) for bit in usual):
            return self._filled_in(["only mask"])
        has_interrupts = any(
            not bounds.is_legal_bit(*sorted(bit)) for bit in bits if bit not in usual
        )
        parts, shorter, longer = self._change_of_delays(usual)
        return self._filled_in(parts + ["also mask"] * has_interrupts, shorter, longer)

    def _filled_in(self, parts: "list[str]", shorter: int = 0, longer: int = 0) -> str:
        text = ". ".join(TIMING_FIXES[part] for part in parts)
        return fill_in(text, self._chip, None, None, {"shorter": shorter, "longer": longer})

    def _change_of_delays(self, bits: "list[tuple[int, int]]") -> "tuple[list[str], int, int]":
        """Return the parts of the fix, and the microseconds to add to each delay."""
        limits, advice, per_tick = self._chip.limits, Advice(self._chip), 1e6 / self._clock.rate
        # The phases, in microseconds, that can have come from each of the two delays.
        shorts, longs = [], []  # type: tuple[list[float], list[float]]
        for bit in bits:
            both = [per_tick * min(bit), per_tick * max(bit)]
            is_sure = self._is_read_right and both[1] >= DOUBTFUL_RATIO * both[0]
            shorts += both[:1] if is_sure else both
            longs += both[1:] if is_sure else both
        is_too_short = min(shorts) < LEAST_MARGIN * limits["phase-min"]
        more_short = math.ceil(2 * limits["phase-min"] - min(shorts)) if is_too_short else 0
        worst = max(shorts) + more_short + per_tick * self._clock.slack
        room = math.floor(ROOM * limits["long-phase-max"] - max(longs))
        more_long = min(math.ceil(advice.ratio * worst - min(longs) - 0.1), room)
        if room < 0 or min(longs) + more_long < LEAST_MARGIN * limits["bit-ratio"] * worst:
            return ["only busy wait"], 0, 0
        part = "longer" if more_short <= 0 else "shorter" if more_long <= 0 else "both"
        return [part] + ["also busy wait"] * (worst > SLEEP), more_short, more_long


def usual_bits(bits: "list[tuple[int, int]]", slack: int) -> "list[tuple[int, int]]":
    """Leave out the bits in which one phase stands out, as it does after an interrupt."""
    # A 0 and a 1 can have different overhead, so a bit is compared with those of its own value.
    usual = {}
    for value in {low < high for low, high in bits}:
        alike = [bit for bit in bits if (bit[0] < bit[1]) == value]
        # An interrupt can only lengthen a phase, so the lower quartile shows the delay.
        usual[value] = [sorted(map(pick, alike))[len(alike) // 4] for pick in (min, max)]
    kept = bits
    for side, pick in enumerate((min, max)):
        excess = {bit: pick(bit) - usual[bit[0] < bit[1]][side] for bit in bits}
        least_gap = STANDS_OUT * min(phases[side] for phases in usual.values()) + 2 * slack
        most = last_before_gap(sorted(excess[bit] for bit in bits), least_gap)
        kept = [bit for bit in kept if excess[bit] <= most]
    return kept or bits


def last_before_gap(values: "list[int]", least_gap: float) -> int:
    """The last of these sorted values before a wide gap. At least half lie before the gap."""
    for n in range((len(values) - 1) // 2, len(values) - 1):
        if values[n + 1] - values[n] > max(least_gap, 2 * (values[n] - values[0])):
            return values[n]
    return values[-1]
