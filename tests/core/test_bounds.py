"""What sets a frame off from the pulses around it, each threshold exactly met and just missed."""

import pytest

from waves import NS, Wave, bits16, bits24, entered, idle

STRAY_ADDRESS = bits16(9, address=0x33)


def values(wave, device="tps61165", **options):
    return wave.run(device, **options).values


@pytest.mark.parametrize(("extra", "is_read"), [(0, False), (NS, True)])
@pytest.mark.parametrize(("long", "pause"), [(30, 60), (360, 720), (400, 720), (600, 900)])
def test_a_pause_is_twice_the_longer_phase_and_less_among_slow_bits(long, pause, extra, is_read):
    timing = {"short": long / 3, "long": long}
    before = idle().low(10).high(pause + extra).frames(21, **timing)
    after = idle().frames(21, then=pause + extra, **timing).low(10).high(3000)
    assert values(before) == values(after) == [21] * is_read


@pytest.mark.parametrize(
    ("low", "is_stray"), [(2 - NS, True), (2, False), (80 - NS, False), (80, True)]
)
def test_a_pulse_before_a_frame_is_stray_unless_it_could_be_a_bit(low, is_stray):
    timing = {"short": 100, "long": 300}
    assert values(entered().low(low).high(5).frames(21, **timing)) == [21] * is_stray
    assert values(Wave().high(5).low(low).high(5).frames(21, **timing)) == [21] * is_stray


@pytest.mark.parametrize(("gap", "is_read"), [(60, False), (60 + NS, True)])
def test_a_stray_pulse_needs_a_pause_of_its_own(gap, is_read):
    assert values(entered().low(10).high(gap).low(1).high(5).frames(21)) == [21] * is_read
    assert values(Wave().high(5).low(10).high(gap).low(1).high(5).frames(21)) == [21] * is_read
    assert values(entered().frames(21, then=5).low(1).high(gap).low(10).high(900)) == [21] * is_read


@pytest.mark.parametrize(
    ("low", "is_stray"), [(2 - NS, True), (2, False), (160 - NS, False), (160, True)]
)
def test_a_pulse_after_a_frame_is_stray_unless_it_could_be_an_eos(low, is_stray):
    wave = idle().frames(21, short=100, long=300, then=5).low(low).high(3000).low(10).high(3000)
    assert (values(wave), values(wave, "auto")) == ([21] * is_stray, [])


def test_a_long_low_just_after_a_frame_bounds_it():
    assert values(idle().frames(21, then=5).low(121).high(5).low(5).high(900), "auto") == [21]


@pytest.mark.parametrize(("first", "second"), [(bits16, bits24), (bits24, bits16)])
def test_frames_of_two_kinds_may_touch(first, second):
    assert values(idle().bits(first(1), then=5).bits(second(2)), "auto") == [1, 2]


@pytest.mark.parametrize(("address", "is_read"), [(0, False), (1, True), (254, True), (255, False)])
def test_a_repeated_address_bounds_a_frame_unless_it_could_be_pwm(address, is_read):
    wave = entered().bits(bits16(21, address), then=10).bits(bits16(21, address, rfa=1))
    assert values(wave)[:1] == [21] * is_read


def test_a_24_bit_frame_is_bounded_by_its_repeated_address():
    wave = entered().bits(bits24(5, 0x33), then=10).bits(bits24(6, 0x33), last=40)
    assert values(wave, "tps61163") == [5, 6]


def test_an_address_that_a_pause_cuts_in_two_is_no_repeat():
    wave = entered().bits(STRAY_ADDRESS, then=10).bits(STRAY_ADDRESS[:8], odd={7: (10, 721)})
    assert values(wave) == []
    assert values(entered().bits(STRAY_ADDRESS, then=10).bits(STRAY_ADDRESS[:8])) == [9]


@pytest.mark.parametrize(("extra", "is_read"), [(0, False), (NS, True)])
@pytest.mark.parametrize(("long", "gap"), [(60, 90), (200, 240)])
def test_an_unknown_address_is_looked_for_after_a_gap(long, gap, extra, is_read):
    wave = entered().pwm(10, 0.5, 99).high(3 * long).low(gap + extra).high(5)
    assert values(wave.bits(STRAY_ADDRESS, long=long)) == [9] * is_read
    assert values(wave.pwm(10, 0.5, 99)) == [9] * is_read


