from dataclasses import astuple

import pytest

from easyscale_tools import check
from waves import Wave, bits16, bits24, entered, idle


def awake():
    return Wave().low(5000).high(2000)


def fade():
    wave = awake()
    for step in range(90, 19, -2):
        wave.pwm(50, step / 100, 1)
    return wave.pwm(50, 0.2, 1)


ENDINGS = {
    "a code": (entered().frames(4, 21), ("easyscale", 21, 46), "at code 21 (46 %)"),
    "off": (entered().frames(21).low(9000), ("shutdown", None, 0), "shut down, since 9.270 ms"),
    "pin high": (awake(), ("pwm", None, 100), "at 100 %: PWM mode, with the pin high"),
    "ignored frame": (awake().frames(4), ("pwm", None, 100), "at 100 %"),
    "PWM, cut low": (awake().pwm(50, 0.25, 99), ("pwm", None, 25), "at 25 %: PWM mode"),
    "PWM, cut high": (awake().pwm(50, 0.25, 99).high(5), ("pwm", None, 25), "at 25 %"),
    "PWM that stops": (awake().pwm(50, 0.25, 99).high(150), ("pwm", None, 100), "at 100 %"),
    "PWM that stops low": (
        awake().pwm(50, 0.25, 99).low(99),
        ("pwm", None, None),
        "in PWM mode, in",
    ),
    "a low after a high": (awake().low(900), ("pwm", None, None), "in PWM mode, in a low"),
    "an entry low": (Wave().low(5000).high(200).low(350), (None, None, None), "in an unknown"),
    "a fade": (fade(), ("pwm", None, pytest.approx(20, abs=1)), "at 2"),
    "no entry": (
        idle().frames(21),
        (None, None, None),
        "in an unknown state: the capture shows no",
    ),
    "an ACK": (idle().bits(bits16(21, rfa=1), last=450), ("easyscale", 21, 46), "at code 21"),
    "a faulty frame": (
        entered().frames(21).frames(4, long=15),
        ("easyscale", None, None),
        "in EasyScale mode, at an unknown",
    ),
    "no frame after a shutdown": (
        entered().frames(21).entry(),
        ("easyscale", None, None),
        "in EasyScale mode",
    ),
    "a doubtful shutdown": (
        entered().frames(21).low(2000).high(2000),
        (None, None, None),
        "in an unknown state: the capture does not show which mode",
    ),
}


@pytest.mark.parametrize("name", ENDINGS)
def test_a_report_says_how_the_backlight_ends(name):
    wave, outcome, text = ENDINGS[name]
    report = check(wave.changes(), timescale=1e-9, device="tps61165")
    assert astuple(report.outcome) == (*outcome, None)
    assert str(report).splitlines()[1].startswith(f"      Ends {text}")


def test_a_24_bit_chip_wakes_at_full_scale():
    for wave, mode in ((entered().bits(bits24(5)).entry(), "easyscale"), (awake(), "pwm")):
        report = check(wave.changes(), timescale=1e-9, device="tps61163")
        assert (report.outcome.mode, report.outcome.percent) == (mode, 100)
        assert str(report).splitlines()[1].endswith(", if the PWM pin is high")


def test_the_outcome_is_that_at_the_end_of_the_range():
    wave = entered().frames(4, 21).low(9000)
    assert check(wave.changes(), timescale=1e-9, end=8.5e-3).outcome.value == 4
