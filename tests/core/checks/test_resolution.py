"""Where sampling may have missed pulses, the capture is at fault and the driver is not."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from easyscale_tools import check
from waves import Wave, bits_for, entered


@pytest.mark.parametrize("level", [1, 2, 253, 254])
@pytest.mark.parametrize("hertz", [16_300, 19_531, 27_700, 39_100])
def test_8_bit_pwm_at_the_ends_of_its_scale_at_4_mhz(level, hertz):
    wave = Wave().low(9000).pwm(1e6 / hertz, level / 255, 400).low(9000)
    result = wave.run("tps61165", 4e6)
    assert result.rules <= {"resolution", "glitch"} and result.frames == []
    assert result.modes.count("shutdown") == 2 and result.runs
    assert sum(
        run.duty * (run.end - run.start) for run in result.runs
    ) / 4e6 * hertz == pytest.approx(400 * level / 255, rel=0.3)


@given(st.sampled_from(["tps61165", "tps61163"]), st.floats(0.55, 0.9), st.floats(0, 1))
def test_frames_with_under_one_sample_in_a_phase(device, samples, phase):
    short, wave = 5 * samples, entered()
    for code in (21, 5, 30):
        wave.bits(bits_for(device, code), short, 3 * short, 3 * short, 3 * short)
    result = wave.high(9000).run(device, 200e3, phase)
    assert result.rules == {"resolution"}
    assert all(
        value in (21, 5, 30)
        for value, taken in zip(result.values, result.accepted, strict=True)
        if taken
    )


def test_the_rate_in_the_fix_would_do():
    wave = entered().frames(21, short=3, long=9, eos=9, start=9).high(9000)
    report = check(wave.changes(200e3), timescale=5e-6, device="tps61165")
    assert [(g.rule, g.cause) for g in report.findings] == [
        ("too-coarse", None),
        ("no-frames", "too-coarse"),
        ("resolution", None),
    ]
    assert "4 MHz" in report.findings[0].fix and wave.run("tps61165", 4e6).findings == []


def test_random_spikes_of_one_sample_are_no_pwm():
    wave, chance = entered().frames(1), random.Random(1)
    for _ in range(99):
        wave.low(0.25).high(round(chance.uniform(20, 900)))
    assert wave.run("tps61165", 4e6).rules == {"glitch"}
