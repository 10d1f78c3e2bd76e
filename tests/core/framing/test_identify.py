import pytest
from hypothesis import given
from hypothesis import strategies as st

from waves import Wave, bits16, bits24, entered, idle


def test_the_bit_rate_may_change_between_the_bytes():
    slow = {n: (40, 120) if bit == "1" else (120, 40) for n, bit in enumerate("01110010")}
    assert idle().frames(21, odd=slow).run().values == [21]


def test_an_entry_at_the_very_start_counts_after_a_low_of_any_length():
    assert entered(shutdown=300).frames(21, long=12).run().values == [21]
    assert Wave().high(200).low(400).high(1500).frames(21, long=12).run().values == []


def test_a_frame_inside_other_traffic_is_not_taken_from_a_stranger():
    assert idle().bits("0110" + bits16(21), then=10).bits("1001").run().values == []


def test_an_unknown_address_shows_only_on_a_known_line():
    odd = bits16(9, address=0x33)
    assert idle().bits(odd).run().values == []
    assert entered().bits(odd).run().values == idle().bits(odd).run("tps61165").values == [9]
    assert entered().frames(1).bits(odd, then=10).bits(odd).run().values == [1, 9, 9]
    assert entered().bits(bits24(300, address=0xF1)).run("tps61163").values == [300]


@given(st.binary(min_size=20, max_size=200), st.sampled_from([2, 8.68, 104]), st.integers(0, 20))
def test_a_uart_yields_no_frame(data, bit_time, idle_bits):
    wave = idle()
    for byte in data:
        for bit in "0" + f"{byte:08b}"[::-1] + "1" * (1 + idle_bits):
            wave.add(int(bit), bit_time)
    assert wave.run().frames == []


@pytest.mark.parametrize(
    ("timing", "is_read"),
    [
        ({"long": 14}, True),
        ({"long": 13.9}, False),
        ({"odd": {1: (10, 700), 11: (10, 700)}}, True),
        ({"odd": {1: (10, 700), 3: (10, 700), 11: (10, 700)}}, False),
    ],
)
def test_more_is_asked_of_a_line_that_has_not_shown_itself(timing, is_read):
    assert idle().frames(21, **timing).run().values == [21] * is_read
    assert idle().frames(21, **timing).run("tps61165").values == [21]
    assert entered().frames(21, **timing).run().values == [21]
    assert idle().frames(3).high(3000).frames(21, **timing).run().values == [3, 21]


def test_an_entry_pattern_by_chance_vouches_for_no_frame_far_after_it():
    wave = entered()
    for _ in range(20):
        wave.bits("010", then=3000)
    assert wave.frames(21, long=12).run().values == []


def test_hdmi_cec_yields_no_frame():
    """Its start bit and first bit can pass for a shutdown and an entry."""
    wave = idle()
    for bits in ("1" + "0101100001" * 2 + "000000000", "1101011000010000000100000000001"):
        wave.low(3700).high(700)
        for bit in bits:
            wave.low(600).high(1800) if bit == "1" else wave.low(1500).high(900)
        wave.high(20_000)
    assert wave.run().frames == []


def test_what_follows_the_first_frames_is_read_at_their_bit_rate():
    """Until a frame has shown the bit rate, the last pulse could be a slow frame that is cut."""
    result = idle().frames(21, then=10).frames(4, then=60).low(10).high(300).run()
    assert (result.values, result.rules) == ([21, 4], {"stray-pulses"})
