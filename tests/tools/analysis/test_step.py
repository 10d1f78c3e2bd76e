"""One driver, recorded in several formats by clocks that the files do not describe."""

import math

import pytest

from easyscale_tools import check
from reading import edges_of
from waves import Wave, entered
from writers import kernel_trace

LEGAL = entered(delay=201.3).frames(21, 9, 26, short=10.3, long=21.13)


def counted(wave, step):
    """Each change, at the microsecond that a clock of this step shows."""
    return [(tick * step, level) for tick, level in wave.changes(1e6 / step, 0)]


def as_csv(rows):
    return "Time [s],ctrl\n" + "".join(f"{time / 1e6:.9f},{level}\n" for time, level in rows)


def as_vcd(rows, version="Analyzer"):
    head = f"$version {version} $end $timescale 1 ns $end $var wire 1 ! ctrl $end\n"
    body = "".join(f"#{round(time * 1000)} {level}!\n" for time, level in rows)
    return f"{head}$enddefinitions $end\n{body}"


def as_trace(rows, decimals=9):
    return kernel_trace([(time, f"set {level}") for time, level in rows[:-1]], decimals)


def rules_of(report):
    return [group.rule for group in report.findings]


@pytest.mark.parametrize("write", [as_csv, as_vcd, as_trace])
@pytest.mark.parametrize(("step", "text"), [(1, "1 µs"), (0.25, "250 ns"), (1 / 24, "4")])
def test_the_step_is_found_and_named_in_every_format(save, write, step, text):
    content = write(counted(LEGAL, step))
    assert edges_of(content).samplerate == pytest.approx(1e6 / step, rel=0.03)
    report = check(save(content), device="tps61165")
    assert report.findings == [] and f"a step of {text}" in " ".join(str(report).split())


@pytest.mark.parametrize("write", [as_csv, as_vcd])
def test_round_times_are_exact(save, write):
    def findings(wave):
        return rules_of(check(save(write(counted(wave, 1))), device="tps61165"))

    assert edges_of(write(counted(entered().frames(21), 1))).samplerate == math.inf
    assert findings(entered().frames(21, long=20)) == []
    assert findings(entered().frames(21, short=20, long=30, eos=30, start=30)) == ["bit-ratio"]


def test_a_driver_s_timer_is_not_the_step(save):
    wave = Wave().high(1235).entry().frames(21, short=20, long=30, eos=30, start=30)
    content = as_csv(counted(wave, 0.5))
    assert (edges_of(content).samplerate, rules_of(check(save(content)))) == (2e5, ["bit-ratio"])


def test_a_simulator_s_times_are_exact_whatever_they_look_like(save):
    rows = counted(LEGAL, 1)
    assert rules_of(check(save(as_vcd(rows, "Icarus Verilog")))) == ["bit-ratio"]


@pytest.mark.parametrize("decimals", [6, 9])
@pytest.mark.parametrize("step", [1e6 / 32768, 4000])
def test_a_slow_kernel_clock_blames_no_driver_and_gives_no_ending(save, step, decimals):
    wave = Wave().high(9000).entry(shutdown=9000).frames(21, 9, 26, short=20, long=70, then=9000)
    wave.entry(shutdown=21_000, then=9000).entry(shutdown=13_000, then=5000)
    report = check(save(as_trace(counted(wave, step), decimals)), device="tps61165")
    assert (report.verdict, rules_of(report)[0]) == ("fail", "too-coarse")
    assert set(rules_of(report)) <= {"too-coarse", "resolution", "no-frames"}
    assert report.outcome.percent is None and "report -t" not in str(report)


def test_the_changes_of_even_pwm_are_no_samples(save):
    content = as_csv(counted(Wave().pwm(50, 0.5, 200), 1))
    assert check(save(content), device="tps61165", expect="pwm").findings == []


def test_a_clip_keeps_its_step_and_its_origin(easyscale, save):
    wave = entered().frames(21, short=10.8, long=20.8)
    easyscale("convert", save(as_trace(counted(wave, 1))), "-o", "clip.vcd")
    assert "kernel's clock is this slow" in " ".join(
        easyscale("check", "clip.vcd", status=1).stdout.split()
    )
