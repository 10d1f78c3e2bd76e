"""What the core reports. `start` and `end` are in ticks."""

from .devices import GUESSES
from .layouts import Layout
from .messages import RULE_OF_CASE, compose
from .rules import SEVERITIES

ACK, NACK, UNKNOWN = "ack", "nack", "unknown"


class Event:
    __slots__ = ("end", "start")

    def __init__(self, start: int, end: int) -> None:
        self.start = start
        self.end = end


class Frame(Event):
    """One command, from its first falling edge to the end of its closing EOS or ACK.

    `edges` holds the fall and rise of every pulse, then the closing fall. The single bits and
    fields are not events until somebody asks for them: see `parts`.
    """

    __slots__ = (
        "ack",
        "address",
        "bits",
        "chip",
        "closing_low",
        "edges",
        "extremes",
        "is_for_chip",
        "layout",
        "lead",
        "register",
        "reserved",
        "rfa",
        "taken",
        "value",
    )

    def __init__(
        self,
        layout: Layout,
        bits: bytes,
        edges: "list[int]",
        extremes: "tuple[float, int, int, int, int]",
        lead: "int | None",
    ) -> None:
        self.start = edges[0]
        self.end = edges[-1]
        self.layout = layout
        self.bits = bits
        self.edges = edges
        # The worst ratio, then the least and most of the bits' shorter and longer phases.
        self.extremes = extremes
        # The high before the frame, unless the capture began in it.
        self.lead = lead
        self.address, self.register, self.value, self.rfa, self.reserved = layout.unpack(bits)
        # None if the low runs into a shutdown or past the end of the capture.
        self.closing_low = None  # type: int | None
        self.ack = None  # type: str | None
        self.chip = GUESSES[0]
        self.is_for_chip = False
        # Whether the chip acted on the frame; None where the capture cannot tell.
        self.taken = None  # type: bool | None

    def outputs(self, rset: "float | None") -> "tuple[float | None, int | None, float | None]":
        """Return the percent, millivolts and milliamps that the frame asks for, where known."""
        if not self.is_for_chip:
            return None, None, None
        scale = self.chip.scale
        if self.chip.is_guess:
            return scale.percent(self.value), None, None
        milliamps = scale.milliamps(self.value, rset) if rset else None
        return scale.percent(self.value), scale.millivolts(self.register, self.value), milliamps

    def marks(self) -> "list[int]":
        """Return the ticks that `parts` refers to: the edges, the end, and the start's start."""
        # An idle line is one long start, of which a bit's worth is shown.
        shown = min(self.lead or 0, self.edges[2] - self.start)
        return self.edges + [self.end, self.start - shown]

    def parts(self) -> "list[tuple[int, int, str, int | str | None]]":
        """Return the first and last mark, kind and value of each start, bit, EOS and field.

        Frames with the same bits and answer have the same parts, so a caller can keep them.
        """
        layout, closing = self.layout, 2 * self.layout.length
        parts = [(closing + 2, 0, "start", None)]  # type: list[tuple[int, int, str, int | str | None]]
        for pulse, bit in enumerate(self.bits):
            fall = 2 * pulse
            if pulse == layout.inner_eos:
                parts += [(fall, fall + 1, "eos", None), (fall + 1, fall + 2, "start", None)]
            else:
                parts.append((fall, fall + 2, "bit", bit))
        parts.append((closing, closing + 1, "eos", None))
        for name, first, last in layout.spans:
            if name != "eos":
                value = any(self.bits[first:last]) if name == "reserved" else getattr(self, name)
                parts.append((2 * first, 2 * last, name, int(value)))
        if self.ack:
            parts.append((closing, closing + 1, "answer", self.ack))
        return parts


class Mode(Event):
    """The low or the entry window that put the chip in `mode`, and the code in force if known."""

    __slots__ = ("mode", "value")

    def __init__(self, start: int, end: int, mode: str, value: "int | None" = None) -> None:
        super().__init__(start, end)
        self.mode = mode
        self.value = value


class PwmRun(Event):
    """Cycles of one period, in ticks. Their duty is the same too, unless the run is a `fade`."""

    __slots__ = ("cycles", "duty", "fade", "period", "pin")

    def __init__(
        self, start: int, end: int, pin: str, cycles: int, period: float, duty: float, fade: bool
    ) -> None:
        super().__init__(start, end)
        self.pin = pin
        self.cycles = cycles
        self.period = period
        self.duty = duty
        self.fade = fade


class Onset(Event):
    """The first stretch of a shutdown or a PWM run, reported before its end is known.

    Some hosts never say that a capture has ended, and would otherwise not show the last one.
    """

    __slots__ = ("of",)

    def __init__(self, of: "Mode | PwmRun") -> None:
        super().__init__(of.start, of.end)
        self.of = of


class Finding(Event):
    """A broken rule. `case` names the message; `measured` and `limit` are in SI units."""

    __slots__ = ("case", "details", "limit", "measured", "rule")

    def __init__(
        self,
        case: str,
        start: int,
        end: int,
        measured: "float | None",
        limit: "float | None",
        details: "dict[str, object] | None" = None,
    ) -> None:
        self.start = start
        self.end = end
        self.case = case
        self.rule = RULE_OF_CASE[case]
        self.measured = measured
        self.limit = limit
        self.details = details

    @property
    def severity(self) -> str:
        return SEVERITIES[self.rule]

    @property
    def message(self) -> str:
        return compose(self.case, self.measured, self.limit, self.details or {})
