"""What goes into the core: edges in ticks, and the width under which a pulse is a spike."""

from operator import lt, sub

from .clock import NEVER
from .units import format_quantity

# In seconds.
DEFAULT_GLITCH = 500e-9
WIDEST_GLITCH = 100e-6


def check_glitch(seconds: float) -> float:
    if not 0 <= seconds <= WIDEST_GLITCH:
        raise ValueError(
            "the glitch width must be 0 to {}, not {}; write it like 500ns".format(
                format_quantity(WIDEST_GLITCH, "s"), format_quantity(seconds, "s")
            )
        )
    return seconds


def phases_of(edges: "list[int]") -> "list[int]":
    return list(map(sub, edges[1:], edges))


def bits_of(phases: "list[int]") -> bytes:
    """A pulse reads as 1 if its high is the longer phase."""
    return bytes(map(lt, phases[::2], phases[1::2]))


class Edges:
    """Edges in a row, and the phases between them. With NumPy, a subclass finds these faster."""

    def __init__(self, ticks: "list[int]") -> None:
        self.ticks = ticks
        self.phases = phases_of(ticks)
        self.shortest = min(self.phases) if self.phases else NEVER

    def bits_from(self, fall: int) -> bytes:
        return bits_of(self.phases[fall:])
