"""The form of an entry in the catalog."""

ERROR, WARNING, NOTE = "error", "warning", "note"

# The traits that a rule or a case can have. Only a rule's own check knows it by its name.
DOUBTS_FRAME = "the chip may have misread a frame on which it fires, so it is not surely accepted"
DOUBTS_ENDING = "the capture can show no sure ending"
BIT_TIMING = "it times one bit"
GAP_TIMING = "it times a start or an EOS"
CLOSE_UP = "its findings are so short that a chart shows them with their neighbours"
LASTING = "it fires when a PWM run begins, and holds for as long as the run lasts"
UNGRADED = "the distance of `measured` from `limit` does not say how bad a finding is"
CAUSED_FROM_AFAR = "its cause may be anywhere in the capture, and need not be in the same frame"
NOT_IN_STATE_ROW = "the plugin's state row does not name it"
SHOWS_BITS = "it stands for a broken frame, whose bits are drawn with it"
NO_PLACE = "there is no place to draw"
WHOLE_LINE = "it describes the whole line, so it has no time and nothing is underlined"
FAR_FROM_WAKE_UP = "a chart shows the entry window with it only if that is near"
CAUSES_ALL = "every other finding follows from it"
FINE_IF_OFF = "it is no fault if the driver only had to switch the backlight off"
ENTERS_BY_PWM = "it says that PWM selected EasyScale, so `expect` need not say that too"
ON_EITHER_PIN = "its texts do not name the pin, so the PWM pin is named before them"
MAY_HIDE_PWM = "the pulses that it is about may be PWM"

# What a rule needs in order to apply. Each text says what was missing.
FRAME = "the capture has no frame"
MODES = "the chip has no entry pattern and no shutdown"
WAKE_UP = "the capture shows no full shutdown and wake-up before its frames or its PWM"
PWM_RUN = "the capture has no PWM"
ANSWER = "no frame asks for an ACK and shows whether it came"
TRACE = "the capture has no volts at the chip's pin"
EXPECTATION = "nothing was named with --expect"
FRAMES_EXPECTED = "--expect asks for no frames"
TPS61165 = "it holds only for a TPS61165 that is named with --device"


class Case:
    """One way in which a rule fires. The texts are templates: see `formatting`.

    `caption` replaces the rule's. `traits` and `effects` add to the rule's.
    """

    def __init__(
        self,
        problem: str,
        fix: str,
        caption: str = "",
        traits: "tuple[str, ...]" = (),
        effects: str = "",
    ) -> None:
        self.problem = problem
        self.fix = fix
        self.caption = caption
        self.traits = traits
        self.effects = effects.split()


class Rule:
    """`summary` and `fix` are the general texts that `easyscale rules` prints.

    `caption` names the underlined place in a picture. `limits` are the names of the chip's limits
    that the rule checks. `cases` has the plain case under the key "". `postscript` follows the
    problem of a finding that has a frame. `effects` names the rules or cases that can follow from
    this rule. `needs` says when it can apply, for the JUnit report. If it can leave the chip's
    state unknown, `unknown_end` gives the reason for that.
    """

    def __init__(
        self,
        name: str,
        severity: str,
        summary: str,
        fix: str,
        cases: "dict[str, Case]",
        caption: str = "",
        limits: "tuple[str, ...]" = (),
        traits: "tuple[str, ...]" = (),
        postscript: str = "",
        effects: str = "",
        needs: "tuple[str, ...]" = (),
        unknown_end: str = "",
    ) -> None:
        self.name = name
        self.severity = severity
        self.summary = summary
        self.fix = fix
        self.cases = cases
        self.caption = caption
        self.limits = limits
        self.traits = traits
        self.postscript = postscript
        self.effects = effects.split()
        self.needs = needs
        self.unknown_end = unknown_end
        self.is_timing = BIT_TIMING in traits or GAP_TIMING in traits
