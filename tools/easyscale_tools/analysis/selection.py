"""The signals that were chosen from a capture, ready for one pass."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

from easyscale.clock import Clock

from ..readers.base import Capture, Signal
from ..readers.edges import Batch, read_edges
from ..recorder import Recorder
from ..results import Timebase
from ..settings import Settings
from .run.time_range import asked_span


@dataclass(frozen=True)
class Selection:
    """`signals` has CTRL, and perhaps the PWM pin. `batches` has their edges, and is read once."""

    file: str
    capture: Capture
    settings: Settings
    signals: list[Signal]
    recorder: Recorder
    batches: Iterator[Batch]

    @property
    def has_ctrl(self) -> bool:
        return not is_pwm_pin_alone(self.signals)

    @property
    def asked_span(self) -> tuple[float, float]:
        return asked_span(self.capture, self.settings)

    @property
    def clock(self) -> Clock:
        return Clock(self.capture.rate, self.recorder.samplerate)

    @property
    def timebase(self) -> Timebase:
        return Timebase(self.capture.rate, self.capture.offset)


def is_pwm_pin_alone(signals: list[Signal]) -> bool:
    """If only the PWM pin was captured, it stands for both signals, and EN counts as high."""
    return len(signals) == 2 and signals[0] == signals[1]


def select(
    file: str,
    capture: Capture,
    settings: Settings,
    signals: list[Signal],
    begun: Iterator[Batch] | None = None,
) -> Selection:
    """`begun` has the batches, if the search for the signal has already read some of them."""

    def read() -> Iterator[Batch]:
        for batch in begun or read_edges(capture, signals):
            capture.refuse_unreadable(signals)
            yield (
                batch.without_edges(0, 1 ^ settings.invert) if is_pwm_pin_alone(signals) else batch
            )

    batches = read()
    # A reader may know the sample rate only once it has begun to read.
    first = next(batches)
    recorder = recorder_of(capture, settings)
    return Selection(file, capture, settings, signals, recorder, chain([first], batches))


def recorder_of(capture: Capture, settings: Settings) -> Recorder:
    return replace(capture.recorder, samplerate=settings.samplerate or capture.recorder.samplerate)
