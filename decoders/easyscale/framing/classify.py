"""Give each piece its final class, and hand the pieces on in time order.

A few steady cycles become PWM if the line has shown no entry and no frame. Junk in which the
capture begins is a `CutBurst`. For all other junk, the tables in `signs` decide.

These answers depend on the line's chip and bit rate, which only its first frame shows. So the
pieces before that frame wait for it. They wait 50 ms at most, to keep a live view up to date.
A piece that no frame could change, such as a long low or PWM, ends the wait.
"""

from itertools import groupby

from .. import shapes
from ..clock import NEVER
from ..datasheet.bounds import Bounds
from ..datasheet.chips import GUESSES
from ..datasheet.layouts import TWO_BYTES
from ..edges import phases_of
from ..pieces import (
    BrokenFrame,
    Burst,
    ChipChange,
    CoarseBurst,
    CutBurst,
    EntryPulse,
    Frame,
    Junk,
    LongLow,
    LongLowEnd,
    Piece,
    PwmCycles,
    Repeats,
    StrayPulses,
)
from .cut_bursts import could_be_cut_by_start
from .evidence import layout_by_address, layout_by_address_inside, layout_by_count
from .identify import Line
from .mistakes import is_spread_out
from .signs import classify_junk
from .wake_up import ENTRY_TRIED, UNKNOWN

# In pieces. This keeps memory flat on a busy line.
MOST_WAITING = 64
# In samples. Shorter cycles may be frames, or PWM of another frequency.
FEWEST_PER_CYCLE = 8
WIDEST_WINDOW = max(chip.limits.get("entry-window-max", 0) for chip in GUESSES)


