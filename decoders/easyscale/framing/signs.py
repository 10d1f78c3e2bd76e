"""Decide what junk is. The first sign in the table that holds gives the answer.

A new sign is one more row. What it needs to know about the pulses goes into `evidence`.
"""

from ..pieces import BrokenFrame, Burst, CoarseBurst, Junk, Noise, StrayPulses
from .evidence import Evidence
from .identify import Line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable  # novermin

    Sign = tuple[str, type[Burst], Callable[[Evidence], object]]

# fmt: off
# Each sign has a name, the piece that it makes, and its test.
ON_A_KNOWN_LINE = (
    ("sampling may have missed pulses", CoarseBurst, lambda e: e.may_lack_pulses),
    ("a usual mistake explains it", BrokenFrame, lambda e: e.mistakes),
    ("it has an address in regular bits", BrokenFrame, lambda e: e.by_address_inside),
    ("in PWM mode the pin may have another job", StrayPulses, lambda e: e.is_in_pwm_mode),
    ("it has an address in its place", BrokenFrame, lambda e: e.by_address),
    ("it has about a frame's count of pulses", BrokenFrame, lambda e: e.by_count),
    ("it has the line's bit rate", BrokenFrame, lambda e: e.has_line_s_bit_rate),
)  # type: tuple[Sign, ...]

# The line may carry another protocol here, so a broken frame needs two signs at once.
BEFORE_THE_LINE_IS_KNOWN = (
    ("sampling may have missed pulses", CoarseBurst, lambda e: e.may_lack_pulses),
    ("after a wake-up, it has a frame's count and an address in regular bits", BrokenFrame,
     lambda e: e.is_in_pwm_mode and e.by_count and e.by_address_inside),
    ("it has the bit rate of a later frame, and its count or an address", BrokenFrame,
     lambda e: (e.by_address or e.by_count) and e.has_line_s_bit_rate),
    ("a later frame has shown that it is unlike the driver's", StrayPulses,
     lambda e: e.line.last_frame),
    ("it is short, and begins with an address in regular bits", BrokenFrame,
     lambda e: e.is_short_with_regular_address),
)  # type: tuple[Sign, ...]
# fmt: on


def classify_junk(junk: Junk, line: Line, since_wake_up: str) -> Burst:
    """Junk with no sign is stray."""
    if isinstance(junk, Noise):
        return StrayPulses(junk.edges)
    evidence = Evidence(junk, line, since_wake_up)
    signs = ON_A_KNOWN_LINE if evidence.is_known else BEFORE_THE_LINE_IS_KNOWN
    kind = next((kind for _, kind, holds in signs if holds(evidence)), StrayPulses)
    if kind is BrokenFrame:
        return evidence.as_broken_frame()
    if kind is StrayPulses:
        return StrayPulses(junk.edges, None, bool(evidence.by_address_inside))
    return kind(junk.edges)
