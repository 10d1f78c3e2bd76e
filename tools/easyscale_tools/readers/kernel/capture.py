"""A kernel's trace as a capture. Each GPIO line is a signal."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from ...errors import UnusableError
from ...recorder import Recorder
from ..base import Capture, Chunk, Levels, Reads, Signal, Ticks
from ..source import Source
from .events import ROW, TRACING, Action, EventReader, GpioEvents, Loss
from .line import GpioLine

ROWS_AT_ONCE = 1 << 14
MOST_LINES = 10_000
# In seconds. Events of two processors can be out of order by a little.
MOST_DISORDER = 1e-3
# In seconds. The edges are handed on this late, so that the reads after a frame are known by then.
LAG = 3e-3
LONGEST_BIT = 1e-3
# In seconds. The last levels hold, for long enough to be a shutdown on either pin.
HOLD = 25e-3


class KernelCapture(Capture):
    """The lines are known only at the end, so the events wait in a temporary file."""

    def __init__(self, source: Source) -> None:
        source.stop_recording()
        self._store, reader = source.temporary(), EventReader(source)
        self._lines: dict[Hashable, GpioLine] = {}
        self._numbers: set[int] = set()
        self._first: int | None = None
        self._last, has_loss = 0, False
        for part in reader.read():
            if part is Loss.UP_TO_HERE:
                self._store.seek(0)
                self._store.truncate()
                self._first = None
            if isinstance(part, Loss):
                has_loss = True
            elif len(part):
                self._keep(part, has_loss, reader.decimals)
                has_loss = False
        if self._first is None:
            raise UnusableError(
                f"it is a kernel's trace with no GPIO events; run `echo 1 > {TRACING}/events/gpio/"
                "enable` or `trace-cmd record -e gpio` before the driver sends. A driver that "
                "writes the GPIO's registers itself leaves no events"
            )
        self._keep_loss(self._last + 1, has_loss)
        signals = [
            Signal(f"gpio{number}", number, (str(number),)) for number in sorted(self._numbers)
        ]
        rate = 10.0**reader.decimals
        super().__init__(rate, Recorder("trace", rate, shows_acks=False), self._first, signals)

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        lines = self._lines = {one.key: GpioLine(round(LONGEST_BIT * self.rate)) for one in signals}
        last, others = 0, [lines[signal.key] for signal in signals[1:]]
        for rows in self._stored_rows():
            for tick, number, action in rows.tolist():
                if number in lines:
                    lines[number].add(tick, action)
                elif action == Action.LOST:
                    for line in lines.values():
                        line.lose_events(tick)
                    # A PWM pin is seldom written. It counts as high until its level is known.
                    for line in others:
                        line.add(tick + 1, Action.SET_HIGH)
            last = int(rows["tick"][-1])
            yield Chunk(last - round(LAG * self.rate), changes_of(signals, lines, last))
        end = last + round(HOLD * self.rate)
        yield Chunk(end, changes_of(signals, lines, end))

    def reads_after(self, signal: Signal, rise: int) -> Reads | None:
        return self._lines[signal.key].reads_after(rise)

    def _keep(self, rows: GpioEvents, follows_loss: bool, decimals: int) -> None:
        ticks = np.maximum.accumulate(np.maximum(rows["tick"], self._last))
        if np.any(ticks - rows["tick"] > MOST_DISORDER * 10**decimals):
            raise UnusableError("its time runs backwards; save one trace to a file")
        if self._first is None:
            # This leaves room for a gap before the first event.
            self._first, self._last = int(ticks[0]), int(ticks[0]) - 4
        self._keep_loss(self._last + 1, follows_loss)
        rows["tick"], self._last = ticks - self._first, int(ticks[-1])
        self._store.write(rows.tobytes())
        self._numbers.update(np.unique(rows["line"]).tolist())
        if len(self._numbers) > MOST_LINES:
            raise UnusableError(f"it has over {MOST_LINES:,} GPIO lines, so it is damaged")

    def _keep_loss(self, tick: int, has_loss: bool) -> None:
        if has_loss and self._first is not None:
            self._store.write(np.array([(tick - self._first, -1, Action.LOST)], ROW).tobytes())

    def _stored_rows(self) -> Iterator[GpioEvents]:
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
    signals: Sequence[Signal], lines: dict[Hashable, GpioLine], now: int
) -> dict[int, tuple[Ticks, Levels]]:
    own = [lines[signal.key] for signal in signals]
    for line in own:
        line.pass_time(now)
    changes = {
        index: (np.array(line.ticks, np.int64), np.array(line.levels, np.uint8))
        for index, line in enumerate(own)
        if line.ticks
    }
    for line in own:
        line.ticks, line.levels = [], []
    return changes
