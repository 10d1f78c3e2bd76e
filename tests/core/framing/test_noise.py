import random

import pytest

from waves import Wave, bits16, entered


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
