import pytest
from hypothesis import given
from hypothesis import strategies as st

import writers
from easyscale_tools import CaptureError, Frame, check, decode
from waves import Wave, entered

# Frames at 7.1, 9.27, 11.44 (faulty) and 13.37 ms; the last, at 23.54 ms, follows no entry.
WAVE = entered().frames(1, 2).frames(3, long=15).frames(4).low(5000).high(3000).frames(5)


def rules_in(wave, **options):
    report = check(wave.changes(), timescale=1e-9, **options)
    return [group.rule for group in report.findings]


@given(st.integers(0, 25_000), st.integers(0, 25_000))
def test_frames_are_those_of_the_whole_capture_that_start_in_the_range(one, other):
    start, end = min(one, other) / 1e6, max(one, other) / 1e6
    whole, part = (
        [e for e in decode(WAVE.changes(), timescale=1e-9, **span) if isinstance(e, Frame)]
        for span in ({}, {"start": start, "end": end})
    )
    assert part == [frame for frame in whole if start <= frame.start <= end]


def test_findings_and_margins_are_those_of_the_range():
    for span in ({"end": 0.011}, {"start": 0.013, "end": 0.015}, {"start": 0.0115, "end": 0.015}):
        report = check(WAVE.changes(), timescale=1e-9, device="tps61165", **span)
        assert (report.findings, report.unchecked, report.margins[0].worst) == ([], [], 3)
    assert rules_in(WAVE, start=0.011, end=0.01145) == ["bit-ratio"]
    assert rules_in(WAVE, start=0.023) == ["frame-ignored"]
    assert rules_in(WAVE, start=0.016, end=0.02) == ["no-frames"]


def test_a_fault_that_began_earlier_and_still_holds_is_reported(easyscale, save):
    wave = entered().frames(1).pwm(400, 0.9, 500)
    assert rules_in(wave, start=0.1, end=0.15, expect="pwm") == ["pwm-conflict", "pwm-frequency"]
    assert rules_in(wave.entry().frames(1), start=0.21) == []
    assert rules_in(WAVE, start=0.013, end=0.015, samplerate=2e5) == ["resolution"]
    easyscale("encode", 1, 2, 3, "--high", "0.9", "-o", "weak.csv")
    assert "level-high" in easyscale("check", "weak.csv", "--from", "8ms", status=1).stdout


def test_a_fault_after_the_range_is_not():
    wave = Wave().low(3000).pwm(40, 0.5, 500).pwm(400, 0.9, 500)
    assert rules_in(wave, end=0.02, expect="pwm") == []


def test_the_command_takes_times_on_the_files_own_axis(easyscale, save):
    rows = "".join(f"{tick / 1e9 - 0.01:.9f},{level}\n" for tick, level in WAVE.changes())
    words = save("Time (s),en\n" + rows), "--samplerate", "1G", "--from", "-0.73ms", "--to", "0"
    assert "from -0.730 ms to 0.000 ms, 1 frame: 2" in easyscale("check", *words).stdout
    assert easyscale("decode", *words).stdout.count("\n") == 1
    easyscale("check", *words, "-o", "report.html")


def test_a_range_outside_the_capture_is_refused(save):
    path = save(writers.vcd(WAVE.changes(4e6)))
    with pytest.raises(CaptureError, match=r"ends at 25\.71 ms"):
        check(path, start=20)
    with pytest.raises(CaptureError, match="begins at 0 s"):
        list(decode(path, end=-1))


def test_a_doubtful_entry_before_the_range_is_unchecked():
    def unchecked(low):
        changes = entered(low=low).frames(1, 2, 3).changes()
        return check(changes, timescale=1e-9, device="tps61165", start=0.009).unchecked

    assert (unchecked(200), unchecked(400)) == (["entry"], [])
