"""Put annotations in the order of their starts, which PulseView's table of them needs.

The core reports an event when it is decided, so a later one can come first. Only modes and findings
pass through here. The other rows are in order as they come.
"""

from operator import itemgetter

from ..clock import NEVER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .labels import Span


class InOrder:
    """No span waits for longer than `timeout` ticks. Call `flush` at `deadline`."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self.waiting = []  # type: list[Span]
        self._earliest = self.deadline = NEVER

    def add(self, span: "Span") -> None:
        self.waiting.append(span)
        self._earliest = min(self._earliest, span[0])

    def flush(self, settled: float, now: float) -> "list[Span]":
        """No later span starts before `settled`."""
        settled = NEVER if now >= self.deadline else settled
        due = []  # type: list[Span]
        if self._earliest <= settled:
            self.waiting.sort(key=itemgetter(0))
            due = [span for span in self.waiting if span[0] <= settled]
            del self.waiting[: len(due)]
            self._earliest = self.waiting[0][0] if self.waiting else NEVER
        self.deadline = min(self.deadline, now + self._timeout) if self.waiting else NEVER
        return due
