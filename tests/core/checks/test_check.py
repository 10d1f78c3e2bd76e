"""A check that is added to the list needs no change to the dispatcher."""

import pytest

from easyscale.analyzer import Analyzer
from easyscale.checks.check import Check
from easyscale.clock import NEVER, Clock
from easyscale.events import Finding
from waves import entered, idle


class OnEveryFrame(Check):
    def __init__(self, case):
        self.case = case

    def on_frame(self, frame, ack, facts):
        self.report(self.case, frame.start, frame.end, 1, 1, frame)


@pytest.mark.parametrize(("case", "taken"), [("re-entry", True), ("ack-long", None)])
def test_the_rule_s_entry_says_whether_it_puts_a_frame_in_doubt(case, taken):
    result = entered().frames(1, 2, 3).run(more_checks=(OnEveryFrame(case),))
    assert result.accepted == [taken] * 3
    assert [command.rule for command in result.commands] == [None if taken else case] * 3


class TimerAfterFrame(Check):
    def on_frame(self, frame, ack, facts):
        self.deadline = frame.end + 10**6

    def expire(self, facts):
        self.report("re-entry", self.deadline, self.deadline, 1, 1)
        self.deadline = NEVER


def test_a_timer_runs_out_between_frames_that_would_take_the_fast_path():
    result = entered().frames(1, 2, 3, 4).run(more_checks=(TimerAfterFrame(),))
    assert [one.start for one in result.findings] == [one.end + 10**6 for one in result.frames]


def test_a_timer_runs_out_in_its_turn_inside_a_long_burst():
    class Timer(TimerAfterFrame):
        def expire(self, facts):
            self.is_late = facts.pins.low_since["ctrl"] is None
            self.deadline = NEVER

    timer = Timer()
    # The timer is due in a low of the PWM. After the whole piece, the pin would be high.
    entered().frames(1, then=485).pwm(40, 0.5, 30).high(9000).run(more_checks=(timer,))
    assert not timer.is_late


def test_a_gap_ends_what_the_checks_were_waiting_for():
    wave = entered().frames(1).entry().frames(1).entry()
    analyzer, end = Analyzer(Clock(1e6), 0, 0), round(wave.length)
    events = analyzer.feed(wave.edges(1e6), end) + analyzer.skip(end, 10**7, 1, None)
    events += analyzer.feed([], 2 * 10**7)
    assert analyzer.settled == 2 * 10**7
    later = [2 * 10**7 + edge for edge in idle().entry().frames(1).edges(1e6)]
    events += analyzer.feed(later, 3 * 10**7)
    assert [event.rule for event in events if isinstance(event, Finding)] == ["capture-gap"]
