"""Analog traces, from volts to findings. The traces are made here, without the project's writer."""

import json
import math
import re

import numpy as np
import pytest

import writers
from easyscale_tools import Frame, check, decode
from easyscale_tools.readers import source
from waves import Wave, bits16, bits24, bits_for

STEP = 0.1


def screen(bits=None, **timing):
    return Wave().high(100).bits(bits or bits16(21), **{"then": 100} | timing)


def volts_of(wave, high=3.3, low=0.0, tau=0.0, levels=None, noise=0.01):
    """`tau` is the RC time of a rise, and `levels` gives single phases a voltage of their own."""
    parts, reached = [], high
    for place, (level, time) in enumerate(wave.phases):
        goal, since = (levels or {}).get(place, high if level else low), np.arange(0, time, STEP)
        left = np.exp(-since / tau) if level and tau else 0 * since
        parts.append(goal + (reached - goal) * left)
        reached = parts[-1][-1]
    volts = np.concatenate(parts)
    return volts + np.random.default_rng(1).normal(0, noise, len(volts))


@pytest.fixture
def scope(save):
    def write(volts):
        rows = "".join(f"{n * STEP:.1f},{value:.3f}\n" for n, value in enumerate(volts))
        return save("Time (us),CH1 (V)\n" + rows, "scope.csv")

    return write


def frames(path, **options):
    return [(e.value, e.taken) for e in decode(path, **options) if isinstance(e, Frame)]


def margins(report):
    return {margin.name: margin.worst for margin in report.margins}


def test_edges_are_timed_where_the_chip_switches(scope):
    path = scope(volts_of(screen(short=4, long=12), high=5, tau=2.5))
    report = check(path, device="tps61165")
    late = -2.5 * math.log(1 - 0.8 / 5)
    assert (report.findings, report.frames) == ([], 1)
    assert margins(report)["phase-min"] == pytest.approx((4 - late) / 1e6, abs=0.1e-6)
    assert (margins(report)["high-min"], margins(report)["low-max"]) == pytest.approx(
        (5, 0), abs=0.03
    )
    assert [group.rule for group in check(path, threshold=2.5).findings] == ["bit-ratio"]


@pytest.mark.parametrize(
    ("levels", "device", "rule", "measured", "cause"),
    [
        ({"high": 0.9}, "tps61165", "level-high", 0.9, "divider"),
        ({"high": 0.33, "noise": 0.003}, "tps61165", "level-high", 0.33, "10× probe"),
        ({"low": 1.5}, "tps61165", "level-low", 1.5, "ground offset"),
        ({"high": 33}, "tps61165", "level-range", 33, "probe factor"),
        ({"high": 0, "low": -3.3}, "tps61165", "level-range", -3.3, "AC coupling"),
        ({"high": 12}, "auto", "level-range", 12, "7 V"),
    ],
)
def test_a_frame_at_illegal_levels_is_shown_and_not_accepted(
    scope, levels, device, rule, measured, cause
):
    bits = bits16(21, rfa=1) if device != "auto" else bits24(21, rfa=1)
    path = scope(volts_of(screen(bits, last=400), **levels))
    (group,) = check(path, device=device).findings
    assert (group.rule, group.measured) == (rule, pytest.approx(measured, abs=0.03))
    assert cause in group.message and frames(path, device=device) == [(21, None)]


def test_threshold_moves_the_edges_and_not_the_levels_and_invert_judges_none(scope):
    weak = volts_of(screen(), high=0.9)
    assert [group.rule for group in check(scope(weak), threshold=0.3).findings] == ["level-high"]
    assert check(scope(0.9 - weak), invert=True).findings == []


def answered(volts, supply=3.3):
    wave = screen(bits16(21, rfa=1), last=8, then=0)
    wave.phases += [(0, 450), (1, 300)]
    return volts_of(wave, high=supply, levels={len(wave.phases) - 2: volts})


@pytest.mark.parametrize("supply", [1.8, 5])
@pytest.mark.parametrize("volts", [0.7, 0.8, 1.1])
@pytest.mark.parametrize("threshold", [None, 1.5])
def test_an_ack_that_fights_a_push_pull_pin(scope, volts, supply, threshold):
    report = check(scope(answered(volts, supply)), threshold=threshold)
    (group,) = report.findings
    assert (group.rule, "push-pull" in group.message) == ("level-low", True)
    assert group.measured == margins(report)["ack-low-max"] == pytest.approx(volts, abs=0.02)


