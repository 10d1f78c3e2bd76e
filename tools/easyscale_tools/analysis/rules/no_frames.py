"""Say what a line carries when it carries no frame."""

from dataclasses import replace

import numpy as np

from easyscale import events as core
from easyscale.catalog.rule import ENTERS_BY_PWM, SHOWS_BITS
from easyscale.checks.check import Check, Facts
from easyscale.datasheet.chips import GUESS_BY_ADDRESS, GUESSES
from easyscale.datasheet.layouts import BYTE, Word
from easyscale.pieces import Burst, CutBurst, StrayPulses
from easyscale.shapes import SHORTEST_ENTRY_TRY

from ...readers.edges import NO_TICKS, Batch
from ...results import Span
from ..collect import Collector
from ..collect.groups import Groups
from ..collect.overview import Overview
from ..run.feeder import Feeder
from ..selection import Selection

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


class LineSummary(Collector):
    """It stops at the first frame. The pass must also run the check `near`."""

    def __init__(self, selection: Selection) -> None:
        settings = selection.settings
        self.near = NearFrames()
        self._rate = selection.capture.rate
        self._chip = settings.chip or GUESSES[0]
        self._is_inverted = settings.invert
        flipped = replace(settings, invert=not settings.invert, device="auto")
        signals = {0: selection.signals[0]}
        self._inverted = Feeder(selection.capture, selection.recorder, flipped, signals)
        self._has_frames = self._has_inverted_frames = False
        self._level: int | None = None
        self._span = selection.asked_span
        self._edges = self._edges_before = 0
        self._last_edge = NO_TICKS
        self._shortest = np.inf
        self._brief_phases = 0
        self._quick_phases = 0
        self._is_named = settings.chip is not None

    @property
    def _tries_inverted(self) -> bool:
        has_tried_enough = (
            self._inverted.edge_count > MOST_EDGES_TRIED_INVERTED + self._edges_before
        )
        return not (self._has_inverted_frames or has_tried_enough)

    def add(self, events: list[core.Event]) -> None:
        self._has_frames = self._has_frames or self._has_a_frame(events)

    def add_edges(self, batch: Batch) -> None:
        if self._has_frames:
            return
        for events in self._inverted.feed(batch) if self._tries_inverted else ():
            self._has_inverted_frames |= self._has_a_frame(events)
            if not self._tries_inverted:
                break
        edges, line = batch.edges.get(0, NO_TICKS), batch.lines[0]
        first, end = edges.searchsorted(self._span, "right")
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

    def explain(self, seen: Overview, fired: Groups, span: Span) -> core.Finding:
        self._has_inverted_frames |= self._has_a_frame(self._inverted.finish())
        run, cut_pulses, word = seen.longest_run, self.near.cut_pulses, self.near.word
        has_entry = seen.first_entry and not fired.has_trait(ENTERS_BY_PWM)
        is_switched = not self._brief_phases and self._edges < 2 * BYTE
        is_too_fast = self._shortest < self._chip.limit("phase-min") / 2
        is_too_slow = self._quick_phases < self._edges / 10 and not (is_switched or run)
        # The first explanation that holds is given.
        explanations = {
            "/inverted-twice" if self._is_inverted else "/inverted": self._has_inverted_frames,
            "/broken": fired.has_trait(SHOWS_BITS),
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
        return core.Finding(case, self._chip, *span, 0, 1, details=details)

    def _has_a_frame(self, events: list[core.Event]) -> bool:
        return any(type(one) is core.Command and one.start >= self._span[0] for one in events)
