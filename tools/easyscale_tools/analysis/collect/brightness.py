"""What the backlight does at the end of a capture."""

from easyscale import events as core

from ...records import Outcome


class Ending:
    def __init__(self) -> None:
        self.state: core.State | None = None
        self.last_command: core.Command | None = None
        # When the last shutdown began.
        self.off_since = 0

    def add_state(self, state: core.State) -> None:
        if state.mode == core.SHUTDOWN and not (self.state and self.state.mode == core.SHUTDOWN):
            self.off_since = state.start
        self.state = state

    def outcome(self) -> Outcome:
        state, command = self.state, self.last_command
        if not state:
            return Outcome()
        if state.mode == core.SHUTDOWN:
            return Outcome(mode="shutdown", percent=0)
        if state.mode == core.PWM:
            # A PWM pin that was not captured counts as high. A low may yet become a shutdown.
            percent = 100 if state.duty is None else 100 * state.duty or None
            return Outcome(mode="pwm", percent=percent)
        # An ACK shows that the chip takes frames, even if the capture has no entry.
        is_answered = command and command.accepted and command.frame.edges[-1] == state.start
        if state.mode == core.UNKNOWN and not is_answered:
            return Outcome()
        if state.code is None or not state.is_code_sure:
            return Outcome(mode="easyscale")
        percent = state.chip.scale.percent(state.code)
        return Outcome(mode="easyscale", value=state.code, percent=percent)
