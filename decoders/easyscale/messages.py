"""The text of each finding: the measurement, the limit and the cure.

A rule has one message for each of its cases, named `rule/case`. A field's format says what it
holds: `time` in seconds, `hz`, `ratio` or `hex`.
"""

from .units import format_quantity

ENTER = "Hold the line low for 3 ms, high for 200 µs and low for 400 µs, then raise it."
KEEP_OUT = "Use PWM of 6.5 kHz or more, or hold the line high for the first 2 ms."

MESSAGES = {
    "address/stretched": (
        "The address is {measured:hex}, not {limit:hex}, because a stretched phase flipped {bit}. "
        "Mask interrupts during a frame."
    ),
    "address/unknown": (
        "These pulses have the length of a frame, but the address of no known chip. "
        "Name the device to see the address and its likely cause."
    ),
    "address/reversed": (
        "The address is {measured:hex}, not {limit:hex}: its bits are reversed. "
        "Send the address and the data {order} first."
    ),
    "address/other-chip": (
        "The address is {measured:hex}, which belongs to the {owner}; the {chip} has {limit:hex}. "
        "Change the constant, or name the chip that is fitted."
    ),
    "address/decimal": (
        "The address is {measured:hex}, which is decimal {measured}. Write it as {limit:hex}."
    ),
    "address/shifted": (
        "The address is {measured:hex}, which is {limit:hex} shifted by one bit. "
        "Send all eight bits as they are."
    ),
    "address/inverted": (
        "The address is {measured:hex}, which is {limit:hex} with every bit flipped. "
        "Send a 1 as a short low and a long high."
    ),
    "address": "The address is {measured:hex}; the {chip} answers only to {limit:hex}. Send that.",
    "frame-incomplete/one-short": (
        "Only {measured} of {limit} bits are complete: no falling edge closes the last one. "
        "After the last bit, pull the line low for an EOS. If the driver does, its loop is "
        "one bit short."
    ),
    "frame-incomplete/no-data": (
        "The frame stops after the address and {data} of 8 data bits ({measured} of {limit}). "
        "Check the loop that sends the data byte: RFA, A1, A0, then D4 to D0."
    ),
    "frame-incomplete/shutdown": (
        "The line stays low after {measured} of {limit} bits, long enough to shut the chip down. "
        "Do not sleep or switch tasks inside a frame."
    ),
    "frame-incomplete/uneven": (
        "All {limit} bits are there, but their timing is too uneven to read them. "
        "Give each bit the same delays, and mask interrupts."
    ),
    "frame-incomplete": (
        "The frame has {measured} bits, not {limit}. Check the bit loops, end each byte or word "
        "with one EOS, and mask interrupts."
    ),
    "entry-timing/early": (
        "The entry low begins {measured:time} after the wake-up (needs {limit:time}). "
        "Hold the line high for 200 µs first."
    ),
    "entry-timing/short": (
        "The entry low lasts {measured:time} (needs {limit:time}). Hold it low for 400 µs."
    ),
    "entry-timing/late": (
        "The entry low begins {delay:time} after the wake-up, so it is not complete until "
        "{measured:time}; the window closes at {limit:time}. Send it right after a shutdown. "
        + ENTER
    ),
    "entry-accidental": (
        "PWM holds the line low for {measured:time} in the entry window, and {limit:time} selects "
        "EasyScale, so the chip stops dimming. " + KEEP_OUT
    ),
    "entry-marginal": (
        "PWM holds the line low for {measured:time} in the entry window, and some parts take "
        "{limit:time} for an entry and stop dimming. " + KEEP_OUT
    ),
    "frame-ignored/no-entry": (
        "The chip is in PWM mode and ignores the frame: no entry low of {limit:time} came between "
        "the wake-up and the first frame. Enter EasyScale after every shutdown. " + ENTER
    ),
    "frame-ignored/bad-entry": (
        "The chip is in PWM mode and ignores the frame, because the entry pulse missed its "
        "limit ({measured:time} against {limit:time}). Mend entry-timing first."
    ),
    "frame-ignored/pin": (
        "The chip is shut down and ignores the frame: its PWM pin has been low for "
        "{measured:time}. Raise that pin, then send the entry pattern."
    ),
    "bit-ratio": (
        "{bit} is low {low:time}, high {high:time} ({measured:ratio}, needs {limit:ratio}). "
        "Hold it {level} for {enough:time} or more."
    ),
    "bit-ratio/slow": (
        "{bit} is low {low:time}, high {high:time} ({measured:ratio}, needs {limit:ratio}). "
        "Hold it {level} for {enough:time} or less."
    ),
    "phase-short": (
        "{bit} is {level} for {measured:time} (needs {limit:time}). Lengthen that delay."
    ),
    "phase-long": (
        "{bit} is {level} for {measured:time} (its {which} phase may last {limit:time}). "
        "Shorten that delay, and mask interrupts during a frame."
    ),
    "start-short": (
        "The start before {bit} is high for {measured:time} (needs {limit:time}). "
        "Add a delay after raising the line."
    ),
    "eos-short": (
        "The EOS after {bit} is low for {measured:time} (needs {limit:time}). "
        "Add a delay before raising the line."
    ),
    "eos-long": (
        "The EOS after {bit} is low for {measured:time} (may last {limit:time}). "
        "Raise the line sooner, and before interrupts are unmasked."
    ),
    "reserved-bits/register": (
        "A1 and A0 select register {measured}, and the {chip} has none above {limit}. "
        "Mask the value to 0 to 31, and check the register bits."
    ),
    "reserved-bits": (
        "Reserved bits are set: {bits} (must be 0). Mask the value to 0 to 511; RFA is bit 10."
    ),
    "ack-missing": (
        "RFA is set, but the line rises after {measured:time} (an ACK holds it for {limit:time} "
        "or more). Mend any other error, and release the pin to a pull-up after the EOS."
    ),
    "ack-long": (
        "The line stays low for {measured:time} after RFA (an ACK ends within {limit:time}). "
        "Release the pin after the EOS, and check the pull-up."
    ),
    "no-frames/still": (
        "No frame: the line stays {level} throughout. Check that the probe is on CTRL or EN, "
        "that the pin is an output, and that the capture covers a change of brightness."
    ),
    "no-frames/switched": (
        "No frame: the line only switches the chip on or off ({edges} edges). "
        "Capture while the driver changes the brightness."
    ),
    "no-frames/pwm": (
        "No frame: the line carries PWM at {frequency:hz}. If that is meant, pass --expect pwm."
    ),
    "no-frames/inverted": "No frame: the line carries EasyScale upside down. {cure} --invert.",
    "no-frames/broken": "No frame can be read. Mend {cause} first.",
    "no-frames/fast": (
        "No frame: the line carries pulses as short as {shortest:time}, too fast for EasyScale. "
        "Send each bit as a low and a high of {needed:time} or more, one 3 times the other."
    ),
    "no-frames/slow": (
        "No frame: nearly every phase is over {allowed:time}, too slow for a bit's shorter phase. "
        "Time the bits with busy waits of microseconds, not with sleeps."
    ),
    "no-frames": (
        "No frame: the line carries something else ({edges} edges, the shortest phase "
        "{shortest:time}). Check the probe and the sample rate{naming}."
    ),
    "expect/value": (
        "Frame {number} has the value {measured}, not {limit}. "
        "Check how the driver maps brightness to codes."
    ),
    "expect/count": (
        "The count of frames is {measured}, not {limit}. Check that the capture covers the "
        "whole sequence and nothing more."
    ),
    "expect/frames": "PWM dimming was expected, but the driver sends frames. Select its PWM mode.",
    "expect/no-pwm": (
        "PWM dimming was expected, but there is none. Check that the timer drives this pin."
    ),
    "zero-step": (
        "Code {measured} follows code {limit} with no shutdown between, which can destroy a "
        "TPS61165 (SLVS790C, 10.3). Switch off with a shutdown, and keep codes at 3 or more."
    ),
    "shutdown-short": (
        "The line is low for {measured:time} (a shutdown needs {limit:time}), so the chip may or "
        "may not have shut down. Hold it low for 3 ms or more."
    ),
    "restart": (
        "{measured} frames in a row each follow a shutdown of their own (over {limit}), so the "
        "backlight blinks at every change. Enter EasyScale once, then send frames only."
    ),
    "pwm-frequency": "PWM runs at {measured:hz} (needs {limit:hz} or {side}). Change the timer.",
    "stretched": (
        "{bit} lasts {measured:time}, over three times as long as the other bits ({limit:time}), "
        "so the value may be wrong. Mask interrupts during a frame."
    ),
    "glitch": (
        "A spike of {measured:time} was dropped (under {limit:time}), but the chip may see it. "
        "Set the pin's level before its direction, and check the probe's ground."
    ),
    "resolution": (
        "The shortest phase spans {measured:g} of the {limit} samples that it needs, so a broken "
        "limit can go unseen. Capture at {rate:hz} or more."
    ),
    "re-entry": (
        "An entry low of {measured:time} (from {limit:time} on) comes while the chip is already "
        "in EasyScale mode. Send it only after a shutdown."
    ),
}
RULE_OF_CASE = {case: case.partition("/")[0] for case in MESSAGES}


def show(value: float, kind: str, digits: int = 3) -> str:
    if kind == "ratio":
        return "{:.{}g}×".format(value, digits)
    return format_quantity(value, "s" if kind == "time" else "Hz", digits)


def digits_to_tell_apart(measured: float, limit: float) -> int:
    """So that 99.94 µs is not shown as 100 µs beside a limit of 100 µs."""
    for digits in range(3, 8):
        if "{:.{}g}".format(measured, digits) != "{:.{}g}".format(limit, digits):
            return digits
    return 3


class Number:
    def __init__(self, value: float, digits: int) -> None:
        self._value = value
        self._digits = digits

    def __format__(self, kind: str) -> str:
        if kind in ("time", "hz", "ratio"):
            return show(self._value, kind, self._digits)
        return "0x{:02X}".format(int(self._value)) if kind == "hex" else format(self._value, kind)


def compose(
    case: str, measured: "float | None", limit: "float | None", details: "dict[str, object]"
) -> str:
    digits = digits_to_tell_apart(measured or 0, limit or 0)
    fields = dict(details, measured=measured, limit=limit)
    for name, value in fields.items():
        if isinstance(value, (int, float)):
            fields[name] = Number(value, digits)
    return MESSAGES[case].format_map(fields)
