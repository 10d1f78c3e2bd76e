import pytest

from easyscale.clock import Clock
from easyscale.edges import Edges
from easyscale.framing.spikes import SpikeFilter
from waves import Wave, entered, span


def filtered(edges, glitch=500e-9):
    real, spikes = SpikeFilter(Clock(1e9), glitch, 0).feed(Edges(edges), edges[-1] + 10**7, True)
    kept = real.ticks
    return kept, [(spike.start, spike.end) for spike in spikes]


def train(count, period=10_000, width=400):
    return [edge for n in range(1, count + 1) for edge in (n * period, n * period + width)]


def test_a_spike_is_a_pulse_under_the_glitch_width():
    assert filtered([1000, 1499]) == ([], [(1000, 1499)])
    assert filtered([1000, 1500]) == ([1000, 1500], [])
    assert filtered([1000, 1001], glitch=0) == ([1000, 1001], [])


def test_two_edges_at_one_tick_cancel_without_a_finding():
    assert filtered([1000, 1000, 5000], glitch=0) == ([5000], [])


def test_a_ringing_edge_becomes_one_edge():
    assert filtered([1000, 1100, 1130, 1200, 1220]) == ([1050], [(1000, 1220)])


def test_eight_narrow_pulses_at_one_period_are_pwm():
    assert filtered(train(8)) == (train(8), [])
    assert filtered(train(7))[0] == []


@pytest.mark.parametrize(("shift", "is_pwm"), [(2400, True), (3400, False)])
def test_a_train_has_a_steady_period(shift, is_pwm):
    edges = [*train(7), 80_000 + shift, 80_400 + shift]
    assert filtered(edges)[0] == edges * is_pwm


@pytest.mark.parametrize(("period", "is_pwm"), [(2_499_999, True), (2_500_000, False)])
def test_a_train_is_faster_than_a_shutdown(period, is_pwm):
    assert filtered(train(9, period))[0] == train(9, period) * is_pwm


@pytest.mark.parametrize(("width", "is_pwm"), [(1499, True), (1500, False)])
def test_a_narrow_pulse_stays_among_nearly_narrow_ones(width, is_pwm):
    for place in (1, 15):
        edges = train(8, width=width)
        edges[place] = edges[place - 1] + 400
        assert (filtered(edges)[0] == edges) == is_pwm


@pytest.mark.parametrize(("count", "stays"), [(8, False), (10, True), (40, True), (301, True)])
def test_a_long_run_of_narrow_phases_stays(count, stays):
    edges = list(range(1000, 1000 + 100 * count, 100))
    assert filtered([*edges, 10**5, 10**5 + 90, 10**6])[0] == edges * stays + [10**6]


def test_a_spike_in_a_bit_is_reported_and_the_frame_is_read():
    wave = entered().low(3).high(0.25).frames(21, odd={0: (26.75, 10)})
    result = wave.run()
    glitch = result.only("glitch")
    assert (result.values, result.rules) == ([21], {"glitch"})
    assert (span(glitch), glitch.measured, glitch.limit) == ((7103, 7103.25), 250e-9, 500e-9)


@pytest.mark.parametrize("glitch", [-1e-9, 101e-6])
def test_a_glitch_width_out_of_range_is_refused(glitch):
    with pytest.raises(ValueError, match="0 to 100 µs"):
        Wave().high(1).run(glitch=glitch)


def test_the_widest_glitch_width():
    assert filtered([1000, 100_999], glitch=100e-6)[0] == []


def test_a_spike_of_one_tick_is_reported():
    assert filtered([1000, 1001]) == ([], [(1000, 1001)])


@pytest.mark.parametrize("bounces", [1, 4, 6, 50])
@pytest.mark.parametrize("level", [0, 1])
def test_an_edge_is_one_edge_however_often_it_bounces(bounces, level):
    wave = Wave()
    for own, time in entered().frames(21, 9).phases:
        wave.extend([(own, 0.02), (1 - own, 0.03)] * bounces * (own == level and bool(wave.phases)))
        wave.add(own, time)
    result = wave.run()
    assert (result.values, result.accepted, result.cases) == (
        [21, 9],
        [True] * 2,
        {"glitch/bounce"},
    )
    assert "threshold" in result.first.fix and "slow" in result.first.problem
