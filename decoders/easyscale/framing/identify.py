"""What a line has shown of itself: whether it is EasyScale, its chip, and its pace.

Two questions are asked. Is this line EasyScale? That needs a named chip, an entry pattern, or a
frame that no other protocol would send. And what is on it? Once it is known, nothing is let go:
junk is a broken frame, a cut one, or stray pulses.

Some answers need the first frame, so the pieces before it wait for it, but only for a while.
"""

from ..clock import NEVER, Clock
from ..datasheet.bounds import Bounds
from ..datasheet.chips import GUESS_BY_ADDRESS, GUESS_BY_LAYOUT, GUESSES, Chip
from ..datasheet.layouts import BYTE, LAYOUTS, ONE_WORD, TWO_BYTES, Layout, Word
from ..pieces import (
    BROKEN,
    CUT,
    ENTRY,
    FOREIGN,
    JUNK,
    PWM,
    STRAY,
    Burst,
    ChipChange,
    Frame,
    LongLow,
    LongLowEnd,
    Piece,
)
from .pulses import bits_of, phases_of
from .segment import ADDRESSES
from .shapes import (
    ABOUT,
    FEWEST_CYCLES,
    FEWEST_FOR_BIT_RATE,
    LONGEST_BROKEN_FRAME,
    MOST_ODD_BITS,
    QUIET,
    SAME_BIT_RATE,
    STRICT_RATIO,
    STRICTLY_UNEVEN,
    TIMEOUT,
    has_even_bits,
    is_near,
    is_steady,
    median,
    odd_bits,
    usual_phases,
    usual_ratio,
)

MOST_WAITING = 64
# Another protocol can hold an entry pattern by chance. After this many unexplained pulses and no
# frame, an entry no longer vouches for what follows.
MOST_PULSES_AFTER_ENTRY = 2 * LONGEST_BROKEN_FRAME
# The high between the bytes, counted in phases from a frame's first low and from its last.
BYTE_GAP, BYTE_GAP_FROM_END = 2 * BYTE - 1, -2 * BYTE
WIDEST_WINDOW = max(chip.limits.get("entry-window-max", 0) for chip in GUESSES)


