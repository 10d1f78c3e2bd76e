"""The rule on what the slow edges of an analog trace do to its timing.

The chip may switch anywhere between its low and its high limit. Edges are timed midway, so a frame
on a slow line is timed again at each limit.
"""

import math
from collections import deque
from itertools import pairwise
from typing import NamedTuple

from easyscale.catalog.rules import RULE_BY_NAME, SLOW_EDGE
from easyscale.checks import timing_findings
from easyscale.checks.check import Check, Facts
from easyscale.datasheet.chips import Chip
from easyscale.edges import phases_of
from easyscale.events import ACK, CTRL_PIN, Finding
from easyscale.pieces import Burst, Frame, PwmCycles

from ...readers.measures import EdgeTiming, Measures, SettledVolts

# By how much to speed the edges up. For a margin, the advice is one step more than is needed.
FACTORS = (1, 1.5, 2, 3, 5, 10, 20, 50)
THRESHOLDS = ("high-min", "low-max")
# The cases that time one phase, and their limits.
PHASE_LIMITS = {
    "shutdown-short": "shutdown-min",
    "entry-timing/early": "entry-delay-min",
    "entry-timing/short": "entry-low-min",
    "entry-timing/late": "entry-window-max",
}


def is_timing(finding: Finding) -> bool:
    return RULE_BY_NAME[finding.rule].is_timing


def duration(edge: EdgeTiming) -> int:
    return abs(edge.at_high - edge.at_low)


class Breach(NamedTuple):
    """What a chip that switches at `volts` would find. `start` and `end` are timed at 0.8 V."""

    volts: float
    finding: Finding
    start: int
    end: int


