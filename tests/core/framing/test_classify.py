import pytest

from waves import Wave, bits16, bits24, entered, idle, span


def in_use():
    return entered().frames(1, 2, 3)


@pytest.mark.parametrize(
    ("bits", "count", "due", "hint"),
    [
        (bits16(21)[:-1], 15, 16, "the last EOS is missing, or else a bit"),
        (
            bits16(21).replace(" ", ""),
            15,
            16,
            "the EOS between the bytes is missing, or else a bit",
        ),
        (bits16(21)[:12], 11, 16, "3 of 8 data bits"),
        (bits16(21)[:8], 8, 16, "0 of 8 data bits"),
        (bits16(21) + "1", 17, 16, "19 pulses, not 18: 1 too many"),
        (bits24(21)[1:], 23, 24, "or the EOS that closes the last bit"),
        (bits24(21)[:20], 20, 24, "4 too few"),
        ("01" + bits24(21), 26, 24, "two bits too many"),
        ("0" * 4, 4, 24, "5 pulses, not 25"),
    ],
)
@pytest.mark.parametrize("is_named", [False, True])
def test_too_few_or_too_many_bits(bits, count, due, hint, is_named):
    good, device = (bits16(3), "tps61165") if due == 16 else (bits24(3), "tps61163")
    result = entered().bits(good).bits(bits).bits(good).run(device if is_named else "auto")
    finding = result.only("frame-incomplete")
    assert (result.values, result.rules) == ([3, 3], {"frame-incomplete"})
    assert (finding.measured, finding.limit) == (count, due)
    assert hint in finding.message
    assert span(finding) == (span(result.frames[0])[1] + 1500, span(result.frames[1])[0] - 1500)


def test_a_short_data_byte_far_from_its_address_is_one_fault():
    assert entered().bits(bits16(21)[:-2], start=5000).run().only("frame-incomplete").measured == 14


def test_a_shutdown_inside_a_frame():
    result = entered().bits(bits16(21)[:12], last=4000).high(4000).run()
    assert "shut the chip down" in result.only("frame-incomplete").message
    assert result.modes == ["shutdown", "easyscale", "shutdown", "pwm"]


def test_a_broken_frame_on_an_unknown_line_needs_an_even_address():
    assert idle().bits(bits16(21)[:12]).run().rules == {"frame-incomplete"}
    assert idle().bits(bits16(21, 0x55)[:12]).run().rules == set()
    assert idle().bits(bits16(21)[:12], odd={3: (10, 55)}).run().rules == set()


def test_a_broken_word_just_before_the_first_frame_is_seen_without_an_entry():
    assert idle().bits(bits24(5)[1:]).bits(bits24(6)).run().rules == {"frame-incomplete"}


def test_a_first_frame_too_poor_to_prove_the_line_counts_once_the_next_has():
    result = idle().frames(21, long=12).frames(22).run()
    assert (result.values, result.rules) == ([21, 22], {"bit-ratio"})


@pytest.mark.parametrize(
    ("other", "pulses"), [({"bits": "0" * 12, "short": 3, "long": 60}, 13), ({"bits": "010"}, 4)]
)
def test_a_second_job_of_the_pin_is_stray(other, pulses):
    result = entered().frames(1).bits(**other).frames(2).run("tps61165")
    assert (result.values, result.rules) == ([1, 2], {"stray-pulses"})
    assert result.only("stray-pulses").measured == pulses


@pytest.mark.parametrize("low", [0.6, 30, 200, 900])
def test_one_stray_low_of_any_length(low):
    finding = in_use().low(low).high(60000).run().only("stray-pulses")
    assert span(finding) == (13610, 13610 + low)


@pytest.mark.parametrize("device", ["auto", "tps61165"])
def test_pulses_before_the_line_is_known_are_stray_once_it_is(device):
    wave = idle().bits("010").high(900_000).low(20).high(900_000)
    assert wave.run().rules == set()
    findings = wave.entry().frames(1).run(device).findings
    assert {finding.rule for finding in findings} == {"stray-pulses"}
    assert (span(findings[0])[0], sum(finding.measured for finding in findings)) == (3000, 5)


def test_a_whole_frame_that_is_too_uneven_to_read():
    wave = entered().frames(21, odd=dict.fromkeys([8, 9, 10, 12, 14], (10.2, 10)))
    assert "All 16 bits are there" in wave.run("tps61165").only("frame-incomplete").message


