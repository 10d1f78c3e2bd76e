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


def test_the_entry_low_may_outlast_the_window():
    assert entered(low=2000).frames(1).run().rules == set()


def test_a_slow_bit_in_the_window_acts_as_the_entry():
    result = woken(150).frames(1, 2, short=100, long=300).run()
    assert (result.modes, result.accepted) == (["shutdown", "easyscale"], [None, True])


def test_nothing_is_held_against_frames_while_the_mode_is_unknown():
    for wave in (Wave().high(900), Wave().low(900).high(3000), Wave().high(900).low(300).high(50)):
        result = wave.frames(1, short=30, long=90).run()
        assert (result.modes, result.rules, result.accepted) == ([], set(), [None])


@pytest.mark.parametrize(
    ("device", "code"), [("tps61165", 21), ("tps61161", None), ("tps61163", 511)]
)
def test_the_code_in_force_after_a_shutdown(device, code):
    result = entered().bits(bits_for(device, 21)).entry(then=3000).run(device)
    assert result.states[-1].code == code


def test_whether_the_chip_accepts_a_frame():
    asking = bits16(5, rfa=1)
    wave = entered().frames(1, long=15).bits(asking).bits(asking, long=15, last=400)
    assert wave.frames(1, odd={1: (10, 200)}).run().accepted == [None, None, None, None]


@pytest.mark.parametrize("device", ["tps62400", "auto"])
def test_the_tps62400_needs_no_entry_and_may_rest_low(device):
    wave = woken(10)
    for _ in range(4):
        wave.bits(bits16(7, 0x4E, register=2), last=6000, then=10)
    result = wave.run(device)
    assert (result.accepted, result.rules) == ([True] * 4, set())
    assert result.modes == []


def test_frames_while_the_pwm_pin_is_low():
    wave = entered().bits(bits24(1), then=30000).bits(bits24(2))
    result = wave.run(pin=Wave().high(6000).low(50000))
    assert result.accepted == [None, False]
    assert result.only("frame-ignored").measured == pytest.approx(32.07e-3)


def test_the_chip_wakes_when_both_pins_are_high():
    wave = woken(2200).low(400).high(900).bits(bits24(1))
    result = wave.run("tps61163", pin=Wave().low(7000).high(9000))
    assert [span(mode) for mode in result.mode_events] == [(0, 7000), (7000, 7600)]


def test_a_pwm_pin_marks_a_24_bit_chip():
    assert idle().run().chip.name == "TPS6116x"
    assert idle().run(pin=idle()).chip.name == "TPS61162/3"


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


def test_a_low_in_which_the_capture_begins_gives_no_margin():
    assert "shutdown-min" not in entered().run().margins
    assert entered().entry(shutdown=3000).run().margins["shutdown-min"] == (3e-3, 2.5e-3)
    assert "pin-shutdown-min" not in idle().high(30000).run(pin=Wave().low(25000).high(9)).margins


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


def test_a_code_becomes_unsure_only_once():
    broken = bits16(3)[:12]
    states = entered().frames(21).bits(broken).high(5000).bits(broken).high(5000).run().states
    assert [state.is_code_sure for state in states if state.code == 21] == [True, False]


def test_a_capture_that_ends_in_a_low_of_the_pwm_pin_has_no_duty_of_100():
    pin = Wave().high(9000).pwm(20, 0.5, 99).low(15_000)
    last = Wave().low(5000).high(pin.length - 5000).run("tps61163", pin=pin).states[-1]
    assert (last.mode, last.duty) == ("pwm", 0)


@pytest.mark.parametrize(("pause", "accepted"), [(300, [None, None, True]), (400, [True] * 3)])
def test_after_a_broken_frame_only_a_long_high_surely_begins_a_new_one(pause, accepted):
    wave = entered().bits(bits16(5)[:13], then=pause).frames(1, then=pause).frames(2, 3)
    assert wave.run("tps61165").accepted == accepted


@pytest.mark.parametrize(
    ("low", "start", "accepted"), [(300, 20, None), (300, 400, True), (400, 20, True)]
)
def test_a_repeated_entry_low_may_be_a_bit_to_the_chip(low, start, accepted):
    result = entered().frames(1).low(low).high(start).frames(2).run("tps61165")
    assert (result.accepted, result.rules) == ([True, accepted], {"re-entry"})
