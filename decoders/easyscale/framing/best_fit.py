"""Choose what each pulse of a passage is part of.

Neither gaps nor shapes delimit a frame: an EOS looks like a bit, two bytes can be far apart, and
two frames can touch. So every reading of some pulses gets a cost, and the cheapest row of readings
that covers them all wins. What is legal is cheap, each oddity costs a little, and junk can cover
anything at a price. No reading is ever discarded, so no pulse is either.

Junk costs most where it ends without a pause. That is what stops a frame with a bit too many from
passing as a frame and a stray pulse.
"""

from collections import defaultdict

from ..clock import NEVER
from ..datasheet.chips import GUESS_BY_ADDRESS
from ..datasheet.layouts import ONE_WORD, TWO_BYTES, Layout
from ..pieces import CUT, ENTRY, JUNK, LONG_LOW, PWM, Frame
from ..state.ack import SURELY_EOS
from .identify import Line
from .segment import Passage
from .shapes import (
    CLEAR_RATIO,
    FEWEST_PACED,
    LONGEST_BROKEN_FRAME,
    MOST_ODD_BITS,
    PAUSE,
    PWM_CYCLES,
    PWM_STEP,
    QUIET,
    SAME_DELAY,
    SHORTEST_TRY,
    STRICT_RATIO,
    drift,
    flipped_pulse,
    has_one_pace,
    is_near,
    median,
    odd_bits,
    pace_of,
    pwm_spans,
    usual_ratio,
)

FRAME, OPEN_LOW = "frame", "open low"

# A frame, a shutdown, or the entry pulse after it.
LEGAL = 1.0
# For each bit of a frame. A driver with wrong delays has many faulty bits, but all are alike.
FAULTY_BIT, ODD_BIT, ODD_FAULTY_BIT = 0.1, 0.2, 1.5
# A frame that would be sounder if it began or ended elsewhere.
SUSPECT_FRAME = 3.0
STEADY_PWM = 5.0
CUT_BURST, CUT_PULSE = 6.0, 0.1
# Any address fits any pulses, so it must cost more than a burst that the capture cuts.
WRONG_ADDRESS = 7.0
# A low that is nearly a shutdown, or is like an entry and out of place.
ODD_LOW = 7.0
JUNK_BURST, JUNK_PULSE, JUNK_OVER_PAUSE, JUNK_TIGHT_END = 10.0, 0.5, 2.0, 15.0

# Six 24-bit codes begin with a sound 16-bit frame. This is how they go on from their RFA bit.
WORD_TAIL_AT = 11
WORD_TAIL = ONE_WORD.pack(address=0x8F)[WORD_TAIL_AT : TWO_BYTES.length]


class Reading:
    """Pulses `first` up to `end`, taken for one piece."""

    def __init__(
        self, kind: str, first: int, end: int, cost: float, frame: "Frame | None" = None
    ) -> None:
        self.kind = kind
        self.first = first
        self.end = end
        self.cost = cost
        self.frame = frame


def could_begin_a_word(frame: Frame, line: Line) -> bool:
    return (
        frame.word.layout is TWO_BYTES
        and ONE_WORD in line.own_layouts
        and frame.word.bits.startswith(WORD_TAIL, WORD_TAIL_AT)
    )


def cheapest_row(passage: Passage, line: Line) -> "list[Reading]":
    return Tiler(passage, line).cheapest_row()


def is_set_off(passage: Passage, row: "list[Reading]", place: int) -> bool:
    """Whether a frame has a pause, a long low or a frame to the same address on each side."""
    own = row[place]

    def address_of(reading: Reading) -> "int | None":
        return reading.frame.word.address if reading.frame else None

    def is_bounded(pause: int, others: "list[Reading]") -> bool:
        return passage.pauses[pause] or any(
            other.kind in (ENTRY, LONG_LOW) or address_of(other) == address_of(own)
            for other in others
        )

    return is_bounded(own.first, row[:place][-1:]) and is_bounded(own.end, row[place + 1 :][:1])


