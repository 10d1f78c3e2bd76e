"""One wake-up, and the mode that the lows after it select.

SLVS790C (TPS61165), "LED Brightness Dimming Mode Selection":

    ---+              +---------+             +-----
       +--------------+         +-------------+
     began           tick      fall          rise
                      |<------------ window ------------>| closes

A low selects EasyScale if it falls 100 µs or more after the wake-up, and lasts 260 µs inside the
window. With no such low, the chip is in PWM mode. Some parts also accept a low that is too early,
or that lasts only 160 µs, so after one of those the mode is unknown.
"""

from ..datasheet.bounds import Bounds
from ..events import EASYSCALE, PWM, UNKNOWN


class WakeUp:
    """The end of a low that began at tick `began`.

    A low of 1 to 2.5 ms may or may not shut the chip down. Then `mode_if_no_shutdown` is the mode
    that the chip has if it did not. After a sure shutdown it is None.
    """

    def __init__(
        self, began: int, tick: int, window: int, mode_if_no_shutdown: "str | None"
    ) -> None:
        self.began = began
        self.tick = tick
        self.closes = tick + window
        self.mode_if_no_shutdown = mode_if_no_shutdown
        self.is_sure = mode_if_no_shutdown is None
        # The mode that the lows in the window have selected so far.
        self.selected = PWM
        # Whether a low has ended since the wake-up, in the window or after it.
        self.has_low = False
        # The fall and rise of the entry low, or else of the low that spent most time in the window.
        self.best_low = (tick, tick)
        # If this shutdown was an entry low that lasted too long, the wake-up before that low.
        self.before_long_entry = None  # type: WakeUp | None
        # The code that the chip had when it was shut down.
        self.code_before = None  # type: int | None
        # If the PWM pin rose last, how long it was low.
        self.pin_low = 0

    @property
    def mode(self) -> str:
        """After a doubtful shutdown the mode is known only if it is the same either way."""
        return self.selected if self.mode_if_no_shutdown in (None, self.selected) else UNKNOWN

    def time_in_window(self, fall: int, rise: int) -> int:
        return min(rise, self.closes) - fall

    def add_low(self, fall: int, rise: int, bounds: Bounds) -> None:
        """A low that began while the window was open has ended."""
        is_entry = bounds.is_entry(fall - self.tick, rise - fall)
        if is_entry or self.time_in_window(fall, rise) > self.time_in_window(*self.best_low):
            self.best_low = fall, rise
        if self.time_in_window(*self.best_low) >= bounds.least_marginal:
            is_sure = is_entry and not bounds.is_unsure_entry(fall - self.tick, rise - fall)
            self.selected = EASYSCALE if is_sure else UNKNOWN
