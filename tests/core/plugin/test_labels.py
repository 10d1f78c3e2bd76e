from hypothesis import given
from hypothesis import strategies as st

from easyscale.events import State
from easyscale.plugin.labels import (
    CLASSES,
    MOST_KNOWN_FRAMES,
    FrameLabels,
    command_texts,
    label,
    marks_of,
    parts_of,
)
from easyscale.texts import describe_output
from waves import FIGURE_16, FIGURE_24, Wave, bits16, bits24, entered, idle, messy_waves, spelled


def parts_in(times):
    (command,) = spelled(times).run().commands
    marks = [tick / 1000 - 1000 for tick in marks_of(command.frame)]
    return [(marks[first], marks[last], *rest) for first, last, *rest in parts_of(command)]


def named(annotation):
    index, texts = annotation
    return CLASSES[index][0], texts


def test_each_part_of_a_16_bit_frame_has_its_place():
    parts = parts_in(FIGURE_16)
    assert [part for part in parts if part[2] != "bit"] == [
        (-40, 0, "start", None),
        (320, 332, "eos", None),
        (332, 346, "start", None),
        (666, 1066, "answered", None),
        (0, 320, "address", 0x72),
        (346, 386, "rfa", 1),
        (386, 466, "register", 0),
        (466, 666, "value", 21),
        (666, 1066, "answer", "ack"),
    ]
    bits = [part for part in parts if part[2] == "bit"]
    assert "".join(str(part[3]) for part in bits) == "0111001010010101"
    assert bits[8][:2] == (346, 386)


def test_each_field_of_a_24_bit_frame_has_its_place():
    assert parts_in(FIGURE_24)[-6:-1] == [
        (0, 117, "value", 0x135),
        (117, 130, "reserved", 0),
        (130, 143, "rfa", 1),
        (143, 208, "reserved", 0),
        (208, 312, "address", 0x8F),
    ]


def test_the_command_line_of_a_frame():
    frame = entered().bits(bits16(21, rfa=1), last=400).run("tps61165").commands[0]
    assert command_texts(frame, None)[0] == "TPS61165: code 21, 92 mV (46 %), ACK"
    assert command_texts(frame, 0.57)[0] == "TPS61165: code 21, 92 mV, 161 mA (46 %), ACK"
    stray = entered().bits(bits16(21, 0x73)).run("tps61165").commands[0]
    assert command_texts(stray, None)[::3] == ["IGNORED Address 0x73: code 21 (address)", "IGNORED"]


def test_the_labels_of_a_frame():
    (command,) = (
        entered().bits(bits24(300, rfa=1, reserved=1 << 12), last=400).run("tps61163").commands
    )
    marks, labels = marks_of(command.frame), FrameLabels(63.4e3).of(command)
    assert [(name, texts[0]) for name, texts in (named(one) for *_, one in labels[-7:])] == [
        ("value", "Value: 300"),
        ("reserved", "Reserved: 0"),
        ("rfa", "Request ACK: 1"),
        ("reserved", "Reserved: not 0"),
        ("address", "Address: 0x8F"),
        ("ack", "ACK"),
        ("command", "TPS61163: code 300, 11.7 mA (58.7 %), ACK (reserved-bits)"),
    ]
    assert [marks[index] for index in labels[-1][:2]] == [command.start, command.end]


def test_the_current_is_shown_to_three_digits():
    (command,) = entered().frames(31).run("tps61165").commands
    assert describe_output(command.outputs(0.2002)) == "200 mV, 999 mA (100 %)"


def test_a_chip_with_registers_has_them_in_its_commands():
    (command,) = idle().bits(bits16(4, 0x4E, register=2)).run("tps62400").commands
    _, texts = named(FrameLabels(None).of(command)[-1][2])
    assert texts[0] == "TPS62400: register 2, code 4, 1000 mV"


def test_the_labels_of_modes_runs_and_findings():
    events = Wave().low(5000).high(2000).pwm(4, 0.25, 40).run().events
    shown = [event for event in events if not isinstance(event, State)][1:]
    texts = [named(label(event, 1e9, None, None)) for event in shown]
    run = ["PWM: 250 kHz, 25 %", "PWM 25 %", "25 %", "P"]
    complaint = "pwm-frequency: PWM runs at 250 kHz (needs 100 kHz or less)."
    assert texts == [
        ("shutdown", ["Shutdown", "Off"]),
        ("pwm-mode", ["No entry: PWM mode", "PWM mode", "PWM", "P"]),
        ("onset", run),
        (
            "warning",
            [
                f"{complaint} Fix: run it at 20 kHz. (warning)",
                f"{complaint} (warning)",
                "pwm-frequency (warning)",
                "pwm-frequency",
                "pwm",
            ],
        ),
        ("pwm-run", run),
    ]


def test_labels_are_made_once_and_only_so_many_are_kept():
    wave = entered()
    for value in range(MOST_KNOWN_FRAMES + 1):
        wave.bits(bits24(value % 512, reserved=value // 512 << 11), then=200)
    labels, (first, *others) = FrameLabels(None), wave.run().commands
    made = labels.of(first)
    assert labels.of(first) is made
    for command in others:
        labels.of(command)
    assert labels.of(first) is not made


def test_an_ignored_frame_names_its_rule_however_many_findings_come_first():
    result = entered(delay=30, low=60, then=100).frames(1, 2).run("tps61165")
    assert [command_texts(command, None)[0] for command in result.commands] == [
        "IGNORED TPS61165: code 1 (frame-ignored)",
        "IGNORED TPS61165: code 2 (frame-ignored)",
    ]


@given(messy_waves(), st.sampled_from(["auto", "tps61165"]))
def test_every_ignored_frame_names_a_rule(wave, device):
    for command in entered().extend(wave.phases).frames(1).run(device, 1e7).commands:
        assert command.accepted is not False or f"({command.rule})" in command_texts(command, 1)[0]
