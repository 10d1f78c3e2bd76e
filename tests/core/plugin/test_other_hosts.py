import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import writers
from easyscale_tools import check
from waves import Wave, bits16, entered


def test_pysigrok_finds_it_by_its_entry_point(save):
    wave = entered(shutdown=2600).frames(21).frames(4, long=15, then=20)
    text = in_pysigrok(wave, save)
    assert "TPS61165: code 21, 92 mV (46 %)" in text
    assert "TPS61165: code 4, 14 mV (7 %)" in text
    assert text.count("bit-ratio: ") == 16


def in_pysigrok(wave, save):
    metadata = "[device 1]\ntotal probes=1\nsamplerate=1 MHz\nprobe1=ctrl\nunitsize=1\n"
    samples = writers.samples(wave.changes(1e6)).tobytes()
    path = save(writers.archive({"version": "2", "metadata": metadata, "logic-1-1": samples}))
    program = Path(sys.executable).with_name("pysigrok-cli")
    command = [program, "-i", path, "-I", "srzip", "-P", "easyscale:ctrl=ctrl:device=tps61165"]
    return subprocess.check_output(command, encoding="utf-8")


@pytest.mark.parametrize(("idle", "is_broken"), [(20, False), (70, True), (900, True)])
def test_a_host_that_tells_the_last_sample_gets_the_same_end_as_the_command(idle, is_broken, save):
    wave = entered().frames(21).bits(bits16(4)[:12], then=idle)
    rules = [group.rule for group in check([(t / 1e6, v) for t, v in wave.changes(1e6)]).findings]
    assert (
        ("frame-incomplete: " in in_pysigrok(wave, save))
        == ("frame-incomplete" in rules)
        == is_broken
    )


def test_a_state_is_one_box_in_pysigrok(save):
    text = in_pysigrok(entered().frames(24, then=60_000), save)
    assert text.count("code 24, 116 mV\n") == 1


def test_no_id_is_used_twice_and_every_class_has_a_row():
    from easyscale import Decoder

    channels = [channel["id"] for channel in Decoder.channels + Decoder.optional_channels]
    labels = [entry[0] for entry in Decoder.annotations + Decoder.annotation_rows]
    for ids in (channels, labels, [option["id"] for option in Decoder.options]):
        assert len(ids) == len(set(ids))
    placed = sorted(index for *_, indexes in Decoder.annotation_rows for index in indexes)
    assert placed == list(range(len(Decoder.annotations)))
    assert not {"flush", "run", "stop", "input", "callbacks"} & vars(Decoder).keys()


def in_pulseview(wave, needs, root, save):
    for program in ("pulseview", "sigrok-cli", "xdotool", "unzip"):
        needs(program)
    needs("Xvfb", "xvfb")
    convert = needs("convert", "imagemagick")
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
    subprocess.run(command, env=os.environ | {"SHOT_SIZE": "1200x440"}, check=True)

    raw = subprocess.check_output([convert, picture, "-depth", "8", "rgb:-"])
    return np.frombuffer(raw, np.uint8).reshape(-1, 3).astype(int).T


@pytest.mark.parametrize(("long", "is_faulty"), [(30, False), (16, True)])
def test_pulseview_draws_the_last_frame_and_its_errors(long, is_faulty, needs, root, save):
    wave = Wave().high(300).bits(bits16(21), long=long, then=200)
    red, green, blue = in_pulseview(wave, needs, root, save)
    is_command = (green > 200) & (blue < 130) & (red > blue + 20) & (red < 180)
    is_error = (red > 200) & (green < 130) & (abs(green - blue) < 10)
    assert is_command.sum() > 3000
    assert (is_error.sum() > 3000) == is_faulty


def test_pulseview_shows_ignored_frames_zoomed_out_up_to_near_the_end(needs, root, save):
    wave = entered().frames(21, then=20_000).low(5000).high(9000).frames(4, 5, then=40_000)
    red, green, blue = in_pulseview(wave, needs, root, save)
    is_red = (red > 200) & (green < 130) & (blue > green)
    assert is_red.reshape(-1, 1200).sum(axis=1).max() > 500


@pytest.mark.parametrize(
    "wave",
    [
        Wave().high(500).frames(7, odd={11: (80, 30)}, then=1000),
        entered(then=600).bits(bits16(21)[:-1], then=1000),
    ],
    ids=["a stretched frame", "the modes before a broken frame"],
)
def test_pulseview_draws_a_capture_that_ends_1_ms_after_a_faulty_frame(wave, needs, root, save):
    colours, blank = (
        in_pulseview(one, needs, root, save) for one in (wave, Wave().high(wave.length))
    )
    assert (np.ptp(colours, axis=0) > 60).sum() > (np.ptp(blank, axis=0) > 60).sum() + 3000
