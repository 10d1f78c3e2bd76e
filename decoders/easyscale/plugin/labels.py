"""The annotation classes, and each event's texts from longest to shortest."""

from ..datasheet.chips import Chip
from ..events import ACK, Command, Event, Finding, Mode, Onset, PwmRun
from ..pieces import BrokenFrame, Frame
from ..texts import describe_outliers, describe_output, pwm_texts, short_name

# Id, description, row. PulseView takes a class's hue from its place here, and this order makes
# errors, NACK and ignored frames red, warnings yellow, ACK and codes green, and onsets blue.
# That holds only for the first decoder in a list, so the texts must say it all.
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
    ("state-code", "Code in force", "state"),
    ("command", "Command", "commands"),
    ("shutdown", "Shutdown", "modes"),
    ("entry", "Entry into EasyScale mode", "modes"),
    ("pwm-mode", "Entry into PWM mode", "modes"),
    ("error", "Error", "findings"),
    ("warning", "Warning", "findings"),
    ("pwm-run", "PWM run", "modes"),
    ("note", "Note", "findings"),
    ("state-off", "Shut down", "state"),
    ("onset", "Start of a PWM run", "fields"),
    ("state-ignored", "From an ignored frame on", "state"),
    ("state-fault", "From a finding on", "state"),
    ("state-entered", "EasyScale mode with no code yet", "state"),
    ("state-pwm", "PWM mode", "state"),
    ("state-unknown", "Unknown mode or code", "state"),
)
ROWS = ("bits", "fields", "commands", "modes", "findings", "state")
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
    Span = tuple[int, int, Label]


def part_label(kind: str, value: "int | str | None") -> "Label":
    if kind == "answer":
        name, texts = ANSWERS[str(value)]
        return [INDEX[name], texts]
    if kind == "answered":
        return [INDEX["eos"], ["End of stream and ACK", "ACK", "A"]]
    if kind == "reserved":
        value = "not 0" if value else "0"
    return [INDEX[kind], [text.format(value) for text in PART_TEXTS[kind]]]


def resistor_label(notice: str) -> "Label":
    return [INDEX["note"], ["rset: {} (note)".format(notice), "rset (note)", "rset"]]


def marks_of(frame: Frame) -> "list[int]":
    """The ticks that `parts_of` refers to: the edges, the end, and where the start begins."""
    # An idle line is one long start. Only the length of one bit of it is shown.
    shown = min(frame.lead, frame.edges[2] - frame.start)
    return frame.edges + [frame.end, frame.start - shown]


def parts_of(command: Command) -> "list[tuple[int, int, str, int | str | None]]":
    """Return the first and last mark, kind and value of each start, bit, EOS and field."""
    word = command.frame.word
    layout, closing = word.layout, 2 * word.layout.length
    parts = [(closing + 2, 0, "start", None)]  # type: list[tuple[int, int, str, int | str | None]]
    for pulse, bit in enumerate(word.bits):
        fall = 2 * pulse
        if pulse == layout.inner_eos:
            parts += [(fall, fall + 1, "eos", None), (fall + 1, fall + 2, "start", None)]
        else:
            parts.append((fall, fall + 2, "bit", bit))
    parts.append((closing, closing + 1, "answered" if command.ack == ACK else "eos", None))
    for name, first, last in layout.spans:
        if name != "eos":
            value = any(word.bits[first:last]) if name == "reserved" else getattr(word, name)
            parts.append((2 * first, 2 * last, name, int(value)))
    if command.ack:
        parts.append((closing, closing + 1, "answer", command.ack))
    return parts


def broken_frame_labels(frame: BrokenFrame) -> "list[Span]":
    """Return the start, the end and the label of each bit and EOS."""
    labels, edges, start = [], frame.edges, frame.start
    for pulse, (letter, reading) in enumerate(zip(frame.shape, frame.readings)):
        # An EOS, a last pulse and a bit that was sent high first all end with their low.
        is_whole = letter in "bl" and "h" not in frame.shape
        end = edges[2 * pulse + 1 + is_whole]
        start = start if letter == "h" else edges[2 * pulse]
        labels.append((start, end, part_label("eos" if letter == "e" else "bit", reading)))
        start = end
    return labels


def command_texts(command: Command, rset: "float | None") -> "list[str]":
    word, chip, rule = command.frame.word, command.chip, command.rule
    code = "code {}".format(word.value)
    output = "" if command.accepted is False else describe_output(command.outputs(rset))
    pieces = ["register {}".format(word.register)] if len(chip.registers) > 1 else []
    pieces += [code, output] if output else [code]
    if command.ack:
        pieces.append(ANSWERS[command.ack][1][0])
    target = chip.name if command.is_for_chip else "Address 0x{:02X}".format(word.address)
    line = ", ".join(pieces)
    texts = ["{}: {}".format(target, line), line, code, str(word.value)]
    # A finding may be as narrow as one phase, so its rule is also named on the whole frame.
    named = ["{} ({})".format(text, rule) for text in texts] if rule else texts
    if command.accepted is False:
        return ["IGNORED " + text for text in (named[0], named[2], code)] + ["IGNORED", "X"]
    return named + [short_name(rule), texts[-1] + "!"] if rule else texts


class FrameLabels:
    """A driver repeats a few frames, so the labels of each are made once."""

    def __init__(self, rset: "float | None") -> None:
        self._rset = rset
        self._known = {}  # type: dict[object, list[tuple[int, int, Label]]]

    def of(self, command: Command) -> "list[tuple[int, int, Label]]":
        """Return each label with the indexes in the frame's marks between which it goes."""
        rule = command.rule if command.findings else None
        key = command.frame.word.bits, command.ack, command.accepted, command.chip, rule
        if key not in self._known:
            if len(self._known) >= MOST_KNOWN_FRAMES:
                self._known.clear()
            labels = [(a, b, part_label(kind, value)) for a, b, kind, value in parts_of(command)]
            whole = [INDEX["command"], command_texts(command, self._rset)]  # type: Label
            self._known[key] = labels + [(0, len(command.frame.edges), whole)]
        return self._known[key]


def label(event: Event, rate: float, chip: "Chip | None", rset: "float | None") -> "Label":
    if isinstance(event, Finding):
        problem = "{}: {}".format(event.rule, event.problem)
        texts = ["{} Fix: {}".format(problem, event.fix), problem, event.rule]
        texts = ["{} ({})".format(text, event.severity) for text in texts]
        return [INDEX[event.severity], texts + [event.rule, short_name(event.rule)]]
    if isinstance(event, Mode):
        name, texts = MODES[event.mode]
        return [INDEX[name], texts]
    if isinstance(event, PwmRun):
        texts = pwm_texts(event, rate, event.milliamps(chip, rset))
        outliers = describe_outliers(event, rate)
        return [INDEX["pwm-run"], [texts[0] + "; " + outliers] + texts if outliers else texts]
    assert isinstance(event, Onset) and isinstance(event.of, PwmRun)
    return [INDEX["onset"], pwm_texts(event.of, rate)]
