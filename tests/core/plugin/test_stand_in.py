"""The plugin in a stand-in for DSView, on today's Python and on a real Python 3.4."""

import json
import shutil
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from easyscale.plugin.labels import CLASSES
from easyscale_tools import check
from reading import edges_of
from stand_in import hosted
from waves import bits16, entered, messy_waves

ROOT = Path(__file__).parents[3]
ROW_OF = {name: row for name, _, row in CLASSES}
EXPECTED = json.loads((ROOT / "captures/expected.json").read_text())


def annotations_of(wave):
    return hosted([(10**6, wave.changes(1e6), "tps61165")])[0][0]


def sample_captures():
    for path in sorted((ROOT / "captures").iterdir()):
        if path.stem in EXPECTED:
            read = edges_of(path.read_bytes())
            ticks = [round(time * 1e9) for time in (0, *read.edges)]
            changes = [(tick, read.first_level ^ n & 1) for n, tick in enumerate(ticks)]
            changes.append((ticks[-1] + 10**7, changes[-1][1]))
            yield from ((10**9, changes, name) for name in ("auto", EXPECTED[path.stem]["device"]))


def test_python_3_4_gives_the_same_events_and_annotations(root):
    old = shutil.which("python3.4", path=root / "build/python3.4/bin") or shutil.which("python3.4")
    if not old:
        pytest.skip("needs Python 3.4, which `make python3.4` installs")
    captures = list(sample_captures())
    today = hosted(captures)
    assert len(today) >= 2 * len(EXPECTED) and all(shown and events for shown, events in today)
    assert hosted(captures, old) == today


@pytest.mark.parametrize(("idle", "is_broken"), [(20, False), (70, True), (900, True)])
def test_the_end_is_the_same_as_the_command_s(idle, is_broken):
    wave = entered().frames(21).bits(bits16(4)[:12], then=idle)
    rules = [group.rule for group in check([(t / 1e6, v) for t, v in wave.changes(1e6)]).findings]
    shown = [texts[0].split(":")[0] for *_, texts in annotations_of(wave)]
    assert ("frame-incomplete" in shown) == ("frame-incomplete" in rules) == is_broken


def test_a_state_is_one_box_up_to_the_last_sample():
    wave = entered().frames(24, then=900_000).low(50_000)
    states = [(end, texts[0]) for _, end, name, texts in annotations_of(wave) if "state" in name]
    assert [text for _, text in states] == [
        "Off",
        "EasyScale mode, no code yet",
        "code 24, 116 mV",
        "Off",
    ]
    assert states[-1][0] == wave.length


def test_a_shutdown_is_drawn_in_two_rows():
    shown = annotations_of(entered())
    assert sorted(ROW_OF[name] for start, _, name, _ in shown if start == 0) == ["modes", "state"]


def assert_fit_for_a_table(annotations):
    """PulseView's table needs a row in order, and its cache knows texts by the first one."""
    starts, labels = defaultdict(list), {}
    for start, _, name, texts in annotations:
        starts[ROW_OF[name]].append(start)
        assert labels.setdefault((ROW_OF[name], texts[0]), (name, texts)) == (name, texts)
    for row, own in starts.items():
        assert all(one <= other for one, other in pairwise(own)), row


def test_the_samples_are_fit_for_pulseview_s_table():
    for annotations, _ in hosted(sample_captures()):
        assert_fit_for_a_table(annotations)


@settings(max_examples=settings().max_examples // 4)
@given(st.lists(messy_waves(), min_size=4, max_size=8), st.sampled_from(["auto", "tps61165"]))
def test_messy_captures_are_fit_for_pulseview_s_table(waves, device):
    for annotations, _ in hosted([(10**7, wave.changes(1e7), device) for wave in waves]):
        assert_fit_for_a_table(annotations)
