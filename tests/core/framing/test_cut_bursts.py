import pytest

from waves import Wave, bits16, bits24, entered


def in_use():
    return entered().frames(1, 2, 3)


@pytest.mark.parametrize("is_named", [False, True])
@pytest.mark.parametrize(("chip", "make_bits"), [("tps61165", bits16), ("tps61163", bits24)])
def test_a_capture_may_begin_and_end_anywhere(is_named, chip, make_bits):
    device = chip if is_named else "auto"
    whole = Wave().bits(make_bits(0)).bits(make_bits(21)).bits(make_bits(0))
    size = len(whole.phases) // 3
    for cut in range(1, size - 2):
        wave = Wave()
        wave.phases = whole.phases[cut : -cut - 1]
        result = wave.run(device)
        assert result.values[:1] == [21] and set(result.values[1:]) <= {0}, cut
        assert result.rules == set(), cut


@pytest.mark.parametrize(("tail", "rules"), [(30, set()), (200, {"frame-incomplete"})])
def test_a_burst_is_cut_only_as_near_to_the_edge_as_the_line_s_bits_are(tail, rules):
    assert in_use().bits(bits16(21)[:12], then=tail).run().rules == rules
    assert Wave().high(tail).bits(bits16(21)[3:]).frames(1).run("tps61165").rules == rules


def test_the_capture_may_begin_and_end_between_bytes_that_are_far_apart():
    wave = Wave().high(20).bits("10", then=6000).bits("00010101").frames(1, 2, start=6000)
    result = wave.bits("01110010", then=5000).run("tps61165")
    assert (result.values, result.rules) == ([1, 2], set())


@pytest.mark.parametrize(
    ("pause", "rules"), [(500, set()), (2400, set()), (9000, {"frame-incomplete"})]
)
def test_the_end_may_cut_a_frame_after_a_pause_between_its_bytes(pause, rules):
    wave = in_use().bits(bits16(21)[:12], start=pause, then=5)
    assert wave.run("tps61165").errors == rules


@pytest.mark.parametrize(("delay", "rules"), [(200, set()), (1100, {"stray-pulses"})])
def test_an_entry_low_may_follow_a_wake_up_before_the_start(delay, rules):
    assert Wave().high(delay).low(400).high(90_000).entry().frames(1).run().rules == rules


def test_the_end_may_cut_pwm_on_the_pwm_pin_after_a_few_cycles():
    pin = Wave().high(9000).pwm(20, 0.5, 5)
    assert Wave().low(5000).high(4100).run("tps61163", pin=pin).rules == set()


def test_two_whole_frames_between_cut_ones_confirm_each_other():
    wave = Wave().high(10).frames(4, 5, 6, 7, then=10).cut(300, 2400)
    result = wave.run("auto")
    assert (result.values, result.rules) == ([5, 6], set())


@pytest.mark.parametrize("device", ["auto", "tps61165"])
def test_a_trace_may_begin_with_the_wake_up_and_have_bits_as_slow_as_its_entry(device):
    timing = {"short": 100, "long": 300, "eos": 100, "start": 100, "then": 20_000}
    result = Wave().high(200).low(300).high(100).frames(19, 11, **timing).run(device)
    assert (result.values, result.rules) == ([19, 11], set())
