"""The titles of a CSV file's columns, and the units that they name."""

import re
from typing import NamedTuple
from unicodedata import normalize

from .cells import SECONDS, VOLTS, numeral, unit_of

TIME_TITLE = re.compile(r"(time ?(stamp|s)?|t|x|x-axis|zeit|temps|tiempo|时间)", re.IGNORECASE)
INDEX_TITLE = re.compile(r"#|index|no\.?|sample( ?number|num)?|samples|sequence", re.IGNORECASE)
DECODER_TITLE = re.compile(
    r"analyzer name|packet id|start_time|decoded.*|(parity|framing) error", re.IGNORECASE
)
DECODED_TABLE = "it is a table of decoded data with no levels; export the raw channels"
WITH_UNIT = re.compile(r"(.*?) ?(?:[(\[]([^()\[\]]*)[)\]]|[_/](s|ms|us|ns|v|mv))", re.IGNORECASE)
TIME_IN_WORDS = re.compile(r"(\w+) (?:in )?(\w+)", re.IGNORECASE)
# A spreadsheet's errors, such as #N/A and #REF!, are damaged cells and no comments.
COMMENT = re.compile(r'\s*"?(#(?!N/A|[A-Z/0]+[!?])|//|; *[A-Za-z])')

# A line's number and its cells.
Row = tuple[int, list[str]]


class Heading(NamedTuple):
    """A column's title as it stands, and the name and the unit in it."""

    text: str
    name: str
    unit: str
    # Whether the instrument shows `name`, and only the file has `text`.
    is_renamed: bool = False


def is_comment(line: str) -> bool:
    return COMMENT.match(line) is not None


def find_titles(above: list[Row], width: int) -> tuple[list[str], list[str], int | None]:
    """Return the titles and the units, which may be empty, and the line of a damaged first row."""
    if above and is_comment((last := above[-1][1])[0]):
        # NumPy and gnuplot write the titles as a comment.
        titles = (
            last[1:] if last[0] == "#" and len(last) > width else [last[0][1:].strip(), *last[1:]]
        )
        if len(titles) == width and is_time(titles[0]):
            return titles, [], None
    rows = [
        (n, row)
        for n, row in above
        if len(row) >= width and (row[0] == "#" or not is_comment(row[0]))
    ]
    if len(rows) > 1:
        (_, titles), (line, last) = rows[-2:]
        units = [unit_of(cell) for cell in last]
        is_filler = [not unit.strip("-") or unit in SECONDS | VOLTS for unit in units[:width]]
        if units[0] == "sequence" or all(is_filler) or (units[0] in SECONDS and is_time(titles[0])):
            return titles, units, None
        if not is_time(last[0]) and any(map(numeral, last[1:])) and is_time(titles[0]):
            return titles, [], line
    return rows[-1][1] if rows else [], [], None


def is_time(title: str) -> bool:
    _, bare, unit, _ = heading(title, "")
    return bool(unit in SECONDS or TIME_TITLE.fullmatch(bare) or INDEX_TITLE.fullmatch(bare))


def heading(title: str, unit: str, pattern: str = "") -> Heading:
    """`pattern` is a dialect's own way to put a name and a unit in a title."""
    if pattern and (parts := re.fullmatch(pattern, title[:200], re.IGNORECASE)):
        return Heading(title, parts[1], unit_of(parts[2]), True)
    return Heading(title, *name_and_unit(title, unit))


def name_and_unit(title: str, unit: str) -> tuple[str, str]:
    """Return the title without its unit, and the unit."""
    parts = WITH_UNIT.fullmatch(normalize("NFKC", title[:200]))
    if parts and (inside := unit_of(parts[2] or parts[3] or "")) in SECONDS | VOLTS:
        return parts[1], inside
    if parts and TIME_TITLE.fullmatch(parts[1]):
        return parts[1], inside
    words = TIME_IN_WORDS.fullmatch(title[:200])
    if words and TIME_TITLE.fullmatch(words[1]) and unit_of(words[2]) in SECONDS:
        return words[1], unit_of(words[2])
    # A title can be a unit by itself, but a channel is more likely named S or MS.
    itself = unit_of(title)
    is_unit = itself in VOLTS or (itself in SECONDS and "second" in itself)
    return title, unit if unit.strip("-") else itself if is_unit else ""
