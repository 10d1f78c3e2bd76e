"""An FST file as a capture. It becomes VCD on the way, so that both give the same result."""

import importlib.util
import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...errors import UnusableError
from ..base import Capture, Chunk, Signal
from ..child import running
from ..extras import how_to_install
from ..source import BLOCK, Blocks, Source
from ..vcd.header import read_header
from ..vcd.scanner import Scanner
from .container import DAMAGED, rewrite

CONVERTER = Path(__file__).with_name("to_vcd.py")
MOST_MEMORY = 1 << 30
# A damaged file can make pywellen spin. A good one takes far less than this for each byte.
LEAST_SECONDS, SECONDS_PER_BYTE = 8, 1e-4


class FstCapture(Capture):
    def __init__(self, source: Source) -> None:
        if not all(map(importlib.util.find_spec, ("pywellen", "lz4"))):
            if sys.platform == "win32":
                raise UnusableError(
                    "FST cannot be read on Windows; convert it with GTKWave's fst2vcd"
                )
            raise UnusableError(
                f"it is an FST file, which needs the extra 'fst': {how_to_install('fst')}, "
                "or convert it with GTKWave's fst2vcd"
            )
        self._source = source
        self._path = source.temporary_folder() / "dump.fst"
        with self._path.open("wb") as copy:
            self._dump = rewrite(source.seekable(), copy)
        self._header = read_header(iter([b"".join(self._dump.declarations)]))
        rate = float(self._header.rate or 1)
        super().__init__(rate, self._header.recorder, signals=self._header.signals)
        self.left_out = self._header.left_out

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        codes = {int(signal.key) for signal in signals if isinstance(signal.key, bytes)}
        scanner = Scanner(signals, self._header.codes, 1)
        return scanner.scan(self._convert(sorted(codes)), self._source.cut_short)

    def _convert(self, codes: list[int]) -> Blocks:
        request = self._path.with_suffix(".json")
        request.write_text(json.dumps([codes, self._dump.pauses]))
        seconds = LEAST_SECONDS + int(SECONDS_PER_BYTE * self._path.stat().st_size)
        words = str(self._path), str(request)
        with running(CONVERTER, *words, memory=MOST_MEMORY, seconds=seconds) as child:
            assert child.stdout is not None
            while block := child.stdout.read(BLOCK):
                yield block
            if child.wait():
                raise UnusableError(DAMAGED)
        yield b"#%d\n" % self._dump.end
