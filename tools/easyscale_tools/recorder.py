"""What recorded a capture. A record is not the wire, and this says how the two can differ."""

from dataclasses import dataclass
from typing import Literal

# A probe records the wire. A kernel's trace and a simulation record what the driver did to the pin.
Origin = Literal["probe", "trace", "simulation"]


@dataclass(frozen=True)
class Recorder:
    origin: Origin = "probe"
    # The steps of its clock in a second. With None, each tick of the file is a step.
    samplerate: float | None = None
    # Whether the chip's ACK is among the lows of the line.
    shows_acks: bool = True
    begins_at_power_up: bool = False
    # What it takes for granted or cannot show, in sentences for the report.
    assumptions: tuple[str, ...] = ()
