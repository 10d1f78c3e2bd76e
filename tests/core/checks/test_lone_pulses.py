import pytest

from waves import NS, Wave, bits16, entered, idle, span


@pytest.mark.parametrize(
    ("low", "rules", "shutdowns"),
    [
        (260 - 2 * NS, {"stray-pulses"}, 1),
        (260, {"re-entry"}, 1),
        (1000, {"re-entry"}, 1),
        (1000 + NS, {"shutdown-short"}, 1),
        (2500 - 2 * NS, {"shutdown-short"}, 1),
        (2500, {"frame-ignored"}, 2),
    ],
)
def test_a_low_between_frames(low, rules, shutdowns):
    result = entered().frames(1).low(low).high(1500).frames(2).run()
    assert (result.rules, result.modes.count("shutdown")) == (rules, shutdowns)
    if rules == {"shutdown-short"}:
        assert result.margins["shutdown-min"] == pytest.approx((low / 1e6, 2.5e-3))
        assert (result.accepted, span(result.findings[0])) == ([True, None], (9270, 9270 + low))


def test_a_closing_low_can_be_a_short_shutdown():
    assert entered().frames(1, last=2000).run().rules == {"eos-long", "shutdown-short"}


@pytest.mark.parametrize("device", ["tps62410", "auto"])
@pytest.mark.parametrize(("low", "is_stray"), [(450, True), (520 - 2 * NS, True), (520, False)])
def test_a_low_too_short_for_power_save_is_stray(device, low, is_stray):
    frame = bits16(7, 0x4E)
    result = idle().bits(frame, then=5000).low(low).high(10).bits(frame).run(device)
    assert result.values == [7, 7]
    assert result.cases == ({"stray-pulses/power-save"} if is_stray else set())


@pytest.mark.parametrize("low", [100, 450])
def test_a_power_save_low_that_the_capture_cuts_is_no_stray(low):
    wave = Wave().low(low).high(10).bits(bits16(7, 0x4E), then=5000).low(low)
    assert wave.run("tps62410").rules == set()


def test_a_low_like_an_entry_needs_a_frame_after_it():
    def rules(then):
        return then(entered().frames(1).low(300)).run().rules

    assert rules(lambda wave: wave.high(900_000).frames(2)) == {"re-entry"}
    assert rules(lambda wave: wave.high(900)) == {"re-entry"}
    assert rules(lambda wave: wave.high(900).low(3000)) == {"stray-pulses"}
    assert rules(lambda wave: wave.high(900_000)) == {"stray-pulses"}


@pytest.mark.parametrize("cycles", [30, 100, 700])
@pytest.mark.parametrize(
    "after",
    [Wave().high(9000), Wave().high(200).low(400).high(9000), Wave().pwm(40, 0.5, 90)],
    ids=["high", "entry", "PWM"],
)
def test_a_long_low_right_after_pwm_is_reported(cycles, after):
    result = Wave().low(5000).pwm(40, 0.5, cycles).low(2000).extend(after.phases).run("tps61165")
    fall = 5000 + 40 * cycles - 20
    assert span(result.only("shutdown-short")) == (fall, fall + 2020)
    assert [state.duty for state in result.states if state.start <= 1000 * (fall + 1000)][-1] != 1


def test_a_long_first_low_is_reported_if_the_end_cuts_the_pulses_after_it():
    wave = Wave().low(5000).high(4000).low(1900).high(44).low(44).high(45)
    assert wave.run("tps61165").rules == {"shutdown-short"}


@pytest.mark.parametrize(("low", "high", "accepted"), [(300, 150, None), (300, 900, True)])
def test_a_tps624xx_loses_a_frame_right_after_a_change_of_mode(low, high, accepted):
    wave = Wave().high(3000).bits(bits16(4, 0x4E), then=5000).low(low).high(high)
    assert wave.bits(bits16(10, 0x4E)).run("tps62410").accepted == [True, accepted]


def test_a_low_like_an_entry_at_the_end_says_what_the_capture_cannot_show():
    assert entered().frames(1).low(400).high(5000).run().cases == {"re-entry/last"}
