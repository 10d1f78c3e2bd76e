"""Split a stream of edges into pieces, so that every low belongs to exactly one.

From a settled place the stream is scanned for the next place that no piece can span: a quiet line,
a shutdown, or a clean frame. The segment between the two goes to `tiling`, which weighs its
readings. Where no such place comes, a segment is cut off, and its last pulses are read again as
the start of the next. What needs no weighing is taken at once: see `shortcuts`.
"""

from ..clock import NEVER, Clock
from ..datasheet.layouts import BYTE, TWO_BYTES
from ..pieces import CUT, PWM, Burst, Frame, LongLow, LongLowEnd, Piece, Spike
from .best_fit import OPEN_LOW, Candidate, best_fit, has_pauses
from .dropped_spikes import DroppedSpikes
from .fast_path import PWM_SLICE, FastPath
from .identify import Line
from .pulses import Edges, Pulses, UndecidedError
from .segment import ADDRESSES, AT_END, GOES_ON, IN_LONG_LOW, IN_PAUSE, Segment
from .shapes import LONGEST_BYTE_GAP, PAUSE, PWM_CYCLES, QUIET, are_alike

# In pulses. A piece is sure once two of the longest frames fit after its start.
LOOK_AHEAD = 52
LONGEST_SEGMENT = 256
SURE_PWM = PWM_SLICE + PWM_CYCLES
# The longer phase that is assumed until a frame has been seen, in microseconds.
ASSUMED_LONG_PHASE = 20


