"""Choose the pieces that explain a segment best.

A *candidate* is one guess: "pulses 3 to 20 are a frame". Each candidate has a cost. A legal piece
is cheap, and everything unusual about it costs a little more. Junk can cover any pulses, at a high
cost. The best fit is the row of candidates that covers every pulse once, at the least total cost.

Junk costs 15 more at each end that has no pause. This is how a frame with one bit too many, 19
pulses between two pauses, is read:

    a frame, then one pulse of junk     1 + (10 + 0.5 + 15) = 26.5
    one burst of junk                   10 + 19 * 0.5       = 19.5

So it becomes a broken frame, and does not pass as a frame and a stray pulse.
"""

from collections import defaultdict

from .. import shapes
from ..clock import NEVER
from ..datasheet.chips import GUESS_BY_ADDRESS
from ..datasheet.layouts import Layout
from ..pieces import CutBurst, EntryPulse, Frame, Junk, LoneLow, LongLow, Piece, PwmCycles
from .cut_bursts import could_be_cut_by_end, could_be_cut_by_start
from .fast_path import could_begin_24_bits
from .identify import Line
from .pwm_spans import loose_spans, overhang, steady_spans
from .segment import AT_CAPTURE_END, AT_LONG_LOW, CAPTURE_START, CUT_OFF, PWM_BEFORE, Segment
from .wake_up import may_wake

# The costs. This one is that of a frame, a shutdown, or the try at an entry after it.
LEGAL = 1.0
# Added for each bit that breaks a limit, that is irregular (unlike the other bits), or both. A
# driver with wrong delays has many faulty bits, but they are all alike.
FAULTY_BIT, IRREGULAR_BIT, IRREGULAR_FAULTY_BIT = 0.1, 0.2, 1.5
# Added for each sign that the frame should begin or end elsewhere.
SUSPECT_FRAME = 3.0
# A PWM run, and each of its cycles that keeps only the period. A frame's count of those costs more
# than a frame with a wrong address, so that a row of frames does not become PWM.
PWM_RUN, LOOSE_CYCLE = 5.0, 0.45
# A burst that the capture cuts, and each pulse in it.
CUT_BURST, CUT_PULSE = 6.0, 0.1
# Any pulses spell some address, so a wrong one must cost more than a cut burst.
WRONG_ADDRESS = 7.0
# A low that is nearly a shutdown, or is like an entry and follows no wake-up.
UNUSUAL_LOW = 7.0
# A burst of junk, each pulse in it, each pause inside it, and each of its ends that has no pause.
JUNK_BURST, JUNK_PULSE, JUNK_OVER_PAUSE, JUNK_WITHOUT_PAUSE = 10.0, 0.5, 2.0, 15.0


class Candidate:
    """The guess that pulses `first` up to, but not including, `end` are one piece of this kind."""

    def __init__(
        self, kind: "type[Piece]", first: int, end: int, cost: float, frame: "Frame | None" = None
    ) -> None:
        self.kind = kind
        self.first = first
        self.end = end
        self.cost = cost
        self.frame = frame


def best_fit(segment: Segment, line: Line) -> "list[Candidate]":
    return BestFit(segment, line).best_fit()


def has_clear_ends(segment: Segment, row: "list[Candidate]", place: int) -> bool:
    """Whether each side of a frame has a pause, a lone low, or a frame to the same address.

    With such a frame on one side, a burst that the capture cuts will do on the other.
    """
    own, before, after = row[place], row[:place][-1:], row[place + 1 :][:1]

    def address_of(candidate: Candidate) -> "int | None":
        return candidate.frame.word.address if candidate.frame else None

    def is_long_low(other: Candidate) -> bool:
        """Beside bits that are as slow, such a low is only one more bit."""
        assert own.frame
        is_longer = segment.phases[2 * other.first] > shapes.SAME_RATE * shapes.median(
            own.frame.longs
        )
        return other.kind in (EntryPulse, LoneLow) and is_longer

    def is_bounded(pause: int, others: "list[Candidate]") -> bool:
        return segment.pauses[pause] or any(
            is_long_low(other) or address_of(other) == address_of(own) for other in others
        )

    is_in_a_row = address_of(own) in map(address_of, before + after)
    begins_cut = place == 1 and segment.beginning is CAPTURE_START
    ends_cut = any(other.kind is CutBurst for other in after)
    return (is_bounded(own.first, before) or (is_in_a_row and begins_cut)) and (
        is_bounded(own.end, after) or (is_in_a_row and ends_cut)
    )


