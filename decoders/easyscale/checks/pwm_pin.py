"""The rules on the lows of a 24-bit chip's PWM pin that are no PWM.

A low may turn out to be the first cycle of a run, so its finding waits until the pulses cease.
"""

from ..clock import Clock
from ..events import EASYSCALE, PWM_PIN, SHUTDOWN, Finding
from ..framing.shapes import FEWEST_CYCLES
from ..state.model import ChipModel
from .margins import Margins


class PinRules:
    def __init__(self, clock: Clock, model: ChipModel, margins: Margins, glitch: float) -> None:
        self._clock = clock
        self._model = model
        self._margins = margins
        self._glitch = glitch
        self._waiting = []  # type: list[Finding]
        self._has_run = False

    def check_low(self, rise: int, is_tracked: bool) -> None:
        """A low is about to end. One that `is_tracked` is not the pause after a run."""
        model, fall = self._model, self._model.pin_low_since
        if fall is None or fall == model.origin:
            return
        if rise - fall >= model.bounds.least_pin_shutdown:
            self._margins.note(model.chip, "pin-shutdown-min", rise - fall)
        elif is_tracked and not self._has_run and not self._is_switching_off(rise):
            self._waiting.append(self._finding(fall, rise))
            # So many cycles are reported as a run, whatever their shape.
            if len(self._waiting) > FEWEST_CYCLES:
                self.see_run()

    def see_run(self) -> None:
        self._waiting, self._has_run = [], True

    def release(self) -> "list[Finding]":
        """The pulses have ceased."""
        findings, self._waiting, self._has_run = self._waiting, [], False
        return findings if self._model.chip.has_pwm_pin else []

    def _is_switching_off(self, now: int) -> bool:
        """While EN shuts the chip down, its PWM pin may do anything."""
        model, since = self._model, self._model.low_since
        return model.mode == SHUTDOWN or (since is not None and now - since > model.bounds.most_ack)

    def _finding(self, fall: int, rise: int) -> Finding:
        chip, seconds = self._model.chip, (rise - fall) / self._clock.rate
        if seconds < self._glitch:
            return Finding("glitch/pin", chip, fall, rise, seconds, self._glitch, pin=PWM_PIN)
        if self._model.mode == EASYSCALE and not chip.allows_pwm_with_frames:
            return Finding("pwm-conflict/pin-pulse", chip, fall, rise, seconds, None, pin=PWM_PIN)
        return Finding(
            "stray-pulses/pin", chip, fall, rise, 1, 0, pin=PWM_PIN, details={"length": seconds}
        )