class SlowEdgeCheck(Check):
    def __init__(self, levels: SettledVolts) -> None:
        self._levels = levels
        self._timings = deque[EdgeTiming]()

    def add(self, measures: Measures) -> None:
        self._timings.extend(measures.timings)

    def on_burst(self, burst: Burst, facts: Facts) -> None:
        self._forget_edges(burst.start)

    def on_frame(self, frame: Frame, ack: str | None, facts: Facts) -> None:
        """The frame's timing findings so far are reworded, if slow edges cause them."""
        timings, findings = self._timings_of(frame), self.results.findings
        findings[:] = self._check_edges(frame, self.chip, timings, findings)
        if ack == ACK and frame.end in timings:
            self.note_margin("ack-low-max", timings[frame.end].level_before)

    def on_low(self, pin: str, fall: int, rise: int, facts: Facts) -> None:
        """The low may be a shutdown or the entry."""
        findings, chip = self.results.findings, self.chip
        if pin != CTRL_PIN or isinstance(facts.piece, PwmCycles):
            return
        if self.bounds.is_shutdown(rise - fall):
            findings += self._check_phase(chip, "shutdown-short", fall, rise)
        elif facts.window and facts.is_entry(fall, rise):
            findings += self._check_phase(chip, "entry-timing/short", fall, rise)
            findings += self._check_phase(chip, "entry-timing/early", facts.window.tick, fall)
            findings += self._check_phase(chip, "entry-timing/late", facts.window.tick, fall)

    def _forget_edges(self, before: int) -> None:
        """The last two stay, since they may begin an entry, or the start of a frame."""
        while len(self._timings) > 2 and self._timings[2].tick < before:
            self._timings.popleft()

    def _check_phase(self, chip: Chip, case: str, start: int, end: int) -> list[Finding]:
        """A phase that is legal at 0.8 V may be too short or too long at another threshold."""
        name, clock = PHASE_LIMITS[case], self.clock
        # Of several edges at one tick the last counts.
        timings = {edge.tick: edge for edge in self._timings if edge.tick in (start, end)}
        if len(timings) < 2:
            return []
        is_window = name == "entry-window-max"
        # The entry low, too, must fit into the window.
        rest = clock.ticks(chip.limits["entry-low-min"]) if is_window else 0

        def worst(factor: float) -> tuple[float, str]:
            first, last = (
                {at: self._crossing(timings[tick], chip, at, factor) for at in THRESHOLDS}
                for tick in (start, end)
            )
            lengths = [(last[at] - first[at] + rest, at) for at in THRESHOLDS]
            return max(lengths) if is_window else min(lengths)

        def is_legal(factor: float) -> bool:
            length, limit = worst(factor)[0], chip.limits[name]
            return length <= clock.ceiling(limit) if is_window else length >= clock.floor(limit)

        if is_legal(1):
            return []
        (length, threshold), slowest = worst(1), max(timings.values(), key=duration)
        details: dict[str, object] = {"delay": self.seconds(length - rest)}
        times = start, end, self.seconds(length), chip.limit(name)
        breach = Breach(
            chip.limits[threshold], Finding(case, chip, *times, details=details), start, end
        )
        enough = (after for factor, after in pairwise(FACTORS) if is_legal(factor))
        return [self._slow_edge(chip, breach, slowest, next(enough, FACTORS[-1]))]

    def _timings_of(self, frame: Frame) -> dict[int, EdgeTiming]:
        timings, first = {}, frame.start - frame.lead
        while self._timings and self._timings[0].tick < first:
            self._timings.popleft()
        for edge in self._timings:
            if edge.tick > frame.end:
                break
            timings[edge.tick] = edge
        return timings

    def _check_edges(
        self, frame: Frame, chip: Chip, timings: dict[int, EdgeTiming], timing: list[Finding]
    ) -> list[Finding]:
        slowest = max(timings.values(), key=duration, default=None)
        if not slowest or slowest.at_high == slowest.at_low:
            return timing
        breaches = self._breaches(frame, chip, timings, 1)
        if not breaches:
            return timing
        enough = (
            n
            for n, factor in enumerate(FACTORS[:-1])
            if not self._breaches(frame, chip, timings, factor)
        )
        least = next(enough, None)
        if least is None:
            # The driver's delays are wrong whatever the edges are.
            is_seen = any(is_timing(finding) for finding in timing)
            return (
                timing
                if is_seen
                else [*timing, self._slow_edge(chip, breaches[0], slowest, FACTORS[-1])]
            )
        factor = FACTORS[least + 1]
        if not any(is_timing(finding) for finding in timing):
            return [*timing, self._slow_edge(chip, breaches[0], slowest, factor)]
        edge = self._describe(chip, slowest, factor)
        return [f.with_case(f.case + SLOW_EDGE, edge) if is_timing(f) else f for f in timing]

    def _slow_edge(self, chip: Chip, breach: Breach, slowest: EdgeTiming, factor: float) -> Finding:
        volts, finding, start, end = breach.volts, breach.finding, breach.start, breach.end
        details = dict(self._describe(chip, slowest, factor), volts=volts, breach=finding.problem)
        return Finding(
            "slow-edge", chip, start, end, finding.measured, finding.limit, details=details
        )

    def _describe(self, chip: Chip, slowest: EdgeTiming, factor: float) -> dict[str, object]:
        is_rise = slowest.at_high > slowest.at_low
        ends = chip.limits["low-max"], chip.limits["high-min"]
        return {
            "verb": "rise" if is_rise else "fall",
            "part": "pull-up resistor" if is_rise else "series resistor",
            "from_volts": ends[not is_rise],
            "to_volts": ends[is_rise],
            "edge_time": duration(slowest) / self.clock.rate,
            "factor": factor,
        }

    def _breaches(
        self, frame: Frame, chip: Chip, timings: dict[int, EdgeTiming], factor: float
    ) -> list[Breach]:
        """What the frame would break at either threshold, with edges that much faster."""
        breaches: list[Breach] = []
        ticks = [frame.start - frame.lead, *frame.edges, *frame.closing]
        for name in THRESHOLDS:
            moved = [
                self._crossing(timings[t], chip, name, factor) if t in timings else t for t in ticks
            ]
            for place in range(1, len(moved)):
                moved[place] = max(moved[place], moved[place - 1] + 1)
            edges, closing = moved[1 : 1 + len(frame.edges)], moved[1 + len(frame.edges) :]
            other = Frame(
                frame.word, edges, phases_of(edges), edges[0] - moved[0], closing, edges[-1]
            )
            own = dict(zip(moved, ticks, strict=True))
            breaches += [
                Breach(chip.limits[name], finding, own[finding.start], own[finding.end])
                for finding in timing_findings(other, ticks[0] in timings, chip, self.clock)
            ]
        return breaches

    def _crossing(self, edge: EdgeTiming, chip: Chip, name: str, factor: float) -> int:
        """When the edge would cross a threshold if it were `factor` times faster.

        The edge is taken to be an RC curve, so its two crossings show when it began.
        """
        own = edge.at_high if name == "high-min" else edge.at_low
        levels, limits = self._levels, (chip.limits["low-max"], chip.limits["high-min"])
        is_rise = edge.at_high > edge.at_low
        goal = levels.high if is_rise else levels.low
        near, far = sorted(abs(goal - limit) for limit in limits)
        if factor == 1 or not 0 < near < far:
            return own
        time_constant = duration(edge) / math.log(far / near)
        began = min(edge.at_low, edge.at_high) - time_constant * math.log(
            (levels.high - levels.low) / far
        )
        return round(began + (own - began) / factor)
