"""Tell the chip's ACK from the host's own EOS. Both pull the same wire, so only length can."""

from .clock import Clock
from .devices import TI
from .events import ACK, NACK, UNKNOWN, Frame

# In microseconds. The datasheets give an ACK no minimum, so between these two the host's other
# lows decide.
SURELY_EOS = 50
LIKELY_ACK = 100


def verdict(frame: Frame, clock: Clock, slack: int = 0) -> str:
    """With `slack`, the verdict for the timing that most favours an ACK."""
    if frame.closing_low is None:
        return UNKNOWN
    low = frame.closing_low + slack
    if low > clock.ticks(TI["eos-max"]):
        return ACK
    if low < clock.ticks(SURELY_EOS):
        return NACK
    edges, inner = frame.edges, frame.layout.inner_eos
    pulses = [inner] if inner else frame.layout.bit_pulses
    stands_out = low > 2 * (max(edges[2 * n + 1] - edges[2 * n] for n in pulses) - slack)
    if low >= clock.ticks(LIKELY_ACK):
        return ACK if stands_out else UNKNOWN
    return UNKNOWN if stands_out else NACK
