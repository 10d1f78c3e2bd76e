"""A CSV file as a capture."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from easyscale.units import format_quantity

from ...errors import UnusableError, quote
from ..analog.capture import AnalogCapture
from ..analog.store import SampleStore
from ..analog.traces import Traces
from ..base import (
    NO_DATA,
    PICOSECONDS,
    Chunk,
    Floats,
    Hints,
    Levels,
    Samples,
    Signal,
    changes_in,
    interleave,
)
from ..grid import MOST_TIMES, samplerate_of
from ..source import Source, decode_text
from .cells import MISSING
from .columns import Column, find_columns, text_columns
from .head import read_head
from .rows import RowReader, Rows, whole_lines
from .time_axis import find_time_axis

# How much is looked at to learn the layout. A pipe is not waited on for as long.
HEAD_LINES = 2000
PIPE_HEAD_LINES = 100
HEAD_BYTES = 1 << 20
WIDEST_BUS = 32
# Rigol packs eight digital channels into a column of this name.
CHANNEL_RANGE = re.compile(r"D([0-9]{1,2})-D([0-9]{1,2})", re.IGNORECASE)


class CsvCapture(AnalogCapture):
    def __init__(self, source: Source, hints: Hints) -> None:
        self._source = source
        self._threshold = hints.threshold
        self._stored: dict[Hashable, tuple[SampleStore, int]] = {}
        self._head = read_head(first_lines(source))
        self._axis = axis = find_time_axis(self._head, hints)
        columns = find_columns(self._head, axis)
        # On a live pipe, the line may stay idle for hours.
        columns = columns if source.is_pipe else self._with_flat_traces(columns)
        if axis.assumption:
            source.notice(axis.assumption)
        self._columns: dict[Hashable, Column] = {column.index: column for column in columns}
        super().__init__(PICOSECONDS, axis.samplerate)
        self.traces = Traces(hints, self.rate)
        self.signals = [signal for column in columns for signal in signals_of(column)]
        self.left_out = dict.fromkeys(
            text_columns(self._head, axis), "a column of text is not read"
        )
        self.needs_two_passes = any(column.volts for column in columns)
        self.problems.update({column.index: column.problem for column in columns if column.problem})

        reader = self._reader(columns[:1])
        times = np.empty(0, np.int64)
        for rows in reader.read():
            times = np.append(times, rows.ticks[:MOST_TIMES])
            if len(times) >= (PIPE_HEAD_LINES // 2 if source.is_pipe else MOST_TIMES):
                break
        if not reader.has_dates:
            first = axis.start + (reader.first_time or 0) * axis.step
            if abs(first) > 1e12:
                raise UnusableError("its first time is impossible; export the capture again")
            self.offset = round(first * PICOSECONDS)
        self.samplerate = self.samplerate or samplerate_of(times, self.offset)

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        logic = {
            n: signal for n, signal in enumerate(signals) if not self._columns[signal.key].volts
        }
        traces = {n: signal for n, signal in enumerate(signals) if n not in logic}
        self._store([self._columns[s.key] for s in traces.values() if s.key not in self._stored])
        streams = [
            self.traces.chunks(n, signal.key, partial(self.samples, signal))
            for n, signal in traces.items()
        ]
        return interleave([*streams, self._logic_chunks(logic)] if logic else streams)

    def samples(self, signal: Signal) -> Iterator[Samples]:
        store, place = self._stored[signal.key]
        return store.read(place)

    def _with_flat_traces(self, columns: list[Column]) -> list[Column]:
        """A column that begins flat is a trace if its first move is to no logic level.

        Once one column has shown both logic levels, the flat ones are taken as logic too.
        """
        flat = [column for column in columns if column.flat_at is not None]
        if not flat or any(not column.volts for column in columns if column not in flat):
            return columns
        traces: set[int] = set()
        for rows in self._reader(flat).read():
            has_logic = False
            for column, values in zip(flat, rows.values, strict=True):
                moved = values[(values != column.flat_at) & (values > MISSING)][:1]
                if not len(moved) or column.index in traces:
                    continue
                if moved[0] in (0, 1):
                    has_logic = True
                else:
                    traces.add(column.index)
            if has_logic or len(traces) == len(flat):
                break
        return [replace(one, volts=1.0) if one.index in traces else one for one in columns]

    def _reader(self, columns: list[Column]) -> RowReader:
        return RowReader(self._source, self._head, self._axis, [column.index for column in columns])

    def _rows(self, columns: list[Column]) -> Iterator[Rows]:
        reader = self._reader(columns)
        for rows in reader.read():
            for index, problem in reader.problems.items():
                self.problems.setdefault(index, problem)
            yield rows

    def _store(self, columns: list[Column]) -> None:
        """A trace is read twice, first for its levels, and text is too slow to parse twice."""
        if not columns:
            return
        store = SampleStore(self._source.temporary())
        blocks = self._rows(columns)
        for rows in one_row_a_time(blocks) if self._head.dialect.has_envelope else blocks:
            traces = [
                in_volts(values, column.volts or 1)
                for column, values in zip(columns, rows.values, strict=True)
            ]
            store.write(rows.ticks, traces)
        self._stored.update({column.index: (store, n) for n, column in enumerate(columns)})
        if step := store.rebuild_axis(self.offset):
            self.samplerate = self.rate / step
            self._source.notice(
                "its times are rounded, so they are rebuilt from the row numbers: "
                f"a sample every {format_quantity(step / self.rate, 's', 4)}"
            )

    def _logic_chunks(self, signals: dict[int, Signal]) -> Iterator[Chunk]:
        columns = [self._columns[signal.key] for signal in signals.values()]
        for rows in self._rows(columns):
            changes = {}
            for (n, signal), column, values in zip(
                signals.items(), columns, rows.values, strict=True
            ):
                is_known = ~np.isnan(values)
                ticks, levels = (
                    rows.ticks[is_known],
                    self._levels(column, signal.bit, values[is_known]),
                )
                moved = changes_in(levels)
                changes[n] = ticks[moved], levels[moved]
            yield Chunk(int(rows.ticks[-1]), changes)

    def _levels(self, column: Column, bit: int, values: Floats) -> Levels:
        is_missing = values == MISSING
        if column.is_bus:
            levels = np.clip(values, 0, 2**53).astype(np.int64) >> bit & 1
        else:
            is_odd = (values != 0) & (values != 1) & ~is_missing
            if is_odd.any() and self._threshold is None:
                problem = (
                    f"its column {quote(column.name)} begins with logic levels and later has "
                    f"{values[is_odd][0]:g}; if these are volts, give --threshold"
                )
                self.problems.setdefault(column.index, problem)
            levels = np.where(is_odd, values > (self._threshold or 0), values == 1)
        return np.where(is_missing, NO_DATA, levels).astype(np.uint8)


def in_volts(values: Floats, scale: float) -> Floats:
    if values.min(initial=0) == MISSING:
        values = np.where(values == MISSING, np.nan, values)
    return values if scale == 1 else values * scale


def one_row_a_time(blocks: Iterator[Rows]) -> Iterator[Rows]:
    """Rows of one time become their mean. A block's last time may go on in the next."""
    held: Rows | None = None
    for rows in blocks:
        if held:
            pairs = zip(held.values, rows.values, strict=True)
            rows = Rows(np.append(held.ticks, rows.ticks), [np.append(*pair) for pair in pairs])
        last = int(rows.ticks.searchsorted(rows.ticks[-1]))
        held = Rows(rows.ticks[last:], [values[last:] for values in rows.values])
        if last:
            yield means(Rows(rows.ticks[:last], [values[:last] for values in rows.values]))
        if len(held.ticks) > 2:
            held = means(held)
    if held:
        yield means(held)


def means(rows: Rows) -> Rows:
    ticks, firsts, counts = np.unique(rows.ticks, return_index=True, return_counts=True)
    return Rows(ticks, [np.add.reduceat(values, firsts) / counts for values in rows.values])


def first_lines(source: Source) -> list[str]:
    lines: list[bytes] = []
    size = 0
    for block in whole_lines(source.blocks()):
        lines += block.removesuffix(b"\n").split(b"\n", HEAD_LINES)[:HEAD_LINES]
        size += len(block)
        if len(lines) >= (PIPE_HEAD_LINES if source.is_pipe else HEAD_LINES) or size > HEAD_BYTES:
            break
    return decode_text(b"\n".join(lines)).split("\n")


def signals_of(column: Column) -> list[Signal]:
    if column.is_bus and (span := CHANNEL_RANGE.fullmatch(column.name)):
        numbers = range(int(span[2]), int(span[1]) + 1)[:WIDEST_BUS]
        return [Signal(f"D{number}", column.index, bit=bit) for bit, number in enumerate(numbers)]
    indexes = range(WIDEST_BUS) if column.is_bus else None
    return [Signal(column.name, column.index, column.other_names, indexes)]
