"""The one stream of brightness over time. The ending, flicker, the chart and the text read it."""

from functools import lru_cache

from easyscale import events as core
from easyscale.datasheet.chips import Chip

from ...results import Brightness


@lru_cache(1024)
def percent_of(code: int, chip: Chip) -> float:
    """If the chip's scale is not known, the code's share of the highest stands in for it."""
    percent = chip.scale.percent(code)
    return 100 * code / chip.layout.highest_value if percent is None else percent


def brightness_of(state: core.State, follows_accepted_frame: bool) -> Brightness:
    # An ACK shows that the chip takes frames, even if the capture has no entry.
    mode = core.EASYSCALE if follows_accepted_frame else state.mode
    start, chip, code, duty = state.start, state.chip, state.code, state.duty
    if mode == core.SHUTDOWN:
        return Brightness(start, chip, mode, 0, None, True)
    if mode == core.PWM and duty is None:
        # A PWM pin that was not captured counts as high.
        return Brightness(start, chip, mode, 100, None, False)
    if mode != core.PWM and code is not None:
        is_sure = state.is_code_sure and mode == core.EASYSCALE
        return Brightness(start, chip, mode, percent_of(code, chip), code, is_sure)
    percent = None if duty is None or mode == core.EASYSCALE else 100 * duty
    return Brightness(start, chip, mode, percent, None, mode == core.PWM)


class BrightnessStream:
    def __init__(self) -> None:
        self._last: Brightness | None = None

    def replace_states(self, events: list[core.Event]) -> tuple[list[core.Event], list[Brightness]]:
        """Return the events that are no states, and each change of brightness among them all."""
        others: list[core.Event] = []
        levels, last, is_accepted = [], self._last, False
        for event in events:
            if type(event) is core.State:
                level, is_accepted = brightness_of(event, is_accepted), False
                if not (last and is_same(level, last)):
                    levels.append(last := level)
                continue
            others.append(event)
            if type(event) is core.Command:
                is_accepted = bool(event.accepted)
            elif type(event) is core.PwmRun and last and is_fade_from(last, event):
                end, percent = max(event.end, last.start), 100 * event.last_duty
                last = Brightness(end, last.chip, last.mode, percent, None, last.is_sure, True)
                levels.append(last)
        self._last = last
        return others, levels


def is_same(one: Brightness, other: Brightness) -> bool:
    return (
        one.percent == other.percent
        and one.code == other.code
        and one.mode == other.mode
        and one.is_sure == other.is_sure
    )


def is_fade_from(level: Brightness, run: core.PwmRun) -> bool:
    """The core has a state only for the start of a fade."""
    is_dimmed = level.mode in (core.PWM, core.UNKNOWN) and level.code is None
    return run.fade and is_dimmed and level.chip.has_pwm_pin == (run.pin == core.PWM_PIN)
