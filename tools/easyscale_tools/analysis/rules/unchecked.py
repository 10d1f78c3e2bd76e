"""What a check could not see. It changes the verdict only if --require names it."""

from collections.abc import Collection

from easyscale.catalog.formatting import show
from easyscale.catalog.origins import OTHER_UNCHECKED
from easyscale.catalog.rules import RULE_BY_NAME
from easyscale.checks.margins import margin_of
from easyscale.datasheet.chips import Chip

from ...readers.analog.capture import trace_of
from ...settings import UNCHECKED_NAMES
from ..run.feeder import Feeder
from ..selection import Selection

RESUME = (
    "The capture ends too soon after a wake-up to show whether the backlight is dimmed again. "
    "Capture 20 ms more."
)


def unchecked(selection: Selection, feeder: Feeder, fired: Collection[str]) -> dict[str, str]:
    """The name of each such thing, and what to do about it."""
    chip, unseen = feeder.chip, feeder.results.unchecked
    reported = {limit for rule in fired for limit in RULE_BY_NAME[rule].limits}
    past = {margin[0] for margin in feeder.results.margins.table() if margin_of(*margin) < -1e-9}
    applies = {
        "chip": chip.is_guess,
        "limits": chip.borrowed,
        "entry": unseen & {"entry", "resume"},
        "pwm-pin": "pwm-pin" in unseen or (chip.has_pwm_pin and not selection.settings.pwm_signal),
        "ack": "ack" in unseen,
        "sampling": past - reported,
    }
    notes = notes_for(selection, chip)
    if "pwm-pin" in unseen:
        notes["pwm-pin"] = "The PWM pin must be high, and its first level comes after a frame."
    if {"capture-gap", "level-unknown"} & set(fired):
        notes["entry"] = "Frames come with no entry seen since the capture's start or a gap."
    if "zero-step" in unseen:
        notes["chip"] += " A code follows code 0 here, which can destroy a TPS61165."
    if "resume" in unseen:
        notes["entry"] = f"{notes['entry']} {RESUME}" if "entry" in unseen else RESUME
    return {name: notes[name] for name in UNCHECKED_NAMES if applies[name]}


def notes_for(selection: Selection, chip: Chip) -> dict[str, str]:
    sample = show(selection.clock.sample / selection.clock.rate, "time")
    notes = {
        "chip": f"The {chip.name} limits were used. Name your chip with --device.",
        "limits": f"Some limits of the {chip.name} are not published, so those of the "
        f"{chip.borrowed} are used.",
        "entry": "The entry before the first frames was not seen. Capture and check from before "
        "the shutdown.",
        "pwm-pin": "The chip's PWM pin must be high. Capture it too, and pass --pwm-signal.",
        "ack": "A frame sets RFA, and its last low could be the ACK or the driver's own EOS.",
        "sampling": f"A margin is negative, but a sample every {sample} is too coarse to be sure. "
        "Capture at a higher rate, or give --samplerate if the times are finer.",
    }
    if trace_of(selection.capture, selection.signals[0]):
        notes["sampling"] = (
            f"A margin is negative, but the trace's noise or a sample every {sample} could be the "
            "cause. Capture at a higher rate, or with a finer vertical scale."
        )
    if chip.address == 0x4E:
        notes["chip"] = "Address 0x4E is also 0x72 sent LSB first. Name the chip with --device."
    for origins, name, note in OTHER_UNCHECKED:
        if selection.recorder.origin in origins.split():
            notes[name] = note
    return notes