class Classifier:
    """Pieces must be added in time order. Call `flush` at `deadline` even if none has come."""

    def __init__(self, line: Line) -> None:
        self._line = line
        # Each piece, and what had followed the last wake-up by then.
        self._waiting = []  # type: list[tuple[Piece, str]]
        self._ready = []  # type: list[Piece]
        # Every edge since the capture began, for as long as they may all be the end of one frame.
        self._first_edges = None  # type: list[int] | None
        self.deadline = NEVER

    @property
    def settled(self) -> float:
        return self._waiting[0][0].start if self._waiting else NEVER

    def begin(self, start: int, first_rise: int) -> None:
        """The capture begins, or goes on after a gap. The line is low until `first_rise`."""
        self._first_edges = [start, first_rise]
        self._line.begin(first_rise if first_rise > start else -NEVER)

    def add_frame(self, frame: Frame, has_clear_ends: bool) -> None:
        line = self._line
        self._advance(frame.start)
        line.add(frame)
        if not line.confirms(frame, has_clear_ends):
            self._wait(frame)
            return
        if len(line.layouts) > 1:
            assumed = line.chip
            line.identify(frame)
            if line.chip is not assumed:
                self._ready.append(ChipChange(int(min(self.settled, frame.start)), line.chip))
        line.learn_timing(frame)
        self._stop_waiting()
        self._first_edges = None
        self._hand_on(frame)

    def add_repeats(self, frames: "list[Frame]") -> None:
        """Clean frames for the chip, right after a confirmed one."""
        for frame in frames:
            self._line.learn_timing(frame)
        self._ready.append(Repeats(frames) if len(frames) > 1 else frames[0])

    def add(self, piece: Piece) -> None:
        """Any piece but a frame."""
        self._advance(piece.start)
        self._line.add(piece)
        if self._needs_first_frame(piece):
            self._wait(piece)
        else:
            self._stop_waiting()
            self._hand_on(self._classify(piece, self._line.wake_up.followed_by))

    def flush(self, now: int, ended: bool) -> "list[Piece]":
        """Return the pieces that are ready. No piece that is added later starts before `now`."""
        if ended:
            self._stop_waiting(ended)
        self._advance(now)
        pieces, self._ready = self._ready, []
        return pieces

    def _hand_on(self, piece: Piece) -> None:
        if isinstance(piece, Burst):
            piece.is_known = piece.start >= self._line.known_since
        self._ready.append(piece)

    def _advance(self, now: int) -> None:
        if self.deadline <= now:
            self._stop_waiting()

    def _wait(self, piece: Piece) -> None:
        self._waiting.append((piece, self._line.wake_up.followed_by))
        # If no low follows a wake-up within the widest window, any chip is in PWM mode.
        timeout = WIDEST_WINDOW if isinstance(piece, LongLowEnd) else shapes.TIMEOUT
        self.deadline = self._waiting[0][0].start + round(self._line.clock.ticks(timeout))
        if self._is_single_bit(self._waiting[-1]):
            self.deadline = piece.start + round(self._line.clock.ticks(timeout))
        if self._has_slow_entry():
            self.deadline = NEVER
        if len(self._waiting) >= MOST_WAITING:
            self._stop_waiting()

    def _has_slow_entry(self) -> bool:
        """Whether the waiting pieces begin with an entry that only a slower chip would accept.

        The mode then depends on the chip, so they wait for the first frame however late it is.
        """
        wake, low = self._waiting[0][0], self._waiting[:2][-1][0]
        if not (isinstance(wake, LongLowEnd) and isinstance(low, EntryPulse)):
            return False
        times = low.start - wake.start, low.end - low.start
        line = self._line
        if line.chip.has_pwm_pin or line.bounds.is_entry(*times):
            return False
        return any(Bounds(chip, line.clock).is_entry(*times) for chip in GUESSES)

    def _stop_waiting(self, ended: bool = False) -> None:
        if self._waiting:
            for piece, since_wake_up in self._with_bits_joined():
                self._hand_on(self._classify(piece, since_wake_up, ended))
            self._waiting, self.deadline = [], NEVER

    def _is_single_bit(self, waiting: "tuple[Piece, str]") -> bool:
        """A driver that prints after each bit leaves single pulses, or an EOS and one bit."""
        piece, since_wake_up = waiting
        return since_wake_up is ENTRY_TRIED and isinstance(piece, Junk) and piece.count <= 2

    def _with_bits_joined(self) -> "list[tuple[Piece, str]]":
        joined = []  # type: list[tuple[Piece, str]]
        for are_bits, group in groupby(self._waiting, self._is_single_bit):
            row = list(group)
            edges = [
                e for piece, _ in row if are_bits and isinstance(piece, Junk) for e in piece.edges
            ]
            is_frame = is_spread_out(phases_of(edges), self._line.bounds.most_long)
            joined += [(Junk(edges), ENTRY_TRIED)] if is_frame else row
        return joined

    def _needs_first_frame(self, piece: Piece) -> bool:
        """Whether a first frame could still change what the piece is, or what it does."""
        if self._line.last_frame or isinstance(piece, (LongLow, PwmCycles)):
            return False
        if isinstance(piece, Junk):
            burst = classify_junk(piece, self._line, self._line.wake_up.followed_by)
            return not isinstance(burst, BrokenFrame) or self._is_cut_by_start(piece)
        if isinstance(piece, EntryPulse) and piece.start == self._line.known_since:
            # A good entry is shown at once. Few chips have another, and the model allows for those.
            return False
        return bool(self._waiting) or not self._line.is_identified

    def _classify(self, piece: Piece, since_wake_up: str, ended: bool = False) -> Piece:
        since_wake_up = since_wake_up if self._line.chip.has_modes else UNKNOWN
        if isinstance(piece, Frame):
            piece = self._classify_unconfirmed(piece)
        if not isinstance(piece, Burst) or isinstance(piece, LongLow):
            self._first_edges = None
            return piece
        # After an entry, a burst of about a frame's count is never PWM. It can look like PWM if the
        # overhead of a driver swamps its delays.
        is_expected = since_wake_up is ENTRY_TRIED and piece.start >= self._line.known_since
        is_expected = is_expected and bool(layout_by_count(piece, self._line))
        if isinstance(piece, PwmCycles) and piece.is_whole_run and is_expected:
            piece = Junk(piece.edges)
        if isinstance(piece, PwmCycles) and self._has_too_short_cycles(piece):
            piece = CoarseBurst(piece.edges)
        is_cut = self._add_to_first_edges(piece)
        # A few cycles at the start of a capture may be the end of a frame, unless nothing follows.
        may_be_pwm = not is_expected and (ended or isinstance(piece, CutBurst) or not is_cut)
        if may_be_pwm and self._is_short_pwm(piece):
            return PwmCycles(piece.edges)
        if not isinstance(piece, Junk):
            return piece
        return CutBurst(piece.edges) if is_cut else classify_junk(piece, self._line, since_wake_up)

    def _classify_unconfirmed(self, frame: Frame) -> Piece:
        """A frame that was not confirmed by itself still counts if a later one was."""
        line = self._line
        if line.is_identified and line.expects(frame.word):
            return frame
        edges = frame.edges + frame.closing if frame.closing else frame.edges[:-1]
        # With regular bits and the right count of pulses, it is no broken frame either.
        is_foreign = frame.start < line.known_since and not shapes.irregular_bits(
            frame, line.clock.slack
        )
        if not is_foreign:
            return Junk(edges)
        return StrayPulses(edges, frame.word, bool(layout_by_address_inside(frame.phases, line)))

    def _add_to_first_edges(self, burst: Burst) -> bool:
        """Return whether the burst is still part of what the capture's start has cut."""
        if self._first_edges and burst.start == self._first_edges[0]:
            return True
        is_cut = self._is_cut_by_start(burst)
        self._first_edges = (
            self._first_edges + burst.edges if self._first_edges and is_cut else None
        )
        return is_cut

    def _is_cut_by_start(self, burst: Burst) -> bool:
        first_edges, line = self._first_edges, self._line
        if not first_edges or len(first_edges) + len(burst.edges) > 2 * line.most_pulses:
            return False
        has_address = layout_by_address(burst, line) is TWO_BYTES
        return could_be_cut_by_start(line, phases_of(first_edges + burst.edges), has_address)

    def _has_too_short_cycles(self, pwm: PwmCycles) -> bool:
        least = FEWEST_PER_CYCLE * self._line.clock.sample
        return pwm.edges[-2] - pwm.start < least * (pwm.count - 1)

    def _is_short_pwm(self, burst: Burst) -> bool:
        line = self._line
        if line.last_frame or line.has_entered or not isinstance(burst, (Junk, CutBurst)):
            return False
        whole = burst.edges[: len(burst.edges) // 2 * 2]
        return burst.count > shapes.FEWEST_CYCLES and shapes.is_steady(
            phases_of(whole), line.clock.slack
        )
