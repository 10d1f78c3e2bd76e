"""Find clean frames and steady PWM without a best fit, which is 10 to 16 times faster.

A *clean* frame has the expected address, clear and regular bits, and a pause on each side. It is
taken as it stands, and ends the segment before it, so `best_fit` never sees one. That also lets a
live view show it as soon as its pause has passed. The other methods only save time.
"""

from .. import shapes
from ..datasheet.chips import ADDRESSES
from ..datasheet.layouts import ONE_WORD, TWO_BYTES, Layout, Word
from ..pieces import Frame
from .identify import Line
from .pulses import Pulses, UndecidedError

# PWM is split off in multiples of this many cycles, so that it does not depend on the batches.
# `SURE_CYCLES` more are always left, so that the next segment is still recognized as PWM.
PWM_SLICE = shapes.SURE_CYCLES + 1
MOST_SLICES = 32
# Six 24-bit frames begin like a 16-bit frame of a known address. They share bits 11 to 16, which
# are five reserved bits and the first of the address.
SHARED_BITS_AT = 11
SHARED_BITS = tuple(bytes(5) + address[:1] for address in ADDRESSES[ONE_WORD])


def could_begin_24_bits(word: Word, line: Line) -> bool:
    """Whether a 16-bit frame may be only the beginning of a 24-bit one."""
    return (
        word.layout is TWO_BYTES
        and ONE_WORD in line.chip_layouts
        and word.bits.startswith(SHARED_BITS, SHARED_BITS_AT)
    )


