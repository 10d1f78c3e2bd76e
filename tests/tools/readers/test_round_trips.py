import tempfile
from itertools import accumulate
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import easyscale_tools
import writers
from easyscale_tools.readers.vcd.header import load_vcdvcd
from reading import edges_of
from waves import entered, legal_waves

each_format = pytest.mark.parametrize("write", writers.LOGIC + writers.ANALOG)


@st.composite
def changes(draw):
    ticks = [0, *accumulate(draw(st.lists(st.integers(1, 200), min_size=2, max_size=30)))]
    first = draw(st.integers(0, 1))
    levels = [(first + n) % 2 for n in range(len(ticks) - 1)]
    return list(zip(ticks, [*levels, levels[-1]], strict=True))


def signal_for(write):
    return "capture" if "saleae_export" in write.__name__ else "ctrl"


@each_format
@settings(max_examples=settings.default.max_examples // 4)
@given(changes(), st.integers(1, 300) | st.just(1 << 19))
def test_edges_come_back_wherever_the_blocks_end(write, changes, block):
    with (
        patch("easyscale_tools.readers.source.BLOCK", block),
        patch("easyscale_tools.readers.archive.BLOCK", block),
        patch("easyscale_tools.readers.saleae.export.TIMES_AT_ONCE", block),
    ):
        read = edges_of(write(changes), signal_for(write))
    # An analog edge lies midway between two samples.
    lag = 0.5 if write in writers.ANALOG else 0
    assert read.first_level == changes[0][1]
    assert read.edges == pytest.approx(
        [(t - lag) / writers.RATE for t, _ in changes[1:-1]], abs=1e-10
    )
    assert read.notices == []


@each_format
@pytest.mark.parametrize("rate", [4e6, 24e6])
def test_a_driver_at_exactly_two_to_one_passes_however_it_was_saved(write, rate, save):
    wave = entered(shutdown=2600, then=300).frames(21, 10, 5, short=3.11, long=6.22, then=300)
    path = save(write(wave.changes(rate), rate))
    report = easyscale_tools.check(path, expect=[21, 10, 5], strict=True)
    assert report.findings == []
    assert report.margins[0].name == "bit-ratio" and report.margins[0].worst < 2


@each_format
def test_the_sampling_period_hides_no_real_fault(write, save):
    wave = entered(shutdown=2600, then=300).frames(21, 10, short=3.11, long=5.1, then=300)
    report = easyscale_tools.check(save(write(wave.changes(24e6), 24e6)))
    assert [(group.rule, group.count) for group in report.findings] == [("bit-ratio", 32)]


@pytest.mark.parametrize(
    "write", [w for w in writers.LOGIC + writers.ANALOG if w is not writers.sr]
)
def test_a_file_cut_anywhere_gives_a_true_beginning_or_a_refusal(write):
    whole = write([(7 * n + n % 3, min(n, 38) % 2) for n in range(40)])
    due, counts = edges_of(whole, signal_for(write)).edges, set()
    for size in range(0, len(whole), max(1, len(whole) // 150)):
        try:
            read = edges_of(whole[:size], signal_for(write))
        except easyscale_tools.CaptureError:
            continue
        assert read.edges == pytest.approx(due[: len(read.edges)], abs=1e-10), size
        counts.add(len(read.edges))
    assert any(0 < count < len(due) for count in counts) or write in (writers.sal, writers.dsl)


@given(legal_waves(), st.sampled_from([2e6, 4e6, 12e6, 24e6, 1e8]))
def test_legal_waveforms_through_a_vcd_that_vcdvcd_reads_alike(drawn, rate):
    device, values, wave = drawn
    content = writers.vcd(wave.changes(rate), rate)
    by_lines = content.decode().replace("$end ", "$end\n")
    reference = load_vcdvcd().VCDVCD(vcd_string=by_lines)["top.ctrl"]
    assert edges_of(content).edges == [time / 1e9 for time, _ in reference.tv[1:-1]]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "capture")
        path.write_bytes(content)
        report = easyscale_tools.check(path, device=device, expect=values)
    assert report.verdict == "pass", report.findings
