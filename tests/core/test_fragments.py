import pytest

from waves import NS, bits16, bits24, entered, idle, span


@pytest.mark.parametrize(
    ("bits", "count", "due", "hint"),
    [
        (bits16(21)[:-1], 15, 16, "no falling edge closes the last one"),
        (bits16(21)[:12], 11, 16, "3 of 8 data bits"),
        (bits16(21)[:8], 8, 16, "0 of 8 data bits"),
        (bits16(21) + "1", 17, 16, "has 17 bits"),
        (bits16(21)[1:], 15, 16, "one bit short"),
        (bits24(21)[:20], 20, 24, "has 20 bits"),
        (bits24(21) + "01", 26, 24, "has 26 bits"),
        ("0" * 4, 4, 24, "has 4 bits"),
    ],
)
def test_too_few_or_too_many_bits(bits, count, due, hint):
    good = bits16(3) if due == 16 else bits24(3)
    result = entered().bits(good).bits(bits).bits(good).run()
    finding = result.only("frame-incomplete")
    assert (result.values, result.rules) == ([3, 3], {"frame-incomplete"})
    assert (finding.measured, finding.limit) == (count, due)
    assert hint in finding.message
    assert span(finding) == (span(result.frames[0])[1] + 1500, span(result.frames[1])[0] - 1500)


def test_a_short_data_byte_far_from_its_address_is_one_fault():
    assert entered().bits(bits16(21)[:-2], start=5000).run().only("frame-incomplete").measured == 14


def test_a_shutdown_inside_a_frame():
    result = entered().bits(bits16(21)[:12], last=4000).run()
    assert "shut the chip down" in result.only("frame-incomplete").message
    assert result.modes == ["shutdown", "easyscale", "shutdown", "pwm"]


def test_a_stranger_s_broken_frame_needs_a_known_address():
    assert idle().bits(bits16(21)[:12]).run().rules == {"frame-incomplete"}
    assert idle().bits(bits16(21, 0x55)[:12]).run().rules == set()


@pytest.mark.parametrize("other", [{"bits": "0" * 12, "short": 3, "long": 60}, {"bits": "010"}])
def test_a_second_job_of_the_pin_is_no_broken_frame(other):
    assert entered().frames(1).bits(**other).frames(2).run("tps61165").rules == set()


def counts(wave, device="tps61165"):
    findings = wave.run(device).findings
    return [(f.measured, f.limit) for f in findings if f.rule == "frame-incomplete"]


def in_use():
    return entered().frames(1, 2, 3)


@pytest.mark.parametrize(("bits", "found"), [(47, [(46, 16)]), (48, [])])
def test_a_burst_of_two_words_or_more_is_no_broken_frame(bits, found):
    assert counts(in_use().bits("0" * bits)) == found


def test_a_fragment_ends_where_its_shutdown_begins():
    finding = entered().bits(bits16(21)[:12], last=4000).run().only("frame-incomplete")
    assert span(finding) == (7100, 7560)


def test_the_eos_after_a_byte_is_no_bit():
    assert counts(in_use().bits("01110010 ")) == [(8, 16)]


@pytest.mark.parametrize(
    ("lows", "bits", "is_broken"), [(0, 8, False), (0, 9, True), (9, 8, False), (10, 8, True)]
)
def test_a_lone_byte_near_the_start_may_be_half_a_frame(lows, bits, is_broken):
    wave = idle()
    for _ in range(lows):
        wave.low(10).high(3000)
    assert len(counts(wave.bits("0101010101"[:bits]))) == is_broken


@pytest.mark.parametrize(("extra", "found"), [(3, (19, 16)), (4, (21, 24))])
def test_an_address_byte_marks_a_16_bit_frame_unless_far_too_much_follows(extra, found):
    wave = entered().bits(bits24(1)).bits(bits16(21) + "1" * extra)
    assert counts(wave, "tps61163") == [found]


def test_what_follows_a_lone_address_need_not_be_its_data():
    def lone(**timing):
        return in_use().bits("01110010", **timing)

    assert counts(lone().bits(bits16(21)[:12])) == [(8, 16), (11, 16)]
    assert counts(lone().low(400).high(10).bits("01010")) == [(8, 16), (5, 16)]
    assert counts(lone(last=3000, then=10).bits("01010")) == [(8, 16), (5, 16)]
    assert counts(lone(then=1_000_001).bits("01010")) == [(8, 16), (5, 16)]
    assert counts(lone().bits("")) == [(8, 16)]


@pytest.mark.parametrize(
    ("bits", "odd", "is_broken"),
    [
        ("0101010", {3: (10, 55)}, True),
        ("010101", {3: (10, 55)}, False),
        ("0101010", {0: (55, 10)}, False),
        ("01110010 0", {3: (10, 55), 5: (55, 10)}, False),
        ("01110010 0101", {8: (55, 10), 9: (10, 55), 10: (50, 30)}, True),
    ],
)
def test_one_bit_in_seven_may_be_unlike_the_others_but_not_the_first(bits, odd, is_broken):
    assert len(counts(in_use().bits(bits, odd=odd))) == is_broken


def test_a_stranger_s_address_must_be_even():
    assert counts(idle().bits(bits16(21)[:12], odd={3: (10, 55)}), "auto") == []


@pytest.mark.parametrize(("bits", "is_broken"), [("0011001111", True), ("0011000000", False)])
def test_bits_at_another_pace_must_switch_three_times(bits, is_broken):
    assert len(counts(in_use().bits(bits, short=30, long=90))) == is_broken


@pytest.mark.parametrize(
    ("long", "is_broken"), [(24, True), (24 - NS, False), (37.5, True), (37.5 + NS, False)]
)
def test_equal_bits_must_have_the_pace_of_the_last_frame(long, is_broken):
    assert len(counts(in_use().bits("00000", long=long))) == is_broken


@pytest.mark.parametrize("last", [10, 4000])
def test_a_whole_frame_that_is_too_uneven_to_read(last):
    wave = entered().frames(21, odd=dict.fromkeys([9, 11, 13], (5, 5.2)), last=last)
    assert "All 16 bits are there" in wave.run("tps61165").only("frame-incomplete").message


@pytest.mark.parametrize(("gap", "bits"), [(52, 8), (52 + NS, 6)])
def test_the_first_four_bits_set_the_pause_that_ends_a_fragment(gap, bits):
    odd = {n: (10, high) for n, high in enumerate([25, 30, 31, 26, 30, 30])}
    wave = in_use().bits("111111", odd=odd, then=gap).bits("1")
    assert counts(wave) == [(bits, 16)]


def test_a_fragment_begins_with_four_plausible_bits():
    assert counts(in_use().bits("010", then=100).bits("")) == []
    assert counts(in_use().bits("0101010", odd={3: (721, 10)})) == []


def test_an_eos_does_not_complete_an_address():
    result = in_use().bits("0111001", last=61, then=10).frames(21).run()
    assert result.only("frame-incomplete").message.startswith("The frame has 7 bits")
