"""Write a result to standard output, or to a file that is never left half written."""

import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO


@contextmanager
def binary_output(path: str | None) -> Iterator[IO[bytes]]:
    if path is None or path == "-":
        yield sys.stdout.buffer
        return
    if os.path.exists(path) and not os.path.isfile(path):
        # A device or a named pipe must not be replaced, and a folder is refused by open().
        with open(path, "wb") as special:
            yield special
        return
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".easyscale-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, f"cannot write it ({error.strerror})", path) from None
    finally:
        with suppress(OSError):
            os.remove(draft)


@contextmanager
def text_output(path: str | None) -> Iterator[IO[str]]:
    if path is None or path == "-":
        yield sys.stdout
        return
    with binary_output(path) as file:
        text = io.TextIOWrapper(file, "utf-8", errors="backslashreplace", write_through=True)
        try:
            yield text
        finally:
            with suppress(OSError):
                text.detach()
