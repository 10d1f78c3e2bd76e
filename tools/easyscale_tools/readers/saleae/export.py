"""The binary export of Saleae's Logic 2: one channel a file, as the times of its edges."""

import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath

import numpy as np

from ...errors import UnusableError
from ...recorder import Recorder
from ..base import LATEST_TICK, NO_DATA, PICOSECONDS, Capture, Chunk, Floats, Hints, Signal, Ticks
from ..source import Source
from .fields import CutShortError, Fields

HOW_TO_EXPORT = "in Logic 2, use File > Export Data with the digital channels, as CSV or Binary"
TIMES_AT_ONCE = 1 << 15


class SaleaeExport(Capture):
    def __init__(self, source: Source, hints: Hints) -> None:
        self._source = source
        stem = PurePath(hints.name).name.partition(".")[0]
        number = re.search(r"digital_(\d+)$", stem, re.IGNORECASE)
        name = f"Channel {number[1]}" if number else stem or "Channel"
        super().__init__(PICOSECONDS, signals=[Signal(name, 0, (stem,))])
        self._has_offset = False
        self._stated_rate: float | None = None
        try:
            first = next(self._read(), None)
        except CutShortError:
            first = None
        if first is None:
            raise UnusableError(f"it ends before its first sample; {HOW_TO_EXPORT}")
        self.recorder = Recorder(samplerate=self._stated_rate)

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        try:
            for chunk in self._read():
                yield Chunk(chunk.now, dict.fromkeys(range(len(signals)), chunk.changes[0]))
        except CutShortError:
            self._source.cut_short()

    def _read(self) -> Iterator[Chunk]:
        fields = Fields(self._source.blocks())
        _, version, kind = fields.unpack("<8sii")
        if kind != 0 or version not in (0, 1):
            what = {1: "an analog export", 100: "a member of a .sal"}.get(kind, "an unknown kind")
            raise UnusableError(f"it is {what} of Saleae file (version {version}); {HOW_TO_EXPORT}")
        latest = 0
        for number in range(fields.unpack("<Q")[0] if version else 1):
            level, *rate, begin, end, count = fields.unpack("<IdddQ" if version else "<IddQ")
            if rate and 1 <= rate[0] <= PICOSECONDS:
                self._stated_rate = rate[0]
            level, times = int(bool(level)), np.array([begin])
            # Two chunks that meet within a sample have no gap between them.
            if number and self._ticks(times, latest)[0] - latest > PICOSECONDS / (
                self._stated_rate or PICOSECONDS
            ):
                yield Chunk(
                    latest, {0: (np.array([latest], np.int64), np.array([NO_DATA], np.uint8))}
                )
            while True:
                wanted = min(count, TIMES_AT_ONCE)
                data = fields.up_to(8 * wanted)
                times = np.append(times, np.frombuffer(data, "<f8", len(data) // 8))
                ticks = self._ticks(times, latest)
                levels = ((np.arange(len(ticks)) + level) & 1).astype(np.uint8)
                count -= wanted
                latest, level, times = int(ticks[-1]), int(levels[-1]), times[-1:]
                is_whole = len(data) == 8 * wanted
                if is_whole and not count and end > times[0]:
                    latest = int(self._ticks(np.array([end]), latest)[0])
                yield Chunk(latest, {0: (ticks, levels)})
                if not is_whole:
                    raise CutShortError
                if not count:
                    break

    def _ticks(self, times: Floats, latest: int) -> Ticks:
        if not np.all(np.abs(times) < LATEST_TICK / PICOSECONDS / 2):
            raise UnusableError(f"it holds an impossible time; {HOW_TO_EXPORT}")
        ticks = np.rint(times * PICOSECONDS).astype(np.int64)
        if not self._has_offset:
            self._has_offset, self.offset = True, int(ticks[0])
        ticks -= self.offset
        if np.any(np.diff(ticks, prepend=latest) < 0):
            raise UnusableError(f"its time runs backwards; {HOW_TO_EXPORT}")
        return ticks
