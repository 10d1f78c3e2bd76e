"""Missing data that a file declares is never blamed on the driver."""

import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import writers
from easyscale_tools import Finding, Frame, check, decode
from waves import Wave, bits24, entered

WAVE = entered().frames(21, 0, 4, 9, then=900)
CHANGES = WAVE.changes(1e6)
END = CHANGES[-1][0]


def around(start, end, changes=CHANGES):
    """The changes before a gap and after it. Each part's last one only marks its end."""
    level_at = {tick: [level for t, level in changes if t <= tick][-1] for tick in (start - 1, end)}
    before = [*(change for change in changes if change[0] < start), (start, level_at[start - 1])]
    return before, [(end, level_at[end]), *(change for change in changes if change[0] > end)]


def dumpoff(before, after):
    lines = [f"#{tick} {level}!" for tick, level in before[:-1]]
    lines += [f"#{before[-1][0]} $dumpoff x! $end", f"#{after[0][0]} $dumpon {after[0][1]}! $end"]
    lines += [f"#{tick} {level}!" for tick, level in after[1:]]
    return writers.VCD_HEAD + "\n".join(lines) + "\n"


def crossed_csv(before, after):
    rows = [*before[:-1], (before[-1][0], "X"), *after]
    return "Time [s],ctrl\n" + "".join(f"{tick / 1e6:.9f},{level}\n" for tick, level in rows)


def chunked_export(*parts):
    content = struct.pack("<8siiQ", b"<SALEAE>", 1, 0, len(parts))
    for (start, level), *edges, (end, _) in parts:
        content += struct.pack("<IdddQ", level, 1e6, start / 1e6, end / 1e6, len(edges))
        content += np.array([tick / 1e6 for tick, _ in edges], "<f8").tobytes()
    return content


@pytest.mark.parametrize("write", [dumpoff, crossed_csv, chunked_export])
def test_each_kind_of_gap_is_reported_and_leaves_the_mode_unknown(write, save):
    events = list(decode(save(write(*around(8900, 9500))), device="tps61165", samplerate=1e6))
    (gap,) = (event for event in events if isinstance(event, Finding))
    assert (gap.rule, gap.severity) == ("capture-gap", "warning")
    assert (gap.start, gap.end, gap.measured) == pytest.approx((8.9e-3, 9.5e-3, 0.6e-3))
    frames = [(event.value, event.taken) for event in events if isinstance(event, Frame)]
    assert frames == [(21, True), (4, None), (9, None)]


def test_a_gap_anywhere_is_the_only_finding(save):
    @given(st.integers(1, END - 10), st.sampled_from([2, 30, 400, 3000]))
    def holds(start, length):
        path = save(dumpoff(*around(start, min(start + length, END - 2))))
        report = check(path, device="tps61161", ignore=["no-frames", "entry-doubtful"])
        assert [group.rule for group in report.findings] == ["capture-gap"]

    holds()


def test_no_code_is_remembered_across_a_gap(save):
    report = check(save(dumpoff(*around(9800, 10000))), device="tps61165", expect=[21, 0, 4, 9])
    assert [group.rule for group in report.findings] == ["capture-gap"]
    assert report.unchecked == ["entry"]


def test_a_gap_counts_up_to_the_end_and_not_before_the_first_level(save):
    body = "".join(f"#{tick + 10} {level}!\n" for tick, level in CHANGES)
    leading = writers.VCD_HEAD + "#0 $dumpoff x! $end\n" + body + f"#{END + 10} $dumpoff x! $end\n"
    assert check(save(leading), device="tps61161").findings == []
    (gap,) = check(save(leading + f"#{END + 1010}\n"), device="tps61161").findings
    assert (gap.rule, gap.measured) == ("capture-gap", pytest.approx(1e-3))


def test_a_pwm_pin_that_is_low_before_a_gap_has_not_been_low_throughout(save):
    wave = Wave().high(40_000).bits(bits24(9))
    rows = [f"{tick},{level},1" for tick, level in wave.changes(1e6)]
    rows[1:1] = ["100,1,0", "110,1,X", "35000,1,1"]
    report = check(
        save("Time (us),en,pwm\n" + "\n".join(rows) + "\n"),
        signal="en",
        pwm_signal="pwm",
        samplerate=1e6,
    )
    assert ([group.rule for group in report.findings], report.frames) == (["capture-gap"], 1)


@pytest.mark.parametrize("low", [0, 3, 1500])
def test_a_simulation_begins_with_the_chip_shut_down(save, low):
    wave = (Wave().low(low) if low else Wave()).high(200).low(400).high(900).frames(21)
    path = save(b"$comment Simulated from power-up. $end\n" + writers.vcd(wave.changes(4e6)))
    events, report = list(decode(path, device="tps61165")), check(path, device="tps61165")
    times = [(0, low)] * bool(low) + [(low, low + 600), (low + 1500, low + 2170)]
    assert [(round(one.start * 1e6), round(one.end * 1e6)) for one in events] == times
    assert (report.findings, report.unchecked, report.outcome.value) == ([], [], 21)
