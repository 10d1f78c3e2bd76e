"""The answer to a frame with RFA, in a capture that has only the driver's side of the line."""

from easyscale.datasheet.chips import LONGEST_ACK, Chip
from easyscale.events import ACK, NACK, UNDECIDED
from easyscale.pieces import Frame

from ...readers.base import Capture, Signal


def answer_by_reads(frame: Frame, chip: Chip, capture: Capture, signal: Signal) -> str:
    """A 1 after the longest ACK proves nothing. A 0 that late is a line that does not rise."""
    reads = capture.reads_after(signal, frame.end) if frame.closing else None
    longest = chip.limits.get("ack-max", LONGEST_ACK) / 1e6 * capture.rate
    if not reads or reads.tick - frame.edges[-1] > longest + 1:
        return UNDECIDED
    return NACK if reads.level else ACK
