"""Stream a CSV file's rows as arrays of times and values."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ...errors import UnusableError, quote
from ..base import LATEST_TICK, PICOSECONDS, Floats, Ticks
from ..source import LONGEST_ITEM, Blocks, Source
from .cells import SECONDS, cell_at, has_unit, numeral, split, time_of, value_of
from .head import Head
from .numbers import parse_columns
from .time_axis import TimeAxis
from .titles import is_comment

# From this many seconds on, a float is too coarse to tell picoseconds apart.
LONGEST_FLOAT_TIME = 4000


class Rows(NamedTuple):
    """Picoseconds since the file's first row, and the values of the chosen columns."""

    ticks: Ticks
    values: list[Floats]


def whole_lines(blocks: Blocks) -> Blocks:
    """Blocks that end with a line end, but for the last. Every line end becomes a line feed."""
    rest = b""
    for block in blocks:
        text = rest + block
        # A carriage return may be half of a line end.
        whole = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
        rest = text[whole:]
        if len(rest) > LONGEST_ITEM:
            raise UnusableError("a row in it is over the limit of 16 MiB")
        if whole:
            yield with_line_feeds(text[:whole])
    if rest := rest.rstrip(b"\0\x1a").replace(b"\r", b"\n"):
        yield rest


def with_line_feeds(text: bytes) -> bytes:
    if b"\r" not in text:
        return text
    data = np.frombuffer(text, np.uint8)
    is_return = data == ord("\r")
    if not is_return[-1] and np.all(data[1:][is_return[:-1]] == ord("\n")):
        return bytes(data[~is_return])
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def count_lines(block: bytes) -> int:
    """Several times faster than bytes.count."""
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def without_padding(block: bytes, delimiter: str) -> bytes:
    """Take out quotes, and the spaces that only line columns up."""
    if delimiter == " ":
        block = b"".join(b" ".join(line.split()) + b"\n" for line in block.splitlines())
    return block.replace(b'"', b"") if b'"' in block else block


