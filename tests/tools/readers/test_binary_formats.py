import gzip
import struct
import subprocess
import tempfile
from itertools import accumulate
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import writers
from reading import edges_of, microseconds, refusal

CHANGES = [(0, 1), (40, 0), (80, 1), (120, 0), (160, 0)]


def sr_with(old="", new="", without=None, **members):
    whole = writers.sr_members(CHANGES) | members
    whole["metadata"] = whole["metadata"].replace(old, new)
    return writers.archive({name: body for name, body in whole.items() if name != without})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"PK\3\4" + bytes(99), "damaged zip"),
        (writers.archive({"notes.txt": ""}), "without a capture's metadata"),
        (writers.archive({"[Content_Types].xml": ""}), "save the sheet as CSV"),
        (sr_with(version="3"), "version '3'"),
        (sr_with("samplerate=4 MHz"), "--samplerate"),
        (sr_with("4 MHz", "0 Hz"), "'0 Hz' is unusable"),
        (sr_with("unitsize=2", "unitsize=0"), "unitsize '0'"),
        (sr_with(without="logic-1-3"), "'logic-1-3' is missing"),
        (sr_with(metadata=" " * (17 << 20)), "16 MiB"),
        (writers.archive({"header": "[header]\ndevice mode = 1\n"}), "export CSV"),
        (
            writers.archive(writers.sal_members(CHANGES, version=2)),
            "version 2, not read here; in Logic 2",
        ),
        (writers.archive(writers.sal_members(CHANGES) | {"meta.json": "[" * 10**5}), "damaged"),
        (b"<SALEAE>" + struct.pack("<ii", 0, 1), "analog export"),
        (writers.saleae_export(CHANGES)[:30], "ends before"),
        (writers.saleae_export([(0, 1), (9, 0), (5, 1), (20, 1)]), "backwards"),
        (writers.saleae_export([(0, 1), (float("nan"), 0), (20, 0)]), "impossible time"),
    ],
    ids=lambda value: "",
)
def test_refusals(content, cause):
    assert cause in refusal(content)


def test_a_damaged_member_is_found_by_its_checksum():
    whole = bytearray(writers.sr_version_1(CHANGES))
    whole[whole.rindex(b"PK\1\2") + 16] ^= 1
    assert "'logic-1' is damaged" in refusal(bytes(whole))


def test_an_archive_that_was_cut_short_is_read_with_a_notice():
    whole = writers.sr_version_1(CHANGES)
    read = edges_of(whole[: whole.index(b"PK\1\2")])
    assert len(read.edges) == 3 and "cut short" in read.notices[0]


def test_a_rate_can_be_given_and_an_archive_can_be_gzipped():
    content = gzip.compress(sr_with("samplerate=4 MHz"))
    assert microseconds(content, "ctrl", samplerate=2e6) == [20, 40, 60]


def test_logic_and_analog_side_by_side():
    analog = writers.analog_sr_members(CHANGES)["analog-1-1-1"]
    content = sr_with("unitsize", "analog17=volts\nunitsize", **{"analog-1-17-1": analog})
    assert microseconds(content, "ctrl", pwm_signal="volts") == [10, 20, 30]
    assert microseconds(content, "volts", pwm_signal="ctrl") == [9.875, 19.875, 29.875]


def test_a_saleae_export_is_named_by_its_file():
    assert edges_of(writers.saleae_export(CHANGES), name="digital_6.bin").name == "Channel 6"


def test_a_sal_ends_where_logic_2_stopped_and_starts_at_its_trigger():
    meta = {
        "captureProgress": {"processedInterval": {"end": 25e-6}},
        "timeManager": {"t0": {"type": "trigger"}},
        "digitalTriggerTime": 15e-6,
    }
    assert microseconds(writers.archive(writers.sal_members(CHANGES, meta=meta))) == [-5, 5]


def fst_of(widths):
    steps = "".join(f"#{width} ctrl = !ctrl; bus = bus + 2;" for width in widths)
    source = (
        "`timescale 1us/1us\nmodule top; reg ctrl = 1; reg [3:0] bus = 0; real volts = 1;"
        f'initial begin $dumpfile("dump.fst"); $dumpvars; {steps} #9 $finish; end endmodule'
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "top.v").write_text(source)
        for command in (["iverilog", "top.v"], ["vvp", "a.out", "-fst"]):
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return Path(folder, "dump.fst").read_bytes()


def test_fst_round_trip(needs):
    needs("iverilog")

    @settings(max_examples=5)
    @given(st.lists(st.integers(1, 10**6), min_size=1, max_size=20), st.integers(1, 99))
    def round_trip(widths, block):
        content = fst_of(widths)
        with patch("easyscale_tools.readers.fst.capture.BLOCK", block):
            for name in ("ctrl", "top.bus[1]"):
                assert microseconds(content, name) == list(accumulate(widths))

    round_trip()


def test_a_damaged_fst_and_a_missing_extra(needs, capfd):
    needs("iverilog")
    content = fst_of([10, 10])
    assert "damaged or unfinished" in refusal(content[:340], "ctrl")
    assert capfd.readouterr().err == ""
    with patch("importlib.util.find_spec", return_value=None):
        assert "pip install pywellen" in refusal(content)
