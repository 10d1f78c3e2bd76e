"""The signals that were chosen from a capture, ready for one pass."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from easyscale.clock import Clock

from ..readers.base import Capture, Signal
from ..readers.edges import NO_TICKS, Batch, read_edges
from ..recorder import Recorder
from ..results import Timebase
from ..settings import Settings
from .run.time_range import asked_span
from .step import TELLING_EDGES, recorder_of, states_its_step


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
    telling_edges: int = TELLING_EDGES,
) -> Selection:
    """`begun` has the batches, if the search for the signal has already read some of them.

    If the file states no step, `telling_edges` are read ahead to find it.
    """

    def read() -> Iterator[Batch]:
        for batch in begun or read_edges(capture, signals):
            capture.refuse_unreadable(signals)
            yield (
                batch.without_edges(0, 1 ^ settings.invert) if is_pwm_pin_alone(signals) else batch
            )

    batches, first, edges = read(), [], NO_TICKS
    # A reader may know the sample rate only once it has begun to read.
    for batch in batches:
        first.append(batch)
        edges = np.append(edges, batch.edges.get(int(is_pwm_pin_alone(signals)), NO_TICKS))
        if states_its_step(capture, settings) or len(edges) >= telling_edges:
            break
    begins_low = first[-1].lines[0].first_level == settings.invert
    recorder = recorder_of(capture, settings, edges[begins_low:])
    return Selection(file, capture, settings, signals, recorder, chain(first, batches))
