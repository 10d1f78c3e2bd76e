"""From a file's name to the signals that are to be analysed."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import IO

from easyscale.datasheet.chips import GUESSES
from easyscale.texts import notice_on_resistor

from ..errors import UnusableError, display_name, naming_the_file, printable, quote
from ..readers import open_path
from ..readers.base import Capture, Hints
from ..readers.source import Notify, Progress, Source
from ..settings import Settings
from .selection import Selection, select
from .signals.choice import choose_signal, find_signal
from .step import TELLING_EDGES

# On a live pipe the line may stay idle for hours, so one frame must do to find the step.
EDGES_AHEAD_ON_A_PIPE = 36


@dataclass(frozen=True)
class Listener:
    """`warn` hears of damage that is worked around, and `inform` of choices that were made."""

    warn: Notify
    inform: Notify = lambda text: None
    progress: Progress = lambda position, size: None


def hints_of(settings: Settings, name: str = "", knows_chip: bool = True) -> Hints:
    """With `knows_chip`, an analog trace is read at the chip's own threshold."""
    # Behind an inverter the probe is not on the pin.
    limits = (settings.chip or GUESSES[0]).limits if knows_chip and not settings.invert else None
    return Hints(name, settings.samplerate, settings.threshold, limits, bool(settings.pwm_signal))


def name_of(file: str | IO[bytes]) -> str:
    """An open file may have no name, or a number in its place."""
    name = file if isinstance(file, str) else getattr(file, "name", "")
    return name if isinstance(name, str) else ""


@contextmanager
def opened(
    path: str | IO[bytes], settings: Settings, listener: Listener, knows_chip: bool = False
) -> Iterator[tuple[Source, Capture]]:
    name = display_name(name_of(path)) or "the given file"
    hints = hints_of(settings, "" if path == "-" else name_of(path), knows_chip)
    with (
        naming_the_file(name),
        open_path(
            path, hints, lambda text: listener.warn(f"{name}: {text}"), listener.progress
        ) as found,
    ):
        yield found


@contextmanager
def selected(path: str | IO[bytes], settings: Settings, listener: Listener) -> Iterator[Selection]:
    with opened(path, settings, listener, knows_chip=True) as (source, capture):
        if pin := capture.pwm_pin:
            settings = with_pwm_pin(settings, pin.name)
        pwm = find_signal(capture, settings.pwm_signal) if settings.pwm_signal else None
        if settings.signal is not None:
            signal, begun = find_signal(capture, settings.signal), None
        else:
            signal, reason, begun = choose_signal(source, capture, settings, pwm)
            if reason:
                name = display_name(name_of(path))
                listener.inform(f"{name}: using signal {printable(signal.name)}, {reason}")
        if pwm and settings.signal is not None and pwm.wire == signal.wire:
            raise UnusableError(
                f"{quote(pwm.name)} cannot be both pins; leave out --signal or --pwm-signal"
            )
        if notice := notice_on_resistor(settings.chip, settings.rset):
            listener.inform(notice if settings.chip else f"{notice} with --device")
        if not capture.needs_two_passes:
            source.stop_recording()
        signals = [signal, pwm] if pwm else [signal]
        ahead = EDGES_AHEAD_ON_A_PIPE if source.is_pipe else TELLING_EDGES
        yield select(name_of(path), capture, settings, signals, None if pwm else begun, ahead)


def with_pwm_pin(settings: Settings, name: str) -> Settings:
    """What the user has said comes first."""
    has_no_such_pin = settings.chip and not settings.chip.has_pwm_pin
    if settings.pwm_signal or settings.signal == name or has_no_such_pin:
        return settings
    return replace(settings, pwm_signal=name)
