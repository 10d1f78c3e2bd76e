import pytest

from waves import NS, Wave, bits16, bits24, bits_for, entered, idle, span


def woken(high):
    return Wave().low(5000).high(high)


def test_the_entry_pattern_selects_easyscale():
    result = entered().frames(21).low(7000).run()
    assert result.modes == ["shutdown", "easyscale", "shutdown"]
    assert [span(mode) for mode in result.mode_events] == [(0, 5000), (5000, 5600), (9270, 16270)]
    assert [span(onset) for onset in result.onsets] == [(0, 2500 - NS), (9270, 11770 - NS)]
    assert (result.accepted, result.rules) == ([True], set())
    assert result.margins["entry-window-max"] == (460e-6, 1e-3)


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


def test_the_entry_low_may_outlast_the_window():
    assert entered(low=2000).frames(1).run().rules == set()


def test_a_bad_entry_is_no_fault_until_a_frame_follows():
    assert entered(low=100).run().rules == set()


@pytest.mark.parametrize("high", [50, 3000])
def test_frames_with_no_entry_are_ignored(high):
    result = woken(high).frames(1, 2).run()
    assert [finding.case for finding in result.findings] == ["frame-ignored/no-entry"] * 2
    assert (span(result.mode_events[1]), result.modes[1]) == ((5000, 6000), "pwm")


def test_a_slow_bit_in_the_window_acts_as_the_entry():
    result = woken(150).frames(1, 2, short=100, long=300).run()
    assert (result.modes, result.accepted) == (["shutdown", "easyscale"], [None, True])


def test_nothing_is_held_against_frames_while_the_mode_is_unknown():
    for wave in (Wave().high(900), Wave().low(900).high(3000), Wave().high(900).low(300).high(50)):
        result = wave.frames(1, short=30, long=90).run()
        assert (result.modes, result.rules, result.accepted) == ([], set(), [None])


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


def test_restarts_count_from_the_third_in_a_row():
    wave = Wave()
    for count in (1, 1, 2, 1, 1, 1, 1):
        wave.entry().frames(*[5] * count)
    restarts = wave.run().findings
    assert [(f.rule, f.measured, f.limit) for f in restarts] == [
        ("restart", n, 2) for n in (3, 3, 4)
    ]
    assert span(restarts[0]) == (18540, 23540)


def test_a_step_up_from_zero_is_a_danger_to_the_tps61165_alone():
    wave = entered().frames(5, 0, 0, 1, 2)
    assert wave.run("tps61165").only("zero-step").measured == 1
    assert wave.run("tps61161").rules == wave.run().rules == set()
    assert entered().frames(0).entry().frames(9).run("tps61165").rules == set()


@pytest.mark.parametrize(
    ("device", "code"), [("tps61165", 21), ("tps61161", None), ("tps61163", 511)]
)
def test_the_code_in_force_after_a_shutdown(device, code):
    result = entered().bits(bits_for(device, 21)).entry(then=3000).run(device)
    assert result.states[-1].code == code


def test_whether_the_chip_accepts_a_frame():
    asking = bits16(5, rfa=1)
    wave = entered().frames(1, long=15).bits(asking).bits(asking, long=15, last=400)
    assert wave.frames(1, odd={1: (10, 200)}).run().accepted == [None, False, None, None]


@pytest.mark.parametrize("device", ["tps62400", "auto"])
def test_the_tps62400_needs_no_entry_and_may_rest_low(device):
    wave = woken(10)
    for _ in range(4):
        wave.bits(bits16(7, 0x4E, register=2), last=6000, then=10)
    result = wave.run(device)
    assert (result.accepted, result.rules) == ([True] * 4, set())
    assert result.modes == []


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


@pytest.mark.parametrize(("low", "shuts_down"), [(20000, False), (20000 + NS, True)])
def test_a_long_low_on_the_pwm_pin_restarts_a_24_bit_chip(low, shuts_down):
    wave = entered().bits(bits24(1), then=30000).bits(bits24(2))
    result = wave.run("tps61163", pin=Wave().high(9000).low(low).high(20000))
    assert result.accepted == [True, not shuts_down]
    assert [span(mode) for mode in result.mode_events[2:3]] == [(9000, 9000 + low)] * shuts_down
    margin = pytest.approx((low / 1e6, 20e-3), rel=1e-9) if shuts_down else None
    assert result.margins.get("pin-shutdown-min") == margin


def test_frames_while_the_pwm_pin_is_low():
    wave = entered().bits(bits24(1), then=30000).bits(bits24(2))
    result = wave.run(pin=Wave().high(6000).low(50000))
    assert result.accepted == [None, False]
    assert result.only("frame-ignored").measured == pytest.approx(32.07e-3)


def test_the_chip_wakes_when_both_pins_are_high():
    wave = woken(2200).low(400).high(900).bits(bits24(1))
    result = wave.run("tps61163", pin=Wave().low(7000).high(9000))
    assert [span(mode) for mode in result.mode_events] == [(0, 7000), (7000, 7600)]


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


def test_a_pwm_pin_marks_a_24_bit_chip():
    assert idle().run().chip.name == "TPS6116x"
    assert idle().run(pin=idle()).chip.name == "TPS61162/3"


