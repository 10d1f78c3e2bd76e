"""A CSV file as a capture."""

from collections.abc import Hashable, Iterator, Sequence
from functools import partial

import numpy as np

from easyscale.units import format_quantity

from ...errors import UnusableError, quote
from ...recorder import Recorder
from ..analog.capture import AnalogCapture
from ..analog.store import JITTER, SampleStore
from ..analog.traces import Traces
from ..base import (
    NO_DATA,
    PICOSECONDS,
    RELEASED,
    Chunk,
    Floats,
    Hints,
    Levels,
    Samples,
    Signal,
    Ticks,
    changes_in,
    interleave,
    only_where,
)
from ..source import Source
from .cells import MISSING, UNDRIVEN
from .columns import CHANNEL_RANGE, Column, find_columns, with_values
from .head import read_head
from .rows import RowReader, Rows, whole_lines
from .time_axis import find_time_axis

# How much is looked at to learn the layout. A pipe is not waited on for as long.
HEAD_LINES = 2000
PIPE_HEAD_LINES = 100
HEAD_BYTES = 1 << 20
WIDEST_BUS = 32


class CsvCapture(AnalogCapture):
    def __init__(self, source: Source, hints: Hints) -> None:
        self._source = source
        self._threshold = hints.threshold
        self._stored: dict[Hashable, tuple[SampleStore, int]] = {}
        self._head = read_head(first_lines(source))
        self._axis = axis = find_time_axis(self._head, hints)
        columns, left_out = find_columns(self._head, axis, hints.threshold is not None)
        # On a live pipe, the line may stay idle for hours.
        columns = columns if source.is_pipe else self._settled(columns)
        if axis.assumption:
            source.notice(axis.assumption)
        self._columns: dict[Hashable, Column] = {column.index: column for column in columns}
        super().__init__(PICOSECONDS)
        self.traces = Traces(hints, self.rate)
        self.signals = [signal for column in columns for signal in signals_of(column)]
        self.left_out, self.searches_buses = left_out, True
        self.needs_two_passes = any(column.volts for column in columns)
        self.problems.update({column.index: column.problem for column in columns if column.problem})

        reader = self._reader(columns[:1])
        enough, first_rows = PIPE_HEAD_LINES // 2 if source.is_pipe else HEAD_LINES, []
        for rows in reader.read():
            first_rows.append(rows)
            if sum(len(rows.ticks) for rows in first_rows) >= enough:
                break
        if not reader.has_dates:
            first = axis.start + (reader.first_time or 0) * axis.step
            if abs(first) > 1e12:
                raise UnusableError("its first time is impossible; export the capture again")
            self.offset = round(first * PICOSECONDS)
        self.recorder = Recorder(samplerate=axis.samplerate or rate_of_rows(first_rows))

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        for column in (self._columns[signal.key] for signal in signals):
            if column.is_guess and not column.volts:
                self._source.notice(
                    f"its column {quote(column.name)} has whole numbers and no unit, so they are "
                    "read as pins, and not judged. For volts, end its title with (V). For an ADC's "
                    "counts, give --threshold"
                )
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

    def _settled(self, columns: list[Column]) -> list[Column]:
        """Read on while a column's first rows have not shown what it holds.

        Once one column has shown both logic levels, those that are flat at one are taken as logic.
        """
        latest = {column.index: column for column in columns}

        def unsettled() -> list[Column]:
            has_logic = any(
                not (one.volts or one.is_bus or one.first_values) for one in latest.values()
            )
            return [
                c for c in latest.values() if c.first_values and not (has_logic and c.high == 1)
            ]

        asked = unsettled()
        for rows in self._reader(asked).read() if asked else ():
            for index, values in zip((one.index for one in asked), rows.values, strict=True):
                if (column := latest[index]).first_values:
                    is_new = (values > UNDRIVEN) & ~np.isin(values, list(column.first_values))
                    seen = {*column.first_values, *values[is_new].tolist()}
                    latest[index] = with_values(column, seen, self._threshold is not None)
            if not unsettled():
                break
        return list(latest.values())

    def _reader(self, columns: list[Column]) -> RowReader:
        bases = [(column.index, column.base) for column in columns]
        return RowReader(self._source, self._head, self._axis, bases)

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
            self.recorder = Recorder(samplerate=self.rate / step)
            self._source.notice(
                "its times are rounded, so they are rebuilt from the row numbers: "
                f"a sample every {format_quantity(step / self.rate, 's', 4)}"
            )

    def _logic_chunks(self, signals: dict[int, Signal]) -> Iterator[Chunk]:
        columns = list({one.key: self._columns[one.key] for one in signals.values()}.values())
        for rows in self._rows(columns):
            moves: dict[Hashable, tuple[Ticks, Floats]] = {}
            for column, values in zip(columns, rows.values, strict=True):
                is_known = ~np.isnan(values)
                ticks, values = only_where(is_known, rows.ticks), only_where(is_known, values)
                moved = changes_in(values)
                moves[column.index] = ticks[moved], values[moved]
            yield Chunk(
                int(rows.ticks[-1]),
                {
                    n: (moves[one.key][0], self._levels(one, moves[one.key][1]))
                    for n, one in signals.items()
                },
            )

    def _levels(self, signal: Signal, values: Floats) -> Levels:
        column = self._columns[signal.key]
        whole = np.clip(values, 0, 2**53).astype(np.int64)
        is_odd = values != whole if column.is_bus else (values != 0) & (values != column.high)
        if (odd := values[is_odd & (values > UNDRIVEN)]).size and (
            column.is_bus or self._threshold is None
        ):
            problem = (
                f"its column {quote(column.name)} begins with logic levels and later has "
                f"{odd[0]:g}; if these are volts, give --threshold"
            )
            self.problems.setdefault(column.index, problem)
        if column.is_bus:
            levels = whole >> signal.bit & 1
        else:
            levels = np.where(is_odd, values > (self._threshold or 0), values == column.high)
        return np.select(
            [values == MISSING, values == UNDRIVEN], [NO_DATA, RELEASED], levels
        ).astype(np.uint8)


