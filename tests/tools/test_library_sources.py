"""The library on open files and on samples."""

import gzip
import io
import os

import numpy as np
import pytest

import writers
from easyscale_tools import CaptureError, Frame, check, decode
from waves import entered

CHANGES = entered().frames(21, 4).changes(4e6)
LEVELS = np.repeat([level for _, level in CHANGES[:-1]], np.diff([tick for tick, _ in CHANGES]))


def frames(source, **options):
    return [(e.value, round(e.start, 6)) for e in decode(source, **options) if isinstance(e, Frame)]


SENT = [(21, 0.0071), (4, 0.00927)]


@pytest.mark.parametrize("write", [writers.vcd, writers.sr, writers.logic_csv])
def test_an_open_file_is_read_from_its_position_and_left_open(save, write):
    content = write(CHANGES)
    with save(b"junk" + content).open("rb") as file:
        file.read(4)
        assert (frames(file), file.closed) == (SENT, False)
    assert frames(io.BytesIO(content)) == SENT
    with gzip.open(save(gzip.compress(content))) as unpacked:
        assert check(unpacked, expect=[21, 4]).verdict == "pass"


def test_a_pipe_is_read():
    reading, writing = os.pipe()
    os.write(writing, writers.vcd(CHANGES))
    os.close(writing)
    with open(reading, "rb") as pipe:
        assert frames(pipe) == SENT


def test_a_file_that_is_open_for_text_is_refused():
    with pytest.raises(ValueError, match="open it with 'rb'"):
        check(io.StringIO("$timescale"))


@pytest.mark.parametrize(
    "samples",
    [
        LEVELS,
        LEVELS > 0,
        LEVELS * 255,
        bytes(LEVELS.tolist()),
        bytearray(LEVELS.tolist()),
        LEVELS * np.float32(3.3),
    ],
    ids=["integers", "booleans", "0 and 255", "bytes", "bytearray", "volts"],
)
def test_samples_are_read(samples):
    assert frames(samples, samplerate=4e6) == SENT
    assert check(samples, samplerate=4e6, device="tps61165", strict=True).verdict == "pass"


def test_floats_get_the_level_rules():
    report = check(LEVELS * 1.0, samplerate=4e6, device="tps61165")
    assert [group.rule for group in report.findings] == ["level-high"]


def test_an_array_of_pairs_is_still_pairs():
    assert frames(np.array(CHANGES), timescale=0.25e-6) == SENT


@pytest.mark.parametrize(
    ("samples", "options", "cause"),
    [
        (LEVELS, {}, "need samplerate"),
        (LEVELS + 2, {"samplerate": 4e6}, "pass one bit"),
        (b"", {"samplerate": 4e6}, "no samples"),
        (np.array(["1", "0"]), {"samplerate": 4e6}, "pass integers or floats"),
    ],
)
def test_unusable_samples_are_refused(samples, options, cause):
    with pytest.raises(CaptureError, match=cause):
        check(samples, **options)