class BestFit:
    def __init__(self, segment: Segment, line: Line) -> None:
        self._segment = segment
        self._line = line
        self._clock = segment.clock
        # Where junk may begin or end at no extra cost: at a pause, or after the entry low.
        self._junk_ends = segment.pauses[:]
        is_entry = self._is_woken(0) and segment.phases[0] >= line.bounds.least_entry
        self._junk_ends[1] |= (
            is_entry and segment.whole_count > 0 and not self._is_like_next_bits(0)
        )

    def best_fit(self) -> "list[Candidate]":
        segment, pauses = self._segment, self._junk_ends
        candidates = defaultdict(list)  # type: dict[int, list[Candidate]]
        for candidate in self._frames() + self._lows() + self._pwm() + self._cuts():
            candidates[candidate.end].append(candidate)
        # `costs[n]` is that of the best row over n pulses. That row ends in `lasts[n - 1]`.
        costs, lasts = [0.0], []  # type: tuple[list[float], list[Candidate]]
        # Prefix sums: junk over pulses i to j costs `start_costs[i]` plus the running cost at j.
        start_costs, running_cost = [], 0.0  # type: tuple[list[float], float]
        for end in range(1, segment.count + 1):
            running_cost += JUNK_OVER_PAUSE * pauses[end - 1]
            start_costs.append(
                costs[-1] + JUNK_BURST + JUNK_WITHOUT_PAUSE * (not pauses[end - 1]) - running_cost
            )
            running_cost += JUNK_PULSE
            near = start_costs[-shapes.LONGEST_BROKEN_FRAME :]
            start_cost = min(near)
            best = Candidate(Junk, end - len(near) + near.index(start_cost), end, 0)
            cost = start_cost + running_cost + JUNK_WITHOUT_PAUSE * (not pauses[end])
            if end > segment.whole_count:
                cost = NEVER
            for candidate in candidates.get(end, ()):
                if costs[candidate.first] + candidate.cost < cost:
                    best, cost = candidate, costs[candidate.first] + candidate.cost
            costs.append(cost)
            lasts.append(best)
        return self._row_from(lasts)

    def _row_from(self, lasts: "list[Candidate]") -> "list[Candidate]":
        """Walk back from the end. Two bursts of junk with no pause between them become one."""
        row, end = [], len(lasts)  # type: tuple[list[Candidate], int]
        while end:
            last = lasts[end - 1]
            if row and row[-1].kind == last.kind == Junk and not self._junk_ends[end]:
                last = Candidate(Junk, last.first, row.pop().end, 0)
            row.append(last)
            end = last.first
        return row[::-1]

    def _frames(self) -> "list[Candidate]":
        segment, candidates = self._segment, []
        for layout in self._line.layouts:
            firsts = set(self._places_with_pauses(layout))
            for first in range(segment.count - layout.length):
                if segment.has_address(first, layout) and self._line.expects(
                    segment.word_at(first, layout)
                ):
                    firsts.add(first)
            for first in sorted(firsts):
                candidates += self._frames_at(first, layout)
        return candidates

    def _places_with_pauses(self, layout: Layout) -> "list[int]":
        """Where a frame with an unknown address may begin.

        It needs a pause on each side, or must be in a row of frames that has.
        """
        segment, size, places = self._segment, layout.pulses, []  # type: tuple[Segment, int, list[int]]
        for first in range(segment.count - layout.length):
            if segment.pauses[first] or not first:
                end = first + size
                while not segment.pauses[end] and segment.repeats_address(end, layout):
                    end += size
                if segment.pauses[end] or (
                    segment.ending is CUT_OFF and end + size > segment.count
                ):
                    places += range(first, end, size)
        return places

    def _frames_at(self, first: int, layout: Layout) -> "list[Candidate]":
        segment, end = self._segment, first + layout.pulses
        frame = segment.frame_at(first, layout, 1)
        cost = self._cost_of(frame, first)
        if cost == NEVER:
            return []
        candidates = [Candidate(Frame, first, end, cost, frame)]
        if frame.word.rfa and end < segment.whole_count:
            # If the driver lets go too early, the line rises for a moment before the ACK.
            held, let_go, ack = segment.phases[2 * end - 2 : 2 * end + 1]
            longest_delay = self._clock.ceiling(self._line.chip.limits["eos-min"])
            if max(held, let_go) < longest_delay and ack >= self._clock.ticks(shapes.SHORTEST_ACK):
                frame = segment.frame_at(first, layout, 3)
                candidates.append(Candidate(Frame, first, end + 1, cost, frame))
        return candidates

    def _cost_of(self, frame: Frame, first: int) -> float:
        """Return NEVER if the pulses cannot be a frame."""
        word, line, bounds = frame.word, self._line, self._line.bounds
        if frame.longs[-1] > self._clock.ticks(shapes.QUIET) or self._begins_with_entry(
            frame, first
        ):
            return NEVER
        irregular, ratio = shapes.irregular_bits(frame, bounds.slack), shapes.usual_ratio(frame)
        if ratio < shapes.CLEAR_RATIO or not line.may_hold(word):
            return NEVER
        if min(frame.phases) < self._clock.one_sample and not self._has_all_pulses(frame, first):
            return NEVER
        if (word.layout, word.address) not in GUESS_BY_ADDRESS:
            is_flipped = (
                len(irregular) <= shapes.MOST_IRREGULAR_BITS
                and shapes.flipped_pulse(frame, line.chip.address) in irregular
            )
            if ratio < shapes.STRICT_RATIO or (irregular and not is_flipped):
                return NEVER
        faulty = {n for n in word.layout.bit_pulses if not bounds.is_legal_bit(*frame.bit(n))}
        pauses = self._segment.pauses
        is_enclosed = not (pauses[first] or pauses[first + word.layout.pulses])
        # Long noise spells an address somewhere by chance, but its bits then differ in length.
        if is_enclosed and faulty and not shapes.has_one_bit_rate(frame, bounds.slack):
            return NEVER
        return (
            LEGAL
            + WRONG_ADDRESS * (not line.expects(word))
            + FAULTY_BIT * len(faulty.difference(irregular))
            + IRREGULAR_BIT * len(set(irregular) - faulty)
            + IRREGULAR_FAULTY_BIT * len(faulty.intersection(irregular))
            + SUSPECT_FRAME * self._doubts_about(frame, first)
        )

    def _has_all_pulses(self, frame: Frame, first: int) -> bool:
        """Where sampling may miss pulses, it takes these signs to show that it missed none."""
        line, pauses, word = self._line, self._segment.pauses, frame.word
        is_for_chip = line.expects(word) and line.chip.has_bits_of(word)
        return is_for_chip and not any(pauses[first + 1 + n] for n in word.layout.bit_pulses)

    def _doubts_about(self, frame: Frame, first: int) -> int:
        """Count the signs that these pulses are not one frame."""
        word, pauses = frame.word, self._segment.pauses
        end = first + word.layout.pulses
        owner = GUESS_BY_ADDRESS.get((word.layout, word.address), self._line.chip)
        is_reserved = not owner.has_bits_of(word)
        holds_pause = any(pauses[first + 1 + n] for n in word.layout.bit_pulses[:-1])
        holds_pause |= self._line.pauses.is_pause(shapes.median(frame.longs), frame.phases[-1])
        # With a pause inside and none at one end, the frame takes a pulse from its neighbour.
        borrows_a_pulse = holds_pause and not (pauses[first] and pauses[end])
        is_look_alike = not pauses[end] and could_begin_24_bits(word, self._line)
        return is_reserved + 3 * borrows_a_pulse + is_look_alike

    def _begins_with_entry(self, frame: Frame, first: int) -> bool:
        """Without this test, a frame that lacks a bit would use the entry pulse as its first."""
        low, high = frame.phases[:2]
        return (
            self._is_woken(first)
            and low >= self._line.bounds.least_entry
            and self._line.pauses.is_pause(shapes.median(frame.longs), high)
        )

    def _is_woken(self, pulse: int) -> bool:
        before = self._segment.phases[2 * pulse - 2] if pulse else self._segment.before[-2]
        is_first = not pulse and self._segment.beginning is CAPTURE_START
        return may_wake(before, is_first, self._line.bounds)

    def _lows(self) -> "list[Candidate]":
        segment, bounds = self._segment, self._line.bounds
        shortest, candidates = self._clock.ticks(shapes.SHORTEST_ENTRY_TRY), []
        for pulse, low in enumerate(segment.phases[: 2 * segment.whole_count : 2]):
            if low < shortest:
                continue
            is_woken, is_long = self._is_woken(pulse), low >= bounds.least_entry
            if not self._line.chip.has_modes and low >= bounds.least_power_save:
                candidates.append(Candidate(LoneLow, pulse, pulse + 1, LEGAL))
            elif bounds.may_be_shutdown(low) and not is_woken:
                candidates.append(Candidate(LoneLow, pulse, pulse + 1, UNUSUAL_LOW))
            elif is_long and not is_woken and self._may_follow_wake_up(pulse):
                candidates.append(Candidate(EntryPulse, pulse, pulse + 1, CUT_BURST))
            elif is_woken or (is_long and not self._is_like_next_bits(pulse)):
                cost = LEGAL if is_woken and (is_long or segment.pauses[pulse + 1]) else UNUSUAL_LOW
                candidates.append(Candidate(EntryPulse, pulse, pulse + 1, cost))
        if segment.whole_count < segment.count:
            kind = LongLow if segment.ending is AT_LONG_LOW else CutBurst
            candidates.append(Candidate(kind, segment.whole_count, segment.count, LEGAL))
        return candidates

    def _may_follow_wake_up(self, pulse: int) -> bool:
        """A trace or a log often begins with the wake-up, and then shows no low before it."""
        is_first = not pulse and self._segment.beginning is CAPTURE_START
        return is_first and self._segment.high_before(0) <= self._line.bounds.window

    def _is_like_next_bits(self, pulse: int) -> bool:
        """A slow 0 looks like an entry low. Taken for one, it would hide an extra bit."""
        phases, slack = self._segment.phases, self._clock.slack
        low, high = phases[2 * pulse : 2 * pulse + 2]
        later = phases[2 * pulse + 2 : 2 * (pulse + 1 + shapes.FEWEST_FOR_BIT_RATE)]
        if len(later) < 2 * shapes.FEWEST_FOR_BIT_RATE:
            return False
        short, long = shapes.usual_phases(later)
        return shapes.is_near(low, long, shapes.SAME_DELAY, slack) and shapes.is_near(
            high, short, shapes.SAME_DELAY, slack
        )

    def _pwm(self) -> "list[Candidate]":
        segment, candidates = self._segment, []
        phases = segment.phases[: 2 * segment.whole_count]
        steady = steady_spans(phases, self._clock.slack)
        for first, end in steady:
            # The span's first and last cycle may be the EOS or the first bit of a frame beside it.
            latest_first = max(first, min(first + 1, end - shapes.SURE_CYCLES))
            candidates += [
                Candidate(PwmCycles, begin, stop, PWM_RUN)
                for begin in range(first - overhang(phases, first, -1), latest_first + 1)
                for stop in range(end - 1, end + overhang(phases, end, 1) + 1)
            ]
        for first, end in loose_spans(
            phases,
            self._clock.one_sample,
            segment.beginning is PWM_BEFORE,
            segment.ending is CUT_OFF,
        ):
            in_steady = sum(max(min(end, stop) - max(first, begin), 0) for begin, stop in steady)
            cost = PWM_RUN + LOOSE_CYCLE * max(end - first - in_steady, 1)
            candidates += [
                Candidate(PwmCycles, begin, stop, cost)
                for begin in range(max(first - 2, 0), first + 3)
                for stop in (end - 1, end)
                if begin >= first or not any(segment.pauses[begin + 1 : first + 1])
            ]
        return candidates

    def _cuts(self) -> "list[Candidate]":
        """Of two equal candidates the first wins, and only a burst at the end is surely cut."""
        is_first = self._segment.beginning is CAPTURE_START
        return self._cuts_at_end() + (self._cuts_at_start() if is_first else [])

    def _cuts_at_end(self) -> "list[Candidate]":
        """Where the splitter cut the segment off, the last pulses are cheap too, as junk."""
        segment, line, candidates = self._segment, self._line, []
        for size in range(1, min(line.most_pulses - 1, segment.count) + 1):
            first, cost = segment.count - size, CUT_BURST + CUT_PULSE * size
            if segment.ending is CUT_OFF:
                candidates.append(Candidate(Junk, first, segment.count, cost))
            elif segment.ending is AT_CAPTURE_END and could_be_cut_by_end(
                line, segment.phases[2 * first :]
            ):
                candidates.append(Candidate(CutBurst, first, segment.count, cost))
        return candidates

    def _cuts_at_start(self) -> "list[Candidate]":
        """These stay junk for now. `classify` decides, once a frame has shown the bit rate."""
        segment, line = self._segment, self._line
        # A lone low as long as an entry is an entry pulse, even right after the capture's start.
        fewest = 2 if segment.phases[0] >= line.bounds.least_entry else 1
        return [
            Candidate(Junk, 0, size, CUT_BURST + CUT_PULSE * size)
            for size in range(fewest, min(line.most_pulses - 1, segment.whole_count) + 1)
            if could_be_cut_by_start(line, segment.before[-2:] + segment.phases[: 2 * size - 1])
        ]
