"""The rules on the capture itself: dropped spikes, gaps, and sampling that is too coarse."""

from ..clock import SAFE_RATE
from ..edges import phases_of
from ..pieces import Burst, CoarseBurst, Frame, PwmCycles, Spike
from ..shapes import FEWEST_SAMPLES
from ..state.facts import Facts
from .check import Check

# If a bit's phases differ by this many samples or fewer, either may be the longer one.
DOUBTFUL_SAMPLES = 1.5


class CaptureChecks(Check):
    """Each case of `resolution` fires once for a capture."""

    def __init__(self, glitch: float) -> None:
        self._glitch = glitch

    def on_spike(self, spike: Spike) -> None:
        case, width = "glitch" + "/bounce" * len(spike.kept), min(phases_of(spike.edges))
        start, end, edges = spike.start, spike.end, len(spike.edges)
        width_seconds, length = self.seconds(width), self.seconds(end - start)
        self.report(case, start, end, width_seconds, self._glitch, edges=edges, length=length)

    def on_gap(self, start: int, end: int) -> None:
        self.report("capture-gap", start, end, self.seconds(end - start), None)

    def on_frame(self, frame: Frame, ack: "str | None", facts: Facts) -> None:
        sample, shortest = self.clock.sample, frame.shorts[0]
        if shortest < self.clock.one_sample:
            # That phase may have any length under two samples.
            self.results.doubt_frame()
        elif frame.longs[0] - frame.shorts[-1] <= DOUBTFUL_SAMPLES * sample:
            bits = map(frame.bit, frame.word.layout.bit_pulses)
            if any(long - short <= DOUBTFUL_SAMPLES * sample for short, long in bits):
                self.results.doubt_frame()
        if shortest < FEWEST_SAMPLES * sample and "resolution" not in self.results.fired:
            self.results.fired.add("resolution")
            # The true phase can be a sample shorter than it was measured.
            rate = self.clock.rate_for(max(shortest - sample, sample / 2) / FEWEST_SAMPLES)
            start, end, samples = frame.start, frame.end, round(shortest / sample, 2)
            self.report("resolution", start, end, samples, FEWEST_SAMPLES, frame, rate=rate)

    def on_burst(self, burst: Burst, facts: Facts) -> None:
        is_narrow = isinstance(burst, PwmCycles) and burst.shortest < self.clock.one_sample
        case = "resolution/missed"
        if (is_narrow or isinstance(burst, CoarseBurst)) and case not in self.results.fired:
            self.results.fired.update(("resolution", case))
            rate = max(self.clock.rate_for(self.clock.sample / 2 / FEWEST_SAMPLES), SAFE_RATE)
            # A long run comes in pieces of any size, so only its first pulses are marked.
            end = burst.edges[: 2 * FEWEST_SAMPLES][-1]
            self.report(case, burst.start, end, 1, FEWEST_SAMPLES, rate=rate)
