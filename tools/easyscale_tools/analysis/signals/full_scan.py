"""Run the core on many signals at once, to see which of them carry EasyScale."""

from collections.abc import Sequence

from ...readers.base import Capture, Signal, Ticks
from ...readers.edges import Batch, read_edges
from ...settings import Settings
from ..run.feeder import Feeder
from ..step import recorder_of
from .addresses import AddressSearch
from .summary import SignalSummary

# The core is slow on a busy line that is no EasyScale. After this many edges, it reads only those
# around a known address.
MOST_EDGES_READ_WHOLE = 10_000


class SignalScan:
    def __init__(
        self, capture: Capture, settings: Settings, index: int, summary: SignalSummary, edges: Ticks
    ) -> None:
        self._index = index
        self._summary = summary
        self._feeder: Feeder | None = Feeder(
            capture, recorder_of(capture, settings, edges), settings, {index: summary.signal}
        )
        self._search = AddressSearch(capture, settings, summary)

    def feed(self, batch: Batch) -> bool:
        """Return whether the signal has shown a frame."""
        if feeder := self._feeder:
            # A scan begins at the signal's first edge, too late to check its levels.
            for events in feeder.feed(batch._replace(measures={})):
                self._summary.note(events)
                if self._summary.frame or feeder.edge_count > MOST_EDGES_READ_WHOLE:
                    self._feeder = None
                    break
        return not self._feeder and self._search.look(self._index, batch)

    def finish(self) -> None:
        if self._feeder:
            self._summary.note(self._feeder.finish())


def full_scan(
    capture: Capture,
    signals: Sequence[Signal],
    settings: Settings,
    most_edges: float = float("inf"),
) -> list[SignalSummary]:
    """Reads to the end, or for `most_edges` edges after the first frame on any signal."""
    summaries = [SignalSummary(signal) for signal in signals]
    scans: dict[int, SignalScan] = {}
    has_frame, edges_since_frame = False, 0
    for batch in read_edges(capture, signals):
        edges_since_frame += has_frame * sum(map(len, batch.edges.values()))
        for index, edges in batch.edges.items():
            if (len(edges) or index in batch.gaps) and index not in scans:
                from_fall = edges[batch.lines[index].first_level == settings.invert :]
                scans[index] = SignalScan(capture, settings, index, summaries[index], from_fall)
            summaries[index].count(edges)
        for scan in scans.values():
            has_frame |= scan.feed(batch)
        if has_frame and edges_since_frame >= most_edges:
            return summaries
    for scan in scans.values():
        scan.finish()
    return summaries
