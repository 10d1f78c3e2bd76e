"""Find pulses that a record's clock has lost: those whose two edges got the same time."""

from easyscale.clock import SAFE_RATE
from easyscale.datasheet.chips import Chip
from easyscale.events import Event, Finding

from ...readers.edges import Batch
from ..selection import Selection


class LostPulses:
    def __init__(self, selection: Selection) -> None:
        self._clock = selection.clock
        # Elsewhere, several values at one time may be a simulator's steps towards the last one.
        self._records_writes = selection.recorder.origin in ("trace", "slow-trace", "log")
        self._is_step_found = selection.recorder.is_step_found
        self._has_fired = False

    def find(self, batch: Batch, chip: Chip) -> list[Event]:
        tick = batch.lines[0].lost_at
        least = self._clock.ticks(chip.limits["phase-min"])
        is_coarse = self._clock.sample > least and self._is_step_found
        if tick is None or self._has_fired or not (self._records_writes or is_coarse):
            return []
        self._has_fired = True
        details: dict[str, object] = {"rate": SAFE_RATE}
        return [Finding("too-coarse/lost", chip, tick, tick, None, None, details=details)]
