"""Say what a line carries when it carries no frame."""

from dataclasses import replace

import numpy as np

from easyscale import events as core
from easyscale.checks.check import Check
from easyscale.datasheet.chips import GUESS_BY_ADDRESS, Chip
from easyscale.datasheet.layouts import BYTE, Word
from easyscale.pieces import Burst, CutBurst, StrayPulses
from easyscale.shapes import SHORTEST_ENTRY_TRY
from easyscale.state.facts import Facts

from ...readers.edges import NO_TICKS, Batch
from ..run.decoding import Analysis
from ..run.feeder import Feeder

# An inverted line shows itself early, and looking for longer would double the work on PWM.
MOST_EDGES_TRIED_INVERTED = 50_000


class NearFrames(Check):
    """Notes the longest burst that the capture cuts, and the first pulses in a frame's form."""

    cut_pulses = 0
    word: Word | None = None

    def on_burst(self, burst: Burst, facts: Facts) -> None:
        if isinstance(burst, StrayPulses):
            self.word = self.word or burst.word
        elif isinstance(burst, CutBurst):
            self.cut_pulses = max(self.cut_pulses, burst.count)


class LineSummary:
    def __init__(self, analysis: Analysis) -> None:
        self._near = NearFrames()
        analysis.feeder.more_checks.append(self._near)
        self._rate = analysis.capture.rate
        self._chip: Chip = analysis.chip
        self._is_inverted = analysis.settings.invert
        flipped = replace(analysis.settings, invert=not self._is_inverted, device="auto")
        self._inverted = Feeder(analysis.capture, flipped)
        self._has_inverted_frames = False
        self._level: int | None = None
        self._range = analysis.feeder.range
        self._edges = self._edges_before = 0
        self._last_edge = NO_TICKS
        self._shortest = np.inf
        self._brief_phases = 0
        self._quick_phases = 0
        self._is_named = analysis.settings.chip is not None

    @property
    def _tries_inverted(self) -> bool:
        has_tried_enough = (
            self._inverted.edge_count > MOST_EDGES_TRIED_INVERTED + self._edges_before
        )
        return not (self._has_inverted_frames or has_tried_enough)

    def feed(self, batch: Batch) -> None:
        for events in self._inverted.feed(batch) if self._tries_inverted else ():
            self._look_at(events)
            if not self._tries_inverted:
                break
        edges, line = batch.edges.get(0, NO_TICKS), batch.lines[0]
        first, end = edges.searchsorted([self._range.first, self._range.last], "right")
        self._edges_before += int(first)
        if line.start is not None:
            self._level = line.first_level ^ self._edges_before & 1 ^ self._is_inverted
        edges = np.append(self._last_edge, edges[first:end])
        self._edges += len(edges) - len(self._last_edge)
        self._last_edge = edges[-1:]
        seconds = np.diff(edges) / self._rate
        self._shortest = seconds.min(initial=self._shortest)
        self._brief_phases += int(np.sum(seconds < SHORTEST_ENTRY_TRY / 1e6))
        self._quick_phases += int(np.sum(seconds <= self._chip.limit("short-phase-max")))

    def explain(
        self,
        start: int,
        end: int,
        run: core.PwmRun | None,
        has_broken_frames: bool,
        has_entry: bool,
    ) -> core.Finding:
        self._look_at(self._inverted.finish())
        cut_pulses, word = self._near.cut_pulses, self._near.word
        is_switched = not self._brief_phases and self._edges < 2 * BYTE
        is_too_fast = self._shortest < self._chip.limit("phase-min") / 2
        is_too_slow = self._quick_phases < self._edges / 10 and not (is_switched or run)
        # The first explanation that holds is given.
        explanations = {
            "/inverted-twice" if self._is_inverted else "/inverted": self._has_inverted_frames,
            "/broken": has_broken_frames,
            "/entered": has_entry and cut_pulses < 3 and not (is_too_fast or is_too_slow),
            "/still": not (self._edges or run),
            "/pwm": run and 2 * run.cycles >= min(self._edges / 20, 100),
            "/address": word and (word.layout, word.address) not in GUESS_BY_ADDRESS,
            "/switched" if self._chip.has_modes else "/levels": is_switched and cut_pulses < 3,
            "/fast": is_too_fast,
            "/cut": 4 * cut_pulses >= self._edges,
            "/slow": is_too_slow,
            "/unnamed": not self._is_named,
        }
        case = "no-frames" + next((name for name, holds in explanations.items() if holds), "")
        details: dict[str, object] = {
            "level": {0: "low", 1: "high", None: "undriven"}[self._level],
            "cut_pulses": cut_pulses,
            "size": word.layout.variant if word else 0,
            "address": word.address if word else 0,
            "edges": self._edges,
            "shortest": float(self._shortest),
            "allowed": self._chip.limit("short-phase-max"),
            "frequency": self._rate / run.period if run else 0,
        }
        return core.Finding(case, self._chip, start, end, 0, 1, details=details)

    def _look_at(self, events: list[core.Event]) -> None:
        self._has_inverted_frames |= any(isinstance(event, core.Command) for event in events)
