import pytest
from hypothesis import given
from hypothesis import strategies as st

from easyscale.datasheet.chips import TPS61165, Chip
from easyscale.datasheet.layouts import TWO_BYTES
from easyscale.datasheet.scales import RAW
from waves import NS, Wave, bits16, bits_for, entered, idle, span

# In the frames here bit 0 is a 0 and bit 1 is a 1.
LIMITS = [
    ("phase-short", "phase-min", 2, -1, lambda t: {"odd": {1: (t, 30)}}),
    ("phase-short", "phase-min", 2, -1, lambda t: {"odd": {0: (30, t)}}),
    ("phase-long", "long-phase-max", 360, 1, lambda t: {"long": t}),
    ("start-short", "start-min", 2, -1, lambda t: {"start": t}),
    ("start-short", "start-min", 2, -1, lambda t: {"then": t}),
    ("eos-short", "eos-min", 2, -1, lambda t: {"eos": t, "last": 10}),
    ("eos-short", "eos-min", 2, -1, lambda t: {"last": t}),
    ("eos-long", "eos-max", 360, 1, lambda t: {"eos": t, "last": 10}),
    ("eos-long", "eos-max", 360, 1, lambda t: {"last": t}),
]


FAULTS = {
    "bit-ratio": lambda short: {"short": short, "long": 1.5 * short},
    "phase-short": lambda short: {"short": 1.2},
    "phase-long": lambda short: {"long": 420},
    "start-short": lambda short: {"then": 1},
    "eos-short": lambda short: {"last": 1},
    "eos-long": lambda short: {"last": 600},
}


@pytest.mark.parametrize(("rule", "name", "limit", "side", "timing"), LIMITS)
def test_each_limit_met_and_just_broken(rule, name, limit, side, timing):
    def run(time):
        # The good frames around it must not make the rules skip the bad one.
        return entered().frames(21).frames(21, **timing(time)).frames(21).run("tps61165")

    assert run(limit).errors == set()
    # One time is uncertain by a tick. The mean of all bits is not.
    assert run(limit + side * NS).cases <= {f"{rule}/mean", "stretched"}
    assert run(limit).margins[name] == pytest.approx((limit / 1e6, limit / 1e6))
    broken = run(limit + side * 2 * NS)
    assert (broken.errors, broken.values) == ({rule}, [21] * 3)
    finding = next(finding for finding in broken.findings if finding.rule == rule)
    measured = (limit + side * 2 * NS) / 1e6
    assert (finding.measured, finding.limit) == pytest.approx((measured, limit / 1e6), rel=1e-9)
    assert (finding.end - finding.start) / 1e9 == finding.measured == broken.margins[name][0]


def test_a_fault_is_reported_in_every_frame_that_has_it():
    result = entered().frames(1, 2, 3, eos=1, start=1).run("tps61165")
    assert sorted(f.rule for f in result.findings) == ["eos-short"] * 6 + ["start-short"] * 3


def test_the_ratio_met_and_just_broken():
    def run(high):
        return entered().frames(21, odd={11: (10, high)}).run()

    assert run(20).rules == run(20 - 3 * NS).rules == set()
    finding = run(20 - 4 * NS).only("bit-ratio")
    assert (finding.measured, finding.limit) == (1.9996, 2)
    assert span(finding) == (7560, 7589.996)


def test_the_ratio_message_gives_measurement_limit_and_fix():
    finding = entered().frames(8, odd={12: (10.2, 16)}).run().only("bit-ratio")
    assert finding.message == (
        "D3 is low 10.2 µs, high 16 µs (1.57×, needs 2×). Fix: add 15 µs to the longer delay."
    )
    zero = entered().frames(0, odd={15: (16, 10)}).run().only("bit-ratio")
    assert zero.message.startswith("D0 is low 16 µs") and "add 14 µs" in zero.message


def test_a_slow_bit_is_fixed_by_shortening_it():
    result = entered().frames(8, short=170, long=345, odd={12: (190, 340)}).run()
    assert result.only("bit-ratio").message.endswith("delays to 10 µs and 100 µs.")
    assert "shorter phase is 180 µs" in result.only("phase-long").message


@pytest.mark.parametrize(
    ("device", "most"), [("tps61165", 180), ("tps62400", 200), ("al3050", 300)]
)
def test_the_longest_phases_are_the_chip_s_own(device, most):
    def run(short, long):
        return idle().bits(bits_for(device, 3), short=short, long=long).run(device)

    assert run(most, 2 * most).rules == set()
    assert run(most, 2 * most).margins["short-phase-max"] == (most / 1e6, most / 1e6)
    assert run(most + 2 * NS, 2 * most + 4 * NS).cases == {"phase-long"}
    assert run(most, 2 * most + 2 * NS).rules == {"phase-long"}


