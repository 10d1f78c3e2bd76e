"""Every limit of every chip, just met and just broken.

The figures are typed in from the datasheets, and share nothing with the chip table. Times are in
microseconds, frequencies in kHz and levels in volts.
"""

import numpy as np
import pytest

from easyscale.datasheet.chips import CHIPS
from easyscale_tools import check
from waves import ADDRESSES, NS, Wave, bits_for, entered

LEVELS = {"high-min": 1.2, "low-max": 0.4, "ack-low-max": 0.4}
TI_BACKLIGHT = LEVELS | {
    "bit-ratio": 2,
    "phase-min": 2,
    "short-phase-max": 180,
    "long-phase-max": 360,
    "start-min": 2,
    "eos-min": 2,
    "eos-max": 360,
    "ack-max": 514,
    "shutdown-min": 2500,
    "entry-delay-min": 100,
    "entry-low-min": 260,
    "entry-window-max": 1000,
    "pwm-min": 5,
    "pwm-max": 100,
    "pin-min": -0.3,
    "pin-max": 20,
}
TI_24_BITS = TI_BACKLIGHT | {"pwm-min": 10, "pin-shutdown-min": 20000, "pin-max": 7}
DIODES = LEVELS | {
    "bit-ratio": 2,
    "phase-min": 3.5,
    "short-phase-max": 300,
    "long-phase-max": 600,
    "start-min": 3.5,
    "eos-min": 3.5,
    "eos-max": 600,
    "ack-max": 903.5,
    "shutdown-min": 3500,
    "entry-delay-min": 100,
    "entry-low-min": 450,
    "entry-window-max": 3500,
    "pwm-min": 20,
    "pwm-max": 100,
    "pin-min": -0.3,
    "pin-max": 6,
}
TI_BUCK = LEVELS | {
    "bit-ratio": 2,
    "phase-min": 2,
    "short-phase-max": 200,
    "long-phase-max": 400,
    "start-min": 2,
    "eos-min": 2,
    "ack-min": 400,
    "power-save-min": 520,
}
FIGURES = {
    **dict.fromkeys(["tps61160", "tps61161", "tps61165", "tps61170", "ocp8178"], TI_BACKLIGHT),
    **dict.fromkeys(["tps61162", "tps61163", "tps61162a", "tps61163a"], TI_24_BITS),
    "tps61162d": TI_24_BITS | {"pwm-min": 40},
    "al3050": DIODES,
    "tps61158": DIODES | {"pin-max": 7},
    **dict.fromkeys(["tps62400", "tps62410"], TI_BUCK),
}


def awake(device, **entry):
    return Wave().high(3000) if ADDRESSES[device] == 0x4E else entered(**{"low": 500} | entry)


def frame(device, wave=None, rfa=0, **timing):
    return (wave or awake(device)).bits(bits_for(device, 21, rfa), **timing)


def fired(device, wave, pin=None):
    return wave.run(device, pin=pin).rules


def dimmed(device, kilohertz):
    pwm = Wave().high(12000).pwm(1000 / kilohertz, 0.5, 40).high(1)
    woken = Wave().low(5000).high(7000)
    if ADDRESSES[device] == 0x8F:
        return fired(device, woken.high(pwm.length), pwm)
    return fired(device, Wave().low(5000).extend(pwm.phases))


def after_pin_low(device, time):
    """No rule has this limit. A shutdown on the PWM pin must be surely that long."""
    pin = Wave().high(9000).low(time + 2 * NS).high(1)
    return set() if "shutdown" in entered(then=40000).run(device, pin=pin).modes[1:] else {"awake"}


