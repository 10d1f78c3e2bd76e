"""A scope's own file as a capture."""

import importlib.util
import json
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import UnusableError
from ...recorder import Recorder
from ..analog.capture import AnalogCapture
from ..analog.traces import Traces
from ..base import (
    LATEST_TICK,
    PICOSECONDS,
    Chunk,
    Hints,
    Samples,
    Signal,
    changes_in,
    interleave,
)
from ..child import running
from ..extras import how_to_install
from ..source import BLOCK, Source
from ..unread import NO_VOLTS, ONE_RECORD, PROBE_THE_PIN
from .marks import record_labels

UNPACKER = Path(__file__).with_name("unpack.py")
# RigolWFM holds a whole file, and makes 64-bit times and volts of each byte in it.
LEAST_MEMORY, MEMORY_PER_BYTE = 512 << 20, 48
LEAST_SECONDS, SECONDS_PER_BYTE = 8, 2e-6
INSTALL = f"{how_to_install('scope')}, or save the trace as CSV"
INEXACT = (
    "the volts in this scope's own file cannot be read exactly, so its levels are not judged; "
    "to have them judged, save the trace as CSV"
)


class Channel(NamedTuple):
    name: str
    is_analog: bool
    # In seconds.
    start: float
    step: float
    has_exact_volts: bool


def is_installed() -> bool:
    return importlib.util.find_spec("RigolWFM") is not None


def open_scope(source: Source, hints: Hints, name: str | None) -> "ScopeCapture | None":
    """`name` is the format's, if its mark is known. Return None if it is no scope's file."""
    if not is_installed():
        if name:
            raise UnusableError(f"it is a {name} file, which needs the extra 'scope': {INSTALL}")
        return None
    # With no ending to its name, the file is told by its content.
    path = source.temporary_folder() / "capture"
    original = source.seekable()
    labels = record_labels(original)
    if len(set(labels)) < len(labels):
        raise UnusableError(f"it is from segmented memory, and has several records; {ONE_RECORD}")
    original.seek(0)
    with path.open("wb") as copy:
        shutil.copyfileobj(original, copy)
    channels, no_volts = unpack(path)
    if no_volts and not channels:
        raise UnusableError(f"it has no channel in volts; {PROBE_THE_PIN}")
    if channels:
        if hints.limits and not all(channel.has_exact_volts for channel in channels):
            source.notice(INEXACT)
            hints = replace(hints, limits=None)
        capture = ScopeCapture(path.parent, channels, hints)
        # RigolWFM skips a Keysight's other inputs silently.
        others = [label for label in labels if name == "Keysight .bin" and not label.isdigit()]
        capture.left_out = dict.fromkeys(others, "only channels are read")
        capture.left_out |= dict.fromkeys(no_volts, NO_VOLTS)
        return capture
    if name:
        raise UnusableError(
            f"it begins like a {name} file, but is damaged or from a model that is not known; "
            "save the trace as CSV"
        )
    return None


def unpack(path: Path) -> tuple[list[Channel], list[str]]:
    size = path.stat().st_size
    memory, seconds = (
        LEAST_MEMORY + MEMORY_PER_BYTE * size,
        int(LEAST_SECONDS + SECONDS_PER_BYTE * size),
    )
    with running(UNPACKER, str(path), memory=memory, seconds=seconds) as child:
        child.communicate()
    if child.returncode:
        return [], []
    listed, no_volts = json.loads(path.with_name("channels.json").read_text())
    channels = [Channel(*fields) for fields in listed]
    for number, (_, _, start, step, _) in enumerate(channels):
        count = path.with_name(f"{number}.f32").stat().st_size // 4
        if not (
            step * PICOSECONDS >= 1 and (abs(start) + step * count) * PICOSECONDS < LATEST_TICK / 2
        ):
            return [], []
    return channels, no_volts


class ScopeCapture(AnalogCapture):
    def __init__(self, folder: Path, channels: list[Channel], hints: Hints) -> None:
        self._folder = folder
        self._channels = channels
        self._start = min(channel.start for channel in channels)
        signals = [Signal(channel.name, number) for number, channel in enumerate(channels)]
        recorder = Recorder(samplerate=1 / channels[0].step)
        super().__init__(PICOSECONDS, recorder, round(self._start * PICOSECONDS), signals)
        self.traces = Traces(hints, self.rate)

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        streams = [
            self.traces.chunks(n, signal.key, partial(self.samples, signal))
            if self._channel(signal).is_analog
            else self._logic_chunks(n, signal)
            for n, signal in enumerate(signals)
        ]
        return interleave(streams)

    def samples(self, signal: Signal) -> Iterator[Samples]:
        _, _, start, step, _ = self._channel(signal)
        done = 0
        with (self._folder / f"{signal.key}.f32").open("rb") as file:
            while block := file.read(BLOCK // 4 * 4):
                values = np.frombuffer(block, np.float32)
                seconds = (
                    start
                    - self._start
                    + step * np.arange(done, done + len(values), dtype=np.float64)
                )
                yield np.rint(seconds * PICOSECONDS).astype(np.int64), values
                done += len(values)

    def _channel(self, signal: Signal) -> Channel:
        assert isinstance(signal.key, int)
        return self._channels[signal.key]

    def _logic_chunks(self, index: int, signal: Signal) -> Iterator[Chunk]:
        for ticks, values in self.samples(signal):
            levels = (values > 0).view(np.uint8)
            moved = changes_in(levels)
            yield Chunk(int(ticks[-1]), {index: (ticks[moved], levels[moved])})
