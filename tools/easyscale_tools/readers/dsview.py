"""DSView's .dsl files of a logic analyzer."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..errors import UnusableError
from .archive import Archive, ini_section, is_count, numbered_keys
from .base import LATEST_TICK, Capture, Chunk, Hints, Signal, changes_in, interleave, stated_rate

# Bytes unpacked at a time; each becomes eight samples.
PIECE = 1 << 16


class DsviewCapture(Capture):
    def __init__(self, archive: Archive, hints: Hints) -> None:
        settings = ini_section(archive.text("header"), "header")
        self._archive = archive
        signals = [
            Signal(name, f"L-{number}/")
            for number, name in numbered_keys(settings, "probe")
            if f"L-{number}/0" in archive.names
        ]
        if settings.get("device mode", "0") != "0" or not signals:
            raise UnusableError("it holds no logic channel that can be read; in DSView, export CSV")
        # A save between two cursors has fewer samples than this, and is not cut short.
        total = settings.get("total samples", "")
        self._total = int(total) if is_count(total) else LATEST_TICK
        super().__init__(stated_rate(settings.get("samplerate"), hints), signals=signals)

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        return interleave([self._channel(n, str(signal.key)) for n, signal in enumerate(signals)])

    def _channel(self, index: int, prefix: str) -> Iterator[Chunk]:
        done = 0
        for block in self._archive.records(self._archive.numbered(prefix, 0), 1):
            packed = np.frombuffer(block, np.uint8)
            for offset in range(0, len(packed), PIECE):
                samples = np.unpackbits(packed[offset : offset + PIECE], bitorder="little")
                samples = samples[: self._total - done]
                moved = changes_in(samples)
                yield Chunk(done + len(samples), {index: (moved + done, samples[moved])})
                done += len(samples)
                if done == self._total:
                    return
