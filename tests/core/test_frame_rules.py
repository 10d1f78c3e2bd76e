import pytest
from hypothesis import given
from hypothesis import strategies as st

from easyscale.datasheet.chips import TPS61165, Chip
from easyscale.datasheet.layouts import TWO_BYTES
from easyscale.datasheet.scales import RAW
from waves import NS, Wave, bits16, bits24, bits_for, entered, idle, messy_waves, span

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


@pytest.mark.parametrize(("rule", "name", "limit", "side", "timing"), LIMITS)
def test_each_limit_met_and_just_broken(rule, name, limit, side, timing):
    def run(time):
        # The good frames around it must not make the rules skip the bad one.
        return entered().frames(21).frames(21, **timing(time)).frames(21).run("tps61165")

    assert run(limit).errors == run(limit + side * NS).errors == set()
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
        "D3 is low 10.2 µs, high 16 µs (1.57×, needs 2×). Fix: make the longer phase 31 µs (3×)."
    )
    zero = entered().frames(0, odd={15: (16, 10)}).run().only("bit-ratio")
    assert zero.message.startswith("D0 is low 16 µs") and "longer phase 30 µs" in zero.message


def test_a_slow_bit_is_fixed_by_shortening_it():
    result = entered().frames(8, short=150, long=340, odd={12: (190, 340)}).run()
    assert result.only("bit-ratio").message.endswith(
        "shorter phase 40 µs and the longer phase 120 µs (3×)."
    )
    assert "shorter phase may last 180 µs" in result.only("phase-long").message


@pytest.mark.parametrize(
    ("device", "most"), [("tps61165", 180), ("tps62400", 200), ("al3050", 300)]
)
def test_the_longest_phases_are_the_chip_s_own(device, most):
    def run(short, long):
        return idle().bits(bits_for(device, 3), short=short, long=long).run(device)

    assert run(most, 2 * most).rules == run(most + NS, 2 * most + NS).rules == set()
    assert run(most, 2 * most).margins["short-phase-max"] == (most / 1e6, most / 1e6)
    assert run(most + 2 * NS, 2 * most + NS).rules == {"phase-long"}
    assert run(most, 2 * most + 2 * NS).rules == {"phase-long"}


@pytest.mark.parametrize(("device", "most"), [("tps61165", 514), ("al3050", 903.5)])
def test_the_longest_ack(device, most):
    def run(last):
        return idle().bits(bits_for(device, 3, rfa=1), last=last).run(device)

    assert run(most + NS).rules == set()
    assert run(most + 2 * NS).only("ack-long").limit == most / 1e6


@pytest.mark.parametrize(
    ("last", "answer"),
    [(150, "nack"), (400 - 2 * NS, "nack"), (400, "ack"), (522, "ack"), (523, "unknown")],
)
def test_the_ack_of_a_tps62410_has_a_known_length(last, answer):
    result = idle().bits(bits_for("tps62410", 3, rfa=1), last=last).run("tps62410")
    assert result.acks == [answer]
    assert result.rules == ({"ack-missing"} if answer == "nack" else set())


def test_a_missing_ack():
    finding = entered().bits(bits16(5, rfa=1), last=12).run().only("ack-missing")
    assert (span(finding), finding.measured, finding.limit) == ((7760, 7772), 12e-6, 100e-6)


@pytest.mark.parametrize(
    ("last", "eos", "fires"), [(48, 10, 1), (49, 10, 0), (57, 30, 1), (58, 30, 0)]
)
def test_sampling_cannot_make_an_ack_go_missing(last, eos, fires):
    result = entered().bits(bits16(5, rfa=1), last=last, eos=eos).run(rate=1e6)
    assert (result.acks[0], result.errors) == (
        ("nack", {"ack-missing"}) if fires else ("unknown", set())
    )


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