def test_a_legal_ack_has_a_margin_of_its_own(scope):
    path = scope(answered(0.33))
    assert (check(path).findings, frames(path)) == ([], [(21, True)])
    assert margins(check(path))["ack-low-max"] == pytest.approx(0.33, abs=0.02)


def test_the_result_does_not_depend_on_where_the_blocks_end(scope, monkeypatch):
    path = scope(answered(0.9))
    whole = check(path)
    monkeypatch.setattr(source, "BLOCK", 997)
    pieces = check(path)
    assert [(g.rule, g.start, g.message) for g in pieces.findings] == [
        (g.rule, g.start, g.message) for g in whole.findings
    ]


def test_one_pulse_that_does_not_get_through(scope):
    wave = Wave().high(500).bits(bits16(21), then=500)
    first, *others = check(scope(volts_of(wave, levels={2: 1.0})), device="tps61165").findings
    assert (first.rule, first.start) == ("level-high", pytest.approx(530e-6, abs=1e-6))
    assert "frame-incomplete" in [group.rule for group in others]


@pytest.mark.parametrize(("tau", "rule"), [(4, "slow-edge"), (7, "bit-ratio")])
def test_a_slow_edge_is_blamed_and_its_advice_works(scope, tau, rule):
    (group,) = check(scope(volts_of(screen(), high=1.8, tau=tau))).findings
    rise = float(re.search(r"takes ([\d.]+) µs to rise from 0.4 V to 1.2 V", group.message)[1])
    assert (group.rule, rise) == (rule, pytest.approx(tau * math.log(1.4 / 0.6), rel=0.1))
    factor = float(re.search(r"or else the pull-up resistor, ([\d.]+) times", group.message)[1])
    assert check(scope(volts_of(screen(), high=1.8, tau=tau / factor))).findings == []


@pytest.mark.parametrize("block", [1 << 19, 500])
@pytest.mark.parametrize(
    ("levels", "device", "rule", "words"),
    [
        ({3: -2}, "tps61165", "level-range", "rating of -0.3 V"),
        ({4: 12}, "al3050", "level-range", "rating of 6 V"),
        ({37: 1.5}, "tps61165", "stray-pulses", "dips to 1.4"),
    ],
)
def test_one_phase_at_other_volts(scope, monkeypatch, block, levels, device, rule, words):
    monkeypatch.setattr(source, "BLOCK", block)
    wave = screen(bits_for(device, 21), then=3000).low(20).high(3000)
    if 37 not in levels:
        wave = wave.cut(0, 900)
    (group,) = check(scope(volts_of(wave, levels=levels)), device=device).findings
    assert (group.rule, group.count, words in group.message) == (rule, 1, True)


def test_ringing_past_the_ratings_and_a_small_sag_are_no_fault(scope):
    volts = volts_of(screen(then=900))
    volts[1000:1005], volts[-3000:-2000] = -1.5, 2.4
    assert check(scope(volts), device="tps61165").findings == []


def test_a_slow_edge_that_may_make_the_entry_early(scope):
    def rules(delay):
        wave = Wave().entry(delay, 400, 2600, 300).frames(21, short=50, long=150, eos=50, start=50)
        return check(scope(volts_of(wave, high=1.8, tau=10)), device="tps61165").findings

    # The line passes 0.8 V after 5.9 µs, and 1.2 V after 11 µs.
    (group,) = rules(108)
    assert (group.rule, group.measured) == ("slow-edge", pytest.approx(97e-6, abs=1e-6))
    assert rules(115) == []


def test_wrong_delays_are_not_put_down_to_the_edges(scope):
    (group,) = check(scope(volts_of(screen(long=16), tau=1))).findings
    assert (group.rule, "longer delay" in group.message) == ("bit-ratio", True)