@pytest.mark.parametrize(("device", "most"), [("tps61165", 514), ("al3050", 903.5)])
def test_the_longest_ack(device, most):
    def run(last):
        return idle().bits(bits_for(device, 3, rfa=1), last=last).run(device)

    assert run(most + NS).rules == set()
    assert run(most + 2 * NS).only("ack-long").limit == most / 1e6


def test_a_missing_ack():
    finding = entered().bits(bits16(5, rfa=1), last=12).run().only("ack-missing")
    assert (span(finding), finding.measured, finding.limit) == ((7760, 7772), 12e-6, 100e-6)


def test_the_high_in_which_a_capture_begins_is_no_short_start():
    assert Wave().high(1).frames(21).run().rules == set()
    assert Wave().low(5000).high(1).frames(21).run().rules == {"start-short", "frame-ignored"}


def test_a_stretched_bit():
    def run(**odd):
        return entered().frames(21, odd={int(n[1:]): times for n, times in odd.items()}).run()

    assert run(b1=(10, 110 + 4 * NS)).rules == set()
    finding = run(b1=(10, 110 + 5 * NS)).only("stretched")
    assert (finding.measured, finding.limit) == pytest.approx((120.005e-6, 120e-6))
    assert (span(finding), finding.message[:3]) == ((7140, 7260.005), "DA6")
    assert len(run(b1=(10, 200), b4=(200, 10)).findings) == 2
    assert run(b1=(10, 200), b4=(200, 10), b5=(200, 10)).rules == set()


@given(
    st.sampled_from(sorted(FAULTS)),
    st.sampled_from(["tps61161", "tps61163", "tps61170"]),
    st.integers(0, 31),
    st.floats(3, 100),
    st.floats(12e6, 1e9),
)
def test_each_injected_fault_fires_its_own_rule(rule, device, value, short, rate):
    bits, timing = bits_for(device, value), {"short": short, "long": 3 * short}
    wave = entered().bits(bits, **timing | FAULTS[rule](short)).bits(bits, **timing)
    result = wave.run(device, rate)
    assert (result.values, result.rules) == ([value] * 2, {rule})


@pytest.mark.parametrize(("key", "rule"), [("start", "start-short"), ("eos", "eos-short")])
def test_the_tps62400_s_start_and_eos(key, rule):
    def run(time):
        return idle().bits(bits_for("tps62400", 3), last=10, **{key: time}).run("tps62400")

    assert (run(2).rules, run(2 - 2 * NS).rules) == (set(), {rule})


def test_a_short_start_or_eos_names_the_bit_beside_it():
    findings = sorted(entered(then=1).frames(21, start=1, eos=1).run().findings, key=span)
    assert [finding.message.partition(" is ")[0] for finding in findings] == [
        "The start before DA7",
        "The EOS after DA0",
        "The start before RFA",
        "The EOS after D0",
    ]
    assert [span(finding)[0] for finding in findings] == [5600, 5921, 5922, 6243]


def test_a_phase_at_its_limit_is_not_blamed_beside_one_past_it():
    short = entered().frames(21, odd={1: (2 - NS, 30), 2: (1, 30)}).run().only("phase-short")
    assert short.measured == 1e-6
    wave = entered().frames(21, short=100, long=360 + NS, odd={2: (100, 400)})
    assert wave.run().only("phase-long").measured == 400e-6


def test_a_bit_with_equal_phases_is_read_and_fixed_as_a_zero():
    result = entered().frames(0, odd={15: (20, 20)}).run()
    assert result.values == [0] and "mask interrupts" in result.only("bit-ratio").message


@pytest.mark.parametrize("timing", [{"short": 1}, {"start": 1}, {"eos": 1}, {"long": 700}])
@pytest.mark.parametrize("device", ["tps61158", "al3050", "ocp8178", "tps61163a", "tps62410"])
def test_every_chip_has_limits(device, timing):
    result = (
        idle().bits(bits_for(device, 3), then=10, **timing).bits(bits_for(device, 4)).run(device)
    )
    is_word = device == "tps61163a" and "start" in timing
    assert (result.values, bool(result.errors)) == ([3, 4], not is_word)


def test_the_ratio_is_the_chip_s_own():
    limits = dict(TPS61165, **{"bit-ratio": 3})
    chip = Chip("MADE-UP", 0x72, TWO_BYTES, limits, RAW, "no datasheet")
    assert entered().frames(21, long=30).run(chip).rules == set()
    result = entered().frames(21, long=25).run(chip)
    assert (result.rules, result.margins["bit-ratio"]) == ({"bit-ratio"}, (2.5, 3))
    assert "needs 3×" in result.first.problem and "add 20 µs" in result.first.fix
