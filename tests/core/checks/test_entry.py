import pytest

from waves import NS, Wave, bits24, entered, span


def woken(high):
    return Wave().low(5000).high(high)


@pytest.mark.parametrize(
    ("key", "limit", "side", "measured", "due", "place"),
    [
        ("delay", 100, -1, 99.998, 100, (5000, 5099.998)),
        ("low", 260, -1, 259.998, 260, (5200, 5459.998)),
        ("delay", 740, 1, 1000.002, 1000, (5740.002, 6140.002)),
    ],
)
def test_each_entry_limit_met_and_just_broken(key, limit, side, measured, due, place):
    def run(time):
        return entered(**{key: time}).frames(1, 2).run()

    assert run(limit).rules == run(limit + side * NS).rules == set()
    broken = run(limit + side * 2 * NS)
    finding = broken.only("entry-timing")
    assert (finding.measured, finding.limit) == pytest.approx((measured / 1e6, due / 1e6), rel=1e-9)
    assert span(finding) == place
    # Some parts take a near miss for an entry.
    assert (broken.modes, broken.accepted, broken.rules) == (
        ["shutdown"],
        [None] * 2,
        {"entry-timing"},
    )


def test_frames_after_a_clear_miss_are_ignored():
    result = entered(low=100).frames(1, 2).run()
    assert (result.modes, result.accepted) == (["shutdown", "pwm"], [False, False])
    assert [f.case for f in result.findings[1:]] == ["frame-ignored/bad-entry"] * 2


def test_a_near_miss_is_shown_with_enough_digits():
    assert "99.9 µs after" in entered(delay=99.94).frames(1).run().only("entry-timing").message
    assert "99.998 µs" in entered(delay=99.998).frames(1).run().only("entry-timing").message


def test_a_bad_entry_is_no_fault_until_a_frame_follows():
    assert entered(low=100).run().rules == set()


@pytest.mark.parametrize(("high", "case"), [(50, "wakes"), (3000, "no-entry")])
def test_frames_with_no_entry_are_ignored(high, case):
    result = woken(high).frames(1, 2).run()
    assert [finding.case for finding in result.findings] == [
        f"frame-ignored/{case}",
        "frame-ignored/no-entry",
    ]
    assert (span(result.mode_events[1]), result.modes[1]) == ((5000, 6000), "pwm")


def test_restarts_count_from_the_third_in_a_row():
    wave = Wave()
    for count in (1, 1, 2, 1, 1, 1, 1):
        wave.entry().frames(*[5] * count)
    restarts = wave.run().findings
    assert [(f.rule, f.measured, f.limit) for f in restarts] == [
        ("restart", n, 2) for n in (3, 3, 4)
    ]
    assert span(restarts[0]) == (18540, 23540)


@pytest.mark.parametrize(("off", "rules"), [(100_000 - NS, {"restart"}), (100_000, set())])
def test_only_a_shutdown_under_100_ms_is_a_restart(off, rules):
    wave = Wave()
    for _ in range(3):
        wave.entry(shutdown=off).frames(5)
    assert wave.run().rules == rules


def test_a_step_up_from_zero_is_a_danger_to_the_tps61165_alone():
    wave = entered().frames(5, 0, 0, 1, 2)
    assert wave.run("tps61165").only("zero-step").measured == 1
    assert wave.run("tps61161").rules == wave.run().rules == set()
    assert entered().frames(0).entry().frames(9).run("tps61165").rules == set()


@pytest.mark.parametrize(("low", "shuts_down"), [(20000, False), (20000 + NS, True)])
def test_a_long_low_on_the_pwm_pin_restarts_a_24_bit_chip(low, shuts_down):
    wave = entered().bits(bits24(1), then=30000).bits(bits24(2))
    result = wave.run("tps61163", pin=Wave().high(9000).low(low).high(20000))
    assert result.accepted == [True, not shuts_down]
    assert [span(mode) for mode in result.mode_events[2:3]] == [(9000, 9000 + low)] * shuts_down
    margin = pytest.approx((low / 1e6, 20e-3), rel=1e-9) if shuts_down else None
    assert result.margins.get("pin-shutdown-min") == margin


def test_a_missed_entry_counts_whichever_chip_the_address_reveals():
    assert woken(3000).bits(bits24(3)).run().rules == {"frame-ignored"}


def test_a_late_entry_says_when_it_began():
    assert "begins 2 ms after" in entered(delay=2000).frames(1).run().only("entry-timing").message


def test_the_pwm_pin_is_blamed_only_once_it_has_shut_the_chip_down():
    wave = woken(30000).bits(bits24(1))
    assert wave.run(pin=Wave().low(50000)).only("frame-ignored").limit == 20e-3
    finding = wave.run(pin=Wave().high(34000).low(9000)).only("frame-ignored")
    assert finding.case == "frame-ignored/no-entry"


def test_a_wake_up_into_pwm_is_no_restart():
    wave = woken(2000).pwm(40, 0.5, 40).high(900).frames(1)
    assert "restart" not in wave.entry().frames(1).entry().frames(1).run().rules
