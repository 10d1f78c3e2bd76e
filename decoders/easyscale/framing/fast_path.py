"""Find the two kinds of piece that need no weighing: a clean frame, and steady PWM.

Nearly all of a long capture is one or the other, so this is where the time goes.
"""

from ..datasheet.layouts import Layout, Word  # noqa: F401 (in a type comment)
from ..pieces import Frame
from .best_fit import could_begin_a_word
from .identify import Line
from .pulses import Pulses, UndecidedError
from .segment import ADDRESSES
from .shapes import (
    LONGEST_BYTE_GAP,
    PAUSE,
    PAUSING_LOW,
    PWM_CYCLES,
    QUIET,
    UNEVEN,
    drift,
    has_clear_even_bits,
    is_near,
)

# PWM is taken in multiples of this, so that where it stops does not depend on the batches. A whole
# run's worth of cycles is always left, which the next passage then knows for PWM by itself.
PWM_SLICE = PWM_CYCLES + 1
MOST_SLICES = 32


class FastPath:
    def __init__(self, line: Line, pulses: Pulses) -> None:
        clock = line.clock
        self._slack = clock.slack
        self._line = line
        self._pulses = pulses
        self._quiet = int(clock.ticks(QUIET))
        self._pausing_low = clock.ticks(PAUSING_LOW)
        self._byte_gap = int(clock.ticks(LONGEST_BYTE_GAP))
        # The words of the clean frames since the line showed its chip, by their bits.
        self._words = {}  # type: dict[bytes, Word]

    def clean_frame_at(self, first: int, is_first: bool = False) -> "Frame | None":
        """A frame to the expected address, with even bits and a pause on each side.

        With `is_first`, the capture's start counts as a pause.
        """
        for layout in self._line.layouts:
            try:
                frame = self._even_frame_at(first, layout)
                if frame and self._is_paused(frame, first, is_first):
                    return frame
            except UndecidedError:
                if not self._pulses.ended:
                    raise
        return None

    def repeats_after(self, last: Frame, first: int) -> "list[Frame]":
        """The clean frames that follow a clean one, as far as all their edges have come.

        Each is one that `clean_frame_at` would find. Only words that it has found before are taken.
        """
        edges, phases, bits = self._pulses.edges, self._pulses.phases, self._pulses.bits
        layout, words, slack = last.word.layout, self._words, self._slack
        words[last.word.bits] = last.word
        longest, frames = min(self._quiet, int(self._line.longest_low)), []
        # A 24-bit frame has no EOS inside, so its closing one is tested twice.
        inner, length = 2 * (layout.inner_eos or layout.length), layout.length
        for pulse in range(first, len(bits) - length, layout.pulses):
            word, fall, eos = (
                words.get(bits[pulse : pulse + length]),
                2 * pulse,
                2 * (pulse + length),
            )
            if not word or phases[eos] > longest or phases[fall + inner] > longest:
                break
            lead, closing = phases[fall - 1], [edges[eos + 1]]
            frame = Frame(word, edges[fall : eos + 1], phases[fall:eos], lead, closing, 0)
            long = frame.longs[-1]
            is_paused = lead > PAUSE * long < phases[eos + 1]
            is_brief = long <= longest and phases[fall + inner + 1] <= self._byte_gap
            if not (is_paused and is_brief and has_clear_even_bits(frame, slack)):
                break
            frames.append(frame)
        return frames

    def steady_cycles_at(self, first: int) -> int:
        """As many cycles as a scan would take in slices, found without looking at each."""
        phases = self._pulses.phases
        slices = min((len(self._pulses.bits) - first - PWM_CYCLES) // PWM_SLICE, MOST_SLICES)
        while slices > 0:
            end = 2 * (first + slices * PWM_SLICE + PWM_CYCLES)
            lows, highs = phases[2 * first : end : 2], phases[2 * first + 1 : end : 2]
            least_low, most_low, least_high, most_high = (
                min(lows),
                max(lows),
                min(highs),
                max(highs),
            )
            spread = max(most_low - least_low, most_high - least_high)
            is_brief = most_high <= self._quiet and most_low <= self._line.longest_low
            if is_brief and spread <= drift(least_low + least_high, self._slack):
                return slices * PWM_SLICE
            slices //= 4
        return 0

    def _even_frame_at(self, first: int, layout: Layout) -> "Frame | None":
        pulses, line = self._pulses, self._line
        bits, end, address_at = pulses.bits, first + layout.length, first + layout.address_at
        if address_at + 8 <= len(bits) and not bits.startswith(ADDRESSES[layout], address_at):
            return None
        if end > len(bits) and self._is_ruled_out_early(first, layout):
            return None
        word, fall, eos = layout.read(bits[first:end]), 2 * first, 2 * end
        if not (line.expects(word) and line.chip.has_bits_of(word)):
            return None
        phases, inner = pulses.phases[fall:eos], layout.inner_eos
        if inner and (
            phases[2 * inner] > line.longest_low or phases[2 * inner + 1] > self._byte_gap
        ):
            return None
        closing = [] if pulses.is_over(eos, line.longest_low) else pulses.edges[eos + 1 : eos + 2]
        edges = pulses.edges[fall : eos + 1]
        frame = Frame(word, edges, phases, pulses.phases[fall - 1], closing, pulses.now)
        is_brief = self._quiet >= frame.longs[-1] <= line.longest_low
        if (
            is_brief
            and has_clear_even_bits(frame, self._slack)
            and not could_begin_a_word(frame, line)
        ):
            return frame
        return None

    def _is_ruled_out_early(self, first: int, layout: Layout) -> bool:
        """For a frame that lacks edges: a phase too long for even bits saves waiting for them."""
        pulses, fall, end = self._pulses, 2 * first, 2 * (first + layout.length)
        longest = min(self._quiet, self._line.longest_low)  # type: float
        if pulses.any_over(fall, fall + 4, longest):
            return True
        one, other = max(pulses.phases[fall : fall + 2]), max(pulses.phases[fall + 2 : fall + 4])
        if not is_near(one, other, UNEVEN, self._slack):
            return True
        longest = min(longest, UNEVEN * one + self._slack)
        if not layout.inner_eos:
            return pulses.any_over(fall, end, longest)
        eos = fall + 2 * layout.inner_eos
        return (
            pulses.any_over(fall, eos, longest)
            or pulses.is_over(eos, self._line.longest_low)
            or pulses.is_over(eos + 1, self._byte_gap)
            or pulses.any_over(eos + 2, end, longest)
        )

    def _is_paused(self, frame: Frame, first: int, is_first: bool) -> bool:
        pulses, eos = self._pulses, 2 * (first + frame.word.layout.length)
        pause = min(PAUSE * frame.longs[-1], self._quiet)
        low_before, high_before = pulses.phases[2 * first - 2 : 2 * first]
        if not (high_before > pause or low_before > max(pause, self._pausing_low) or is_first):
            return False
        return not frame.closing or pulses.is_over(eos + 1, pause)
