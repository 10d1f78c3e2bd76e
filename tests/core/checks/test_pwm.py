import pytest

from waves import NS, Wave, entered, idle


def woken(high):
    return Wave().low(5000).high(high)


def awake():
    return Wave().low(5000).high(4000)


def sweep(*periods):
    wave = awake().pwm(50, 0.5, 100)
    for period in periods:
        wave.pwm(period, 0.5, 1)
    return wave.pwm(50, 0.5, 100).high(100)


@pytest.mark.parametrize(
    ("low", "rules"),
    [
        (160, set()),
        (160 + NS, {"entry-marginal"}),
        (260, {"entry-marginal"}),
        (260 + NS, {"entry-accidental"}),
    ],
)
def test_pwm_that_looks_like_an_entry(low, rules):
    assert woken(20).low(low).pwm(40, 0.5, 60).run().rules == rules


def test_only_the_part_of_a_low_inside_the_window_counts():
    assert woken(900).low(400).pwm(40, 0.5, 60).run().rules == set()


@pytest.mark.parametrize("cycles", [10, 60])
def test_slow_pwm_selects_easyscale_by_accident(cycles):
    result = woken(0).pwm(333, 0.05, cycles).run()
    assert result.rules == {"entry-accidental", "pwm-conflict", "pwm-frequency"}
    assert result.modes == ["shutdown", "easyscale"]
    assert result.only("entry-accidental").measured == pytest.approx(316.35e-6)


def test_pwm_is_no_accidental_entry_after_a_doubtful_shutdown():
    assert idle().low(2400).high(20).low(300).pwm(40, 0.5, 60).run().rules == {"shutdown-short"}


def test_pwm_after_a_frame_is_judged_if_the_chip_dims_by_it():
    assert "pwm-frequency" in woken(3000).frames(1).pwm(400, 0.5, 40).run().rules
    assert "pwm-frequency" in entered().frames(1).entry().pwm(400, 0.5, 40).run().rules


@pytest.mark.parametrize(
    ("device", "least", "most"),
    [
        ("tps61165", 5e3, 100e3),
        ("tps61170", 5e3, 100e3),
        ("al3050", 20e3, 100e3),
        ("tps61163", 10e3, 100e3),
        ("tps61162d", 40e3, 100e3),
    ],
)
def test_the_frequency_range(device, least, most):
    def run(period):
        pwm = awake().low(period / 2).pwm(period, 0.5, 40).high(100)
        if not device.startswith(("tps61162", "tps61163")):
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


@pytest.mark.parametrize("period", [10, 200])
@pytest.mark.parametrize("way", [1, -1])
def test_a_fade_at_the_very_end_of_the_range_is_in_it(period, way):
    wave = awake()
    for step in range(100)[::way]:
        wave.pwm(period, 0.25 + step / 200, 1)
    assert wave.run("tps61165").rules == set()


@pytest.mark.parametrize(
    ("wave", "limit"),
    [
        (sweep(*(500 / 1.05 ** abs(n) for n in range(-47, 48))), 5e3),
        (awake().pwm(10.2, 0.5, 3000).pwm(9.7, 0.5, 100).pwm(10.2, 0.5, 100), 100e3),
        (awake().pwm(192, 0.5, 500).pwm(205, 0.5, 50).pwm(192, 0.5, 100), 5e3),
    ],
    ids=["sweep", "fast", "slow"],
)
def test_cycles_outside_the_range_do_not_hide_in_a_run_or_between_runs(wave, limit):
    assert {(one.rule, one.limit) for one in wave.run("tps61165").findings} == {
        ("pwm-frequency", limit)
    }


def test_a_fade_at_the_lowest_frequency_is_legal():
    wave = awake()
    for step in range(10, 90):
        wave.pwm(200, step / 100, 1)
    result = wave.high(100).run("tps61165")
    assert result.findings == []


def test_a_lone_low_before_pwm_that_may_be_an_entry():
    wave = Wave().entry(shutdown=2400, then=10).pwm(40, 0.5, 100)
    assert wave.run("tps61165").cases == {"entry-doubtful/pwm"}


def test_a_good_entry_after_slow_chip_select_pulses_is_meant():
    wave = Wave().high(5000)
    for _ in range(8):
        wave.low(1900).high(2)
    result = wave.entry(shutdown=2700, then=30_000).frames(21).run("tps61165")
    assert (result.accepted, result.errors) == ([True], set())
