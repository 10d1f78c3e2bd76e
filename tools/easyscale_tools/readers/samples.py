"""Evenly spaced samples that a program already holds: a NumPy array, or bytes."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import UnusableError
from ..recorder import Recorder
from .analog.capture import AnalogCapture
from .analog.traces import Traces
from .base import LATEST_TICK, PICOSECONDS, Chunk, Hints, Samples, Signal, changes_in

SAMPLES_AT_ONCE = 1 << 17


class SampleCapture(AnalogCapture):
    """Integers are levels, and floats are volts."""

    def __init__(self, values: NDArray[Any], samplerate: float, hints: Hints) -> None:
        if not len(values):
            raise UnusableError("it has no samples")
        if values.dtype.kind not in "biuf":
            raise UnusableError(f"its type is {values.dtype}; pass integers or floats")
        self._values, self._is_analog = values, values.dtype.kind == "f"
        # A trace crosses its threshold between two samples, so it needs finer ticks.
        rate = max(PICOSECONDS, samplerate) if self._is_analog else samplerate
        self._step = rate / samplerate
        if len(values) * self._step > LATEST_TICK / 2:
            raise UnusableError("it lasts over 50 days; check the sample rate")
        super().__init__(rate, Recorder(samplerate=samplerate), signals=[Signal("line", 0)])
        self.traces = Traces(hints, rate)

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        if self._is_analog:
            return self.traces.chunks(0, 0, partial(self.samples, signals[0]))
        return self._logic_chunks()

    def samples(self, signal: Signal) -> Iterator[Samples]:
        for at in range(0, len(self._values), SAMPLES_AT_ONCE):
            volts = self._values[at : at + SAMPLES_AT_ONCE].astype(np.float64)
            yield np.rint(np.arange(at, at + len(volts)) * self._step).astype(np.int64), volts

    def _logic_chunks(self) -> Iterator[Chunk]:
        high = self._values.max()
        for at in range(0, len(self._values), SAMPLES_AT_ONCE):
            values = self._values[at : at + SAMPLES_AT_ONCE]
            if high < 0 or np.any((values != 0) & (values != high)):
                raise UnusableError(
                    "its integers are not 0 and one higher level; "
                    "pass one bit, as in samples >> 3 & 1, or volts as floats"
                )
            levels = (values != 0).view(np.uint8)
            moved = changes_in(levels)
            yield Chunk(at + len(levels), {0: (at + moved, levels[moved])})
