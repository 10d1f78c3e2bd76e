"""Stream a CSV file's rows as arrays of times and values."""

import io
import warnings
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ...errors import UnusableError, quote
from ..base import LATEST_TICK, PICOSECONDS, Floats, Ticks
from ..source import LONGEST_ITEM, Blocks, Source, decode_text
from .cells import numeral, split, time_of, value_of
from .layout import Layout, cell_at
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
            yield text[:whole].replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if rest := rest.rstrip(b"\0\x1a").replace(b"\r", b"\n"):
        yield rest


class RowReader:
    """NumPy reads a block of plain numbers; any other block is read cell by cell."""

    def __init__(self, source: Source, layout: Layout, columns: list[int]) -> None:
        self._source = source
        self._layout = layout
        self._columns = columns
        self._picoseconds = layout.step * PICOSECONDS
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
        for block in whole_lines(self._source.blocks()):
            skip = self._layout.skip - self._line
            if skip > 0:
                *skipped, block = block.split(b"\n", skip)
                self._line += len(skipped)
            for piece in self._pieces(block):
                rows = self._read_plain(piece) if self._is_plain else None
                if rows is None:
                    rows = self._read_cells(piece)
                self._line += piece.count(b"\n")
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
        layout = self._layout
        if self._stray or not block.endswith(b"\n"):
            return None
        timed = [] if layout.time_column is None else [layout.time_column]
        text = block if layout.delimiter == "," else block.replace(b",", b".")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                table = np.loadtxt(
                    io.BytesIO(text),
                    delimiter=None if layout.delimiter == " " else layout.delimiter,
                    usecols=timed + self._columns,
                    comments=None,
                    quotechar='"',
                    ndmin=2,
                    encoding="latin-1",
                )
        except ValueError:
            return None
        if not np.all(np.abs(table) < 1e100):
            return None
        times = table[:, 0] if timed else np.arange(len(table)) + self._count
        ticks = np.rint((times - float(self.first_time or 0)) * float(self._picoseconds))
        if np.any(ticks > LATEST_TICK) or np.any(np.diff(ticks, prepend=self._latest) < 0):
            return None
        last_line = block[block.rfind(b"\n", 0, -1) + 1 :]
        self._last_cells = split(decode_text(last_line), layout.delimiter)
        return Rows(ticks.astype(np.int64), list(table.T[len(timed) :]))

    def _read_cells(self, block: bytes) -> Rows:
        ticks: list[int] = []
        values: list[list[float]] = []
        lines = decode_text(block).split("\n")
        for offset, line in enumerate(lines):
            cells = split(line, self._layout.delimiter)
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
            if tick < (ticks[-1] if ticks else self._latest):
                raise UnusableError(
                    f"its time runs backwards in line {number}; sort the rows by rising time"
                )
            ticks.append(tick)
            values.append([self._value(cell_at(cells, n), number) for n in self._columns])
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
        column = self._layout.time_column
        cell = cell_at(cells, self._layout.columns[0].index if column is None else column)
        if column is None:
            time = None if value_of(cell) is None else Decimal(self._count + done)
        else:
            time = time_of(cell)
        if time is None:
            self._stray = self._stray or f"line {number} has {quote(cell)} in place of a number"
            return None
        if self._stray:
            raise UnusableError(f"{self._stray}; mend or remove that line")
        if self.first_time is None:
            self.first_time, self.has_dates = time, column is not None and not numeral(cell)
            self._is_plain = abs(time * self._layout.step) < LONGEST_FLOAT_TIME
        tick = (time - self.first_time) * self._picoseconds
        if abs(tick) > LATEST_TICK or abs(time) > 1e30:
            raise UnusableError(f"the time {quote(cell)} in line {number} is over 100 days away")
        return round(tick)

    def _value(self, cell: str, number: int) -> float:
        value = value_of(cell)
        if value is None:
            raise UnusableError(
                f"line {number} has {quote(cell)} in place of a level; mend or remove that line"
            )
        return value
