"""The `easyscale` command, and how it ends."""

import errno
import gc
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click
from click.exceptions import Exit

from .. import __version__
from ..errors import CaptureError, printable
from .check import check
from .convert import convert
from .decode import decode
from .devices import devices
from .encode import encode
from .install import install
from .rules import rules
from .signals import signals
from .simulate import simulate
from .terminal import UNUSABLE, complain, prepare_streams

INTERRUPTED = 130
PIPE_CLOSED = 141

EXAMPLES = """\b
Examples:
  easyscale check capture.sr --device tps61165
  easyscale decode capture.csv --signal "Channel 0"
  easyscale install

\b
Shell completion (for zsh or fish, change the name):
  eval "$(_EASYSCALE_COMPLETE=bash_source easyscale)"
"""


def is_closed_pipe(error: OSError) -> bool:
    """Windows reports a write to one as an invalid argument."""
    is_invalid = sys.platform == "win32" and error.errno == errno.EINVAL
    return isinstance(error, BrokenPipeError) or (is_invalid and not error.filename)


@contextmanager
def ending_quietly() -> Iterator[None]:
    """click would turn Ctrl-C and a closed pipe into status 1, which means a failed check."""
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except CaptureError as error:
        complain(str(error))
        raise Exit(UNUSABLE) from None
    except KeyboardInterrupt:
        raise Exit(INTERRUPTED) from None
    except OSError as error:
        # Python flushes stdout once more on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if is_closed_pipe(error):
            raise Exit(PIPE_CLOSED) from None
        complain(printable(f"{error.filename or 'cannot go on'}: {error.strerror or error}"))
        raise Exit(UNUSABLE) from None


class QuietGroup(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """--help and --version print from here."""
        with ending_quietly():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with ending_quietly():
            return super().invoke(ctx)


@click.group(
    cls=QuietGroup,
    commands=[check, convert, decode, devices, encode, install, rules, signals, simulate],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=EXAMPLES,
)
@click.version_option(__version__, message="%(prog)s %(version)s")
def easyscale() -> None:
    """Decode TI's EasyScale from a capture, and check it against the datasheet.

    Exit status: 0 done or passed, 1 a check failed, 2 unusable input or usage.
    """


class Stopped(BaseException):
    """A signal ends the command. On its way out, child processes and files are removed."""


def stop(number: int, frame: object) -> None:
    # A second signal must not interrupt the clean-up.
    signal.signal(number, signal.SIG_IGN)
    raise Stopped(number)


def main() -> None:
    # The matrices are small, and starting a thread per core costs time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The core makes many short-lived objects and no cycles, so frequent collections only cost.
    gc.set_threshold(100_000)
    # glibc returns each batch's arrays to the system, and then asks for them again. It stops doing
    # that once a block of this size has been freed. The block itself is never touched.
    bytes(8 << 20)
    prepare_streams()
    for number in signal.Signals:
        # nohup ignores SIGHUP, and Windows has none.
        if number.name in ("SIGTERM", "SIGHUP") and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, stop)
    try:
        # click would read cap[1].vcd as a wildcard for cap1.vcd. See `options.matching_files`.
        easyscale(prog_name="easyscale", windows_expand_args=False)
    except Stopped as stopped:
        signal.signal(stopped.args[0], signal.SIG_DFL)
        signal.raise_signal(stopped.args[0])
    finally:
        # Python's search for cycles as it exits would take 8 % of the time of a small check.
        gc.freeze()
