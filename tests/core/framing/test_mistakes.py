import pytest
from hypothesis import given
from hypothesis import strategies as st

from waves import Wave, bits16, bits24, entered

PHASES = {"1": (10, 30), "0": (30, 10)}


def low_first(bits):
    """A space is an EOS and a start."""
    wave = Wave()
    for low, high in (PHASES.get(bit, (10, 10)) for bit in bits):
        wave.low(low).high(high)
    return wave


def high_first(bits):
    wave = Wave()
    for bit in bits + " ":
        if bit == " ":
            wave.low(10).high(10)
        else:
            wave.high(PHASES[bit][1]).low(PHASES[bit][0])
    return wave


def in_bytes(bits):
    bits = bits.replace(" ", "")
    return [bits[n : n + 8] for n in range(0, len(bits), 8)]


def with_eos(parts):
    return low_first((" " if len(parts) == 2 else "").join(parts) + " ")


def inverted(text):
    return text.translate(str.maketrans("01", "10"))


def backwards(parts):
    return [part[::-1] for part in parts]


# The cases that must be named, the frame lengths, and what the driver makes of the right bits.
DRIVERS = {
    "frame-incomplete/no-eos": ((16, 24), lambda bits: low_first(bits.replace(" ", ""))),
    "frame-incomplete/no-inner-eos": ((16,), lambda bits: low_first(bits.replace(" ", "") + " ")),
    "frame-incomplete/no-last-eos": ((16,), low_first),
    "frame-incomplete/eos-after-each-byte": (
        (24,),
        lambda bits: low_first(" ".join(in_bytes(bits)) + " "),
    ),
    "frame-incomplete/high-first": ((16, 24), high_first),
    "address/reversed": ((16, 24), lambda bits: with_eos(backwards(in_bytes(bits)))),
    "address/word-reversed": ((16, 24), lambda bits: with_eos(backwards(in_bytes(bits))[::-1])),
    "address/swapped": ((16, 24), lambda bits: with_eos(in_bytes(bits)[::-1])),
    "address/inverted": ((16, 24), lambda bits: with_eos(in_bytes(inverted(bits)))),
    "frame-incomplete/no-eos address/reversed": (
        (16,),
        lambda bits: low_first("".join(backwards(in_bytes(bits)))),
    ),
    "frame-incomplete/high-first address/inverted": (
        (16,),
        lambda bits: high_first(inverted(bits)),
    ),
}


@pytest.mark.parametrize("cases", DRIVERS)
@given(st.integers(1, 31), st.booleans(), st.data())
def test_each_usual_mistake_is_named(cases, code, is_named, data):
    sizes, send = DRIVERS[cases]
    is_word = data.draw(st.sampled_from(sizes)) == 24
    wave = entered().extend(send(bits24(code) if is_word else bits16(code)).phases).high(9000)
    result = wave.run(("tps61163" if is_word else "tps61165") if is_named else "auto")
    assert result.cases - {"ack-missing"} == set(cases.split())
    assert True not in result.accepted


@pytest.mark.parametrize("start", [5, 900])
def test_a_start_before_the_second_byte_does_not_hide_that_there_is_no_eos(start):
    wave = entered().extend(low_first("01110010").high(start).phases + low_first("00010101").phases)
    assert wave.high(9000).run().cases == {"frame-incomplete/no-eos"}


def test_two_missing_data_bits_are_no_missing_eos():
    assert entered().bits(bits16(21)[:-2]).run().cases == {"frame-incomplete/no-data"}


@pytest.mark.parametrize(("device", "pulses"), [("tps61165", 18), ("tps61163", 25)])
@pytest.mark.parametrize("delay", [200, 3000])
def test_like_pulses_of_a_frame_s_count_after_an_entry_are_no_pwm(device, pulses, delay):
    result = entered(delay=delay).pwm(40, 0.5, pulses).high(9000).run(device)
    assert result.runs == [] and "frame-incomplete" in result.rules
    assert ("entry-timing" in result.rules) == (delay == 3000)
    assert "entry-accidental" not in result.rules


@pytest.mark.parametrize("tick", [1010, 2000])
def test_an_entry_low_of_milliseconds_is_late_and_no_short_shutdown(tick):
    late = Wave().entry(tick, tick, then=tick)
    assert "shutdown-short" in Wave().extend(late.phases).high(9000).run("tps61165").rules
    result = late.high(200_000).frames(1).run("tps61165")
    assert result.cases == {"entry-timing/late", "frame-ignored/bad-entry"}


@pytest.mark.parametrize(
    ("wave", "text"),
    [
        (low_first("0111001000010101"), "01110010 0001010?"),
        (high_first("01110010 10010101"), "0111001? 1001010?"),
        (Wave().bits("01110010 000"), "01110010 000?"),
        (Wave().frames(21, odd=dict.fromkeys([8, 9, 10, 12, 14], (10.2, 10))), "01110010 ???1?1?1"),
    ],
    ids=lambda value: "",
)
def test_a_broken_frame_shows_its_bits(wave, text):
    finding = entered().extend(wave.phases).high(9000).run("tps61165").only("frame-incomplete")
    assert finding.problem.endswith(f"It reads {text}.")


def test_one_run_shows_the_entry_the_eos_and_the_timing():
    wave = entered(delay=3000).bits(bits16(21)[:-1], long=16, start=1, last=10)
    result = wave.high(9000).run("tps61165")
    assert result.rules == {
        "frame-incomplete",
        "entry-timing",
        "frame-ignored",
        "bit-ratio",
        "start-short",
    }
    names = [f.details["bit"] for f in result.findings if f.rule in ("bit-ratio", "start-short")]
    assert names[7:10] + names[-2:] == ["DA0", "RFA", "A1", "D1", "RFA"]


def test_an_eos_in_a_burst_that_is_not_understood_is_no_faulty_bit():
    assert entered().bits("0111001 0001010").run("tps61165").rules == {"frame-incomplete"}


@pytest.mark.parametrize(
    ("low", "then", "rules"), [(400, 30, set()), (100, 900, {"entry-timing", "frame-ignored"})]
)
def test_the_entry_low_is_no_part_of_a_broken_frame_that_follows_soon(low, then, rules):
    wave = entered(low=low, then=then).extend(low_first("0111001000010101").phases).high(9000)
    result = wave.run("tps61165")
    assert "frame-incomplete/no-eos" in result.cases and result.rules == rules | {
        "frame-incomplete"
    }