def test_coarse_sampling_is_reported_once_with_a_rate_that_would_do():
    assert entered().frames(1, 2, short=4).run(rate=1e6).rules == set()
    finding = entered().frames(1, 2, short=3).run(rate=1e6).only("resolution")
    assert (finding.measured, finding.limit) == (3, 4)
    assert finding.message.endswith("capture at 2 MHz or more.")
    fine_ticks = entered().frames(1, short=2).run(samplerate=1e6)
    assert fine_ticks.only("resolution").message.endswith("capture at 4 MHz or more.")


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        (0x4E, "bits are sent LSB first. Fix: send the address and the data MSB first"),
        (0x58, "belongs to the TPS61158/AL3050"),
        (72, "which is decimal 72"),
        (0x39, "shifted by one bit"),
        (0xE4, "shifted by one bit"),
        (0x8D, "every bit flipped"),
        (0x73, "answers only to 0x72"),
    ],
)
def test_a_wrong_address_names_its_likely_cause(address, cause):
    result = entered().bits(bits16(5, address, register=1)).run("tps61165")
    finding = result.only("address")
    assert cause in finding.message
    assert (finding.measured, finding.limit, span(finding)) == (address, 0x72, (7100, 7420))
    assert (result.rules, result.accepted[0]) == ({"address"}, False)


def test_an_interrupt_can_flip_a_bit_of_the_address():
    result = entered().frames(5, odd={4: (30, 300)}).run("tps61165")
    assert "0x7A, not 0x72, because a stretched phase flipped DA3" in result.only("address").message


def test_a_frame_of_the_other_kind_has_the_wrong_address():
    assert "TPS61162/3" in entered().bits(bits24(5)).run("tps61165").only("address").message
    reversed_word = entered().bits(bits24(5, address=0xF1)).run("tps61163")
    assert "LSB first" in reversed_word.only("address").message


@pytest.mark.parametrize("register", range(4))
def test_registers(register):
    one = entered().bits(bits16(5, register=register)).run("tps61165")
    assert (one.words[0].register, one.rules) == (
        register,
        {"reserved-bits"} if register else set(),
    )
    three = idle().bits(bits16(5, 0x4E, register=register)).run("tps62400")
    assert [(f.measured, f.limit, span(f)) for f in three.findings] == [(3, 2, (3380, 3460))] * (
        register == 3
    )


@pytest.mark.parametrize("bit", [9, 11, 12, 13, 14, 15])
def test_each_reserved_bit(bit):
    result = entered().bits(bits24(5, reserved=1 << bit)).run()
    finding = result.only("reserved-bits")
    assert (result.values, finding.measured, finding.limit) == ([5], 1 << bit, 0)
    assert span(finding) == (7100 + 40 * bit, 7140 + 40 * bit)


FAULTS = {
    "bit-ratio": lambda short: {"short": short, "long": 1.5 * short},
    "phase-short": lambda short: {"short": 1.2},
    "phase-long": lambda short: {"long": 420},
    "start-short": lambda short: {"then": 1},
    "eos-short": lambda short: {"last": 1},
    "eos-long": lambda short: {"last": 600},
}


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


@pytest.mark.parametrize(
    ("rate", "shown"),
    [(khz * 1e3, f"{khz} kHz") for khz in (100, 200, 500)]
    + [(mhz * 1e6, f"{mhz} MHz") for mhz in (1, 2, 4, 8, 12, 24, 50, 100, 200, 500)],
)
def test_the_rate_that_would_do_is_a_usual_one(rate, shown):
    sample = 2e6 / rate
    wave = entered().frames(
        21,
        short=4 * sample,
        long=12 * sample,
        eos=4 * sample,
        start=4 * sample,
        odd={3: (3 * sample, 12 * sample)},
    )
    finding = wave.run("tps61165", rate / 2, glitch=0).only("resolution")
    assert (finding.measured, f"capture at {shown} or more." in finding.message) == (3, True)


def test_a_phase_of_about_one_sample():
    assert "at 8 MHz" in entered().frames(1, short=1).run(rate=1e6).only("resolution").message
    assert entered().frames(1, short=1.111).run(samplerate=3e6).only("resolution").measured == 3.33


