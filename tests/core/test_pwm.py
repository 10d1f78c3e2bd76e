import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from easyscale.pwm import Cycles
from waves import NS, Wave, entered, idle, span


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


def on_either_pin(wave, pin):
    return wave.run() if pin == "ctrl" else Wave().high(wave.length).run(pin=wave)


@pytest.mark.parametrize("pin", ["ctrl", "pwm"])
@pytest.mark.parametrize(("late", "cycles"), [(0, [58]), (NS, [29, 29])])
def test_a_run_outlasts_a_cycle_of_exactly_four_periods(pin, late, cycles):
    wave = idle().pwm(40, 0.75, 30).high(120 + late).pwm(40, 0.75, 30).high(900)
    runs = on_either_pin(wave, pin).runs
    assert [(run.pin, run.cycles, run.duty) for run in runs] == [(pin, n, 0.75) for n in cycles]


@pytest.mark.parametrize(("period", "runs"), [(50000, 1), (50000 + NS, 0)])
def test_the_slowest_pwm(period, runs):
    wave = idle()
    for _ in range(12):
        wave.low(1000).high(period - 1000)
    assert len(wave.run().runs) == runs


@pytest.mark.parametrize(("cycles", "onsets"), [(23, 0), (24, 1), (99, 1)])
def test_a_run_is_announced_and_judged_after_24_cycles(cycles, onsets):
    result = awake().pwm(400, 0.5, cycles + 1).high(9000).run()
    assert len(result.onsets) == 1 + onsets
    assert span(result.only("pwm-frequency")) == (7200, 7200 + 400 * min(cycles, 24))


def test_a_frame_ends_a_run():
    wave = awake().pwm(400, 0.5, 30).high(200).frames(21, then=200).pwm(400, 0.5, 30)
    assert len(wave.run("tps61165").runs) == 2


def steady():
    cycles = Cycles(0)
    cycles.add(10**6, 10, 10**6, 5 * 10**5)
    return cycles


@pytest.mark.parametrize(("period", "fits"), [(110_010, True), (110_011, False), (89_989, False)])
def test_a_period_may_be_off_by_a_tenth_and_a_sample(period, fits):
    assert steady().has_period(period, 10) == steady().fits(period, period // 2, 10) == fits


@pytest.mark.parametrize(("high", "fits"), [(53_949, True), (53_951, False), (46_049, False)])
def test_half_duty_may_be_off_by_3_8_points_and_a_sample_and_a_half(high, fits):
    assert steady().fits(100_000, high, 100) == fits


def restless(wave, cycles, period=100):
    for n in range(cycles):
        wave.low(period * (0.2, 0.35, 0.7)[n % 3]).high(period * (0.8, 0.65, 0.3)[n % 3])
    return wave


def test_a_fade_has_its_own_span_and_ends_at_a_pause_or_another_period():
    (fade,) = restless(awake(), 30).low(10).high(9000).run().runs
    assert (span(fade), fade.fade, fade.period) == ((7000, 10000), True, 100_000)
    paused = restless(restless(awake(), 30).low(10).high(391), 30).low(10).high(9000)
    assert [span(run) for run in paused.run().runs] == [(7000, 10000), (10401, 13401)]
    assert len(restless(restless(awake(), 30), 30, period=120).run().runs) == 2


@pytest.mark.parametrize(("cycles", "runs"), [(8, 1), (9, 2)])
def test_a_run_does_not_resume_after_eight_restless_cycles(cycles, runs):
    wave = restless(awake().pwm(100, 0.5, 30).high(50), cycles).low(50).pwm(100, 0.5, 30)
    assert len(wave.run().runs) == runs


@pytest.mark.parametrize(("period", "side"), [(200, 1), (10, -1)])
def test_one_sample_past_the_frequency_range_proves_nothing(period, side):
    wave = awake()
    for _ in range(40):
        wave.low(5).high(period - 5 + side * NS)
    assert wave.run().rules == set()


def test_a_chip_with_no_confirmed_range_takes_any_frequency():
    assert awake().pwm(4, 0.5, 40).run("tps61170").rules == set()


def test_a_duty_exactly_at_its_tolerance_fits():
    dark = Cycles(0)
    dark.add(1000, 1, 1000, 0)
    assert [dark.fits(1000, high, 0) for high in (3, 4)] == [True, False]