def test_a_missed_entry_counts_whichever_chip_the_address_reveals():
    assert woken(3000).bits(bits24(3)).run().rules == {"frame-ignored"}


@pytest.mark.parametrize(
    ("wave", "rule", "measured", "limit"),
    [
        (woken(20).low(300).pwm(40, 0.5, 60), "entry-accidental", 300e-6, 260e-6),
        (woken(20).low(200).pwm(40, 0.5, 60), "entry-marginal", 200e-6, 160e-6),
        (woken(3000).frames(1), "frame-ignored", 0, 260e-6),
        (entered().low(2000).high(900), "shutdown-short", 2e-3, 2.5e-3),
        (entered().frames(1, last=1000 + NS), "shutdown-short", 1000.001e-6, 2.5e-3),
        (entered().low(300).high(900), "re-entry", 300e-6, 260e-6),
        (entered().frames(0, 7), "zero-step", 7, 0),
    ],
    ids=lambda value: "",
)
def test_a_finding_gives_its_measurement_and_limit(wave, rule, measured, limit):
    finding = wave.run("tps61165").only(rule)
    assert (finding.measured, finding.limit) == pytest.approx((measured, limit), rel=1e-9)


def test_a_late_entry_says_when_it_began():
    assert "begins 2 ms after" in entered(delay=2000).frames(1).run().only("entry-timing").message


def test_the_pwm_pin_is_blamed_only_once_it_has_shut_the_chip_down():
    wave = woken(30000).bits(bits24(1))
    assert wave.run(pin=Wave().low(50000)).only("frame-ignored").limit == 20e-3
    finding = wave.run(pin=Wave().high(34000).low(9000)).only("frame-ignored")
    assert finding.case == "frame-ignored/no-entry"


def test_pwm_is_no_accidental_entry_after_a_doubtful_shutdown():
    assert idle().low(2400).high(20).low(300).pwm(40, 0.5, 60).run().rules == {"shutdown-short"}


def test_a_low_in_which_the_capture_begins_gives_no_margin():
    assert "shutdown-min" not in entered().run().margins
    assert entered().entry(shutdown=3000).run().margins["shutdown-min"] == (3e-3, 2.5e-3)
    assert "pin-shutdown-min" not in idle().high(30000).run(pin=Wave().low(25000).high(9)).margins


def test_pwm_after_a_frame_is_judged_if_the_chip_dims_by_it():
    assert "pwm-frequency" in woken(3000).frames(1).pwm(400, 0.5, 40).run().rules
    assert "pwm-frequency" in entered().frames(1).entry().pwm(400, 0.5, 40).run().rules


def test_a_wake_up_into_pwm_is_no_restart():
    wave = woken(2000).pwm(40, 0.5, 40).high(900).frames(1)
    assert "restart" not in wave.entry().frames(1).entry().frames(1).run().rules


def test_the_entry_that_a_slow_bit_makes_ends_with_that_bit_s_low():
    result = woken(150).frames(1, short=100, long=200, odd={1: (100, 300), 0: (270, 100)}).run()
    assert span(result.mode_events[1]) == (5000, 5420)
    result = woken(150).frames(1, short=50, long=150, odd={4: (270, 50)}, start=200).run()
    assert result.modes == ["shutdown", "pwm"]
    words = woken(150).bits(bits24(1), short=50, long=150, odd={1: (270, 50)}).run("tps61163")
    assert span(words.mode_events[1]) == (5000, 5620)


@pytest.mark.parametrize(("fall", "is_accepted"), [(7100, None), (7100 + NS, True)])
def test_the_pwm_pin_counts_as_it_is_when_a_frame_begins(fall, is_accepted):
    assert entered().bits(bits24(1)).run(pin=Wave().high(fall).low(900)).accepted == [is_accepted]


def test_a_low_like_an_entry_needs_a_frame_after_it():
    def rules(then):
        return then(entered().frames(1).low(300)).run().rules

    assert rules(lambda wave: wave.high(900_000).frames(2)) == {"re-entry"}
    assert rules(lambda wave: wave.high(900)) == {"re-entry"}
    assert rules(lambda wave: wave.high(900).low(3000)) == {"stray-pulses"}
    assert rules(lambda wave: wave.high(900_000)) == {"stray-pulses"}


def test_a_doubtful_low_keeps_the_mode_only_if_a_shutdown_would_too():
    doubted = entered().frames(1).low(2000)
    assert Wave().extend(doubted.phases).high(1500).frames(2).run().accepted == [True, None]
    assert doubted.high(200).low(400).high(900).frames(2).run().accepted == [True, True]


def test_the_states_tell_one_story():
    wave = entered().frames(21).low(5000).high(4000).frames(6).pwm(50, 0.25, 40).high(900)
    states = wave.run("tps61161").states
    assert [(s.start / 1000, s.mode, s.code, s.duty, s.is_ignoring) for s in states] == [
        (0, "unknown", None, None, False),
        (0, "shutdown", None, None, False),
        (5000, "easyscale", None, None, False),
        (7760, "easyscale", 21, None, False),
        (9270, "shutdown", None, None, False),
        (14270, "pwm", None, 1, False),
        (18270, "pwm", None, 1, True),
        (20452.5, "pwm", None, 0.25, False),
        (22452.5, "pwm", None, 1, False),
    ]
