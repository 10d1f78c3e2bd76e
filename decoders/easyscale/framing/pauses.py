"""The one test for a pause: a place between two pulses where the driver stopped sending.

    --+ +---+ +---+   +-+ +--------------+   +-+ +---+ +--
      +-+   +-+   +---+ +-+    pause     +---+ +-+   +-+

No fixed time will do, since a legal bit lasts anything from 6 to 540 µs. So a high is compared with
the longer phase of the bits beside it.
"""

from ..clock import Clock
from ..shapes import QUIET

# A high is a pause if it is this many times the longer phase of the bits. Regular bits differ by
# less, and drivers leave more between frames.
PAUSE = 2.5
# In microseconds. To count as a pause, a low must also be over this, as an entry low is.
PAUSING_LOW = 260
# The pulses on each side of a place that show the longer phase there.
NEIGHBOURS = 4


class Pauses:
    def __init__(self, clock: Clock) -> None:
        self._quiet = int(clock.ticks(QUIET))
        self._pausing_low = clock.ticks(PAUSING_LOW)

    def limit(self, long_phase: float) -> float:
        """Beside bits with this longer phase, a high over the limit is a pause."""
        limit = PAUSE * long_phase
        return limit if limit < self._quiet else self._quiet

    def is_pause(self, long_phase: float, high: int, low: int = 0) -> bool:
        """Whether this high, or a low right beside it, is a pause among such bits."""
        limit = self.limit(long_phase)
        return high > limit or low > max(limit, self._pausing_low)

    def find(self, phases: "list[int]", places: range) -> "list[bool]":
        """For each of these pulses, whether a pause lies before it.

        The longer phase is the lower median of the neighbours. It is thus never over the longest
        phase of either side, and a pause beside one frame's bits is a pause whatever lies beyond.
        """
        lows, highs = phases[::2], phases[1::2]
        longer = list(map(max, lows, highs))
        pauses = []
        for place in places:
            before = longer[max(place - 1 - NEIGHBOURS, 0) : place - 1]
            near = sorted(before + longer[place : place + NEIGHBOURS])
            low = max(lows[place - 1], lows[place])
            pauses.append(self.is_pause(near[(len(near) - 1) // 2], highs[place - 1], low))
        return pauses
