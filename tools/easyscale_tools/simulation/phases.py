"""Find the phases of a line whose length the verdict can rest on.

A shutdown may last for any time over its minimum, and so may a high that is past the entry window.
Between frames, and before a shutdown, a high may have any length. All other phases are *timed*.
"""

from itertools import pairwise
from typing import NamedTuple

from easyscale.analyzer import Analyzer
from easyscale.clock import NEVER, Clock
from easyscale.datasheet.chips import CHIP_BY_NAME
from easyscale.events import Command
from easyscale.pieces import Frame

from .line import PinLine
from .trace import SimavrTrace

CHIP = CHIP_BY_NAME["tps61163"]


class Edge(NamedTuple):
    tick: int
    level: int
    is_by_timer: bool


class TimedPhase(NamedTuple):
    """Its exact length does not matter if it surely lasts for `enough` ticks."""

    start: int
    end: int
    enough: float


def edges_of(line: PinLine, trace: SimavrTrace, end: int) -> list[Edge]:
    """The line is low before the power-up. Of a timer's PWM, only the first cycles are kept."""
    edges, before = list[Edge](), 0
    for tick, values, _ in trace.moments():
        level = line.level(values)
        if level == before or tick >= end:
            continue
        edge, before = Edge(tick, level, bool(line.driving_timers(values))), level
        if edge.is_by_timer and len(edges) > 2 and all(one.is_by_timer for one in edges[-3:]):
            edges.pop()
        else:
            edges.append(edge)
    return edges


def frames_in(edges: list[Edge], rate: float, end: int) -> list[Frame]:
    analyzer = Analyzer(Clock(rate, NEVER), -round(rate), 0)
    events = analyzer.feed([edge.tick for edge in edges], end) + analyzer.finish(end)
    return [event.frame for event in events if isinstance(event, Command)]


def timed_phases(
    edges: list[Edge], frames: list[Frame], rate: float, end: int, shutdown_limit: str
) -> list[TimedPhase]:
    shutdown, window = (CHIP.limit(name) * rate for name in (shutdown_limit, "entry-window-max"))
    starts, ends = {one.start for one in frames}, {one.end for one in frames}
    last_falls = {one.edges[-1] for one in frames}
    # `lengths[n]` is that of the phase before edge n.
    ticks = [-NEVER, *(edge.tick for edge in edges), end]
    lengths = [later - tick for tick, later in pairwise(ticks)]
    phases = []
    for n, (first, last) in enumerate(pairwise(edges)):
        is_after_wake_up, is_before_shutdown = lengths[n] >= shutdown, lengths[n + 2] >= shutdown
        is_free = first.level and (
            first.tick in ends
            or (last.tick in starts and not is_after_wake_up)
            or (is_before_shutdown and last.tick not in last_falls)
        )
        if not (is_free or (first.is_by_timer and last.is_by_timer)):
            phases.append(TimedPhase(first.tick, last.tick, window if first.level else shutdown))
    return phases
