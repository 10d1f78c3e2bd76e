"""Know noise, as from a floating or a wrong probe, so that none of it is taken for a broken frame.

Noise is random, or too fast for any chip. A driver has a few delays, so its pulses repeat, and
random ones do not. A best fit is slow, so they get one only if they may hold a whole frame.

Serial text, as from a boot log on the same pin, counts as noise too. It spells an address now and
then, so it gets no best fit at all.
"""

from operator import add

from ..datasheet.chips import ADDRESSES
from ..datasheet.layouts import TWO_BYTES, Layout
from ..shapes import FEWEST_SAMPLES, IRREGULAR, SAME_DELAY, SURE_CYCLES, is_steady
from .identify import Line
from .pulses import Pulses, UndecidedError
from .pwm_spans import FEWEST_LOOSE_CYCLES

# Fewer pulses may be two broken frames.
FEWEST_PULSES = FEWEST_LOOSE_CYCLES
# A frame has about twice as many pulses that repeat an earlier one.
FEWEST_REPEATS = 6
# In pulses, for one piece.
MOST_TOO_FAST = 512
# Serial text has at least this many lengths of a low, shapes of a pulse, and periods. A driver has
# one shape each for a 0, a 1 and the two EOSs. A fade has many shapes, but keeps its period.
FEWEST_SERIAL_LOWS, FEWEST_SERIAL_SHAPES, FEWEST_SERIAL_PERIODS = 3, 8, 4
# In bits of the text: how far a phase may be from a whole number of them, and the longest low.
SERIAL_ERROR, LONGEST_SERIAL_LOW = 0.2, 9


def too_fast_at(first: int, pulses: Pulses, line: Line) -> int:
    """Count the pulses of a long row that is too fast for bits and is no PWM, up to a limit."""
    fall, least = 2 * first, line.bounds.least_phase
    try:
        if pulses.is_over(fall, least) or pulses.any_over(fall, fall + 2 * FEWEST_PULSES, least):
            return 0
        pulses.any_over(fall, fall + 2 * MOST_TOO_FAST, least)
    except UndecidedError:
        if not pulses.ended:
            raise
    phases = pulses.phases[fall : fall + 2 * MOST_TOO_FAST]
    count = (bytes(map(least.__lt__, phases)) + b"\1").index(1) // 2
    # Enough are left over for the next piece.
    count -= FEWEST_PULSES * (count == MOST_TOO_FAST)
    is_pwm = count < FEWEST_PULSES or is_steady(phases[: 2 * SURE_CYCLES - 1], line.clock.slack)
    return 0 if is_pwm else count


def is_random(phases: "list[int]", line: Line) -> bool:
    """`phases` are those of whole pulses."""
    return (
        len(phases) >= 2 * FEWEST_PULSES
        and not has_repeats(phases, line.clock.slack)
        and min(phases) >= line.clock.one_sample
        and not keeps_a_period(phases)
    )


def is_serial_text(phases: "list[int]", line: Line) -> bool:
    """Whether each low lasts a whole number of one bit time, and the pulses have many shapes."""
    shortest = min(phases, default=0)
    if shortest <= FEWEST_SAMPLES * line.clock.sample:
        return False
    single_bits = [phase for phase in phases if phase < 1.5 * shortest]
    bit = sum(single_bits) / len(single_bits)

    def in_bits(phase: int) -> "int | None":
        count = round(phase / bit)
        is_whole = abs(phase / bit - count) <= SERIAL_ERROR
        return count if is_whole and count <= LONGEST_SERIAL_LOW else None

    lows = set(map(in_bits, set(phases[::2])))
    if None in lows or len(lows) < FEWEST_SERIAL_LOWS:
        return False
    pulses = zip(map(in_bits, phases[::2]), map(in_bits, phases[1::2]))
    shapes = {(low, high) for low, high in pulses if low and high}
    periods = {low + high for low, high in shapes}
    return len(shapes) >= FEWEST_SERIAL_SHAPES and len(periods) >= FEWEST_SERIAL_PERIODS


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
