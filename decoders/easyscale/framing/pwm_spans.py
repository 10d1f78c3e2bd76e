"""Find the pulses of a segment that may be PWM.

A *span* is the number of the first pulse, and of the one after the last. PWM and frames both have a
fixed period, so PWM needs one of two further signs:

    steady   17 like cycles, or a fade in steps that together are longer than any frame
    loose    any duty at all, but the period holds for longer than two frames

`phases` always has the low and the high of whole pulses. The last high may be a pause.
"""

from operator import add

from ..shapes import LONGEST_BROKEN_FRAME, PWM_STEP, SAME_RATE, SURE_CYCLES, are_alike, drift

FEWEST_LOOSE_CYCLES = 2 * LONGEST_BROKEN_FRAME + 1


def steady_spans(phases: "list[int]", slack: int) -> "list[tuple[int, int]]":
    fades = []  # type: list[list[tuple[int, int]]]
    last_end, last_period = -2, 0
    for first, end in rows_of_like_cycles(phases, slack):
        period = sum(phases[2 * first : 2 * first + 2])
        # A step can leave one cycle that is like neither side.
        joint = phases[2 * last_end - 1 : 2 * first + 1]
        follows_last_row = first <= last_end + 1 and max(joint, default=0) <= period
        if not follows_last_row or abs(period - last_period) > drift(period, slack):
            fades.append([])
        fades[-1].append((first, end))
        last_end, last_period = end, sum(phases[2 * end - 4 : 2 * end - 2])
    return [
        (steps[0][0], steps[-1][1])
        for steps in fades
        if steps[-1][1] - steps[0][0] > LONGEST_BROKEN_FRAME
        or any(end - first >= SURE_CYCLES for first, end in steps)
    ]


def rows_of_like_cycles(phases: "list[int]", slack: int) -> "list[tuple[int, int]]":
    rows, first, count = [], 0, len(phases) // 2
    for pulse in range(1, count + 1):
        if pulse < count and are_alike(phases, 2 * pulse, slack):
            continue
        end = pulse
        if pulse < count and pulse - first >= PWM_STEP - 1:
            # The last cycle of a row needs only its low to be like the others.
            low, high, next_low = phases[2 * pulse - 2 : 2 * pulse + 1]
            end += abs(next_low - low) <= drift(low + high, slack)
        if end - first >= PWM_STEP:
            rows.append((first, end))
        first = pulse
    return rows


def overhang(phases: "list[int]", place: int, way: int) -> int:
    """Count the pulses before (`way` -1) or after (1) a steady span that fit in its period.

    A timer that starts or stops in the middle of a cycle leaves such pulses.
    """
    inside = place if way < 0 else place - 2
    period = sum(phases[2 * inside : 2 * inside + 2])
    for count in range(PWM_STEP - 1):
        # The high that joins the pulse to the span, and the pulse's own low.
        at = 2 * (place - count - 1) if way < 0 else 2 * (place + count) - 1
        if not 0 <= at < len(phases) - 1 or max(phases[at : at + 2]) > period + drift(period, 0):
            return count
    return PWM_STEP - 1


def loose_spans(
    phases: "list[int]", one_sample: float, continues: bool, goes_on: bool
) -> "list[tuple[int, int]]":
    """With `continues`, PWM comes right before the pulses, and with `goes_on` it may follow them.

    A span at such an end may be part of a longer one, so it needs fewer cycles.
    """
    spans, count = set(), len(phases) // 2
    if count < (SURE_CYCLES if continues or goes_on else FEWEST_LOOSE_CYCLES):
        return []
    # A timer keeps either its falls or its rises on time.
    for offset in (0, 1):
        periods = list(map(add, phases[offset:-2:2], phases[offset + 1 : -1 : 2]))
        rows = rows_of_like_periods(periods) + rows_under(phases[offset:-2:2], one_sample)
        for first, end in rows:
            is_open = (continues and not first) or (goes_on and end + 1 == count)
            if is_open or end - first >= FEWEST_LOOSE_CYCLES:
                spans.add((first, end + 1))
    return sorted(spans)


def rows_under(widths: "list[int]", limit: float) -> "list[tuple[int, int]]":
    """Pulses of one sample keep no period, since sampling misses some of them."""
    if min(widths) >= limit:
        return []
    ends = [-1] + [n for n, width in enumerate(widths) if width >= limit] + [len(widths)]
    return [(last + 1, end) for last, end in zip(ends, ends[1:]) if end - last >= SURE_CYCLES]


def rows_of_like_periods(periods: "list[int]") -> "list[tuple[int, int]]":
    """Each period is compared with the mean of those before it in its row."""
    rows, first, total = [], 0, 0
    for n, period in enumerate(periods + [0]):
        if abs(period * (n - first) - total) > (SAME_RATE - 1) * total:
            if n - first >= SURE_CYCLES - 1:
                rows.append((first, n))
            first, total = n, 0
        total += period
    return rows