class Line:
    """Takes pieces in time order, and hands them over once it has said what they are."""

    def __init__(self, clock: Clock, chip: "Chip | None", has_pin: bool) -> None:
        self._clock = clock
        self._is_identified = chip is not None
        # Only the 24-bit chips have a PWM pin.
        self._set_chip(chip or GUESS_BY_LAYOUT[ONE_WORD if has_pin else TWO_BYTES])
        self.layouts = LAYOUTS  # type: tuple[Layout, ...]
        self.last_frame = None  # type: Frame | None
        self._ready = []  # type: list[Piece]
        self.deadline = NEVER
        self._known_since = -NEVER if chip else NEVER
        self._has_entered = False
        self._unexplained = 0
        # The longest phase of a bit, and the longest high between two bytes.
        self._longest_phase = self._byte_gap = 0  # type: float
        self._waiting = []  # type: list[Piece]
        self._woke = -NEVER
        # Every edge since the capture began, while they may all be the end of one frame.
        self._opening = None  # type: list[int] | None

    @property
    def settled(self) -> float:
        return self._waiting[0].start if self._waiting else NEVER

    @property
    def own_layouts(self) -> "tuple[Layout, ...]":
        """Those that the chip can have."""
        return (self.chip.layout,) if self._is_identified else LAYOUTS

    @property
    def most_pulses(self) -> int:
        return self.own_layouts[-1].pulses

    def expects(self, word: Word) -> bool:
        if self._is_identified:
            return self.chip.is_meant_by(word)
        owner = GUESS_BY_ADDRESS.get((word.layout, word.address))
        # A TPS624xx has no entry pattern, and its address is 0x72 backwards.
        return owner is not None and (owner.has_modes or not self._has_entered)

    def may_hold(self, word: Word) -> bool:
        """A frame of another length than the chip's needs an address that some chip has."""
        is_other = self._is_identified and word.layout is not self.chip.layout
        return not is_other or (word.layout, word.address) in GUESS_BY_ADDRESS

    def could_be_cut_before(self, phases: "list[int]", is_addressed: bool = False) -> bool:
        """`phases` runs from the capture's start to the last low, which may be an ACK."""
        byte_gap = self._byte_gap if self.last_frame or is_addressed else NEVER
        is_near = self._could_be_in_a_frame(phases[:-1], BYTE_GAP_FROM_END + 1, byte_gap)
        return is_near or self._is_cut_pwm(phases[2:], phases[:2])

    def could_be_cut_after(self, phases: "list[int]") -> bool:
        """`phases` runs from a fall to the capture's end."""
        closed = len(phases) - 1 - len(phases) % 2
        is_near = self._could_be_in_a_frame(phases, BYTE_GAP, self._byte_gap)
        return is_near or self._is_cut_pwm(phases[:closed], phases[closed:])

    def begin(self, start: int, first_rise: int) -> None:
        """The capture, or its part after a gap, begins with a low that lasts until `first_rise`."""
        self._opening = [start, first_rise]
        self._woke = first_rise if first_rise > start else -NEVER

    def add_frame(self, frame: Frame, has_pauses: bool) -> None:
        """`has_pauses` says whether it has a pause, or something as good, on each side."""
        self._advance(frame.start)
        if not self.last_frame:
            self._look_for_entry(frame.edges, False)
        if not self._confirms(frame, has_pauses):
            self._wait(frame)
            return
        if len(self.layouts) > 1:
            self._identify(frame)
        self._learn_from(frame)
        self._flush_waiting()
        self._opening = None
        self._ready.append(frame)

    def add_repeats(self, frames: "list[Frame]") -> None:
        """Clean frames for the chip, right after one that was believed."""
        for frame in frames:
            self._learn_from(frame)
        self._ready += frames

    def add(self, piece: Piece) -> None:
        self._advance(piece.start)
        if isinstance(piece, LongLowEnd):
            self._woke = piece.start
        elif isinstance(piece, Burst) and piece.kind in (ENTRY, JUNK):
            self._unexplained += piece.count
            self._look_for_entry(piece.edges, piece.kind == ENTRY)
        if self._depends_on_first_frame(piece):
            self._wait(piece)
        else:
            self._flush_waiting()
            self._ready.append(self._named(piece))

    def flush(self, now: int, ended: bool) -> "list[Piece]":
        """No piece that is still to be added starts before `now`."""
        if ended:
            self._flush_waiting(is_last=True)
        self._advance(now)
        pieces, self._ready = self._ready, []
        return pieces

    def _set_chip(self, chip: Chip) -> None:
        self.chip, self.bounds = chip, Bounds(chip, self._clock)
        # A longer low is a shutdown, or on a chip that has none, an idle line.
        self.longest_low = (
            self.bounds.least_shutdown - 1 if chip.has_modes else self._clock.ticks(QUIET)
        )

    def _advance(self, now: int) -> None:
        if self.deadline <= now:
            self._flush_waiting()

    def _flush_waiting(self, is_last: bool = False) -> None:
        if self._waiting:
            self._ready += [self._named(piece, is_last) for piece in self._waiting]
            self._waiting, self.deadline = [], NEVER

    def _wait(self, piece: Piece) -> None:
        self._waiting.append(piece)
        # After a wake-up with no low at all, every chip that has modes is in PWM mode.
        patience = WIDEST_WINDOW if isinstance(piece, LongLowEnd) else TIMEOUT
        self.deadline = self._waiting[0].start + round(self._clock.ticks(patience))
        if len(self._waiting) >= MOST_WAITING:
            self._flush_waiting()

    def _depends_on_first_frame(self, piece: Piece) -> bool:
        if self.last_frame or isinstance(piece, LongLow):
            return False
        if isinstance(piece, Burst) and piece.kind == PWM:
            return False
        if isinstance(piece, Burst) and piece.kind == JUNK:
            may_be_cut = self._opening is not None and self._would_be_cut(self._opening, piece)
            return may_be_cut or self._named_junk(piece).kind != BROKEN
        return bool(self._waiting) or not self._is_identified

    def _look_for_entry(self, edges: "list[int]", is_alone: bool) -> None:
        """Only an entry that stands alone vouches for a frame, but any makes the line known."""
        bounds, delay = self.bounds, edges[0] - self._woke
        inside = min(edges[1] - edges[0], bounds.window - delay)
        self._woke = -NEVER
        if delay >= bounds.least_delay and inside >= bounds.least_entry:
            self._known_since = min(self._known_since, edges[0])
            if is_alone:
                self._has_entered, self._unexplained = True, 0

    def _confirms(self, frame: Frame, has_pauses: bool) -> bool:
        if self._is_identified or self._is_confirmed_by_entry(frame):
            return True
        if not (has_pauses and self.expects(frame.word) and usual_ratio(frame) >= STRICT_RATIO):
            return False
        slack = self._clock.slack
        if len(odd_bits(frame, slack, STRICTLY_UNEVEN)) <= MOST_ODD_BITS:
            return True
        # The bit rate may change between the bytes.
        halves = frame.phases[: BYTE_GAP - 1], frame.phases[BYTE_GAP + 1 :]
        return frame.word.layout is TWO_BYTES and all(has_even_bits(one, slack) for one in halves)

    def _is_confirmed_by_entry(self, frame: Frame) -> bool:
        """After an entry pattern, bits need only be legal or come from one pair of delays."""
        if not self._has_entered or self._unexplained > MOST_PULSES_AFTER_ENTRY:
            return False
        pulses = frame.word.layout.bit_pulses
        if self.expects(frame.word) and all(
            self.bounds.is_legal_bit(*frame.bit(n)) for n in pulses
        ):
            return True
        odd = odd_bits(frame, self._clock.slack, STRICTLY_UNEVEN)
        return len(odd) <= (len(pulses) // 4 if self.expects(frame.word) else 1)

    def _learn_from(self, frame: Frame) -> None:
        self.last_frame, self._unexplained = frame, 0
        # An interrupt says nothing about how near a driver's bits are to each other.
        if frame.longs[-1] > self._longest_phase:
            longest = min(frame.longs[-1], max(self.bounds.most_long, median(frame.longs)))
            self._longest_phase = max(self._longest_phase, longest)
        if frame.word.layout.inner_eos:
            eos, gap = frame.phases[BYTE_GAP - 1], frame.phases[BYTE_GAP]
            if eos > self._longest_phase or gap > self._byte_gap:
                self._longest_phase = max(self._longest_phase, min(eos, self.bounds.most_eos))
                self._byte_gap = max(self._byte_gap, gap)

    def _identify(self, frame: Frame) -> None:
        """A line has one chip and one length of frame."""
        word = frame.word
        self._known_since = min(self._known_since, frame.start)
        if self.expects(word):
            self.layouts = (word.layout,)
        if self._is_identified:
            return
        chip = GUESS_BY_LAYOUT[word.layout]
        if self.expects(word):
            chip, self._is_identified = GUESS_BY_ADDRESS[word.layout, word.address], True
        if chip is not self.chip:
            self._set_chip(chip)
            self._ready.append(ChipChange((self._waiting or [frame])[0].start, chip))

    def _could_be_in_a_frame(self, phases: "list[int]", byte_gap_at: int, byte_gap: float) -> bool:
        """Until a frame has shown the line's pace, any legal pace will do."""
        reach = self._longest_phase * SAME_BIT_RATE if self.last_frame else self.bounds.most_long
        limits = [reach] * len(phases)
        if -len(phases) <= byte_gap_at < len(phases):
            limits[byte_gap_at] = max(reach, byte_gap * SAME_BIT_RATE)
        return all(phase <= limit + self._clock.slack for phase, limit in zip(phases, limits))

    def _is_cut_pwm(self, phases: "list[int]", outer: "list[int]") -> bool:
        period, slowest = sum(phases[:2]), self.chip.limits.get("pwm-min", NEVER) / SAME_BIT_RATE
        is_legal = period * slowest <= self._clock.rate
        return is_legal and max(outer) <= period and is_steady(phases, self._clock.slack)

    def _named(self, piece: Piece, is_last: bool = False) -> Piece:
        if isinstance(piece, Frame):
            if self._is_identified and self.expects(piece.word):
                self._opening = None
                return piece
            # A sound frame that nothing has proved is not a broken one.
            is_legal = not odd_bits(piece, self._clock.slack)
            edges = piece.edges + piece.closing if piece.closing else piece.edges[:-1]
            piece = Burst(FOREIGN if is_legal and piece.start < self._known_since else JUNK, edges)
        if not isinstance(piece, Burst):
            self._opening = None
            return piece
        is_known = piece.start >= self._known_since
        is_cut = self._continues_opening(piece)
        if self._is_short_pwm(piece) and (is_last or piece.kind == CUT or not is_cut):
            return Burst(PWM, piece.edges)
        if is_cut and piece.kind == JUNK:
            return Burst(CUT, piece.edges)
        if piece.kind == JUNK:
            return self._named_junk(piece)
        return Burst(piece.kind, piece.edges, is_on_known_line=is_known)

    def _continues_opening(self, burst: Burst) -> bool:
        if self._opening is None:
            return False
        if burst.start == self._opening[0]:
            return True
        is_cut = self._would_be_cut(self._opening, burst)
        self._opening = self._opening + burst.edges if is_cut else None
        return is_cut

    def _would_be_cut(self, opening: "list[int]", burst: Burst) -> bool:
        edges = opening + burst.edges
        if len(edges) > 2 * self.most_pulses:
            return False
        return self.could_be_cut_before(phases_of(edges), self._address_in(burst) is TWO_BYTES)

    def _is_short_pwm(self, burst: Burst) -> bool:
        if self.last_frame or self._has_entered or burst.kind not in (JUNK, CUT):
            return False
        whole = burst.edges[: len(burst.edges) // 2 * 2]
        return burst.count > FEWEST_CYCLES and is_steady(phases_of(whole), self._clock.slack)

    def _named_junk(self, burst: Burst) -> Burst:
        phases, is_known = phases_of(burst.edges), burst.start >= self._known_since
        addressed, sized = self._address_in(burst), self._layout_by_size(burst)
        if is_known:
            is_broken = bool(addressed or sized) or self._has_line_s_bit_rate(phases)
        elif self.last_frame:
            is_broken = bool(addressed or sized) and self._has_line_s_bit_rate(phases)
        else:
            is_broken = addressed is TWO_BYTES and self._is_unmistakable(burst, phases)
        kind = BROKEN if is_broken else STRAY if is_known else FOREIGN
        meant = addressed or sized or self.chip.layout
        return Burst(kind, burst.edges, burst.ends_in_long_low, is_known, meant, bool(addressed))

    def _layout_by_size(self, burst: Burst) -> "Layout | None":
        layouts = self.own_layouts
        return next((one for one in layouts if abs(burst.count - one.pulses) <= ABOUT), None)

    def _address_in(self, burst: Burst) -> "Layout | None":
        """A 24-bit frame ends with its address, and a 16-bit frame begins with it."""
        bits, layouts = bits_of(phases_of(burst.edges)), self.own_layouts
        if ONE_WORD in layouts and bits.endswith(ADDRESSES[ONE_WORD]):
            return ONE_WORD
        return TWO_BYTES if TWO_BYTES in layouts and bits.startswith(ADDRESSES[TWO_BYTES]) else None

    def _is_unmistakable(self, burst: Burst, phases: "list[int]") -> bool:
        address = phases[: 2 * (BYTE - 1)]
        return burst.count <= LONGEST_BROKEN_FRAME and has_even_bits(address, self._clock.slack)

    def _has_line_s_bit_rate(self, phases: "list[int]") -> bool:
        if not self.last_frame or len(phases) < 2 * FEWEST_FOR_BIT_RATE - 1:
            return False
        usual = median(self.last_frame.shorts), median(self.last_frame.longs)
        slack = self._clock.slack
        return all(
            is_near(own, due, SAME_BIT_RATE, slack) for own, due in zip(usual_phases(phases), usual)
        )
