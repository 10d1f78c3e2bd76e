import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from waves import Wave, bits16, entered


def from_interrupt(wave, chance, cycles):
    """Each edge is up to 5 µs late."""
    late = 0
    for _ in range(cycles):
        fall, rise = chance.uniform(0, 5), chance.uniform(0, 5)
        wave.high(20 + fall - late).low(30 + rise - fall)
        late = rise
    return wave


def dithered(wave, chance, cycles):
    for _ in range(cycles):
        wave.pwm(50, chance.choice([0.25, 0.55]), 1)
    return wave


def now_and_then(wave, chance, cycles):
    """Steady, but for a few stretches in which interrupts come."""
    for part in (0.1, 0.3, 0.1, 0.4, 0.1):
        count = round(part * cycles)
        from_interrupt(wave, chance, count) if part == 0.1 else wave.pwm(50, 0.4, count)
    return wave


@given(
    st.sampled_from([from_interrupt, dithered, now_and_then]),
    st.integers(70, 700),
    st.integers(0, 999),
)
def test_pwm_is_known_by_its_period(make, cycles, seed):
    result = make(Wave().low(5000), random.Random(seed), cycles).high(9000).run("tps61165", 24e6)
    assert (result.frames, result.rules) == ([], set())
    assert all(run.period / 24 == pytest.approx(50, rel=0.1) for run in result.runs)
    assert sum(run.end - run.start for run in result.runs) / 24 > 0.75 * 50 * cycles
    entered_first = make(entered().frames(1), random.Random(seed), cycles).high(9000)
    assert entered_first.run().rules == {"pwm-conflict"}


@pytest.mark.parametrize("address", [0x72, 0x33])
def test_frames_back_to_back_at_one_period_are_no_pwm(address):
    wave = entered()
    for value in range(1, 31):
        wave.bits(bits16(value, address), eos=20, start=20, then=20)
    assert wave.high(9000).run("tps61165").values == list(range(1, 31))


@pytest.mark.parametrize(
    "wave",
    [
        Wave().low(5000).high(3000).low(6).pwm(40, 0.3, 30).high(9000),
        Wave().low(5000).pwm(40, 0.3, 30).high(12).low(6).high(9000),
    ],
    ids=["starts", "stops"],
)
def test_a_timer_that_starts_or_stops_inside_a_cycle_leaves_no_stray_pulse(wave):
    result = wave.run("tps61165")
    assert (result.rules, len(result.runs)) == (set(), 1)
