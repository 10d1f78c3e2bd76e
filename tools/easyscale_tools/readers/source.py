"""The bytes of a file or a pipe, which can be read from the start more than once."""

import codecs
import gzip
import os
import stat
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from io import BufferedReader, BytesIO, RawIOBase
from pathlib import Path
from typing import IO, Any

from ..errors import UnusableError

BLOCK = 1 << 19
# For one word, row or metadata member.
LONGEST_ITEM = 16 << 20
LARGEST_PACKED_ARCHIVE = 1 << 30
HIGH_BYTES = bytes(range(128, 256))
# With more to choose from, the library would misread the title "Time (µs)".
ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "gb2312"]

Blocks = Iterator[bytes]
Notify = Callable[[str], None]
Progress = Callable[[int, int | None], None]


class Source:
    """A pipe is recorded in a temporary file, until `stop_recording` says it is read no more."""

    def __init__(
        self, file: BufferedReader, resources: ExitStack, notify: Notify, progress: Progress
    ) -> None:
        self.resources = resources
        self._file = file
        self._notify = notify
        self._progress = progress
        self._told: set[str] = set()
        self._filters: list[Callable[[Blocks], Blocks]] = []
        status = os.fstat(file.fileno())
        self.is_pipe = not stat.S_ISREG(status.st_mode)
        self._size = None if self.is_pipe else status.st_size
        self._stored: IO[bytes] = self.temporary() if self.is_pipe else file
        self._is_recording = self.is_pipe
        self.share_read = 0.0

    def notice(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            self._notify(text)

    def cut_short(self) -> None:
        self.notice("the file was cut short; it is read as far as it goes")

    def stop_recording(self) -> None:
        self._is_recording = False

    def report_position(self, position: int) -> None:
        self.share_read = position / self._size if self._size else 0.0
        self._progress(position, self._size)

    def blocks(self, scale: int = 1) -> Blocks:
        """`scale` asks for blocks of so many times the usual size."""
        blocks = self._raw_blocks(scale * BLOCK)
        for convert in self._filters:
            blocks = convert(blocks)
        return blocks

    def head(self, size: int) -> bytes:
        head = b""
        for block in self.blocks():
            head += block[: size - len(head)]
            if len(head) == size:
                break
        return head

    def unpack_gzip(self) -> None:
        self._filters.append(self._gunzip)

    def transcode(self, encoding: str) -> None:
        """From now on, the blocks are UTF-8."""
        self._filters.append(
            lambda raw: map(str.encode, codecs.iterdecode(raw, encoding, "replace"))
        )

    def seekable(self) -> IO[bytes]:
        if not self._filters:
            if self.is_pipe:
                for _ in self._raw_blocks(BLOCK):
                    pass
            return self._stored
        copy = self.temporary()
        for block in self.blocks():
            copy.write(block)
            if copy.tell() > LARGEST_PACKED_ARCHIVE:
                raise UnusableError("it unpacks to over 1 GiB; unpack it with gunzip first")
        return copy

    def temporary(self) -> IO[bytes]:
        return self.resources.enter_context(tempfile.TemporaryFile())

    def temporary_folder(self) -> Path:
        return Path(self.resources.enter_context(tempfile.TemporaryDirectory()))

    def _raw_blocks(self, size: int) -> Blocks:
        position = 0
        while True:
            try:
                self._stored.seek(position)
                block = self._stored.read(size)
                if not block and self.is_pipe:
                    block = self._file.read1(size)
                    if self._is_recording:
                        self._stored.write(block)
            except OSError as error:
                raise UnusableError(f"it cannot be read: {error.strerror}") from None
            if not block:
                return
            position += len(block)
            self.report_position(position)
            yield block

    def _gunzip(self, blocks: Blocks) -> Blocks:
        # gzip gives small pieces. A longer read would lose them if the file is cut short.
        file, pieces = gzip.GzipFile(fileobj=BufferedReader(BlockFile(blocks))), bytearray()
        try:
            while piece := file.read1(BLOCK):
                pieces += piece
                if len(pieces) >= BLOCK or self.is_pipe:
                    yield bytes(pieces)
                    pieces.clear()
        except EOFError:
            self.cut_short()
        except (gzip.BadGzipFile, zlib.error) as error:
            raise UnusableError(f"its gzip data is damaged ({error}); copy it again") from None
        if pieces:
            yield bytes(pieces)


class BlockFile(RawIOBase):
    def __init__(self, blocks: Blocks) -> None:
        self._blocks = blocks
        self._block = BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not (count := self._block.readinto(buffer)):
            self._block = BytesIO(next(self._blocks, b""))
        return count or self._block.readinto(buffer)


def encoding_of(text: bytes) -> str:
    """`text` may end in the middle of a letter."""
    # Nearly every file is UTF-8. The library takes 30 ms to load, and prefers cp1252 for a lone ∞.
    if b"\0" not in text and "\ufffd" not in text.decode(errors="replace")[:-1]:
        return "utf_8"
    from charset_normalizer import from_bytes

    whole = text if b"\0" in text else text.rstrip(HIGH_BYTES)
    best = from_bytes(whole, cp_isolation=ENCODINGS, threshold=1).best()
    return best.encoding if best else "utf_8"