def test_coarse_samples_of_a_fast_edge_raise_no_false_alarm(save):
    for phase in (0.01, 0.3, 0.6, 0.99):
        samples = writers.samples(screen(short=10.4, long=20.8).changes(1e6, phase))
        rows = "".join(f"{n},{5 * level}\n" for n, level in enumerate(samples))
        assert check(save("Time (us),CH1 (V)\n" + rows)).findings == []


def test_an_analog_channel_of_a_sigrok_file_is_judged_too(save):
    members = writers.analog_sr_members(screen().changes(writers.RATE))
    members["analog-1-1-1"] = (np.frombuffer(members["analog-1-1-1"], "<f4") / 3.3).tobytes()
    assert [group.rule for group in check(save(writers.archive(members))).findings] == [
        "level-high"
    ]


def test_check_and_signals_say_what_they_found(easyscale, scope):
    path = scope(volts_of(screen(), noise=0))
    assert "low 0 V, high 3.3 V, edges at 0.8 V" in easyscale("check", path).stdout
    assert "low 0 V, high 3.3 V, edges at 1.65 V" in easyscale("signals", path).stdout
    found = json.loads(easyscale("signals", path, "--format", "json").stdout)
    assert [found[key] for key in ("low", "high", "threshold")] == pytest.approx(
        [0, 3.3, 1.65], abs=0.01
    )
    assert "not between two levels" in easyscale("signals", path, "--threshold", 5).stdout
    text = easyscale("check", scope(volts_of(Wave().high(900), high=0.9)), status=1).stdout
    assert "one level of 0.9 V with ±0.01 V of noise, so no edges" in text and "level-high" in text


def test_encode_writes_a_trace_that_a_pipe_can_carry(easyscale):
    def rules(*options, status):
        trace = easyscale("encode", 21, "--samplerate", "2MHz", *options).stdout
        done = easyscale("check", "-", "--format", "json", input=trace, status=status)
        return [finding["rule"] for finding in json.loads(done.stdout)["findings"]]

    assert rules("--high", "5", "--rise", "2us", status=0) == []
    assert rules("--high", "1V", status=1) == ["level-high"]
    assert "CSV" in easyscale("encode", 1, "--high", 3, "-o", "x.sr", status=2).stderr


def test_several_edges_at_the_time_of_a_wake_up(save):
    path = save("Time (s),CH1 (V)\n0,0.01\n0.5,0\n0.5,3.3\n0.5,0\n0.5,3.3\n1,3.31\n")
    assert [group.rule for group in check(path).findings] == ["no-frames"]


def board():
    return Wave().entry().frames(21, 9).high(3000)


def rules_of(path, **options):
    return [group.rule for group in check(path, device="tps61165", **options).findings]


def with_ripple(volts, size):
    return volts + size * (2 * np.abs(np.arange(len(volts)) * STEP * 1.23 % 1 - 0.5) - 0.5)


def in_steps(volts, step=8 / 256):
    return np.round(volts / step) * step


@pytest.mark.parametrize("high", [1.8, 3.3])
@pytest.mark.parametrize("ends_at", [0, 0.9, 1.5])
def test_a_supply_that_ramps_up_and_sinks_is_no_fault(scope, high, ends_at):
    ramp, sink = np.linspace(ends_at, high, 60_000), np.linspace(high, ends_at, 60_000)
    volts = np.concatenate((ramp, np.full(10_000, high), volts_of(board(), high, noise=0), sink))
    path = scope(in_steps(volts + np.random.default_rng(2).normal(0, 0.02, len(volts))))
    assert (rules_of(path), frames(path)) == ([], [(21, True), (9, True)])


@pytest.mark.parametrize(("low", "rules"), [(0.36, []), (0.48, ["level-low"])])
def test_noisy_lows_near_the_limit_show_their_frames(scope, low, rules):
    path = scope(in_steps(with_ripple(volts_of(board(), low=low, noise=0.02), 0.1), 20 / 256))
    assert (rules_of(path), [value for value, _ in frames(path)]) == (rules, [21, 9])


@pytest.mark.parametrize("block", [1 << 19, 5000])
@pytest.mark.parametrize("level", [0.55, 0.6, 0.8])
def test_a_shutdown_that_rests_too_high_under_ripple(scope, monkeypatch, block, level):
    monkeypatch.setattr(source, "BLOCK", block)
    wave = board()
    levels = {len(wave.phases): level}
    path = scope(with_ripple(volts_of(wave.entry().frames(5), levels=levels), 0.4))
    first = check(path, device="tps61165").findings[0]
    assert (first.rule, first.measured) == ("level-low", pytest.approx(level, abs=0.02))


