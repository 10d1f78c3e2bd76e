"""What a search has learned about one signal."""

from dataclasses import dataclass

from easyscale import events as core

from ...readers.base import Signal, Ticks

# Once one signal has shown a frame, a second gets this many edges of the file to show one too.
EDGES_FOR_A_SECOND_SIGNAL = 200_000


@dataclass
class SignalSummary:
    signal: Signal
    edges: int = 0
    first: int | None = None
    last: int | None = None
    # The start and value of the first frame to the right address.
    frame: tuple[int, int] | None = None
    has_broken_frames: bool = False

    def count(self, edges: Ticks) -> None:
        if len(edges):
            self.first = self.first if self.edges else int(edges[0])
            self.edges += len(edges)
            self.last = int(edges[-1])

    def note(self, events: list[core.Event]) -> None:
        for event in events:
            if isinstance(event, core.Command) and event.is_for_chip:
                self.frame = self.frame or (event.start, event.frame.word.value)
            elif isinstance(event, core.Finding) and event.frame:
                self.has_broken_frames = True
