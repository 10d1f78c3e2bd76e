"""Work out from its first lines what a CSV file's rows and columns are.

No writer is known by name. Every one puts settings, then titles, then perhaps units above its
rows, and gives time as a column, as a numbered row and an interval, or as a sample rate.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from easyscale.units import parse_rate, parse_time

from ...errors import UnusableError, quote
from ..base import Hints, stated_rate
from .cells import HEX, find_delimiter, numeral, split, time_of, value_of
from .titles import (
    DECODER_TITLE,
    INDEX_TITLE,
    SECONDS,
    TIME_TITLE,
    VOLTS,
    find_titles,
    heading,
    is_comment,
    unit_of,
)

STATED_RATE = re.compile(r"sampl(?:e|ing) ?rate\W{1,9}([0-9][0-9.,e+]* ?[kmg]?)", re.IGNORECASE)
STATED_STEP = re.compile(
    r"(?:time|sample) interval\W{1,19}([0-9][-0-9.,e+]* ?(?:[mµunp]?s)?)", re.IGNORECASE
)
STATED_NAMES = re.compile(r"channels \(\d+/\d+\): *([^\n\";\t]*)", re.IGNORECASE)


@dataclass
class Column:
    index: int
    name: str
    short_name: str
    # Volts in one unit of an analog column; None for logic levels.
    volts: float | None = None
    is_bus: bool = False
    # Whether the volts are a list of edges, and no trace.
    holds: bool = False


@dataclass
class Layout:
    delimiter: str
    # Lines above the first row of samples.
    skip: int
    columns: list[Column]
    # None if the rows are samples and are not numbered.
    time_column: int | None
    # A row's time in seconds is `start` and `step` for each unit in the time column.
    step: Decimal
    start: Decimal = Decimal(0)
    samplerate: float | None = None
    # What had to be guessed, for the user to see.
    assumption: str = ""


def find_layout(lines: list[str], hints: Hints) -> Layout:
    filled = [line for line in lines if line.strip(' \t,;"') and not is_comment(line)]
    delimiter = find_delimiter(filled[-30:])
    rows = [(n, cells) for n, line in enumerate(lines) if any(cells := split(line, delimiter))]
    left, first = find_samples([cells for _, cells in rows])
    samples = [cells for n, cells in rows[first:] if not is_comment(lines[n])]
    samples = [row for row in samples if time_of(cell_at(row, left)) is not None]
    settings = "\n".join(lines[: rows[first][0]])
    stated_names = STATED_NAMES.search(settings)
    names = [name.strip() for name in stated_names[1].split(",")] if stated_names else []
    is_untitled = all(is_comment(lines[n]) for n, _ in rows[:first])
    if is_untitled and samples[0] == names and len(samples) > 1:
        # sigrok's channels are often named by digits, which makes their titles look like samples.
        samples, first = samples[1:], first + 1

    width = max(n for row in samples for n, cell in enumerate(row) if cell) + 1
    titles, units, damaged = find_titles(rows[:first], width)
    if left == 3 and samples[0][0].lower() == "record length":
        source = next((row[1] for row in samples if row[0].lower() == "source"), "CH1")
        titles, units = ["", "", "", "time", source], ["", "", "", "s", "v"]
    if any(DECODER_TITLE.fullmatch(title) for title in titles):
        raise UnusableError("it is a table of decoded data with no levels; export the raw channels")

    layout = Layout(delimiter, damaged or rows[first][0], [], None, Decimal(1))
    headings = [heading(cell_at(titles, n), cell_at(units, n)) for n in range(width)]
    taken = find_time(layout, headings, samples, left, (settings, titles, units), hints)
    places = [n for n in range(left, width) if n not in taken]
    is_logic_file = "logic acquisition" in settings.lower()
    is_uneven = layout.time_column is not None and has_uneven_times(samples, layout.time_column)
    for position, n in enumerate(places):
        bare, unit = headings[n]
        title = cell_at(titles, n) or f"Column {n + 1}"
        if len(names) >= len(places) and (bare.lower() in ("", "logic") or unit_of(bare) in VOLTS):
            title = bare = names[position]
        cells = [cell for row in samples if (cell := cell_at(row, n))]
        column = Column(n, title, bare or title)
        if classify(column, cells, unit, is_logic_file):
            column.holds = is_uneven and len(set(cells)) <= 2
            layout.columns.append(column)
    if not layout.columns:
        raise UnusableError("it has no column of levels or volts; export the raw channels")
    return layout


def has_uneven_times(samples: list[list[str]], column: int) -> bool:
    times = [time for row in samples if (time := time_of(cell_at(row, column))) is not None]
    steps = [other - one for one, other in pairwise(times) if other > one]
    return bool(steps) and max(steps) > 4 * min(steps)


def cell_at(row: list[str], index: int) -> str:
    return row[index] if index < len(row) else ""


def find_samples(rows: list[list[str]]) -> tuple[int, int]:
    """Return the column and the row at which the samples begin."""

    def first_number(row: list[str]) -> int | None:
        if len(row) > 4 and row[0].lower() == "record length" and numeral(row[3]):
            return 3
        place = next(n for n, cell in enumerate(row) if cell)
        return place if time_of(row[place]) is not None else None

    places = [first_number(row) for row in rows]
    sizes = [sum(map(bool, row)) for row, at in zip(rows, places, strict=True) if at is not None]
    is_wide = sum(size > 1 for size in sizes) * 2 > len(sizes)
    for n, (row, left) in enumerate(zip(rows, places, strict=True)):
        if left is None or (is_wide and not any(row[left + 1 :])):
            continue
        following = [later for later in rows[n + 1 : n + 4] if not is_comment(later[0])]
        if not following or time_of(cell_at(following[0], left)) is not None:
            return left, n
    raise UnusableError(
        "it has no rows of plain numbers, so it is no capture; "
        "export the raw channels from the instrument as CSV or VCD"
    )


def find_time(
    layout: Layout,
    headings: list[tuple[str, str]],
    samples: list[list[str]],
    left: int,
    header: tuple[str, list[str], list[str]],
    hints: Hints,
) -> set[int]:
    """Fill in the layout's time axis, and return the columns that hold no signal."""
    settings, titles, units = header
    is_numbered = INDEX_TITLE.fullmatch(headings[left][0]) or headings[left][1] == "sequence"
    numbering = {left} if is_numbered else set()
    timed = [
        n
        for n, (bare, unit) in enumerate(headings)
        if n not in numbering
        and (unit in SECONDS or TIME_TITLE.fullmatch(bare))
        and (n == left + len(numbering) or len(bare) > 1)
    ]
    firsts = [time_of(cell_at(row, left)) or Decimal(0) for row in samples]
    rises = len(firsts) > 2 and all(one <= other for one, other in pairwise(firsts))
    if not timed and not numbering and rises and len(set(firsts)) > 2:
        timed = [left]
    layout.time_column = timed[0] if timed else min(numbering, default=None)

    rate = STATED_RATE.search(settings)
    rate_text = rate[1].strip(",").replace(",", ".") if rate else None
    with suppress(ValueError):
        layout.samplerate = parse_rate(rate_text or "")
    if timed and (step := time_unit(layout, headings[timed[0]], samples, settings, hints)):
        layout.step = step
        return numbering | {timed[0]}

    named = dict(zip(map(str.lower, titles), units, strict=False))
    stated_step = STATED_STEP.search(settings)
    interval = named.get("increment") or (stated_step[1].strip(",") if stated_step else "")
    try:
        layout.step = Decimal(repr(parse_time(interval.lower().replace(",", "."))))
        layout.samplerate = float(1 / layout.step)
    except (ValueError, ArithmeticError):
        layout.samplerate = stated_rate(rate_text, hints)
        layout.step = 1 / Decimal(layout.samplerate)
    layout.start = time_of(named.get("start", "")) or Decimal(0)
    return numbering | set(timed[:1])


