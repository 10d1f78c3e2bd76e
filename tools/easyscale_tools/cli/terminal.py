"""Notices and progress, on whatever console there is."""

import codecs
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..errors import display_name
from ..reports.style import IN_ASCII, Style

if TYPE_CHECKING:
    from ..analysis.opening import Listener

FAILED, UNUSABLE = 1, 2
SECONDS_BEFORE_PROGRESS = 0.5


def in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text = error.object[error.start : error.end].translate(IN_ASCII)
    return text.encode("ascii", "replace").decode(), error.end


def prepare_streams() -> None:
    # Python has None for a stream that was closed before it started.
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
    codecs.register_error("easyscale", in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write redirected text in a code page, which lacks most letters.
            is_in_code_page = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding="utf-8" if is_in_code_page else None, errors="easyscale")


def tell(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def complain(text: str) -> None:
    tell(f"{Style.of(sys.stderr).paint('error', 'error')}: {text}")


@contextmanager
def listening(file: str, shows_progress: bool = True) -> Iterator["Listener"]:
    """On a terminal, a bar appears once the work has taken a while, and leaves nothing behind."""
    from ..analysis.opening import Listener

    if not (shows_progress and sys.stderr.isatty()):
        yield Listener(tell, tell)
        return
    from tqdm import tqdm

    name, delay = display_name(file), SECONDS_BEFORE_PROGRESS
    with tqdm(desc=name, unit="B", unit_scale=True, delay=delay, leave=False) as bar:

        def show(position: int, size: int | None) -> None:
            bar.total = size
            bar.update(position - bar.n)

        yield Listener(tell, tell, show)
