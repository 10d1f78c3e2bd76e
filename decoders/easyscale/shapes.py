"""Whether pulses look like the bits of one driver. This is recognition; the rules judge later."""

from .clock import Clock
from .devices import BIT_RATIO, TPS62400
from .layouts import Layout
from .pulses import Pulses

# Twice the longest legal phase, in microseconds.
LONGEST_PLAUSIBLE = 720
MOST_OUTLIERS = 2


class Likeness:
    """How much bits may differ from each other, and from a clear 0 or 1."""

    def __init__(self, least_ratio: float, spread: float, period_spread: float) -> None:
        self.least_ratio = least_ratio
        self.spread = spread
        self.period_spread = period_spread


STRICT = Likeness(least_ratio=1.4, spread=1.35, period_spread=2)
LENIENT = Likeness(least_ratio=1.1, spread=2, period_spread=3)


def median(values: "list[int]") -> int:
    """The lower one of two, since interference only lengthens a phase."""
    return sorted(values)[(len(values) - 1) // 2]


def outliers(pulses: Pulses, members: "list[int]", likeness: Likeness, slack: int) -> "list[int]":
    """Return the pulses that are unlike the others of their value in their byte."""
    shorts, longs, bits = pulses.shorts, pulses.longs, pulses.bits

    def alike(one: int, other: int, spread: float) -> bool:
        least, most = min(one, other), max(one, other)
        # At one sample a phase, any data would pass for sampling jitter.
        is_jitter = most - least <= slack and (likeness is LENIENT or least >= 2 * slack)
        return most <= least * spread or is_jitter

    odd = []
    for offset in range(0, len(members), 8):
        byte = members[offset : offset + 8]
        period = median([shorts[n] + longs[n] for n in byte])
        for value in (0, 1):
            kind = [n for n in byte if bits[n] == value]
            if kind:
                short, long = median([shorts[n] for n in kind]), median([longs[n] for n in kind])
                odd += [
                    n
                    for n in kind
                    if pulses.ratios[n] < likeness.least_ratio
                    or not alike(shorts[n], short, likeness.spread)
                    or not alike(longs[n], long, likeness.spread)
                    or not alike(shorts[n] + longs[n], period, likeness.period_spread)
                ]
    return odd


def flipped_pulse(layout: Layout, bits: bytes, edges: "list[int]", address: int) -> "int | None":
    """Return the one pulse in which a frame departs from `address`, if it is a stretched one."""
    due = enumerate(layout.spell_address(address), layout.address_at)
    wrong = [pulse for pulse, bit in due if bits[pulse] != bit]
    if len(wrong) != 1:
        return None
    periods = {n: edges[2 * n + 2] - edges[2 * n] for n in layout.bit_pulses}
    usual = median(list(periods.values()))
    return wrong[0] if periods[wrong[0]] > STRICT.period_spread * usual else None


def could_be_legal(pulses: Pulses, members: "list[int]", clock: Clock) -> bool:
    """Whether every bit may be within the widest limits that any chip has."""
    slack = clock.slack
    least = clock.floor(TPS62400["phase-min"])
    most_short = clock.ceiling(TPS62400["short-phase-max"])
    most_long = clock.ceiling(TPS62400["long-phase-max"])
    return all(
        least <= short <= most_short
        and short < long <= most_long
        and long + slack >= BIT_RATIO * (short - slack)
        for short, long in ((pulses.shorts[n], pulses.longs[n]) for n in members)
    )
