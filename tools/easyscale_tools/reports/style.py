"""What a stream can show: its width, colours, and characters beyond ASCII."""

import os
import re
import sys
import textwrap
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

import click

WIDEST, NARROWEST = 80, 40
COLOURS = {
    "error": "red",
    "fail": "red",
    "outside": "red",
    "warning": "yellow",
    "thin": "yellow",
    "note": "cyan",
    "pass": "green",
}
IN_ASCII = str.maketrans({"µ": "u", "×": "x", "±": "+-", "Ω": "ohm"})


@dataclass(frozen=True)
class Style:
    width: int = WIDEST
    has_colour: bool = False
    has_box_drawing: bool = True

    @classmethod
    def of(cls, stream: IO[str]) -> "Style":
        width, is_dumb = WIDEST, os.environ.get("TERM") == "dumb"
        with suppress(OSError, ValueError):
            width = max(
                min(os.get_terminal_size(stream.fileno()).columns or WIDEST, WIDEST), NARROWEST
            )
        # The old Windows console shows escape codes as text.
        is_old_console = sys.platform == "win32" and "WT_SESSION" not in os.environ
        is_plain = is_dumb or is_old_console or os.environ.get("NO_COLOR")
        encoding = getattr(stream, "encoding", None) or "ascii"
        return cls(width, stream.isatty() and not is_plain, can_encode("┐", encoding))

    def paint(self, text: str, kind: str) -> str:
        """`kind` is a severity, a verdict or the grade of a margin."""
        if self.has_colour and kind in COLOURS:
            return click.style(text, fg=COLOURS[kind], bold=True)
        return click.style(text, dim=True) if self.has_colour and kind == "wide" else text

    def wrap(self, text: str, indent: str = "    ", hanging: str | None = None) -> str:
        # A number stays on one line with its unit.
        joined = re.sub(r"(?<=[0-9]) (?=(?:[kMmµn]?(?:s|Hz|V|Ω)|%)(?!\w))", "\xa0", text)
        return textwrap.fill(
            joined,
            self.width,
            initial_indent=indent,
            subsequent_indent=indent if hanging is None else hanging,
            break_on_hyphens=False,
            break_long_words=False,
        ).replace("\xa0", " ")


def can_encode(text: str, encoding: str) -> bool:
    return text.encode(encoding, "replace").decode(encoding) == text
