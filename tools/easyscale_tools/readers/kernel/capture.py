"""A kernel's trace as a capture. Each GPIO line is a signal."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from ...errors import UnusableError
from ..base import Capture, Chunk, Levels, Reads, Signal, Ticks
from ..source import Source
from .events import ROW, EventReader, Rows
from .line import GpioLine

ROWS_AT_ONCE = 1 << 14
MOST_LINES = 10_000
# In seconds. Events of two processors can be out of order by a little.
MOST_DISORDER = 1e-3
# In seconds. The edges are handed on this late, so that the reads after a frame are known by then.
LAG = 3e-3


class KernelCapture(Capture):
    """The lines are known only at the end, so the events wait in a temporary file."""

    def __init__(self, source: Source) -> None:
        source.stop_recording()
        self._store, reader, numbers = source.temporary(), EventReader(source), set[int]()
        self._lines: dict[Hashable, GpioLine] = {}
        first = last = None
        for rows in filter(len, reader.rows()):
            ticks = np.maximum.accumulate(np.maximum(rows["tick"], last or 0))
            if np.any(ticks - rows["tick"] > MOST_DISORDER * 10**reader.decimals):
                raise UnusableError("its time runs backwards; save one trace to a file")
            first, last = int(ticks[0]) if first is None else first, int(ticks[-1])
            rows["tick"] = ticks - first
            self._store.write(rows.tobytes())
            numbers.update(np.unique(rows["line"]).tolist())
            if len(numbers) > MOST_LINES:
                raise UnusableError(f"it has over {MOST_LINES:,} GPIO lines, so it is damaged")
        signals = [Signal(f"gpio{number}", number, (str(number),)) for number in sorted(numbers)]
        rate = 10.0**reader.decimals
        super().__init__(rate, rate, first or 0, signals, origin="trace")

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        lines = self._lines = {signal.key: GpioLine() for signal in signals}
        last = 0
        for rows in self._stored_rows():
            for tick, number, action in rows.tolist():
                if number in lines:
                    lines[number].add(tick, action)
            last = int(rows["tick"][-1])
            yield Chunk(last - round(LAG * self.rate), changes_of(signals, lines))
        yield Chunk(last, {})

    def reads_after(self, signal: Signal, rise: int) -> Reads | None:
        return self._lines[signal.key].reads_after(rise)

    def _stored_rows(self) -> Iterator[Rows]:
        position = 0
        while True:
            # Another pass may have moved the file's position meanwhile.
            self._store.seek(position)
            block = self._store.read(ROWS_AT_ONCE * ROW.itemsize)
            if not block:
                return
            position += len(block)
            yield np.frombuffer(block, ROW)


def changes_of(
    signals: Sequence[Signal], lines: dict[Hashable, GpioLine]
) -> dict[int, tuple[Ticks, Levels]]:
    own = [lines[signal.key] for signal in signals]
    changes = {
        index: (np.array(line.ticks, np.int64), np.array(line.levels, np.uint8))
        for index, line in enumerate(own)
        if line.ticks
    }
    for line in own:
        line.ticks, line.levels = [], []
    return changes
