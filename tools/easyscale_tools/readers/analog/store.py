"""Keep parsed traces in a temporary file, so that memory stays flat and text is parsed once."""

from collections.abc import Iterator
from typing import IO

import numpy as np

from ..base import Floats, Samples, Ticks
from .levels import OFF_SCALE


class SampleStore:
    """Several traces on one time axis, a block at a time."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        # Where each block begins, and its count of samples.
        self._blocks: list[tuple[int, int]] = []

    def write(self, ticks: Ticks, traces: list[Floats]) -> None:
        self._blocks.append((self._file.tell(), len(ticks)))
        self._file.write(np.ascontiguousarray(ticks).data)
        for volts in traces:
            self._file.write(np.clip(volts, -OFF_SCALE, OFF_SCALE).astype(np.float32).data)

    def read(self, trace: int) -> Iterator[Samples]:
        for position, count in self._blocks:
            self._file.seek(position)
            ticks = np.frombuffer(self._file.read(8 * count), np.int64)
            self._file.seek(position + (8 + 4 * trace) * count)
            yield ticks, np.frombuffer(self._file.read(4 * count), np.float32)
