"""The rules on a shutdown that the driver did not mean, and on a wake-up that it forgot about.

Both fire when something fails to come, so each has a timer.
"""

from ..clock import NEVER, Clock
from ..events import PWM, Finding
from ..pieces import BrokenFrame, Frame, LongLow  # noqa: F401 (in a type comment)
from ..state.entry_window import WakeUp
from ..state.model import ChipModel

# In microseconds. A backlight that is off for less than this only blinks.
LONGEST_BLINK = 100000
# In microseconds. Full brightness for this long is easy to see.
VISIBLE_FLASH = 20000


class ShutdownChecks:
    """Call `expire` at `deadline`."""

    def __init__(self, clock: Clock, model: ChipModel) -> None:
        self._clock = clock
        self._model = model
        # A frame whose last EOS ran into a shutdown, and the end of that low once it has come.
        self._left_low = None  # type: Frame | None
        self._rise = NEVER
        self._broken_frame = None  # type: BrokenFrame | None
        # The rule that caused the latest long low, if one did.
        self.cause = None  # type: str | None
        self._reported = None  # type: WakeUp | None

    @property
    def deadline(self) -> float:
        wake = self._forgotten_wake_up()
        flash = wake.tick + round(self._clock.ticks(VISIBLE_FLASH)) if wake else NEVER
        return min(flash, self._left_low_due()) if self._left_low else flash

    @property
    def open_since(self) -> float:
        """The earliest tick at which a finding that is still to come can start."""
        wake = self._forgotten_wake_up()
        return min(
            self._left_low.edges[-1] if self._left_low else NEVER, wake.tick if wake else NEVER
        )

    def add_good_frame(self) -> None:
        """The chip may have taken a frame, and the line rose after it."""
        self._left_low = None

    def add_broken_frame(self, frame: BrokenFrame) -> None:
        self._broken_frame = frame

    def add_long_low(self, low: LongLow) -> "list[Finding]":
        broken, self._broken_frame = self._broken_frame, None
        self.cause = "frame-incomplete" if broken and broken.ends_in_long_low else None
        if not (low.frame and low.frame.word.value and self._model.chip.has_modes):
            return []
        findings = self.finish(low.start)
        self._left_low, self._rise, self.cause = low.frame, NEVER, "left-low"
        return findings

    def add_long_low_end(self, tick: int) -> None:
        self._rise = min(self._rise, tick)

    def expire(self, now: int) -> "list[Finding]":
        if self._left_low_due() <= now:
            return self.finish(now)
        wake = self._reported = self._forgotten_wake_up()
        assert wake
        chip, seconds = self._model.chip, VISIBLE_FLASH / 1e6
        return [
            Finding(
                "entry-missing",
                chip,
                wake.tick,
                now,
                seconds,
                seconds,
                cause=self.cause,
                details={"code": wake.code_before},
            )
        ]

    def finish(self, now: int) -> "list[Finding]":
        """No good frame has followed the one that was left low."""
        frame, self._left_low = self._left_low, None
        # A later frame may have shown a chip whose line may rest low.
        if not (frame and self._model.chip.has_modes):
            return []
        chip, fall, end = self._model.chip, frame.edges[-1], int(min(self._rise, now))
        seconds, limit = (end - fall) / self._clock.rate, chip.limit("shutdown-min")
        return [
            Finding(
                "left-low",
                chip,
                fall,
                end,
                seconds,
                limit,
                frame,
                details={"code": frame.word.value},
            )
        ]

    def _left_low_due(self) -> float:
        frame = self._left_low
        return frame.edges[-1] + round(self._clock.ticks(LONGEST_BLINK)) if frame else NEVER

    def _forgotten_wake_up(self) -> "WakeUp | None":
        """The latest wake-up, if the chip was dimmed before it and no pin has moved since."""
        model, wake = self._model, self._model.wake
        if not wake or model.last_edge != wake.tick or wake is self._reported:
            return None
        is_dimmed = wake.code_before not in (None, model.chip.layout.highest_value)
        return wake if is_dimmed and model.mode == PWM else None
