"""Levels that a program already holds: a list of (time, level), or a vcdvcd signal."""

import math
from collections.abc import Iterator, Sequence, Sized
from itertools import chain, islice
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..errors import UnusableError, quote
from ..recorder import Recorder
from .base import LATEST_TICK, PICOSECONDS, Capture, Chunk, Signal
from .vcd.tokens import HIGH, KINDS, LOW, TIME

CHANGES_AT_ONCE = 1 << 14


class MemoryCapture(Capture):
    """`timescale` is the seconds in a unit of time."""

    def __init__(self, source: Any, timescale: float | None) -> None:
        name, self._end = "line", None
        if hasattr(source, "tv"):
            if timescale is None:
                raise UnusableError('it needs timescale=vcd.timescale["timescale"]')
            if int(source.size) != 1:
                raise UnusableError(f"it is a bus of {source.size} bits; pass a single wire")
            name, self._end, source = source.references[0], source.endtime, source.tv
        changes: Iterator[tuple[Any, Any]] = iter(source)
        first = list(islice(changes, CHANGES_AT_ONCE))
        if not all(isinstance(change, Sized) and len(change) == 2 for change in first):
            raise UnusableError("it is no path, no vcdvcd signal and no list of (time, level)")
        self._changes = chain(first, changes)
        # Whole times count ticks, as in a VCD. Others are exact, but for their rounding to ticks.
        if timescale and all(isinstance(time, Integral) for time, _ in first):
            rate, self._ticks_per_unit = float(f"{1 / timescale:.15g}"), 1.0
            recorder = Recorder()
        else:
            rate, self._ticks_per_unit = PICOSECONDS, float(timescale or 1) * PICOSECONDS
            recorder = Recorder(samplerate=rate)
        if first and type(first[0][1]).__module__.startswith("cocotb"):
            recorder = Recorder("bench", samplerate=math.inf)
        super().__init__(rate, recorder, signals=[Signal(name, 0)])

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        now = -LATEST_TICK
        while piece := list(islice(self._changes, CHANGES_AT_ONCE)):
            ticks = np.array([self._tick(time) for time, _ in piece], np.int64)
            levels = np.array([level_of(value) for _, value in piece], np.uint8)
            if ticks[0] < now or np.any(np.diff(ticks) < 0):
                raise UnusableError("its time runs backwards; sort the changes by time")
            now = int(ticks[-1])
            yield Chunk(now, {0: (ticks, levels)})
        if self._end:
            yield Chunk(max(now, self._tick(self._end)), {})

    def _tick(self, time: Any) -> int:
        ticks = float(time) * self._ticks_per_unit
        if not abs(ticks) < LATEST_TICK / 2:
            raise UnusableError(f"{time} is not a time within 50 days of 0")
        return round(ticks)


def level_of(value: Any) -> int:
    """A simulator's value, such as cocotb's, prints as 0, 1, X or Z."""
    if isinstance(value, Real | np.bool_):
        if value in (0, 1):
            return HIGH if value else LOW
    elif len(text := str(value)) == 1 and text.isascii() and KINDS[ord(text)] < TIME:
        return KINDS[ord(text)]
    raise UnusableError(f"{quote(str(value))} is not a level; use 0, 1, 'x' or 'z'")
