"""An FST file as a capture.

pywellen runs in a child process, since it aborts on some damaged files. The child writes VCD.
"""

import importlib.util
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...errors import UnusableError
from ..base import Capture, Chunk, Signal
from ..source import BLOCK, Blocks, Source
from ..vcd.header import read_header
from ..vcd.scanner import Scanner

CONVERTER = Path(__file__).with_name("to_vcd.py")


class FstCapture(Capture):
    def __init__(self, source: Source) -> None:
        if not importlib.util.find_spec("pywellen"):
            raise UnusableError(
                "it is an FST file, which needs the extra 'fst': run 'pip install pywellen', "
                "or convert it with GTKWave's fst2vcd"
            )
        self._source = source
        # pywellen wants a path, and the capture may have come through a pipe or gzip.
        self._path = Path(source.resources.enter_context(tempfile.TemporaryDirectory()), "dump.fst")
        original = source.seekable()
        original.seek(0)
        with self._path.open("wb") as copy:
            shutil.copyfileobj(original, copy)
        self._header = read_header(self._convert(""))
        super().__init__(float(self._header.rate or 1), signals=self._header.signals)

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        codes = {signal.key.decode() for signal in signals if isinstance(signal.key, bytes)}
        scanner = Scanner(signals, self._header.codes, 1)
        return scanner.scan(self._convert(" ".join(codes)), self._source.cut_short)

    def _convert(self, codes: str) -> Blocks:
        command = [sys.executable, str(CONVERTER), str(self._path)]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as child:
            assert child.stdin is not None and child.stdout is not None
            try:
                with child.stdin:
                    child.stdin.write(codes.encode())
                while block := child.stdout.read(BLOCK):
                    yield block
                if child.wait():
                    raise UnusableError("it is a damaged or unfinished FST file; dump it again")
            finally:
                child.kill()
