"""The interface that every format implements."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from easyscale.units import parse_rate

from ..errors import UnusableError, quote
from ..recorder import Recorder
from .measures import Measures

Ticks = NDArray[np.int64]
Levels = NDArray[np.uint8]
Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]
Number = TypeVar("Number", bound=np.generic)
# A piece of a trace, in volts.
Samples = tuple[Ticks, Floats]

PICOSECONDS = 10**12
LATEST_TICK = 9 * 10**18
# Beside 0 and 1, a level can be that of a pin that nothing drives. It counts as high.
RELEASED = 2
# Each of these begins a gap, which lasts until the next level. The level is a simulator's x; the
# file has no data; the system is suspended; the driver writes to a pin that is an input.
UNKNOWN_LEVEL, NO_DATA, SUSPENDED, NOT_AN_OUTPUT = range(3, 7)


@dataclass(frozen=True)
class Signal:
    """One wire, or a bus if it has `indexes`."""

    name: str
    key: Hashable
    # Other spellings that `--signal` accepts if only this signal has them.
    short_names: tuple[str, ...] = ()
    # A bus's own numbers for its bits, least significant first.
    indexes: range | None = None
    bit: int = 0

    @property
    def wire(self) -> Hashable:
        """The same for every alias of one wire."""
        return self.key, self.bit


class Chunk(NamedTuple):
    """Levels by the signal's place in the request. A level may repeat the one before it.

    Nothing in a later chunk is earlier than `now`. The last chunk's `now` is the capture's end.
    """

    now: int
    changes: dict[int, tuple[Ticks, Levels]]
    measures: Mapping[int, Measures] = {}


class Reads(NamedTuple):
    """The first level that a driver read, and when. For a 0, that is its last read of a 0."""

    level: int
    tick: int
    has_seen_high: bool
    # When it drove the pin high after a 0, if it had read no 1 by then.
    driven_at: int | None = None


@dataclass(frozen=True)
class Hints:
    """What the user said about a file. `limits` are the chip's, if the probe is on its pin."""

    name: str = ""
    samplerate: float | None = None
    threshold: float | None = None
    limits: dict[str, float] | None = None
    # Of EN and the PWM pin, one may be tied to a supply.
    has_two_pins: bool = False


@dataclass
class Capture(ABC):
    """Tick 0 is `offset` ticks into the file's time axis. `rate` is in ticks per second."""

    rate: float
    recorder: Recorder = field(default_factory=Recorder)
    offset: int = 0
    signals: list[Signal] = field(default_factory=list)
    # Whether `chunks` itself goes through the source twice.
    needs_two_passes: bool = False
    # Why a signal cannot be read, by its key. Reading the others goes on.
    problems: dict[Hashable, str] = field(default_factory=dict)
    # What the file holds besides `signals`: each one's name, and why it is not read.
    left_out: dict[str, str] = field(default_factory=dict)
    # Whether a bus is a port of pins, any of which may be CTRL. A simulator's buses are not.
    searches_buses: bool = False
    # The chip's PWM pin, if the file says which signal that is.
    pwm_pin: Signal | None = None

    @abstractmethod
    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        """Read these signals from the start."""

    def reads_after(self, signal: Signal, rise: int) -> Reads | None:
        """What the driver read from the line after this rise, where the file records that."""
        return None

    def has_seen_high(self, signal: Signal, rise: int) -> bool:
        """False only if the file shows that the driver read no high after this rise."""
        return not self.recorder.ignores_acks

    def refuse_unreadable(self, signals: Sequence[Signal]) -> None:
        for signal in signals:
            if signal.key in self.problems:
                raise UnusableError(self.problems[signal.key])

    def seconds(self, tick: int) -> float:
        return (self.offset + tick) / self.rate


def stated_rate(text: str | None, hints: Hints) -> float:
    """The rate of a format whose only time axis is its samples."""
    try:
        return parse_rate(text or "")
    except ValueError:
        if hints.samplerate:
            return hints.samplerate
    what = f"its sample rate {quote(text)} is unusable" if text else "it states no sample rate"
    raise UnusableError(f"{what}; give one with --samplerate, such as 24MHz")


def only_where(is_kept: Flags, values: NDArray[Number]) -> NDArray[Number]:
    """`values[is_kept]`, with no copy in the usual case that all are kept."""
    return values if is_kept.all() else values[is_kept]


def changes_in(samples: NDArray[Any]) -> Ticks:
    """The index of the first sample, and of each that differs from the one before it."""
    differs = np.empty(len(samples), bool)
    differs[:1] = True
    np.not_equal(samples[1:], samples[:-1], out=differs[1:])
    return np.flatnonzero(differs).astype(np.int64, copy=False)


def interleave(streams: Sequence[Iterator[Chunk]]) -> Iterator[Chunk]:
    """Merge streams of different signals, always reading on in the one that is furthest behind."""
    reached: dict[int, int] = dict.fromkeys(range(len(streams)), -LATEST_TICK)
    end = 0
    while reached:
        behind = min(reached, key=reached.__getitem__)
        chunk = next(streams[behind], None)
        if chunk is None:
            del reached[behind]
        else:
            reached[behind] = chunk.now
            end = max(end, chunk.now)
            yield Chunk(min(reached.values()), chunk.changes, chunk.measures)
    yield Chunk(end, {})
