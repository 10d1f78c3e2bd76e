"""A CSV file's first lines, sorted into settings, titles and samples."""

from dataclasses import dataclass
from itertools import cycle, islice

from ...errors import UnusableError
from .cells import cell_at, find_delimiter, split, time_of
from .dialects import Dialect, dialect_of
from .titles import DECODED_TABLE, DECODER_TITLE, Heading, Row, find_titles, heading, is_comment

# No dialect's mark is further down, or further along a line.
MARKED_LINES, MARKED_LENGTH = 100, 2000


@dataclass(frozen=True)
class Head:
    """Columns count from the start of a line. Those before `left` hold no samples."""

    dialect: Dialect
    delimiter: str
    # The first lines as a dialect's patterns see them.
    text: str
    # Lines above the first row of samples.
    skip: int
    left: int
    samples: list[list[str]]
    headings: list[Heading]
    # The channels' names, where the file lists them apart from the titles.
    names: list[str]

    def cells(self, column: int) -> list[str]:
        return [cell for row in self.samples if (cell := cell_at(row, column))]

    def setting(self, pattern: str) -> str:
        return next(iter(self.dialect.find(pattern, self.text)), "")


def read_head(lines: list[str]) -> Head:
    filled = [line for line in lines if line.strip(' \t,;"') and not is_comment(line)]
    delimiter = find_delimiter(filled[-30:])
    rows = [(n, cells) for n, line in enumerate(lines) if any(cells := split(line, delimiter))]
    text = "\n".join(spelled(lines[n], cells) for n, cells in rows[:MARKED_LINES])
    dialect = dialect_of(text)
    blank = [""] * dialect.first_column
    rows = [(n, blank + rest) for n, cells in rows if any(rest := cells[dialect.first_column :])]
    left, first = find_samples(rows)
    samples = [row for n, row in rows[first:] if is_sample(lines[n], row, left)]
    if not samples:
        raise UnusableError(
            "it has no rows of numbers, so it is text or decoded data, and no capture; "
            "export the raw channels from the instrument as CSV or VCD"
        )

    listed = dialect.find(dialect.names, text)
    names = [name.strip() for found in listed for name in found.split(",") if name.strip()]
    is_untitled = all(is_comment(lines[n]) for n, _ in rows[:first])
    if is_untitled and samples[0] == names and len(samples) > 1:
        # sigrok's channels are often named by digits, which makes their titles look like samples.
        samples, first = samples[1:], first + 1
    width = max(n for row in samples for n, cell in enumerate(row) if cell) + 1
    headings, damaged = headings_of(dialect, rows[:first], width)
    return Head(dialect, delimiter, text, damaged or rows[first][0], left, samples, headings, names)


def spelled(line: str, cells: list[str]) -> str:
    if is_comment(line):
        return line.strip('" ')[:MARKED_LENGTH]
    return ",".join(cell.replace(",", ".") for cell in cells)[:MARKED_LENGTH]


def is_sample(line: str, row: list[str], left: int) -> bool:
    return not is_comment(line) and time_of(cell_at(row, left)) is not None


def headings_of(dialect: Dialect, above: list[Row], width: int) -> tuple[list[Heading], int | None]:
    """Also return the line of a first row of samples that is damaged."""
    offset = dialect.first_column
    if dialect.titles:
        # These titles are not the file's, so only a name and a unit are taken from them.
        fixed = (heading(title, "") for title in islice(cycle(dialect.titles), width - offset))
        named = [Heading(f"Column {n}", one.name, one.unit, True) for n, one in enumerate(fixed, 1)]
        return [heading("", "")] * offset + named, None
    titles, units, damaged = find_titles([(n, row[offset:]) for n, row in above], width - offset)
    if any(DECODER_TITLE.fullmatch(title) for title in titles):
        raise UnusableError(DECODED_TABLE)
    places = range(width - offset)
    found = [heading(cell_at(titles, n), cell_at(units, n), dialect.title) for n in places]
    return [heading("", "")] * offset + found, damaged


def find_samples(rows: list[Row]) -> tuple[int, int]:
    """Return the column and the row at which the samples begin, or the end if there are none."""

    def first_number(row: list[str]) -> int | None:
        place = next(n for n, cell in enumerate(row) if cell)
        return place if time_of(row[place]) is not None else None

    table = [row for _, row in rows]
    places = [first_number(row) for row in table]
    sizes = [sum(map(bool, row)) for row, at in zip(table, places, strict=True) if at is not None]
    is_wide = sum(size > 1 for size in sizes) * 2 > len(sizes)
    for n, (row, left) in enumerate(zip(table, places, strict=True)):
        if left is None or (is_wide and not any(row[left + 1 :])):
            continue
        following = [later for later in table[n + 1 : n + 4] if not is_comment(later[0])]
        if not following or time_of(cell_at(following[0], left)) is not None:
            return left, n
    return 0, len(rows)
