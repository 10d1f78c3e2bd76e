"""FST files, from Icarus Verilog and from GTKWave's converter."""

import subprocess
from itertools import accumulate
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from easyscale_tools.analysis.opening import Listener, opened
from easyscale_tools.analysis.signals.choice import find_signal
from easyscale_tools.readers.edges import read_edges
from easyscale_tools.settings import Settings
from reading import microseconds, refusal

HEAD = """$timescale {unit} $end $var wire 1 ! outside $end
$scope module {scope} $end
$var wire 4 " port [{left}:{right}] $end
$scope module a $end $var wire 1 # en $end $var real 1 % volts $end $upscope $end
$scope module b $end $var wire 1 # en $end $upscope $end
$upscope $end $enddefinitions $end
#0 1! 0# b0 " r0 %
"""
STEPS = [
    "0!",
    "1!",
    "z!",
    "x#",
    "0#",
    "1#",
    'b1 "',
    'b1010 "',
    'b0110 "',
    'bzz01 "',
    "r1.5 %",
    "pause",
]


@pytest.fixture
def simulated(tmp_path, needs):
    def run(widths):
        steps = "".join(f"#{width} ctrl = !ctrl; bus = bus + 2;" for width in widths)
        (tmp_path / "top.v").write_text(
            "`timescale 1us/1us\nmodule top; reg ctrl = 1; reg [3:0] bus = 0; real volts = 1;"
            f'initial begin $dumpfile("dump.fst"); $dumpvars; {steps} #9 $finish; end endmodule'
        )
        for command in ([needs("iverilog"), "top.v"], ["vvp", "a.out", "-fst"]):
            subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        return (tmp_path / "dump.fst").read_bytes()

    return run


def all_that_is_read(path):
    notices = []
    with opened(str(path), Settings(), Listener(notices.append)) as (_, capture):
        wires = [signal for signal in capture.signals if not signal.indexes]
        for bus in (signal for signal in capture.signals if signal.indexes):
            wires += [find_signal(capture, f"{bus.name}[{index}]") for index in bus.indexes]
        batches = list(read_edges(capture, wires))
    found = {
        wire.name: (
            batches[-1].lines[n].first_level,
            [int(tick) for batch in batches for tick in batch.edges.get(n, ())],
            [tick for batch in batches for tick in batch.gaps.get(n, ())],
        )
        for n, wire in enumerate(wires)
    }
    return found, batches[-1].now, capture.rate, notices


def test_an_fst_gives_exactly_what_its_vcd_gives(tmp_path, needs):
    converter = needs("vcd2fst", "gtkwave")

    @settings(max_examples=20)
    @given(
        st.lists(st.tuples(st.integers(2, 10**7), st.sampled_from(STEPS)), min_size=1, max_size=12),
        st.sampled_from(["1ns", "10ps", "100us"]),
        st.sampled_from(["top", ""]),
        st.sampled_from([(3, 0), (11, 8), (4, 7)]),
        st.sampled_from(["--fourpack", "--zlibpack", "--compress"]),
    )
    def holds(steps, unit, scope, ends, packing):
        text = HEAD.format(unit=unit, scope=scope, left=ends[0], right=ends[1])
        text = text.replace("$end $", "$end\n$").replace(
            '#0 1! 0# b0 " r0 %', '#0\n1!\n0#\nb0 "\nr0 %'
        )
        for time, (_, step) in zip(accumulate(width for width, _ in steps), steps, strict=True):
            pause = f'$dumpoff\nx!\nx#\nbx "\n$end\n#{time + 1}\n$dumpon\n1!\n1#\nb11 "\n$end'
            text += f"#{time}\n{pause if step == 'pause' else step}\n"
        (tmp_path / "a.vcd").write_text(f"{text}#{time + 500}\n")
        subprocess.run(
            [converter, packing, "a.vcd", "a.fst"], cwd=tmp_path, check=True, capture_output=True
        )
        assert all_that_is_read(tmp_path / "a.fst") == all_that_is_read(tmp_path / "a.vcd")

    holds()


def test_a_simulators_dump(simulated):
    widths = [10, 999_999, 1, 40]
    with patch("easyscale_tools.readers.fst.capture.BLOCK", 7):
        for name in ("ctrl", "top.bus[1]"):
            assert microseconds(simulated(widths), name) == list(accumulate(widths))


def test_a_damaged_fst_and_a_missing_extra(simulated, capfd):
    content = simulated([10, 10])
    assert "damaged or unfinished" in refusal(content[:340], "ctrl")
    assert capfd.readouterr().err == ""
    with patch("importlib.util.find_spec", return_value=None):
        assert "pip install pywellen" in refusal(content)
