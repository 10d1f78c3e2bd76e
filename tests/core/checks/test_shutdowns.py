import pytest

from waves import NS, Wave, bits16, bits24, entered, idle, span


def left_low(code=21, time=200_000):
    return entered().frames(code, last=time, then=0)


def test_a_frame_that_is_left_low():
    finding = left_low().run().only("left-low")
    assert (span(finding), finding.measured, finding.limit) == ((7760, 107_760), 0.1, 2.5e-3)
    assert left_low(time=3000).run().only("left-low").measured == 3e-3


def test_code_0_or_a_line_that_may_idle_low_is_not_left_low():
    assert left_low(0).run().rules == set()
    assert idle().bits(bits16(4, 0x4E), last=9000).run("tps62410").rules == set()


@pytest.mark.parametrize(("off", "rules"), [(90_000, set()), (100_000, {"left-low"})])
def test_a_good_frame_soon_after_makes_it_only_a_restart(off, rules):
    assert left_low(time=1).entry(shutdown=off).frames(21).run().rules == rules


def test_the_frames_after_it_are_ignored_because_of_it():
    result = left_low(time=9000).high(10).frames(4, last=9000, then=0).run()
    assert [(f.rule, f.cause) for f in result.findings] == [
        ("frame-ignored", "left-low"),
        ("left-low", None),
        ("left-low", None),
    ]


def test_a_shutdown_inside_a_frame_is_the_cause_of_what_follows():
    result = entered().bits(bits16(21)[:12], last=4000).frames(4).run()
    assert result.only("frame-ignored").cause == "frame-incomplete"


def resumed(code=8):
    return entered().frames(code).low(50_000)


@pytest.mark.parametrize(("awake", "fires"), [(20_000 - NS, False), (20_000, True)])
def test_a_resume_that_only_raises_the_pin(awake, fires):
    assert resumed().high(awake).run().rules == ({"entry-missing"} if fires else set())


@pytest.mark.parametrize(
    "wave",
    [
        resumed(31).high(90_000),
        Wave().low(5000).high(90_000),
        resumed().entry().high(90_000),
        resumed().high(9000).pwm(50, 0.5, 99).high(90_000),
    ],
    ids=["full scale", "no code before", "entry", "PWM"],
)
def test_other_wake_ups_miss_no_entry(wave):
    assert wave.run("tps61165").rules == set()


def test_pwm_on_the_pwm_pin_after_a_resume_misses_no_entry():
    wave = entered().bits(bits24(8)).low(50_000).high(40_000)
    pin = Wave().high(62_000).pwm(25, 0.5, 1500)
    assert (wave.run("tps61163").rules, wave.run("tps61163", pin=pin).rules) == (
        {"entry-missing"},
        set(),
    )


def test_the_pwm_pin_is_named_if_it_shut_the_chip_down():
    wave = entered().bits(bits24(1), then=40_000).bits(bits24(2))
    finding = wave.run("tps61163", pin=Wave().high(9000).low(25_000).high(9)).only("frame-ignored")
    assert "a low of 25 ms on its PWM pin" in finding.problem


@pytest.mark.parametrize("device", ["auto", "tps61165"])
@pytest.mark.parametrize(("high", "cases"), [(1000, set()), (1001, {"entry-doubtful/no-shutdown"})])
def test_an_entry_low_with_no_shutdown_before_it(device, high, cases):
    assert Wave().high(high).low(400).high(900).frames(1).run(device).cases == cases


def test_a_high_after_the_ack_delay_is_no_short_eos():
    result = entered().bits(bits16(5, rfa=1), then=1).low(450).high(90_000).run()
    assert result.first.rule == "ack-missing" and "eos-short" not in result.rules


@pytest.mark.parametrize(("address", "mode"), [(0x58, "easyscale"), (0x72, "pwm")])
def test_a_slow_entry_waits_for_the_first_frame_to_show_the_chip(address, mode):
    result = entered(delay=2000, low=600, then=900_000).bits(bits16(5, address)).run()
    assert (result.modes, result.accepted) == (["shutdown", mode], [mode == "easyscale"])


def test_a_line_left_low_is_no_fault_once_the_chip_turns_out_to_have_no_shutdown():
    wave = entered().bits(bits16(21, 0x33), last=4000).cut(5000, 1e9)
    result = Wave().high(900).extend(wave.phases).bits(bits16(4, 0x4E), last=5000, then=0).run()
    assert "left-low" not in [finding.rule for finding in result.findings]