def spice(wave, levels=None):
    """Twenty rows on each edge, and two on each flat part."""
    rows, now, before = ["time,v(ctrl)"], 0, 5 * wave.phases[0][0]
    for place, (level, time) in enumerate(wave.phases):
        goal = (levels or {}).get(place, 5 * level)
        rows += [
            f"{(now + n / 200) / 1e6:.11f},{before + (goal - before) * n / 20}" for n in range(21)
        ]
        now, before = now + time, goal
        rows.append(f"{(now - 0.01) / 1e6:.11f},{goal}")
    return "\n".join(rows) + "\n"


def test_levels_go_by_time_and_not_by_rows(easyscale, save):
    assert "low 0 V, high 5 V" in easyscale("check", save(spice(board()))).stdout
    wave = board()
    levels = {len(wave.phases): 0.7}
    assert rules_of(save(spice(wave.low(3000).high(500), levels))) == ["level-low"]


def test_illegal_levels_leave_no_sure_ending(scope):
    wave = Wave().low(2600).high(1200)
    assert check(scope(volts_of(wave)), expect="pwm").outcome.percent == 100
    outcome = check(scope(volts_of(wave, high=1.0)), expect="pwm").outcome
    assert (outcome.mode, outcome.percent) == (None, None)


def test_a_slow_edge_that_may_make_the_entry_late(scope):
    def rules(delay):
        wave = Wave().entry(delay, 400, 2600, 300).frames(21, short=50, long=150, eos=50, start=50)
        report = check(scope(volts_of(wave, high=1.8, tau=10)), device="tps61165")
        return [group.rule for group in report.findings]

    # A chip that switches at 0.4 V wakes 3.4 µs sooner than one at 0.8 V.
    assert (rules(744.5), rules(735)) == (["slow-edge"], [])


@pytest.mark.parametrize(
    ("volts", "rules"), [(0.36, ["level-high"]), (9, ["level-range"]), (1.8, [])]
)
def test_the_pwm_pin_s_volts_are_judged_too(save, volts, rules):
    wave = Wave().entry(shutdown=2600, then=100).bits(bits24(200), then=300)
    levels = writers.samples(wave.changes(1e6))
    rows = (f"{n},{1.8 * level},{volts * (n > 500)}" for n, level in enumerate(levels))
    path = save("\n".join(["Time (us),EN (V),DIM (V)", *rows, ""]))
    report = check(path, device="tps61163", signal="EN", pwm_signal="DIM")
    assert [group.rule for group in report.findings] == rules
    assert all(group.message.startswith("On the PWM pin") for group in report.findings)
    assert report.outcome.value == (None if rules else 200)


@pytest.mark.parametrize(
    ("steps", "first_rule"),
    [
        ([3.3, 3.0], None),
        ([4.2, 3.6, 4.2], None),
        ([3.3, 5.0], None),
        ([5.5, 7.5], "level-range"),
        ([3.3, 1.65, 3.3], "level-low"),
        ([3.3, 2.5] * 10, "level-low"),
        ([4.2] * 30 + [3.0] * 30 + [0.0, 3.0], "level-low"),
    ],
)
def test_a_pwm_pin_may_be_tied_to_a_supply_that_moves(save, steps, first_rule):
    wave = Wave().entry(shutdown=2600, then=5000).bits(bits24(200), then=5000)
    levels = writers.samples(wave.changes(1e6))
    supply = np.array(steps)[np.arange(len(levels)) * len(steps) // len(levels)]
    supply += np.random.default_rng(1).normal(0, 0.01, len(supply))
    rows = (f"{n},{1.8 * level},{supply[n]:.3f}" for n, level in enumerate(levels))
    path = save("\n".join(["Time (us),EN (V),DIM (V)", *rows, ""]))
    report = check(path, device="tps61163", signal="EN", pwm_signal="DIM")
    assert next((group.rule for group in report.findings), None) == first_rule
    assert report.outcome.value == (None if first_rule else 200)
