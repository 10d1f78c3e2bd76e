"""Keep parsed traces in a temporary file, so that memory stays flat and text is parsed once."""

from collections.abc import Iterator
from typing import IO

import numpy as np

from ..base import Floats, Samples, Ticks
from .levels import OFF_SCALE

# Times that are printed from 32-bit floats jitter by this share of a step, and are left alone.
JITTER = 0.3
# The distinct times at each end of a block that show how coarsely times are printed.
TELLING_TIMES = 20


class SampleStore:
    """Several traces on one time axis, a block at a time."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        # Where each block begins in the file, the number of its first sample, and its count.
        self._blocks: list[tuple[int, int, int]] = []
        self._count = 0
        self._least_step, self._most_step = np.inf, 0.0
        # The tick of sample 0 and the ticks from one to the next, once the axis is rebuilt.
        self._even: tuple[float, float] | None = None

    def write(self, ticks: Ticks, traces: list[Floats]) -> None:
        self._blocks.append((self._file.tell(), self._count, len(ticks)))
        self._count += len(ticks)
        steps = np.diff(ticks)
        if len(steps):
            self._least_step = min(self._least_step, int(steps.min()))
            self._most_step = max(self._most_step, int(steps.max()))
        self._file.write(np.ascontiguousarray(ticks).data)
        for volts in traces:
            self._file.write(np.clip(volts, -OFF_SCALE, OFF_SCALE).astype(np.float32).data)

    def read(self, trace: int) -> Iterator[Samples]:
        for block in self._blocks:
            position, first, count = block
            if self._even:
                numbers = np.arange(first, first + count, dtype=np.float64)
                ticks = np.rint(self._even[0] + self._even[1] * numbers).astype(np.int64)
            else:
                ticks = self._printed(block)
            self._file.seek(position + (8 + 4 * trace) * count)
            yield ticks, np.frombuffer(self._file.read(4 * count), np.float32)

    def rebuild_axis(self, offset: int) -> float | None:
        """If the samples are even and only their times were rounded, return the true step."""
        if self._count < 100 or self._most_step <= (1 + JITTER) * self._least_step:
            return None
        start, step = self._fit_line()
        if step < 1:
            return None
        least, most = np.inf, -np.inf
        for block in self._blocks:
            errors = self._printed(block) - (
                start + step * np.arange(block[1], block[1] + block[2])
            )
            least, most = min(least, errors.min()), max(most, errors.max())
        if most - least > 1.02 * self._rounding(offset) + 2 * JITTER * step:
            return None
        self._even = start, step
        return step

    def _printed(self, block: tuple[int, int, int]) -> Ticks:
        self._file.seek(block[0])
        return np.frombuffer(self._file.read(8 * block[2]), np.int64)

    def _fit_line(self) -> tuple[float, float]:
        """Least squares, in which the roundings cancel out."""
        count, total, moment = self._count, 0.0, 0.0
        for block in self._blocks:
            ticks = self._printed(block).astype(np.float64)
            total += float(ticks.sum())
            moment += float((ticks * (np.arange(block[2]) + (block[1] - (count - 1) / 2))).sum())
        step = moment / (count * (count**2 - 1) / 12)
        return total / count - step * (count - 1) / 2, step

    def _rounding(self, offset: int) -> int:
        """The last digit's worth in ticks, at whichever end of the file it is larger."""
        first = np.unique(np.concatenate([self._printed(b) for b in self._blocks[:3]]))
        last = np.unique(np.concatenate([self._printed(b) for b in self._blocks[-3:]]))
        ends = first[:TELLING_TIMES].tolist(), last[-TELLING_TIMES:].tolist()
        powers: Iterator[int] = (10**power for power in range(12, -1, -1))
        return next(
            p for p in powers if any(all((t + offset) % p == 0 for t in end) for end in ends)
        )
