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
from .catalog.rule import SHOWS_BITS
from .clock import NEVER, Clock
from .datasheet.chips import DEVICE_NAMES, find_chip
from .edges import check_glitch
from .events import Command, Event, Finding, Mode, Onset, PwmRun, State
from .pieces import BrokenFrame
from .plugin.in_order import InOrder
from .plugin.labels import (
    CLASSES,
    ROWS,
    FrameLabels,
    broken_frame_labels,
    label,
    marks_of,
    resistor_label,
)
from .plugin.state_row import StateRow
from .texts import notice_on_resistor
from .units import parse_resistance, parse_time

POLARITIES = ("normal", "inverted")
BURST_EDGES = 128
# libsigrokdecode 0.5 never says where a capture ends, and PulseView 0.4 draws nothing that is put
# then. Later versions and pysigrok do, and have OUTPUT_LOGIC. DSView does, and has printlog.
HOST_TELLS_END = hasattr(srd, "OUTPUT_LOGIC") or hasattr(srd.Decoder, "printlog")
# In microseconds: how long an annotation may wait for an earlier one, on the other hosts.
LONGEST_WAIT = 3000

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .plugin.labels import Label, Span


class SamplerateError(Exception):
    pass


class OptionError(Exception):
    pass


class Decoder(srd.Decoder):  # type: ignore[misc]
    api_version = 3
    id = "easyscale"
    name = "EasyScale"
    longname = "TI backlight (TPS61160, TPS61161, TPS61162, TPS61163, TPS61165)"
    desc = "One-wire control of TI's LED backlight drivers."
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
        self.samplerate = self.last_samplenum = 0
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
            self.notice = notice_on_resistor(self.chip, self.rset)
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
        self.state_row, self.fed = StateRow(clock, now, self.rset, not HOST_TELLS_END), now
        self.in_order = InOrder(NEVER if HOST_TELLS_END else int(clock.ticks(LONGEST_WAIT)) + 1)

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
        """DSView calls this itself, with the end in `last_samplenum`. Others use `samplenum`."""
        analyzer, self.analyzer = self.analyzer, None
        if analyzer:
            now = max([self.samplenum, self.last_samplenum, self.fed] + self.edges + self.pwm_edges)
            events = analyzer.feed(self.edges, now, self.pwm_edges) + analyzer.finish(now)
            self.show(events, analyzer, now)
            self.show_spans(self.in_order.flush(NEVER, now) + self.state_row.finish(now))

    def feed(self, analyzer: Analyzer, now: int) -> int:
        """Return the samples until the next deadline, or 0 if there is none."""
        row, self.fed = self.state_row, now
        self.show(analyzer.feed(self.edges, now, self.pwm_edges), analyzer, now)
        del self.edges[:], self.pwm_edges[:]
        if row.deadline <= now:
            self.show_spans(row.advance(analyzer.state_settled))
        due = min(
            analyzer.deadline or NEVER,
            self.in_order.deadline,
            row.deadline if row.deadline > now else NEVER,
        )
        return 0 if due == NEVER else int(due) - now

    def show(self, events: "list[Event]", analyzer: Analyzer, now: int) -> None:
        in_order = self.in_order
        if self.notice:
            self.show_notice(events)
        shown_until = self.queue_labels(events)
        settled = max(analyzer.settled, shown_until) if in_order.waiting else now
        for event in events:
            if isinstance(event, Command):
                if in_order.waiting:
                    # sigrok-cli prints all rows as one list, so what came before goes first.
                    self.show_spans(in_order.flush(min(settled, event.start - 1), now))
                self.show_frame(event)
            elif isinstance(event, State):
                self.show_spans(self.state_row.add_state(event))
            elif isinstance(event, Finding):
                self.show_finding(event)
            elif isinstance(event, Onset) and isinstance(event.of, PwmRun):
                self.put(event.start, event.end, self.out_ann, self.label(event))
        if in_order.waiting:
            self.show_spans(in_order.flush(settled, now))

    def queue_labels(self, events: "list[Event]") -> float:
        """Return the tick up to which they are to be shown at once."""
        shown_until = -NEVER
        for event in events:
            if isinstance(event, (Mode, PwmRun, Finding)):
                self.in_order.add((event.start, event.end, self.label(event)))
                # Where the capture may end unseen, a change of mode waits for no earlier finding.
                is_urgent = isinstance(event, Mode) and not HOST_TELLS_END
                shown_until = event.start if is_urgent else shown_until
        return shown_until

    def show_notice(self, events: "list[Event]") -> None:
        """An annotation needs a place, so it goes where the first current would be."""
        first = next((one for one in events if isinstance(one, (Command, PwmRun))), None)
        if first:
            self.in_order.add((first.start, first.end, resistor_label(self.notice)))
            self.notice = ""

    def label(self, event: Event) -> "Label":
        return label(event, self.samplerate, self.chip, self.rset)

    def show_finding(self, finding: Finding) -> None:
        self.show_spans(self.state_row.add_finding(finding))
        if SHOWS_BITS in finding.traits and isinstance(finding.frame, BrokenFrame):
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
