"""The interface of a check, and what all checks share."""

from ..catalog.rule import DOUBTS_FRAME
from ..catalog.rules import RULES
from ..clock import NEVER, SAFE_RATE, UNSURE_SHARE, Clock
from ..datasheet.bounds import Bounds
from ..datasheet.chips import Chip
from ..events import CTRL_PIN, Finding, PwmRun
from ..pieces import BrokenFrame, Burst, Frame, Spike
from ..state.entry_window import WakeUp
from ..state.facts import Facts as Facts
from .causes import with_causes
from .margins import MEANINGS, SIDES, Margins, margin_of

# A record that is too coarse is advised a step this many times shorter.
FINER = 10


class Results:
    """What the checks have found, from tick `since` on. The dispatcher takes the `findings`."""

    def __init__(self, clock: Clock, since: float = -NEVER) -> None:
        self.since = since
        self.findings = []  # type: list[Finding]
        self.margins = Margins(clock)
        # The names of what the capture could not show.
        self.unchecked = set()  # type: set[str]
        # The cases that fire only once, and have fired.
        self.fired = set()  # type: set[str]
        self._has_doubt = False
        # The last frame that had findings, and those.
        self._frame, self._on_frame = None, []  # type: tuple[Frame | None, list[Finding]]

    def doubt_frame(self) -> None:
        """The chip may have misread the current frame, although no finding on it says so."""
        self._has_doubt = True

    def take(self) -> "list[Finding]":
        """Return the new findings, with their causes."""
        if not self.findings:
            return []
        findings, self.findings = self.findings, []
        # A finding on a low in a frame comes after those on the frame, and may follow from them.
        is_in_frame = findings[-1].frame is self._frame
        return with_causes(findings, self._on_frame if is_in_frame else None)

    def take_for(self, frame: Frame) -> "tuple[list[Finding], bool]":
        """Return the findings that came with a frame, and whether the chip can surely read it."""
        if not (self.findings or self._has_doubt):
            return [], True
        findings, is_doubted, self._has_doubt = self.take(), self._has_doubt, False
        self._frame, self._on_frame = frame, findings
        return findings, not (is_doubted or any(DOUBTS_FRAME in one.traits for one in findings))


class Check:
    """A check overrides the methods that it needs, and calls `report`. Times are in ticks.

    `facts` has the chip's mode as it is before the frame, the burst or the end of the low.
    """

    # When `expire` is to be called, if ever.
    deadline = NEVER
    # The earliest tick at which a finding that is still to come can start, if that lies before the
    # next piece. The outputs hold later events back, to list them in time order. A check may
    # also read it, to know whether it is waiting for something.
    open_since = NEVER
    # If this is false, `on_frame` only ends what came before the frames. So in a row of clean
    # frames that the chip does not ignore, it may be left out after the second.
    needs_every_frame = True

    def begin(self, clock: Clock, chip: Chip, results: Results) -> None:
        """Called first, and again when the chip changes or the results begin anew."""
        self.clock, self.chip, self.results = clock, chip, results
        self.bounds = Bounds(chip, clock)

    def on_frame(self, frame: Frame, ack: "str | None", facts: Facts) -> None:
        """A frame begins. `ack` is None unless it asks for one."""

    def on_burst(self, burst: Burst, facts: Facts) -> None:
        """Any other piece on CTRL begins: see the subclasses of `Burst`."""

    def on_low(self, pin: str, fall: int, rise: int, facts: Facts) -> None:
        """A low is about to end. One on CTRL is part of `facts.piece`.

        Of a piece with several lows, the fast paths may leave out those under 1 ms. The first low
        after a wake-up, and those in the entry window, always come.
        """

    def on_wake_up(self, wake: WakeUp) -> None:
        """The chip has woken, and needs an entry pattern before it takes frames."""

    def on_pwm(self, run: PwmRun, is_new: bool, facts: Facts) -> None:
        """A run has been recognized. A long one comes again when it ends, and is not new then."""

    def on_spike(self, spike: Spike) -> None:
        """Framing has dropped a spike. Spikes are not in time order with the pieces."""

    def on_gap(self, start: int, end: int) -> None:
        """The capture has no data here. `finish` was called before. Forget the past."""
        self.deadline = self.open_since = NEVER

    def expire(self, facts: Facts) -> None:
        """Time has reached `deadline`. Set it to a later tick or to NEVER."""

    def flush(self, facts: Facts) -> None:
        """The model has moved on, so a finding that waits for it may be decided.

        A frame on the fast path changes only the code, and this is not called after it.
        """

    def finish(self, now: int, facts: Facts) -> None:
        """The capture ends, or a gap begins."""

    # The formatter would put a comma after **details, which Python 3.4 refuses.
    # fmt: off
    def report(
        self, case: str, start: int, end: int, measured: "float | None", limit: "float | None",
        frame: "Frame | BrokenFrame | None" = None, pin: str = CTRL_PIN, cause: "str | None" = None,
        **details: object
    ) -> None:
        """`case` names an entry in the catalog, whose texts get the `details`. Give SI units.

        With `frame`, the outputs show that frame as faulty, unless the finding is only a note.
        """
        finding = Finding(case, self.chip, start, end, measured, limit, frame, pin, cause, details)
        self.results.findings.append(finding)

    def report_time(
        self, case: str, start: int, end: int, limit: str,
        frame: "Frame | BrokenFrame | None" = None, **details: object
    ) -> None:
        """The time from `start` to `end` breaks the chip's limit of this name."""
        seconds, due = self.seconds(end - start), self.chip.limit(limit)
        self.report(case, start, end, seconds, due, frame, CTRL_PIN, None, **details)
    # fmt: on

    def is_too_coarse(
        self,
        limit: str,
        ticks: float,
        start: int,
        end: int,
        frame: "Frame | BrokenFrame | None" = None,
    ) -> bool:
        """For a time that does not surely break the limit. If it may well do, that is reported."""
        if limit not in self.chip.limits:
            return False
        measured = self.seconds(ticks)
        is_outside = margin_of(limit, measured, self.chip.limit(limit)) < -UNSURE_SHARE
        if is_outside:
            self.report_too_coarse(limit, measured, start, end, frame, MEANINGS[limit])
        return is_outside

    def report_too_coarse(
        self,
        limit: str,
        measured: float,
        start: int,
        end: int,
        frame: "Frame | BrokenFrame | None",
        what: str,
    ) -> None:
        """If the limit's own rule fires elsewhere, this only follows from that."""
        clock, due = self.clock, self.chip.limit(limit)
        case = "too-coarse/ratio" if limit == "bit-ratio" else "too-coarse"
        rule = next(rule.name for rule in RULES if limit in rule.limits)
        details = {
            "what": what,
            "needs": "needs" if SIDES[limit] == "min" else "the limit is",
            "step": self.seconds(clock.sample),
            "rate": max(clock.rate_for(clock.sample / FINER), SAFE_RATE),
        }  # type: dict[str, object]
        self.results.findings.append(
            Finding(case, self.chip, start, end, measured, due, frame, CTRL_PIN, rule, details)
        )

    def note_margin(self, limit: str, measured: float) -> None:
        self.results.margins.note(self.chip, limit, measured)

    def seconds(self, ticks: float) -> float:
        return ticks / self.clock.rate
