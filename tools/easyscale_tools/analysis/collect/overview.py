"""The few facts about a whole capture that the verdict needs."""

from easyscale import events as core

from ...results import Brightness
from . import Collector


class Overview(Collector):
    def __init__(self, frames_kept: int) -> None:
        self._frames_kept = frames_kept
        self.frame_count = 0
        self.first_frames: list[core.Command] = []
        self.last_frame: core.Command | None = None
        self.answers: set[str | None] = set()
        self.ending: Brightness | None = None
        self.first_entry: core.Mode | None = None
        self.longest_shutdown: core.Mode | None = None
        self.longest_run: core.PwmRun | None = None
        # From the start of the first PWM run to the end of the last.
        self.pwm_span = 0, 0

    def add(self, events: list[core.Event]) -> None:
        frames = []
        for event in events:
            if type(event) is Brightness:
                self.ending = event
            elif type(event) is core.Command:
                frames.append(event)
            elif type(event) is core.PwmRun:
                self._add_run(event)
            elif type(event) is core.Mode:
                self._add_mode(event)
        if frames:
            self.frame_count += len(frames)
            self.first_frames += frames[: self._frames_kept - len(self.first_frames)]
            self.last_frame = frames[-1]
            self.answers.update(frame.ack for frame in frames)

    def _add_run(self, run: core.PwmRun) -> None:
        longest, (first, last) = self.longest_run, self.pwm_span
        self.pwm_span = min(first, run.start) if longest else run.start, max(last, run.end)
        self.longest_run = longest if longest and longest.cycles > run.cycles else run

    def _add_mode(self, mode: core.Mode) -> None:
        longest = self.longest_shutdown
        is_shorter = longest and longest.end - longest.start > mode.end - mode.start
        if mode.mode == core.EASYSCALE:
            self.first_entry = self.first_entry or mode
        elif mode.mode == core.SHUTDOWN and not is_shorter:
            self.longest_shutdown = mode