@pytest.mark.parametrize(("key", "rule"), [("start", "start-short"), ("eos", "eos-short")])
def test_the_tps62400_s_start_and_eos(key, rule):
    def run(time):
        return idle().bits(bits_for("tps62400", 3), last=10, **{key: time}).run("tps62400")

    assert (run(2).rules, run(2 - 2 * NS).rules) == (set(), {rule})


def test_a_short_start_or_eos_names_the_bit_beside_it():
    findings = entered(then=1).frames(21, start=1, eos=1).run().findings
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


def test_each_margin_is_the_worst_of_all_frames():
    wave = entered().frames(1, eos=9).frames(1, odd={1: (9, 30)}, eos=8, start=7)
    wave.frames(1, odd={1: (10, 31)}, eos=12).frames(1, odd={1: (10, 25)}).frames(1, short=11)
    worst = {name: worst for name, (worst, _) in wave.run().margins.items()}
    due = {"phase-min": 9, "short-phase-max": 11, "long-phase-max": 31, "start-min": 7}
    for name, time in (due | {"eos-min": 8, "eos-max": 12}).items():
        assert worst[name] == pytest.approx(time / 1e6), name
    assert worst["bit-ratio"] == 2.5


def test_a_bit_with_equal_phases_is_read_and_fixed_as_a_zero():
    result = entered().frames(0, odd={15: (20, 20)}).run()
    assert (
        result.values == [0]
        and "shorter phase 10 µs and the longer phase 30" in result.only("bit-ratio").message
    )


def test_the_worst_ratio_of_coarse_frames():
    wave = entered().frames(1, short=2, long=8).frames(1, short=2, long=6)
    assert wave.run(rate=1e6).margins["bit-ratio"] == (3, 2)


@pytest.mark.parametrize("timing", [{"short": 1}, {"start": 1}, {"eos": 1}, {"long": 700}])
@pytest.mark.parametrize("device", ["tps61158", "al3050", "ocp8178", "tps61163a", "tps62410"])
def test_every_chip_has_limits(device, timing):
    result = (
        idle().bits(bits_for(device, 3), then=10, **timing).bits(bits_for(device, 4)).run(device)
    )
    is_word = device == "tps61163a" and "start" in timing
    assert (result.values, bool(result.errors)) == ([3, 4], not is_word)


def test_auto_takes_the_limits_of_the_first_address():
    assert idle().bits(bits16(3, 0x58), eos=400).run().rules == set()
    assert idle().frames(3, eos=400).run().rules == {"eos-long"}
    assert idle().frames(3).bits(bits16(3, 0x58)).run().cases == {"address/other-chip"}


@pytest.mark.parametrize(("register", "rules"), [(0, 0), (1, 1), (2, 0), (3, 1)])
def test_the_registers_of_a_tps62410(register, rules):
    assert len(idle().bits(bits16(5, 0x4E, register=register)).run("tps62410").rules) == rules


def test_the_ratio_is_the_chip_s_own():
    limits = dict(TPS61165, **{"bit-ratio": 3})
    chip = Chip("MADE-UP", 0x72, TWO_BYTES, limits, RAW, "no datasheet")
    assert entered().frames(21, long=30).run(chip).rules == set()
    result = entered().frames(21, long=25).run(chip)
    assert (result.rules, result.margins["bit-ratio"]) == ({"bit-ratio"}, (2.5, 3))
    assert "needs 3×" in result.first.problem and "45 µs" in result.first.fix


@given(messy_waves())
def test_a_tps624xx_is_never_told_about_a_shutdown(mess):
    wave = idle().bits(bits16(3, 0x4E)).bits(bits16(3, 0x4E)[:12], last=4000).extend(mess.phases)
    for device in ("auto", "tps62410"):
        result = wave.run(device)
        assert "frame-incomplete/long-low" in result.cases and result.modes == []
        assert not any("shut" in finding.message for finding in result.findings)