@pytest.mark.parametrize("long", [30, 300])
def test_an_unknown_address_is_found_amid_pwm(long):
    wave = entered().pwm(10, 0.5, 99).high(2.1 * long).bits(STRAY_ADDRESS, long=long)
    assert values(wave.pwm(10, 0.5, 99)) == [9]


def test_a_frame_is_crowded_only_if_it_is_even():
    def crowded(**timing):
        return values(entered().pwm(20, 0.2, 50).high(10).frames(21, **timing))

    for even, uneven in (
        ({"long": 14}, {"long": 14 - NS}),
        ({"odd": {1: (13.5, 30)}}, {"odd": {1: (13.5 + NS, 30)}}),
        ({"odd": {1: (10, 40.5)}}, {"odd": {1: (10, 40.5 + NS)}}),
        ({"odd": {1: (10, 22.3)}}, {"odd": {1: (10, 22.2)}}),
    ):
        assert (crowded(**even), crowded(**uneven)) == ([21], [])


@pytest.mark.parametrize(("lows", "found"), [(8, [1]), (9, [1, 21])])
def test_the_traffic_that_crowds_a_frame_is_counted_from_the_frame_before(lows, found):
    assert values(entered().frames(1).bits("0" * (lows - 1), then=10).frames(21)) == found


@pytest.mark.parametrize("shift", [-5, -1, 1, 3])
def test_a_frame_with_bits_too_few_or_too_many_is_not_crowded_by_the_next(shift):
    bits = (bits16(0) + "0" * shift)[: 17 + shift]
    assert values(entered().bits(bits, then=10).frames(21).high(3000)) == [21]


def test_an_unknown_address_does_not_change_what_is_expected():
    wave = entered().frames(1).bits(STRAY_ADDRESS).pwm(40, 0.2, 50).high(10).frames(21)
    assert values(wave, "auto") == [1, 9, 21]


@pytest.mark.parametrize(("extra", "is_read"), [(0, True), (NS, False)])
def test_the_longest_stretch(extra, is_read):
    longest = 2500 - 2 * NS + extra
    assert values(entered().frames(21, odd={3: (10, longest)})) == [21] * is_read
    assert values(entered().frames(21, eos=longest, last=10)) == [21] * is_read
    (frame,) = entered().frames(21, last=longest).run().frames
    assert (frame.closing_low is not None) == is_read
    assert values(idle().frames(21, odd={3: (10, 720 + extra)}), "auto") == [21] * is_read
    slow = idle().frames(21, short=200, long=600, odd={3: (200, 900 + extra)})
    assert values(slow, "auto") == [21] * is_read


@pytest.mark.parametrize(("extra", "is_read"), [(0, True), (NS, False)])
def test_a_pause_in_the_last_bit_needs_an_eos_after_it(extra, is_read):
    assert values(entered().frames(21, odd={15: (10, 720 + extra)}, last=2000)) == [21] * is_read
    assert values(entered().frames(21, odd={15: (10, 2000)}, last=60 + extra)) == [21] * is_read
    slow = entered().frames(21, short=100, long=300, odd={15: (100, 2000)}, last=240 + extra)
    assert values(slow) == [21] * is_read


@pytest.mark.parametrize(
    ("low", "high", "is_read"),
    [
        (40.501, 900, True),
        (40.502, 900, False),
        (7.407, 900, True),
        (7.406, 900, False),
        (50, 720, True),
        (50, 720 + NS, False),
    ],
)
def test_a_pause_in_the_first_bit_needs_a_low_like_another_bit_s(low, high, is_read):
    assert values(entered().bits(bits24(21), odd={0: (low, high)}), "tps61163") == [21] * is_read


