"""The LED current, from --rset."""

import json

import pytest

from easyscale_tools import PwmRun, check, decode, encode
from waves import Wave
from writers import vcd

PWM = Wave().low(5000).high(2000).pwm(50, 0.25, 100)


def test_the_ending_has_the_current(easyscale, save):
    easyscale("encode", 21, "-o", "run.vcd")
    words = "check", "run.vcd", "--device", "tps61161", "--rset", "10"
    assert "Ends at code 21 (46 %, 9.2 mA)" in easyscale(*words).stdout
    assert json.loads(easyscale(*words, "--format", "json").stdout)["outcome"]["milliamps"] == 9.2
    assert check(encode([21]), rset=10).outcome.milliamps is None


def test_pwm_has_its_current(save):
    path, options = save(vcd(PWM.changes(4e6))), {"device": "tps61161", "rset": 10}
    (run,) = (event for event in decode(path, **options) if isinstance(event, PwmRun))
    assert run.milliamps == pytest.approx(5, rel=0.01)
    assert "Ends at 25 % (5 mA): PWM mode" in str(check(path, expect="pwm", **options))


def test_devices_lists_the_current_of_each_code(easyscale):
    done = easyscale("devices", "tps61163", "--rset", "63.4k")
    assert (done.stdout.split()[-1], done.stdout.count(" mA "), done.stderr) == ("19.97", 64, "")


def test_a_resistor_that_gives_too_much_gets_a_notice(easyscale):
    notice = "gives 20 A at full scale, and the TPS61163's limit is 30 mA"
    assert notice in easyscale("devices", "tps61163", "--rset", "63.4").stderr
    with pytest.warns(UserWarning, match=notice):
        check(encode([21], device="tps61163"), device="tps61163", rset=63.4)
