"""What a check may know about the chip. Only `model.ChipModel`, a subclass, changes it."""

from ..datasheet.bounds import Bounds
from ..datasheet.chips import Chip
from ..events import CTRL_PIN, NACK, PWM, PWM_PIN, SHUTDOWN, UNKNOWN
from ..pieces import BrokenFrame, Frame, Piece  # noqa: F401 (in a type comment)
from .entry_window import WakeUp  # noqa: F401 (in a type comment)
from .pins import Pins


class Facts:
    def __init__(self, chip: Chip, bounds: Bounds, origin: int, pins: Pins) -> None:
        self.chip = chip
        self.bounds = bounds
        # The start of the capture, or the end of its latest gap.
        self.origin = origin
        self.pins = pins
        self.mode = UNKNOWN
        # The latest piece on CTRL. In a row of frames, it may be an earlier frame of the row.
        self.piece = Piece(origin)
        # The latest wake-up, sure or doubtful.
        self.wake = None  # type: WakeUp | None
        # The latest wake-up after which the driver must send the entry pattern: a sure one, or the
        # end of a low of 1 ms or more in which the capture begins.
        self.wake_needing_entry = None  # type: WakeUp | None
        # The latest wake-up, for as long as its entry window is open.
        self.window = None  # type: WakeUp | None
        # The frame that ran into the latest long low, if one did.
        self.frame_before_long_low = None  # type: Frame | BrokenFrame | None
        # Whether any frame so far has got an ACK.
        self.has_answered = False

    @property
    def dimming_pin(self) -> str:
        return PWM_PIN if self.chip.has_pwm_pin else CTRL_PIN

    @property
    def has_just_woken(self) -> bool:
        """Whether the entry window is open, and no low has come in it."""
        return self.window is not None and self.window.is_sure and not self.window.has_low

    def is_entry(self, fall: int, rise: int) -> bool:
        """Whether a low that is about to end selects EasyScale."""
        wake = self.window
        return wake is not None and self.bounds.is_entry(fall - wake.tick, rise - fall)

    def may_be_entry(self, fall: int, rise: int) -> bool:
        """Whether at least some parts take that low for the entry."""
        wake = self.window
        return wake is not None and wake.time_in_window(fall, rise) >= self.bounds.least_marginal

    def may_be_shutdown(self, fall: int, rise: int) -> bool:
        """Whether that low is too short for a sure shutdown, and too long to rule one out."""
        return self.bounds.may_be_shutdown(rise - fall) and not self.may_be_entry(fall, rise)

    def joins_entry(self, frame: Frame) -> bool:
        """If the line does not rise after the entry low, that low is also the frame's first."""
        return self.window is self.wake_needing_entry and self.is_entry(*frame.edges[:2])

    def mode_for(self, frame: Frame) -> str:
        """The mode in which the chip reads a frame that is about to begin."""
        return UNKNOWN if self.window and self.joins_entry(frame) else self.mode

    def would_ignore(self, frame: Frame, mode: str, ack: "str | None") -> bool:
        """If no ACK has ever shown, a push-pull pin may hide them, so a NACK proves nothing."""
        is_refused = ack == NACK and self.has_answered
        return mode in (PWM, SHUTDOWN) or is_refused or not self.chip.is_meant_by(frame.word)
