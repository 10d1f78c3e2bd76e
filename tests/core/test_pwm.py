import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from waves import Wave, entered, span


def awake():
    return Wave().low(5000).high(2000)


def duties(result):
    return [round(run.duty, 2) for run in result.runs]


def test_each_level_is_one_run():
    result = awake().pwm(40, 0.9, 50).pwm(40, 0.5, 50).pwm(40, 0.1, 50).pwm(50, 0.1, 50).run()
    assert duties(result) == [0.9, 0.5, 0.1, 0.1]
    assert [round(run.period / 1000) for run in result.runs] == [40, 40, 40, 50]
    assert (result.rules, len(result.onsets)) == (set(), 5)
    assert span(result.runs[0]) == (7036, 8996)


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


@pytest.mark.parametrize(("odd_cycles", "runs"), [(7, 1), (9, 3)])
def test_a_few_odd_cycles_do_not_split_a_run(odd_cycles, runs):
    wave = awake().low(1).pwm(40, 0.5, 30)
    for _ in range(odd_cycles):
        wave.high(20).low(60)
    assert len(wave.pwm(40, 0.5, 30).run().runs) == runs


@pytest.mark.parametrize(("cycles", "runs"), [(8, 0), (9, 1)])
def test_a_run_has_eight_whole_cycles(cycles, runs):
    assert len(awake().pwm(40, 0.5, cycles).high(5).run().runs) == runs


@pytest.mark.parametrize(("steps", "most"), [(40, 1), (100, 6), (5000, 45)])
def test_a_fade_gives_few_events(steps, most):
    wave = awake()
    for step in range(steps):
        wave.pwm(100, 0.05 + 0.9 * step / steps, 1)
    result = wave.run("tps61165")
    assert 1 <= len(result.runs) <= most
    assert sum(run.cycles for run in result.runs) >= 0.75 * steps
    assert (result.runs[0].fade, result.rules) == (steps < 1000, set())


@pytest.mark.parametrize(("pause", "runs"), [(130, 1), (150, 2)])
def test_a_pause_of_four_periods_ends_a_run(pause, runs):
    assert len(awake().pwm(40, 0.75, 30).high(pause - 10).pwm(40, 0.75, 30).run().runs) == runs


@pytest.mark.parametrize(
    ("device", "least", "most"),
    [("tps61165", 5e3, 100e3), ("tps61163", 10e3, 100e3), ("tps61162d", 40e3, 100e3)],
)
def test_the_frequency_range(device, least, most):
    def run(period):
        pwm = awake().low(period / 2).pwm(period, 0.5, 40).high(100)
        if device == "tps61165":
            return pwm.run(device)
        return Wave().high(pwm.length).run(device, pin=pwm)

    for limit, side in ((least, 1), (most, -1)):
        assert run(1e6 / limit).rules == set()
        finding = run(1e6 / limit + side * 0.004).only("pwm-frequency")
        assert (finding.measured, finding.limit) == (pytest.approx(limit, rel=1e-3), limit)
    assert run(1e6 / least).margins["pwm-min"] == (least, least)


def test_pwm_so_slow_that_each_low_is_a_shutdown():
    result = awake().pwm(10000, 0.5, 12).run()
    assert result.only("pwm-frequency").measured == 100
    assert result.modes.count("shutdown") == 13


def test_a_short_capture_of_pwm_is_judged_too():
    assert Wave().pwm(400, 0.5, 12).run().rules == {"pwm-frequency"}


def test_pulses_between_frames_are_not_judged_as_dimming():
    result = entered().frames(1).pwm(4, 0.25, 40).high(900).frames(2).run()
    assert (len(result.runs), result.rules) == (1, set())