class RowReader:
    """NumPy reads a block of plain numbers; any other block is read cell by cell.

    A cell that is no value does not stop the other columns. `problems` has the first of each.
    """

    def __init__(
        self, source: Source, head: Head, axis: TimeAxis, bases: list[tuple[int, int]]
    ) -> None:
        """`bases` has each column that is wanted, and the base of its numbers."""
        self._source = source
        self._head = head
        self._axis = axis
        self.problems: dict[int, str] = {}
        self._columns, self._bases = [column for column, _ in bases], dict(bases)
        self._picoseconds = axis.step * PICOSECONDS
        self._line = 0
        self._count = 0
        self._latest = 0
        self._last_cells: list[str] = []
        self._is_plain = False
        # A line that is no row is a footer, unless rows follow it.
        self._stray: str | None = None
        self.first_time: Decimal | None = None
        self.has_dates = False

    def read(self) -> Iterator[Rows]:
        # Each block has a fixed cost, and rows with a time are long, so few fit into one.
        scale = 1 if self._axis.column is None else 2
        for block in whole_lines(self._source.blocks(scale)):
            skip = self._head.skip - self._line
            if skip > 0:
                *skipped, block = block.split(b"\n", skip)
                self._line += len(skipped)
            for piece in self._pieces(block):
                rows = self._read_plain(piece) if self._is_plain else None
                if rows is None:
                    rows = self._read_cells(piece)
                self._line += count_lines(piece)
                if len(rows.ticks):
                    self._count += len(rows.ticks)
                    self._latest = int(rows.ticks[-1])
                    yield rows
        if self._stray:
            self._source.notice(f"{self._stray}, so it and the lines after it are left out")

    def _pieces(self, block: bytes) -> list[bytes]:
        """The first row goes by itself, since it decides how the others are read."""
        first = block.find(b"\n") + 1 if self.first_time is None else 0
        return [piece for piece in (block[:first], block[first:]) if piece]

    def _read_plain(self, block: bytes) -> Rows | None:
        delimiter, timed = self._head.delimiter, self._axis.column
        if self._stray or not block.endswith(b"\n") or set(self._bases.values()) - {10}:
            return None
        wanted = self._columns if timed is None else [timed, *self._columns]
        last_line = block[block.rfind(b"\n", 0, -1) + 1 :]
        last_cells = split(last_line.decode(errors="replace"), delimiter)
        # Without its quotes, a cell that holds a delimiter would be two.
        if any(delimiter in cell for cell in last_cells):
            return None
        values = parse_columns(without_padding(block, delimiter), delimiter, wanted)
        if not values:
            return None
        times = (
            np.arange(len(values[0]), dtype=np.float64) + self._count
            if timed is None
            else values.pop(0)
        )
        ticks = np.rint((times - float(self.first_time or 0)) * float(self._picoseconds))
        if not self._latest <= ticks[0] <= ticks[-1] <= LATEST_TICK or np.any(
            ticks[1:] < ticks[:-1]
        ):
            return None
        self._last_cells = last_cells
        return Rows(ticks.astype(np.int64), values)

    def _read_cells(self, block: bytes) -> Rows:
        ticks: list[int] = []
        values: list[list[float]] = []
        lines = block.decode(errors="replace").split("\n")
        for offset, line in enumerate(lines):
            cells = split(line, self._head.delimiter)
            if not any(cells) or is_comment(line):
                continue
            # Only a last line without its line end comes here.
            if offset == len(lines) - 1 and self._looks_cut(cells):
                self._source.cut_short()
                break
            number = self._line + offset + 1
            tick = self._tick(cells, number, len(ticks))
            if tick is None:
                continue
            is_backwards = tick < (ticks[-1] if ticks else self._latest)
            if is_backwards and not tick:
                raise UnusableError(
                    f"it holds several runs, since its time starts again in line {number}; "
                    "export one run, or one step of the simulation"
                )
            if self._stray:
                raise UnusableError(f"{self._stray}; fix or remove that line")
            if is_backwards:
                raise UnusableError(
                    f"its time runs backwards in line {number}; sort the rows by rising time"
                )
            ticks.append(tick)
            values.append([self._value(cells, n, number) for n in self._columns])
            self._last_cells = cells
        table = np.array(values, np.float64).reshape(len(ticks), len(self._columns))
        return Rows(np.array(ticks, np.int64), list(table.T))

    def _looks_cut(self, cells: list[str]) -> bool:
        whole = self._last_cells
        if time_of(cells[0] or "0") is None and not numeral(cells[0] + "0"):
            return False
        if whole[-1:] == [""] and len(cells) < len(whole):
            whole = whole[:-1]
        if len(cells) != len(whole):
            return len(cells) < len(whole)
        has_lost_exponent = "e" in whole[-1].lower() and numeral(whole[-1]) is not None
        if has_lost_exponent and len(cells[-1].lstrip("+-")) < len(whole[-1].lstrip("+-")):
            return True
        return value_of(cells[-1]) is None and value_of(whole[-1]) is not None

    def _tick(self, cells: list[str], number: int, done: int) -> int | None:
        column = self._axis.column
        cell = cell_at(cells, self._head.left if column is None else column)
        if column is None:
            time = None if value_of(cell) is None else Decimal(self._count + done)
        else:
            time = time_of(cell)
        if time is None:
            self._stray = self._stray or f"line {number} has {quote(cell)} in place of a number"
            return None
        if self.first_time is None:
            self.first_time, self.has_dates = (
                time,
                column is not None and not (numeral(cell) or has_unit(cell, SECONDS)),
            )
            self._is_plain = abs(time * self._axis.step) < LONGEST_FLOAT_TIME
        tick = (time - self.first_time) * self._picoseconds
        if abs(tick) > LATEST_TICK or abs(time) > 1e30:
            raise UnusableError(f"the time {quote(cell)} in line {number} is over 100 days away")
        return round(tick)

    def _value(self, cells: list[str], column: int, number: int) -> float:
        cell = cell_at(cells, column)
        value = value_of(cell, self._bases[column])
        if value is None:
            problem = (
                f"line {number} has {quote(cell)} in place of a level; fix or remove that line"
            )
            if value_of(cell, 16) is not None:
                problem += ". If the column is hexadecimal, end its title with [Hex]"
            self.problems.setdefault(column, problem)
        return np.nan if value is None else value