class Tiler:
    def __init__(self, passage: Passage, line: Line) -> None:
        self._passage = passage
        self._line = line
        self._clock = passage.clock

    def cheapest_row(self) -> "list[Reading]":
        passage, pauses = self._passage, self._passage.pauses
        readings = defaultdict(list)  # type: dict[int, list[Reading]]
        for reading in self._frames() + self._lows() + self._pwm() + self._cuts():
            readings[reading.end].append(reading)
        # For each place, the cheapest row up to it and that row's last reading.
        costs, lasts = [0.0], []  # type: tuple[list[float], list[Reading]]
        # Junk from one place to another costs `openings` at the one and `toll` at the other.
        openings, toll = [], 0.0  # type: tuple[list[float], float]
        for end in range(1, passage.count + 1):
            toll += JUNK_OVER_PAUSE * pauses[end - 1]
            openings.append(costs[-1] + JUNK_BURST + JUNK_TIGHT_END * (not pauses[end - 1]) - toll)
            toll += JUNK_PULSE
            near = openings[-LONGEST_BROKEN_FRAME:]
            opening = min(near)
            best = Reading(JUNK, end - len(near) + near.index(opening), end, 0)
            cost = opening + toll + JUNK_TIGHT_END * (not pauses[end])
            if end > passage.closed:
                cost = NEVER
            for reading in readings.get(end, ()):
                if costs[reading.first] + reading.cost < cost:
                    best, cost = reading, costs[reading.first] + reading.cost
            costs.append(cost)
            lasts.append(best)
        return self._row_from(lasts)

    def _row_from(self, lasts: "list[Reading]") -> "list[Reading]":
        """Junk is weighed a frame's worth at a time, but what has no pause in it is one burst."""
        row, end = [], len(lasts)  # type: tuple[list[Reading], int]
        while end:
            last = lasts[end - 1]
            if row and row[-1].kind == last.kind == JUNK and not self._passage.pauses[end]:
                last = Reading(JUNK, last.first, row.pop().end, 0)
            row.append(last)
            end = last.first
        return row[::-1]

    def _frames(self) -> "list[Reading]":
        passage, readings = self._passage, []
        for layout in self._line.layouts:
            firsts = set(self._set_off_places(layout))
            for first in range(passage.count - layout.length):
                if passage.has_address(first, layout) and self._line.expects(
                    passage.word_at(first, layout)
                ):
                    firsts.add(first)
            for first in sorted(firsts):
                readings += self._frames_at(first, layout)
        return readings

    def _set_off_places(self, layout: Layout) -> "list[int]":
        """Any other address proves nothing. So pauses must set off the frame, or a row of them."""
        passage, size, places = self._passage, layout.pulses, []  # type: tuple[Passage, int, list[int]]
        for first in range(passage.count - layout.length):
            if passage.pauses[first] or not first:
                end = first + size
                while not passage.pauses[end] and passage.repeats_address(end, layout):
                    end += size
                if passage.pauses[end] or (passage.goes_on and end + size > passage.count):
                    places += range(first, end, size)
        return places

    def _frames_at(self, first: int, layout: Layout) -> "list[Reading]":
        passage, end = self._passage, first + layout.pulses
        frame = passage.frame_at(first, layout, 1)
        cost = self._cost_of(frame, first)
        if cost == NEVER:
            return []
        readings = [Reading(FRAME, first, end, cost, frame)]
        if frame.word.rfa and end < passage.closed:
            let_go, ack = passage.phases[2 * end - 1 : 2 * end + 1]
            longest_delay = self._clock.ceiling(self._line.chip.limits["eos-min"])
            if let_go < longest_delay and ack >= self._clock.ticks(SURELY_EOS):
                frame = passage.frame_at(first, layout, 3)
                readings.append(Reading(FRAME, first, end + 1, cost, frame))
        return readings

    def _cost_of(self, frame: Frame, first: int) -> float:
        word, line, bounds = frame.word, self._line, self._line.bounds
        if frame.longs[-1] > self._clock.ticks(QUIET) or self._begins_with_entry(frame, first):
            return NEVER
        odd, ratio = odd_bits(frame, bounds.slack), usual_ratio(frame)
        if ratio < CLEAR_RATIO or not line.may_hold(word):
            return NEVER
        if (word.layout, word.address) not in GUESS_BY_ADDRESS:
            is_flipped = (
                len(odd) <= MOST_ODD_BITS and flipped_pulse(frame, line.chip.address) in odd
            )
            if ratio < STRICT_RATIO or (odd and not is_flipped):
                return NEVER
        faulty = {n for n in word.layout.bit_pulses if not bounds.is_legal_bit(*frame.bit(n))}
        pauses = self._passage.pauses
        is_enclosed = not (pauses[first] or pauses[first + word.layout.pulses])
        # Any long noise holds an address somewhere, but not with most bits from the same delays.
        if is_enclosed and faulty and not has_one_pace(frame, bounds.slack):
            return NEVER
        return (
            LEGAL
            + WRONG_ADDRESS * (not line.expects(word))
            + FAULTY_BIT * len(faulty.difference(odd))
            + ODD_BIT * len(set(odd) - faulty)
            + ODD_FAULTY_BIT * len(faulty.intersection(odd))
            + SUSPECT_FRAME * self._doubts_about(frame, first)
        )

    def _doubts_about(self, frame: Frame, first: int) -> int:
        word, pauses = frame.word, self._passage.pauses
        end = first + word.layout.pulses
        owner = GUESS_BY_ADDRESS.get((word.layout, word.address), self._line.chip)
        is_reserved = not owner.has_bits_of(word)
        holds_pause = any(pauses[first + 1 + n] for n in word.layout.bit_pulses[:-1])
        holds_pause |= frame.phases[-1] > PAUSE * median(frame.longs)
        borrows_a_pulse = holds_pause and not (pauses[first] and pauses[end])
        is_look_alike = not pauses[end] and could_begin_a_word(frame, self._line)
        return is_reserved + 3 * borrows_a_pulse + is_look_alike

    def _begins_with_entry(self, frame: Frame, first: int) -> bool:
        """A frame with a bit missing would take the entry pulse, pause and all, for its first."""
        low, high = frame.phases[:2]
        return (
            self._is_woken(first)
            and low >= self._line.bounds.least_entry
            and high > PAUSE * median(frame.longs)
        )

    def _is_woken(self, pulse: int) -> bool:
        before = self._passage.phases[2 * pulse - 2] if pulse else self._passage.low_before
        return before >= self._line.bounds.least_doubtful

    def _lows(self) -> "list[Reading]":
        passage, bounds = self._passage, self._line.bounds
        shortest, readings = self._clock.ticks(SHORTEST_TRY), []
        for pulse, low in enumerate(passage.phases[: 2 * passage.closed : 2]):
            if low < shortest:
                continue
            is_woken, is_long = self._is_woken(pulse), low >= bounds.least_entry
            if not self._line.chip.has_modes and low >= bounds.least_power_save:
                readings.append(Reading(LONG_LOW, pulse, pulse + 1, LEGAL))
            elif low >= bounds.least_doubtful and not is_woken:
                readings.append(Reading(LONG_LOW, pulse, pulse + 1, ODD_LOW))
            elif is_woken or (is_long and not self._is_like_next_bits(pulse)):
                cost = LEGAL if is_woken and is_long else ODD_LOW
                readings.append(Reading(ENTRY, pulse, pulse + 1, cost))
        if passage.closed < passage.count:
            readings.append(Reading(OPEN_LOW, passage.closed, passage.count, LEGAL))
        return readings

    def _is_like_next_bits(self, pulse: int) -> bool:
        """A slow 0 has the shape of an entry, and would hide that a frame has a bit too many."""
        phases, slack = self._passage.phases, self._clock.slack
        low, high = phases[2 * pulse : 2 * pulse + 2]
        later = phases[2 * pulse + 2 : 2 * (pulse + 1 + FEWEST_PACED)]
        if len(later) < 2 * FEWEST_PACED:
            return False
        short, long = pace_of(later)
        return is_near(low, long, SAME_DELAY, slack) and is_near(high, short, SAME_DELAY, slack)

    def _pwm(self) -> "list[Reading]":
        passage, readings = self._passage, []
        for first, end in pwm_spans(passage.phases[: 2 * passage.closed], self._clock.slack):
            earliest, latest = first - self._overhang(first, -1), end + self._overhang(end, 1)
            # A frame beside the run may have a pulse that is like a cycle.
            readings += [
                Reading(PWM, begin, stop, STEADY_PWM)
                for begin in range(earliest, max(first, min(first + 1, end - PWM_CYCLES)) + 1)
                for stop in range(end - 1, latest + 1)
            ]
        return readings

    def _overhang(self, place: int, way: int) -> int:
        """How many pulses beyond a run's end fit into its period: a part cycle or a part step."""
        phases = self._passage.phases
        inside = place if way < 0 else place - 2
        period = sum(phases[2 * inside : 2 * inside + 2])
        for count in range(PWM_STEP - 1):
            # The high that joins the pulse to the run, and the pulse's own low.
            at = 2 * (place - count - 1) if way < 0 else 2 * (place + count) - 1
            is_inside = 0 <= at < 2 * self._passage.closed - 1
            if not is_inside or max(phases[at : at + 2]) > period + drift(period, 0):
                return count
        return PWM_STEP - 1

    def _cuts(self) -> "list[Reading]":
        """Of two equal readings the first wins, and only a trailing burst is surely cut."""
        passage, line, readings = self._passage, self._line, []
        for size in range(1, min(line.most_pulses - 1, passage.count) + 1):
            first, cost = passage.count - size, CUT_BURST + CUT_PULSE * size
            if passage.goes_on:
                readings.append(Reading(JUNK, first, passage.count, cost))
            elif passage.is_last and line.could_be_cut_after(passage.phases[2 * first :]):
                readings.append(Reading(CUT, first, passage.count, cost))
        return readings + self._leading_cuts() if passage.opening else readings

    def _leading_cuts(self) -> "list[Reading]":
        """They stay junk for now, since only a frame shows the line's pace."""
        passage, line = self._passage, self._line
        # A lone low like an entry is one, even just after the capture's start.
        fewest = 2 if passage.phases[0] >= line.bounds.least_entry else 1
        return [
            Reading(JUNK, 0, size, CUT_BURST + CUT_PULSE * size)
            for size in range(fewest, min(line.most_pulses - 1, passage.closed) + 1)
            if line.could_be_cut_before(passage.opening + passage.phases[: 2 * size - 1])
        ]
