"""Group PWM cycles into runs of one frequency and duty. A cycle is a low and the high after it.

A cycle that does not fit the current run may be the start of the next run. If the current run then
goes on, that cycle was jitter. If there are eight like it, the next run begins. Cycles that keep
the period, but never stay at one duty, are a fade.

The mean frequency of a run can hide cycles that are outside the chip's range. So eight or more
cycles in a row that are all too slow, or all too fast, are also reported by themselves.
"""

from ..clock import NEVER, Clock
from ..edges import phases_of
from ..events import NO_OUTLIERS, Event, Onset, Outliers, PwmRun
from ..shapes import FEWEST_CYCLES, SAME_DELAY, SAME_RATE, SURE_CYCLES, TIMEOUT, is_near

# A phase fits a run if it is within 7 % of the run's, plus 0.3 % of the period. With less, a slow
# fade would show as too many runs.
JITTER, PERIOD_JITTER = 0.07, 0.003
# A run is over when this many periods pass without a cycle.
MISSED_CYCLES = 4
# A cycle stands out if its narrower phase is this many times that of its run, or the run's is. It
# is reported if no more than one cycle in `RARE` does, since more are plain jitter.
STANDS_OUT, RARE = 1.5, 10


class OutOfRangeCycles(PwmRun):
    """Cycles that are too slow or too fast. They go to the checks, and are no event."""

    __slots__ = ()


def run_begun_by(event: Event) -> "PwmRun | None":
    """The run of which this event is the first news: its onset, or the whole of a short one."""
    run = event.of if isinstance(event, Onset) else event
    return run if type(run) is PwmRun and (run is not event or not run.is_announced) else None


class Cycles:
    """A row of cycles: their `count`, their total `time`, and the total time of their highs."""

    def __init__(self, start: int, low: int, high: int, is_fade: bool = False) -> None:
        self.start = self.end = start
        self.is_fade = is_fade
        self.first = self.last = self.least = low, high
        self.count = self.time = self.high = 0
        self.is_announced = False
        self.outliers = NO_OUTLIERS
        # The least and the most that a low and a high may last to fit.
        self.ranges = (0.0, 0.0, 0.0, 0.0)

    def add(
        self,
        end: int,
        count: int,
        time: int,
        high: int,
        last: "tuple[int, int]",
        least: "tuple[int, int]",
    ) -> None:
        """`last` is the low and the high of the last cycle, and `least` the shortest of each."""
        self.end, self.last = end, last
        self.least = min(self.least[0], least[0]), min(self.least[1], least[1])
        self.count += count
        self.time += time
        self.high += high

    def center_ranges(self, slack: int, one_sample: float) -> None:
        low, high = (self.time - self.high) / self.count, self.high / self.count
        extra = PERIOD_JITTER * (low + high) + slack
        lows, highs = (
            # If sampling misses the pulses of one level, the phases of the other level join.
            (0.0, NEVER)
            if other < one_sample
            else (own * (1 - JITTER) - extra, own * (1 + JITTER) + extra)
            for own, other in ((low, high), (high, low))
        )
        self.ranges = lows + highs

    def count_outlier(self, known: Outliers, low: int, high: int, slack: int) -> Outliers:
        """Return `known` with this cycle added, if it stands out."""
        is_high = 2 * self.high < self.time
        phase = high if is_high else low
        usual = (self.high if is_high else self.time - self.high) / self.count
        if is_near(phase, usual, STANDS_OUT, 2 * slack):
            return known
        is_worst = not known.cycles or abs(phase - usual) > abs(known.phase - usual)
        return Outliers(known.cycles + 1, is_high, phase if is_worst else known.phase)

    def fits(self, low: int, high: int) -> bool:
        least_low, most_low, least_high, most_high = self.ranges
        return least_low <= low <= most_low and least_high <= high <= most_high


