"""One small capture for each kind of fault that once passed, or was blamed on something else."""

import pytest

from waves import Wave, bits16, bits24, bits_for, entered, idle


def woken(high, shutdown=5000):
    return Wave().low(shutdown).high(high)


def backwards(bits):
    return " ".join(byte[::-1] for byte in bits.split())


def interrupted(*places, time=1500):
    return entered().frames(1).frames(21, odd=dict.fromkeys(places, (10, time))).frames(2)


def early_release():
    return entered().bits(bits16(5, rfa=1), last=0.9, then=1).low(450).high(900)


def joined():
    return woken(200).low(300).frames(21, 22)


# The capture, the device, the first finding's case, a piece of its message, and the codes.
FAULTS = {
    "no EOS delay": (entered().frames(21, eos=0.1), "tps61165", "eos-short/spike", "delay", [21]),
    "no start delay": (entered().frames(21, start=0.1), "auto", "start-short/spike", "delay", [21]),
    "no start delay between frames": (
        entered().frames(21, 22, start=0.1, then=0.1).high(3000),
        "tps61165",
        "start-short/spike",
        "delay",
        [21, 22],
    ),
    "bytes LSB first": (
        entered().bits(backwards(bits16(21))),
        "auto",
        "address/reversed",
        "bits are sent LSB first",
        [8],
    ),
    "word MSB first": (
        entered().bits(backwards(bits24(300))),
        "auto",
        "address/word-reversed",
        "whole word is sent MSB first",
        [241],
    ),
    "wrong address, back to back": (
        entered().bits(bits16(1, 0x33), then=10).bits(bits16(2, 0x33)),
        "tps61165",
        "address",
        "0x33",
        [1, 2],
    ),
    "a bit too many": (
        entered().bits("0" + bits24(5)),
        "tps61163",
        "frame-incomplete/many",
        "1 too many",
        [],
    ),
    "abandoned frame": (
        entered().frames(1).bits("01", then=30000),
        "auto",
        "stray-pulses",
        "3 pulses",
        [1],
    ),
    "five interrupts": (
        interrupted(1, 2, 3, 11, 13),
        "auto",
        "phase-long",
        "mask interrupts",
        [1, 21, 2],
    ),
    "task switch": (
        interrupted(11, time=15000),
        "auto",
        "frame-incomplete/no-data",
        "data bits",
        [1, 2],
    ),
    "flipped bit": (
        entered().frames(31, odd={12: (65, 30)}),
        "auto",
        "stretched/flipped",
        "Both phases of D3 are long",
        [23],
    ),
    "sleeps for delays": (
        entered().frames(21, short=300, long=900, eos=200, start=200, then=5000),
        "auto",
        "phase-long",
        "busy wait",
        [21],
    ),
    "fills the screen": (
        Wave().high(4).bits(bits24(5), long=16, then=4),
        "tps61163",
        "bit-ratio",
        "1.6×",
        [5],
    ),
    "last word": (
        entered().bits(bits24(1)).bits(bits24(5), long=16, then=4),
        "auto",
        "bit-ratio",
        "1.6×",
        [1, 5],
    ),
    "released early": (early_release(), "auto", "eos-short/released", "before the ACK", [5]),
    "no entry after a short pre-trigger": (
        woken(3000, shutdown=1500).frames(1),
        "auto",
        "entry-doubtful",
        "1.5 ms",
        [1],
    ),
    "entry joins the first bit": (joined(), "auto", "start-short/joined", "runs into", [21, 22]),
    "entry lasts into a shutdown": (
        woken(200).low(4000).high(1100).frames(1),
        "auto",
        "entry-timing/shutdown",
        "4 ms",
        [1],
    ),
    "zero step over a doubtful low": (
        entered().frames(0).low(2000).high(3000).frames(9),
        "tps61165",
        "zero-step",
        "destroy",
        [0, 9],
    ),
    "PWM after frames": (
        entered().frames(1).pwm(50, 0.4, 60),
        "auto",
        "pwm-conflict",
        "20 kHz",
        [1],
    ),
    "PWM after frames, no entry seen": (
        idle().frames(1).pwm(50, 0.4, 60),
        "auto",
        "pwm-conflict/unknown",
        "no shutdown between",
        [1],
    ),
    "frames after PWM, no entry seen": (
        idle().pwm(50, 0.4, 60).high(900).frames(1),
        "auto",
        "pwm-conflict/unknown",
        "no shutdown between",
        [1],
    ),
    "PWM on EN": (woken(0).pwm(20, 0.4, 60), "tps61163", "pwm-conflict/en", "PWM pin", []),
    "slow PWM enters": (woken(0).pwm(1500, 0.1, 40), "auto", "entry-accidental", "cycle", []),
    "a lone low at boot": (
        woken(150).low(600).pwm(50, 0.4, 60),
        "tps61165",
        "entry-accidental/lone",
        "remove that low",
        [],
    ),
    "PWM with doubtful lows": (
        woken(4000).pwm(5000, 0.7, 40),
        "tps61170",
        "pwm-frequency",
        "200 Hz",
        [],
    ),
    "PWM that shuts down": (
        woken(4000).pwm(10000, 0.5, 40),
        "tps61165",
        "pwm-frequency/shutdown",
        "shuts the chip down",
        [],
    ),
    "PWM too slow for an AL3050": (
        woken(4000).pwm(100, 0.5, 40),
        "al3050",
        "pwm-frequency",
        "20 kHz",
        [],
    ),
    "an AL3050's shutdown": (
        entered(low=500).entry(low=500, shutdown=3000).bits(bits_for("al3050", 1)),
        "al3050",
        "shutdown-short",
        "3.5 ms",
        [1],
    ),
    "an OCP8178's late entry": (
        entered(delay=1400).frames(1),
        "ocp8178",
        "entry-timing/late",
        "1 ms",
        [1],
    ),
}


