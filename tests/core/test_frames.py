import pytest
from hypothesis import given
from hypothesis import strategies as st

from easyscale.plugin.labels import marks_of, parts_of
from waves import ADDRESSES, Wave, bits16, bits24, bits_for, entered, idle, legal_waves, span

# SLVS790C, figure 12, as a low and a high for each pulse: address 0x72, then RFA and code 21.
# fmt: off
FIGURE_16 = [
    30, 10,  10, 30,  10, 30,  10, 30,  30, 10,  30, 10,  10, 30,  30, 10,  # 0 1 1 1 0 0 1 0
    12, 14,  # EOS, start
    10, 30,  30, 10,  30, 10,  10, 30,  30, 10,  10, 30,  30, 10,  10, 30,  # RFA A1 A0 D4..D0
    400, 1000,  # ACK
]
# SLVSBQ2D, figure 12: code 0x135, RFA, address 0x8F, least significant bit first.
FIGURE_24 = [
    4, 9,  9, 4,  4, 9,  9, 4,  4, 9,  4, 9,  9, 4,  9, 4,  4, 9,  # D0..D8
    9, 4,  4, 9,  9, 4,  9, 4,  9, 4,  9, 4,  9, 4,  # 0, RFA, five 0
    4, 9,  4, 9,  4, 9,  4, 9,  9, 4,  9, 4,  9, 4,  4, 9,  # 1 1 1 1 0 0 0 1
    5, 1000,  # EOS and no ACK
]
# fmt: on
LOOK_ALIKES = [26, 78, 114, 282, 334, 370]


def spelled(times):
    wave = Wave().high(1000)
    for place, time in enumerate(times):
        wave.add(place % 2, time)
    return wave


def test_the_16_bit_figure():
    (command,) = spelled(FIGURE_16).run().commands
    word = command.frame.word
    assert (word.address, word.register, word.value) == (0x72, 0, 21)
    assert (word.layout.variant, word.rfa, command.ack) == (16, True, "ack")
    assert span(command) == (1000, 2066)


def test_the_24_bit_figure():
    (command,) = spelled(FIGURE_24).run().commands
    word = command.frame.word
    assert (word.address, word.register, word.value) == (0x8F, None, 0x135)
    assert (word.layout.variant, word.rfa, command.ack) == (24, True, "nack")


def parts_in(times):
    (command,) = spelled(times).run().commands
    marks = [tick / 1000 - 1000 for tick in marks_of(command.frame)]
    return [(marks[first], marks[last], *rest) for first, last, *rest in parts_of(command)]


def test_each_part_of_a_16_bit_frame_has_its_place():
    parts = parts_in(FIGURE_16)
    assert [part for part in parts if part[2] != "bit"] == [
        (-40, 0, "start", None),
        (320, 332, "eos", None),
        (332, 346, "start", None),
        (666, 1066, "eos", None),
        (0, 320, "address", 0x72),
        (346, 386, "rfa", 1),
        (386, 466, "register", 0),
        (466, 666, "value", 21),
        (666, 1066, "answer", "ack"),
    ]
    bits = [part for part in parts if part[2] == "bit"]
    assert "".join(str(part[3]) for part in bits) == "0111001010010101"
    assert bits[8][:2] == (346, 386)


def test_each_field_of_a_24_bit_frame_has_its_place():
    assert parts_in(FIGURE_24)[-6:-1] == [
        (0, 117, "value", 0x135),
        (117, 130, "reserved", 0),
        (130, 143, "rfa", 1),
        (143, 208, "reserved", 0),
        (208, 312, "address", 0x8F),
    ]


@given(legal_waves(), st.floats(2e6, 1e9), st.floats(0, 1), st.booleans())
def test_any_legal_waveform_is_read_and_raises_no_error(drawn, rate, phase, is_named):
    device, values, wave = drawn
    # With no entry pattern, only the name makes an uneven frame one.
    result = wave.run(device if is_named or ADDRESSES[device] == 0x4E else "auto", rate, phase)
    assert result.values == values
    assert {word.address for word in result.words} == {ADDRESSES[device]}
    assert not result.errors


@pytest.mark.parametrize("gap", [2, 40, 3000])
@pytest.mark.parametrize("device", ["auto", "tps61163"])
def test_24_bit_codes_that_begin_like_a_16_bit_frame(gap, device):
    wave = idle()
    for value in LOOK_ALIKES:
        wave.bits(bits24(value), then=gap)
    assert wave.high(3000).run(device).values == LOOK_ALIKES


def test_a_look_alike_with_a_stretched_high_is_still_one_word():
    assert entered().bits(bits24(78), odd={17: (10, 300)}).run().values == [78]


def test_a_look_alike_that_the_capture_cuts_off_is_no_frame():
    assert entered().bits(bits24(5)).bits(bits24(78)[:20], then=0).run().values == [5]


@pytest.mark.parametrize(
    "timing",
    [
        {"short": 10, "long": 12},
        {"short": 0.6, "long": 1.8, "eos": 0.6},
        {"short": 500, "long": 1200},
        {"odd": {3: (10, 2000), 11: (12, 13)}},
        {"start": 999_000},
        {"eos": 2400},
    ],
)
def test_bad_timing_is_still_read(timing):
    assert entered().frames(21, 22, then=5000, **timing).run().values == [21, 22]


