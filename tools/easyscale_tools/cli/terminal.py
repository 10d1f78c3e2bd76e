"""Notices and progress, on whatever console there is."""

import codecs
import io
import os
import sys
import time
from typing import TYPE_CHECKING

from ..reports.style import IN_ASCII, Style

if TYPE_CHECKING:
    from rich.progress import Progress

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


class ProgressBar:
    """Appears on a terminal once the work has taken a while, and leaves nothing behind."""

    def __init__(self, name: str, is_wanted: bool = True) -> None:
        self._name = name
        self._is_wanted = is_wanted and sys.stderr.isatty()
        self._due = time.monotonic() + SECONDS_BEFORE_PROGRESS
        self._bar: Progress | None = None

    def __enter__(self) -> "ProgressBar":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar:
            self._bar.stop()

    def show(self, position: int, size: int | None) -> None:
        if self._is_wanted and time.monotonic() >= self._due:
            self._bar = self._bar or self._start()
            self._bar.update(self._bar.task_ids[0], completed=position, total=size)

    def _start(self) -> "Progress":
        from rich.console import Console
        from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn

        bar = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            DownloadColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        bar.add_task(self._name)
        bar.start()
        return bar
