"""Collectors. Each sees the events of the one pass, and keeps a bounded part of them.

So memory stays flat however long a capture is. Events come as the core decides them, which is not
always in time order.
"""

from easyscale import events as core

from ...readers.edges import Batch


class Collector:
    def add(self, events: list[core.Event]) -> None:
        """The next few events."""

    def add_edges(self, batch: Batch) -> None:
        """The next edges. The events that they have decided were added just before."""
