"""Cut the stream of pulses into segments, and turn each segment into pieces.

The splitter looks at one pulse after the other until it finds a place that no piece can cross: a
high of 2.5 ms, a long low, the start of a clean frame, or the pause after an entry low or a frame.
The pulses up to there are a segment, and `best_fit` chooses its pieces. A long high after an
address byte is no such place, since the data byte may still come.

On a busy line no such place may come. The segment is then cut off after 256 pulses. The pieces near
the cut may be wrong, so those pulses are not used up: they also begin the next segment.
"""

from ..clock import NEVER
from ..datasheet.chips import ADDRESSES
from ..datasheet.layouts import BYTE, TWO_BYTES
from ..edges import Edges
from ..pieces import (
    CutBurst,
    EntryPulse,
    Frame,
    Junk,
    LongLow,
    LongLowEnd,
    Noise,
    Piece,
    PwmCycles,
    Spike,
)
from ..shapes import LONGEST_BYTE_GAP, QUIET, SURE_CYCLES, are_alike
from .best_fit import LEGAL, Candidate, best_fit, has_clear_ends
from .classify import Classifier
from .dropped_spikes import DroppedSpikes
from .fast_path import PWM_SLICE, FastPath, could_begin_24_bits
from .identify import Line
from .noise import is_random, is_serial_text, may_hold_a_frame, too_fast_at
from .pauses import NEIGHBOURS, PAUSE
from .pulses import Pulses, UndecidedError
from .pwm_spans import FEWEST_LOOSE_CYCLES
from .segment import (
    AT_CAPTURE_END,
    AT_CLEAN_FRAME,
    AT_LONG_LOW,
    AT_QUIET,
    CAPTURE_START,
    CUT_OFF,
    PAUSE_BEFORE,
    PULSES_BEFORE,
    PWM_BEFORE,
    Segment,
)
from .wake_up import may_wake

# In pulses. A piece is sure once two frames, or loose PWM, fit between its start and the cut.
LOOK_AHEAD = FEWEST_LOOSE_CYCLES + 1
LONGEST_SEGMENT = 256
# After this many like cycles, the first `PWM_SLICE` of them are PWM whatever follows.
SLICE_AND_REST = PWM_SLICE + SURE_CYCLES
# In microseconds: the longer phase of a bit, until a frame has shown the real one.
ASSUMED_LONG_PHASE = 20

# The splitter's state says what lies before the next pulse, as a segment's `beginning` does. In two
# more states, the next pulse is a long low:
LAST_EOS = "the last EOS of a frame, which has become a long low"
IN_LONG_LOW = "a long low that has been reported, and has not ended"


