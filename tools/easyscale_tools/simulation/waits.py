"""Refuse a run in which a timed phase includes a time that simavr does not know.

Firmware that waits for a peripheral, or serves its interrupt, uses one of its registers. So the
time after each such access is *unsure*. An interrupt that never comes in simavr leaves no access,
so the time for which a wrong timer has its interrupts enabled is unsure too. A timer that starts
from a count overflows too late, so a phase that goes on until then may have waited for it.
"""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from .limits import Limit, refusal
from .phases import TimedPhase
from .processors import Family
from .setup import Setup
from .timers import Timer, read
from .trace import Key, Moment, SimavrTrace

# One turn of a loop that polls a register takes less than this.
POLL_CYCLES = 100
LOST_COUNT = "starts from a count that simavr loses"
USE_RIGHT_TIMER = (
    "use normal, CTC or fast PWM mode on the processor's clock, and write a count only while the "
    "timer runs"
)


class UnsureTime(NamedTuple):
    """`since` is the tick of the access that makes it unsure, or else its own start."""

    start: int
    end: int
    since: int
    limit: Limit


class TimerWatch:
    """simavr loses a timer's count when it starts. The first period is then wrong."""

    def __init__(self, timer: Timer, ticks_per_cycle: float) -> None:
        self.timer, self._ticks_per_cycle = timer, ticks_per_cycle
        self.registers = {timer.flags, timer.clock.register, *timer.counter}
        self.is_running = self._has_count = self._is_preloaded = False
        self._first_period_ends = 0
        self._wrong_setting: str | None = None
        self.late_overflows: list[UnsureTime] = []

    def follow(self, moment: Moment) -> None:
        timer, values = self.timer, moment.values
        clock = timer.clock.of(values)
        if not clock and moment.used.intersection(timer.counter):
            self._has_count = self._is_preloaded = bool(read(values, timer.counter))
        elif 0 < clock <= len(timer.prescalers) and not self.is_running:
            cycles = 256 ** len(timer.counter) * timer.prescalers[clock - 1] * self._has_count
            start = moment.tick
            self._first_period_ends = end = start + round(cycles * self._ticks_per_cycle)
            if self._is_preloaded:
                self.late_overflows.append(UnsureTime(start, end, end, self._limit(LOST_COUNT)))
        elif self.is_running and not clock:
            self._has_count, self._is_preloaded = True, False
        self.is_running = bool(clock)
        self._wrong_setting = timer.wrong_setting(values) if clock else None

    def when_read(self, tick: int) -> Limit | None:
        fault = self._wrong_setting or (LOST_COUNT if tick < self._first_period_ends else None)
        return self._limit(f"{fault}, and the firmware reads it") if fault else None

    def while_running(self, moment: Moment) -> Limit | None:
        if self._wrong_setting and self.timer.interrupts.of(moment.values):
            return self._limit(f"{self._wrong_setting}, and the firmware uses its interrupt")
        return None

    def _limit(self, fault: str) -> Limit:
        way_out = USE_RIGHT_TIMER if self.timer.right_modes else "use timer 0 in its place"
        return Limit(f"timer {self.timer.number} {fault}", way_out)


class Waits:
    def __init__(self, family: Family, ticks_per_cycle: float) -> None:
        self._poll = round(POLL_CYCLES * ticks_per_cycle)
        self.watches = [TimerWatch(timer, ticks_per_cycle) for timer in family.timers]
        self._settings = set[int]().union(*(timer.settings for timer in family.timers))
        self._peripherals: dict[Key, Limit] = {
            register: Limit(
                f"the firmware uses {one.name} inside an entry pattern, a frame or a short "
                "shutdown, and simavr does not know how long that takes",
                "use it only between frames, and mask interrupts during the entry and a frame",
            )
            for one in family.peripherals
            for register in one.registers
        }
        # What makes all time unsure for now, and since when.
        self.lasting: Limit | None = None
        self.lasting_since = 0
        self._statuses = {one.status for one in family.peripherals}
        self._flags = dict.fromkeys((timer.flags for timer in family.timers), 0)

    def unsure_times(self, trace: SimavrTrace) -> Iterator[UnsureTime]:
        """Each lies between two moments, and so inside one phase."""
        last_tick, access = 0, None
        for moment in trace.moments():
            if self.lasting:
                yield UnsureTime(last_tick, moment.tick, last_tick, self.lasting)
            elif access and last_tick < access.end:
                yield access._replace(start=last_tick, end=min(moment.tick, access.end))
            last_tick = tick = moment.tick
            self._follow_timers(moment)
            used = moment.used if trace.shows_reads else self._without_set_flags(moment)
            if limit := self._accessed(used, tick):
                access = UnsureTime(tick, tick + self._poll, tick, limit)

    def _follow_timers(self, moment: Moment) -> None:
        has_new_setting = not self._settings.isdisjoint(moment.used)
        for watch in self.watches:
            if has_new_setting or not watch.is_running:
                watch.follow(moment)
        if has_new_setting:
            lasting = next(filter(None, (one.while_running(moment) for one in self.watches)), None)
            if lasting != self.lasting:
                self.lasting, self.lasting_since = lasting, moment.tick

    def _without_set_flags(self, moment: Moment) -> set[Key]:
        """Only the firmware clears a timer's flag. simavr itself sets and clears many others."""
        used = {key for key in moment.used if moment.values[key] or key in self._flags}
        used -= self._statuses
        for register in self._flags:
            before, self._flags[register] = self._flags[register], moment.values[register]
            if not before & ~moment.values[register]:
                used.discard(register)
        return used

    def _accessed(self, used: set[Key], tick: int) -> Limit | None:
        for register in used:
            if register in self._peripherals:
                return self._peripherals[register]
            # On a small processor, all timers share one register of flags.
            limits = [
                watch.when_read(tick)
                for watch in self.watches
                if watch.is_running and register in watch.registers
            ]
            if limits and all(limits):
                return limits[0]
        return None


def refuse_unsure_times(
    trace: SimavrTrace, setup: Setup, family: Family, lines: list[list[TimedPhase]]
) -> None:
    waits, queues = Waits(family, trace.rate / setup.clock), [deque(line) for line in lines]
    unsure: dict[TimedPhase, int] = {}
    for time in waits.unsure_times(trace):
        for phases in queues:
            while phases and phases[0].end <= time.start:
                unsure.pop(phases.popleft(), None)
            if phases and (phase := phases[0]).start <= time.since and time.end > time.start:
                unsure[phase] = unsure.get(phase, 0) + time.end - time.start
                if phase.end - phase.start - unsure[phase] < phase.enough:
                    raise refusal(time.limit, phase.start / trace.rate)
    for time in (time for watch in waits.watches for time in watch.late_overflows):
        for line in lines:
            refuse_wait_for_overflow(time, line, trace.rate)
    if waits.lasting:
        # What the interrupt's handler would do to the pin is missing from the run.
        raise refusal(waits.lasting, waits.lasting_since / trace.rate)


def refuse_wait_for_overflow(time: UnsureTime, phases: list[TimedPhase], rate: float) -> None:
    place = bisect_right(phases, time.end, key=attrgetter("start"))
    if place and (phase := phases[place - 1]).end >= time.end:
        sure = max(time.start - phase.start, 0) + phase.end - time.end
        if sure < phase.enough:
            raise refusal(time.limit, phase.start / rate)
