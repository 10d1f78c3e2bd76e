"""The interface for checks that need more than edges, such as those on an analog trace."""

from ..datasheet.chips import Chip
from ..events import Finding
from ..pieces import Burst, Frame
from ..state.model import ChipModel


class FurtherChecks:
    # Whether the chip can read the line at all. If not, no frame counts as accepted.
    is_readable = True

    @property
    def open_since(self) -> float:
        """The earliest tick at which a finding that is still to come can start."""
        raise NotImplementedError

    def check_frame(
        self, frame: Frame, chip: Chip, ack: "str | None", timing: "list[Finding]"
    ) -> "list[Finding]":
        """Return new findings, and the frame's `timing` findings, which may be reworded."""
        raise NotImplementedError

    def check_burst(self, burst: Burst, chip: Chip) -> "list[Finding]":
        """For PWM cycles and broken frames."""
        raise NotImplementedError

    def check_low(self, model: ChipModel, fall: int, rise: int) -> "list[Finding]":
        """A low is about to end. It may be a shutdown or the entry."""
        raise NotImplementedError

    def flush(self, chip: Chip, before: float) -> "list[Finding]":
        """All pieces before this tick have been checked."""
        raise NotImplementedError

    def finish(self, chip: Chip, now: int) -> "list[Finding]":
        raise NotImplementedError

    def begin_span(self) -> None:
        """The part of the capture that the user asked for begins. Forget what was reported."""
        raise NotImplementedError
