import pytest
from hypothesis import given
from hypothesis import strategies as st

from waves import ADDRESSES, bits16, bits24, bits_for, entered, idle, legal_waves, span

LOOK_ALIKES = [26, 78, 114, 282, 334, 370]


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
                "shutdown-short",
                "address/stretched",
                "reserved-bits",
                "reserved-bits/register",
                "ack-missing",
            }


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


def test_an_entry_pulse_does_not_stand_in_for_a_missing_bit():
    assert entered(then=100).bits(bits24(21)[1:]).run("tps61163").values == []
    assert entered(then=10).bits(bits16(21)[:-1], eos=30).run("tps61165").values == []


def test_the_bytes_of_two_frames_are_not_paired_up():
    wave = idle().bits("00010101", then=2).frames(3, 4, start=3000, then=2).high(3000)
    assert wave.run("tps61165").values == [3, 4]


def test_a_frame_counts_when_its_eos_never_ends():
    for last in (5, 9000):
        result = entered().bits(bits16(21, rfa=1), last=last, then=0).run()
        (frame,) = result.frames
        assert (result.values, result.acks, frame.last_low) == ([21], ["unknown"], None)
        assert span(frame)[1] - span(frame)[0] == 660 + min(last, 10)


@pytest.mark.parametrize("device", ["auto", "tps61165"])
def test_a_frame_that_a_leftover_pulse_touches_is_none(device):
    assert idle().bits("0", then=40).frames(21).run(device).values == []
    assert idle().frames(21, then=40).bits("0").run(device).values == []
    assert idle().bits("0", then=100).frames(21, then=100).bits("0").run(device).values == [21]
