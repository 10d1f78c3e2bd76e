"""Turn what a driver does to one GPIO into the level of its line.

set V        an output goes to V. On an input, V waits for the `out` that follows.
             If the driver writes both levels to an input, it has forgotten the `out`.
out          the pin is driven: at V if `set V` came just before, else low, as by open drain
in           the pin is released, and a pull-up raises the line
get V        while the driver leaves the line high, this shows whether the chip holds it low

A trace has no event for its start. If the first low is as short as a bit, the line was high before
it. A longer one may have begun earlier, so the capture begins inside it.
"""

from collections import deque

from ..base import LATEST_TICK, NO_DATA, NOT_AN_OUTPUT, RELEASED, SUSPENDED, Reads
from .events import Action

# Reads wait until their frame asks for them. Those that no frame asks for are dropped in the end.
MOST_READS = 50_000


class GpioLine:
    def __init__(self, longest_bit: int) -> None:
        self._longest_bit = longest_bit
        # The first fall, until it is known how long that low lasts.
        self._first_fall: int | None = None
        # The tick of the last change, or the first one after a loss.
        self._earliest = -LATEST_TICK
        # The changes that have not been taken yet.
        self.ticks: list[int] = []
        self.levels: list[int] = []
        self._level: bool | None = None
        self._rise = 0
        self._is_input = False
        self._last_action: int = Action.FAILED
        # Each with the rise that it follows.
        self._reads = deque[tuple[int, Reads]](maxlen=MOST_READS)

    def add(self, tick: int, action: int) -> None:
        last, self._last_action = self._last_action, action
        if action <= Action.SET_HIGH:
            if not self._is_input:
                self._change(tick, action)
            elif last <= Action.SET_HIGH and last != action and self._level is not None:
                self._put(tick, NOT_AN_OUTPUT)
                self._level = None
        elif action <= Action.GET_HIGH:
            self._add_read(tick, action - Action.GET_LOW)
        elif action != Action.FAILED:
            self._is_input = action == Action.INPUT
            self._change(tick, RELEASED if self._is_input else int(last == Action.SET_HIGH))
            if self._level and not self._is_input and (reads := self._open_reads()):
                self._reads[-1] = self._rise, reads._replace(driven_at=tick)

    def suspend(self, tick: int) -> None:
        """A chip that is shut down stays so. Any other may lose its supply, or its pin's level."""
        if self._level:
            self._put(tick, SUSPENDED)
            self._put(tick + 1, 1)

    def lose_events(self, tick: int) -> None:
        self.pass_time(tick + self._longest_bit)
        if self._earliest == -LATEST_TICK:
            # What comes before a signal's first level would be no gap.
            self._put(tick - 1, 1)
        self._put(tick, NO_DATA)
        self._earliest += 1
        self._level, self._is_input, self._last_action = None, False, Action.LOST

    def pass_time(self, now: int) -> None:
        if self._first_fall is not None and now - self._first_fall >= self._longest_bit:
            self._put(self._first_fall, 0)
            self._first_fall = None

    def reads_after(self, rise: int) -> Reads | None:
        """Rises must be asked for in time order."""
        while self._reads and self._reads[0][0] < rise:
            self._reads.popleft()
        return self._reads[0][1] if self._reads and self._reads[0][0] == rise else None

    def _change(self, tick: int, level: int) -> None:
        if bool(level) == self._level:
            return
        if self._first_fall is not None:
            if tick - self._first_fall < self._longest_bit:
                self._put(self._first_fall - 1, 1)
            self.pass_time(tick + self._longest_bit)
        if self._level is None and not level:
            self._first_fall = tick
        else:
            self._put(tick, level)
        self._level, self._rise = bool(level), tick

    def _put(self, tick: int, level: int) -> None:
        self._earliest = max(tick, self._earliest)
        self.ticks.append(self._earliest)
        self.levels.append(level)

    def _add_read(self, tick: int, level: int) -> None:
        if not self._level:
            return
        if not self._reads or self._reads[-1][0] != self._rise:
            self._reads.append((self._rise, Reads(level, tick, bool(level))))
        elif reads := self._open_reads():
            self._reads[-1] = self._rise, Reads(0, reads.tick if level else tick, bool(level))

    def _open_reads(self) -> Reads | None:
        """Those since the last rise, while a read can still show the end of an ACK.

        Once the driver drives the pin, it reads only its own level.
        """
        rise, reads = self._reads[-1] if self._reads else (None, None)
        is_open = reads and rise == self._rise and not (reads.has_seen_high or reads.driven_at)
        return reads if is_open else None
