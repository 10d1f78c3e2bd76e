"""A chip is one row. The command runs on a copy of the core that has a made-up one too."""

import json
import re
import shutil

import pytest

from waves import bits16, entered
from writers import RATE, vcd

ROW = """CHIPS = (
    Chip("XY1234", 0x6B, TWO_BYTES, dict(TPS61165, **{"bit-ratio": 3}), FEEDBACK, "made up"),
"""


@pytest.fixture
def command(root, tmp_path, easyscale):
    core = shutil.copytree(root / "decoders/easyscale", tmp_path / "copy/easyscale")
    table = core / "datasheet/chips.py"
    table.write_text(table.read_text("utf-8").replace("CHIPS = (\n", ROW), "utf-8")
    return lambda *words, **more: easyscale(*words, env={"PYTHONPATH": str(core.parent)}, **more)


def driver(short, long):
    wave = entered()
    for code in (21, 4):
        wave.bits(bits16(code, 0x6B), short=short, long=long)
    return vcd(wave.changes(RATE))


@pytest.mark.parametrize("device", ["xy1234", "auto"])
def test_its_frames_are_decoded(command, save, device):
    done = command("decode", save(driver(10, 35)), "--device", device, "--format", "json")
    events = [json.loads(line) for line in done.stdout.splitlines()]
    frames = [(one["address"], one["value"], one["taken"]) for one in events[2:]]
    assert frames == [(0x6B, 21, True), (0x6B, 4, True)]


def test_the_encoder_keeps_its_ratio_with_a_margin(command):
    command("encode", 21, "--device", "xy1234", "-o", "new.vcd")
    report = json.loads(command("check", "new.vcd", "--strict", "--format", "json").stdout)
    assert report["margins"][0] == {
        "name": "bit-ratio",
        "worst": pytest.approx(4.5, 0.01),
        "limit": 3,
    }


def test_a_ratio_that_other_chips_allow_fails_and_the_fix_mends_it(command, save):
    told = " ".join(
        command("check", save(driver(10, 25)), "--device", "xy1234", status=1).stdout.split()
    )
    assert "(2.5×, needs 3×)" in told
    more = int(re.search(r"add (\d+) µs to the longer delay", told)[1])
    command("check", save(driver(10, 25 + more)), "--device", "xy1234", "--strict")


def test_the_advised_busy_waits_keep_its_ratio(command, save):
    told = " ".join(
        command("check", save(driver(150, 330)), "--device", "xy1234", status=1).stdout.split()
    )
    short, long = map(int, re.search(r"delays to (\d+) µs and (\d+) µs", told).groups())
    command("check", save(driver(short + 75, long + 75)), "--device", "xy1234", "--strict")
