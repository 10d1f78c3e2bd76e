"""The bytes of a file or a pipe, which can be read from the start more than once."""

import codecs
import os
import stat
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from io import BufferedReader
from pathlib import Path
from typing import IO

from ..errors import UnusableError

BLOCK = 1 << 19
# For one word, row or metadata member.
LONGEST_ITEM = 16 << 20
LARGEST_PACKED_ARCHIVE = 1 << 30
HIGH_BYTES = b" " * 128 + b"x" * 128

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
        self._filters.append(lambda blocks: to_utf8(blocks, encoding))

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
        import tempfile

        return self.resources.enter_context(tempfile.TemporaryFile())

    def temporary_folder(self) -> Path:
        import tempfile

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
        unpacker = zlib.decompressobj(wbits=31)
        try:
            for block in blocks:
                while block := block.lstrip(b"\0") if unpacker.eof else block:
                    if unpacker.eof:
                        unpacker = zlib.decompressobj(wbits=31)
                    if data := unpacker.decompress(block, BLOCK):
                        yield data
                    block = unpacker.unused_data if unpacker.eof else unpacker.unconsumed_tail
            if data := unpacker.flush():
                yield data
        except zlib.error as error:
            raise UnusableError(f"its gzip data is damaged ({error}); copy it again") from None
        if not unpacker.eof:
            self.cut_short()


def to_utf8(blocks: Iterable[bytes], encoding: str) -> Blocks:
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    return (decoder.decode(block).encode() for block in blocks)


def decode_text(data: bytes) -> str:
    """Only names and titles depend on the code page, so a wrong guess cannot change a result."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        pass
    # In Western text a letter outside ASCII seldom has another beside it; in Chinese it always has.
    if all(len(run) % 2 == 0 for run in data.translate(HIGH_BYTES).split()):
        try:
            return data.decode("gb2312")
        except UnicodeDecodeError:
            pass
    return data.decode("cp1252", "replace")
