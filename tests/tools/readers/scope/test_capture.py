"""Scopes' own files. These are simulated, in the layouts that Keysight and Tektronix document."""

import sys
from unittest.mock import patch

import pytest

import writers
from easyscale_tools import check
from easyscale_tools.readers.child import set_limits
from easyscale_tools.readers.scope import capture
from reading import edges_of, refusal
from waves import entered

CHANGES = entered().frames(21, 4).changes(writers.RATE)
FILES = [writers.keysight_bin, writers.tektronix_isf]


@pytest.mark.parametrize("write", FILES)
def test_frames_and_levels_are_read(write, save):
    report = check(save(write(CHANGES)), signal="CH 1", expect=[21, 4], strict=True)
    high = next(margin.worst for margin in report.margins if margin.name == "high-min")
    assert (report.verdict, report.signal, high) == ("pass", "CH1", pytest.approx(3.3, 0.01))


def test_without_the_extra_the_format_and_the_command_are_named():
    with patch.dict(sys.modules, {"RigolWFM": None}):
        message = refusal(writers.keysight_bin(CHANGES))
    assert "Keysight .bin" in message and "pip install RigolWFM" in message


@pytest.mark.parametrize("damage", [lambda b: b[:100], lambda b: b[:8] + b"\xff\xff\xff\x7f" * 50])
def test_a_damaged_file_is_refused(damage, capfd):
    assert "damaged" in refusal(damage(writers.keysight_bin(CHANGES)))
    assert capfd.readouterr() == ("", "")


def test_a_limit_that_the_system_rejects_leaves_the_others_in_force():
    resource = pytest.importorskip("resource")
    with patch("resource.setrlimit", side_effect=[ValueError, None, None]) as setting:
        set_limits(1 << 30, 8)
    assert [call.args[0] for call in setting.call_args_list][:2] == [
        resource.RLIMIT_DATA,
        resource.RLIMIT_CPU,
    ]


def test_volts_that_cannot_be_read_exactly_are_not_judged(save):
    def inexact(path, unpack=capture.unpack):
        return [channel._replace(has_exact_volts=False) for channel in unpack(path)[0]], []

    with patch.object(capture, "unpack", inexact):
        assert "not judged" in edges_of(writers.keysight_bin(CHANGES)).notices[0]
        with pytest.warns(match="not judged"):
            report = check(save(writers.keysight_bin(CHANGES)), expect=[21, 4])
    assert (report.verdict, [m for m in report.margins if m.name == "high-min"]) == ("pass", [])


def test_a_trace_of_a_current_is_refused():
    keysight = bytearray(writers.keysight_bin(CHANGES))
    # The unit of the vertical axis, in which 4 stands for amperes.
    keysight[64] = 4
    for content in (bytes(keysight), writers.tektronix_isf(CHANGES).replace(b'"V"', b'"A"')):
        assert "save the voltage at the CTRL or EN pin" in refusal(content)
