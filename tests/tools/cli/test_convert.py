import shlex
import subprocess

import pytest

from easyscale_tools import Finding, Frame, check, decode
from reading import microseconds
from waves import Wave, bits16, bits24, entered
from writers import dsl, kernel_trace, logic_csv, pin_writes, sal, scope_csv, vcd

FAULTY = entered().frames(21).frames(9, long=15.75).frames(4)


def answers(path, **options):
    events = decode(path, **{"device": "tps61165"} | options)
    return [getattr(e, "rule", None) or e.value for e in events if isinstance(e, Frame | Finding)]


def frame_starts(path):
    return [event.start for event in decode(path) if isinstance(event, Frame)]


@pytest.mark.parametrize("ending", ["sr", "vcd"])
@pytest.mark.parametrize("write", [vcd, sal, dsl, logic_csv, scope_csv])
def test_a_converted_file_has_the_same_frames_and_findings(easyscale, save, write, ending):
    path = save(write(FAULTY.changes(4e6), 4e6))
    easyscale("convert", path, "--device", "tps61165", "-o", f"clip.{ending}")
    clip = path.with_name(f"clip.{ending}")
    assert answers(clip) == answers(path) == [21, 9, *["bit-ratio"] * 16, 4]
    assert frame_starts(clip) == pytest.approx(frame_starts(path), abs=3e-7)


def test_the_rate_is_raised_until_a_narrow_fault_shows(easyscale, save):
    path = save(vcd(entered().frames(9, long=19.9).changes(1e9), 1e9))
    told = easyscale("convert", path, "-o", "clip.sr").stderr
    assert "100 MHz" in told
    assert "bit-ratio" in answers(path.with_name("clip.sr"))


def test_a_vcd_keeps_the_times_of_a_range_and_an_sr_file_says_where_it_begins(easyscale, save):
    path = save(vcd(FAULTY.changes(1e9), 1e9))
    words, second = ("convert", path, "--from", "9ms", "--to", "11ms", "-o"), frame_starts(path)[1]
    easyscale(*words, "clip.vcd")
    assert frame_starts(path.with_name("clip.vcd")) == [second]
    assert "time 0 is at 9.000 ms" in easyscale(*words, "clip.sr").stderr
    assert frame_starts(path.with_name("clip.sr")) == pytest.approx([second - 0.009], abs=1e-6)


def test_a_vcd_keeps_negative_times_and_gaps(easyscale, save):
    path = save("Time (us),CTRL\n-500,1\n-100,0\n50,X\n900,1\n1000,0\n1100,1\n2000,1\n")
    easyscale("convert", path, "-o", "clip.vcd")
    gaps = [
        e for e in decode(path.with_name("clip.vcd")) if getattr(e, "rule", "") == "capture-gap"
    ]
    assert [(gap.start, gap.end) for gap in gaps] == [pytest.approx((50e-6, 900e-6))]
    assert "gap at 0.050 ms" in easyscale("convert", path, "-o", "clip.sr").stderr


@pytest.mark.parametrize("ending", ["sr", "vcd"])
def test_the_pwm_pin_is_written_too_and_an_inverter_is_undone(easyscale, save, ending):
    wave = entered().bits(bits24(200))
    rows = [f"{tick},{1 - level},{int(tick < 6000)}" for tick, level in wave.changes(1e6)]
    path = save("\n".join(["Time (us),EN,DIM", *rows, ""]))
    easyscale("convert", path, "--invert", "--pwm-signal", "DIM", "-o", f"clip.{ending}")
    content = path.with_name(f"clip.{ending}").read_bytes()
    assert microseconds(content, "ctrl") == pytest.approx(wave.edges(1e6))
    assert microseconds(content, "pwm") == pytest.approx([7100])


def test_a_kernel_s_trace_stays_one_so_that_no_ack_is_missed(easyscale, save):
    path = save(kernel_trace(pin_writes(entered().bits(bits16(21, rfa=1))), decimals=9))
    assert "no reads of the line" in easyscale("convert", path, "-o", "clip.vcd").stderr
    report = check(path.with_name("clip.vcd"), device="tps61165")
    assert (report.frames, report.findings, "ack" in report.unchecked) == (1, [], True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "shorter part with --from and --to"),
        (["--from", "2h"], "2h"),
        (["--from", "9000s"], "no data"),
    ],
)
def test_a_refusal_leaves_the_old_file(easyscale, save, options, cause):
    path, old = (
        save(vcd(entered().frames(21, then=3600e6).changes(1e7), 1e7)),
        save("old", "clip.sr"),
    )
    assert cause in easyscale("convert", path, *options, "-o", old, status=2).stderr
    assert old.read_text() == "old"


@pytest.mark.posix
@pytest.mark.parametrize(
    ("wave", "shown"),
    [
        (entered().frames(21, then=1e9).frames(3, 21, then=1e5).high(1e9), "code 3"),
        (entered().frames(21, then=1e9).low(2e5).high(5e6).frames(9, then=1e9), "frame-ignored"),
    ],
    ids=["flicker", "forgotten entry"],
)
def test_the_printed_command_cuts_out_the_first_finding(easyscale, save, sigrok, wave, shown):
    inverted = Wave().extend((1 - level, time) for level, time in wave.phases)
    path = save(vcd(inverted.changes(1e9), 1e9), "it's long.vcd")
    status = int(shown == "frame-ignored")
    text = easyscale("check", path, "--device", "tps61165", "--invert", status=status).stdout
    (command,) = (line for line in text.splitlines() if "easyscale convert" in line)
    told = easyscale(*shlex.split(command)[1:]).stderr
    words = shlex.split(told.splitlines()[-1].replace("clip.sr", str(path.with_name("clip.sr"))))
    assert shown in sigrok(*words[1:]).stdout


def test_a_short_capture_gets_no_command(easyscale, save):
    assert "convert" not in easyscale("check", save(vcd(FAULTY.changes(4e6))), status=1).stdout


def test_a_flicker_gets_a_command_beside_a_fault_and_shows_in_its_clip(easyscale, save):
    wave = entered().frames(21, long=15).frames(*[21] * 30, 3, 21, 21, then=1e5)
    text = easyscale("check", save(vcd(wave.changes(1e9), 1e9)).name, status=1).stdout
    commands = [line for line in text.splitlines() if "easyscale convert" in line]
    for command, rule in zip(commands, ["bit-ratio", "flicker"], strict=True):
        easyscale(*shlex.split(command)[1:])
        assert rule in easyscale("decode", "clip.sr", "--device", "tps61165").stdout


def test_an_edge_on_the_last_tick_is_kept(easyscale, save):
    path = save("Time (us),CTRL\n0,1\n101,0\n130,1\n")
    easyscale("convert", path, "--samplerate", "1MHz", "-o", "clip.sr")
    assert microseconds(path.with_name("clip.sr").read_bytes()) == [101, 130]


def test_sigrok_sees_no_low_in_a_gap(easyscale, needs, save):
    path = save("Time (us),CTRL\n0,0\n3000,1\n4000,X\n9000,1\n9500,1\n")
    easyscale("convert", path, "-o", "clip.vcd")
    words = needs("sigrok-cli"), "-I", "vcd:downsample=1000", "-i", path.with_name("clip.vcd")
    samples = subprocess.run([*words, "-O", "binary"], capture_output=True, check=True).stdout
    assert samples.count(0) / len(samples) == pytest.approx(3000 / 9500, rel=0.001)
