"""What recorded a capture. A record is not the wire, and this says how the two can differ."""

from dataclasses import dataclass
from typing import Literal

# The core's `catalog/origins.py` says what each of these is, and has the words for it.
Origin = Literal["probe", "bench", "trace", "slow-trace", "log", "simulation"]


@dataclass(frozen=True)
class Recorder:
    origin: Origin = "probe"
    # The steps of its clock in a second: infinite if the times are exact, and None until known.
    samplerate: float | None = None
    # Whether nothing stated the rate, so that it was found from the times.
    is_step_found: bool = False
    # Whether the chip's ACK is among the lows of the line.
    shows_acks: bool = True
    # Whether it is known that the driver never looks at an ACK.
    ignores_acks: bool = False
    begins_at_power_up: bool = False
    # What it takes for granted or cannot show, in sentences for the report.
    assumptions: tuple[str, ...] = ()
