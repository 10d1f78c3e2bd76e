"""Look quickly for frames on many signals at once, by their addresses alone."""

from collections.abc import Iterator, Sequence
from itertools import chain

from ...readers.base import Capture, Signal
from ...readers.edges import Batch, read_edges
from ...settings import Settings
from .addresses import AddressSearch
from .summary import EDGES_FOR_A_SECOND_SIGNAL, SignalSummary

# Batches are kept for the analysis, which then need not read them again, up to this many edges.
MOST_KEPT, WEIGHT_OF_SIGNAL = 1_000_000, 50


class QuickScan:
    """Reads to the end, or until a second signal has had its chance to show a frame too."""

    def __init__(self, capture: Capture, signals: Sequence[Signal], settings: Settings) -> None:
        self.summaries = [SignalSummary(signal) for signal in signals]
        searches = [AddressSearch(capture, settings, summary) for summary in self.summaries]
        self._batches = read_edges(capture, signals)
        self._kept: list[Batch] | None = []
        weight, edges_left = 0, EDGES_FOR_A_SECOND_SIGNAL
        has_frame = False
        for batch in self._batches:
            count = sum(map(len, batch.edges.values()))
            weight += count + WEIGHT_OF_SIGNAL * len(batch.edges)
            if self._kept is not None and weight <= MOST_KEPT:
                self._kept.append(batch)
            else:
                self._kept = None
            edges_left -= count * has_frame
            for index, edges in batch.edges.items():
                self.summaries[index].count(edges)
                has_frame |= searches[index].look(index, batch)
            if edges_left <= 0:
                break

    def resume(self, signal: Signal) -> Iterator[Batch] | None:
        """The signal's batches from the start, if those that were read could all be kept."""
        index = [summary.signal for summary in self.summaries].index(signal)
        if self._kept is None:
            return None
        return (batch.only(index) for batch in chain(self._kept, self._batches))
