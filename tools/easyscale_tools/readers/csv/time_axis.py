"""A CSV file's time: a column, a numbered row and an interval, or a sample rate."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise

from easyscale.units import parse_rate

from ...errors import UnusableError, quote
from ..base import Hints, stated_rate
from .cells import SECONDS, cell_at, has_unit, numeral, time_of, unit_of
from .head import Head
from .titles import INDEX_TITLE, TIME_TITLE

STATED_RATE = r"sampl(?:e|ing) ?rate\W{1,9}([0-9][0-9.,e+]* ?[kmg]?)"


@dataclass(frozen=True)
class TimeAxis:
    """A row's time in seconds is `start`, and `step` for each unit in `column`."""

    # None if the rows are samples and are not numbered.
    column: int | None
    # The columns that hold times or row numbers, and so no signal.
    used: frozenset[int]
    step: Decimal = Decimal(1)
    start: Decimal = Decimal(0)
    samplerate: float | None = None
    # What had to be guessed, for the user to see.
    assumption: str = ""


def find_time_axis(head: Head, hints: Hints) -> TimeAxis:
    first = head.headings[head.left]
    is_numbered = bool(INDEX_TITLE.fullmatch(first.name)) or first.unit == "sequence"
    timed = time_columns(head, is_numbered)
    used = frozenset([head.left] * is_numbered + timed)
    axis = TimeAxis(timed[0] if timed else head.left if is_numbered else None, used)
    rate_text = head.setting(STATED_RATE).strip(",").replace(",", ".")
    with suppress(ValueError):
        axis = replace(axis, samplerate=parse_rate(rate_text))
    if timed:
        return with_unit(axis, head, hints)

    step = time_of(head.setting(head.dialect.step).lower())
    if not step or not Decimal("1e-18") <= step <= 10**6:
        step = 1 / Decimal(stated_rate(rate_text, hints))
    start = time_of(head.setting(head.dialect.start).lower()) or Decimal(0)
    return replace(axis, step=step, start=start, samplerate=float(1 / step))


def time_columns(head: Head, is_numbered: bool) -> list[int]:
    first = head.left + is_numbered
    timed = [
        n
        for n, title in enumerate(head.headings[first:], first)
        if (title.unit in SECONDS or TIME_TITLE.fullmatch(title.name))
        and (n == first or len(title.name) > 1)
    ]
    if timed or is_numbered or head.headings[head.left].unit.endswith("v"):
        return timed
    times = [time_of(cell_at(row, head.left)) or Decimal(0) for row in head.samples]
    rises = all(one <= other for one, other in pairwise(times)) and len(set(times)) > 2
    return [head.left] if rises or has_unit(head.samples[-1][head.left], SECONDS) else []


def with_unit(axis: TimeAxis, head: Head, hints: Hints) -> TimeAxis:
    assert axis.column is not None
    title, cells = head.headings[axis.column], head.cells(axis.column) or ["0"]
    if any(has_unit(cell, SECONDS) for cell in cells):
        return axis
    if head.dialect.has_summed_times and axis.samplerate:
        return with_summed_times(axis, Decimal(axis.samplerate), cells[0], title.unit)
    refuse_thousands(title.name, cells, head.delimiter)
    if unit := SECONDS.get(title.unit or unit_of(title.name)):
        return replace(axis, step=unit)
    is_whole = len(cells) > 2 and all(cell.lstrip("-").isdigit() for cell in cells)
    if not is_whole and (not title.unit or not numeral(cells[0])):
        assumption = (
            "its first column has no unit, and is taken as time in seconds; "
            "for another unit, give it a title such as 'Time (us)'"
        )
        return axis if TIME_TITLE.fullmatch(title.name) else replace(axis, assumption=assumption)
    if not hints.samplerate:
        raise UnusableError(
            f"its column {quote(title.name)} has no known unit of time; put one in the title, "
            "as in 'Time (us)', or give its counts per second with --samplerate"
        )
    return replace(axis, step=1 / Decimal(hints.samplerate))


def refuse_thousands(title: str, cells: list[str], delimiter: str) -> None:
    """Beside a plain 300, a time of 3,300 is more likely in thousands than in thousandths."""
    marked = [cell for cell in cells if not cell.lstrip("-").isdigit()]
    grouped = re.compile(rf"-?[1-9][0-9]{{0,2}}{'[.,]' if delimiter == ';' else ','}[0-9]{{3}}")
    is_mixed = len(marked) < len(cells) and all(map(grouped.fullmatch, marked))
    if is_mixed and (example := next((cell for cell in marked if cell.endswith("0")), None)):
        raise UnusableError(
            f"{quote(example)} in its column {quote(title)} could be thousands or a decimal; "
            "save it without separators for thousands"
        )


def with_summed_times(axis: TimeAxis, rate: Decimal, first_cell: str, unit: str) -> TimeAxis:
    """libsigrok 0.5 adds up a period cut to whole units, and begins one period late."""
    scale = SECONDS.get(unit) or next(
        (SECONDS[name] for name in ("s", "ms", "us", "ns") if rate * SECONDS[name] <= 1),
        SECONDS["ps"],
    )
    period = int(1 / (rate * scale))
    if period and time_of(first_cell) == period:
        return replace(axis, start=-1 / rate, step=1 / (rate * period))
    return replace(axis, step=scale)
