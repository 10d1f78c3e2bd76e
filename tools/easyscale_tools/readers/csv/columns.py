"""Which of a CSV file's columns are signals, what they are called, and what they hold."""

import re
from dataclasses import dataclass, replace

from ...errors import UnusableError, quote
from .cells import HEX, MISSING, VOLTS, has_unit, numeral, unit_of, value_of
from .head import Head
from .time_axis import TimeAxis
from .titles import Heading

# Titles that say what a column holds, and not which channel it is.
NO_NAMES = {"", "logic", "voltage"}
# How SPICE names the voltage of a node.
NODE_VOLTAGE = re.compile(r"v\(.+\)", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    other_names: tuple[str, ...]
    # Volts in one unit of an analog column; None for logic levels.
    volts: float | None = None
    is_bus: bool = False
    # The one logic level of a column that shows no other at first, and so may yet be volts.
    flat_at: float | None = None
    # Why it cannot be read.
    problem: str = ""


def find_columns(head: Head, axis: TimeAxis) -> list[Column]:
    places = [n for n in range(head.left, len(head.headings)) if n not in axis.used]
    listed = head.names if len(head.names) >= len(places) else [""] * len(places)
    columns = []
    for n, name in zip(places, listed, strict=False):
        cells, title = head.cells(n), head.headings[n]
        if holds_values(cells):
            column = classified(named(n, title, name), cells, title.unit, head.dialect.has_buses)
            columns.append(column)
    if not columns:
        raise UnusableError("it has no column of levels or volts; export the raw channels")
    return columns


def text_columns(head: Head, axis: TimeAxis) -> list[str]:
    """The titles of the columns that hold something other than levels or volts."""
    return [
        title.text or f"Column {n + 1}"
        for n, title in enumerate(head.headings)
        if n >= head.left
        and n not in axis.used
        and head.cells(n)
        and not holds_values(head.cells(n))
    ]


def named(index: int, title: Heading, listed: str) -> Column:
    """A channel has the name that the instrument shows, and answers to its title as well."""
    text = title.text or f"Column {index + 1}"
    is_nameless = title.name.lower() in NO_NAMES or unit_of(title.name) in VOLTS
    if listed and (is_nameless or title.is_renamed):
        return Column(index, listed, (text,))
    return Column(index, title.name if title.is_renamed else text, (title.name or text, text))


def known_values(cells: list[str]) -> set[float]:
    values = (value_of(cell) for cell in set(cells))
    return {value for value in values if value is not None and value == value and value != MISSING}


def holds_values(cells: list[str]) -> bool:
    readable = sum(value_of(cell) is not None for cell in cells)
    return bool(known_values(cells)) and 2 * readable >= len(cells)


def classified(column: Column, cells: list[str], unit: str, has_buses: bool) -> Column:
    marks = {mark for cell in cells if numeral(cell) for mark in re.findall(r"([.,])[^.,]*$", cell)}
    if len(marks) > 1:
        problem = (
            f"its column {quote(column.name)} mixes decimal points and commas; "
            "save it without separators for thousands"
        )
        column = replace(column, problem=problem)
    values = known_values(cells)
    is_logic = values <= {0, 1}
    if any(has_unit(cell, VOLTS) for cell in cells):
        return replace(column, volts=1.0)
    if unit in VOLTS:
        return replace(column, volts=VOLTS[unit])
    if any(HEX.fullmatch(cell) for cell in cells) or (has_buses and not is_logic):
        return replace(column, is_bus=True)
    if not is_logic or any(map(NODE_VOLTAGE.fullmatch, column.other_names)):
        return replace(column, volts=1.0)
    return replace(column, flat_at=min(values)) if len(values) == 1 else column
