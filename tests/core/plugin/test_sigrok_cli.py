import ast
import json
import re
import shutil
from itertools import groupby, pairwise
from pathlib import Path

import pytest

import easyscale_tools
import writers
from waves import Wave, bits16, bits24, entered

CAPTURES = Path(__file__).parents[3] / "captures"
EXPECTED = json.loads((CAPTURES / "expected.json").read_text())
RATE = writers.RATE


@pytest.fixture
def annotations(sigrok):
    def run(path, shown, options=""):
        words = ["-i", path, "-P", f"easyscale:ctrl=ctrl{options}", "-A", f"easyscale={shown}"]
        text = sigrok(*words, "--protocol-decoder-samplenum").stdout
        rows = re.findall(r"^(\d+)-(\d+) easyscale-1: (.*)$", text, re.MULTILINE)
        return [(int(start), int(end), label) for start, end, label in rows]

    return run


@pytest.fixture
def texts(annotations, save):
    def run(wave, shown, options=""):
        path = save(writers.sr(wave.changes(RATE)), "capture.sr")
        return [text for _, _, text in annotations(path, shown, options)]

    return run


@pytest.mark.parametrize("name", [path.stem for path in sorted(CAPTURES.glob("*.vcd"))])
def test_the_plugin_agrees_with_the_command(name, sigrok, annotations, tmp_path):
    path, device = tmp_path / "capture.sr", EXPECTED[name]["device"]
    sigrok("-I", "vcd:downsample=100", "-i", CAPTURES / f"{name}.vcd", "-o", path)
    due = []
    for event in easyscale_tools.decode(path, device=device):
        samples = round(event.start * 1e7), round(event.end * 1e7)
        if isinstance(event, easyscale_tools.Frame):
            due.append((*samples, str(event.value)))
        elif isinstance(event, easyscale_tools.Finding):
            due.append((*samples, f"{event.rule}: {event.message} ({event.severity})"))
    shown = annotations(path, "commands:findings", f":device={device}")
    found = [(a, b, re.sub(r"^[A-Z].*code (\d+).*", r"\1", text)) for a, b, text in shown]
    assert sorted(found) == sorted(due)
    assert due or name == "good-pwm"


def test_every_row_of_a_frame(texts):
    wave = entered().bits(bits16(21, rfa=1), last=400)
    assert texts(wave, "bits") == [
        "Start",
        *"01110010",
        "End of stream",
        "Start",
        *"10010101",
        "End of stream and ACK",
    ]
    assert texts(wave, "address:rfa:register:value:ack") == [
        "Address: 0x72",
        "Request ACK: 1",
        "Register: 0",
        "Value: 21",
        "ACK",
    ]
    assert texts(wave, "commands", ":device=TPS61165:rset=0R57") == [
        "TPS61165: code 21, 92 mV, 161 mA (46 %), ACK"
    ]
    assert texts(wave, "modes") == ["Shutdown", "Entry: EasyScale mode"]


def test_the_fields_of_a_24_bit_frame(texts):
    wave = Wave().high(900).bits(bits24(300, rfa=1, reserved=1 << 9))
    assert texts(wave, "fields") == [
        "Value: 300",
        "Reserved: not 0",
        "Request ACK: 1",
        "Reserved: 0",
        "Address: 0x8F",
        "NACK",
    ]


def test_pwm_that_runs_to_the_end_shows(texts):
    wave = Wave().low(3000).pwm(40, 0.25, 100)
    assert texts(wave, "onset") == ["PWM: 25 kHz, 25 %"]
    assert texts(wave, "modes") == ["Shutdown", "No entry: PWM mode", "PWM: 25 kHz, 25 %"]


def test_polarity_and_glitch(texts):
    wave = entered().low(1).high(900).frames(21)
    assert [text[:7] for text in texts(wave, "warning", ":glitch=2us")] == ["glitch:"]
    wave.phases = [(1 - level, time) for level, time in wave.phases]
    assert texts(wave, "value") == []
    assert texts(wave, "value:error", ":polarity=inverted") == ["Value: 21"]


def test_the_pwm_pin(annotations, save):
    ctrl = entered().bits(bits24(1), then=30000).bits(bits24(2))
    pin = Wave().high(9000).low(25000).high(ctrl.length - 34000)
    both = writers.samples(ctrl.changes(1e6)) | writers.samples(pin.changes(1e6)) << 1
    metadata = "[device 1]\ncapturefile=logic-1\ntotal probes=2\nsamplerate=1 MHz\nunitsize=1\n"
    members = {"version": "2", "metadata": metadata + "probe1=ctrl\nprobe2=pwm\n"}
    path = save(writers.archive(members | {"logic-1-1": both.tobytes()}), "two.sr")
    assert [text[:14] for *_, text in annotations(path, "error", ":pwm=pwm")] == ["frame-ignored:"]
    assert annotations(path, "error") == []


