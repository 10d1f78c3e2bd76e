"""A fast path may save time, and must change nothing else."""

from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from easyscale.checks.bits import BitChecks
from easyscale.checks.timing import StartAndEosChecks
from easyscale.framing.fast_path import FastPath
from easyscale.framing.spikes import SpikeFilter
from easyscale.state.model import ChipModel
from easyscale.state.pwm_runs import PwmTracker
from waves import Wave, bits24, entered, messy_waves, summary


def with_no_memory(kind):
    on_frame = kind.on_frame

    def forget_and_check(self, *arguments):
        self.begin(self.clock, self.chip, self.results)
        on_frame(self, *arguments)

    return kind, "on_frame", forget_and_check


# For each fast path, the method that decides on it, and one that never takes it.
SWITCHES = {
    "repeated frames": (FastPath, "repeats_after", lambda *_: []),
    "steady PWM": (FastPath, "steady_cycles_at", lambda *_: 0),
    "plain pulses": (FastPath, "plain_pulses_at", lambda *_: 0),
    "frames skip the model": (ChipModel, "change_only_code", lambda *_: False),
    "short lows skip the model": (
        ChipModel,
        "needs_each_edge",
        lambda model, burst, _: not model._loses_mode(burst),
    ),
    "PWM cycles at once": (PwmTracker, "_all_fit", lambda *_: False),
    "cached extremes of bits": with_no_memory(BitChecks),
    "cached extremes of gaps": with_no_memory(StartAndEosChecks),
    "no spikes": (SpikeFilter, "_are_all_wide", lambda *_: False),
}
# This takes every fast path, and the messy pulses come before, inside or after it.
TIDY = entered().frames(21, 21, 21, 4, 21).low(5000).pwm(40, 0.3, 150).high(900).bits("01" * 20)


def results(wave, device):
    result = wave.run(device, 1e7)
    return summary(result.events), result.margins, result.unchecked


@pytest.mark.parametrize("name", SWITCHES)
@settings(max_examples=2 * settings().max_examples)
@given(messy_waves(), st.integers(0, len(TIDY.phases)), st.sampled_from(["auto", "tps61165"]))
def test_on_or_off_gives_the_same_events(name, mess, place, device):
    wave = Wave().extend(TIDY.phases[:place] + mess.phases + TIDY.phases[place:])
    with patch.object(*SWITCHES[name]):
        slow = results(wave, device)
    assert results(wave, device) == slow


@pytest.mark.parametrize("name", [name for name in SWITCHES if "cached" not in name])
def test_the_tidy_capture_takes_the_fast_path(name):
    owner, method, off = SWITCHES[name]
    real, answers = getattr(owner, method), []

    def spy(*arguments):
        answers.append((real(*arguments), off(*arguments)))
        return answers[-1][0]

    with patch.object(owner, method, spy):
        TIDY.run()
    assert any(answer != slow for answer, slow in answers)


def test_pwm_that_slows_down_keeps_its_polarity_on_either_path():
    wave = Wave().low(2500).pwm(40, 0.01, 60).pwm(330, 0.01, 30).high(5000)
    with patch.object(*SWITCHES["short lows skip the model"]):
        slow = results(wave, "auto")
    assert results(wave, "auto") == slow
    assert {round(run.duty, 2) for run in wave.run().runs} == {0.01}


def test_an_entry_low_as_short_as_a_bit_is_not_passed_over():
    wave = Wave().low(400).high(1500).low(30).high(10).entry(120, 10, 30800, 0.4).low(300).high(600)
    wave.bits("1110010 00010101").bits("0010 000", last=30, then=0)
    with patch.object(*SWITCHES["plain pulses"]):
        slow = results(wave, "auto")
    assert results(wave, "auto") == slow


@given(messy_waves(), messy_waves(), st.integers(0, 3000), st.sampled_from([0, 30_000]))
def test_cycles_on_the_pwm_pin_give_the_same_events_at_once(mess, pin_mess, place, delay):
    wave = entered().bits(bits24(9), then=delay + 100).extend(mess.phases).high(60_000)
    cycles = Wave().pwm(40, 0.3, 900).pwm(40, 0.6, 700).phases
    pin = Wave().extend(cycles[:place] + pin_mess.phases + cycles[place:]).cut(0, wave.length - 1)
    with patch.object(ChipModel, "needs_each_pin_edge", lambda *_: True):
        slow = summary(wave.run("tps61163", 1e7, pin=pin).events)
    assert summary(wave.run("tps61163", 1e7, pin=pin).events) == slow
