"""The form of an entry in the catalog."""

ERROR, WARNING, NOTE = "error", "warning", "note"

# The traits that a rule can have.
BIT_TIMING = "it times one bit"
GAP_TIMING = "it times a start or an EOS"
CLOSE_UP = "its findings are so short that a chart shows them with their neighbours"
LASTING = "it fires when a PWM run begins, and holds for as long as the run lasts"
UNGRADED = "the distance of `measured` from `limit` does not say how bad a finding is"
CAUSED_FROM_AFAR = "its cause may be anywhere in the capture, and need not be in the same frame"
NOT_IN_STATE_ROW = "the plugin's state row does not name it"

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

    `caption` replaces the rule's, and `effects` adds to the rule's. A case that is about the whole
    capture has no place to draw.
    """

    def __init__(
        self, problem: str, fix: str, caption: str = "", has_place: bool = True, effects: str = ""
    ) -> None:
        self.problem = problem
        self.fix = fix
        self.caption = caption
        self.has_place = has_place
        self.effects = effects.split()


class Rule:
    """`summary` and `fix` are the general texts that `easyscale rules` prints.

    `caption` names the underlined place in a picture. `limits` are the names of the chip's limits
    that the rule checks. `cases` has the plain case under the key "". `postscript` follows the
    problem of every case. `effects` names the rules or cases that can follow from this rule.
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
    ) -> None:
        self.needs = needs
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
        self.is_timing = BIT_TIMING in traits or GAP_TIMING in traits