class Splitter:
    """Follows the line from tick `start`, where it has `level`."""

    def __init__(self, clock: Clock, line: Line, start: int, level: int) -> None:
        self._clock = clock
        self._line = line
        self._pulses = Pulses(start, level)
        self._fast_path = FastPath(clock, line, self._pulses)
        self._spikes = DroppedSpikes(clock, line)
        self._quiet = int(clock.ticks(QUIET))
        # The first pulse that is in no piece yet, and what came before it.
        self._next = 0
        self._is_first = True
        self._has_no_pause = self._is_resting = self._closes_frame = self._follows_pwm = False
        # How far the scan has come, how many like cycles end there, and where it last waited.
        self._scanned = self._alike = self._last_wait = 0
        self.settled = start
        self.deadline = NEVER

    @property
    def idle_timeouts(self) -> "tuple[int, int]":
        """The low and the high after which a frame like the last one has surely ended."""
        frame = self._line.last_frame
        longest = frame.longs[-1] if frame else self._clock.ticks(ASSUMED_LONG_PHASE)
        return int(self._line.longest_low) + 1, min(int(PAUSE * longest * 1.1), self._quiet) + 1

    @property
    def oldest_spike(self) -> float:
        return self._spikes.oldest

    def feed(self, edges: Edges, spikes: "list[Spike]", now: int, ended: bool) -> "list[Piece]":
        """Return the pieces that are decided, in time order, and after them the spikes."""
        pulses, line = self._pulses, self._line
        pulses.extend(edges, now, ended)
        self._spikes.add(spikes)
        self.deadline = NEVER
        try:
            while 2 * self._next < len(pulses.edges):
                self._split_next()
        except UndecidedError as undecided:
            self.deadline = undecided.deadline
        is_waiting = 2 * self._next < len(pulses.edges) and not (self._is_resting or ended)
        self.settled = pulses.edges[2 * self._next] if is_waiting else now
        glitches = self._spikes.flush(NEVER if ended else self.settled)
        if not is_waiting:
            self.deadline = min(self.deadline, self._spikes.deadline)
        self._drop_old_pulses()
        return line.flush(self.settled, ended) + glitches

    def _drop_old_pulses(self) -> None:
        stale = self._next - 1
        if stale > 0:
            self._pulses.drop(stale)
            self._next -= stale
            self._scanned -= stale
            self._last_wait -= stale

    def _move_to(self, pulse: int, has_no_pause: bool = False, follows_pwm: bool = False) -> None:
        self._next = self._scanned = self._last_wait = pulse
        self._is_first = self._closes_frame = False
        self._has_no_pause, self._follows_pwm = has_no_pause, follows_pwm

    def _split_next(self) -> None:
        first = self._next
        if self._scanned == first:
            if self._add_long_low():
                return
            if first == 0:
                self._add_first_low()
                return
            frame = (
                None
                if self._has_no_pause
                else self._fast_path.clean_frame_at(first, self._is_first)
            )
            if frame:
                self._add_frame(frame, first, True)
                self._add_repeats(frame)
                return
        cycles = self._fast_path.steady_cycles_at(first) if self._follows_pwm else 0
        if cycles:
            self._add_pwm(cycles)
        else:
            self._scan()

    def _add_first_low(self) -> None:
        edges = self._pulses.edges[:2]
        self._line.begin(edges[0], edges[-1])
        if edges[1:] != edges[:1]:
            self._line.add(Burst(CUT, edges))
        self._move_to(1)
        self._is_first = True

    def _add_long_low(self) -> bool:
        pulses, fall = self._pulses, 2 * self._next
        if not self._is_resting:
            if not (self._closes_frame or self._is_long_low(fall)):
                return False
            self._is_resting = True
            self._line.add(LongLow(pulses.edges[fall], self._closes_frame))
        if fall + 1 == len(pulses.edges):
            raise UndecidedError()
        self._is_resting = False
        self._line.add(LongLowEnd(pulses.edges[fall + 1]))
        self._move_to(self._next + 1)
        return True

    def _is_long_low(self, low: int) -> bool:
        try:
            return self._pulses.is_over(low, self._line.longest_low)
        except UndecidedError:
            if self._pulses.ended:
                return False
            raise

    def _add_frame(self, frame: Frame, first: int, has_pauses: bool) -> None:
        """A last low that runs into a shutdown is left to be taken as a rest."""
        eos = first + frame.word.layout.length
        is_long_low = not frame.closing and self._is_long_low(2 * eos)
        self._line.add_frame(frame, has_pauses)
        self._move_to(eos if is_long_low else eos + 1 + len(frame.closing) // 2)
        self._closes_frame = is_long_low

    def _add_repeats(self, clean: Frame) -> None:
        line = self._line
        has_more = self._next < len(self._pulses.bits)
        if has_more and clean.closing and line.last_frame is clean and len(line.layouts) == 1:
            frames = self._fast_path.repeats_after(clean, self._next)
            if frames:
                line.add_repeats(frames)
                self._move_to(self._next + len(frames) * clean.word.layout.pulses)

    def _add_pwm(self, count: int) -> None:
        first = self._next
        self._line.add(Burst(PWM, self._pulses.edges[2 * first : 2 * (first + count)]))
        self._move_to(first + count, has_no_pause=True, follows_pwm=True)

    def _scan(self) -> None:
        """Go on pulse by pulse, until something has been taken or the input runs out."""
        try:
            while not self._ends_segment(self._scanned):
                self._scanned += 1
        except UndecidedError:
            if not self._pulses.ended:
                raise
            self._split_off_segment(len(self._pulses.edges), self._pulses.now, AT_END)

    def _ends_segment(self, pulse: int) -> bool:
        pulses, first, fall, rest = self._pulses, self._next, 2 * pulse, self._line.longest_low
        if pulses.is_over(fall, rest):
            self._split_off_segment(fall + 1, pulses.edges[fall] + int(rest) + 1, IN_LONG_LOW)
        elif pulses.is_over(fall + 1, self._quiet) and not self._awaits_data_byte(pulse):
            self._split_off_segment(fall + 2, pulses.edges[fall + 1] + self._quiet + 1, IN_PAUSE)
        elif pulse > first and self._follows_pause(pulse) and self._fast_path.clean_frame_at(pulse):
            self._split_off_segment(fall, pulses.edges[fall], IN_PAUSE)
        else:
            return self._cuts_segment(pulse)
        return True

    def _cuts_segment(self, pulse: int) -> bool:
        pulses, count, end = self._pulses, pulse + 1 - self._next, 2 * pulse + 2
        is_alike = count > 1 and are_alike(pulses.phases, 2 * pulse, self._clock.slack)
        self._alike = self._alike + 1 if is_alike else 1
        if self._alike == SURE_PWM == count:
            self._add_pwm(PWM_SLICE)
        elif self._alike == SURE_PWM:
            self._split_off_segment(end, pulses.edges[end], GOES_ON, PWM_CYCLES)
        elif count == LONGEST_SEGMENT:
            self._split_off_segment(end, pulses.edges[end], GOES_ON, LOOK_AHEAD)
        else:
            return False
        return True

    def _follows_pause(self, pulse: int) -> bool:
        """A quick test that rules out the inside of a burst."""
        low_before, high_before, low, high = self._pulses.phases[2 * pulse - 2 : 2 * pulse + 2]
        return max(low_before, high_before) > min(PAUSE * max(low, high), self._quiet)

    def _awaits_data_byte(self, eos: int) -> bool:
        """Whether a quiet line follows what may be an address byte, and the data may yet come."""
        pulses, first = self._pulses, eos + 1 - BYTE
        if first < self._next or TWO_BYTES not in self._line.layouts:
            return False
        is_data_byte = first == self._last_wait > self._next
        is_lone_byte = not is_data_byte and (first == self._next or self._follows_pause(first))
        if not (is_lone_byte or pulses.bits.startswith(ADDRESSES[TWO_BYTES], first)):
            return False
        if pulses.is_over(2 * eos + 1, self._clock.ticks(LONGEST_BYTE_GAP)):
            return False
        self._last_wait = eos + 1
        return True

    def _split_off_segment(self, last_edge: int, end: int, ending: str, unsure: int = 0) -> None:
        """`unsure` is how many of its last pulses are too near its end to be taken yet."""
        pulses, fall = self._pulses, 2 * self._next
        before, edges = pulses.phases[fall - 2 : fall], pulses.edges[fall:last_edge]
        segment = Segment(
            self._clock, edges, end, ending, before, self._is_first, self._has_no_pause
        )
        row = best_fit(segment, self._line)
        restored = self._spikes.restore(segment, row)
        if restored:
            pulses.replace(fall, last_edge, restored)
            self._scanned = self._last_wait = self._next
        else:
            self._commit(segment, row, segment.count - unsure)

    def _commit(self, segment: Segment, row: "list[Candidate]", sure: int) -> None:
        line, base = self._line, self._next
        had_frame = line.last_frame is not None
        for place, candidate in enumerate(row):
            first, end = candidate.first, candidate.end
            if first >= sure:
                return
            if candidate.frame:
                self._add_frame(candidate.frame, base + first, has_pauses(segment, row, place))
                self._has_no_pause = not segment.pauses[end]
                # The first frame shows the line's pace, so the rest is read again with it.
                if line.last_frame and not had_frame:
                    return
            elif candidate.kind != OPEN_LOW or segment.ending != IN_LONG_LOW:
                end = sure if end == segment.count else end
                line.add(
                    segment.burst(CUT if candidate.kind == OPEN_LOW else candidate.kind, first, end)
                )
                self._move_to(base + end, not segment.pauses[end], candidate.kind == PWM)
