"""Write a sigrok session file, which has a byte for each sample."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import IO

import numpy as np

from .rows import GAP, Rows

SAMPLES_PER_MEMBER = 1 << 22


def write_sr_rows(
    file: IO[bytes], blocks: Iterable[Rows], names: Sequence[str], samplerate: int
) -> None:
    """The format has no gaps, so the levels before one go on through it."""
    probes = "".join(f"probe{n}={name}\n" for n, name in enumerate(names, 1))
    # zipfile cannot write to every stream.
    with tempfile.TemporaryFile() as packed:
        with zipfile.ZipFile(packed, "w") as archive:

            def add(name: str, data: str | bytes) -> None:
                # With no date in it, the same waveform gives the same file.
                archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, compresslevel=1)

            add("version", "2")
            add(
                "metadata",
                "[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\n"
                f"total probes={len(names)}\nsamplerate={samplerate} Hz\ntotal analog=0\n"
                f"{probes}unitsize=1\n",
            )
            for number, samples in enumerate(members_of(blocks), 1):
                add(f"logic-1-{number}", samples)
        packed.seek(0)
        shutil.copyfileobj(packed, file)


def members_of(blocks: Iterable[Rows]) -> Iterator[bytes]:
    samples, held = bytearray(), (np.empty(0, np.int64), np.empty(0, np.uint8))
    for block in blocks:
        ticks, levels = np.append(held[0], block[0]), np.append(held[1], block[1] & (GAP - 1))
        held, start = (ticks[-1:], levels[-1:]), int(ticks[0])
        while start < ticks[-1]:
            end = min(start + SAMPLES_PER_MEMBER - len(samples), int(ticks[-1]))
            samples += np.repeat(levels[:-1], np.diff(ticks.clip(start, end))).data
            start = end
            if len(samples) == SAMPLES_PER_MEMBER:
                yield bytes(samples)
                samples.clear()
    # One more sample holds an edge that is on the last tick.
    yield bytes(samples) + held[1].tobytes()
