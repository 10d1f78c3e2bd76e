"""Open a capture of any format, which is told by its content and never by its name."""

import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from io import BufferedReader
from typing import IO

from ..errors import UnusableError
from .base import Capture, Hints
from .kernel.capture import KernelCapture
from .kernel.events import EVENT
from .scope.marks import scope_format
from .source import Notify, Progress, Source, encoding_of
from .unread import refuse_unread

MOST_GZIP_LAYERS = 3
VCD_OPENING = re.compile(rb"^\s*\$(date|version|comment|timescale|scope|var)\s", re.I | re.M)
KERNEL_TRACE = re.compile(rb"^# tracer: |^cpus=\d|^CPU:\d+ \[|\[\d{3}\] [^\n]{0,30}\d: \w+: ", re.M)
CONTROL_BYTES = re.compile(rb"[\0-\x08\x0e-\x19\x1c-\x1f]")
FORMATS = "VCD, FST, CSV, .sr, .dsl, .sal, Saleae's binary export, scopes' own files, Linux traces"


@contextmanager
def open_path(
    path: str | IO[bytes], hints: Hints, notify: Notify, progress: Progress
) -> Iterator[tuple[Source, Capture]]:
    """`path` is a file, open or not, a folder that Logic 2 exported, or - for standard input."""
    if not isinstance(path, str) or path == "-" or not os.path.isdir(path):
        with open_source(path, notify, progress) as source:
            yield source, open_capture(source, hints)
        return
    from .saleae.folder import ExportFolder, exported_files

    files, left_out = exported_files(path)
    with ExitStack() as stack:
        parts = [
            stack.enter_context(open_path(file, replace(hints, name=file), notify, progress))
            for file in files
        ]
        source, capture = parts[0]
        capture = capture if len(parts) == 1 else ExportFolder([part for _, part in parts])
        capture.left_out |= left_out
        yield source, capture


@contextmanager
def open_source(path: str | IO[bytes], notify: Notify, progress: Progress) -> Iterator[Source]:
    with ExitStack() as resources:
        if not isinstance(path, str):
            yield Source(as_real_file(path, resources), resources, notify, progress)
            return
        if path == "-" and (sys.stdin is None or sys.stdin.isatty()):
            raise UnusableError("nothing is piped in; name a capture file")
        try:
            name = sys.stdin.fileno() if path == "-" else path
            file = resources.enter_context(open(name, "rb", closefd=path != "-"))
        except OSError as error:
            raise UnusableError(f"it cannot be opened: {error.strerror}") from None
        yield Source(file, resources, notify, progress)


def as_real_file(file: IO[bytes], resources: ExitStack) -> BufferedReader:
    """A pipe is read as it comes. Any other file is copied from its position on.

    It may be in memory, or unpack another file, so its descriptor cannot be used.
    """
    if type(file) is BufferedReader and not file.seekable():
        return file
    copy = resources.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    try:
        shutil.copyfileobj(file, copy)
        copy.flush()
    except (OSError, EOFError) as error:
        raise UnusableError(f"it cannot be read: {error}") from None
    return resources.enter_context(open(copy.fileno(), "rb", closefd=False))


def open_capture(source: Source, hints: Hints) -> Capture:
    """Each reader is imported only when it is needed, for a quick start."""
    head = source.head(32)
    for _ in range(MOST_GZIP_LAYERS):
        if head.startswith(b"\x1f\x8b"):
            source.unpack_gzip()
            head = source.head(32)
    if not head:
        raise UnusableError("it is empty; save the capture again")
    if head.startswith((b"PK\3\4", b"PK\5\6")):
        return open_archive(source, hints)
    if head.startswith(b"<SALEAE>"):
        from .saleae.export import SaleaeExport

        return SaleaeExport(source, hints)
    is_packed_fst = head[0] == 254 and head[17:19] == b"\x1f\x8b"
    if is_packed_fst or head.startswith(b"\0" + (329).to_bytes(8, "big")):
        from .fst.capture import FstCapture

        return FstCapture(source)
    return open_text(source, hints)


def open_binary(source: Source, hints: Hints, name: str | None) -> Capture:
    """Some scopes' files have no mark, so any binary file that is left is tried as one."""
    from .scope.capture import INSTALL, is_installed, open_scope

    if capture := open_scope(source, hints, name):
        return capture
    hint = "" if is_installed() else f". For a scope's own file, {INSTALL}"
    raise UnusableError(
        f"it is not a capture in a known format ({FORMATS}); "
        f"from Kingst or another program, export CSV{hint}"
    )


def open_archive(source: Source, hints: Hints) -> Capture:
    from .archive import Archive
    from .dsview import DsviewCapture
    from .saleae.sal import SaleaeCapture
    from .sigrok import SigrokCapture

    archive = Archive(source)
    if "metadata" in archive.names:
        return SigrokCapture(archive, hints)
    if "header" in archive.names:
        return DsviewCapture(archive, hints)
    if "meta.json" in archive.names:
        return SaleaeCapture(archive)
    if archive.is_cut_short:
        raise UnusableError("it is a zip archive that was cut short; save or copy it again")
    if "[Content_Types].xml" in archive.names or "mimetype" in archive.names:
        raise UnusableError("it is an office document; save the sheet as CSV")
    raise UnusableError("it is a zip archive without a capture's metadata; unpack or save it again")


def open_text(source: Source, hints: Hints) -> Capture:
    # A pipe may be slow to deliver more than it takes to tell.
    is_live_vcd = source.is_pipe and VCD_OPENING.match(source.head(32))
    raw = source.head(32 if is_live_vcd else 1024 if source.is_pipe else 1 << 16)
    encoding = encoding_of(raw)
    text = raw.decode(encoding, "replace").removeprefix("\ufeff").encode()
    raw_head, head = raw[:4096], text[:4096]
    refuse_unread(raw_head)
    refuse_unread(head)
    is_trace, name = EVENT.search(text) or KERNEL_TRACE.search(head), scope_format(raw_head)
    # Samples of 8 bits can be printable, but no text begins like an .isf file.
    is_binary = CONTROL_BYTES.search(head.rstrip(b"\0") or head) or name == "Tektronix .isf"
    if is_binary and not is_trace:
        return or_else_as_trace(source, lambda: open_binary(source, hints, name))
    if text != raw:
        source.transcode(encoding.replace("utf_8", "utf_8_sig"))
    if VCD_OPENING.search(head):
        from .vcd.capture import VcdCapture

        return VcdCapture(source, hints)
    if is_trace:
        return KernelCapture(source)
    from .csv.capture import CsvCapture

    return or_else_as_trace(source, lambda: CsvCapture(source, hints))


def or_else_as_trace(source: Source, open_as_expected: Callable[[], Capture]) -> Capture:
    """In a saved console or a systrace page, a kernel's trace can begin anywhere."""
    try:
        return open_as_expected()
    except UnusableError:
        if not any(map(EVENT.search, source.blocks())):
            raise
    return KernelCapture(source)
