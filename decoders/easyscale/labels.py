"""The annotation classes, and each event's texts from longest to shortest."""

from .events import Event, Finding, Frame, Mode, Onset, PwmRun
from .units import format_quantity

# Id, description, row. PulseView takes a class's hue from its place here, and this order makes
# errors and NACK red, warnings yellow and ACK green.
CLASSES = (
    ("start", "Start", "bits"),
    ("bit", "Bit", "bits"),
    ("eos", "End of stream", "bits"),
    ("address", "Address", "fields"),
    ("nack", "No acknowledge", "fields"),
    ("rfa", "Request for acknowledge", "fields"),
    ("ack", "Acknowledge", "fields"),
    ("value", "Value", "fields"),
    ("register", "Register", "fields"),
    ("reserved", "Reserved bits", "fields"),
    ("ack-unknown", "Undecided acknowledge", "fields"),
    ("onset", "Onset of a shutdown or of PWM", "fields"),
    ("command", "Command", "commands"),
    ("shutdown", "Shutdown", "modes"),
    ("entry", "Entry into EasyScale mode", "modes"),
    ("pwm-mode", "Entry into PWM mode", "modes"),
    ("error", "Error", "findings"),
    ("warning", "Warning", "findings"),
    ("pwm-run", "PWM run", "modes"),
    ("note", "Note", "findings"),
)
ROWS = ("bits", "fields", "commands", "modes", "findings")
INDEX = {name: index for index, (name, _, _) in enumerate(CLASSES)}

PART_TEXTS = {
    "start": ("Start", "S"),
    "bit": ("{}",),
    "eos": ("End of stream", "EOS", "E"),
    "address": ("Address: 0x{:02X}", "Addr 0x{:02X}", "0x{:02X}", "{:02X}"),
    "rfa": ("Request ACK: {}", "RFA: {}", "RFA", "R"),
    "register": ("Register: {}", "Reg {}", "{}"),
    "value": ("Value: {}", "{}"),
    "reserved": ("Reserved: {}", "Res", "-"),
}
ANSWERS = {
    "ack": ("ack", ["ACK", "A"]),
    "nack": ("nack", ["NACK", "N"]),
    "unknown": ("ack-unknown", ["ACK undecided", "ACK?", "?"]),
}
MODES = {
    "shutdown": ("shutdown", ["Shutdown", "Off"]),
    "easyscale": ("entry", ["Entry: EasyScale mode", "Entry", "E"]),
    "pwm": ("pwm-mode", ["No entry: PWM mode", "PWM mode", "PWM", "P"]),
}
MOST_KNOWN_FRAMES = 1024

TYPE_CHECKING = False
if TYPE_CHECKING:
    Label = list[int | list[str]]


def part_label(kind: str, value: "int | str | None") -> "Label":
    if kind == "answer":
        name, texts = ANSWERS[str(value)]
        return [INDEX[name], texts]
    if kind == "reserved":
        value = "not 0" if value else "0"
    return [INDEX[kind], [text.format(value) for text in PART_TEXTS[kind]]]


def describe_output(frame: Frame, rset: "float | None") -> str:
    """For example `92 mV, 161 mA (46 %)`; empty if nothing is known."""
    percent, millivolts, milliamps = frame.outputs(rset)
    amounts = [] if millivolts is None else ["{} mV".format(millivolts)]
    if milliamps is not None:
        amounts.append(format_quantity(milliamps / 1000, "A") if milliamps else "0 mA")
    if percent is None:
        return ", ".join(amounts)
    share = "{:g} %".format(round(percent, 1))
    return "{} ({})".format(", ".join(amounts), share) if amounts else share


def command_texts(frame: Frame, rset: "float | None") -> "list[str]":
    step = "step {}".format(frame.value)
    output = describe_output(frame, rset)
    pieces = ["register {}".format(frame.register)] if frame.chip.registers > 1 else []
    pieces += [step, output] if output else [step]
    if frame.ack:
        pieces.append(ANSWERS[frame.ack][1][0])
    if frame.taken is False:
        pieces.append("ignored")
    target = frame.chip.name if frame.is_for_chip else "Address 0x{:02X}".format(frame.address)
    line = ", ".join(pieces)
    mark = "!" if frame.taken is False else ""
    return ["{}: {}".format(target, line), line, step + mark, "{}{}".format(frame.value, mark)]


def pwm_texts(run: PwmRun, rate: float) -> "list[str]":
    frequency = format_quantity(rate / run.period, "Hz")
    duty = "{:.3g} %".format(100 * run.duty)
    if run.fade:
        return ["PWM fade: {}, {} on average".format(frequency, duty), "Fade", "F"]
    return ["PWM: {}, {}".format(frequency, duty), "PWM " + duty, duty, "P"]


class FrameLabels:
    """A driver repeats a few frames, so the labels of each are made once."""

    def __init__(self, rset: "float | None") -> None:
        self._rset = rset
        self._known = {}  # type: dict[object, list[tuple[int, int, Label]]]

    def of(self, frame: Frame) -> "list[tuple[int, int, Label]]":
        """Return each label with the indexes in `frame.marks()` between which it goes."""
        key = frame.bits, frame.ack, frame.taken, frame.chip
        if key not in self._known:
            if len(self._known) >= MOST_KNOWN_FRAMES:
                self._known.clear()
            labels = [(a, b, part_label(kind, value)) for a, b, kind, value in frame.parts()]
            command = [INDEX["command"], command_texts(frame, self._rset)]  # type: Label
            self._known[key] = labels + [(0, len(frame.edges), command)]
        return self._known[key]


def label(event: Event, rate: float) -> "Label":
    if isinstance(event, Finding):
        longest = "{}: {}".format(event.rule, event.message)
        without_cure = longest.partition(". ")[0]
        return [INDEX[event.severity], [longest, without_cure, event.rule, "!"]]
    if isinstance(event, Mode):
        name, texts = MODES[event.mode]
        return [INDEX[name], texts]
    if isinstance(event, PwmRun):
        return [INDEX["pwm-run"], pwm_texts(event, rate)]
    if isinstance(event, Onset) and isinstance(event.of, PwmRun):
        return [INDEX["onset"], pwm_texts(event.of, rate)]
    return [INDEX["onset"], ["Low for 2.5 ms", "2.5 ms", "Off"]]