@pytest.mark.parametrize(
    ("low", "long", "is_read"),
    [(160, 80, True), (160 + NS, 80, False), (160, 30, False), (160 - NS, 30, True)],
)
def test_a_long_first_low_after_a_shutdown_is_the_entry_and_no_bit(low, long, is_read):
    wave = Wave().low(5000).high(200).bits(bits24(20), long=long, odd={0: (low, 10)})
    assert values(wave, "tps61163") == [20] * is_read


def test_a_slow_entry_pulse_is_no_stretched_first_bit():
    wave = entered(low=300, then=1000).bits(
        bits24(21)[1:], short=150, long=600, odd={0: (300, 900)}
    )
    assert values(wave, "tps61163") == []


@pytest.mark.parametrize(("high", "is_judged"), [(2, False), (2 + NS, True)])
def test_the_high_in_which_a_capture_begins_counts_once_it_is_long_enough(high, is_judged):
    (frame,) = Wave().high(high).frames(21).run().frames
    assert (frame.lead is not None) == is_judged
    assert frame.marks()[-1] == (0 if is_judged else frame.start)


def test_a_frame_that_the_capture_cuts_off_at_its_eos_is_doubted_only_among_words():
    look_alike = bits24(78)[:17]
    assert len(values(idle().bits(look_alike, then=5), "tps61165")) == 1
    assert values(idle().frames(21, then=5), "tps61163") == [21]


@pytest.mark.parametrize(("shutdown", "counts"), [(2500 - 2 * NS, False), (2500 - NS, True)])
def test_an_entry_shows_a_line_to_be_easyscale_after_a_full_shutdown(shutdown, counts):
    assert values(idle().entry(shutdown=shutdown).frames(21, long=12), "auto") == [21] * counts
    assert values(entered(shutdown=NS).frames(21, long=12), "auto", glitch=0) == [21]


@pytest.mark.parametrize(("low", "modes"), [(1250, []), (1250 + NS, ["shutdown"])])
def test_no_sampling_is_so_coarse_that_half_a_shutdown_counts(low, modes):
    assert idle().low(low).high(900).run(samplerate=100).modes[:1] == modes


def test_a_cut_frame_with_a_register_set_is_no_cut_word():
    assert values(idle().bits(bits16(1, register=1), then=5), "tps61163") == [1]


def test_a_first_low_is_the_entry_only_after_a_shutdown_and_beside_a_quicker_bit():
    def word(shutdown, second):
        wave = idle().low(shutdown).high(200).bits(bits24(20), odd={0: (200, 10), 1: (second, 10)})
        return values(wave, "tps61163")

    assert (word(2500 - NS, 30), word(2500 - 2 * NS, 30), word(5000, 100)) == ([], [20], [20])


@pytest.mark.parametrize(("long", "is_read"), [(20, False), (30, True)])
def test_the_phases_of_an_unknown_address_differ_by_over_a_sample(long, is_read):
    assert values(entered().bits(STRAY_ADDRESS, long=long), rate=1e5) == [9] * is_read


def test_the_traffic_that_crowds_a_frame_may_begin_with_the_capture():
    assert values(Wave().high(10).bits("0" * 7, then=10).frames(21)) == [21]


def test_the_traffic_after_a_frame_may_be_as_slow_as_a_pause_allows():
    wave = entered().frames(21, odd={1: (10, 40)}, then=10).bits("1" * 9, long=80)
    assert values(wave) == [21]


@pytest.mark.parametrize(("value", "traffic"), [(14, "10" + "0" * 9), (21, "0000" + "01110010")])
def test_an_address_far_from_a_frame_s_end_is_a_coincidence(value, traffic):
    assert values(entered().frames(value, last=30, then=10).bits(traffic)) == [value]


def test_a_stray_pulse_does_not_shift_a_frame_to_an_unknown_address():
    timing = {"short": 100, "long": 300, "eos": 100, "start": 300, "last": 200}
    (frame,) = entered().low(100).high(300).frames(21, **timing).run("tps61165").frames
    assert (frame.address, frame.value) == (0x72, 21)


def test_the_least_low_that_is_like_another():
    wave = entered().bits(bits24(21), short=27, long=81, odd={0: (20 - NS, 900)})
    assert values(wave, "tps61163") == [21]
