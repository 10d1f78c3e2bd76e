"""The parts of an FST file that pywellen does not give as they are.

pywellen renames and merges variables, and leaves out a bus's range, the end time and the time that
dumping was off. So those are read here. pywellen gets a copy in which each signal is declared once,
under its number.
"""

import gzip
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO

from ...errors import UnusableError
from ..source import BLOCK, LARGEST_PACKED_ARCHIVE

DAMAGED = "it is a damaged or unfinished FST file; dump it again"
LARGEST_HIERARCHY = 256 << 20
HEADER, BLACKOUT, GZIP_HIERARCHY, LZ4_HIERARCHY, DOUBLE_LZ4_HIERARCHY, WRAPPER = 0, 2, 4, 6, 7, 254
ATTRIBUTE, END_OF_ATTRIBUTE, SCOPE, END_OF_SCOPE = range(252, 256)
# The kinds of variable that hold no levels, as VCD names them.
OTHER_KINDS = {
    0: b"event",
    3: b"real",
    4: b"real",
    18: b"port",
    20: b"real",
    21: b"string",
    29: b"real",
}
UNITS = {0: b"s", -3: b"ms", -6: b"us", -9: b"ns", -12: b"ps", -15: b"fs"}


@dataclass
class Dump:
    # As VCD. A variable's code is the number of its signal.
    declarations: list[bytes] = field(default_factory=list)
    end: int = 0
    # When dumping was switched off.
    pauses: list[int] = field(default_factory=list)


class Cursor:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.at = 0

    def byte(self) -> int:
        self.at += 1
        return self.data[self.at - 1]

    def varint(self) -> int:
        value = 0
        for shift in range(0, 70, 7):
            byte = self.byte()
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                return value
        raise ValueError("a number has no end")

    def name(self) -> bytes:
        start, self.at = self.at, self.data.index(0, self.at) + 1
        return self.data[start : self.at - 1]


def rewrite(original: IO[bytes], copy: IO[bytes]) -> Dump:
    import lz4.block

    try:
        original.seek(0)
        if original.read(17)[0] != WRAPPER:
            original.seek(0)
            return copy_blocks(original, copy, None)
        with gzip.open(original) as unpacked:
            return copy_blocks(unpacked, copy, LARGEST_PACKED_ARCHIVE)
    except (ValueError, IndexError, EOFError, struct.error, zlib.error, gzip.BadGzipFile):
        raise UnusableError(DAMAGED) from None
    except lz4.block.LZ4BlockError:
        raise UnusableError(DAMAGED) from None


def copy_blocks(original: IO[bytes] | gzip.GzipFile, copy: IO[bytes], most: int | None) -> Dump:
    dump, has_hierarchy = Dump(), False
    while head := original.read(9):
        kind, size = struct.unpack(">BQ", head)
        size -= 8
        if most and copy.tell() + size > most:
            raise UnusableError("it unpacks to over 1 GiB; dump only the scope that you need")
        is_read = kind in (HEADER, BLACKOUT, GZIP_HIERARCHY, LZ4_HIERARCHY, DOUBLE_LZ4_HIERARCHY)
        if size < 0 or (is_read and size > LARGEST_HIERARCHY):
            raise ValueError("a block has an impossible size")
        if not is_read:
            copy.write(head)
            copy.writelines(pieces(original, size))
            continue
        body = b"".join(pieces(original, size))
        if kind == HEADER:
            (dump.end,), (exponent,) = (
                struct.unpack_from(">Q", body, 8),
                struct.unpack_from("b", body, 64),
            )
            version = body[65:193].partition(b"\0")[0].replace(b"$", b"")
            dump.declarations[:0] = timescale(exponent), b"$version %s $end\n" % version
            copy.write(head + body)
        elif kind == BLACKOUT:
            dump.pauses = list(pauses(Cursor(body)))
        else:
            has_hierarchy, plain = (
                True,
                declare(Cursor(unpack_hierarchy(kind, body)), dump.declarations),
            )
            packed = gzip.compress(plain, 1)
            copy.write(struct.pack(">BQQ", GZIP_HIERARCHY, 16 + len(packed), len(plain)) + packed)
    if not has_hierarchy:
        raise ValueError("the writer never finished")
    return dump


def pieces(file: IO[bytes] | gzip.GzipFile, size: int) -> Iterator[bytes]:
    while size:
        piece = file.read(min(size, BLOCK))
        if not piece:
            raise EOFError
        size -= len(piece)
        yield piece


def timescale(exponent: int) -> bytes:
    unit = min(exponent // 3 * 3, 0)
    if unit not in UNITS or exponent > 2:
        raise ValueError("the timescale is impossible")
    return b"$timescale %d %s $end\n" % (10 ** (exponent - unit), UNITS[unit])


def pauses(cursor: Cursor) -> Iterator[int]:
    time, off_since = 0, None
    for _ in range(cursor.varint()):
        is_on = cursor.byte()
        time += cursor.varint()
        if is_on and off_since is not None and off_since < time:
            yield off_since
        off_since = None if is_on else time if off_since is None else off_since
    if off_since is not None:
        yield off_since


def unpack_hierarchy(kind: int, body: bytes) -> bytes:
    import lz4.block

    (size,), cursor = struct.unpack_from(">Q", body), Cursor(body[8:])
    middle = cursor.varint() if kind == DOUBLE_LZ4_HIERARCHY else 0
    if not 0 < max(size, middle) <= LARGEST_HIERARCHY:
        raise ValueError("the hierarchy has an impossible size")
    packed = cursor.data[cursor.at :]
    if kind == GZIP_HIERARCHY:
        return zlib.decompressobj(wbits=31).decompress(packed, size or 1)
    if middle:
        packed = lz4.block.decompress(packed, middle)
    return bytes(lz4.block.decompress(packed, size))


def declare(cursor: Cursor, declarations: list[bytes]) -> bytes:
    """Append the hierarchy as VCD, and return one that has only each signal, under its number."""
    signals: list[bytes] = []
    while cursor.at < len(cursor.data):
        tag = cursor.byte()
        if tag == SCOPE:
            _, name, _ = cursor.byte(), cursor.name(), cursor.name()
            # vcd2fst takes the keyword after an empty name for the name.
            declarations.append(b"$scope module %s $end\n" % name.replace(b"$end", b""))
        elif tag == END_OF_SCOPE:
            declarations.append(b"$upscope $end\n")
        elif tag == ATTRIBUTE:
            cursor.byte(), cursor.byte(), cursor.name(), cursor.varint()
        elif tag != END_OF_ATTRIBUTE:
            _, name, after_name = cursor.byte(), cursor.name(), cursor.at
            width, alias = cursor.varint(), cursor.varint()
            if alias > len(signals):
                raise ValueError("a variable is an alias of no signal")
            if not alias:
                signals.append(
                    b"%c\0s%d\0%s" % (tag, len(signals), cursor.data[after_name : cursor.at])
                )
            kind, code = OTHER_KINDS.get(tag, b"wire"), (alias or len(signals)) - 1
            declarations.append(b"$var %s %d %d %s $end\n" % (kind, width, code, name))
    declarations.append(b"$enddefinitions $end\n")
    return b"".join(signals)
