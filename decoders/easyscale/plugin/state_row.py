"""The plugin's state row: the chip from each change to the next, to be read zoomed out.

PulseView 0.4.2 never says that a capture has ended, and draws nothing that is put then. On such a
host, a state that lasts is put again and again, each time about twice as long. Each of these slices
begins where the state does, so that PulseView draws them as one box.
"""

from ..catalog.rule import NOT_IN_STATE_ROW, NOTE
from ..catalog.rules import RULE_NAMES
from ..clock import NEVER, Clock
from ..events import EASYSCALE, PWM, SHUTDOWN, Finding, State
from ..texts import current_text, describe_output, short_name
from .labels import INDEX

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .labels import Label, Span

# A slice is no shorter than this many microseconds, or than this part of the capture so far.
SHORTEST_SLICE, PART_OF_CAPTURE = 4000, 12
MOST_KNOWN_STATES = 1024


class StateRow:
    """Each method returns the spans to put. Call `advance` at `deadline`."""

    def __init__(self, clock: Clock, start: int, rset: "float | None", has_slices: bool) -> None:
        self._shortest = max(int(clock.ticks(SHORTEST_SLICE)), 1) if has_slices else NEVER
        self._origin = start
        self._rset = rset
        self._known = {}  # type: dict[object, Label]
        self._state = None  # type: State | None
        self._fault = None  # type: Finding | None
        self._label = []  # type: Label
        # When the label began to hold, and up to when it has been put.
        self._since = self._done = start
        self.deadline = start + self._shortest

    def add_state(self, state: State) -> "list[Span]":
        # Frames that are ignored in a row make one span, which keeps the first one's cause.
        goes_on = state.is_ignoring and self._state and self._state.is_ignoring
        if self._fault and state.start > self._fault.end and not goes_on:
            self._fault = None
        self._state = state
        return self._change(state.start)

    def add_finding(self, finding: Finding) -> "list[Span]":
        if finding.severity == NOTE or NOT_IN_STATE_ROW in finding.traits:
            return []
        if self._fault and RULE_NAMES.index(self._fault.rule) < RULE_NAMES.index(finding.rule):
            return []
        self._fault = finding
        return self._change(finding.start)

    def advance(self, settled: float) -> "list[Span]":
        """No later state starts before `settled`."""
        spans = []  # type: list[Span]
        while self.deadline <= settled and self.deadline != NEVER:
            spans += self.finish(int(self.deadline))
            self._plan()
        return spans

    def finish(self, end: int) -> "list[Span]":
        if end <= self._done:
            return []
        self._done = end
        return [(self._since, end, self._label)]

    def _change(self, tick: int) -> "list[Span]":
        state, rule = self._state, self._fault.rule if self._fault else None
        assert state
        key = (
            state.chip,
            state.mode,
            state.code,
            state.register,
            state.is_code_sure,
            state.duty,
            state.is_ignoring,
            rule,
        )
        label = self._known.get(key)
        if not label:
            if len(self._known) >= MOST_KNOWN_STATES:
                self._known.clear()
            label = self._known[key] = label_of(state, rule, self._rset)
        if label == self._label:
            return []
        spans = self.finish(tick)
        self._label, self._since = label, self._done
        self._plan()
        return spans

    def _plan(self) -> None:
        done = self._done
        # A shutdown shows soon, since no other row has it until it ends.
        is_new_shutdown = done == self._since and self._label[:1] == [INDEX["state-off"]]
        part = 0 if is_new_shutdown else (done - self._origin) // PART_OF_CAPTURE
        self.deadline = done + max(self._shortest, part, done - self._since)


def label_of(state: State, rule: "str | None", rset: "float | None") -> "Label":
    name, texts = texts_of(state, rset)
    full = texts[0]
    if state.is_ignoring:
        name, texts = "state-ignored", [full + ": frames ignored", "frames ignored", "ignored"]
        if rule:
            texts[:1] = ["{} ({})".format(texts[0], rule), texts[0], "ignored ({})".format(rule)]
    elif rule:
        name = "state-fault"
        texts = ["{} ({})".format(text, rule) for text in texts[:2]] + [rule, short_name(rule)]
    return [INDEX[name], texts]


def texts_of(state: State, rset: "float | None") -> "tuple[str, list[str]]":
    if state.mode == SHUTDOWN:
        return "state-off", ["Off"]
    if state.mode == PWM:
        duty = "" if state.duty is None else ", {:.3g} %".format(100 * state.duty)
        milliamps = None if state.duty is None else state.chip.milliamps_at(state.duty, rset)
        current = "" if milliamps is None else ", " + current_text(milliamps)
        return "state-pwm", ["PWM mode" + duty + current, "PWM" + duty, "PWM", "P"]
    if state.code is None:
        if state.mode == EASYSCALE and state.chip.has_modes:
            return "state-entered", ["EasyScale mode, no code yet", "EasyScale", "E"]
        return "state-unknown", ["unknown", "?"]
    percent, millivolts, milliamps = state.chip.outputs(state.register, state.code, rset)
    output = describe_output((percent if millivolts is None else None, millivolts, milliamps))
    code = "code {}".format(state.code)
    register = "register {}, ".format(state.register) if len(state.chip.registers) > 1 else ""
    full = register + code + (", " + output if output else "")
    if state.chip.is_guess and state.chip.address == 0x4E:
        # 0x4E is also 0x72 sent LSB first, and only the user knows which chip it is.
        doubt = "{} or 0x72 reversed".format(state.chip.name)
        return "state-unknown", [
            doubt + ": " + full,
            doubt,
            "0x72 reversed?",
            code,
            str(state.code),
        ]
    if state.is_code_sure:
        return "state-code", [full, code, str(state.code)]
    return "state-unknown", ["unknown: maybe " + full, code + "?", "{}?".format(state.code)]
