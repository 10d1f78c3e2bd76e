"""Commands that a user can paste into a shell."""

import shlex
import subprocess
import sys
from pathlib import PurePath

from ..errors import printable
from ..results import CheckResult, Span
from ..settings import Settings


def as_command(*words: str) -> str:
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return printable(join(words))


def as_path(name: str) -> str:
    """A name that begins with a dash would be read as an option."""
    return f"./{name}" if name.startswith("-") else name


def cutting_command(result: CheckResult, part: Span) -> str:
    """It reads the capture with the options that the check had."""
    file, given, usual = result.summary.file, result.settings, Settings()
    words = ["easyscale", "convert", as_path(file)]
    for name in ("device", "signal", "pwm_signal", "glitch", "samplerate", "threshold"):
        if (value := getattr(given, name)) != getattr(usual, name):
            words += [f"--{name.replace('_', '-')}", str(value)]
    words += ["--invert"] * given.invert
    start, end = map(result.timebase.seconds, part)
    clip = "clip-2.sr" if PurePath(file).name == "clip.sr" else "clip.sr"
    return as_command(*words, "--from", f"{start:.3f}s", "--to", f"{end:.3f}s", "-o", clip)
