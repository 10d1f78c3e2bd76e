"""The brightness, the mode and the findings over time, thinned out to what a chart can show."""

from collections import defaultdict
from collections.abc import Callable
from copy import copy
from operator import attrgetter
from typing import Generic, TypeVar

from easyscale import events as core

from ...results import Brightness
from ..run.brightness import percent_of
from . import Collector

Point = TypeVar("Point", bound=core.Event)
# More frames than this would hide the line, so they get no dots.
MOST_REQUESTS = 100
# The findings of one rule take this part of the timeline's points.
PART_FOR_FINDINGS = 10


class Series(Generic[Point]):
    """Events over time. When there are too many, each stretch of time keeps its first and last.

    With `height`, it also keeps its lowest and highest, so that a line through them is a band.
    """

    def __init__(self, most: int, height: Callable[[Point], float] = lambda point: 0) -> None:
        self._most = most
        self._height = height
        self._span = 1
        self._stretches: dict[int, list[Point]] = defaultdict(list)

    def add(self, points: list[Point]) -> None:
        for point in points:
            self._stretches[point.start // self._span].append(point)
        while len(self._stretches) > self._most:
            narrow, self._stretches = self._stretches, defaultdict(list)
            self._span *= 2
            for place, stretch in narrow.items():
                self._stretches[place // 2] += stretch
        for place in {point.start // self._span for point in points}:
            self._stretches[place] = self._thinned(self._stretches[place])

    def points(self) -> list[Point]:
        """Of several at one tick, the last counts."""
        stretches = (self._thinned(stretch) for _, stretch in sorted(self._stretches.items()))
        return list({point.start: point for stretch in stretches for point in stretch}.values())

    def _thinned(self, stretch: list[Point]) -> list[Point]:
        stretch = sorted(
            {point.start: point for point in stretch}.values(), key=attrgetter("start")
        )
        extremes = min(stretch, key=self._height), max(stretch, key=self._height)
        return [stretch[0], *sorted(extremes, key=attrgetter("start")), stretch[-1]]


class Timeline(Collector):
    def __init__(self, most: int, earliest: float) -> None:
        self._earliest = earliest
        self.brightness = Series[Brightness](most, lambda level: level.percent or 0)
        self.modes = Series[Brightness](most)
        self.findings: dict[str, Series[core.Finding]] = defaultdict(
            lambda: Series(most // PART_FOR_FINDINGS)
        )
        self.first_wake_up: core.Mode | None = None
        self._frames: list[core.Command] = []
        self._mode = core.UNKNOWN

    @property
    def requests(self) -> list[tuple[int, float, bool]]:
        requests = []
        for frame in self._frames if len(self._frames) <= MOST_REQUESTS else ():
            code = min(frame.frame.word.value, frame.chip.layout.highest_value)
            requests.append((frame.start, percent_of(code, frame.chip), frame.accepted is False))
        return requests

    def add(self, events: list[core.Event]) -> None:
        levels, findings = [], defaultdict(list)
        for event in events:
            if type(event) is Brightness:
                if event.start < self._earliest:
                    # Of all that came before --from, only the last is kept.
                    event = copy(event)
                    event.start = round(self._earliest)
                levels.append(event)
                if event.mode != self._mode:
                    self._mode = event.mode
                    self.modes.add([event])
            elif type(event) is core.Command and len(self._frames) <= MOST_REQUESTS:
                self._frames.append(event)
            elif (
                type(event) is core.Mode and event.mode != core.SHUTDOWN and not self.first_wake_up
            ):
                self.first_wake_up = event
            elif isinstance(event, core.Finding):
                findings[event.rule].append(event)
        self.brightness.add(levels)
        for rule, own in findings.items():
            self.findings[rule].add(own)
