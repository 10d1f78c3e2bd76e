"""Every low on a 24-bit chip's PWM pin is PWM, a shutdown, or a finding."""

import random

import pytest

from waves import Wave, bits24, entered

FRAMES = entered().bits(bits24(100), then=300000).bits(bits24(200))


def pin():
    return Wave().high(10000)


def jittered():
    wave, chance = pin(), random.Random(1)
    for _ in range(300):
        wave.low(25 * chance.uniform(0.6, 1.4)).high(25 * chance.uniform(0.6, 1.4))
    return wave


@pytest.mark.parametrize(
    ("wave", "case"),
    [
        (Wave().high(7300).low(300), "pwm-conflict/pin-pulse"),
        (pin().low(19000), "pwm-conflict/pin-pulse"),
        (pin().pwm(66000, 0.8, 3), "pwm-conflict/pin-pulse"),
        (jittered(), "pwm-conflict/pin"),
        (pin().low(0.1), "glitch/pin"),
    ],
    ids=["in a frame", "between frames", "15 Hz", "jitter", "spike"],
)
def test_the_pin_must_stay_high_in_easyscale_mode(wave, case):
    assert FRAMES.run("tps61163", pin=wave.high(9)).cases == {case}


def test_a_lone_low_in_pwm_mode_is_a_stray_pulse():
    awake = Wave().low(5000).high(99000)
    assert awake.run("tps61163", pin=pin().low(900).high(9)).cases == {"stray-pulses/pin"}


def test_the_pin_may_fall_while_en_shuts_the_chip_down():
    wave = entered().bits(bits24(1), then=5000).entry().bits(bits24(2))
    for length in (1500, 4000):
        result = wave.run("tps61163", pin=Wave().high(13100).low(length).high(9))
        assert (result.findings, result.accepted) == ([], [True, True])


def test_pwm_on_the_pin_is_not_held_against_a_chip_whose_datasheet_is_silent():
    wave = pin().pwm(50, 0.5, 7000)
    assert FRAMES.run("tps61163a", pin=wave).findings == []
    assert FRAMES.run("tps61163", pin=wave).rules == {"pwm-conflict"}
