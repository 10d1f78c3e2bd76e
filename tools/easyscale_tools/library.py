"""The functions for test benches. The readers are imported on first use, for a quick start."""

import io
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, Any, Literal, Protocol

from easyscale.datasheet.chips import GUESSES, find_chip
from easyscale.edges import DEFAULT_GLITCH
from easyscale.texts import notice_on_resistor

from . import encoder
from .encoder import DEFAULT_BIT_RATE
from .records import Event, Report
from .settings import Criteria, Settings

if TYPE_CHECKING:
    from .analysis.selection import Selection
    from .readers.base import Capture


class VcdvcdSignal(Protocol):
    tv: list[tuple[int, str]]


class Array(Protocol):
    def __array__(self) -> Any: ...


Input = (
    str
    | os.PathLike[str]
    | IO[bytes]
    | Iterable[tuple[float, int | str]]
    | VcdvcdSignal
    | Array
    | bytes
    | bytearray
)


def decode(
    source: Input,
    *,
    signal: str | None = None,
    device: str = "auto",
    pwm_signal: str | None = None,
    rset: float | None = None,
    invert: bool = False,
    glitch: float = DEFAULT_GLITCH,
    samplerate: float | None = None,
    threshold: float | None = None,
    timescale: float | None = None,
    start: float | None = None,
    end: float | None = None,
) -> Iterator[Event]:
    """Yield the frames, modes, PWM runs and findings of a capture, in time order.

    `source` is a path, a file open for bytes, (time, level) pairs, a vcdvcd signal, or samples.
    For pairs and vcdvcd, `timescale` is the seconds in a unit of time; pairs are in seconds without
    it. Samples are a NumPy array or bytes, and need `samplerate`. Integers are levels, and floats
    are volts. The other arguments are the command's options in SI units; `start` and `end` are
    --from and --to. A bad argument raises ValueError at once, and an unusable capture raises
    CaptureError while iterating.
    """
    settings = Settings(
        signal, device, pwm_signal, rset, invert, glitch, samplerate, threshold, start, end
    )

    check_source(source, settings, timescale)

    def stream() -> Iterator[Event]:
        from .analysis.run import decoding

        with selection_of(source, settings, timescale) as selection:
            decoded = decoding.decode(selection)
            for events in decoded.events:
                yield from map(decoded.record, events)

    return stream()


def check(
    source: Input,
    *,
    expect: Iterable[int | Literal["pwm", "off"]] | Literal["pwm", "off"] | None = None,
    expect_end: int | Literal["off"] | None = None,
    strict: bool = False,
    ignore: Iterable[str] = (),
    require: Iterable[str] = (),
    signal: str | None = None,
    device: str = "auto",
    pwm_signal: str | None = None,
    rset: float | None = None,
    invert: bool = False,
    glitch: float = DEFAULT_GLITCH,
    samplerate: float | None = None,
    threshold: float | None = None,
    timescale: float | None = None,
    start: float | None = None,
    end: float | None = None,
) -> Report:
    """Check a capture against the datasheet. The source and the errors are as for `decode`."""
    from .analysis.run import checking
    from .reports.check_text import report_text
    from .reports.style import Style

    settings = Settings(
        signal, device, pwm_signal, rset, invert, glitch, samplerate, threshold, start, end
    )
    check_source(source, settings, timescale)
    criteria = Criteria.of(expect, strict, ignore, require, expect_end)
    with selection_of(source, settings, timescale) as selection:
        result = checking.check(selection, criteria)
    return Report(**vars(result.summary), text=report_text(result, Style()))


def encode(
    values: Iterable[int],
    *,
    device: str = "auto",
    bit_rate: float = DEFAULT_BIT_RATE,
    ratio: float | None = None,
    rfa: bool = False,
    ack: bool = False,
    register: int = 0,
) -> list[tuple[float, int]]:
    """Return (seconds, level) pairs for a shutdown, the entry pattern and a frame for each value.

    The last pair repeats the level, to mark the end. With `ack`, RFA is set and the chip answers.
    Without `ratio`, it is 1.5 times the chip's limit, which makes 3 for every known chip.
    """
    chip = find_chip(device) or GUESSES[0]
    changes, now = [], 0.0
    for level, seconds in encoder.encode(chip, list(values), bit_rate, ratio, rfa, ack, register):
        changes.append((now, level))
        now += seconds
    return [*changes, (now, changes[-1][1])]


def is_file(source: Input) -> bool:
    return isinstance(source, str | os.PathLike) or hasattr(source, "read")


def is_samples(source: Input) -> bool:
    return isinstance(source, bytes | bytearray | memoryview) or getattr(source, "ndim", 0) == 1


def check_source(source: Input, settings: Settings, timescale: float | None) -> None:
    if isinstance(source, io.TextIOBase):
        raise ValueError("the file is open for text; open it with 'rb'")
    if is_file(source):
        if timescale is not None:
            raise ValueError("a file has its own time axis, so leave timescale out")
    elif settings.signal or settings.pwm_signal:
        raise ValueError("signal and pwm_signal name signals in a file")
    elif timescale is not None and not 0 < timescale < 1e6:
        raise ValueError(f"timescale must be a positive number of seconds, not {timescale}")


@contextmanager
def selection_of(source: Any, settings: Settings, timescale: float | None) -> Iterator["Selection"]:
    from .analysis.opening import Listener, selected
    from .analysis.selection import select
    from .errors import naming_the_file

    if settings.chip and (notice := notice_on_resistor(settings.chip, settings.rset)):
        warnings.warn(notice, stacklevel=4)
    if is_file(source):
        file = os.fspath(source) if isinstance(source, os.PathLike) else source
        with selected(file, settings, Listener(warnings.warn)) as selection:
            yield selection
        return
    with naming_the_file("the given signal"):
        capture = capture_in_memory(source, settings, timescale)
        yield select("", capture, settings, capture.signals)


def capture_in_memory(source: Any, settings: Settings, timescale: float | None) -> "Capture":
    import numpy as np

    from .analysis.opening import hints_of
    from .errors import UnusableError
    from .readers.memory import MemoryCapture
    from .readers.samples import SampleCapture

    values = (
        np.asarray(memoryview(source) if isinstance(source, bytes) else source)
        if is_samples(source)
        else None
    )
    # An array of records or of objects may hold (time, level) pairs.
    if values is None or values.dtype.kind in "OV":
        return MemoryCapture(source, timescale)
    if not settings.samplerate or timescale:
        raise UnusableError(
            "samples need samplerate, and no timescale; for the bytes of a file, pass io.BytesIO"
        )
    return SampleCapture(values, settings.samplerate, hints_of(settings))
