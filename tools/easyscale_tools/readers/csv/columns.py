"""Which of a CSV file's columns are signals, what they are called, and what they hold.

Only volts are volts. A column with no unit holds them only if it has fractions or negative numbers.
Whole numbers are levels: those of one pin if they are 0 and one other number, and else of a bus.
"""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from ...errors import UnusableError, quote
from ..unread import NO_VOLTS, PROBE_THE_PIN
from .cells import HEX, UNDRIVEN, VOLTS, has_unit, numeral, unit_of, value_of
from .head import Head
from .time_axis import TimeAxis
from .titles import DECODED_TABLE, Heading

# Titles that say what a column holds, and not which channel it is.
NO_NAMES = {"", "logic", "voltage"}
# How SPICE names the voltage of a node.
NODE_VOLTAGE = re.compile(r"v\(.+\)", re.IGNORECASE)
OTHER_UNIT = re.compile(
    r"[munpkµμ]?(a|w|hz|ohms?|ω)|amp(ere)?s?|watts?|db[vm]?|°[cf]|degc?|lu?x|%", re.I
)
# Such a unit at the end of a title, a current as SPICE or people name it, or the quantity's name.
OTHER_QUANTITY = re.compile(
    rf".*[(\[/]({OTHER_UNIT.pattern})[)\]]?|.*_[muµμ]a|ch\d[mu]?[aw]"
    r"|i[xdsgbce]?\([a-z].*\)|i_?(led|in|out|bat|load).*|.*(current|temperature).*",
    re.IGNORECASE,
)
UNIT_SETTING = r"vertical units?,([^\n]*)"
HEX_TITLE, BARE_HEX = re.compile(r".*[(\[]hex[)\]]", re.I), re.compile(r"[0-9A-Fa-f]{1,15}")
BINARY = re.compile(r"[01]{4,15}")
# The title of a column that packs the channels from the first number to the second.
CHANNEL_RANGE = re.compile(r"D([0-9]{1,2})-D([0-9]{1,2})", re.IGNORECASE)
# What a protocol decoder may call its bytes.
BYTES_TITLE = re.compile(r"|value|byte|mosi|miso|[rt]xd?", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    other_names: tuple[str, ...]
    # Volts in one unit of an analog column; None for logic levels.
    volts: float | None = None
    is_bus: bool = False
    # The base in which a bus is written, if nothing in its cells says that.
    base: int = 10
    # The number that stands for high in a column of one pin.
    high: float = 1
    # Its numbers in the first rows, if the later rows may show that it holds something else.
    first_values: frozenset[float] = frozenset()
    has_points: bool = False
    # Whether it has whole numbers and no unit, which could also be volts or an ADC's counts.
    is_guess: bool = False
    # Why it cannot be read.
    problem: str = ""


def find_columns(
    head: Head, axis: TimeAxis, has_threshold: bool
) -> tuple[list[Column], dict[str, str]]:
    """Also return the title of each column that is left out, and why it is."""
    places = [n for n in range(head.left, len(head.headings)) if n not in axis.used]
    listed = head.names if len(head.names) >= len(places) else [""] * len(places)
    columns, left_out = [], {}
    for n, name, unit in zip(places, listed, units_of(head, places), strict=False):
        cells, title = head.cells(n), head.headings[n]
        column = named(n, title, name)
        if is_other_quantity(title, unit, cells):
            left_out[column.name] = NO_VOLTS
        elif base := base_of(title, cells):
            columns.append(replace(column, is_bus=True, base=base))
        elif holds_values(cells):
            columns.append(classified(column, cells, unit, head.dialect.has_buses, has_threshold))
        elif cells:
            left_out[title.text or column.name] = "a column of text is not read"
    if not columns:
        for name in (name for name, reason in left_out.items() if reason == NO_VOLTS):
            raise UnusableError(
                f"by its title or unit, {quote(name)} has no volts; {PROBE_THE_PIN}"
            )
        raise UnusableError("it has no column of levels or volts; export the raw channels")
    moving = [column for column in columns if len(column.first_values) != 1]
    if moving and not head.dialect.has_buses and all(holds_bytes(one, head) for one in moving):
        raise UnusableError(f"{DECODED_TABLE}. If these are samples of a trace, give --threshold")
    return columns, left_out


def is_other_quantity(title: Heading, unit: str, cells: list[str]) -> bool:
    """A column of 0 and 1 is a pin, whatever its title is."""
    is_named = OTHER_UNIT.fullmatch(unit) or OTHER_QUANTITY.fullmatch(title.text[:200])
    return bool(is_named) and unit not in VOLTS and known_values(cells) != {0, 1}


def units_of(head: Head, places: list[int]) -> list[str]:
    """Some scopes give the units among their settings, as `V` or as `CH1:V`."""
    stated = (unit_of(cell.rpartition(":")[2]) for cell in head.setting(UNIT_SETTING).split(","))
    units = [unit for unit in stated if unit in VOLTS or OTHER_UNIT.fullmatch(unit)]
    own = [head.headings[n].unit for n in places]
    if len(units) != len(places):
        return own
    return [mine if mine and unit in VOLTS else unit for mine, unit in zip(own, units, strict=True)]


def named(index: int, title: Heading, listed: str) -> Column:
    """A channel has the name that the instrument shows, and answers to its title as well."""
    text = title.text or f"Column {index + 1}"
    is_nameless = title.name.lower() in NO_NAMES or unit_of(title.name) in VOLTS
    if listed and (is_nameless or title.is_renamed):
        return Column(index, listed, (text,))
    return Column(index, title.name if title.is_renamed else text, (title.name or text, text))


def known_values(cells: list[str]) -> set[float]:
    values = (value_of(cell) for cell in set(cells))
    return {value for value in values if value is not None and value > UNDRIVEN}


def holds_values(cells: list[str]) -> bool:
    readable = sum(value_of(cell) is not None for cell in cells)
    return bool(known_values(cells)) and 2 * readable >= len(cells)


def base_of(title: Heading, cells: list[str]) -> int | None:
    """16 or 2 for a bus that is written so with no prefix."""
    if not cells or title.unit in VOLTS or any(map(HEX.fullmatch, cells)):
        return None
    if HEX_TITLE.fullmatch(title.text):
        return 16
    if not all(map(BARE_HEX.fullmatch, cells)):
        return None
    is_padded = len(set(map(len, cells))) == 1 and len(cells[0]) > 1
    # Zeros alone show no base. In base 16 they lose nothing, whichever it is.
    shows_ones = "1" in "".join(cells) or CHANNEL_RANGE.fullmatch(title.text)
    if is_padded and shows_ones and all(map(BINARY.fullmatch, cells)):
        return 2
    if is_padded:
        return 16 if any(cell[0] == "0" or not cell.isdigit() for cell in cells) else None
    has_digits = any(char.isdigit() for cell in cells for char in cell)
    return 16 if has_digits and not all(map(numeral, cells)) else None


def holds_bytes(column: Column, head: Head) -> bool:
    """Few pins of a bus change at once. From one byte to the next, several bits usually do."""
    if not (column.is_bus and BYTES_TITLE.fullmatch(head.headings[column.index].text)):
        return False
    values = [value_of(cell, column.base) for cell in head.cells(column.index)]
    whole = [int(value) for value in values if value is not None and 0 <= value < 2**16]
    flips = [(one ^ other).bit_count() for one, other in pairwise(whole) if one != other]
    return column.base != 2 and 2 * sum(count > 1 for count in flips) > len(flips)


def classified(
    column: Column, cells: list[str], unit: str, has_buses: bool, has_threshold: bool
) -> Column:
    marks = {mark for cell in cells if numeral(cell) for mark in re.findall(r"([.,])[^.,]*$", cell)}
    if len(marks) > 1:
        problem = (
            f"its column {quote(column.name)} mixes decimal points and commas; "
            "save it without separators for thousands"
        )
        column = replace(column, problem=problem)
    values = known_values(cells)
    if any(has_unit(cell, VOLTS) for cell in cells):
        return replace(column, volts=1.0)
    if unit in VOLTS or any(map(NODE_VOLTAGE.fullmatch, column.other_names)):
        return replace(column, volts=VOLTS.get(unit, 1.0))
    if any(HEX.fullmatch(cell) for cell in cells) or (has_buses and not values <= {0, 1}):
        return replace(column, is_bus=True)
    return with_values(replace(column, has_points=bool(marks)), values, has_threshold)


def with_values(column: Column, values: set[float], has_threshold: bool) -> Column:
    """What a column with no unit holds, as far as these values of it show."""
    column = replace(column, first_values=frozenset())
    if values <= {0, 1}:
        return replace(column, first_values=frozenset(values if len(values) == 1 else ()))
    is_whole = all(0 <= value < 2**53 and value % 1 == 0 for value in values)
    if has_threshold or column.has_points or not is_whole:
        return replace(column, volts=1.0)
    if len(values - {0}) == 1:
        return replace(column, high=max(values), first_values=frozenset(values), is_guess=True)
    return replace(column, is_bus=True, is_guess=True)
