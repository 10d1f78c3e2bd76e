import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from waves import NS, Wave, entered, idle, span


def awake():
    return Wave().low(5000).high(4000)


def duties(result):
    return [round(run.duty, 2) for run in result.runs]


def test_each_level_is_one_run():
    result = awake().pwm(40, 0.9, 50).pwm(40, 0.5, 50).pwm(40, 0.1, 50).pwm(50, 0.1, 50).run()
    assert duties(result) == [0.9, 0.5, 0.1, 0.1]
    assert [round(run.period / 1000) for run in result.runs] == [40, 40, 40, 50]
    assert (result.rules, len(result.onsets)) == (set(), 5)
    assert span(result.runs[0]) == (9036, 10996)


@pytest.mark.parametrize(("one", "other"), [(0.5, 0.55), (0.05, 0.065), (0.95, 0.935)])
def test_a_small_step_is_told_apart(one, other):
    assert len(awake().pwm(100, one, 40).pwm(100, other, 40).run().runs) == 2


@given(st.floats(12, 180), st.floats(0.1, 0.9), st.floats(4e6, 1e8), st.integers(0, 99))
def test_jitter_and_sampling_do_not_split_a_run(period, duty, rate, seed):
    wave, jitter = awake(), random.Random(seed).uniform
    for _ in range(200):
        wave.high(period * duty * jitter(0.97, 1.03)).low(period * (1 - duty) * jitter(0.97, 1.03))
    result = wave.run("tps61165", rate)
    (run,) = result.runs
    assert (run.period * 1e6 / rate, run.duty) == pytest.approx((period, duty), rel=0.03)
    assert (result.frames, result.rules) == ([], set())


@pytest.mark.parametrize(("cycles", "runs"), [(8, 0), (9, 1)])
def test_a_run_has_eight_whole_cycles(cycles, runs):
    assert len(awake().pwm(40, 0.5, cycles).high(5).run().runs) == runs


@pytest.mark.parametrize(("steps", "most"), [(40, 1), (100, 6), (5000, 50)])
def test_a_fade_gives_few_events(steps, most):
    wave = awake()
    for step in range(steps):
        wave.pwm(100, 0.05 + 0.9 * step / steps, 1)
    result = wave.run("tps61165")
    assert 1 <= len(result.runs) <= most
    assert sum(run.cycles for run in result.runs) >= 0.75 * steps
    assert (result.runs[0].fade, result.rules) == (steps < 1000, set())


@pytest.mark.parametrize(("period", "runs"), [(50000, 1), (50000 + NS, 0)])
def test_the_slowest_pwm(period, runs):
    wave = idle()
    for _ in range(12):
        wave.low(1000).high(period - 1000)
    assert len(wave.run().runs) == runs


def test_a_frame_ends_a_run():
    wave = awake().pwm(400, 0.5, 30).high(200).frames(21, then=200).pwm(400, 0.5, 30)
    assert len(wave.run("tps61165").runs) == 2


@pytest.mark.parametrize(("pause", "runs"), [(60, 1), (400, 2)])
def test_a_pause_ends_a_run(pause, runs):
    assert len(awake().pwm(40, 0.75, 30).high(pause).pwm(40, 0.75, 30).run().runs) == runs


@pytest.mark.parametrize(
    ("cycles", "rules"), [(21, {"frame-incomplete", "bit-ratio"}), (22, {"pwm-conflict"})]
)
def test_after_an_entry_a_run_is_longer_than_a_frame(cycles, rules):
    assert entered().frames(1).pwm(40, 0.5, cycles).high(3000).run().rules == rules


def test_a_run_is_announced_and_judged_as_soon_as_it_is_sure():
    result = awake().pwm(400, 0.5, 100).high(9000).run()
    assert span(result.onsets[-1]) == span(result.only("pwm-frequency")) == (9200, 9200 + 17 * 400)


def test_a_timer_may_start_and_stop_inside_a_cycle():
    result = awake().low(7).pwm(50, 0.5, 40).high(25).low(9).high(9000).run("tps61165")
    assert (len(result.runs), result.rules) == (1, set())


def test_a_run_ends_where_the_span_does():
    (run,) = awake().pwm(40, 0.5, 2000).run(span=(0, 19000e3)).runs
    assert run.cycles == 249


def test_after_an_entry_a_few_lone_lows_at_one_period_are_no_pwm():
    assert entered().pwm(5000, 0.98, 11).high(9000).run().rules == {"stray-pulses"}
    assert "pwm-frequency" in Wave().low(5000).high(200).low(400).pwm(5000, 0.92, 11).run().rules
