import gzip
import struct

import pytest

import writers
from easyscale_tools import check
from reading import edges_of, microseconds, refusal
from waves import entered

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
            writers.archive(writers.sal_members(CHANGES, version=4)),
            "version 4, not read here; in Logic 2",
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


def test_a_folder_that_logic_2_exported(tmp_path, easyscale):
    frames = entered().frames(21).changes(writers.RATE)
    (tmp_path / "digital_0.bin").write_bytes(writers.saleae_export([(0, 1), (90_000, 1)]))
    assert check(tmp_path).signal == "Channel 0"
    (tmp_path / "digital_3.bin").write_bytes(writers.saleae_export(frames))
    report = check(tmp_path, expect=[21])
    assert (report.signal, report.verdict) == ("Channel 3", "pass")
    assert check(tmp_path, signal="0").frames == 0
    assert "overwrite" in easyscale("decode", ".", "-o", "digital_3.bin", status=2).stderr
    (tmp_path / "table").mkdir()
    assert "no export of Logic 2" in easyscale("check", "table", status=2).stderr
    (tmp_path / "table" / "digital.csv").write_bytes(writers.logic_csv(frames))
    assert check(tmp_path / "table").frames == 1
    (tmp_path / "table" / "analog.csv").touch()
    assert "Left out: analog.csv" in easyscale("signals", "table").stderr


def test_a_range_that_dsview_saved_is_not_cut_short():
    members = writers.dsl_members(CHANGES)
    members["header"] = members["header"].replace("samples = 160", "samples = 9000000")
    read = edges_of(writers.archive(members))
    assert (len(read.edges), read.notices) == (3, [])


def test_an_extended_vcd_is_refused_by_name():
    content = "$timescale 1ns $end $var port 1 <0 ctrl $end $enddefinitions $end #0 pD 6 0 <0\n"
    assert "extended VCD" in refusal(content)