def rate_of_rows(blocks: list[Rows]) -> float | None:
    """The sample rate, if there is a row for each sample and not only for each change."""
    if not blocks:
        return None
    steps = np.diff(np.concatenate([rows.ticks for rows in blocks]))
    steps, values = steps[steps > 0], np.concatenate([rows.values[0] for rows in blocks])
    # Scopes print their times from 32-bit floats, so the steps jitter.
    is_even = len(steps) >= 2 and np.all(np.abs(steps - steps.mean()) <= JITTER * steps.mean())
    # The changes of PWM at a duty of 50 % are evenly spaced too.
    is_list_of_changes = len(np.unique(values)) == 2 and np.all(np.diff(values[:-1]))
    return PICOSECONDS / float(steps.mean()) if is_even and not is_list_of_changes else None


def in_volts(values: Floats, scale: float) -> Floats:
    if values.min(initial=0) <= UNDRIVEN:
        values = np.where(values <= UNDRIVEN, np.nan, values)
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
    return b"\n".join(lines).decode(errors="replace").split("\n")


def signals_of(column: Column) -> list[Signal]:
    if column.is_bus and (span := CHANNEL_RANGE.fullmatch(column.name)):
        # The channel that is named last has the lowest digit.
        first, last = int(span[1]), int(span[2])
        step = 1 if first >= last else -1
        numbers = range(last, first + step, step)[:WIDEST_BUS]
        return [Signal(f"D{number}", column.index, bit=bit) for bit, number in enumerate(numbers)]
    indexes = range(WIDEST_BUS) if column.is_bus else None
    return [Signal(column.name, column.index, column.other_names, indexes)]
