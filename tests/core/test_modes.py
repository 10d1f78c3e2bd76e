import pytest

from waves import NS, Wave, bits16, bits24, bits_for, entered, idle, span


def woken(high):
    return Wave().low(5000).high(high)


def taken(result):
    return [frame.taken for frame in result.frames]


def test_the_entry_pattern_selects_easyscale():
    result = entered().frames(21).low(7000).run()
    assert result.modes == ["shutdown", "easyscale", "shutdown"]
    assert [span(mode) for mode in result.mode_events] == [(0, 5000), (5000, 5600), (9270, 16270)]
    assert [span(onset) for onset in result.onsets] == [(0, 2500), (9270, 11770)]
    assert (taken(result), result.rules) == ([True], set())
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
    assert (broken.modes, taken(broken)) == (["shutdown", "pwm"], [False, False])
    assert [f.case for f in broken.findings[1:]] == ["frame-ignored/bad-entry"] * 2


def test_a_near_miss_is_shown_with_enough_digits():
    assert "99.9 µs after" in entered(delay=99.94).frames(1).run().only("entry-timing").message
    assert "99.998 µs" in entered(delay=99.998).frames(1).run().only("entry-timing").message


def test_the_entry_low_may_outlast_the_window():
    assert entered(low=2000).frames(1).run().rules == set()


def test_a_bad_entry_is_no_fault_until_a_frame_follows():
    assert entered(low=100).run().rules == set()


@pytest.mark.parametrize(("others", "is_a_try"), [(2, True), (3, False)])
def test_the_longest_of_a_few_lows_is_taken_for_the_entry(others, is_a_try):
    wave = entered(low=200)
    for _ in range(others):
        wave.low(20).high(1500)
    faults = [f.measured for f in wave.frames(1).run().findings if f.rule == "entry-timing"]
    assert faults == [200e-6] * is_a_try


@pytest.mark.parametrize("high", [50, 3000])
def test_frames_with_no_entry_are_ignored(high):
    result = woken(high).frames(1, 2).run()
    assert [finding.case for finding in result.findings] == ["frame-ignored/no-entry"] * 2
    assert (span(result.mode_events[1]), result.modes[1]) == ((5000, 6000), "pwm")


def test_a_slow_bit_in_the_window_acts_as_the_entry():
    result = woken(150).frames(1, 2, short=100, long=300).run()
    assert (result.modes, taken(result)) == (["shutdown", "easyscale"], [False, True])


def test_nothing_is_held_against_frames_while_the_mode_is_unknown():
    for wave in (Wave().high(900), Wave().low(2000).high(3000), Wave().high(900).low(160).high(50)):
        result = wave.frames(1, short=30, long=90).run()
        assert (result.modes, result.rules, taken(result)) == ([], set(), [None])


@pytest.mark.parametrize(
    ("low", "rules", "shutdowns"),
    [
        (260, set(), 1),
        (260 + NS, {"re-entry"}, 1),
        (1000, {"re-entry"}, 1),
        (1000 + NS, {"shutdown-short"}, 1),
        (2500 - 2 * NS, {"shutdown-short"}, 1),
        (2500 - NS, set(), 2),
        (2500, {"frame-ignored"}, 2),
    ],
)
def test_a_low_between_frames(low, rules, shutdowns):
    result = entered().frames(1).low(low).high(1500).frames(2).run()
    assert (result.rules, result.modes.count("shutdown")) == (rules, shutdowns)
    if rules == {"shutdown-short"}:
        assert result.margins["shutdown-min"] == pytest.approx((low / 1e6, 2.5e-3))
        assert (taken(result), span(result.findings[0])) == ([True, None], (9270, 9270 + low))


def test_sampling_cannot_turn_a_low_into_a_sure_shutdown():
    wave = entered().frames(1).low(2500).high(1500).frames(2)
    assert wave.run(samplerate=4e6).rules == set()


def test_a_closing_low_can_be_a_short_shutdown():
    assert entered().frames(1, last=2000).run().rules == {"eos-long", "shutdown-short"}


def test_a_re_entry_is_reported_with_or_without_a_frame_after_it():
    wave = entered().frames(1).low(300).high(900)
    assert span(wave.run().only("re-entry")) == (9270, 9570)
    assert span(wave.low(3000).run().only("re-entry")) == (9270, 9570)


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
    result = entered().bits(bits_for(device, 21)).entry().run(device)
    assert result.mode_events[-1].value == code


def test_whether_the_chip_takes_a_frame():
    asking = bits16(5, rfa=1)
    wave = entered().frames(1, long=15).bits(asking).bits(asking, long=15, last=400)
    assert taken(wave.frames(1, odd={1: (10, 200)}).run()) == [None, False, True, True]


@pytest.mark.parametrize("device", ["tps61158", "al3050", "ocp8178"])
def test_an_unconfirmed_entry_pattern_is_recognised_but_not_enforced(device):
    bits = bits_for(device, 3)
    assert entered(delay=3000).bits(bits).run(device).modes == ["shutdown", "easyscale"]
    missed = woken(5000).bits(bits).low(2000).high(900).run(device)
    assert (missed.modes, missed.rules, taken(missed)) == (["shutdown"], set(), [None])


