"""Run the core on many signals at once, to see which of them carry EasyScale."""

from collections.abc import Sequence
from dataclasses import dataclass

from easyscale import events as core

from ...readers.base import Capture, Signal, Ticks
from ...readers.edges import read_edges
from ..feeder import Feeder
from ..settings import Settings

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


def full_scan(
    capture: Capture,
    signals: Sequence[Signal],
    settings: Settings,
    most_edges: float = float("inf"),
) -> list[SignalSummary]:
    """Reads to the end, or for `most_edges` edges after the first frame on any signal."""
    summaries = [SignalSummary(signal) for signal in signals]
    feeders: dict[int, Feeder] = {}
    started: set[int] = set()
    edges_since_frame: int | None = None
    for batch in read_edges(capture, signals):
        if edges_since_frame is not None:
            edges_since_frame += sum(map(len, batch.edges.values()))
        for index, edges in batch.edges.items():
            if (len(edges) or index in batch.gaps) and index not in started:
                started.add(index)
                feeders[index] = Feeder(capture, settings, index)
            summaries[index].count(edges)
        for index, feeder in list(feeders.items()):
            for events in feeder.feed(batch):
                summaries[index].note(events)
                if summaries[index].frame:
                    edges_since_frame = edges_since_frame or 0
                    del feeders[index]
                    break
        if edges_since_frame is not None and edges_since_frame >= most_edges:
            return summaries
    for index, feeder in feeders.items():
        summaries[index].note(feeder.finish())
    return summaries
