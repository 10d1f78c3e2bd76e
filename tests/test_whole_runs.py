"""Random runs of a driver, judged by a model of the chip that shares nothing with the decoder."""

import random
import re
from itertools import accumulate

import pytest
from click.testing import CliRunner
from hypothesis import settings

import writers
from chip import RandomRun, chips_after
from easyscale_tools import Finding, Frame, Mode, check, decode
from easyscale_tools.cli.main import easyscale as command
from stand_in import hosted

RATE = 10**7
OPTIONS = {"timescale": 1 / RATE, "device": "tps61165"}


@pytest.fixture(scope="module")
def runs():
    return [RandomRun(random.Random(seed)) for seed in range(5 * settings().max_examples)]


def lows_of(wave):
    """The fall and the rise of each low that ends, in seconds."""
    ends = [time / 1e6 for time in accumulate(time for _, time in wave.phases)]
    return list(zip([0, *ends][:-2:2], ends[:-1:2], strict=False))


def test_no_claim_is_wrong_for_every_chip(runs):
    claims = 0
    for run in runs:
        chips, changes = chips_after(run.wave), run.wave.changes(RATE)
        outcome = check(changes, **OPTIONS).outcome
        assert outcome.mode in (None, *(chip.mode for chip in chips)), run.wave
        assert outcome.value in (None, *(chip.code for chip in chips)), run.wave
        assert outcome.mode != "pwm" or outcome.percent != 100 or changes[-1][1], run.wave
        for frame in (event for event in decode(changes, **OPTIONS) if isinstance(event, Frame)):
            took = [
                any(
                    frame.start < time / 1e6 < frame.end and code == frame.value
                    for time, code in chip.taken
                )
                for chip in chips
            ]
            assert frame.taken in (None, *took), run.wave
            claims += frame.taken is not None
    assert claims > len(runs) / 2


def test_a_frame_that_no_chip_takes_fails_the_check(runs):
    failed = 0
    for run in runs:
        taken = [time for chip in chips_after(run.wave) for time, _ in chip.taken]
        if any(all(abs(sent - time) > 1 for time in taken) for sent in run.frames):
            failed += 1
            assert check(run.wave.changes(RATE), **OPTIONS).verdict == "fail", run.wave
    assert failed > len(runs) / 4


def test_every_low_of_1_ms_is_a_shutdown_or_has_a_finding(runs):
    for run in runs:
        events = decode(run.wave.changes(RATE), **OPTIONS)
        shown = [
            one
            for one in events
            if isinstance(one, Finding) or (isinstance(one, Mode) and one.mode != "pwm")
        ]
        for fall, rise in (low for low in lows_of(run.wave) if low[1] - low[0] > 1.01e-3):
            assert any(one.start < rise - 1e-6 and one.end > fall + 1e-6 for one in shown), run.wave


def test_the_pin_is_said_to_stay_high_only_where_no_low_comes(runs, save):
    said = 0
    for run in runs:
        path = save(writers.vcd(run.wave.changes(RATE), RATE))
        text = CliRunner().invoke(command, ["decode", str(path), "--device", "tps61165"]).stdout
        for since in re.findall(r"([\d.]+) ms +pwm +PWM: the pin stays high", text):
            said, first, last = said + 1, float(since) / 1e3 + 2e-6, float(since) / 1e3 + 0.998e-3
            assert not any(fall < last and rise > first for fall, rise in lows_of(run.wave)), (
                run.wave
            )
    assert said > len(runs) / 4


def test_the_plugin_and_the_command_give_the_same_findings(runs):
    captures = [(RATE, run.wave.changes(RATE), "tps61165") for run in runs]
    for (_, changes, _), (shown, _) in zip(captures, hosted(captures), strict=True):
        drawn = [
            (start, texts[0])
            for start, _, kind, texts in shown
            if kind in ("error", "warning", "note")
        ]
        found = [
            (round(one.start * RATE), f"{one.rule}: {one.message} ({one.severity})")
            for one in decode(changes, samplerate=RATE, **OPTIONS)
            if isinstance(one, Finding) and one.rule != "flicker"
        ]
        assert sorted(drawn) == sorted(found)