class Splitter:
    """Follows the line from tick `start`, where it has `level`."""

    def __init__(self, line: Line, classifier: Classifier, start: int, level: int) -> None:
        self._clock = line.clock
        self._line = line
        self._classifier = classifier
        self._pulses = Pulses(start, level)
        self._fast_path = FastPath(line, self._pulses)
        self._spikes = DroppedSpikes(line)
        self._quiet = int(line.clock.ticks(QUIET))
        self._state = CAPTURE_START
        # These three are numbers of pulses: the first that is in no piece yet, the first that the
        # scan has not passed, and the first after the last long gap between two bytes.
        self._next = self._scanned = self._after_byte_gap = 0
        # In the state LAST_EOS, that frame.
        self._unclosed = None  # type: Frame | None
        # The last piece, if it is a clean frame that the next ones may repeat.
        self._clean = None  # type: Frame | None
        # How many like cycles in a row the scan has just passed.
        self._like_cycles = 0
        self.settled = start
        self.deadline = NEVER

    @property
    def idle_timeouts(self) -> "tuple[int, int]":
        """(low, high) in ticks. After a level has lasted this long, a frame has surely ended."""
        frame = self._line.last_frame
        longest = frame.longs[-1] if frame else self._clock.ticks(ASSUMED_LONG_PHASE)
        # The next frame may be a tenth slower than the last.
        return int(self._line.longest_low) + 1, int(self._line.pauses.limit(1.1 * longest)) + 1

    @property
    def oldest_spike(self) -> float:
        return self._spikes.oldest

    def feed(self, edges: Edges, spikes: "list[Spike]", now: int, ended: bool) -> "list[Piece]":
        """Return the pieces that are decided, in time order, and after them the spikes."""
        pulses = self._pulses
        pulses.extend(edges, now, ended)
        self._spikes.add(spikes)
        self.deadline = NEVER
        try:
            while 2 * self._next < len(pulses.edges):
                self._split_next()
        except UndecidedError as undecided:
            self.deadline = undecided.deadline
        is_waiting = 2 * self._next < len(pulses.edges) and not (
            self._state is IN_LONG_LOW or ended
        )
        self.settled = pulses.edges[2 * self._next] if is_waiting else now
        glitches = self._spikes.flush(NEVER if ended else self.settled)
        if not is_waiting:
            self.deadline = min(self.deadline, self._spikes.deadline)
        self._drop_old_pulses()
        return self._classifier.flush(self.settled, ended) + glitches

    def _drop_old_pulses(self) -> None:
        """A few are kept, since the test for a pause looks back."""
        count = self._next - NEIGHBOURS
        if count > 0:
            self._pulses.drop(count)
            self._next -= count
            self._scanned -= count
            self._after_byte_gap -= count

    def _move_to(self, pulse: int, state: str) -> None:
        self._next = self._scanned = self._after_byte_gap = pulse
        self._state, self._clean = state, None

    def _split_next(self) -> None:
        """Make one or more pieces, or raise `UndecidedError`."""
        first, state = self._next, self._state
        if self._scanned == first:
            if self._clean and self._add_repeats(self._clean):
                return
            if state is LAST_EOS or state is IN_LONG_LOW or self._is_long_low(first):
                self._add_long_low()
                return
            if first == 0:
                self._add_first_low()
                return
            if state is PAUSE_BEFORE or state is CAPTURE_START:
                frame = self._fast_path.clean_frame_at(first, state is CAPTURE_START)
                if frame:
                    self._add_clean_frame(frame)
                    return
        cycles = self._fast_path.steady_cycles_at(first) if state is PWM_BEFORE else 0
        if cycles:
            self._add_pwm(cycles)
        else:
            self._scan()

    def _is_long_low(self, pulse: int) -> bool:
        try:
            return self._pulses.is_over(2 * pulse, self._line.longest_low)
        except UndecidedError:
            if self._pulses.ended:
                return False
            raise

    def _add_first_low(self) -> None:
        """Pulse 0 is the low in which the capture begins. It is empty if the line begins high."""
        edges = self._pulses.edges[:2]
        self._classifier.begin(edges[0], edges[-1])
        if edges[1:] != edges[:1]:
            self._classifier.add(CutBurst(edges))
        self._move_to(1, CAPTURE_START)

    def _add_long_low(self) -> None:
        edges, fall = self._pulses.edges, 2 * self._next
        if self._state is not IN_LONG_LOW:
            self._classifier.add(
                LongLow(edges[fall], self._unclosed if self._state is LAST_EOS else None)
            )
            self._state = IN_LONG_LOW
        if fall + 1 == len(edges):
            raise UndecidedError()
        self._classifier.add(LongLowEnd(edges[fall + 1]))
        self._move_to(self._next + 1, PAUSE_BEFORE)

    def _add_frame(self, frame: Frame, first: int, has_clear_ends: bool, next_state: str) -> None:
        eos = first + frame.word.layout.length
        ends_in_long_low = not frame.closing and self._is_long_low(eos)
        self._classifier.add_frame(frame, has_clear_ends)
        if ends_in_long_low:
            self._unclosed = frame
            self._move_to(eos, LAST_EOS)
        else:
            self._move_to(eos + 1 + len(frame.closing) // 2, next_state)

    def _add_clean_frame(self, frame: Frame) -> None:
        self._add_frame(frame, self._next, True, PAUSE_BEFORE)
        if frame.closing and self._line.last_frame is frame and len(self._line.layouts) == 1:
            self._clean = frame

    def _add_repeats(self, clean: Frame) -> bool:
        frames = self._fast_path.repeats_after(clean, self._next)
        if frames:
            self._classifier.add_repeats(frames)
            self._move_to(self._next + len(frames) * clean.word.layout.pulses, PAUSE_BEFORE)
            self._clean = clean
        return bool(frames)

    def _add_pwm(self, count: int) -> None:
        first = self._next
        self._classifier.add(PwmCycles(self._pulses.edges[2 * first : 2 * (first + count)]))
        self._move_to(first + count, PWM_BEFORE)

    def _add_too_fast(self, first: int) -> None:
        edges, fall = self._pulses.edges, 2 * first
        if first > self._next:
            self._split_off_segment(fall, edges[fall], AT_QUIET)
            return
        end = first + too_fast_at(first, self._pulses, self._line)
        self._classifier.add(Noise(edges[fall : 2 * end]))
        self._move_to(end, PULSES_BEFORE)

    def _scan(self) -> None:
        """Go on pulse by pulse, until a segment ends or the edges run out."""
        try:
            while True:
                # A segment's first pulse may be an entry low, so it is never passed over.
                if self._like_cycles == 1 and self._scanned > self._next:
                    last = self._next + LONGEST_SEGMENT - 1
                    self._scanned += self._fast_path.plain_pulses_at(self._scanned, last)
                if self._ends_segment(self._scanned):
                    return
                self._scanned += 1
        except UndecidedError:
            if not self._pulses.ended:
                raise
            self._split_off_segment(len(self._pulses.edges), self._pulses.now, AT_CAPTURE_END)

    def _ends_segment(self, pulse: int) -> bool:
        """If the segment ends at this pulse, make its pieces and return True."""
        pulses, fall, longest_low = self._pulses, 2 * pulse, self._line.longest_low
        if pulses.is_over(fall, longest_low):
            end = pulses.edges[fall] + int(longest_low) + 1
            self._split_off_segment(fall + 1, end, AT_LONG_LOW)
        elif (
            self._ends_entry(pulse)
            or self._ends_frame(pulse)
            or (pulses.is_over(fall + 1, self._quiet) and not self._passes_byte_gap(pulse))
        ):
            self._split_off_segment(fall + 2, pulses.edges[fall + 1] + self._quiet + 1, AT_QUIET)
        elif (
            pulse > self._next
            and self._follows_pause(pulse)
            and self._fast_path.clean_frame_at(pulse)
        ):
            self._split_off_segment(fall, pulses.edges[fall], AT_CLEAN_FRAME)
        elif too_fast_at(pulse, pulses, self._line):
            self._add_too_fast(pulse)
        else:
            return self._cuts_segment(pulse)
        return True

    def _cuts_segment(self, pulse: int) -> bool:
        """The same for a segment that has no natural end yet, but is too long or ends in PWM."""
        pulses, count, end = self._pulses, pulse + 1 - self._next, 2 * pulse + 2
        is_alike = count > 1 and are_alike(pulses.phases, 2 * pulse, self._clock.slack)
        self._like_cycles = self._like_cycles + 1 if is_alike else 1
        if self._like_cycles == SLICE_AND_REST == count:
            self._add_pwm(PWM_SLICE)
        elif self._like_cycles == SLICE_AND_REST:
            self._split_off_segment(end, pulses.edges[end], CUT_OFF, SURE_CYCLES)
        elif count == LONGEST_SEGMENT:
            self._split_off_segment(end, pulses.edges[end], CUT_OFF, LOOK_AHEAD)
        else:
            return False
        return True

    def _ends_entry(self, pulse: int) -> bool:
        """Whether this is an entry low, and its high is a pause beside the pulse after it."""
        line, pulses, fall = self._line, self._pulses, 2 * pulse
        delay, low = pulses.edges[fall] - line.wake_up.tick, pulses.phases[fall : fall + 1]
        if pulse > self._next or not (low and line.bounds.is_entry(delay, low[0])):
            return False
        return pulses.is_over(fall + 1, line.pauses.limit(line.bounds.most_long)) or (
            not pulses.any_over(fall + 2, fall + 4, pulses.phases[fall + 1] / PAUSE)
        )

    def _ends_frame(self, pulse: int) -> bool:
        """Whether this pulse completes a frame of a known address, with a pause on each side."""
        pulses = self._pulses
        for layout in self._line.layouts:
            first, at = pulse - layout.length, pulse - layout.length + layout.address_at
            if first >= self._next and pulses.bits.startswith(ADDRESSES[layout], at):
                limit = self._line.pauses.limit(max(pulses.phases[2 * first : 2 * pulse]))
                is_look_alike = could_begin_24_bits(
                    layout.read(pulses.bits[first:pulse]), self._line
                )
                if (first == self._next or self._follows_pause(first)) and not is_look_alike:
                    return pulses.is_over(2 * pulse + 1, limit)
        return False

    def _follows_pause(self, pulse: int) -> bool:
        low_before, high_before, low, high = self._pulses.phases[2 * pulse - 2 : 2 * pulse + 2]
        return self._line.pauses.is_pause(max(low, high), high_before, low_before)

    def _passes_byte_gap(self, eos: int) -> bool:
        """If the long high after this pulse may lie between two bytes, note that and go on."""
        pulses, first = self._pulses, eos + 1 - BYTE
        if first < self._next or TWO_BYTES not in self._line.layouts:
            return False
        # A byte that follows such a gap is the data byte, so no other gap can follow it.
        is_data_byte = first == self._after_byte_gap and first > self._next
        is_lone_byte = not is_data_byte and (first == self._next or self._follows_pause(first))
        if not (is_lone_byte or pulses.bits.startswith(ADDRESSES[TWO_BYTES], first)):
            return False
        if pulses.is_over(2 * eos + 1, self._clock.ticks(LONGEST_BYTE_GAP)):
            return False
        self._after_byte_gap = eos + 1
        return True

    def _split_off_segment(self, edge_count: int, end: int, ending: str, unsure: int = 0) -> None:
        """The segment ends before edge `edge_count`. Its last `unsure` pulses are not used up."""
        pulses, fall = self._pulses, 2 * self._next
        phases, bits = (
            pulses.phases[fall : edge_count // 2 * 2 - 2],
            pulses.bits[self._next : edge_count // 2 - 1],
        )
        is_noise = is_random(phases, self._line)
        is_only_noise = is_noise and not self._may_hold_other_pieces(phases, bits)
        if is_only_noise or is_serial_text(phases, self._line):
            end = edge_count // 2 - unsure
            self._classifier.add(Noise(pulses.edges[fall : 2 * end]))
            self._move_to(end, PULSES_BEFORE if ending is CUT_OFF else PAUSE_BEFORE)
            return
        before, edges = (
            pulses.phases[max(fall - 2 * NEIGHBOURS, 0) : fall],
            pulses.edges[fall:edge_count],
        )
        after = (
            pulses.phases[edge_count : edge_count + 2 * NEIGHBOURS]
            if ending is AT_CLEAN_FRAME
            else []
        )
        segment = Segment(self._clock, edges, end, before, after, self._state, ending)
        row = best_fit(segment, self._line)
        restored = self._spikes.restore(segment, row)
        if restored:
            # The pulses have changed, so the scan begins again.
            pulses.replace(fall, edge_count, restored)
            self._move_to(self._next, self._state)
        else:
            self._add_pieces(segment, row, segment.count - unsure, Noise if is_noise else Junk)

    def _may_hold_other_pieces(self, phases: "list[int]", bits: bytes) -> bool:
        """Noise may hold a frame, or begin with an entry, a cut burst or the end of PWM."""
        line = self._line
        return (
            may_wake(self._pulses.phases[2 * self._next - 2], False, line.bounds)
            or self._state in (CAPTURE_START, PWM_BEFORE)
            or any(may_hold_a_frame(phases, bits, layout, line) for layout in line.layouts)
        )

    def _add_pieces(
        self, segment: Segment, row: "list[Candidate]", sure_count: int, junk: "type[Junk]"
    ) -> None:
        """Make a piece of each candidate that begins in the first `sure_count` pulses."""
        base, knew = self._next, self._line.knowledge
        for place, candidate in enumerate(row):
            first, end = candidate.first, candidate.end
            if first >= sure_count or candidate.kind is LongLow:
                return
            if candidate.frame:
                state = PAUSE_BEFORE if segment.pauses[end] else PULSES_BEFORE
                self._add_frame(
                    candidate.frame, base + first, has_clear_ends(segment, row, place), state
                )
            else:
                end = sure_count if end == segment.count else end
                kind = junk if candidate.kind is Junk else candidate.kind
                self._classifier.add(segment.burst(kind, first, end))
                state = PWM_BEFORE if candidate.kind is PwmCycles else PULSES_BEFORE
                is_entry = candidate.kind is EntryPulse and candidate.cost == LEGAL
                self._move_to(
                    base + end, PAUSE_BEFORE if segment.pauses[end] or is_entry else state
                )
            # An entry or a first frame changes what is likely, so the rest is fitted again.
            if self._line.knowledge != knew:
                return
