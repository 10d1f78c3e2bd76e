import random

import pytest

from easyscale.analyzer import Analyzer
from easyscale.clock import Clock
from easyscale.datasheet.chips import find_chip
from waves import Result, Wave, bits16, bits_for, entered, summary


def noise(count, seed=1):
    draw = random.Random(seed).uniform
    return [(n % 2, draw(2, 100)) for n in range(2 * count)]


@pytest.mark.parametrize("seed", [*range(10), 35, 58, 69, 73, 82])
def test_random_pulses_are_stray_and_hold_no_broken_frame(seed):
    result = entered().frames(21, then=5000).extend(noise(5000, seed)).high(5000).run("tps61165")
    assert result.rules == {"stray-pulses"}
    assert sum(finding.measured for finding in result.findings) == 5000


@pytest.mark.parametrize(("address", "rules"), [(0x72, set()), (0x39, {"address"})])
@pytest.mark.parametrize("before", [100, 190, 240, 300])
def test_a_frame_among_random_pulses_is_still_found(address, rules, before):
    bits = f"{address:08b} {bits16(21).split()[1]}"
    wave = Wave().high(5000).low(20).high(5000).extend(noise(before)).high(500).bits(bits, then=500)
    result = wave.extend(noise(300, seed=2)).high(5000).run("tps61165")
    assert (address, 21) in [(word.address, word.value) for word in result.words]
    assert rules <= {finding.rule for finding in result.findings}


def test_legal_frames_in_which_no_two_bits_are_alike_are_no_noise():
    draw, wave = random.Random(1).uniform, entered().frames(21, then=5000)
    for _ in range(30):
        phases = [(short := draw(3, 60), short * draw(2.1, 5)) for _ in range(16)]
        bits = bits16(9).replace(" ", "")
        odd = {n: pair if bits[n] == "1" else pair[::-1] for n, pair in enumerate(phases)}
        wave.bits(bits16(9), odd=odd, then=1000)
    assert [word.value for word in wave.run("tps61165").words] == [21] + [9] * 30


def ws2812(count):
    highs = random.Random(1).choices([0.4, 0.8], k=count)
    return [phase for high in highs for phase in ((1, high), (0, 1.25 - high))]


@pytest.mark.parametrize("size", [1, 50, 10**6])
def test_a_line_that_is_too_fast_for_bits_holds_no_frame_and_no_pwm(size):
    wave = Wave().high(900).extend(ws2812(1500)).low(300).extend(ws2812(700)).high(5000)
    analyzer, edges = Analyzer(Clock(1e9), 0, 1, find_chip("tps61165")), wave.edges()
    batches = [edges[first : first + size] for first in range(0, len(edges), size)]
    events = [event for batch in batches for event in analyzer.feed(batch, batch[-1])]
    result = Result(events + analyzer.finish(wave.changes()[-1][0]), analyzer)
    assert (result.frames, result.runs, result.rules) == ([], [], {"stray-pulses", "glitch"})
    assert summary(result.events) == summary(wave.run("tps61165").events)


def test_steady_pwm_is_pwm_however_fast_it_is():
    result = Wave().low(5000).pwm(1.25, 0.36, 2000).high(5000).run("tps61165")
    assert (result.rules, len(result.runs)) == ({"pwm-frequency"}, 1)


@pytest.mark.parametrize("device", ["tps61165", "tps61163"])
@pytest.mark.parametrize("baud", [57_600, 115_200])
def test_a_boot_log_is_no_fault_of_a_named_chip(device, baud):
    wave = Wave().high(3000)
    for byte in b"load:0x3fff0030, mode=7288, clock 0x4a9c12, entry 0x400805e4, reset 1\r\n" * 4:
        for level in [0, *(byte >> n & 1 for n in range(8)), 1]:
            wave.add(level, 1e6 / baud)
    result = wave.high(50_000).entry().bits(bits_for(device, 9)).run(device, rate=4e6)
    assert (result.values, result.accepted, result.rules) == ([9], [True], {"stray-pulses"})
