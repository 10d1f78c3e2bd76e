"""sigrok's .sr files, versions 1 and 2."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ..errors import UnusableError, quote
from ..recorder import Recorder
from .analog.capture import AnalogCapture
from .analog.traces import Traces
from .archive import Archive, ini_section, is_count, numbered_keys
from .base import (
    Chunk,
    Hints,
    Levels,
    Samples,
    Signal,
    Ticks,
    changes_in,
    interleave,
    stated_rate,
)

WIDEST_SAMPLE = 1024
# An analog edge lies between two samples.
ANALOG_TICKS_PER_SAMPLE = 100


class SigrokCapture(AnalogCapture):
    def __init__(self, archive: Archive, hints: Hints) -> None:
        version = archive.text("version").strip() if "version" in archive.names else "2"
        if version not in ("1", "2"):
            raise UnusableError(
                f"it is a sigrok file of version {quote(version)}; export it as VCD"
            )
        settings = ini_section(archive.text("metadata"), "device 1")
        samplerate = stated_rate(settings.get("samplerate"), hints)
        probes, analogs = numbered_keys(settings, "probe"), numbered_keys(settings, "analog")
        self._archive = archive
        self._scale = ANALOG_TICKS_PER_SAMPLE if analogs else 1
        super().__init__(samplerate * self._scale, Recorder(samplerate=samplerate))
        self.traces = Traces(hints, self.rate)

        stem = settings.get("capturefile", "logic-1")
        self._logic = [stem] if stem in archive.names else archive.numbered(f"{stem}-", 1)
        if probes and self._logic:
            size = settings.get("unitsize", "")
            if not is_count(size) or not 1 <= int(size) <= WIDEST_SAMPLE:
                raise UnusableError(f"its unitsize {quote(size)} is not 1 to {WIDEST_SAMPLE}")
            self._unit = int(size)
            self.signals += [
                Signal(name, ("logic", (number - 1) // 8), bit=(number - 1) % 8)
                for number, name in probes
                if 1 <= number <= 8 * self._unit
            ]
        self.signals += [
            Signal(name, ("analog", n)) for n, name in analogs if f"analog-1-{n}-1" in archive.names
        ]
        if not self.signals:
            raise UnusableError("it holds no samples; save the capture again")

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        lanes: dict[int, list[tuple[int, int]]] = {}
        streams = []
        for index, signal in enumerate(signals):
            match signal.key:
                case ("logic", int(lane)):
                    lanes.setdefault(lane, []).append((index, signal.bit))
                case _:
                    streams.append(
                        self.traces.chunks(index, signal.key, partial(self.samples, signal))
                    )
        return interleave([*streams, self._logic_chunks(lanes)] if lanes else streams)

    def _logic_chunks(self, lanes: dict[int, list[tuple[int, int]]]) -> Iterator[Chunk]:
        done = 0
        for block in self._archive.records(self._logic, self._unit):
            changes: dict[int, tuple[Ticks, Levels]] = {}
            for lane, wanted in lanes.items():
                samples = np.frombuffer(block, np.uint8)[lane :: self._unit]
                moved = changes_in(samples)
                ticks, values = (moved + done) * self._scale, samples[moved]
                changes.update(
                    {index: (ticks, (values >> bit & 1).view(np.uint8)) for index, bit in wanted}
                )
            done += len(block) // self._unit
            yield Chunk(done * self._scale, changes)

    def samples(self, signal: Signal) -> Iterator[Samples]:
        assert isinstance(signal.key, tuple)
        done = 0
        for block in self._archive.records(
            self._archive.numbered(f"analog-1-{signal.key[1]}-", 1), 4
        ):
            with np.errstate(invalid="ignore"):
                volts = np.frombuffer(block, "<f4").astype(np.float64)
            yield np.arange(done, done + len(volts), dtype=np.int64) * self._scale, volts
            done += len(volts)
