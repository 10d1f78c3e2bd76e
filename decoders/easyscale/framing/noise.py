"""Know random pulses, as from a floating probe, so that none of them is taken for a broken frame.

A driver has a few delays, so its pulses repeat, and those of noise do not. A best fit is slow, so
noise gets one only if it may hold a whole frame.
"""

from operator import add

from ..datasheet.chips import ADDRESSES
from ..datasheet.layouts import TWO_BYTES, Layout
from ..shapes import IRREGULAR, SAME_DELAY
from .identify import Line
from .pwm_spans import FEWEST_LOOSE_CYCLES

# Fewer pulses may be two broken frames.
FEWEST_PULSES = FEWEST_LOOSE_CYCLES
# A frame has about twice as many pulses that repeat an earlier one.
FEWEST_REPEATS = 6


def is_random(phases: "list[int]", line: Line) -> bool:
    """`phases` are those of whole pulses."""
    return (
        len(phases) >= 2 * FEWEST_PULSES
        and not has_repeats(phases, line.clock.slack)
        and min(phases) >= line.clock.one_sample
        and not keeps_a_period(phases)
    )


def has_repeats(phases: "list[int]", slack: int) -> bool:
    """Whether, within a frame's length, several pulses are like the last one of the same bit."""
    last, repeats, share = [(0, 0), (0, 0)], [], SAME_DELAY - 1
    for pulse, (low, high) in enumerate(zip(phases[::2], phases[1::2])):
        last_low, last_high = last[low < high]
        last[low < high] = low, high
        if (
            abs(low - last_low) <= share * low + slack
            and abs(high - last_high) <= share * high + slack
        ):
            repeats.append(pulse)
            if (
                len(repeats) >= FEWEST_REPEATS
                and pulse - repeats[-FEWEST_REPEATS] < TWO_BYTES.pulses
            ):
                return True
    return False


def keeps_a_period(phases: "list[int]") -> bool:
    """Whether the falls or the rises may be those of loose PWM, for half of its fewest cycles."""
    periods, size = list(map(add, phases, phases[1:])), FEWEST_LOOSE_CYCLES - 1
    rows = (
        periods[first + offset : first + size : 2]
        for first in range(0, len(periods) - size, size)
        for offset in (0, 1)
    )
    return any(max(row) <= IRREGULAR * min(row) for row in rows)


def may_hold_a_frame(phases: "list[int]", bits: bytes, layout: Layout, line: Line) -> bool:
    """This keeps the frames of a driver that has so much jitter that no pulse repeats.

    At a known address, either all bits are legal, or the address has every longer phase over every
    shorter one.
    """
    for address in ADDRESSES[layout]:
        at = bits.find(address, layout.address_at)
        while at >= 0:
            own = phases[2 * (at - layout.address_at) :][: 2 * layout.length]
            shorts, longs = (list(map(pick, own[::2], own[1::2])) for pick in (min, max))
            in_address = slice(layout.address_at, layout.address_at + len(address))
            pulses = (n for n in layout.bit_pulses if n < len(longs))
            if max(shorts[in_address]) < min(longs[in_address]) or all(
                line.bounds.is_legal_bit(shorts[n], longs[n]) for n in pulses
            ):
                return True
            at = bits.find(address, at + 1)
    return False