class FastPath:
    def __init__(self, line: Line, pulses: Pulses) -> None:
        clock = line.clock
        self._slack = clock.slack
        self._line = line
        self._pulses = pulses
        self._quiet = int(clock.ticks(shapes.QUIET))
        self._pauses = line.pauses
        self._byte_gap = int(clock.ticks(shapes.LONGEST_BYTE_GAP))
        # The words of the clean frames so far, by their bits.
        self._words = {}  # type: dict[bytes, Word]

    def clean_frame_at(self, first: int, is_first: bool = False) -> "Frame | None":
        """With `is_first`, the start of the capture counts as a pause."""
        for layout in self._line.layouts:
            try:
                frame = self._frame_at(first, layout)
                if frame and self._is_clean(frame, first, is_first):
                    return frame
            except UndecidedError:
                if not self._pulses.ended:
                    raise
        return None

    def repeats_after(self, last: Frame, first: int) -> "list[Frame]":
        """The clean frames that follow a clean one, as far as their edges have come.

        This is `clean_frame_at` in one loop, for words that were seen before. It saves 15 %.
        """
        edges, phases, bits = self._pulses.edges, self._pulses.phases, self._pulses.bits
        layout, words, longest_low = last.word.layout, self._words, self._line.longest_low
        words[last.word.bits] = last.word
        length, is_clean, frames = layout.length, self._is_clean, []
        try:
            for pulse in range(first, len(edges) // 2 - length, layout.pulses):
                word = words.get(bits[pulse : pulse + length])
                fall, eos = 2 * pulse, 2 * (pulse + length)
                if not word or phases[eos] > longest_low:
                    break
                lead, closing = phases[fall - 1], [edges[eos + 1]]
                frame = Frame(word, edges[fall : eos + 1], phases[fall:eos], lead, closing, 0)
                if not is_clean(frame, pulse, False):
                    break
                frames.append(frame)
        except UndecidedError:
            pass
        return frames

    def steady_cycles_at(self, first: int) -> int:
        """Count the PWM cycles that the splitter's scan would split off, without a scan."""
        phases = self._pulses.phases
        slices = min(
            (len(self._pulses.bits) - first - shapes.SURE_CYCLES) // PWM_SLICE, MOST_SLICES
        )
        while slices > 0:
            end = 2 * (first + slices * PWM_SLICE + shapes.SURE_CYCLES)
            lows, highs = phases[2 * first : end : 2], phases[2 * first + 1 : end : 2]
            least_low, most_low, least_high, most_high = (
                min(lows),
                max(lows),
                min(highs),
                max(highs),
            )
            spread = max(most_low - least_low, most_high - least_high)
            is_brief = most_high <= self._quiet and most_low <= self._line.longest_low
            if is_brief and spread <= shapes.drift(least_low + least_high, self._slack):
                return slices * PWM_SLICE
            slices //= 4
        return 0

    def plain_pulses_at(self, first: int, last: int) -> int:
        """Count the pulses, up to `last`, that the splitter's scan would pass with no effect.

        They are as long as bits, and none begins or ends a frame of a known address. The last one
        is no cycle of PWM.
        """
        phases, bits = self._pulses.phases, self._pulses.bits
        end = min(first + shapes.SURE_CYCLES, last, len(bits) - ONE_WORD.pulses)
        for layout in self._line.layouts:
            for address in ADDRESSES[layout]:
                # Stop at the first pulse of such a frame, and at its last.
                for at in (layout.address_at, layout.address_at - layout.length):
                    found = bits.find(address, max(first + at, 0), max(end + at + 8, 0))
                    end = end if found < 0 else found - at
        least, most = self._line.bounds.least_phase, self._line.longest_bit_phase
        while end > first and (
            max(phases[2 * first : 2 * end]) > most or min(phases[2 * first : 2 * end : 2]) <= least
        ):
            end = (first + end) // 2
        while end > first and shapes.are_alike(phases, 2 * end - 2, self._slack):
            end -= 1
        return max(end - first, 0)

    def _is_clean(self, frame: Frame, first: int, is_first: bool) -> bool:
        """The frame begins at pulse `first`, and has an expected word."""
        line, long, inner = self._line, frame.longs[-1], frame.word.layout.inner_eos
        if long > line.longest_bit_phase or frame.longs[0] < shapes.STRICT_RATIO * frame.shorts[-1]:
            return False
        phases, limit = frame.phases, self._pauses.limit(long)
        if inner and (
            phases[2 * inner] > line.longest_low or phases[2 * inner + 1] > self._byte_gap
        ):
            return False
        if not (frame.lead > limit or is_first):
            low_before = self._pulses.phases[2 * first - 2]
            if not self._pauses.is_pause(long, frame.lead, low_before):
                return False
        return shapes.is_regular(frame, self._slack) and (
            not frame.closing or self._pulses.is_over(2 * first + len(frame.edges), limit)
        )

    def _frame_at(self, first: int, layout: Layout) -> "Frame | None":
        """The frame that begins here, if it has an expected word."""
        pulses, line = self._pulses, self._line
        bits, end, address_at = pulses.bits, first + layout.length, first + layout.address_at
        if address_at + 8 <= len(bits) and not bits.startswith(ADDRESSES[layout], address_at):
            return None
        if end > len(bits) and self._is_ruled_out_early(first, layout):
            return None
        word, fall, eos = layout.read(bits[first:end]), 2 * first, 2 * end
        if not (line.expects(word) and line.chip.has_bits_of(word)) or could_begin_24_bits(
            word, line
        ):
            return None
        closing = [] if pulses.is_over(eos, line.longest_low) else pulses.edges[eos + 1 : eos + 2]
        edges, phases = pulses.edges[fall : eos + 1], pulses.phases[fall:eos]
        return Frame(word, edges, phases, pulses.phases[fall - 1], closing, pulses.now)

    def _is_ruled_out_early(self, first: int, layout: Layout) -> bool:
        """Not all edges of a frame have come. If one phase is already too long, do not wait."""
        pulses, fall, end = self._pulses, 2 * first, 2 * (first + layout.length)
        longest = self._line.longest_bit_phase  # type: float
        if pulses.any_over(fall, fall + 4, longest):
            return True
        one, other = max(pulses.phases[fall : fall + 2]), max(pulses.phases[fall + 2 : fall + 4])
        if not shapes.is_near(one, other, shapes.IRREGULAR, self._slack):
            return True
        longest = min(longest, shapes.IRREGULAR * one + self._slack)
        if not layout.inner_eos:
            return pulses.any_over(fall, end, longest)
        eos = fall + 2 * layout.inner_eos
        return (
            pulses.any_over(fall, eos, longest)
            or pulses.is_over(eos, self._line.longest_low)
            or pulses.is_over(eos + 1, self._byte_gap)
            or pulses.any_over(eos + 2, end, longest)
        )