def with_levels(device, tmp_path, low=0.0, high=3.3, ack=None):
    *phases, idle = frame(device, rfa=int(ack is not None)).phases
    steps = [(high if level else low, time) for level, time in phases]
    steps += [(ack, 450)] * (ack is not None) + [(high, idle[1])]
    samples = np.repeat([volts for volts, _ in steps], [round(2 * time) for _, time in steps])
    # A trace with only two values would seem to have steps as large as its swing.
    samples += np.random.default_rng(1).uniform(-0.003, 0.003, len(samples))
    rows = "".join(f"{n / 2},{value:.4f}\n" for n, value in enumerate(samples))
    (tmp_path / "trace.csv").write_text("Time (us),CH1 (V)\n" + rows)
    return {group.rule for group in check(tmp_path / "trace.csv", device=device).findings}


# For each limit: the rule that it belongs to, and the rules that fire with a given measurement.
TIMES = {
    "bit-ratio": ("bit-ratio", lambda d, x: fired(d, frame(d, short=50, long=50 * x))),
    "phase-min": ("phase-short", lambda d, x: fired(d, frame(d, short=x))),
    "short-phase-max": (
        "phase-long",
        lambda d, x: fired(d, frame(d, short=x, long=2 * FIGURES[d]["short-phase-max"])),
    ),
    "long-phase-max": ("phase-long", lambda d, x: fired(d, frame(d, short=100, long=x))),
    "start-min": ("start-short", lambda d, x: fired(d, frame(d, frame(d, then=x)))),
    "eos-min": ("eos-short", lambda d, x: fired(d, frame(d, last=x))),
    "eos-max": ("eos-long", lambda d, x: fired(d, frame(d, last=x))),
    "ack-min": ("ack-missing", lambda d, x: fired(d, frame(d, rfa=1, last=x))),
    "ack-max": ("ack-long", lambda d, x: fired(d, frame(d, rfa=1, last=x))),
    "entry-delay-min": ("entry-timing", lambda d, x: fired(d, frame(d, awake(d, delay=x)))),
    "entry-low-min": ("entry-timing", lambda d, x: fired(d, frame(d, awake(d, low=x)))),
    "entry-window-max": (
        "entry-timing",
        lambda d, x: fired(d, frame(d, awake(d, delay=x - FIGURES[d]["entry-low-min"]))),
    ),
    "shutdown-min": (
        "shutdown-short",
        lambda d, x: fired(d, frame(d, frame(d).entry(low=500, shutdown=x))),
    ),
    "pin-shutdown-min": ("awake", after_pin_low),
    "power-save-min": ("stray-pulses", lambda d, x: fired(d, frame(d).low(x).high(5000))),
    "pwm-min": ("pwm-frequency", dimmed),
    "pwm-max": ("pwm-frequency", dimmed),
}
VOLTS = {
    "high-min": ("level-high", "high"),
    "low-max": ("level-low", "low"),
    "ack-low-max": ("level-low", "ack"),
    "pin-min": ("level-range", "low"),
    "pin-max": ("level-range", "high"),
}


def limits_in(table):
    pairs = [(device, name) for device in FIGURES for name in FIGURES[device] if name in table]
    return pytest.mark.parametrize(("device", "name"), pairs)


def test_every_limit_of_every_chip_has_a_figure_here():
    assert {chip.name.lower(): set(chip.limits) for chip in CHIPS} == {
        device: set(figures) & {*TIMES, *VOLTS} for device, figures in FIGURES.items()
    }


@limits_in(TIMES)
def test_a_time_at_its_limit_passes_and_one_just_past_it_fails(device, name):
    (rule, rules_at), limit = TIMES[name], FIGURES[device][name]
    assert rules_at(device, limit) == set()
    assert rule in rules_at(device, limit * (1.002 if name.endswith("max") else 0.998))


@limits_in(VOLTS)
def test_a_level_just_inside_its_limit_passes_and_one_just_past_it_fails(device, name, tmp_path):
    (rule, level), limit = VOLTS[name], FIGURES[device][name]
    step = (0.04 + 0.01 * abs(limit)) * (1 if name.endswith("max") else -1)
    assert rule not in with_levels(device, tmp_path, **{level: limit - step})
    assert rule in with_levels(device, tmp_path, **{level: limit + step})