class PwmTracker:
    """Returns an `Onset` once a run has 17 cycles, and the `PwmRun` when it ends.

    If `sure_count` or more cycles come and make no run, they are all reported as one fade.
    """

    def __init__(self, clock: Clock, pin: str, sure_count: float = NEVER) -> None:
        self._pin = pin
        self._sure_count = sure_count
        self._slack = clock.slack
        self._one_sample = clock.one_sample
        self._timeout = int(clock.ticks(TIMEOUT))
        # The fall, and perhaps the rise, of the cycle that has not ended.
        self._open = []  # type: list[int]
        # The current run, the like cycles that may become the next, the cycles since the current
        # run that settled on no duty, and all cycles since the tracker last stopped.
        self._run = self._next_run = self._fade = self._all = None  # type: Cycles | None
        # The latest cycles, if they are out of range, and `_side_of` their period.
        self._outside = None  # type: Cycles | None
        self._side = 0
        # They count for the current run only once it has gone on after them.
        self._outliers = NO_OUTLIERS
        # The shortest and the longest period that may be legal.
        self.periods = (0.0, NEVER)
        self._has_reported = False
        # The last two runs that were reported. One step ends no more than that.
        self._ended = []  # type: list[Cycles]
        self._found = []  # type: list[Event]
        # A run that starts up to this tick needs only eight cycles, and a later one needs 17.
        self.short_runs_until = NEVER
        self.deadline = NEVER

    @property
    def open_since(self) -> float:
        """The earliest tick at which a run that is still to be reported can start."""
        oldest = self._run or self._fade or self._next_run
        if self._sure_count != NEVER and not self._has_reported:
            oldest = self._all
        starts = [cycles.start for cycles in (oldest, self._outside) if cycles]
        return min(starts + self._open[:1], default=NEVER)

    @property
    def last_fall(self) -> "int | None":
        return self._open[0] if self._open else None

    @property
    def is_running(self) -> bool:
        return self.deadline != NEVER

    @property
    def is_sure(self) -> bool:
        """Whether the cycles so far will be reported as PWM, whatever comes next."""
        return self._all is not None and self._all.count >= self._sure_count

    @property
    def current(self) -> "PwmRun | None":
        """The run that has been announced, so far."""
        cycles = self._run or self._fade
        return self._as_event(cycles) if cycles and cycles.is_announced else None

    def is_too_long(self, low: int) -> bool:
        """Whether there is a steady run, and this low is too long for one of its cycles."""
        return self._run is not None and low > self._run.ranges[1]

    def covers(self, fall: int, rise: int) -> "bool | None":
        """Whether a low is a cycle of the current run, or of one that has just ended.

        None means that a run which is still to be reported may cover it.
        """
        current = self._run or self._fade
        for run in self._ended + ([current] if current and current.is_announced else []):
            fits_period = rise - fall <= SAME_RATE * run.time / run.count
            if run.start <= fall <= run.end and (fits_period or fall < run.end):
                return fits_period
        return None if fall >= self.open_since else False

    def feed(self, edges: "list[int]") -> "list[Event]":
        """Add falls and rises in turn. Call `stop` first if the deadline has passed."""
        edges = self._open + edges
        closed = (len(edges) - 1) // 2 * 2
        self._open, phases = edges[closed:], phases_of(edges[: closed + 1])
        if phases:
            self._add_cycles(edges, phases)
        wait, every = self._timeout, self._all
        if every and every.count >= FEWEST_CYCLES and min(every.least) >= self._one_sample:
            wait = MISSED_CYCLES * max(every.time // every.count, sum(every.last))
        self.deadline = self._open[0] + wait + 1
        return self._flush()

    def stop(self) -> "list[Event]":
        """The pulses have ceased, or something else has begun."""
        self._drop_next_run()
        self._report(self._run, self._fade)
        if self._all and self.is_sure and not self._has_reported:
            self._found.append(self._as_event(self._all))
            self._ended = [self._all]
            self._end_out_of_range(self._all)
        self._end_out_of_range()
        self._run = self._fade = self._all = None
        self._open, self._has_reported, self.deadline = [], False, NEVER
        return self._flush()

    def _flush(self) -> "list[Event]":
        found, self._found = self._found, []
        return found

    def _add_cycles(self, edges: "list[int]", phases: "list[int]") -> None:
        lows, highs, run = phases[::2], phases[1::2], self._run
        whole = (
            edges[len(phases)],
            len(lows),
            sum(phases),
            sum(highs),
            (lows[-1], highs[-1]),
            (min(lows), min(highs)),
        )
        self._all = self._all or Cycles(edges[0], lows[0], highs[0], is_fade=True)
        self._all.add(*whole)
        if run and self._all_fit(run, whole[-1], (max(lows), max(highs))):
            # Fast path: add all cycles at once.
            run.add(*whole)
            run.outliers = self._outliers
            if self._outside:
                self._outside.add(*whole)
            self._next_run = self._fade = None
            return
        for fall, low, high in zip(edges[::2], lows, highs):
            self._add_cycle(fall, low, high)

    def _all_fit(self, run: Cycles, least: "tuple[int, int]", most: "tuple[int, int]") -> bool:
        is_on_one_side = self._side_of(sum(least)) == self._side_of(sum(most)) == self._side
        return run.is_announced and is_on_one_side and run.fits(*least) and run.fits(*most)

    def _side_of(self, period: float) -> int:
        """-1 if too short, 1 if too long, else 0."""
        return (period > self.periods[1]) - (period < self.periods[0])

    def _track_out_of_range(self, fall: int, low: int, high: int) -> None:
        side = self._side_of(low + high)
        if side != self._side:
            self._end_out_of_range()
            self._side, self._outside = side, Cycles(fall, low, high) if side else None
        if self._outside:
            self._outside.add(fall + low + high, 1, low + high, high, (low, high), (low, high))

    def _end_out_of_range(self, reported: "Cycles | None" = None) -> None:
        """Report the cycles, unless their whole run is out of range and is `reported` anyway."""
        outside, run = self._outside, self._run or self._fade
        run = reported or (run if run and self._is_long_enough(run) else None)
        is_covered = run and self._side_of(run.time / run.count) == self._side
        if outside and outside.count >= FEWEST_CYCLES and not is_covered:
            self._found.append(self._as_event(outside, OutOfRangeCycles))
        self._side, self._outside = 0, None

    def _add_cycle(self, fall: int, low: int, high: int) -> None:
        self._track_out_of_range(fall, low, high)
        if self._run and self._run.fits(low, high):
            self._run.add(fall + low + high, 1, low + high, high, (low, high), (low, high))
            self._next_run = self._fade = None
            self._run.outliers = self._outliers
        else:
            if self._run:
                self._outliers = self._run.count_outlier(self._outliers, low, high, self._slack)
            self._add_to_next_run(fall, low, high)
        current = self._run or self._fade
        if current and not current.is_announced and current.count >= SURE_CYCLES:
            current.is_announced = True
            self._found.append(Onset(self._as_event(current)))

    def _add_to_next_run(self, fall: int, low: int, high: int) -> None:
        if self._next_run and not self._next_run.fits(low, high):
            self._drop_next_run()
        next_run = self._next_run = self._next_run or Cycles(fall, low, high)
        next_run.add(fall + low + high, 1, low + high, high, (low, high), (low, high))
        # The ranges follow the first eight cycles, and are then fixed, which allows the fast path.
        next_run.center_ranges(self._slack, self._one_sample)
        if next_run.count >= FEWEST_CYCLES:
            self._report(self._run, self._fade)
            self._run, self._next_run, self._fade = next_run, None, None
            self._outliers = NO_OUTLIERS

    def _drop_next_run(self) -> None:
        """Its cycles were too few for a run, so they join the fade."""
        next_run, self._next_run = self._next_run, None
        if not next_run:
            return
        if self._fade:
            period, usual = next_run.time / next_run.count, self._fade.time / self._fade.count
            # If the rises are on time, a change of duty moves the falls by as much.
            moved = abs(next_run.first[1] - self._fade.last[1])
            # If nothing else shows that these lows are PWM, they must keep their period better.
            is_sure = self._sure_count != NEVER
            most = (SAME_RATE - 1) * usual + moved if is_sure else (SAME_DELAY - 1) * usual
            if abs(period - usual) > most + self._slack:
                self._report(self._fade)
                self._fade = None
        fade = self._fade = self._fade or Cycles(next_run.start, *next_run.first, is_fade=True)
        fade.add(
            next_run.end,
            next_run.count,
            next_run.time,
            next_run.high,
            next_run.last,
            next_run.least,
        )
        run = self._run
        # The run is over if the fade has lasted for eight of its periods.
        if run and (fade.end - run.end) * run.count >= FEWEST_CYCLES * run.time:
            self._report(run)
            self._run = None

    def _report(self, *candidates: "Cycles | None") -> None:
        for cycles in candidates:
            if cycles and self._is_long_enough(cycles):
                self._found.append(self._as_event(cycles))
                self._has_reported, self._ended = True, self._ended[-1:] + [cycles]

    def _is_long_enough(self, cycles: Cycles) -> bool:
        may_be_short = not cycles.is_fade and cycles.start <= self.short_runs_until
        return cycles.count >= (FEWEST_CYCLES if may_be_short else SURE_CYCLES)

    def _as_event(self, cycles: Cycles, kind: "type[PwmRun]" = PwmRun) -> PwmRun:
        count, time = cycles.count, cycles.time
        # A period is measured from fall to fall, and a change of duty moves the falls.
        shift = max(abs(first - last) for first, last in zip(cycles.first, cycles.last))
        period_error = (self._slack + 2 * shift) / count
        is_coarse = min(cycles.least) < self._one_sample
        # Where pulses were missed, the shortest cycle shows the period best.
        period = (
            sum(cycles.least)
            if is_coarse and not cycles.is_fade and time > 1.1 * count * sum(cycles.least)
            else time / count
        )
        return kind(
            cycles.start,
            cycles.end,
            self._pin,
            count,
            period,
            NEVER if is_coarse else period_error,
            cycles.high / time,
            cycles.last[1] / sum(cycles.last) if cycles.is_fade else cycles.high / time,
            cycles.is_fade,
            cycles.is_announced,
            cycles.outliers if RARE * cycles.outliers.cycles <= count else NO_OUTLIERS,
        )
