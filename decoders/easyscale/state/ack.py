"""Tell the chip's ACK from the driver's own EOS. Both are lows, so only their length differs."""

from ..clock import Clock
from ..datasheet.chips import LONGEST_ACK, Chip
from ..events import ACK, NACK, UNDECIDED
from ..pieces import Frame
from ..shapes import SHORTEST_ACK

# In microseconds. A low between `SHORTEST_ACK` and this may be either an ACK or an EOS.
LIKELY_ACK = 100

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable  # novermin

    # Gives the answer to a frame, where the line does not show it.
    Answers = Callable[[Frame], str]


def answer_to(frame: Frame, chip: Chip, clock: Clock) -> str:
    """The answer is NACK only if the low is too short for an ACK at any sampling error."""
    low = frame.last_low
    if low is None:
        return UNDECIDED
    if len(frame.closing) > 1:
        return ACK
    if "ack-min" in chip.limits:
        if low < clock.floor(chip.limits["ack-min"]):
            return NACK
        return UNDECIDED if low > clock.ceiling(LONGEST_ACK) else ACK
    if low > clock.ticks(chip.limits["eos-max"]):
        return ACK
    # In between, compare with the driver's own lows: its other EOS, or else its longest.
    inner = frame.word.layout.inner_eos
    own = frame.phases[2 * inner] if inner else max(frame.phases[::2])
    if low >= clock.ticks(LIKELY_ACK) and low > 2 * own:
        return ACK
    low, own = low + clock.slack, own - clock.slack
    is_eos = low < clock.ticks(SHORTEST_ACK) or (low < clock.ticks(LIKELY_ACK) and low <= 2 * own)
    return NACK if is_eos else UNDECIDED
