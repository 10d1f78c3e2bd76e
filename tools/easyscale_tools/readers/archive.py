"""Members of a zip file, read piece by piece, also when the file was cut short."""

import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator

from ..errors import UnusableError, quote
from .source import BLOCK, LONGEST_ITEM, Blocks, Source, encoding_of

LOCAL_HEADER = struct.Struct("<4sHHHHHIIIHH")
# What zipfile raises on damaged input.
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    ValueError,
    RuntimeError,
    OverflowError,
    OSError,
)


class Archive:
    def __init__(self, source: Source) -> None:
        self.source = source
        self._file = source.seekable()
        self._zip: zipfile.ZipFile | None = None
        self._salvaged: dict[str, tuple[int, int, int]] = {}
        try:
            self._zip = zipfile.ZipFile(self._file)
            self.names = set(self._zip.namelist())
        except DAMAGE:
            self._salvage()
            self.names = set(self._salvaged)
            if not self.names:
                raise UnusableError("it is a damaged zip archive; save or copy it again") from None
        self.is_cut_short = self._zip is None

    def text(self, name: str) -> str:
        data = bytearray()
        for block in self.blocks(name):
            data += block
            if len(data) > LONGEST_ITEM:
                raise UnusableError(f"its member {quote(name)} is over the limit of 16 MiB")
        return data.decode(encoding_of(bytes(data)), "replace").removeprefix("\ufeff")

    def numbered(self, prefix: str, first: int) -> list[str]:
        """The members `prefix` + number, in order. A gap would shift all later times."""
        count = sum(
            name.startswith(prefix) and name[len(prefix) :].isdigit() for name in self.names
        )
        names = [f"{prefix}{number}" for number in range(first, first + count)]
        for position, name in enumerate(names):
            if name not in self.names:
                if self.is_cut_short:
                    return names[:position]
                raise UnusableError(f"its member {quote(name)} is missing; save the capture again")
        return names

    def records(self, names: Iterable[str], size: int) -> Blocks:
        """The members joined, in blocks that hold whole records of `size` bytes."""
        if self.is_cut_short:
            self.source.cut_short()
        spare = b""
        for name in names:
            for block in self.blocks(name):
                block = spare + block
                whole = len(block) - len(block) % size
                spare = block[whole:]
                if whole:
                    yield block[:whole]

    def blocks(self, name: str) -> Blocks:
        try:
            for block in self._unzip(self._zip, name) if self._zip else self._unpack_salvaged(name):
                self.source.report_position(self._file.tell())
                yield block
        except DAMAGE as error:
            cause = quote(str(error), 80)
            raise UnusableError(f"its member {quote(name)} is damaged: {cause}") from None

    def _unzip(self, archive: zipfile.ZipFile, name: str) -> Blocks:
        # zipfile would unpack the other methods without a bound on memory.
        if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise UnusableError("it is not packed with deflate; save the capture again")
        with archive.open(name) as member:
            yield from iter(lambda: member.read(BLOCK), b"")

    def _salvage(self) -> None:
        """The directory is at the end of a zip, but each member has a header of its own."""
        position = 0
        while True:
            self._file.seek(position)
            header = self._file.read(LOCAL_HEADER.size)
            if len(header) < LOCAL_HEADER.size or not header.startswith(b"PK\3\4"):
                return
            _, _, _, method, _, _, _, size, _, name_size, extra = LOCAL_HEADER.unpack(header)
            name = self._file.read(name_size).decode(errors="replace")
            position += LOCAL_HEADER.size + name_size + extra
            if not name or method not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                return
            self._salvaged[name] = position, size, method
            position += size

    def _unpack_salvaged(self, name: str) -> Iterator[bytes]:
        position, size, method = self._salvaged[name]
        end, unpacker = position + size, zlib.decompressobj(wbits=-15)
        while position < end and not unpacker.eof:
            self._file.seek(position)
            block = self._file.read(min(BLOCK, end - position))
            if not block:
                return
            position += len(block)
            if method == zipfile.ZIP_STORED:
                yield block
                continue
            while not unpacker.eof and (data := unpacker.decompress(block, BLOCK)):
                yield data
                block = unpacker.unconsumed_tail


def ini_section(text: str, section: str) -> dict[str, str]:
    """configparser would take sigrok's indented keys for continuation lines."""
    values, is_inside = {}, False
    for line in map(str.strip, text.splitlines()):
        if line.startswith("["):
            is_inside = line.lower() == f"[{section}]"
        elif is_inside and "=" in line:
            key, _, value = line.partition("=")
            values[key.strip().lower()] = value.strip()
    return values


def numbered_keys(settings: dict[str, str], prefix: str) -> list[tuple[int, str]]:
    numbers = ((key[len(prefix) :], key) for key in settings if key.startswith(prefix))
    return sorted((int(n), settings[key]) for n, key in numbers if is_count(n))


def is_count(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) <= 18
