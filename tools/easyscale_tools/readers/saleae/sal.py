"""Saleae's .sal captures. The layout is not published, so only verified versions are read."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...errors import UnusableError
from ..archive import Archive
from ..base import LATEST_TICK, NO_DATA, PICOSECONDS, Capture, Chunk, Signal, interleave
from ..source import BLOCK, LONGEST_ITEM
from .export import HOW_TO_EXPORT
from .fields import CutShortError, Fields

VERIFIED_VERSIONS = (1, 2, 3)
INDEX_ENTRY = 20
ANALOG_AS_CSV = "in Logic 2, export an analog channel as CSV"
DAMAGED = f"its samples are damaged; {HOW_TO_EXPORT}"


class SaleaeCapture(Capture):
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        try:
            meta = json.loads(archive.text("meta.json"))
        except (ValueError, RecursionError):
            raise UnusableError(f"its meta.json is damaged; {HOW_TO_EXPORT}") from None
        signals, analog = (channels_of(archive, meta, kind) for kind in ("Digital", "Analog"))
        if not signals:
            raise UnusableError("it has no digital channel; in Logic 2, export the analog as CSV")
        try:
            _, _, rate, _ = self._open(str(signals[0].key))
        except CutShortError:
            raise UnusableError(DAMAGED) from None
        super().__init__(rate, signals=signals)
        self.left_out = {f"{signal.name} (analog)": ANALOG_AS_CSV for signal in analog}
        end = self._sample_at(lookup(meta, "data", "captureProgress", "processedInterval", "end"))
        self._end = end or LATEST_TICK
        if lookup(meta, "data", "timeManager", "t0", "type") == "trigger":
            self.offset = -self._sample_at(lookup(meta, "data", "digitalTriggerTime"))

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        return interleave([self._channel(n, str(signal.key)) for n, signal in enumerate(signals)])

    def _sample_at(self, seconds: object) -> int:
        if isinstance(seconds, int | float) and 0 < seconds < LATEST_TICK / self.rate:
            return round(seconds * self.rate)
        return 0

    def _open(self, member: str) -> tuple[Fields, int, float, list[int | None]]:
        """Return the fields from the chunk count on, the version, the rate and a trim's ends."""
        fields = Fields(self._archive.records([member], 1))
        magic, version, kind = fields.unpack("<8sii")
        if (magic, kind) != (b"<SALEAE>", 100) or version not in VERIFIED_VERSIONS:
            raise UnusableError(
                f"it is a .sal of version {version}, not read here; {HOW_TO_EXPORT}"
            )
        _, rate, _, _ = fields.unpack("<BdQd")
        if not 1 <= rate <= PICOSECONDS:
            raise UnusableError(DAMAGED)
        trim = [fields.unpack("<Q")[0] if fields.unpack("<B")[0] == 1 else None for _ in range(2)]
        return fields, version, rate, trim

    def _channel(self, index: int, member: str) -> Iterator[Chunk]:
        try:
            fields, version, _, (first_kept, last_kept) = self._open(member)
            begin, end = min(first_kept or 0, self._end), min(last_kept or self._end, self._end)
            reached: int | None = None
            for _ in range(fields.unpack("<Q")[0]):
                first, stop, level, data = read_chunk(fields, version)
                if not (reached or 0) <= first <= stop <= LATEST_TICK:
                    raise UnusableError(DAMAGED)
                ticks = np.array(run_starts(data, first, stop), np.int64)
                levels = ((np.arange(len(ticks)) + bool(level)) & 1).astype(np.uint8)
                if reached is not None and reached < first:
                    ticks, levels = np.append(reached, ticks), np.append(np.uint8(NO_DATA), levels)
                reached, is_kept = stop, ticks <= end
                ticks = np.maximum(ticks[is_kept], min(begin, end))
                yield Chunk(min(max(stop, begin), end), {index: (ticks, levels[is_kept])})
                if stop > end:
                    return
        except CutShortError:
            self._archive.source.cut_short()


def channels_of(archive: Archive, meta: Any, kind: str) -> list[Signal]:
    rows = lookup(meta, "data", "rowsSettings")
    names = {
        str(lookup(row, "channel", "deviceChannel")): lookup(row, "name")
        for row in (rows if isinstance(rows, list) else ())
        if lookup(row, "channel", "type") == kind
    }
    members = (re.fullmatch(kind.lower() + r"-([0-9]{1,4})\.bin", name) for name in archive.names)
    return [
        Signal(str(names.get(member[1]) or f"Channel {member[1]}"), member[0])
        for member in sorted(filter(None, members), key=lambda member: int(member[1]))
    ]


def read_chunk(fields: Fields, version: int) -> tuple[int, int, int, bytes]:
    """Return its first sample, its end, the level of its first run, and its runs."""
    if version == 1:
        first, stop, _, _, _, size = fields.unpack("<6Q")
    else:
        first, stop, level, size = fields.unpack("<QQHQ")
    if size > LONGEST_ITEM:
        raise UnusableError(DAMAGED)
    (data,) = fields.unpack(f"{size}s")
    if version == 1:
        entries, _, _, level = fields.unpack("<QQQI")
        for left in range((entries - 1) * INDEX_ENTRY, 0, -BLOCK):
            fields.unpack(f"{min(left, BLOCK)}x")
    return first, stop, level, data


def run_starts(data: bytes, position: int, stop: int) -> list[int]:
    """A run's first byte has six bits of its length and later ones seven, under a flag for more."""
    starts, length, is_inside = [], 0, False
    for byte in data:
        if is_inside:
            length, is_inside = length << 7 | byte & 0x7F, byte > 0x7F
        else:
            length, is_inside = byte & 0x3F, bool(byte & 0x40)
        if position > stop or length > LATEST_TICK:
            raise UnusableError(DAMAGED)
        if not is_inside:
            starts.append(position)
            position += length + 1
    return starts


def lookup(tree: Any, *path: str) -> Any:
    for key in path:
        tree = tree.get(key) if isinstance(tree, dict) else None
    return tree
