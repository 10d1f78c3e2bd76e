"""Gather what the HTML report draws. Each chart keeps a bounded amount of any capture."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from easyscale import events as core
from easyscale.catalog.rule import BIT_TIMING, CLOSE_UP, FAR_FROM_WAKE_UP, SHOWS_BITS
from easyscale.datasheet.chips import Chip
from easyscale.pieces import BrokenFrame, Frame
from easyscale.units import format_quantity

from ..readers.analog.levels import OFF_SCALE
from ..readers.base import Floats, Ticks

WIDTH = 900
SIDE = 420
TRACE_BOTTOM, TRACE_HEIGHT = 146, 124
# The decades that the chart of pulse widths spans, in microseconds.
LEAST_DECADE, MOST_DECADE = -0.5, 3.5
MOST_LABELLED_EDGES = 120
# An entry window is drawn with a finding up to this many windows later.
FURTHEST_WINDOW = 50


class Widths:
    """Each bit's low and high, as cells of a chart with two logarithmic axes."""

    def __init__(self, rate: float, cell: int) -> None:
        self._rate = rate
        self._cell = cell
        self._bits: set[tuple[int, int]] = set()
        self._faulty: set[tuple[int, int]] = set()

    def add(self, event: core.Event) -> None:
        if isinstance(event, core.Command):
            pulses = event.frame.word.layout.bit_pulses
            self._bits.update(self._cell_of(event.frame, 2 * pulse) for pulse in pulses)
        elif isinstance(event, core.Finding) and (frame := event.frame):
            starts = (
                frame.bit_starts
                if isinstance(frame, BrokenFrame)
                else range(0, len(frame.phases), 2)
            )
            if BIT_TIMING in event.traits:
                start = starts[bisect_right(starts, frame.edges.index(event.start)) - 1]
                self._faulty.add(self._cell_of(frame, start))
            elif SHOWS_BITS in event.traits:
                self._bits.update(self._cell_of(frame, start) for start in starts)

    def dots(self, faulty: bool) -> str:
        cells = self._faulty if faulty else self._bits - self._faulty
        return "".join(f"M{x} {SIDE - y}h0" for x, y in sorted(cells))

    def _cell_of(self, frame: Frame | BrokenFrame, start: int) -> tuple[int, int]:
        """`start` is the place of the bit's first phase. Lows have the even places."""
        widths = frame.phases[start + start % 2], frame.phases[start + 1 - start % 2]
        low, high = (place_of(1e6 * width / self._rate) for width in widths)
        return round(low / self._cell) * self._cell, round(high / self._cell) * self._cell


def place_of(microseconds: float) -> float:
    share = (math.log10(microseconds) - LEAST_DECADE) / (MOST_DECADE - LEAST_DECADE)
    return SIDE * min(max(share, 0), 1)


def legal_regions(chip: Chip) -> list[str]:
    """The polygons in which a 0 and a 1 are legal."""
    least = chip.limits.get("phase-min", 10**LEAST_DECADE)
    most = chip.limits.get("long-phase-max", 10**MOST_DECADE)
    ratio = chip.limits["bit-ratio"]
    corners = [(least, ratio * least), (least, most), (most / ratio, most)]
    places = [(place_of(short), place_of(long)) for short, long in corners]
    return [
        " ".join(f"{x:.1f},{SIDE - y:.1f}" for x, y in polygon)
        for polygon in (places, [(long, short) for short, long in places])
    ]


