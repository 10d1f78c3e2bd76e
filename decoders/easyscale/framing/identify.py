"""Learn what a line is: whether it carries EasyScale, for which chip, and at which bit rate.

An unknown line may carry any protocol, and other protocols spell a known address by chance. So the
first frame must pass strict tests, and later frames need not.

    a frame is confirmed     it passed those tests, or the chip is identified
    the line is known        a chip was named, or it showed an entry pattern or a confirmed frame
    the chip is identified   it was named, or a confirmed frame had its address
"""

from .. import shapes
from ..clock import NEVER, Clock
from ..datasheet.bounds import Bounds
from ..datasheet.chips import GUESS_BY_ADDRESS, GUESS_BY_LAYOUT, GUESSES, Chip
from ..datasheet.layouts import BYTE_GAP, LAYOUTS, ONE_WORD, TWO_BYTES, Layout, Word
from ..pieces import Burst, EntryPulse, Frame, Junk, Piece
from .pauses import Pauses
from .wake_up import LastWakeUp

# Another protocol can show an entry pattern by chance. If this many pulses follow it and none of
# them make a frame, that entry no longer helps to confirm one.
MOST_PULSES_AFTER_ENTRY = 2 * shapes.LONGEST_BROKEN_FRAME


class Line:
    """What is known about one line so far. `chip` is the named one, or else the best guess."""

    def __init__(self, clock: Clock, chip: "Chip | None", has_pwm_pin: bool) -> None:
        self.clock = clock
        self.pauses = Pauses(clock)
        self.is_identified = chip is not None
        # Only the 24-bit chips have a PWM pin.
        self._set_chip(chip or GUESS_BY_LAYOUT[ONE_WORD if has_pwm_pin else TWO_BYTES])
        # The layouts to look for. The first frame to the right address leaves only its own.
        self.layouts = LAYOUTS  # type: tuple[Layout, ...]
        # With a named chip, the line has always been known.
        self.known_since = -NEVER if chip else NEVER
        self.has_entered = False
        # The last confirmed frame. While this is None, the bit rate is unknown.
        self.last_frame = None  # type: Frame | None
        # The longest phase of a bit or an EOS, and the longest high between two bytes, so far.
        self.longest_phase = self.longest_byte_gap = 0  # type: float
        self.wake_up = LastWakeUp()
        self._pulses_since_entry = 0

    @property
    def knowledge(self) -> "tuple[bool, bool, bool]":
        """What decides which pieces are likely. Each part changes once at most."""
        return self.has_entered, self.last_frame is not None, len(self.layouts) == 1

    @property
    def chip_layouts(self) -> "tuple[Layout, ...]":
        """The layouts that the chip can have."""
        return (self.chip.layout,) if self.is_identified else LAYOUTS

    @property
    def likely_chips(self) -> "list[Chip]":
        """The chips that a driver with a mistake may have meant."""
        return [self.chip] if self.is_identified else [chip for chip in GUESSES if chip.has_modes]

    @property
    def most_pulses(self) -> int:
        """In one frame."""
        return self.chip_layouts[-1].pulses

    def expects(self, word: Word) -> bool:
        """Whether the word has the chip's address, or with no chip known, that of any chip."""
        if self.is_identified:
            return self.chip.is_meant_by(word)
        owner = GUESS_BY_ADDRESS.get((word.layout, word.address))
        # A TPS624xx has no entry pattern. After one, its address 0x4E is 0x72 sent backwards.
        return owner is not None and (owner.has_modes or not self.has_entered)

    def may_hold(self, word: Word) -> bool:
        """A frame of another length than the chip's counts only if some chip has its address."""
        is_other = self.is_identified and word.layout is not self.chip.layout
        return not is_other or (word.layout, word.address) in GUESS_BY_ADDRESS

    def begin(self, first_rise: float) -> None:
        """The capture begins, or goes on after a gap. If it begins low, it rises at this tick."""
        self.wake_up = LastWakeUp(first_rise)

    def add(self, piece: Piece) -> None:
        """If a piece begins with a legal entry after a wake-up, the line is known from there on."""
        if isinstance(piece, (Frame, EntryPulse, Junk)):
            self._pulses_since_entry += piece.count if isinstance(piece, Burst) else 0
            if self.bounds.is_entry(piece.start - self.wake_up.tick, piece.edges[1] - piece.start):
                self.known_since = min(self.known_since, piece.start)
                if isinstance(piece, EntryPulse):
                    self.has_entered, self._pulses_since_entry = True, 0
        self.wake_up.add(piece)

    def confirms(self, frame: Frame, has_clear_ends: bool) -> bool:
        """Whether the frame is surely EasyScale. See `best_fit.has_clear_ends`."""
        if self.is_identified or self._is_confirmed_by_entry(frame, has_clear_ends):
            return True
        if not (
            has_clear_ends
            and self.expects(frame.word)
            and shapes.usual_ratio(frame) >= shapes.STRICT_RATIO
        ):
            return False
        slack = self.clock.slack
        if (
            len(shapes.irregular_bits(frame, slack, shapes.STRICTLY_IRREGULAR))
            <= shapes.MOST_IRREGULAR_BITS
        ):
            return True
        # The bit rate may change between the bytes.
        halves = frame.phases[: BYTE_GAP - 1], frame.phases[BYTE_GAP + 1 :]
        return frame.word.layout is TWO_BYTES and all(
            shapes.has_regular_bits(one, slack) for one in halves
        )

    def identify(self, frame: Frame) -> None:
        """A confirmed frame shows the chip. A line has one chip and one frame length."""
        word = frame.word
        self.known_since = min(self.known_since, frame.start)
        if self.expects(word):
            self.layouts = (word.layout,)
        if not self.is_identified:
            self.is_identified = self.expects(word)
            guess = GUESS_BY_LAYOUT[word.layout]
            self._set_chip(
                GUESS_BY_ADDRESS[word.layout, word.address] if self.is_identified else guess
            )

    def learn_timing(self, frame: Frame) -> None:
        """A confirmed frame shows how near the driver's pulses are to each other."""
        self.last_frame, self._pulses_since_entry = frame, 0
        if frame.longs[-1] > self.longest_phase:
            # A phase over the limit is an interrupt, unless most bits are that slow.
            longest = min(frame.longs[-1], max(self.bounds.most_long, shapes.median(frame.longs)))
            self.longest_phase = max(self.longest_phase, longest)
        if frame.word.layout.inner_eos:
            eos, gap = frame.phases[BYTE_GAP - 1], frame.phases[BYTE_GAP]
            if eos > self.longest_phase or gap > self.longest_byte_gap:
                self.longest_phase = max(self.longest_phase, min(eos, self.bounds.most_eos))
                self.longest_byte_gap = max(self.longest_byte_gap, gap)

    def _set_chip(self, chip: Chip) -> None:
        self.chip, self.bounds = chip, Bounds(chip, self.clock)
        # A low over this is a `LongLow`: a shutdown, or on a TPS624xx an idle line.
        shutdown, quiet = self.bounds.least_shutdown, self.clock.ticks(shapes.QUIET)
        self.longest_low = shutdown - 1 if chip.has_modes else quiet
        self.longest_bit_phase = int(min(self.longest_low, quiet))

    def _is_confirmed_by_entry(self, frame: Frame, has_clear_ends: bool) -> bool:
        """After an entry pattern, legal bits will do. So will regular bits with clear ends."""
        if not self.has_entered or self._pulses_since_entry > MOST_PULSES_AFTER_ENTRY:
            return False
        pulses, is_expected = frame.word.layout.bit_pulses, self.expects(frame.word)
        if is_expected and all(self.bounds.is_legal_bit(*frame.bit(n)) for n in pulses):
            return True
        irregular = shapes.irregular_bits(frame, self.clock.slack, shapes.STRICTLY_IRREGULAR)
        return has_clear_ends and len(irregular) <= (len(pulses) // 4 if is_expected else 1)
