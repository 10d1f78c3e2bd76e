"""The base of every format that can hold analog traces."""

from abc import abstractmethod
from collections.abc import Iterator

from ..base import Capture, Samples, Signal
from .traces import AnalogTrace, Traces


class AnalogCapture(Capture):
    traces: Traces

    @abstractmethod
    def samples(self, signal: Signal) -> Iterator[Samples]:
        """The volts of an analog signal, from the start."""


def trace_of(capture: Capture, signal: Signal) -> AnalogTrace | None:
    """How an analog signal was read, once it has been. None for a logic signal."""
    return capture.traces.known.get(signal.key) if isinstance(capture, AnalogCapture) else None
