"""Give each piece its final class, and hand the pieces on in time order.

Junk becomes one of these:

    PwmCycles      it is steady, and the line has shown no entry and no frame
    CoarseBurst    its phases span so few samples that sampling may have missed pulses
    CutBurst       the capture begins inside it
    BrokenFrame    it has an address, about a frame's count of pulses, or the line's bit rate;
                   before the line is known, it needs two of these signs
    StrayPulses    it is none of these

These answers depend on the line's chip and bit rate, which only its first frame shows. So the
pieces before that frame wait for it. They wait 50 ms at most, to keep a live view up to date.
A piece that no frame could change, such as a long low or PWM, ends the wait.
"""

from itertools import groupby

from .. import shapes
from ..clock import NEVER
from ..datasheet.bounds import Bounds
from ..datasheet.chips import ADDRESSES, GUESSES
from ..datasheet.layouts import ONE_WORD, TWO_BYTES, Layout
from ..edges import bits_of, phases_of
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
    Noise,
    Piece,
    PwmCycles,
    StrayPulses,
)
from .cut_bursts import could_be_cut_by_start
from .identify import Line
from .mistakes import find_mistakes, is_spread_out, read_pulses, usual_shape
from .wake_up import ENTRY_TRIED, NO_ENTRY, UNKNOWN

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
        self._ready += frames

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
            is_broken = isinstance(
                self._classify_junk(piece, self._line.wake_up.followed_by), BrokenFrame
            )
            return not is_broken or self._is_cut_by_start(piece)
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
        is_expected = is_expected and bool(self._layout_by_count(piece))
        if isinstance(piece, PwmCycles) and piece.is_whole_run and is_expected:
            piece = Junk(piece.edges)
        if isinstance(piece, PwmCycles) and self._has_too_short_cycles(piece):
            piece = CoarseBurst(piece.edges)
        is_cut = self._add_to_first_edges(piece)
        # A few cycles at the start of a capture may be the end of a frame, unless nothing follows.
        may_be_pwm = not is_expected and (ended or isinstance(piece, CutBurst) or not is_cut)
        if may_be_pwm and self._is_short_pwm(piece):
            return PwmCycles(piece.edges)
        if isinstance(piece, Junk):
            return CutBurst(piece.edges) if is_cut else self._classify_junk(piece, since_wake_up)
        return piece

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
        return StrayPulses(edges, frame.word, bool(self._layout_by_regular_address(frame.phases)))

    def _classify_junk(self, junk: Junk, since_wake_up: str) -> Burst:
        line = self._line
        is_known = junk.start >= line.known_since
        if isinstance(junk, Noise):
            return StrayPulses(junk.edges)
        phases = phases_of(junk.edges)
        explained = find_mistakes(phases, line.likely_chips)
        if (
            is_known
            and since_wake_up is ENTRY_TRIED
            and is_spread_out(phases, line.bounds.most_long)
        ):
            shape = usual_shape(phases, line.chip.layout).replace("b", "l")
            explained = line.chip.layout, shape, ["slow"]
        by_address = explained[0] if explained else self._layout_by_address(junk)
        by_count = self._layout_by_count(junk)
        # Before the line is known, it takes a wake-up and a frame's count to believe this sign.
        may_be_frame = is_known or (by_count and since_wake_up is NO_ENTRY)
        inside = self._layout_by_regular_address(phases)
        if self._may_lack_pulses(min(phases) if by_address else 0):
            return CoarseBurst(junk.edges)
        if is_known and since_wake_up is NO_ENTRY:
            # The chip is in PWM mode, and the pin may have another job, such as a boot log.
            is_broken = bool(explained)
        elif is_known:
            is_broken = bool(by_address or by_count) or self._has_line_s_bit_rate(phases)
        elif line.last_frame:
            is_broken = bool(by_address or by_count) and self._has_line_s_bit_rate(phases)
        else:
            # Other data spells an address by chance, but seldom in regular bits and a short burst.
            is_short = (
                self._layout_by_address(junk) is TWO_BYTES
                and junk.count <= shapes.LONGEST_BROKEN_FRAME
            )
            is_broken = is_short and shapes.has_regular_bits(phases[:16], line.clock.slack)
        if not (is_broken or (inside and may_be_frame)):
            return StrayPulses(junk.edges, None, bool(inside))
        layout = by_address or inside or by_count or line.chip.layout
        _, shape, mistakes = explained or (layout, usual_shape(phases, layout), [])
        readings = read_pulses(phases, shape)
        return BrokenFrame(junk, layout, bool(by_address), shape, readings, mistakes)

    def _layout_by_regular_address(self, phases: "list[int]") -> "Layout | None":
        """An address in regular bits, anywhere. Its first bit may have joined the low before it."""
        bits, slack = bits_of(phases), self._line.clock.slack
        for layout in self._line.chip_layouts:
            for address in ADDRESSES[layout]:
                places = [at for at in range(len(bits)) if bits.startswith(address, at)]
                spans = [(at, at + 8) for at in places] + [(0, 7)] * bits.startswith(address[1:])
                if any(shapes.has_regular_bits(phases[2 * a : 2 * b], slack) for a, b in spans):
                    return layout
        return None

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
        has_address = self._layout_by_address(burst) is TWO_BYTES
        return could_be_cut_by_start(line, phases_of(first_edges + burst.edges), has_address)

    def _has_too_short_cycles(self, pwm: PwmCycles) -> bool:
        least = FEWEST_PER_CYCLE * self._line.clock.sample
        return pwm.edges[-2] - pwm.start < least * (pwm.count - 1)

    def _may_lack_pulses(self, shortest: int) -> bool:
        """At a low rate, sampling can miss all the shorter phases of a legal frame.

        Only a frame, or an address, with enough samples in each phase shows that it does not.
        `shortest` is the shortest phase of a burst with an address, or else 0.
        """
        line, enough = self._line, shapes.FEWEST_SAMPLES * self._line.clock.sample
        if line.clock.sample <= line.clock.ticks(line.chip.limits["phase-min"]):
            return False
        return (line.last_frame.shorts[0] if line.last_frame else shortest) < enough

    def _is_short_pwm(self, burst: Burst) -> bool:
        line = self._line
        if line.last_frame or line.has_entered or not isinstance(burst, (Junk, CutBurst)):
            return False
        whole = burst.edges[: len(burst.edges) // 2 * 2]
        return burst.count > shapes.FEWEST_CYCLES and shapes.is_steady(
            phases_of(whole), line.clock.slack
        )

    def _layout_by_count(self, burst: Burst) -> "Layout | None":
        """The count alone makes no frame of lows that may all be shutdowns."""
        are_long = self._line.bounds.may_be_shutdown(min(burst.lows, default=0))
        layouts = () if are_long else self._line.chip_layouts
        return next(
            (one for one in layouts if abs(burst.count - one.pulses) <= shapes.COUNT_TOLERANCE),
            None,
        )

    def _layout_by_address(self, burst: Burst) -> "Layout | None":
        """A 24-bit frame ends with its address, and a 16-bit frame begins with it."""
        bits, layouts = bits_of(phases_of(burst.edges)), self._line.chip_layouts
        if ONE_WORD in layouts and bits.endswith(ADDRESSES[ONE_WORD]):
            return ONE_WORD
        return TWO_BYTES if TWO_BYTES in layouts and bits.startswith(ADDRESSES[TWO_BYTES]) else None

    def _has_line_s_bit_rate(self, phases: "list[int]") -> bool:
        frame, slack = self._line.last_frame, self._line.clock.slack
        if not frame or len(phases) < 2 * shapes.FEWEST_FOR_BIT_RATE - 1:
            return False
        pairs = zip(
            shapes.usual_phases(phases), (shapes.median(frame.shorts), shapes.median(frame.longs))
        )
        return all(shapes.is_near(own, usual, shapes.SAME_RATE, slack) for own, usual in pairs)