@pytest.mark.parametrize("name", FAULTS)
def test_the_first_finding_is_the_root_cause(name):
    wave, device, case, words, codes = FAULTS[name]
    result = wave.run(device)
    assert (result.first.case, result.values) == (case, codes)
    assert words in result.first.message


@pytest.mark.parametrize("name", ["slow PWM enters", "PWM with doubtful lows"])
def test_the_lows_of_slow_pwm_are_no_tries_at_a_shutdown(name):
    wave, device, *_ = FAULTS[name]
    assert not wave.run(device).rules & {"shutdown-short", "stray-pulses"}


def test_a_lone_low_is_not_blamed_on_the_frequency():
    result = FAULTS["a lone low at boot"][0].run("tps61165")
    assert "pwm-frequency" not in result.rules and "kHz" not in result.first.fix


def test_an_early_release_is_still_an_ack():
    assert early_release().run().acks == ["ack"]


def test_a_joined_entry_still_selects_easyscale():
    result = joined().run()
    assert (result.modes, result.accepted) == (["shutdown", "easyscale"], [None, True])
    assert result.rules == {"start-short"}


def test_a_slow_eos_is_no_ack_from_a_chip_in_pwm_mode():
    result = woken(2000).bits(bits16(5, rfa=1), last=200).run("tps61165")
    assert (result.accepted, result.modes[-1], result.rules) == ([False], "pwm", {"frame-ignored"})


@pytest.mark.parametrize("begins", [100, 7000])
def test_pwm_on_the_pwm_pin_in_easyscale_mode(begins):
    wave = entered().bits(bits24(1), then=3000)
    result = wave.run("tps61163", pin=Wave().high(begins).pwm(20, 0.5, 450).high(1))
    assert result.cases == {"pwm-conflict/pin"}


def off_and_on():
    wave = Wave()
    for _ in range(4):
        wave.entry(shutdown=300_000).frames(5)
    return wave


def both_modes():
    return woken(0).pwm(50, 0.4, 100).entry().frames(1, 2, then=5).low(3000).pwm(50, 0.4, 9)


def stepped_fade():
    wave = woken(0)
    for step in range(1, 9):
        wave.pwm(50, step / 9, 5)
    return wave


def fade_to_nothing():
    wave = woken(0)
    for step in range(150, 0, -1):
        wave.pwm(150, step / 160 - 0.004, 1)
    return wave


def slow_al3050():
    wave = entered(delay=2900, low=500, shutdown=3600)
    return wave.bits(bits_for("al3050", 3, rfa=1), short=250, long=590, last=890)


LEGAL = {
    "off and on": (off_and_on(), "tps61165", [5] * 4),
    "PWM and frames in turn": (both_modes(), "tps61165", [1, 2]),
    "a stepped fade": (stepped_fade(), "tps61165", []),
    "a fade into spikes": (fade_to_nothing(), "tps61165", []),
    "a short pre-trigger": (entered(shutdown=1500).frames(1), "tps61165", [1]),
    "a frame fills the screen": (Wave().high(3).bits(bits24(78), then=3), "auto", [78]),
    "an AL3050 at its limits": (slow_al3050(), "al3050", [3]),
    "an AL3050 that is not named": (slow_al3050(), "auto", [3]),
}


@pytest.mark.parametrize("name", LEGAL)
def test_a_legal_capture_has_no_finding(name):
    wave, device, codes = LEGAL[name]
    result = wave.run(device)
    assert (result.values, result.rules, False in result.accepted) == (codes, set(), False)
    assert codes or result.runs


def test_the_first_wake_up_is_judged_by_the_chip_that_the_first_frame_shows():
    result = slow_al3050().run()
    assert (result.modes, result.accepted) == (["shutdown", "easyscale"], [True])
    late = entered(delay=50, low=500, then=300_000).bits(bits_for("al3050", 3)).run()
    assert (late.cases, late.accepted) == ({"entry-timing/early"}, [None])


def test_a_bit_that_sampling_leaves_in_doubt_is_not_accepted():
    result = entered().frames(21, short=2, long=5, odd={12: (4, 3)}).run("tps61165", rate=1e6)
    assert (result.accepted, result.errors) == ([None], set())
