from easyscale.labels import CLASSES, MOST_KNOWN_FRAMES, FrameLabels, describe_output, label
from waves import Wave, bits16, bits24, entered, idle


def named(annotation):
    index, texts = annotation
    return CLASSES[index][0], texts


def test_the_labels_of_a_frame():
    (frame,) = entered().bits(bits24(300, rfa=1, reserved=1 << 12), last=400).run("tps61163").frames
    marks, labels = frame.marks(), FrameLabels(63.4e3).of(frame)
    assert [(name, texts[0]) for name, texts in (named(one) for *_, one in labels[-7:])] == [
        ("value", "Value: 300"),
        ("reserved", "Reserved: 0"),
        ("rfa", "Request ACK: 1"),
        ("reserved", "Reserved: not 0"),
        ("address", "Address: 0x8F"),
        ("ack", "ACK"),
        ("command", "TPS61163: step 300, 11.7 mA (58.7 %), ACK"),
    ]
    assert [marks[index] for index in labels[-1][:2]] == [frame.start, frame.end]


def test_the_current_is_shown_to_three_digits():
    (frame,) = entered().frames(31).run("tps61165").frames
    assert describe_output(frame, 0.2002) == "200 mV, 999 mA (100 %)"


def test_a_chip_with_registers_has_them_in_its_commands():
    (frame,) = idle().bits(bits16(4, 0x4E, register=2)).run("tps62400").frames
    _, texts = named(FrameLabels(None).of(frame)[-1][2])
    assert texts[0] == "TPS62400: register 2, step 4, 1000 mV"


def test_labels_are_made_once_and_only_so_many_are_kept():
    (frame,) = entered().frames(31).run().frames
    labels, bits = FrameLabels(None), frame.bits
    first = labels.of(frame)
    for count in range(1, MOST_KNOWN_FRAMES + 1):
        frame.bits = bits
        assert labels.of(frame) is first
        frame.bits = bytes(map(int, f"{count:017b}"))
        labels.of(frame)
    frame.bits = bits
    assert labels.of(frame) is not first


def test_the_labels_of_modes_runs_and_findings():
    events = Wave().low(5000).high(2000).pwm(4, 0.25, 40).run().events
    texts = [named(label(event, 1e9)) for event in events]
    run = ["PWM: 250 kHz, 25 %", "PWM 25 %", "25 %", "P"]
    complaint = "pwm-frequency: PWM runs at 250 kHz (needs 100 kHz or less)"
    assert texts == [
        ("onset", ["Low for 2.5 ms", "2.5 ms", "Off"]),
        ("shutdown", ["Shutdown", "Off"]),
        ("pwm-mode", ["No entry: PWM mode", "PWM mode", "PWM", "P"]),
        ("onset", run),
        ("warning", [f"{complaint}. Change the timer.", complaint, "pwm-frequency", "!"]),
        ("pwm-run", run),
    ]
