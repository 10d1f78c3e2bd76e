import json
import re

import pytest

import writers
from easyscale import __version__
from easyscale.catalog.rules import RULE_NAMES
from easyscale.datasheet.chips import DEVICE_NAMES, find_chip
from waves import Wave, bits16, bits24, entered

GOOD = writers.vcd(entered().bits(bits16(21, rfa=1), last=400).frames(4).changes(4e6))
FAULTY = writers.vcd(entered().frames(21, long=15).changes(4e6))
DIGITAL = {"low": None, "high": None, "threshold": None}


def objects(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_decode_prints_an_aligned_table(easyscale, save):
    done = easyscale("decode", save(GOOD).name, "--device", "TPS61165", "--rset", "4R7")
    assert done.stdout.splitlines() == [
        "     0.000 ms  mode     shutdown for 5 ms",
        "     5.000 ms  mode     EasyScale, entered in 600 µs",
        "     7.100 ms  frame    0x72  code  21  92 mV, 19.6 mA (46 %)       ACK",
        "     9.660 ms  frame    0x72  code   4  14 mV, 2.98 mA (7 %)",
    ]
    assert done.stderr == ""


def test_decode_sums_up_a_fault_in_every_bit_and_exits_with_0(easyscale, save):
    lines = easyscale("decode", save(FAULTY)).stdout.splitlines()
    assert "error    bit-ratio  DA7 is low 15 µs" in lines[3]
    assert lines[-1].endswith("in this frame: bit-ratio 15 more")


def test_decode_options(easyscale, save):
    wave = entered().low(1).high(900).frames(21)
    wave.phases = [(1 - level, time) for level, time in wave.phases]
    path = save(writers.vcd(wave.changes(4e6)))
    assert "no frames" in easyscale("decode", path).stderr
    events = objects(easyscale("decode", path, "--invert", "--glitch", "2us", "--format", "json"))
    assert [event.get("rule") or event.get("value") for event in events[2:]] == ["glitch", 21]


def test_check_prints_verdict_findings_and_margins(easyscale, save):
    text = easyscale("check", save(FAULTY).name, status=1).stdout
    assert text.startswith("FAIL  capture, signal top.ctrl\n")
    assert "error  bit-ratio  16 times, first at 7.100 ms" in text
    assert "1.5×  min 2×" in text and "-25 %" in text
    assert len(text.splitlines()) < 30


@pytest.mark.parametrize(
    ("wave", "device", "name", "words"),
    [
        (entered().frames(21), "auto", "chip", "--device"),
        (entered().frames(21), "ocp8178", "limits", "TPS61165 are used"),
        (entered(shutdown=1000).frames(21).entry(), "tps61165", "entry", "was not seen"),
        (entered().bits(bits24(21)), "tps61163", "pwm-pin", "--pwm-signal"),
        (entered().bits(bits16(21, rfa=1), eos=150), "tps61165", "ack", "RFA"),
        (entered().frames(21, long=19.75), "tps61165", "sampling", "250 ns"),
        (entered(delay=99.75).frames(21), "tps61165", "sampling", "250 ns"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_output_says_what_was_not_checked(easyscale, save, wave, device, name, words):
    def output(kind):
        path = save(writers.vcd(wave.changes(4e6)))
        return easyscale("check", path, "--device", device, "--format", kind).stdout

    verdict = output("text").split("\n\n")[0]
    assert f"\n      unchecked {name}: " in verdict and words in " ".join(verdict.split())
    assert json.loads(output("json"))["unchecked"] == [name]
    assert f'<property name="unchecked" value="{name}"' in output("junit")
    assert f"Unchecked {name}:" in output("html")


def test_a_pass_is_bare_only_with_nothing_to_add(easyscale, save):
    def verdict(wave, *options):
        path = save(writers.vcd(wave.changes(4e6))).name
        done = easyscale("check", path, "--device", "tps61165", *options)
        return done.stdout.split("\n\n")[0] or done.stderr.splitlines()[-1]

    assert (
        verdict(entered().frames(1))
        == "PASS  capture, signal top.ctrl\n      Ends at code 1 (2.5 %)\n"
        "      TPS61165, 1 frame: 1"
    )
    with_stray = entered().frames(5).high(3000).low(20).high(3000)
    assert verdict(with_stray).startswith("PASS with 1 warning  capture")
    assert verdict(with_stray, "-o", "r.html").startswith("PASS with 1 warning;")


def test_one_unusable_file_does_not_stop_the_others(easyscale, save):
    save(GOOD, "good"), save(FAULTY, "faulty")
    done = easyscale("check", "good", "missing", "faulty", "--format", "json", status=2)
    assert [(one["file"], one["verdict"]) for one in objects(done)] == [
        ("good", "pass"),
        ("faulty", "fail"),
    ]
    assert "error: missing: it cannot be opened" in done.stderr


def test_a_report_in_a_file_is_announced(easyscale, save):
    done = easyscale("check", save(FAULTY), "--rset", "10", "-o", "r.html", status=1)
    assert done.stderr.endswith("named with --device\nFAIL; the report is in r.html\n")


def test_a_capture_on_standard_input_is_not_overwritten(easyscale, save):
    with save(GOOD, "x.csv").open() as capture:
        done = easyscale("decode", "-", "-o", "x.csv", stdin=capture, status=2)
    assert "would overwrite" in done.stderr


def test_one_signal_is_not_both_pins(easyscale, save):
    both = "--signal", "ctrl", "--pwm-signal", "ctrl"
    assert "both pins" in easyscale("decode", save(GOOD), *both, status=2).stderr


@pytest.mark.parametrize("begins", [Wave(), Wave().low(30_000)], ids=["in PWM", "shut down"])
def test_the_pwm_pin_can_be_checked_alone(easyscale, save, begins):
    wave = Wave().extend(begins.phases).pwm(20, 0.25, 300)
    path = save(writers.vcd(wave.changes(1e8), 1e8))
    done = easyscale("check", path, "--pwm-signal", "ctrl", "--device", "tps61163", "--strict")
    assert "Ends at 25 %: PWM mode, at that duty, if EN is high" in done.stdout


def test_check_options(easyscale, save):
    easyscale("check", save(GOOD), "--expect", "0x15, 4", "--strict")
    easyscale("check", save(GOOD), "--expect", "PWM", status=1)
    easyscale("check", save(FAULTY), "--ignore", "glitch,Bit-Ratio")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("check x --expect a,b", "like 21,31"),
        ("check x --ignore ratio", "no rule 'ratio'"),
        ("decode x --glitch 5", "like 500ns"),
        ("decode x --rset 0", "over 0"),
        ("decode x --device tps1", "tps61165"),
        ("check x -o other.sr", "no .sr file"),
        ("decode .", "folder"),
        ("decode x --device tps61156", "did you mean tps6116"),
        ("decode x --device TPS61161ADRVR", "only PWM"),
        ("decode x --rset 63,400", "like 0.57"),
        ("check x --expect 0..99999999999", "too long"),
        ("check x --from 2ms --to 1ms", "after the end"),
        ("rules bitratio", "did you mean bit-ratio"),
        ("encode 32", "0 to 31"),
        ("encode 5 --bit-rate 50M -o x.sr", "shorter than a sample"),
        ("encode 5 -o nowhere/x.vcd", "nowhere/x.vcd: cannot write it"),
    ],
)
def test_bad_usage(easyscale, words, cause):
    assert cause in easyscale(*words.split(), status=2).stderr


def test_signals(easyscale, save):
    path = save(writers.sr(entered().frames(21).changes(4e6)))
    assert objects(easyscale("signals", path, "--format", "json")) == [
        {"name": "idle", "edges": 0, "first": None, "last": None, "easyscale": False} | DIGITAL,
        {"name": "ctrl", "edges": 39, "first": 5e-3, "last": 7.77e-3, "easyscale": True} | DIGITAL,
    ]
    assert "ctrl       39  5.000 ms  7.770 ms  yes" in easyscale("signals", path).stdout


@pytest.mark.parametrize("name", ["x.vcd", "x.sr", "x.csv"])
def test_what_encode_writes_passes_a_strict_check(easyscale, name):
    easyscale("encode", 300, 26, "--device", "tps61163", "--ack", "--bit-rate", "50k", "-o", name)
    easyscale("check", name, "--device", "tps61163", "--expect", "300,26", "--strict")


def test_sigrok_opens_what_encode_writes(easyscale, sigrok, tmp_path):
    easyscale("encode", 21, "--rfa", "-o", "x.sr")
    done = sigrok(
        "-i", tmp_path / "x.sr", "-P", "easyscale:ctrl=ctrl", "-A", "easyscale=value:nack"
    )
    assert done.stdout == "easyscale-1: Value: 21\neasyscale-1: NACK\n"


def test_rules_and_devices_list_the_core_s_tables(easyscale):
    rules, devices = easyscale("rules").stdout, easyscale("devices").stdout
    assert all(f"\n{name} (" in f"\n{rules}" for name in RULE_NAMES)
    assert all(f"\n{name} " in devices for name in DEVICE_NAMES[1:])
    one = easyscale("devices", "TPS61170").stdout
    assert "1155 1229" in one and "514 µs" in one and "tps61165" not in one


def test_version_and_help(easyscale):
    assert easyscale("--version").stdout == f"easyscale {__version__}\n"
    for command in ("", "check", "decode", "devices", "encode", "install", "rules", "signals"):
        assert f"\n    easyscale {command}" in easyscale(*command.split(), "-h").stdout


@pytest.mark.parametrize(
    ("typed", "offer"),
    [("ch", "check"), ("check --device al", "al3050"), ("check --ignore zer", "zero-step")],
)
def test_shell_completion(easyscale, typed, offer):
    words = {"COMP_WORDS": f"easyscale {typed}", "COMP_CWORD": str(len(typed.split()))}
    assert offer in easyscale(env={"_EASYSCALE_COMPLETE": "bash_complete", **words}).stdout


def test_a_console_without_the_micro_sign(easyscale, save):
    done = easyscale("check", save(FAULTY, "背光"), status=1, env={"PYTHONIOENCODING": "ascii"})
    assert "15 us, high 10 us (1.5x" in done.stdout


@pytest.mark.parametrize(("words", "unwanted"), [("--help", "numpy"), ("check capture", "jinja2")])
def test_heavy_libraries_load_only_when_needed(easyscale, save, words, unwanted):
    save(GOOD)
    imports = easyscale(*words.split(), env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "click" in loaded and not loaded & {unwanted, "tqdm", "sigrokdecode"}


@pytest.mark.parametrize("command", ["decode", "check", "signals"])
def test_a_failure_leaves_the_old_output_whole(easyscale, save, tmp_path, command):
    old = save("old", "result")
    easyscale(command, save(GOOD + b"#5 0!\n#6\n"), "-o", old, status=2)
    assert old.read_text() == "old"
    assert {path.name for path in tmp_path.iterdir()} == {"result", "capture"}


@pytest.mark.posix
def test_an_output_keeps_its_mode_and_its_link_and_spares_the_capture(easyscale, save, tmp_path):
    capture, real = save(GOOD), save("old", "real")
    real.chmod(0o600)
    (tmp_path / "link.json").symlink_to(real)
    easyscale("check", capture, "-o", "link.json")
    assert (json.loads(real.read_text())["frames"], real.stat().st_mode & 0o777) == (2, 0o600)
    assert "overwrite the input" in easyscale("decode", capture, "-o", capture, status=2).stderr


@pytest.mark.posix
def test_a_full_disk_is_one_message(easyscale, save):
    assert "No space left" in easyscale("decode", save(GOOD), "-o", "/dev/full", status=2).stderr


def test_a_still_line_fails(easyscale, save):
    done = easyscale("check", save(writers.vcd(Wave().high(900).changes(4e6))), status=1)
    assert "the line stays high" in done.stdout


@pytest.mark.parametrize(
    ("typed", "chip"),
    [
        ("TPS61165DRVR", "TPS61165"),
        ("tps61165-q1", "TPS61165"),
        ("61165", "TPS61165"),
        ("TPS61165TDBVRQ1", "TPS61165"),
        ("TPS61160DRVT", "TPS61160"),
        ("TPS61162DYFFR", "TPS61162D"),
        ("TPS61163AYFFR", "TPS61163A"),
        ("AL3050FDC-7", "AL3050"),
        ("TPS62420DRCR", "TPS62400"),
    ],
)
def test_order_codes(typed, chip):
    assert find_chip(typed).name == chip


def test_what_people_type(easyscale, save):
    path = save(writers.vcd(entered().frames(1, 2, 3, 9, 8).changes(4e6)))
    easyscale("check", path, "--device", "61165", "--expect", "1..3, 9 .. 8")
    assert (
        "5 mV, 8.77 mA" in easyscale("decode", path, "--device", "61165", "--rset", "0,57").stdout
    )
    assert easyscale("rules", "Bit-Ratio").stdout.count("Fix:") == 1


def test_decode_gives_a_fix_once_and_wraps_at_words(easyscale, save):
    wave = Wave().low(3000).high(2_000_000).frames(1, 2, 3)
    text = easyscale("decode", save(writers.vcd(wave.changes(4e6)))).stdout
    assert (text.count("frame-ignored"), text.count("Fix:")) == (3, 1)
    assert max(map(len, text.splitlines())) <= 80
    assert "high for 200 µs and then low for 400 µs" in " ".join(text.split())
    assert "   2.003000 s  frame" in text


def test_decode_shows_a_pin_that_stays_high_in_pwm_mode(easyscale, save):
    wave = Wave().low(3000).pwm(200, 0.5, 50).high(9000).pwm(40, 0.25, 99).low(3000).high(9000)
    lines = easyscale("decode", save(writers.vcd(wave.changes(4e6)))).stdout.splitlines()
    duties = [re.search(r"(\d+) %", line)[1] for line in lines if "  pwm  " in line]
    assert duties == ["50", "100", "25", "100"]


def test_decode_says_that_some_cycles_stand_out(easyscale, save):
    wave = Wave().low(5000)
    for _ in range(9):
        wave.pwm(100, 0.03, 99).pwm(100, 0.13, 1)
    text = easyscale("decode", save(writers.vcd(wave.pwm(100, 0.03, 99).changes(4e6)))).stdout
    assert "10 kHz, 3 %, for 99.7 ms; 9 cycles stand out, with a high of 13 µs" in " ".join(
        text.split()
    )


def test_decode_shows_a_short_wake_up_between_two_shutdowns(easyscale, save):
    wave = Wave().low(20_000).high(400).entry().frames(1)
    text = easyscale("decode", save(writers.vcd(wave.changes(4e6)))).stdout
    assert text.splitlines()[1] == "    20.000 ms  mode     awake for 400 µs, between two shutdowns"


def test_a_wildcard_is_expanded_only_if_no_file_has_that_name(easyscale, save):
    for name, long in (("cap1.vcd", 30), ("cap[1].vcd", 15), ("cap2.vcd", 30)):
        save(writers.vcd(entered().frames(21, long=long).changes(writers.RATE)), name)
    assert easyscale("check", "cap[1].vcd", status=1).stdout.startswith("FAIL  cap[1].vcd")
    assert "cannot be opened" in easyscale("check", "cap[2].vcd", status=2).stderr
    assert "2 passed, 1 failed" in easyscale("check", "cap*.vcd", status=1).stdout
    assert "bit-ratio" in easyscale("decode", "cap[1].*").stdout
    assert "2 files match" in easyscale("signals", "cap?.vcd", status=2).stderr


def test_devices_is_sorted_and_fits_80_columns(easyscale):
    text = easyscale("devices").stdout
    names = [line.split()[0] for line in text.partition("\n\n")[0].splitlines()[1:]]
    assert len(text.splitlines()) == len(names) + 3
    assert names == sorted(DEVICE_NAMES[1:]) and max(map(len, text.splitlines())) <= 80


def test_a_measure_with_two_limits_has_one_row_and_the_nearer_margin(easyscale, save):
    wave = entered().frames(21).frames(4, short=170, long=350)
    text = easyscale("check", save(writers.vcd(wave.changes(writers.RATE)))).stdout
    (row,) = (line for line in text.splitlines() if line.startswith("shorter phase"))
    assert re.split("  +", row)[1:] == ["10 to 170 µs", "2 to 180 µs", "+5.6 %", "thin"]