@pytest.mark.parametrize("option", ["device=tps1", "polarity=up", "glitch=5", "rset=-1"])
def test_a_bad_option_is_named(sigrok, option):
    done = sigrok(
        "-i", CAPTURES / "good-16-bit.sr", "-P", f"easyscale:ctrl=ctrl:{option}", clean=False
    )
    assert done.returncode == 1
    assert f"Option {option.partition('=')[0]}: " in done.stderr


def test_a_missing_sample_rate_is_named(sigrok, save):
    done = sigrok("-I", "binary", "-i", save(b"\0\1" * 9), "-P", "easyscale:ctrl=0", clean=False)
    assert "Cannot decode without a sample rate" in done.stderr


def test_the_host_lists_it_without_complaint(sigrok):
    assert "TI backlight" in sigrok("-L").stdout
    assert "Connect 'ctrl'" in sigrok("-P", "easyscale", "--show").stdout


def test_a_decoder_stacks_on_it(sigrok, save, root, tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("stacked"), tmp_path / "decoders")
    shutil.copytree(root / "decoders/easyscale", folder / "easyscale")
    path = save(writers.sr(entered().bits(bits16(21, rfa=1), last=400).changes(RATE)), "a.sr")
    done = sigrok(
        "-i", path, "-P", "easyscale:ctrl=ctrl,brightness", "-A", "brightness", decoders=folder
    )
    fields = {"variant": 16, "address": 0x72, "register": 0, "value": 21, "rfa": True, "ack": "ack"}
    packet = ast.literal_eval(done.stdout.removeprefix("brightness-1: "))
    assert packet == ["FRAME", fields | {"taken": True}]


def test_it_is_found_by_its_chip_and_its_use(sigrok):
    (line,) = (line for line in sigrok("-L").stdout.splitlines() if " easyscale " in line)
    assert all(word in line for word in ("TPS61163", "TPS61165", "backlight"))


def test_the_state_row_covers_the_capture_from_change_to_change(annotations, save):
    wave = Wave().high(500).entry().frames(21, then=30_000).frames(4, long=15).low(6000)
    wave.high(2000).frames(5, 6, then=40_000)
    spans = annotations(save(writers.sr(wave.changes(RATE)), "a.sr"), "state", ":device=tps61165")
    # Each part of a state begins where the state does, so that PulseView draws one box.
    boxes = list({start: end for start, end, _ in spans}.items())
    assert boxes[0][0] == 0 and all(one[1] == other[0] for one, other in pairwise(boxes))
    assert len(boxes) == len(list(groupby(text for _, _, text in spans))) < len(spans)
    assert spans[-1][1] > 0.75 * wave.length * 4
    changes = [(next(group)[0] / 4, text) for text, group in groupby(spans, lambda span: span[2])]
    assert changes == [
        (0, "unknown"),
        (500, "Off"),
        (5500, "EasyScale mode, no code yet"),
        (8260, "code 21, 92 mV"),
        (38690, "unknown: maybe code 4, 14 mV (bit-ratio)"),
        (40200, "Off"),
        (46200, "PWM mode, 100 %"),
        (48200, "PWM mode, 100 %: frames ignored"),
    ]


def test_an_ignored_frame_has_a_class_of_its_own(annotations, save):
    wave = Wave().low(3000).high(2000).frames(5, then=9000).entry().frames(6, then=9000)
    spans = annotations(save(writers.sr(wave.changes(RATE)), "a.sr"), "state-ignored")
    assert (spans[0][0] / 4, spans[-1][1] / 4) == (5000, 14_670)


def test_a_broken_frame_shows_its_bits(texts):
    wave = entered().bits(bits16(21)[:-1], then=9000)
    assert texts(wave, "bits") == [*"01110010", "End of stream", *"0001010?"]


def test_a_frame_names_the_rule_that_it_breaks_or_that_it_is_ignored(texts):
    wave = entered().frames(21).frames(4, long=15).low(3000).high(2000).frames(5, then=9000)
    assert texts(wave, "command", ":device=tps61165") == [
        "TPS61165: code 21, 92 mV (46 %)",
        "TPS61165: code 4, 14 mV (7 %) (bit-ratio)",
        "IGNORED TPS61165: code 5 (frame-ignored)",
    ]


def test_findings_are_in_the_order_of_their_starts(annotations, save):
    wave = entered().low(0.25).high(900).bits(bits16(21, 0x39), long=15, eos=400, then=9000)
    found = annotations(save(writers.sr(wave.changes(RATE)), "a.sr"), "findings")
    assert len(found) > 16 and found == sorted(found, key=lambda span: span[0])


def test_a_resistor_with_no_chip_named_gets_a_note(annotations, save):
    path = save(writers.sr(entered().frames(21, 4, then=9000).changes(RATE)), "a.sr")
    ((_, _, text),) = annotations(path, "findings", ":rset=10")
    assert text == "rset: the LED current is shown only if the chip is named (note)"
