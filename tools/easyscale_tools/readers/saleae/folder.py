"""The folder that Logic 2 exports into: digital.csv, or a digital_N.bin for each channel."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ...errors import UnusableError
from ..analog.capture import AnalogCapture
from ..base import Capture, Chunk, Signal, interleave

CHANNEL_FILE = re.compile(r"digital_([0-9]{1,4})\.bin", re.IGNORECASE)
TABLES = ("digital.csv", "analog.csv")


def exported_files(folder: str) -> tuple[list[str], dict[str, str]]:
    """Return the paths to read, and the files of analog channels that are left out, with why."""
    try:
        names = [entry.name for entry in Path(folder).iterdir()]
    except OSError as error:
        raise UnusableError(f"it cannot be opened: {error.strerror}") from None
    channels = sorted(filter(None, map(CHANNEL_FILE.fullmatch, names)), key=lambda m: int(m[1]))
    chosen = [channel[0] for channel in channels] or [name for name in TABLES if name in names][:1]
    if not chosen:
        raise UnusableError("it is a folder, and no export of Logic 2; name a capture file in it")
    analog = [name for name in sorted(names) if name.startswith("analog") and name not in chosen]
    left_out = dict.fromkeys(analog, "name such a file by itself to read it")
    return [str(Path(folder, name)) for name in chosen], left_out


class ExportFolder(Capture):
    """Binary exports of one channel each. A signal's key is the place of its file."""

    def __init__(self, parts: list[Capture]) -> None:
        if any(
            len(part.signals) != 1 or part.rate != parts[0].rate or isinstance(part, AnalogCapture)
            for part in parts
        ):
            raise UnusableError("its files are not from one export of Logic 2; name one of them")
        self._parts = parts
        signals = [replace(part.signals[0], key=place) for place, part in enumerate(parts)]
        offset = min(part.offset for part in parts)
        super().__init__(parts[0].rate, parts[0].recorder, offset, signals)

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        return interleave([self._channel(index, signal) for index, signal in enumerate(signals)])

    def _channel(self, index: int, signal: Signal) -> Iterator[Chunk]:
        assert isinstance(signal.key, int)
        part = self._parts[signal.key]
        shift = part.offset - self.offset
        for now, changes, _ in part.chunks(part.signals):
            ticks, levels = changes[0]
            yield Chunk(now + shift, {index: (ticks + shift, levels)})
