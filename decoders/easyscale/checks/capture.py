"""The rules on the capture itself: spikes that were dropped, and sampling that is too coarse."""

from ..clock import Clock
from ..datasheet.chips import Chip
from ..events import Finding
from ..framing.pulses import phases_of
from ..framing.shapes import FEWEST_SAMPLES
from ..pieces import Burst, Frame, Spike

# Any legal phase spans enough samples at this rate.
SAFE_RATE = 4e6
USUAL_RATES = (1e5, 2e5, 5e5, 1e6, 2e6, 4e6, 8e6, 12e6, 24e6, 50e6, 100e6, 200e6, 500e6)
# If a bit's phases differ by this many samples or fewer, either may be the longer one.
DOUBTFUL_SAMPLES = 1.5


class CaptureChecks:
    def __init__(self, clock: Clock, glitch: float) -> None:
        self._clock = clock
        self._glitch = glitch
        self._coarse_phase = FEWEST_SAMPLES * clock.sample
        self._has_missed_pulses = False
        self._doubtful = DOUBTFUL_SAMPLES * clock.sample

    def check_spike(self, spike: Spike, chip: Chip) -> Finding:
        width = min(phases_of(spike.edges)) / self._clock.rate
        case = "glitch/bounce" if spike.kept else "glitch"
        details = {
            "edges": len(spike.edges),
            "length": (spike.end - spike.start) / self._clock.rate,
        }  # type: dict[str, object]
        return Finding(case, chip, spike.start, spike.end, width, self._glitch, details=details)

    def is_surely_read(self, frame: Frame) -> bool:
        if frame.longs[0] - frame.shorts[-1] > self._doubtful:
            return True
        bits = map(frame.bit, frame.word.layout.bit_pulses)
        return all(long - short > self._doubtful for short, long in bits)

    def check_resolution(self, frame: Frame, chip: Chip) -> "list[Finding]":
        """Fires once for a capture."""
        shortest, clock = frame.shorts[0], self._clock
        if shortest >= self._coarse_phase:
            return []
        self._coarse_phase = 0
        # The true phase can be a sample shorter than it was measured.
        rate = self._rate_for(max(shortest - clock.sample, clock.sample / 2))
        samples, start, end = round(shortest / clock.sample, 2), frame.start, frame.end
        return [
            Finding(
                "resolution",
                chip,
                start,
                end,
                samples,
                FEWEST_SAMPLES,
                frame,
                details={"rate": rate},
            )
        ]

    def check_coarse(self, burst: Burst, chip: Chip) -> "list[Finding]":
        """Sampling may have missed pulses here. Fires once for a capture."""
        if self._has_missed_pulses:
            return []
        self._has_missed_pulses, self._coarse_phase = True, 0
        details = {"rate": max(self._rate_for(self._clock.sample / 2), SAFE_RATE)}  # type: dict[str, object]
        # A long run comes in pieces of any size, so only its first pulses are marked.
        end = burst.edges[: 2 * FEWEST_SAMPLES][-1]
        return [
            Finding("resolution/missed", chip, burst.start, end, 1, FEWEST_SAMPLES, details=details)
        ]

    def _rate_for(self, phase: float) -> float:
        needed = FEWEST_SAMPLES * self._clock.rate / phase
        return next((usual for usual in USUAL_RATES if usual >= needed), needed)
