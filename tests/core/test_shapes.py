"""The thresholds by which bits are recognised, each exactly met and just missed."""

import pytest

from easyscale.clock import Clock
from easyscale.layouts import TWO_BYTES
from easyscale.pulses import Pulses, UndecidedError
from easyscale.shapes import LENIENT, STRICT, could_be_legal, flipped_pulse, outliers

ONE, ZERO = (1000, 4000), (4000, 1000)


def pulses_of(*bits):
    pulses, edges = Pulses(0, 0), [0]
    for low, high in bits:
        edges += [edges[-1] + low, edges[-1] + low + high]
    pulses.extend(edges[1:], edges[-1], False)
    return pulses


def odd_among(bits, likeness, slack=1):
    return outliers(pulses_of(*bits), list(range(len(bits))), likeness, slack)


@pytest.mark.parametrize(
    ("likeness", "others", "alike", "unlike"),
    [
        (STRICT, ONE, (1350, 4000), (1351, 4000)),
        (STRICT, ONE, (1000, 5400), (1000, 5401)),
        (STRICT, (1000, 1500), (1000, 1400), (1000, 1399)),
        (STRICT, ONE, (9000, 1000), (9001, 1000)),
        (LENIENT, ONE, (2000, 4000), (2001, 4000)),
        (LENIENT, (1000, 1500), (1000, 1100), (1000, 1099)),
        (LENIENT, ONE, (14000, 1000), (14001, 1000)),
    ],
)
def test_how_far_a_bit_may_differ(likeness, others, alike, unlike):
    assert odd_among([*[others] * 7, alike], likeness) == []
    assert odd_among([*[others] * 7, unlike], likeness) == [7]


@pytest.mark.parametrize(
    ("likeness", "short", "other", "is_odd"),
    [
        (STRICT, 20, 30, False),
        (STRICT, 20, 31, True),
        (STRICT, 19, 29, True),
        (LENIENT, 5, 15, False),
        (LENIENT, 5, 16, True),
    ],
)
def test_a_sample_of_jitter_is_allowed_but_a_stranger_needs_two_samples_a_phase(
    likeness, short, other, is_odd
):
    assert odd_among([*[(short, 100)] * 7, (other, 100)], likeness, slack=10) == [7] * is_odd


def test_each_byte_is_judged_by_itself():
    assert odd_among([ONE] * 8 + [(3000, 12000)] * 8, STRICT) == []
    assert odd_among([ONE] * 4 + [(2000, 8000)] * 5, STRICT) == [4, 5, 6, 7]
    assert odd_among([ONE] * 8 + [(2000, 8000)] + [ONE] * 7, STRICT) == [8]


@pytest.mark.parametrize(
    ("legal", "illegal"),
    [
        ((1999, 9000), (1998, 9000)),
        ((200_001, 400_000), (200_002, 400_001)),
        ((9000, 400_001), (9000, 400_002)),
        ((10_000, 19_997), (10_000, 19_996)),
    ],
)
def test_what_could_be_legal_for_some_chip(legal, illegal):
    pulses = pulses_of(legal, illegal)
    assert [could_be_legal(pulses, [n], Clock(1e9)) for n in (0, 1)] == [True, False]


def test_equal_phases_are_a_zero_and_never_legal():
    pulses = pulses_of((2, 2))
    assert (pulses.bits, could_be_legal(pulses, [0], Clock(1e6))) == (b"\0", False)


@pytest.mark.parametrize(
    ("odd", "flipped"),
    [
        ({4: (4000, 6001)}, 4),
        ({4: (4000, 6000)}, None),
        ({4: (4000, 9000), 5: (4000, 9000)}, None),
        ({3: (1000, 20000)}, None),
    ],
)
def test_a_flipped_bit_of_the_address_lasts_over_twice_as_long(odd, flipped):
    bits = [odd.get(n, ONE if bit == "1" else ZERO) for n, bit in enumerate("01110010" + "0" * 9)]
    pulses = pulses_of(*bits)
    assert flipped_pulse(TWO_BYTES, pulses.bits, pulses.edges, 0x72) == flipped


def test_a_phase_is_over_a_limit_only_past_it_and_one_to_come_is_undecided():
    pulses = pulses_of(ONE)
    assert [pulses.any_over(0, 1, limit) for limit in (3999, 4000)] == [True, False]
    with pytest.raises(UndecidedError):
        pulses.high_over(1, 10)
