"""A check that is added to the list needs no change to the dispatcher."""

import pytest

from easyscale.checks.check import Check
from easyscale.clock import NEVER
from waves import entered


class OnEveryFrame(Check):
    def __init__(self, case):
        self.case = case

    def on_frame(self, frame, ack, facts):
        self.report(self.case, frame.start, frame.end, 1, 1, frame)


@pytest.mark.parametrize(("case", "taken"), [("re-entry", True), ("ack-long", None)])
def test_the_rule_s_entry_says_whether_it_puts_a_frame_in_doubt(case, taken):
    result = entered().frames(1, 2, 3).run(more_checks=(OnEveryFrame(case),))
    assert result.accepted == [taken] * 3
    assert [command.rule for command in result.commands] == [case] * 3


class TimerAfterFrame(Check):
    def on_frame(self, frame, ack, facts):
        self.deadline = frame.end + 10**6

    def expire(self, facts):
        self.report("re-entry", self.deadline, self.deadline, 1, 1)
        self.deadline = NEVER


def test_a_timer_runs_out_between_frames_that_would_take_the_fast_path():
    result = entered().frames(1, 2, 3, 4).run(more_checks=(TimerAfterFrame(),))
    assert [one.start for one in result.findings] == [one.end + 10**6 for one in result.frames]