def time_unit(
    layout: Layout, title: tuple[str, str], samples: list[list[str]], settings: str, hints: Hints
) -> Decimal | None:
    """Seconds in one unit of the time column, or None if it counts samples."""
    assert layout.time_column is not None
    cells = [cell_at(row, layout.time_column) for row in samples]
    if "libsigrok " in settings and layout.samplerate:
        return sigrok_unit(cells, layout, title[1])
    refuse_thousands(title[0], cells, layout.delimiter)
    if unit := SECONDS.get(title[1] or unit_of(title[0])):
        return unit
    is_whole = len(cells) > 2 and all(cell.lstrip("-").isdigit() for cell in cells)
    if not is_whole and (not title[1] or not numeral(cells[0])):
        if not TIME_TITLE.fullmatch(title[0]):
            layout.assumption = (
                "its first column has no unit, and is taken as time in seconds; "
                "for another unit, give it a title such as 'Time (us)'"
            )
        return Decimal(1)
    if not hints.samplerate:
        raise UnusableError(
            f"its column {quote(title[0])} has no known unit of time; put one in the title, "
            "as in 'Time (us)', or give its counts per second with --samplerate"
        )
    return 1 / Decimal(hints.samplerate)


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


def sigrok_unit(cells: list[str], layout: Layout, unit: str) -> Decimal | None:
    """libsigrok 0.5 adds up a period cut to whole units, and begins one period late."""
    rate = Decimal(layout.samplerate or 1)
    scale = SECONDS.get(unit) or next(
        (SECONDS[name] for name in ("s", "ms", "us", "ns") if rate * SECONDS[name] <= 1),
        SECONDS["ps"],
    )
    period = int(1 / (rate * scale))
    if period and time_of(cells[0]) == period:
        layout.start = -1 / rate
        return 1 / (rate * period)
    return scale


def classify(column: Column, cells: list[str], unit: str, is_logic_file: bool) -> bool:
    """Fill in what a column holds, and return whether that is a signal at all."""
    values = [value for cell in cells if (value := value_of(cell)) is not None]
    known = {value for value in values if value == value}
    if not known or len(values) * 2 < len(cells):
        return False
    marks = {mark for cell in cells if numeral(cell) for mark in re.findall(r"([.,])[^.,]*$", cell)}
    if len(marks) > 1:
        raise UnusableError(
            f"its column {quote(column.name)} mixes decimal points and commas; "
            "save it without separators for thousands"
        )
    if unit in VOLTS:
        column.volts = VOLTS[unit]
    elif any(HEX.fullmatch(cell) for cell in cells) or (is_logic_file and known - {0, 1}):
        column.is_bus = True
    elif known - {0, 1}:
        column.volts = 1.0
    return True
