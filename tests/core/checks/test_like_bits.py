"""Bits at a step of 1 µs, of which no single one is sure."""

import re

import pytest

from waves import Wave, bits16, entered

CODES = 21, 9, 26, 4, 13


def sampled(wave, phase=0.5):
    return wave.run("tps61165", 1e6, phase)


@pytest.mark.parametrize("phase", [0.1, 0.5, 0.9])
def test_the_mean_shows_a_ratio_of_two_plus_overhead_and_its_fix_works(phase):
    result = sampled(entered().frames(*CODES, short=11.43, long=21.43), phase)
    finding = next(one for one in result.findings if one.case == "bit-ratio/mean")
    assert finding.measured == pytest.approx(21.43 / 11.43, abs=0.03)
    more = int(re.fullmatch(r"add (\d+) µs to the longer delay.", finding.fix)[1])
    assert sampled(entered().frames(*CODES, short=11.43, long=21.43 + more), phase).findings == []


def test_a_mean_that_is_outside_but_not_surely_is_too_coarse():
    result = sampled(entered().frames(21, short=10.8, long=20.8))
    assert (result.rules, result.accepted) == ({"too-coarse"}, [None])
    assert "12 MHz" in result.first.fix


@pytest.mark.parametrize("phase", [0.1, 0.3, 0.5, 0.7, 0.9])
@pytest.mark.parametrize(("short", "long"), [(10.3, 21.2), (7.5, 16.5), (10, 20)])
def test_legal_bits_pass_though_single_ones_measure_under_two(short, long, phase):
    result = sampled(entered().frames(*CODES, short=short, long=long), phase)
    assert (result.findings, result.accepted) == ([], [True] * 5)


def test_a_bit_that_is_unlike_the_others_counts_alone():
    result = sampled(entered().frames(21, odd={3: (15, 29)}))
    assert (result.rules, result.first.measured) == ({"too-coarse"}, 29 / 15)


def test_zeros_that_are_unlike_the_ones_count_alone():
    zeros = {n: (20, 11) for n, bit in enumerate(bits16(21).replace(" ", "")) if bit == "0"}
    assert sampled(entered().frames(21, odd=zeros)).rules == {"too-coarse"}


def test_healthy_frames_do_not_hide_a_later_faulty_one():
    wave = entered().frames(*CODES * 3, short=10.3, long=21.2).frames(5, short=14.4, long=27.4)
    assert sampled(wave).accepted == [True] * 15 + [None]


@pytest.mark.parametrize(
    "wave",
    [entered(low=240), entered(delay=80), entered(delay=760)],
    ids=["short", "early", "late"],
)
def test_an_entry_that_the_step_leaves_in_doubt_is_too_coarse(wave):
    timing = {"short": 160, "long": 360, "eos": 160, "start": 160}
    result = Wave().high(1000).extend(wave.phases).frames(21, **timing).run("tps61165", 25e3)
    assert (result.errors, result.accepted) == ({"too-coarse"}, [None])
