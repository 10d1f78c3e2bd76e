"""The coordinates of the page's SVG charts. The y axis points down."""

import math
from collections.abc import Callable, Iterator
from itertools import groupby, pairwise

from easyscale.datasheet.chips import Chip
from easyscale.units import format_quantity

from ...results import Brightness, Span, Timebase, Waveform

WIDTH = 900
SIDE = 420
LOW_Y, HIGH_Y = 76, 16
TRACE_BOTTOM, TRACE_HEIGHT = 146, 124
# The decades that the chart of pulse widths spans, in microseconds.
LEAST_DECADE, MOST_DECADE = -0.5, 3.5
# The room that a phase needs for its label, on a wide screen and on a phone.
LABEL_WIDTH, PHONE_LABEL_WIDTH = 52, 110


def x_of(tick: float, view: Span) -> float:
    share = (tick - view[0]) / max(view[1] - view[0], 1)
    return round(WIDTH * min(max(share, 0), 1), 1)


def y_of(percent: float) -> float:
    return round(150 - 1.5 * percent, 1)


def steps(levels: list[Brightness], view: Span) -> Iterator[tuple[float, float, Brightness]]:
    """Each level with its left and right end."""
    ends = [x_of(level.start, view) for level in levels] + [x_of(view[1], view)]
    for (left, right), level in zip(pairwise(ends), levels, strict=True):
        yield left, right, level


def level_lines(levels: list[Brightness], view: Span) -> Iterator[tuple[str, bool]]:
    """A path for each stretch in which the brightness is known, and whether it is sure."""
    stretches = groupby(
        steps(levels, view), lambda step: None if step[2].percent is None else step[2].is_sure
    )
    for is_sure, own in stretches:
        if is_sure is not None:
            yield path_of(list(own)), is_sure


def path_of(steps: list[tuple[float, float, Brightness]]) -> str:
    """A fade is a slope, and any other change is a jump."""
    path = ""
    for left, _, level in steps:
        y = y_of(level.percent or 0)
        step = f"L{left} {y}" if level.is_faded_to else f"H{left}V{y}"
        path += step if path else f"M{left} {y}"
    return f"{path}H{steps[-1][1]}"


def time_marks(view: Span, timebase: Timebase) -> Iterator[tuple[float, str]]:
    first, last = map(timebase.seconds, view)
    if last > first:
        decade = 10 ** math.floor(math.log10((last - first) / 8))
        step = next(n * decade for n in (1, 2, 5, 10) if (last - first) / (n * decade) <= 8)
        for n in range(math.ceil(first / step), math.floor(last / step) + 1):
            place = WIDTH * (n * step - first) / (last - first)
            yield round(place, 1), format_quantity(n * step, "s", 9)


def logic_path(waveform: Waveform) -> str:
    """The line breaks where the capture has no data, or where phases are left out."""
    view = waveform.place.view
    parts: list[str] = []
    for before, phase in pairwise([None, *waveform.phases]):
        if phase and phase.level is not None and phase.end > view[0] and phase.start < view[1]:
            is_joined = parts and before and before.level is not None
            move = "V" if is_joined else f"M{x_of(phase.start, view)} "
            parts.append(f"{move}{HIGH_Y if phase.level else LOW_Y}H{x_of(phase.end, view)}")
    return "".join(parts)


def left_out(waveform: Waveform) -> Iterator[Span]:
    """The stretches that have too many edges to draw."""
    phases = waveform.phases
    for before, phase, after in zip(phases, phases[1:], phases[2:], strict=False):
        if before and after and not phase:
            yield before.end, after.start


def labels(waveform: Waveform, rate: float) -> Iterator[tuple[float, str, bool]]:
    """The length of each whole phase that it fits in, and whether it does so on a phone too."""
    view = waveform.place.view
    for start, end, _, is_cut in filter(None, waveform.phases):
        room = x_of(end, view) - x_of(start, view)
        if room > LABEL_WIDTH and view[0] < start and end <= view[1] and not is_cut:
            length = format_quantity((end - start) / rate, "s")
            yield x_of((start + end) / 2, view), length, room > PHONE_LABEL_WIDTH


def volts_scale(waveform: Waveform, band: tuple[float, float]) -> Callable[[float], float]:
    """The height of a voltage, on a scale that holds the trace and the chip's band."""
    values = [0.0, *band, *(value for _, *pair in waveform.volts for value in pair)]
    least, most = min(values), max(values)
    return lambda volts: round(TRACE_BOTTOM - TRACE_HEIGHT * (volts - least) / (most - least), 1)


def trace_path(waveform: Waveform, y: Callable[[float], float]) -> str:
    points, last = [], 0.0
    for tick, least, most in waveform.volts:
        # The nearer end first, so that an edge within a column is drawn once.
        ends = [least, most] if abs(last - least) <= abs(last - most) else [most, least]
        x, last = x_of(tick, waveform.place.view), ends[1]
        points += [f"{x} {height}" for height in dict.fromkeys(map(y, ends))]
    return "M" + "L".join(points)


def dots(bits: list[tuple[float, float]]) -> str:
    places = ((round(place_of(low)), round(place_of(high))) for low, high in bits)
    return "".join(f"M{x} {SIDE - y}h0" for x, y in dict.fromkeys(places))


def place_of(microseconds: float) -> float:
    share = (math.log10(microseconds) - LEAST_DECADE) / (MOST_DECADE - LEAST_DECADE)
    return SIDE * min(max(share, 0), 1)


def legal_regions(chip: Chip) -> list[str]:
    """The polygons in which a 0 and a 1 are legal."""
    least = chip.limits.get("phase-min", 10**LEAST_DECADE)
    most = chip.limits.get("long-phase-max", 10**MOST_DECADE)
    ratio = chip.limits["bit-ratio"]
    corners = [(least, ratio * least), (least, most), (most / ratio, most)]
    places = [(place_of(short), place_of(long)) for short, long in corners]
    return [
        " ".join(f"{x:.1f},{SIDE - y:.1f}" for x, y in polygon)
        for polygon in (places, [(long, short) for short, long in places])
    ]
