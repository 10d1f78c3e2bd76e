"""A kernel's trace, or the firmware's own log, as a capture. Each GPIO line is a signal."""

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
# In seconds. A trace's last levels hold, for long enough to be a shutdown on either pin.
HOLD = 25e-3
NO_EVENTS = (
    f"it is a kernel's trace with no GPIO events; run `echo 1 > {TRACING}/events/gpio/enable` or "
    "`trace-cmd record -e gpio` before the driver sends. A driver that writes the GPIO's registers "
    "itself leaves no events"
)
OVERWRITTEN = (
    "the kernel has overwritten events up to after its last GPIO event, so any of them may be "
    "lost; record only the GPIO events, or raise `buffer_size_kb`"
)
EMPTY_LOG = "it is a pin log with no entries; call pin_log() after each access to the pin"


class KernelCapture(Capture):
    """The lines are known only at the end, so the events wait in a temporary file."""

    def __init__(self, source: Source) -> None:
        source.stop_recording()
        self._store, reader = source.temporary(), EventReader(source)
        self._lines: dict[Hashable, GpioLine] = {}
        self._numbers: set[int] = set()
        self._first: int | None = None
        # Of a log: its counter's rate, and whether its last line has come.
        self._log_rate, self._is_complete = 0, False
        self._last, has_loss, problem = 0, False, NO_EVENTS
        for part in reader.read():
            if part is Loss.UP_TO_HERE:
                problem = OVERWRITTEN if self._numbers else problem
                self._store.seek(0)
                self._store.truncate()
                self._first, self._numbers = None, set()
            if isinstance(part, Loss):
                has_loss = True
            elif len(part):
                self._keep(part, has_loss, reader.decimals)
                has_loss = False
        if self._first is None or not self._numbers:
            raise UnusableError(EMPTY_LOG if self._log_rate else problem)
        self._keep_loss(self._last + 1, not self._is_complete if self._log_rate else has_loss)
        signals = [Signal(f"gpio{n}", n, (str(n),)) for n in sorted(self._numbers)]
        recorder = Recorder("trace", shows_acks=False)
        if self._log_rate:
            signals, recorder = (
                [Signal("ctrl", 0)],
                Recorder("log", self._log_rate, shows_acks=False),
            )
        super().__init__(10.0**reader.decimals, recorder, self._first, signals)

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        lines = self._lines = {one.key: GpioLine(round(LONGEST_BIT * self.rate)) for one in signals}
        last, (ctrl, *others) = 0, (lines[signal.key] for signal in signals)
        for events in self._stored_events():
            for tick, number, action in events.tolist():
                if number in lines:
                    lines[number].add(tick, action)
                elif action == Action.SUSPEND:
                    ctrl.suspend(tick)
                elif action == Action.LOST:
                    for line in lines.values():
                        line.lose_events(tick)
                    # A PWM pin is seldom written. It counts as high until its level is known.
                    for line in others:
                        line.add(tick + 1, Action.SET_HIGH)
            last = int(events["tick"][-1])
            yield Chunk(last - round(LAG * self.rate), changes_of(signals, lines, last))
        end = last + round(HOLD * self.rate)
        yield Chunk(last if self._is_complete else end, changes_of(signals, lines, end))

    def reads_after(self, signal: Signal, rise: int) -> Reads | None:
        return self._lines[signal.key].reads_after(rise)

    def has_seen_high(self, signal: Signal, rise: int) -> bool:
        reads = self.reads_after(signal, rise)
        return reads is not None and reads.has_seen_high

    def _keep(self, events: GpioEvents, follows_loss: bool, decimals: int) -> None:
        ticks = np.maximum.accumulate(np.maximum(events["tick"], self._last))
        if np.any(ticks - events["tick"] > MOST_DISORDER * 10**decimals):
            raise UnusableError("its time runs backwards; save one trace to a file")
        if self._first is None:
            # This leaves room for a gap before the first event.
            self._first, self._last = int(ticks[0]), int(ticks[0]) - 4
        self._keep_loss(self._last + 1, follows_loss)
        events["tick"], self._last = ticks - self._first, int(ticks[-1])
        numbers, actions = events["line"], events["action"]
        self._log_rate = int(
            numbers.max(initial=self._log_rate, where=actions == Action.LOG_BEGINS)
        )
        self._is_complete = bool(actions[-1] == Action.LOG_ENDS)
        numbers[actions >= Action.LOST] = -1
        self._store.write(events.tobytes())
        self._numbers.update(np.unique(numbers[numbers >= 0]).tolist())
        if len(self._numbers) > MOST_LINES:
            raise UnusableError(f"it has over {MOST_LINES:,} GPIO lines, so it is damaged")

    def _keep_loss(self, tick: int, has_loss: bool) -> None:
        if has_loss and self._first is not None:
            self._store.write(np.array([(tick - self._first, -1, Action.LOST)], ROW).tobytes())

    def _stored_events(self) -> Iterator[GpioEvents]:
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
