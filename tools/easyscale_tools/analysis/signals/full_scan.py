"""Look at many signals at once, to see which of them carry EasyScale."""

from collections.abc import Sequence
from dataclasses import dataclass

from easyscale import events as core

from ...readers.base import Capture, Signal, Ticks
from ...readers.edges import read_edges
from ..feeder import Follower
from ..run import BROKEN_FRAME_RULES
from ..settings import Settings

# Once one signal has shown a frame, a second gets this many edges of the file to show one too.
EDGES_FOR_A_RIVAL = 200_000


@dataclass
class Sighting:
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
            elif isinstance(event, core.Finding) and event.rule in BROKEN_FRAME_RULES:
                self.has_broken_frames = True


def survey(
    capture: Capture, signals: Sequence[Signal], settings: Settings, patience: float = float("inf")
) -> list[Sighting]:
    """Reads to the end, or for `patience` edges after the first frame on any signal."""
    sightings = [Sighting(signal) for signal in signals]
    followers: dict[int, Follower] = {}
    started: set[int] = set()
    edges_since_frame: int | None = None
    for batch in read_edges(capture, signals):
        if edges_since_frame is not None:
            edges_since_frame += sum(map(len, batch.edges.values()))
        for index, edges in batch.edges.items():
            if (len(edges) or index in batch.gaps) and index not in started:
                started.add(index)
                followers[index] = Follower(capture, settings, index)
            sightings[index].count(edges)
        for index, follower in list(followers.items()):
            for events in follower.feed(batch):
                sightings[index].note(events)
                if sightings[index].frame:
                    edges_since_frame = edges_since_frame or 0
                    del followers[index]
                    break
        if edges_since_frame is not None and edges_since_frame >= patience:
            return sightings
    for index, follower in followers.items():
        sightings[index].note(follower.finish())
    return sightings
