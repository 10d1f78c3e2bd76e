"""A model driver follows the first fix to the letter, and must then pass."""

import random
import re
from dataclasses import dataclass, replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from waves import bits_for, entered, tenths


@dataclass
class Driver:
    """Times are in microseconds. The wire shows the delays and all that the processor adds."""

    device: str
    short: float
    long: float
    # For each pin call, more for a high, and more for each step of a shift to the bit.
    call: float = 0
    high_call: float = 0
    # More for the low or the high of a 1 or a 0, as where the two take different branches.
    branches: tuple = (0, 0, 0, 0)
    shift: float = 0
    jitter: float = 0
    # What a sleep adds to a delay, and the length of an interrupt.
    sleep: float = 0
    interrupt: float = 0
    seed: int = 0

    def run(self):
        chance, wave = random.Random(self.seed), entered(low=550)

        def lasts(delay):
            asleep = self.sleep * chance.uniform(1, 1.25)
            return delay + self.call + asleep + chance.uniform(0, self.jitter)

        for code in (21, 3, 30, 12):
            bits, phases = bits_for(self.device, code), {}
            for n, bit in enumerate(bits.replace(" ", "")):
                low, high = (self.short, self.long) if bit == "1" else (self.long, self.short)
                steps = n % 8 if " " in bits else n
                low, high = (
                    low + self.branches[2 * int(bit)],
                    high + self.branches[2 * int(bit) + 1],
                )
                phases[n] = [lasts(low), lasts(high) + self.high_call + steps * self.shift]
            for n in chance.sample(sorted(phases), chance.randint(0, 2)):
                phases[n][chance.randrange(2)] += self.interrupt
            wave.bits(bits, odd=phases, eos=lasts(5), start=lasts(5), then=9000)
        return wave.run(self.device, 1e8)

    def after(self, fix):
        changes = {}
        for time, which in re.findall(r"(\d+) µs to the (short|long)er delay", fix):
            changes[which] = getattr(self, which) + int(time)
        if times := re.search(r"delays to (\d+) µs and (\d+) µs", fix):
            changes |= {"short": int(times[1]), "long": int(times[2])}
        changes |= {"sleep": 0} if "busy wait" in fix else {}
        if least := re.search(r"busy waits of (\d+) µs or more", fix):
            changes["short"] = max(self.short, int(least[1]))
        changes |= {"interrupt": 0} if "mask interrupts" in fix else {}
        return replace(self, **changes)


def drivers(**more):
    devices = st.sampled_from(["tps61165", "tps61163", "al3050"])
    return st.builds(Driver, devices, seed=st.integers(0, 999), **more)


USUAL = {"short": st.sampled_from([2, 5, 10]), "long": st.sampled_from([15, 20, 30])}
KINDS = {
    "overhead": drivers(**USUAL, call=tenths(3, 40), high_call=tenths(0, 8), shift=tenths(0, 0.6)),
    "unequal overheads": drivers(
        short=st.sampled_from([1, 2, 3, 4]),
        long=st.sampled_from([4, 5, 6, 8, 10]),
        call=tenths(0, 2),
        high_call=tenths(0, 2),
        branches=st.tuples(*[tenths(0, 3)] * 4),
    ),
    "jitter": drivers(**USUAL, call=tenths(2, 5), jitter=tenths(4, 12)),
    "sleeps": drivers(**USUAL, sleep=tenths(55, 150)),
    "interrupts": drivers(
        short=st.just(10), long=st.just(30), call=tenths(0, 2), interrupt=tenths(8, 900)
    ),
    "too fast": drivers(short=tenths(0.6, 1.5), long=tenths(2, 9)),
    "too slow": drivers(short=tenths(100, 300), long=tenths(400, 900)),
    "2:1": drivers(short=st.just(100), long=st.just(200), call=tenths(1, 9)),
}


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=settings().max_examples // 2)
@given(st.data())
def test_a_driver_that_follows_the_first_fix_passes(kind, data):
    driver = data.draw(KINDS[kind])
    before = driver.run()
    assume(before.errors)
    after = driver.after(before.first.fix).run()
    assert (after.values, after.rules) == ([21, 3, 30, 12], set()), before.first.message


def fix_of(**timing):
    return entered().frames(21, **timing).run("tps61165").first.fix


def test_the_longer_delay_comes_to_three_times_the_worst_shorter_phase():
    assert fix_of(short=10, long=17) == "add 13 µs to the longer delay."
    assert (
        fix_of(short=1.5, long=4) == "add 3 µs to the shorter delay and 10 µs to the longer delay."
    )


def test_long_phases_suggest_sleeps():
    assert re.fullmatch(
        "add 100 µs to the longer delay. If .* busy wait.*", fix_of(short=60, long=80)
    )
    assert fix_of(short=150, long=200).startswith("use a busy wait")


def test_a_few_bits_that_stand_out_call_for_masking_alone():
    assert fix_of(odd={2: (18, 30), 9: (30, 19)}).startswith("mask interrupts")
    assert re.fullmatch("add 13 µs .* Also mask .*", fix_of(long=17, odd={2: (10, 500)}))


def test_interrupts_are_not_masked_for_the_shutdown():
    fix = entered(delay=3000).frames(1).run().first.fix
    assert fix.index("3 ms") < fix.index("Then mask interrupts") < fix.index("200 µs")


def test_overhead_that_makes_every_one_even_is_no_interrupt():
    odd = {
        n: (5, 5) for n, bit in enumerate(bits_for("tps61165", 21).replace(" ", "")) if bit == "1"
    }
    assert re.fullmatch(r"add \d+ µs to the longer delay\.", fix_of(short=3, long=7, odd=odd))


def test_a_processor_at_an_eighth_of_its_clock_is_told_to_check_that():
    wave = entered(1600, 3200, 24_000, 800).frames(21, short=160, long=480, eos=160, start=160)
    assert "clock and its divider" in wave.run("tps61165").first.fix


@pytest.mark.parametrize("device", ["tps61165", "tps61163"])
@pytest.mark.parametrize("printing", [1000, 7300, 20_000])
def test_a_print_after_each_bit_is_blamed_and_the_entry_is_not(device, printing):
    wave = entered()
    for code in (21, 4):
        bits = bits_for(device, code)
        lows = [10 if bit == "1" else 30 for bit in bits.replace(" ", "")]
        wave.bits(
            bits, odd={n: (low, 40 - low + printing) for n, low in enumerate(lows)}, then=9000
        )
    result = wave.run(device)
    assert {finding.case for finding in result.findings if not finding.cause} == {
        "frame-incomplete/slow"
    }
    assert "remove prints" in result.first.fix
