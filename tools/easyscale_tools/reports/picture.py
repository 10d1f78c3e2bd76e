"""Draw the phases around a finding in the terminal, with their lengths and the place underlined.

A longer phase is drawn wider, but not to scale: a 2 µs bit and a 10 ms shutdown share a line.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from easyscale.catalog.rule import WHOLE_LINE
from easyscale.events import PWM_PIN, Finding
from easyscale.units import format_quantity

from ..results import Waveform
from .style import Style

INDENT = "    "
LEFT_OUT = " ... "
NARROWEST, WIDEST = 5, 18


class Phase(NamedTuple):
    level: int | None
    seconds: float
    is_marked: bool
    is_cut: bool


# None stands for some that are left out.
Phases = list[Phase | None]


class Strokes(NamedTuple):
    """Each is what the upper and the lower row get."""

    low: str
    high: str
    fall: str
    rise: str


BOX_DRAWING = Strokes(" ─", "─ ", "┐└", "┌┘")
ASCII = Strokes(" _", "_ ", " |", " |")


def draw(waveform: Waveform, finding: Finding, rate: float, style: Style) -> list[str]:
    first, last = finding.start, max(finding.end, finding.start + 1)
    every: Phases = [
        Phase(
            one.level,
            (one.end - one.start) / rate,
            one.start < last and one.end > first,
            one.is_cut,
        )
        if one
        else None
        for one in waveform.phases
    ]
    strokes = BOX_DRAWING if style.has_box_drawing else ASCII
    width = style.width - len(INDENT)
    for phases, stretch in layouts(every):
        rows = rows_of(phases, stretch, strokes)
        if max(map(len, rows)) <= width:
            break
    lines = [INDENT + row for row in rows[:3]]
    if WHOLE_LINE in finding.traits:
        return lines
    carets = rows[3]
    caption = finding.caption + " (this is the PWM pin)" * (finding.pin == PWM_PIN)
    if len(carets) + 1 + len(caption) <= width:
        underline = f"{carets} {caption}".rstrip()
    elif carets.index("^") > len(caption):
        underline = f"{caption} {carets.lstrip()}".rjust(len(carets))
    else:
        underline = f"{carets}\n{INDENT}{caption.rjust(len(carets))}"
    return [*lines, INDENT + style.paint(underline, finding.severity)]


def layouts(phases: Phases) -> Iterator[tuple[Phases, float]]:
    """The phases to draw and how much wider the longer ones get, from the best to the smallest."""
    marked = [n for n, phase in enumerate(phases) if phase and phase.is_marked] or [0]
    first, end = marked[0], marked[-1] + 1
    inside = phases[first:end]
    if None not in inside:
        for context in (3, 2, 1):
            for stretch in (3, 1.5):
                yield phases[max(first - context, 0) : end + context], stretch
    for before, ends in ((3, 4), (3, 3), (3, 2), (2, 2), (1, 2), (1, 1), (0, 1)):
        middle = [*inside[:ends], None, *inside[-ends:]] if len(inside) > 2 * ends else inside
        for stretch in (1, 0.4):
            yield (
                [*phases[max(first - before, 0) : first], *middle, *phases[end : end + 1]],
                stretch,
            )


def rows_of(phases: Phases, stretch: float, strokes: Strokes) -> list[str]:
    """The lengths, the upper and the lower row of the waveform, and the underline."""
    lengths = {phase: format_quantity(phase.seconds, "s") for phase in phases if phase}
    units = {length.split()[1] for length in lengths.values()}
    unit = units.pop() if len(units) == 1 and len(lengths) > 1 else ""
    shortest = min(phase.seconds for phase in lengths)
    rows, last = ["", "", "", ""], None
    for phase in phases:
        cells = [" " * len(LEFT_OUT), LEFT_OUT, LEFT_OUT, "^" * len(LEFT_OUT)]
        if phase:
            label = ">" * phase.is_cut + lengths[phase].removesuffix(unit).strip()
            size = min(round(NARROWEST + stretch * math.log2(phase.seconds / shortest)), WIDEST)
            size = max(size, len(label) + 1)
            level = "  " if phase.level is None else strokes.high if phase.level else strokes.low
            has_edge = last and None not in (last.level, phase.level)
            edge = (strokes.rise if phase.level else strokes.fall) if has_edge else level
            waves = [edge[row] + level[row] * (size - 1) for row in (0, 1)]
            cells = [" " + label.center(size - 1), *waves, ("^" if phase.is_marked else " ") * size]
        rows, last = [row + cell for row, cell in zip(rows, cells, strict=True)], phase
    rows[0] += f"  {unit}"
    return [row.rstrip() for row in rows]
