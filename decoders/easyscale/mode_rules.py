"""The rules that depend on the chip's mode. While that is unknown, no frame is blamed."""

from .chip import EASYSCALE, PWM, SHUTDOWN, WINDOW, ChipModel
from .clock import NEVER, Clock
from .devices import DOUBTFUL_SHUTDOWN, PIN_SHUTDOWN, TI
from .entry import MOST_TRIES, WakeUp
from .events import Event, Finding, Frame, PwmRun
from .fragments import Fragment
from .margins import Margins
from .pwm import SURE_CYCLES

MOST_RESTARTS = 2


class ModeRules:
    """Shows the line to `model`, which the caller keeps advanced, and appends to `events`."""

    def __init__(
        self, clock: Clock, model: ChipModel, margins: Margins, events: "list[Event]", start: int
    ) -> None:
        self._clock = clock
        self._model = model
        self._margins = margins
        self._events = events
        self._start = start
        self._doubtful_low = clock.ceiling(DOUBTFUL_SHUTDOWN)
        self._entry_low = clock.ceiling(TI["entry-low-min"])
        self._pin_shutdown = clock.ceiling(PIN_SHUTDOWN)
        self._has_frames = False
        self._last_code = None  # type: int | None
        self._restarts = 0
        self._loose_lows = 0
        # Held until it is clear that the low was no PWM cycle.
        self._re_entry = None  # type: Finding | None

    @property
    def open_since(self) -> float:
        """The earliest tick at which a mode or a finding still to be reported can start."""
        model, wake = self._model, self._model.wake
        return min(
            model.shutdown_began if model.state == SHUTDOWN else NEVER,
            NEVER if model.pin_low_since is None else model.pin_low_since,
            wake.tick if wake and model.state == WINDOW else NEVER,
            wake.shutdown_began if wake and not wake.is_judged else NEVER,
            self._re_entry.start if self._re_entry else NEVER,
        )

    def rest(self, fall: int) -> None:
        self._report_re_entry()
        self._loose_lows = 0
        self._model.rest(fall)

    def release(self, rise: int) -> None:
        fall = self._model.resting_since
        if fall is not None and fall > self._start:
            self._margins.note(self._model.chip, "shutdown-min", rise - fall)
        self._model.release(rise)

    def pin_edge(self, tick: int) -> None:
        fall = self._model.pin_low_since
        # A shorter low on the PWM pin is dimming, and no try at a shutdown.
        if fall is not None and fall > self._start and tick - fall >= self._pin_shutdown:
            self._margins.note(self._model.chip, "pin-shutdown-min", tick - fall)
        self._model.pin_edge(tick)

    def low(self, fall: int, rise: int) -> None:
        """A low that is part of no frame."""
        model = self._model
        self._loose_lows += 1
        if model.wake and not model.wake.is_judged:
            model.wake.see_try(fall, rise)
        if model.state == WINDOW:
            model.low(fall, rise)
        elif rise - fall >= self._doubtful_low:
            self._doubt(fall, rise)
        elif rise - fall >= self._entry_low and model.state == EASYSCALE:
            self._hold_re_entry(fall, rise)

    def frame(self, frame: Frame, is_sound: bool) -> None:
        model, wake = self._model, self._model.wake
        if wake and not wake.has_frames:
            self._count_restart(wake)
        else:
            self._restarts = 0
        model.take(frame, self.is_heard(frame), is_sound)
        self._has_frames = True
        if model.chip.fears_zero_step and frame.is_for_chip:
            if frame.value and self._last_code == 0:
                self._events.append(Finding("zero-step", frame.start, frame.end, frame.value, 0))
            self._last_code = frame.value
        if frame.closing_low and frame.closing_low >= self._doubtful_low:
            self._doubt(frame.edges[-1], frame.end)

    def is_heard(self, burst: "Frame | Fragment") -> "bool | None":
        """Whether the chip listens when `burst` begins. If it does not, report why."""
        model, wake, state = self._model, self._model.wake, self._model.state
        self._loose_lows = 0
        if self._re_entry:
            self._report_re_entry()
        if wake and not wake.is_judged and state != SHUTDOWN:
            self._events += wake.judge_entry(model.chip, self._margins)
        if state == EASYSCALE or not model.chip.has_modes:
            return model.pin_low_since is None or not model.chip.has_pwm_pin or None
        if state == WINDOW:
            for fall, rise in zip(burst.edges[::2], burst.edges[1::2]):
                model.low(fall, rise)
        if state == SHUTDOWN and model.pin_low_since is not None:
            low = (burst.start - model.pin_low_since) / self._clock.rate
            why = "pin", low, PIN_SHUTDOWN / 1e6  # type: tuple[str, float | None, float | None]
        elif state not in (PWM, WINDOW) or not wake or not wake.is_sure:
            return None
        elif wake.faults:
            why = "bad-entry", wake.faults[0].measured, wake.faults[0].limit
        else:
            why = "no-entry", 0.0, TI["entry-low-min"] / 1e6
        case, measured, limit = why
        self._events.append(
            Finding("frame-ignored/" + case, burst.start, burst.end, measured, limit)
        )
        return False

    def pwm(self, run: PwmRun, is_last: bool) -> None:
        """Judge a run, once: when it is sure, or when it ends before that."""
        wake, is_sure = self._model.wake, run.cycles >= SURE_CYCLES
        if run.pin == "ctrl":
            if self._re_entry and self._re_entry.end >= run.start - 2 * run.period:
                self._re_entry = None
            if wake and not wake.is_judged and (is_sure or run.start <= wake.longest[1]):
                self._events += wake.judge_pwm()
            # Between frames the pin may have a second job, and a cut frame can look like a run.
            is_dimming = self._model.state == PWM or bool(wake and not wake.has_frames)
            if not is_dimming and (self._has_frames or not (is_sure or is_last)):
                return
        self._check_frequency(run)

    def finish(self, now: int) -> None:
        self._report_re_entry()
        self._model.finish(now)

    def _doubt(self, fall: int, rise: int) -> None:
        chip = self._model.chip
        self._model.doubt()
        self._last_code = None
        if "shutdown-min" in chip.limits:
            self._margins.note(chip, "shutdown-min", rise - fall)
            seconds, limit = (rise - fall) / self._clock.rate, chip.limits["shutdown-min"] / 1e6
            self._events.append(Finding("shutdown-short", fall, rise, seconds, limit))

    def _count_restart(self, wake: WakeUp) -> None:
        wake.has_frames = True
        self._last_code = None
        self._restarts = 0 if wake.is_judged else self._restarts + 1
        if self._restarts > MOST_RESTARTS:
            start, end = wake.shutdown_began, wake.tick
            self._events.append(Finding("restart", start, end, self._restarts, MOST_RESTARTS))

    def _hold_re_entry(self, fall: int, rise: int) -> None:
        if self._loose_lows > MOST_TRIES:
            self._re_entry = None
        else:
            seconds, limit = (rise - fall) / self._clock.rate, TI["entry-low-min"] / 1e6
            self._re_entry = Finding("re-entry", fall, rise, seconds, limit)

    def _report_re_entry(self) -> None:
        if self._re_entry:
            self._events.append(self._re_entry)
            self._re_entry = None

    def _check_frequency(self, run: PwmRun) -> None:
        chip, rate, slack = self._model.chip, self._clock.rate, self._clock.slack
        frequency, limit = rate / run.period, chip.limits.get
        for name, side, is_broken in (
            ("pwm-min", "more", (run.period - slack) * limit("pwm-min", 0) > rate),
            ("pwm-max", "less", (run.period + slack) * limit("pwm-max", NEVER) < rate),
        ):
            self._margins.note(chip, name, frequency)
            if is_broken:
                details = {"side": side}  # type: dict[str, object]
                self._events.append(
                    Finding("pwm-frequency", run.start, run.end, frequency, limit(name), details)
                )