@dataclass
class WaveformView:
    """The waveform from `start` to `end`, around a finding or a wake-up."""

    start: int
    end: int
    columns: int
    # The first and last tick of the finding, and of the entry window that it is about.
    mark: tuple[int, int] | None = None
    window: tuple[int, int] | None = None
    edges_before: int = 0
    edges: list[int] = field(default_factory=list)
    counts: dict[int, int] = field(default_factory=dict)
    # For an analog trace: the least and the most volts in each column.
    volts: dict[int, tuple[float, float]] = field(default_factory=dict)

    @classmethod
    def around(
        cls, finding: core.Finding, capture: tuple[int, int], rate: float, columns: int
    ) -> "WaveformView":
        span = max(finding.end - finding.start, 1)
        before = after = max(span * (3 if CLOSE_UP in finding.traits else 0.4), 2e-6 * rate)
        start, end, window = finding.start - before, finding.end + after, None
        wake = finding.details.get("wake")
        if isinstance(wake, int):
            entry = cls.of_entry(wake, finding.chip, capture, rate, columns)
            is_near = finding.start - wake < FURTHEST_WINDOW * (entry.end - entry.start)
            if is_near or FAR_FROM_WAKE_UP not in finding.traits:
                start, end, window = min(start, entry.start), max(end, entry.end), entry.window
                start = min(start, wake - (end - wake) / 10)
        first, last = max(math.floor(start), capture[0]), min(math.ceil(end), capture[1])
        return cls(first, max(last, first + 1), columns, (finding.start, finding.end), window)

    @classmethod
    def of_entry(
        cls, wake: int, chip: Chip, capture: tuple[int, int], rate: float, columns: int
    ) -> "WaveformView":
        length = round(chip.limits.get("entry-window-max", 0) / 1e6 * rate)
        first, last = max(wake - length // 4, capture[0]), min(wake + length * 5 // 4, capture[1])
        return cls(first, max(last, first + 1), columns, None, (wake, wake + length))

    def add(self, edges: Ticks) -> None:
        first, last = edges.searchsorted([self.start, self.end], "right")
        self.edges_before += int(first)
        inside = edges[first:last]
        self.edges += inside[: MOST_LABELLED_EDGES + 1 - len(self.edges)].tolist()
        places = ((inside - self.start) / (self.end - self.start) * self.columns).astype(np.int64)
        for column, count in zip(*np.unique(places, return_counts=True), strict=True):
            self.counts[int(column)] = self.counts.get(int(column), 0) + int(count)

    def add_samples(self, ticks: Ticks, volts: Floats) -> None:
        first, last = ticks.searchsorted([self.start, self.end + 1])
        ticks, volts = ticks[first:last], volts[first:last]
        is_shown = np.abs(volts) < OFF_SCALE
        ticks, volts = ticks[is_shown], volts[is_shown]
        places = ((ticks - self.start) / (self.end - self.start) * self.columns).astype(np.int64)
        columns, starts = np.unique(places, return_index=True)
        if len(columns):
            ranges = np.minimum.reduceat(volts, starts), np.maximum.reduceat(volts, starts)
            for column, least, most in zip(columns.tolist(), *ranges, strict=True):
                known = self.volts.get(column, (least, most))
                self.volts[column] = float(min(least, known[0])), float(max(most, known[1]))

    def scale(self, band: tuple[float, float]) -> Callable[[float], float]:
        """The height of a voltage, on a scale that holds the trace and the chip's band."""
        values = [0.0, *band, *(value for pair in self.volts.values() for value in pair)]
        least, most = min(values), max(values)
        return lambda volts: round(
            TRACE_BOTTOM - TRACE_HEIGHT * (volts - least) / (most - least), 1
        )

    def trace_path(self, band: tuple[float, float]) -> str:
        y, points, last = self.scale(band), [], 0.0
        for column, (least, most) in sorted(self.volts.items()):
            # The nearer end first, so that an edge within a column is drawn once.
            ends = [least, most] if abs(last - least) <= abs(last - most) else [most, least]
            x, last = column * WIDTH / self.columns, ends[1]
            points += [f"{x:.1f} {height}" for height in dict.fromkeys(map(y, ends))]
        return "M" + "L".join(points) if points else ""

    def x(self, tick: float) -> float:
        return WIDTH * (tick - self.start) / (self.end - self.start)

    def path(self, first_level: int, low_y: int, high_y: int) -> str:
        level, heights = first_level ^ self.edges_before & 1, (low_y, high_y)
        steps = [f"M0 {heights[level]}"]
        for column, count in sorted(self.counts.items()):
            steps.append(f"H{column * WIDTH / self.columns:.1f}V{heights[1 - level]}")
            if count % 2:
                level = 1 - level
            else:
                steps.append(f"V{heights[level]}")
        return "".join(steps) + f"H{WIDTH}"

    def labels(self, rate: float) -> list[tuple[float, str, bool]]:
        """The length of each phase that it fits in, and whether it does so on a phone too."""
        phases = pairwise(self.edges) if len(self.edges) <= MOST_LABELLED_EDGES else ()
        return [
            (
                self.x((start + end) / 2),
                format_quantity((end - start) / rate, "s"),
                self.x(end) - self.x(start) > 110,
            )
            for start, end in phases
            if self.x(end) - self.x(start) > 52
        ]
