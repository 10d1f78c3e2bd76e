"""A CSV file as a capture."""

import re
from collections.abc import Hashable, Iterator, Sequence
from functools import partial

import numpy as np

from ...errors import UnusableError, quote
from ..analog.levels import Histogram
from ..analog.store import SampleStore
from ..analog.traces import Traces
from ..base import (
    PICOSECONDS,
    Capture,
    Chunk,
    Floats,
    Hints,
    Levels,
    Samples,
    Signal,
    Ticks,
    changes_in,
    interleave,
)
from ..grid import MOST_TIMES, samplerate_of
from ..source import Source, decode_text
from .layout import Column, find_layout
from .rows import RowReader, whole_lines

# How much is looked at to learn the layout. A pipe is not waited on for as long.
HEAD_LINES = 2000
PIPE_HEAD_LINES = 100
HEAD_BYTES = 1 << 20
WIDEST_BUS = 32
# Rigol packs eight digital channels into a column of this name.
CHANNEL_RANGE = re.compile(r"D([0-9]{1,2})-D([0-9]{1,2})", re.IGNORECASE)


class TableCapture(Capture):
    def __init__(self, source: Source, hints: Hints) -> None:
        self._source = source
        self._threshold = hints.threshold
        self._stored: dict[Hashable, tuple[SampleStore, int]] = {}
        self._layout = layout = find_layout(first_lines(source), hints)
        if layout.assumption:
            source.notice(layout.assumption)
        self._columns = {column.index: column for column in layout.columns}
        super().__init__(PICOSECONDS, layout.samplerate)
        self.traces = self._traces = Traces(hints, self.rate)
        self.signals = [signal for column in layout.columns for signal in signals_of(column)]
        self.needs_two_passes = any(column.volts for column in layout.columns)

        reader = RowReader(source, layout, [layout.columns[0].index])
        times = np.empty(0, np.int64)
        for rows in reader.read():
            times = np.append(times, rows.ticks[:MOST_TIMES])
            if len(times) >= (PIPE_HEAD_LINES // 2 if source.is_pipe else MOST_TIMES):
                break
        if not reader.has_dates:
            first = layout.start + (reader.first_time or 0) * layout.step
            if abs(first) > 1e12:
                raise UnusableError("its first time is impossible; export the capture again")
            self.origin = round(first * PICOSECONDS)
        self.samplerate = self.samplerate or samplerate_of(times, self.origin)

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        logic = {n: signal for n, signal in enumerate(signals) if not self._column(signal).volts}
        self._store([signal for n, signal in enumerate(signals) if n not in logic])
        streams = [
            self._traces.chunks(n, signal.key, partial(self.samples, signal))
            for n, signal in enumerate(signals)
            if n not in logic
        ]
        return interleave([*streams, self._logic_chunks(logic)] if logic else streams)

    def samples(self, signal: Signal) -> Iterator[Samples]:
        store, place = self._stored[signal.key]
        return store.read(place)

    def _column(self, signal: Signal) -> Column:
        return self._columns[int(str(signal.key))]

    def _store(self, signals: list[Signal]) -> None:
        """A trace is read twice, first for its levels, and text is too slow to parse twice."""
        columns = [self._column(signal) for signal in signals if signal.key not in self._stored]
        if not columns:
            return
        store, histograms = SampleStore(self._source.temporary()), [Histogram() for _ in columns]
        for rows in RowReader(self._source, self._layout, [c.index for c in columns]).read():
            traces = [
                values * (column.volts or 1)
                for column, values in zip(columns, rows.values, strict=True)
            ]
            store.write(rows.ticks, traces)
            for histogram, volts in zip(histograms, traces, strict=True):
                histogram.add(volts)
        for place, (column, histogram) in enumerate(zip(columns, histograms, strict=True)):
            self._stored[column.index] = store, place
            self._traces.learn(column.index, histogram, column.holds)

    def _logic_chunks(self, signals: dict[int, Signal]) -> Iterator[Chunk]:
        columns = [self._column(signal) for signal in signals.values()]
        for rows in RowReader(self._source, self._layout, [c.index for c in columns]).read():
            changes = {
                n: self._levels(column, signal.bit, rows.ticks, values)
                for (n, signal), column, values in zip(
                    signals.items(), columns, rows.values, strict=True
                )
            }
            yield Chunk(int(rows.ticks[-1]), changes)

    def _levels(
        self, column: Column, bit: int, ticks: Ticks, values: Floats
    ) -> tuple[Ticks, Levels]:
        is_known = np.isfinite(values)
        ticks, values = ticks[is_known], values[is_known]
        if column.is_bus:
            levels = (np.clip(values, 0, 2**53).astype(np.int64) >> bit & 1).astype(np.uint8)
        else:
            is_odd = (values != 0) & (values != 1)
            if is_odd.any() and self._threshold is None:
                raise UnusableError(
                    f"its column {quote(column.name)} begins with logic levels and later has "
                    f"{values[is_odd][0]:g}; if these are volts, give --threshold"
                )
            levels = np.where(is_odd, values > (self._threshold or 0), values).astype(np.uint8)
        moved = changes_in(levels)
        return ticks[moved], levels[moved]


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
    # Owon calls its column CH1_Voltage, with either of two spellings.
    channel = re.sub(r"(?i)_.oltage$", "", column.short_name)
    indexes = range(WIDEST_BUS) if column.is_bus else None
    return [Signal(column.name, column.index, (column.short_name, channel), indexes)]
