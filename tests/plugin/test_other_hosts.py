import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import writers
from waves import Wave, bits16, entered


def test_pysigrok_finds_it_by_its_entry_point(save):
    wave = entered(shutdown=2600).frames(21).frames(4, long=15, then=20)
    members = {
        "version": "2",
        "metadata": "[device 1]\ntotal probes=1\nsamplerate=1 MHz\nprobe1=ctrl\nunitsize=1\n",
        "logic-1-1": writers.samples(wave.changes(1e6)).tobytes(),
    }
    program, path = Path(sys.executable).with_name("pysigrok-cli"), save(writers.archive(members))
    command = [program, "-i", path, "-I", "srzip", "-P", "easyscale:ctrl=ctrl:device=tps61165"]
    text = subprocess.check_output(command, encoding="utf-8")
    assert "TPS61165: code 21, 92 mV (46 %)" in text
    assert "TPS61165: code 4, 14 mV (7 %)" in text
    assert text.count("bit-ratio: ") == 16


def test_no_id_is_used_twice_and_every_class_has_a_row():
    from easyscale import Decoder

    channels = [channel["id"] for channel in Decoder.channels + Decoder.optional_channels]
    labels = [entry[0] for entry in Decoder.annotations + Decoder.annotation_rows]
    for ids in (channels, labels, [option["id"] for option in Decoder.options]):
        assert len(ids) == len(set(ids))
    placed = sorted(index for *_, indexes in Decoder.annotation_rows for index in indexes)
    assert placed == list(range(len(Decoder.annotations)))
    assert not {"flush", "end", "run", "stop", "input", "callbacks"} & vars(Decoder).keys()


@pytest.mark.parametrize(("long", "is_faulty"), [(30, False), (16, True)])
def test_pulseview_draws_the_last_frame_and_its_errors(long, is_faulty, needs, root, save):
    for program in ("pulseview", "sigrok-cli", "xdotool", "unzip"):
        needs(program)
    needs("Xvfb", "xvfb")
    convert = needs("convert", "imagemagick")
    wave = Wave().high(300).bits(bits16(21), long=long, then=200)
    capture = save(writers.sr_version_1(wave.changes(writers.RATE)), "one.sr")
    picture = capture.with_suffix(".png")
    command = [
        root / "tools/pulseview-shot",
        root / "decoders",
        capture,
        "easyscale",
        "ctrl",
        picture,
    ]
    subprocess.run(command, env=os.environ | {"SHOT_SIZE": "1200x420"}, check=True)

    raw = subprocess.check_output([convert, picture, "-depth", "8", "rgb:-"])
    red, green, blue = np.frombuffer(raw, np.uint8).reshape(-1, 3).astype(int).T
    is_command = (green > 200) & (blue < 130) & (red > blue + 20) & (red < 180)
    is_error = (red > 200) & (green < 130) & (abs(green - blue) < 10)
    assert is_command.sum() > 3000
    assert (is_error.sum() > 3000) == is_faulty
