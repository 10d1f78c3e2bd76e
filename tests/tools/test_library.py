import pytest

import writers
from easyscale_tools import CaptureError, Finding, Frame, check, decode, encode
from easyscale_tools.readers.vcd.header import load_vcdvcd
from waves import Wave, bits16, bits24, entered


def pairs(wave):
    return [(tick / 1e9, level) for tick, level in wave.changes()]


def values(events):
    return [event.value for event in events if isinstance(event, Frame)]


def test_encoded_values_decode():
    (*_, frame) = decode(encode([21], ack=True), device="tps61165", rset=0.5)
    assert (frame.value, frame.ack, frame.millivolts, frame.milliamps) == (21, "ack", 92, 184)
    assert check(encode([1, 511], device="tps61163"), expect=[1, 511]).verdict == "pass"


def test_pairs_in_other_units_and_with_text_levels():
    changes = [(tick - 5000, "0z"[level]) for tick, level in entered().frames(9).changes(1e6)]
    (*_, frame) = decode(iter([(-6000, "x"), *changes]), timescale=1e-6)
    assert (frame.value, frame.start) == (9, 2.1e-3)


def test_a_vcdvcd_signal(root):
    dump = load_vcdvcd().VCDVCD(str(root / "captures/good-24-bit.vcd"))
    events = list(decode(dump["board.ctrl"], timescale=dump.timescale["timescale"]))
    assert values(events) == values(decode(root / "captures/good-24-bit.vcd"))
    assert len(values(events)) == 11
    with pytest.raises(CaptureError, match="timescale="):
        check(dump["board.ctrl"])


def test_whole_times_are_uncertain_by_one_tick():
    ticks = entered().frames(21, short=10.4, long=20.8).changes(1e6)
    assert check(ticks, timescale=1e-6).findings == []
    assert check([(float(tick), level) for tick, level in ticks], timescale=1e-6).verdict == "fail"


def test_events_come_in_time_order():
    wave = entered(delay=30).low(0.1).high(900).frames(1, long=15).low(3000).pwm(400, 0.1, 40)
    events = list(decode(pairs(wave)))
    assert [event.start for event in events] == sorted(event.start for event in events)
    rules = {event.rule for event in events if isinstance(event, Finding)}
    assert {"entry-timing", "glitch", "bit-ratio", "entry-accidental"} <= rules


def test_the_pwm_pin_of_a_file(save):
    ctrl = entered().bits(bits24(1), then=30000).bits(bits24(2))
    rows = [f"#{tick} {level}!" for tick, level in ctrl.changes(1e6)]
    late = next(n for n, (tick, _) in enumerate(ctrl.changes(1e6)) if tick > 9000)
    rows[late:late] = ["#9000 0p #34000 1p"]
    head = writers.VCD_HEAD.replace("$upscope", "$var wire 1 p pwm $end $upscope")
    report = check(save(head + "\n".join(rows) + "\n"), pwm_signal="pwm")
    assert [group.rule for group in report.findings] == ["frame-ignored"]


def test_findings_are_grouped_with_their_worst_case_and_root_cause_first():
    wave = entered(low=100).frames(1, odd={3: (10, 18)}).frames(2, odd={3: (10, 15)})
    report = check(pairs(wave))
    assert [group.rule for group in report.findings] == [
        "entry-timing",
        "frame-ignored",
        "bit-ratio",
    ]
    ratio = report.findings[2]
    assert (ratio.count, ratio.measured, ratio.first, ratio.start) == (2, 1.5, 6.92e-3, 9.078e-3)
    assert (report.verdict, report.frames) == ("fail", 2)


def test_strict_and_ignore():
    spiky = pairs(entered().low(0.1).high(900).frames(1).low(300).high(900))
    assert [check(spiky, strict=strict).verdict for strict in (False, True)] == ["pass", "fail"]
    report = check(spiky, strict=True, ignore=["glitch"])
    assert (report.verdict, [group.rule for group in report.findings]) == ("pass", ["re-entry"])


PWM = Wave().low(5000).pwm(40, 0.5, 99)


@pytest.mark.parametrize(
    ("wave", "expect", "complaint"),
    [
        (entered().frames(1, 2), [1, 2], None),
        (entered().frames(1, 2), [1, 3], "Frame 2 has code 2, not 3"),
        (entered().frames(1, 2), [1], "number of frames is 2, and 1"),
        (entered().frames(1), "pwm", "the driver sends frames"),
        (Wave().high(900), "pwm", "there is none"),
        (PWM, "pwm", None),
    ],
)
def test_expect(wave, expect, complaint):
    findings = check(pairs(wave), expect=expect).findings
    assert [(f.rule, complaint in f.message) for f in findings] == [("expect", True)] * bool(
        complaint
    )


def inverted(wave):
    wave.phases = [(1 - level, time) for level, time in wave.phases]
    return wave


@pytest.mark.parametrize(
    ("wave", "carries"),
    [
        (Wave().high(9000), "stays high"),
        (Wave().low(9000), "stays low"),
        (Wave().low(5000).high(9000), "only switches the chip on or off"),
        (PWM, "PWM at 25 kHz"),
        (inverted(entered().frames(21)), "inverted EasyScale"),
        (entered().bits(bits16(21)[:12]), "broken frames"),
        (entered().frames(1, 2, short=1000, long=2600), "busy wait"),
        (entered().bits("0101", short=0.2, long=0.6), "too fast"),
        (Wave().high(900).bits(bits16(21)[:12], then=10), "part of a frame"),
        (
            Wave().high(900).bits(bits16(21, 0x5A)),
            "16-bit frames that look like EasyScale, to the address 0x5A",
        ),
        (Wave().high(900).bits("0101 1100 0111"), "something else"),
    ],
)
def test_with_no_frames_it_says_what_the_line_carries(wave, carries):
    (group,) = (group for group in check(pairs(wave)).findings if group.rule == "no-frames")
    assert carries in group.message


@pytest.mark.parametrize(
    "arguments",
    [
        {"device": "tps1"},
        {"glitch": 500},
        {"samplerate": 0},
        {"threshold": float("nan")},
        {"ignore": ["no-such-rule"]},
        {"expect": "21"},
        {"timescale": 1e-9},
        {"device": "tps61165", "pwm_signal": "pwm"},
    ],
)
def test_a_bad_argument_is_a_value_error(arguments):
    with pytest.raises(ValueError):
        check("never-opened.vcd", **arguments)


@pytest.mark.parametrize(
    "source", ["missing.vcd", [(1, 1), (0, 0)], [(0, 2)], ["a line"], [(float("nan"), 1)]]
)
def test_an_unusable_source_is_a_capture_error(source):
    with pytest.raises(CaptureError):
        list(decode(source))


def test_a_cut_file_warns(save):
    with pytest.warns(UserWarning, match="cut short"):
        assert values(decode(save(writers.vcd(entered().frames(3).changes(4e6)) + b"#1"))) == [3]


@pytest.mark.parametrize(
    ("source", "options"),
    [("missing.vcd", {"timescale": 1}), ([], {"signal": "ctrl"}), ([], {"timescale": 0})],
)
def test_decode_refuses_a_bad_argument_before_it_is_iterated(source, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        decode(source, **options)


def test_after_a_good_entry_no_frames_does_not_suggest_pwm():
    wave = Wave().low(5000).pwm(44, 0.05, 40).high(50_000).entry(then=90_000)
    (group,) = check(wave.changes(), timescale=1e-9, device="tps61165").findings
    assert (group.rule, "entry pattern" in group.message, "pwm" in group.fix) == (
        "no-frames",
        True,
        False,
    )