@pytest.mark.parametrize(
    "timing",
    [
        {"short": 10, "long": 10.9},
        {"odd": {3: (10, 2600)}},
        {"start": 1_001_000},
        {"eos": 2600},
    ],
)
def test_timing_beyond_all_likelihood_is_no_frame(timing):
    assert entered().frames(21, **timing).run().values == []


@pytest.mark.parametrize("stretch", [300, 1000, 2400])
@pytest.mark.parametrize("device", ["tps61165", "tps61163"])
def test_an_interrupt_in_any_phase_leaves_a_frame(device, stretch):
    bits = bits_for(device, 21)
    for place, bit in enumerate(bits.replace(" ", "")):
        low, high = (10, 30) if bit == "1" else (30, 10)
        for times in ((stretch, high), (low, stretch)):
            result = entered().bits(bits).bits(bits, odd={place: times}).bits(bits).run(device)
            assert (len(result.frames), "stretched" in result.rules) == (3, True), (place, times)
            assert {finding.case for finding in result.findings} <= {
                "stretched",
                "phase-long",
                "phase-long/interrupt",
                "shutdown-short",
                "address/stretched",
                "reserved-bits",
                "reserved-bits/register",
                "ack-missing",
            }


def test_the_bit_rate_may_change_between_the_bytes():
    slow = {n: (40, 120) if bit == "1" else (120, 40) for n, bit in enumerate("01110010")}
    assert idle().frames(21, odd=slow).run().values == [21]


def test_an_entry_at_the_very_start_counts_after_a_low_of_any_length():
    assert entered(shutdown=300).frames(21, long=12).run().values == [21]
    assert Wave().high(200).low(400).high(1500).frames(21, long=12).run().values == []


def test_a_frame_inside_other_traffic_is_not_taken_from_a_stranger():
    assert idle().bits("0110" + bits16(21), then=10).bits("1001").run().values == []


def test_a_frame_that_pwm_touches_is_read_once_the_chip_is_named():
    before = idle().pwm(40, 0.2, 50).high(10).frames(21)
    after = idle().frames(21, then=10).pwm(40, 0.2, 50).high(3000)
    for wave in (before, after):
        assert wave.run("tps61165").values == [21]
        assert wave.run().values == []
        assert wave.run("tps62400").values == []


def test_a_short_frame_does_not_borrow_from_the_frame_that_touches_it():
    result = entered().bits(bits16(5)[:-1], last=4, then=10).frames(21).run("tps61165")
    assert (result.values, result.rules) == ([21], {"frame-incomplete"})


def test_an_unknown_address_shows_only_on_a_known_line():
    odd = bits16(9, address=0x33)
    assert idle().bits(odd).run().values == []
    assert entered().bits(odd).run().values == idle().bits(odd).run("tps61165").values == [9]
    assert entered().frames(1).bits(odd, then=10).bits(odd).run().values == [1, 9, 9]
    assert entered().bits(bits24(300, address=0xF1)).run("tps61163").values == [300]


def test_an_entry_pulse_does_not_stand_in_for_a_missing_bit():
    assert entered(then=100).bits(bits24(21)[1:]).run("tps61163").values == []
    assert entered(then=10).bits(bits16(21)[:-1], eos=30).run("tps61165").values == []


def test_the_bytes_of_two_frames_are_not_paired_up():
    wave = idle().bits("00010101", then=2).frames(3, 4, start=3000, then=2).high(3000)
    assert wave.run("tps61165").values == [3, 4]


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


def test_a_frame_counts_when_its_eos_never_ends():
    for last in (5, 9000):
        result = entered().bits(bits16(21, rfa=1), last=last, then=0).run()
        (frame,) = result.frames
        assert (result.values, result.acks, frame.last_low) == ([21], ["unknown"], None)
        assert span(frame)[1] - span(frame)[0] == 660 + min(last, 10)


@pytest.mark.parametrize(
    ("last", "eos", "verdict"),
    [
        (360.001, 300, "ack"),
        (360, 300, "unknown"),
        (100, 49.999, "ack"),
        (100, 50, "unknown"),
        (99.999, 10, "unknown"),
        (99.997, 50, "nack"),
        (59.997, 30, "nack"),
        (60.001, 30, "unknown"),
        (50, 10, "unknown"),
        (49.998, 10, "nack"),
        (2499, 10, "ack"),
        (2500, 10, "unknown"),
    ],
)
def test_the_ack_verdict(last, eos, verdict):
    assert entered().bits(bits16(5, rfa=1), last=last, eos=eos).run().acks[0] == verdict


@pytest.mark.parametrize(("last", "verdict"), [(121, "ack"), (120, "unknown")])
def test_a_24_bit_ack_is_measured_against_the_longest_low(last, verdict):
    assert entered().bits(bits24(5, rfa=1), long=60, last=last).run().acks[0] == verdict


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


@pytest.mark.parametrize("device", ["auto", "tps61165"])
def test_a_frame_that_a_leftover_pulse_touches_is_none(device):
    assert idle().bits("0", then=40).frames(21).run(device).values == []
    assert idle().frames(21, then=40).bits("0").run(device).values == []
    assert idle().bits("0", then=100).frames(21, then=100).bits("0").run(device).values == [21]


def test_a_pause_is_measured_against_the_faster_of_its_two_sides():
    slow_pwm = idle().pwm(330, 0.5, 10).high(165)
    assert slow_pwm.bits(bits16(9, address=0x33)).run("tps61165").values == [9]
