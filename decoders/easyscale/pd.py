"""The sigrok side: options in, annotations out. There is no protocol logic here.

OUTPUT_PYTHON has one packet per frame, ['FRAME', fields]. `fields` is a dict:

    variant   16 or 24
    address   0 to 255
    register  0 to 3, or None in a 24-bit frame
    value     the code
    rfa       True or False
    ack       'ack', 'nack', 'unknown', or None without RFA
    taken     whether the chip accepted the frame; None where the capture cannot tell
"""

import sigrokdecode as srd

from .analyzer import Analyzer
from .clock import Clock
from .datasheet.chips import DEVICE_NAMES, find_chip
from .events import Command, Event, Finding, State
from .framing.spikes import check_glitch
from .pieces import BrokenFrame
from .plugin.labels import CLASSES, ROWS, FrameLabels, broken_frame_labels, label, marks_of
from .plugin.state_row import StateRow
from .units import parse_resistance, parse_time

POLARITIES = ("normal", "inverted")
BURST_EDGES = 128

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .plugin.state_row import Span


class SamplerateError(Exception):
    pass


class OptionError(Exception):
    pass


class Decoder(srd.Decoder):  # type: ignore[misc]
    api_version = 3
    id = "easyscale"
    name = "EasyScale"
    longname = "Texas Instruments EasyScale (TPS61165 backlight)"
    desc = "One-wire backlight control of the TPS61160, TPS61161, TPS61163 and TPS61165."
    license = "mit"
    inputs = ["logic"]
    outputs = ["easyscale"]
    tags = ["Embedded/industrial", "IC", "Lighting"]
    channels = ({"id": "ctrl", "name": "CTRL", "desc": "CTRL or EN pin"},)
    optional_channels = ({"id": "pwm", "name": "PWM", "desc": "PWM pin of a 24-bit chip"},)
    options = (
        {"id": "device", "desc": "Chip", "default": "auto", "values": DEVICE_NAMES},
        {"id": "polarity", "desc": "Polarity of CTRL", "default": "normal", "values": POLARITIES},
        {"id": "glitch", "desc": "Drop spikes under (0 for off)", "default": "500ns"},
        {"id": "rset", "desc": "R_SET or R_ISET in ohms", "default": ""},
    )
    annotations = tuple((name, description) for name, description, _ in CLASSES)
    annotation_rows = tuple(
        (row, row.capitalize(), tuple(n for n, entry in enumerate(CLASSES) if entry[2] == row))
        for row in ROWS
    )

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.samplerate = 0
        self.analyzer = None  # type: Analyzer | None
        # Edges are buffered, since one call to the core for a frame costs far less than 36 calls.
        self.edges, self.pwm_edges = [], []  # type: tuple[list[int], list[int]]

    def metadata(self, key: int, value: float) -> None:
        if key == srd.SRD_CONF_SAMPLERATE:
            self.samplerate = int(value)

    def start(self) -> None:
        self.out_ann = self.register(srd.OUTPUT_ANN)
        self.out_python = self.register(srd.OUTPUT_PYTHON)
        self.read_options()

    def read_options(self) -> None:
        # The host has replaced the class's tuple with a dict of the values.
        given = {key: str(text).strip() for key, text in vars(self)["options"].items()}
        option = "device"
        try:
            self.chip = find_chip(given[option])
            option = "glitch"
            self.glitch = check_glitch(parse_time(given[option]))
            option = "rset"
            self.rset = parse_resistance(given[option]) if given[option] else None
            self.frame_labels = FrameLabels(self.rset)
            option = "polarity"
            if given[option].lower() not in POLARITIES:
                raise ValueError("use normal or inverted, not {!r}".format(given[option]))
            self.is_inverted = given[option].lower() == "inverted"
        except ValueError as error:
            raise OptionError("Option {}: {}.".format(option, error)) from None

    def decode(self) -> None:
        # PulseView goes on after an error in start().
        self.read_options()
        if not self.samplerate:
            raise SamplerateError("Cannot decode without a sample rate.")
        has_pwm = self.has_channel(1) and (not self.chip or self.chip.has_pwm_pin)
        last_ctrl, last_pwm = self.wait()
        now, flip = self.samplenum, int(self.is_inverted)
        level, pwm_level = last_ctrl ^ flip, last_pwm if has_pwm else None
        clock = Clock(self.samplerate)
        self.analyzer = analyzer = Analyzer(clock, now, level, self.chip, self.glitch, pwm_level)
        self.state_row, self.fed = StateRow(clock, now, self.rset), now

        wait, timeout = self.wait, {"skip": 1}
        any_edge = [{0: "e"}, {1: "e"}] if has_pwm else [{0: "e"}]  # type: list[object]
        edge_or_timeout = any_edge + [timeout]
        edges, pwm_edges = self.edges, self.pwm_edges
        skip = 1
        try:
            while True:
                idle_timeouts = analyzer.idle_timeouts
                for _ in range(BURST_EDGES):
                    # Set for every call, since pysigrok counts down inside the dict.
                    timeout["skip"] = skip
                    ctrl, pwm = wait(edge_or_timeout if skip else any_edge)
                    if has_pwm and pwm != last_pwm:
                        last_pwm, skip = pwm, idle_timeouts[0]
                        pwm_edges.append(self.samplenum)
                    elif ctrl == last_ctrl:
                        break
                    if ctrl != last_ctrl:
                        last_ctrl, skip = ctrl, idle_timeouts[ctrl ^ flip]
                        edges.append(self.samplenum)
                skip = self.feed(analyzer, self.samplenum)
        except (EOFError, SystemError):
            # This is how the hosts end a capture; libsigrokdecode 0.5 raises the second.
            self.end()
            raise

    def end(self) -> None:
        """DSView calls this itself. Most hosts have the last sample in `samplenum` by now."""
        analyzer, self.analyzer = self.analyzer, None
        if analyzer:
            now = max([self.samplenum, self.fed] + self.edges + self.pwm_edges)
            self.show(analyzer.feed(self.edges, now, self.pwm_edges) + analyzer.finish(now))
            self.show_spans(self.state_row.finish(now))

    def feed(self, analyzer: Analyzer, now: int) -> int:
        """Return the samples until the next deadline, or 0 if there is none."""
        row, self.fed = self.state_row, now
        self.show(analyzer.feed(self.edges, now, self.pwm_edges))
        del self.edges[:], self.pwm_edges[:]
        if row.deadline <= now:
            self.show_spans(row.advance(analyzer.state_settled))
        due = analyzer.deadline
        if row.deadline > now and not (due and due < row.deadline):
            due = row.deadline
        return due - now if due else 0

    def show(self, events: "list[Event]") -> None:
        for event in events:
            if isinstance(event, Command):
                self.show_frame(event)
            elif isinstance(event, State):
                self.show_spans(self.state_row.add_state(event))
            else:
                self.put(event.start, event.end, self.out_ann, label(event, self.samplerate))
                if isinstance(event, Finding):
                    self.show_finding(event)

    def show_finding(self, finding: Finding) -> None:
        self.show_spans(self.state_row.add_finding(finding))
        if finding.rule == "frame-incomplete" and isinstance(finding.frame, BrokenFrame):
            self.show_spans(broken_frame_labels(finding.frame))

    def show_spans(self, spans: "list[Span]") -> None:
        for start, end, texts in spans:
            self.put(start, end, self.out_ann, texts)

    def show_frame(self, command: Command) -> None:
        put, out_ann, word = self.put, self.out_ann, command.frame.word
        marks = marks_of(command.frame)
        for first, last, texts in self.frame_labels.of(command):
            put(marks[first], marks[last], out_ann, texts)
        fields = {
            "variant": word.layout.variant,
            "address": word.address,
            "register": word.register,
            "value": word.value,
            "rfa": word.rfa,
            "ack": command.ack,
            "taken": command.accepted,
        }
        put(command.start, command.end, self.out_python, ["FRAME", fields])