def test_the_tps61163a_has_only_its_window_confirmed():
    assert entered(delay=20, low=100).bits(bits24(3)).run("tps61163a").rules == set()
    assert woken(3000).bits(bits24(3)).run("tps61163a").rules == {"frame-ignored"}


@pytest.mark.parametrize("device", ["tps62400", "auto"])
def test_the_tps62400_needs_no_entry_and_may_rest_low(device):
    wave = woken(10)
    for _ in range(4):
        wave.bits(bits16(7, 0x4E, register=2), last=6000, then=10)
    result = wave.run(device)
    assert (taken(result), result.rules) == ([True] * 4, set())
    assert len(result.modes) == (device == "auto")


@pytest.mark.parametrize(("low", "shuts_down"), [(20000, False), (20000 + NS, True)])
def test_a_long_low_on_the_pwm_pin_restarts_a_24_bit_chip(low, shuts_down):
    wave = entered().bits(bits24(1), then=30000).bits(bits24(2))
    result = wave.run("tps61163", pin=Wave().high(9000).low(low).high(20000))
    assert taken(result) == [True, not shuts_down]
    assert [span(mode) for mode in result.mode_events[2:3]] == [(9000, 9000 + low)] * shuts_down
    margin = pytest.approx((low / 1e6, 20e-3), rel=1e-9) if shuts_down else None
    assert result.margins.get("pin-shutdown-min") == margin


def test_frames_while_the_pwm_pin_is_low():
    wave = entered().bits(bits24(1), then=30000).bits(bits24(2))
    result = wave.run(pin=Wave().high(6000).low(50000))
    assert taken(result) == [None, False]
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
    assert result.rules == {"entry-accidental", "pwm-frequency"}
    assert result.modes == ["shutdown", "easyscale"]
    assert result.only("entry-accidental").measured == pytest.approx(316.35e-6)


def test_a_pwm_pin_marks_a_24_bit_chip():
    assert idle().run().chip.name == "TPS6116x"
    assert idle().run(pin=idle()).chip.name == "TPS61162/3"


def test_a_missed_entry_counts_whichever_chip_the_address_reveals():
    assert woken(3000).bits(bits24(3)).run().rules == {"frame-ignored"}


@pytest.mark.parametrize(("delay", "enters"), [(3340 + NS, True), (3340 + 2 * NS, False)])
def test_an_unconfirmed_window_is_as_wide_as_any_driver_s(delay, enters):
    assert ("easyscale" in entered(delay=delay).run("al3050").modes) == enters


@pytest.mark.parametrize(("delay", "rules"), [(1000, {"frame-ignored"}), (1000 - NS, set())])
def test_any_low_in_the_window_may_be_the_entry_of_a_tps61163a(delay, rules):
    assert entered(delay=delay, low=50).bits(bits24(3)).run("tps61163a").rules == rules


def test_the_first_of_the_longest_lows_is_blamed():
    tries = entered(low=50, then=100).low(200).high(100).low(200).high(1500).frames(1)
    assert span(tries.run().only("entry-timing")) == (5350, 5550)
    assert span(woken(0).pwm(200, 0.1, 30).run().only("entry-marginal")) == (5020, 5200)


def test_the_tps61163a_s_entry_may_begin_up_to_the_end_of_its_window():
    result = entered(delay=999.5, low=50).bits(bits24(3)).run("tps61163a")
    assert result.margins["entry-window-max"] == (999.5e-6, 1e-3)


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
    assert idle().low(2500 - NS).high(20).low(300).pwm(40, 0.5, 60).run().rules == set()


def test_a_low_in_which_the_capture_begins_gives_no_margin():
    assert "shutdown-min" not in entered().run().margins
    assert entered().entry(shutdown=3000).run().margins["shutdown-min"] == (3e-3, 2.5e-3)
    assert "pin-shutdown-min" not in idle().high(30000).run(pin=Wave().low(25000).high(9)).margins


@pytest.mark.parametrize(("lows", "notes"), [(2, 1), (3, 0)])
@pytest.mark.parametrize("before", [entered().frames(1), woken(200), idle().low(5000).high(200)])
def test_a_re_entry_is_one_of_at_most_three_lows_since_a_frame_or_shutdown(before, lows, notes):
    wave = Wave()
    wave.phases = before.phases[:]
    for n in range(lows):
        wave.low(400 if n == 0 and len(before.phases) < 4 else 20).high(900)
    assert len(wave.low(300).high(900).run().findings) == notes


@pytest.mark.parametrize(("high", "rules"), [(80, set()), (80 + NS, {"re-entry"})])
def test_a_long_low_just_before_pwm_is_part_of_it(high, rules):
    assert entered().frames(1).low(300).high(high - 20).pwm(40, 0.5, 40).run().rules == rules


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


@pytest.mark.parametrize(("fall", "is_taken"), [(7100, None), (7100 + NS, True)])
def test_the_pwm_pin_counts_as_it_is_when_a_frame_begins(fall, is_taken):
    assert taken(entered().bits(bits24(1)).run(pin=Wave().high(fall).low(900))) == [is_taken]
