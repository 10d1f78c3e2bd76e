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