def test_a_frame_with_no_last_eos_does_not_borrow_from_the_next():
    wave = entered()
    for _ in range(3):
        wave.bits(bits16(21)[:-1], eos=12, last=10, then=500)
    result = wave.high(3000).run("tps61165")
    assert (result.values, [finding.measured for finding in result.findings]) == ([], [15] * 3)


def test_a_long_row_of_stray_pulses_hides_no_frame_in_it():
    wave = in_use()
    for value in (4, 5):
        for n in range(700):
            wave.low(3 + n * 7 % 11).high(3 + n * 5 % 13)
        wave.high(200).frames(value, then=200)
    result = wave.run("tps61165")
    assert result.values == [1, 2, 3, 4, 5]
    assert sum(finding.measured for finding in result.findings) == 1400


def test_a_slow_0_too_many_is_no_entry_pulse():
    slow = {"short": 100, "long": 300, "eos": 100, "start": 100}
    wave = entered().frames(1, **slow).bits("0" + bits16(5), **slow)
    assert wave.run("tps61165").rules == {"frame-incomplete"}
    wave = entered().frames(1, **slow).low(500).high(100).frames(5, **slow)
    assert wave.run("tps61165").rules == {"re-entry"}


def test_with_no_try_at_an_entry_only_an_address_makes_a_broken_frame():
    def rules(bits):
        return (
            Wave()
            .low(5000)
            .high(9000)
            .bits(bits, then=9000)
            .entry()
            .frames(1)
            .run("tps61165")
            .rules
        )

    assert rules("0100110100011101") == {"stray-pulses"}
    assert rules(bits16(21)[:-2]) == {"frame-incomplete", "frame-ignored"}


@pytest.mark.parametrize("bits", [bits16(21), bits24(21)])
@pytest.mark.parametrize("pulses", [1, 3, 12])
def test_a_frame_in_pwm_mode_with_pulses_before_it_is_an_error(bits, pulses):
    wave = Wave().low(5000).high(9000).extend([(0, 10), (1, 10)] * pulses).bits(bits)
    assert "frame-ignored" in wave.run("tps61165" if " " in bits else "tps61163").errors


@pytest.mark.parametrize("bits", [bits16(21), bits24(21)])
@pytest.mark.parametrize("pulses", [4, 12, 30])
def test_such_a_frame_is_an_error_too_if_only_a_later_entry_makes_the_line_known(bits, pulses):
    wave = Wave().low(5000).high(9000).extend([(0, 10), (1, 10)] * pulses).bits(bits, then=9000)
    wave.entry().bits(bits)
    assert "frame-incomplete" in wave.run().errors
    assert "frame-ignored" in wave.run("tps61165" if " " in bits else "tps61163").errors


def test_good_frames_in_a_row_that_the_start_cuts_are_no_error():
    wave = Wave().frames(21, 5, then=10).high(200_000).entry().frames(3)
    assert all(not wave.cut(first, wave.length).run().errors for first in range(0, 700, 13))


def test_an_address_among_other_pulses_is_no_finding_on_a_line_that_stays_unknown():
    wave = Wave().low(5000).high(9000).extend([(0, 10), (1, 10)] * 30).bits(bits16(21))
    assert wave.run().rules == set()


@pytest.mark.parametrize("bits", [bits16(21), bits24(21), bits24(20)])
def test_a_frame_that_is_sent_while_the_line_is_low(bits):
    first = entered().bits(bits).low(50_000).bits(bits, then=9000).run().first
    assert first.case == "frame-incomplete/while-off" and "should stay off" in first.fix


@pytest.mark.parametrize(("start", "may_be_meant_off"), [(10, True), (3000, False)])
def test_a_frame_that_wakes_the_chip_has_two_fixes(start, may_be_meant_off):
    fix = Wave().low(5000).high(start).frames(21).run().only("frame-ignored").fix
    assert ("should stay off" in fix, "hold the line low" in fix) == (may_be_meant_off, True)


def test_a_frame_s_count_of_lows_that_may_all_be_shutdowns_is_no_frame():
    wave = Wave().low(9000).high(2).low(1800).high(120_000).extend([(0, 1800), (1, 2)] * 17)
    result = wave.high(9000).entry().frames(21).run("tps61165")
    assert (result.values, result.rules & {"frame-incomplete", "phase-long"}) == ([21], set())
