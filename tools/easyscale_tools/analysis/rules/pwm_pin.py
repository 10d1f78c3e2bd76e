"""A PWM pin counts as high until its first level. A frame in that time rests on a guess."""

from easyscale.checks.check import Check, Facts
from easyscale.clock import NEVER
from easyscale.pieces import Frame


class PinNotKnownCheck(Check):
    def __init__(self, is_simulated: bool) -> None:
        """In a simulator the pin is x until then. Any other record only does not show it."""
        self._is_simulated = is_simulated
        self.known_since = NEVER

    def on_frame(self, frame: Frame, ack: str | None, facts: Facts) -> None:
        if frame.start >= self.known_since or not self.chip.has_pwm_pin:
            return
        if self._is_simulated:
            self.report("level-unknown/pin", frame.start, frame.end, None, None, frame)
        else:
            self.results.unchecked.add("pwm-pin")
