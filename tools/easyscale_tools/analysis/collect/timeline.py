"""Gather the HTML report's timeline. It keeps a bounded amount of any capture."""

from collections import defaultdict
from collections.abc import Callable
from operator import itemgetter
from typing import Generic, TypeVar

from easyscale import events as core
from easyscale.datasheet.chips import Chip

Value = TypeVar("Value")
# More frames than this would hide the line, so they get no dots.
MOST_DOTS = 100
# The marks of one rule take this part of the timeline's points.
PART_FOR_MARKS = 10


class Series(Generic[Value]):
    """Values over time. When there are too many, each stretch of time keeps its first and last.

    With `height`, it also keeps its lowest and highest, so that a line through them is a band.
    """

    def __init__(self, most: int, height: Callable[[Value], float] = lambda value: 0) -> None:
        self._most = most
        self._height = height
        self._span = 1
        self._stretches: dict[int, list[tuple[int, Value]]] = {}

    def add(self, tick: int, value: Value) -> None:
        self._put(tick, value)
        while len(self._stretches) > self._most:
            points, self._span, self._stretches = self.points(), self._span * 2, {}
            for point in points:
                self._put(*point)

    def points(self) -> list[tuple[int, Value]]:
        ends = dict(point for stretch in self._stretches.values() for point in stretch)
        return sorted(ends.items(), key=itemgetter(0))

    def _put(self, tick: int, value: Value) -> None:
        point, height = (tick, value), self._height
        stretch = self._stretches.setdefault(tick // self._span, [point] * 4)
        lowest, highest, first, last = stretch
        stretch[:] = (
            point if height(value) < height(lowest[1]) else lowest,
            point if height(value) > height(highest[1]) else highest,
            point if tick <= first[0] else first,
            point if tick >= last[0] else last,
        )


class Timeline:
    """The mode, the brightness in percent, whether it is sure, and what each frame asked for.

    `marks` has the starts of each rule's findings.
    """

    def __init__(self, most: int, earliest: float) -> None:
        self._earliest = earliest
        self.first_wake: int | None = None
        self.modes: Series[str] = Series(most)
        self.levels: Series[tuple[float, bool] | None] = Series(
            most, lambda level: level[0] if level else 0
        )
        self.requests: list[tuple[int, float, bool]] = []
        self.marks: dict[str, Series[None]] = defaultdict(lambda: Series(most // PART_FOR_MARKS))
        # The start of each flicker, and its two levels.
        self.flickers: Series[object] = Series(most // PART_FOR_MARKS)
        self.shows_codes = False
        self._mode = "unknown"

    @property
    def dots(self) -> list[tuple[int, float, bool]]:
        """Each frame's start, its percent, and whether it was ignored."""
        return self.requests if len(self.requests) <= MOST_DOTS else []

    def add(self, event: core.Event) -> None:
        if isinstance(event, core.State):
            start = round(max(event.start, self._earliest))
            if event.mode != self._mode:
                self._mode = event.mode
                self.modes.add(start, event.mode)
            self.levels.add(start, self._level(event))
        elif isinstance(event, core.Mode) and event.mode != core.SHUTDOWN:
            self.first_wake = event.start if self.first_wake is None else self.first_wake
        elif isinstance(event, core.Command) and len(self.requests) <= MOST_DOTS:
            code = min(event.frame.word.value, event.chip.layout.highest_value)
            percent = self._percent(event.chip, code)
            self.requests.append((event.start, percent, event.accepted is False))
        elif isinstance(event, core.Finding):
            self.marks[event.rule].add(event.start, None)
            if "levels" in event.details:
                self.flickers.add(event.start, event.details["levels"])

    def _level(self, state: core.State) -> tuple[float, bool] | None:
        if state.mode == core.SHUTDOWN:
            return 0.0, True
        if state.duty is not None and state.mode != core.EASYSCALE:
            return 100 * state.duty, state.mode == core.PWM
        if state.code is None or state.mode == core.PWM:
            return None
        return self._percent(state.chip, state.code), state.is_code_sure

    def _percent(self, chip: Chip, value: int) -> float:
        percent = chip.scale.percent(value)
        self.shows_codes |= percent is None
        return 100 * value / chip.layout.highest_value if percent is None else percent
