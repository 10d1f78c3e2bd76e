"""Programs are written against these names. A release may add to them, and never take one away."""

import dataclasses
import inspect
import json

import easyscale_tools
from easyscale.catalog.rules import RULE_BY_NAME
from easyscale.datasheet.chips import DEVICE_NAMES, LIMITS
from easyscale_tools.cli.main import easyscale as command

WRITING = "--format -o --output"
READING = f"--signal --invert --glitch --samplerate --threshold {WRITING}"
SOURCE = "signal device pwm_signal invert glitch samplerate threshold timescale start end"
RECORDS = {
    "Frame": "start end variant address register value rfa ack percent millivolts milliamps taken",
    "Mode": "start end mode",
    "PwmRun": "start end frequency duty fade milliamps",
    "Finding": "start end rule severity message measured limit",
    "Report": "file signal verdict frames findings margins unchecked outcome",
    "Outcome": "mode value percent milliamps",
    "FindingGroup": "rule severity count first start message measured limit cause fix",
    "Margin": "name worst limit",
}
FUNCTIONS = {
    "decode": f"source rset {SOURCE}",
    "check": f"source expect expect_end strict ignore require rset {SOURCE}",
    "encode": "values device bit_rate ratio rfa ack register",
}
FLAGS = {
    "decode": f"--device --pwm-signal --rset --changes --from --to {READING}",
    "check": "--device --pwm-signal --rset --expect --expect-end --strict --require --ignore "
    f"--from --to {READING}",
    "convert": f"--device --pwm-signal --from --to {READING}",
    "signals": READING,
    "encode": f"--device --bit-rate --ratio --rfa --ack --register --samplerate {WRITING} "
    "--high --rise",
    "simulate": "--board --mcu --clock --pin --pwm-pin --input --time --pull-up -o --output",
    "install": "--dsview --dir --uninstall",
    "devices": "--rset",
    "rules": "",
}
RULES = {
    "error": """zero-step ack-overlap
        bit-ratio phase-short phase-long start-short eos-short eos-long ack-missing ack-long
        address reserved-bits frame-incomplete entry-timing frame-ignored entry-accidental
        no-frames expect left-low pwm-conflict level-high level-low level-unknown too-coarse""",
    "warning": """entry-marginal shutdown-short restart code-missing pwm-frequency stretched glitch
        resolution entry-missing entry-doubtful stray-pulses level-range slow-edge capture-gap""",
    "note": "flicker re-entry",
}
DEVICES = """auto tps61160 tps61161 tps61165 tps61162 tps61162d tps61163 tps61162a tps61163a
    tps61170 tps61158 tps62400 al3050 ocp8178 tps62410"""
MARGINS = """bit-ratio phase-min short-phase-max long-phase-max start-min eos-min eos-max ack-max
    entry-delay-min entry-low-min entry-window-max shutdown-min pin-shutdown-min pwm-min pwm-max
    high-min low-max ack-low-max pin-min pin-max ack-min power-save-min"""
CLASSES = {
    "bits": "start bit eos",
    "fields": "address rfa register value reserved ack nack ack-unknown onset",
    "commands": "command",
    "modes": "shutdown entry pwm-mode pwm-run",
    "findings": "error warning note",
    "state": "state-off state-entered state-code state-pwm state-unknown state-ignored state-fault",
}


def words(text):
    return set(text.split())


def test_the_library():
    assert set(easyscale_tools.__all__) == {"CaptureError", *RECORDS, *FUNCTIONS}
    for name, fields in RECORDS.items():
        assert {f.name for f in dataclasses.fields(getattr(easyscale_tools, name))} == words(fields)
    for name, parameters in FUNCTIONS.items():
        assert set(inspect.signature(getattr(easyscale_tools, name)).parameters) == words(
            parameters
        )


def test_the_flags():
    found = {
        name: {flag for option in sub.params for flag in option.opts if flag.startswith("-")}
        for name, sub in command.commands.items()
    }
    assert found == {name: words(flags) for name, flags in FLAGS.items()}


def test_the_names_of_rules_devices_and_margins():
    severities = {name: rule.severity for name, rule in RULE_BY_NAME.items()}
    assert {rule: level for level, rules in RULES.items() for rule in words(rules)} == severities
    assert set(DEVICE_NAMES) == words(DEVICES)
    assert {name for name, *_ in LIMITS} == words(MARGINS)


def test_the_json_keys_and_exit_codes(easyscale, root):
    def run(verb, name, status=0):
        done = easyscale(verb, root / "captures" / name, "--format", "json", status=status)
        return [json.loads(line) for line in done.stdout.splitlines()]

    events = run("decode", "late-entry.vcd") + run("decode", "good-pwm.vcd")
    kinds = {"frame": "Frame", "mode": "Mode", "pwm": "PwmRun", "finding": "Finding"}
    assert {event.pop("type"): set(event) for event in events} == {
        kind: words(RECORDS[name]) for kind, name in kinds.items()
    }
    (report,) = run("check", "late-entry.vcd", status=1)
    assert set(report) == words(RECORDS["Report"])
    assert set(report["findings"][0]) == words(RECORDS["FindingGroup"])
    assert set(report["outcome"]) == words(RECORDS["Outcome"])
    assert set(report["margins"][0]) == words(RECORDS["Margin"])
    assert set(run("signals", "spikes.vcd")[0]) == words(
        "name edges first last easyscale low high threshold"
    )
    assert run("check", "good-16-bit.vcd")[0]["verdict"] == "pass"
    assert run("check", "missing.vcd", status=2) == []


def test_the_csv_columns(easyscale, root):
    done = easyscale("decode", root / "captures/good-16-bit.vcd", "--format", "csv")
    assert done.stdout.splitlines()[0] == (
        "type,start,end,variant,address,register,value,rfa,ack,percent,millivolts,milliamps,taken,"
        "mode,frequency,duty,fade,rule,severity,message,measured,limit"
    )


def test_the_plugin():
    from easyscale import Decoder

    assert (Decoder.id, Decoder.inputs, Decoder.outputs) == ("easyscale", ["logic"], ["easyscale"])
    assert [c["id"] for c in Decoder.channels + Decoder.optional_channels] == ["ctrl", "pwm"]
    defaults = {"device": "auto", "polarity": "normal", "glitch": "500ns", "rset": ""}
    assert {option["id"]: option["default"] for option in Decoder.options} == defaults
    rows = {
        row: {Decoder.annotations[n][0] for n in indexes}
        for row, _, indexes in Decoder.annotation_rows
    }
    assert rows == {row: words(names) for row, names in CLASSES.items()}
