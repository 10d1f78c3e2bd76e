"""`easyscale simulate`, with real simavr and firmware from real avr-gcc."""

import io
import os
import re
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest
from intelhex import IntelHex

from avr import ARDUINO, build_text
from easyscale_tools import Frame, Mode, check, decode
from easyscale_tools.simulation.boards import BOARDS, find_pin
from reading import microseconds
from waves import bits16, entered
from writers import vcd

pytestmark = pytest.mark.usefixtures("simulate")
UNO = "--board", "uno", "--pin", "9"
BLINK = "_delay_ms(3); PORTB |= 2; DDRB |= 2; _delay_ms(5); PORTB = 0;"
WATCHDOG = BLINK + "wdt_enable(WDTO_15MS);"


def hex_of(address, digits):
    text = io.StringIO()
    IntelHex(dict(enumerate(bytes.fromhex(digits), address))).write_hex_file(text)
    return text.getvalue()


@pytest.fixture
def firmware(tmp_path):
    return lambda body, top="": build_text(tmp_path, f"{top} int main(void) {{ {body} for (;;); }}")


@pytest.mark.parametrize("suffix", [".elf", ".hex"])
@pytest.mark.parametrize("ending", ["", "cli(); sleep_enable(); sleep_cpu();"])
def test_the_first_and_the_last_shutdown_show(simulate, firmware, suffix, ending):
    path = simulate(firmware(BLINK + ending).with_suffix(suffix), 16, "--time", "50ms")
    lows = [(e.start, e.end) for e in decode(path) if isinstance(e, Mode) and e.mode == "shutdown"]
    assert sum(lows, ()) == pytest.approx((0, 3e-3, 8e-3, 50e-3), abs=3e-6)


OPEN_DRAIN = "DDRB = 1; _delay_ms(1); DDRB = 3; _delay_ms(3); DDRB = 1; _delay_ms(1); DDRB = 3;"


@pytest.mark.parametrize(
    ("body", "options", "edges"),
    [
        (OPEN_DRAIN, [], [1000, 4000, 5000]),
        (BLINK, [], [3000, 8000]),
        (BLINK, ["--pull-up"], [8000]),
        (BLINK + "_delay_ms(1); DDRB = 0;", ["--no-pull-up"], [3000, 8000]),
        (
            "DDRB = 2; _delay_ms(1); DDRB = 0; PORTB = 2; _delay_ms(1); DDRB = 2; PORTB = 0;",
            ["--no-pull-up"],
            [1000, 2000],
        ),
    ],
    ids=["released", "never released", "pull-up", "no pull-up", "internal pull-up"],
)
def test_a_board_has_a_pull_up_for_the_whole_run_or_has_none(
    simulate, firmware, body, options, edges
):
    path = simulate(firmware(body), 16, "--time", "20ms", *options)
    assert microseconds(path.read_bytes()) == pytest.approx(edges, abs=4)
    assert ("A pull-up is assumed" in str(check(path))) == (body == OPEN_DRAIN)


def test_the_firmware_reads_the_pull_up(simulate, firmware):
    body = "DDRB = 2; _delay_ms(1); DDRB = 0; _delay_ms(1); if (PINB & 2) DDRB = 2;"
    assert microseconds(simulate(firmware(body)).read_bytes())[-1] == pytest.approx(2000, abs=4)


FOLLOWS_PB0 = "DDRB = 2; for (;;) PORTB = PORTB & 1 | (PINB & 1) << 1;"


@pytest.mark.parametrize(
    ("body", "inputs", "edges"),
    [
        (FOLLOWS_PB0, ["PB0=0@9ms", "PB0=1@2ms", "PD3=1"], [2000, 9000]),
        ("PORTD = 4; DDRB = 2; for (;;) PORTB = PIND & 4 ? 0 : 2;", ["PD2=0@5ms"], [5000]),
        (
            f"PORTB = 5; _delay_ms(1); if ((PINB & 13) == 8) {{ {BLINK} }}",
            ["PB0=0", "PB2=0", "PB3=1"],
            [4000, 9000],
        ),
    ],
    ids=["changed", "a button with a pull-up", "held against a pull-up"],
)
def test_the_firmware_reads_its_inputs(simulate, firmware, body, inputs, edges):
    path = simulate(firmware(body), 16, "--time", "20ms", *(f"--input={one}" for one in inputs))
    assert microseconds(path.read_bytes()) == pytest.approx(edges, abs=5)


def test_an_input_after_the_run_is_pointed_out(easyscale, firmware):
    assert (
        "a longer --time" in easyscale("simulate", firmware(BLINK), *UNO, "--input=2=1@1s").stderr
    )


def test_an_input_changes_any_number_of_times(simulate, firmware):
    times = range(100, 60_100, 100)
    inputs = (f"--input=PB0={time // 100 % 2}@{time}us" for time in times)
    path = simulate(firmware(FOLLOWS_PB0), 16, "--time", "70ms", *inputs)
    assert microseconds(path.read_bytes()) == pytest.approx(list(times), abs=5)


@pytest.mark.parametrize(("port", "mode"), [(3, "pwm"), (2, "shutdown")])
def test_check_uses_the_recorded_pwm_pin(simulate, firmware, port, mode):
    path = simulate(firmware(f"DDRB = 3; _delay_ms(3); PORTB = {port};"), 16, "--pwm-pin", "PB0")
    report = check(path, device="tps61163")
    assert (report.signal, report.outcome.mode) == ("ctrl", mode)
    assert "pwm-pin" not in report.unchecked
    assert check(path, device="tps61165", signal="ctrl").outcome.mode == "pwm"


def test_data_in_flash_and_in_the_eeprom_is_loaded(simulate, firmware):
    top = "#include <avr/eeprom.h>\nvolatile uint8_t in_ram = 2; uint8_t EEMEM stored = 2;"
    body = f"if (in_ram == 2 && eeprom_read_byte(&stored) == 2) {{ {BLINK} }}"
    assert len(microseconds(simulate(firmware(body, top)).read_bytes())) == 2


def test_a_hex_with_a_boot_loader_and_windows_line_ends(simulate, firmware, save):
    *records, end = firmware(BLINK).with_suffix(".hex").read_text().split()
    path = save("\r\n".join([*records, ":027E0000FFCFB2", end]), "with_bootloader.HEX")
    assert len(microseconds(simulate(path).read_bytes())) == 2


def test_a_board_and_a_pipe(easyscale, firmware):
    trace = easyscale("simulate", firmware(BLINK), *UNO).stdout
    text = easyscale("check", "-", "--expect", "off", "--device", "tps61165", input=trace).stdout
    assert "Simulated for 200 ms." in text
    assert "unchecked" not in text


def test_with_no_frames_the_fix_names_what_may_bring_them(simulate, firmware):
    (finding,) = check(simulate(firmware(BLINK))).findings
    assert ("--time" in finding.fix, "--input" in finding.fix) == (True, True)


@pytest.mark.parametrize(
    ("board", "variant", "count"),
    [("nano", "standard", 20), ("mega", "mega", 70), ("leonardo", "leonardo", 30)],
)
def test_a_board_s_pins_are_those_of_arduino_s_own_tables(board, variant, count):
    if not ARDUINO.exists():
        pytest.skip("needs the package arduino-core-avr")
    text = re.sub("//.*", "", (ARDUINO / "variants" / variant / "pins_arduino.h").read_text())
    ports, masks = (text.split(f"_to_{name}_PGM")[1].split("}")[0] for name in ("port", "bit_mask"))
    pins = zip(re.findall(r"P[A-L]\b", ports), re.findall(r"_BV\( *(\d)", masks), strict=True)
    expected = [port + bit for port, bit in pins][:count]
    assert [str(find_pin(f"d{n}", BOARDS[board])) for n in range(count)] == expected
    first_analog = int(re.search(r"PIN_A0 +\((\d+)", text)[1])
    assert str(find_pin("A0", BOARDS[board])) == expected[first_analog]


@pytest.mark.parametrize(
    ("board", "pin", "port"), [("mega", "49", "L"), ("mega", "A0", "F"), ("leonardo", "3", "D")]
)
def test_the_other_boards_run(easyscale, tmp_path, board, pin, port):
    body = f"_delay_ms(3); DDR{port} = PORT{port} = 1; _delay_ms(5); PORT{port} = 0; for (;;);"
    elf = build_text(tmp_path, f"int main(void) {{ {body} }}", mcu=BOARDS[board].mcu)
    trace = easyscale("simulate", elf, "--board", board, "--pin", pin).stdout
    assert microseconds(trace.encode()) == pytest.approx([3000, 8000], abs=4)


@pytest.mark.parametrize(("last", "rules"), [(10, []), (600, ["eos-long"])])
def test_with_no_chip_no_ack_rule_fires(save, last, rules):
    content = vcd(entered().bits(bits16(21, rfa=1), last=last).changes(4e6))
    assert [group.rule[:4] for group in check(save(content)).findings] == ["ack-"]
    path = save(b"$comment No chip is on this line. $end\n" + content)
    report = check(path, device="tps61165")
    assert ([group.rule for group in report.findings], report.unchecked) == (rules, ["ack"])
    assert "the firmware saw no answer" in " ".join(str(report).split())
    assert [event.ack for event in decode(path) if isinstance(event, Frame)] == ["unknown"]


@pytest.mark.parametrize(
    ("body", "options", "cause"),
    [
        (BLINK, ["--mcu", "atmega328x"], "knows no processor 'atmega328x'; it knows at90"),
        (BLINK, ["--board", "mega"], "built for the atmega328p, and not for the atmega2560"),
        (BLINK, ["--pin", "PE1"], "the atmega328p has no pin PE1"),
        (BLINK, ["--input", "PE1=1"], "the atmega328p has no pin PE1"),
        (BLINK, ["--input", "2=high"], "write it like PD2=1"),
        (BLINK, ["--input", "9=1"], "PB1 goes to the chip"),
        (BLINK, ["--input", "2=1", "--input", "2=0"], "two levels at once"),
        (BLINK, [f"--input=P{port}{n}=1" for port in "ACDE" for n in range(8)], "1 fewer pins"),
        ("PORTB = 1;" + BLINK, ["--input", "8=0@1ms"], "pull-up on PB0 override its --input"),
        (BLINK, ["--pwm-pin", "9"], "two pins"),
        (BLINK, ["--pin", "A6"], "no digital pin 'A6'"),
        (BLINK, ["--pin", "8"], "PB0 is never made an output"),
        (BLINK, ["--time", "200"], "write it like 200ms"),
        (BLINK, ["--clock", "16"], "write it like 16MHz"),
        ("DDRB = 2;", [], "PB1 stays low"),
        ("PORTB = 2; _delay_ms(5); PORTB = 0;", [], "PB1 is never made an output"),
        ("PORTB = 2; _delay_ms(5); PORTB = 0;", ["--no-pull-up"], "PB1 is never made an output"),
        (BLINK + "((void (*)(void))0x2000)();", [], "crashed in simavr"),
        (
            WATCHDOG,
            ["--time", "40ms"],
            "did not end within 4 s, and was stopped; firmware that waits for serial input",
        ),
    ],
)
def test_a_run_that_fails_names_the_cause(easyscale, firmware, save, body, options, cause):
    old = save("old", "run.vcd")
    (temporary := old.with_name("temporary")).mkdir()
    words = "simulate", firmware(body), *UNO, *options, "-o", old
    done = easyscale(*words, status=2, env={"TMPDIR": str(temporary)})
    assert cause in " ".join(done.stderr.split())
    assert (old.read_text(), list(temporary.iterdir())) == ("old", [])


@pytest.mark.parametrize(
    ("suffix", "damage", "cause"),
    [
        (".hex", lambda content: b"void setup() {}", "no firmware"),
        (".hex", lambda content: b"", "no firmware"),
        (".hex", lambda content: content[:100], "cut short"),
        (".hex", lambda content: content.replace(b"0C94", b"0C95", 1), "damaged"),
        (".hex", lambda content: b":00000001FF", "holds no program"),
        (".elf", lambda content: content[:150], "damaged or cut short"),
        (".elf", lambda content: content[:18] + b"\x28" + content[19:], "built for ARM; only AVR"),
        (".hex", lambda content: hex_of(0x8000000, "00500020 c1010008"), "harness for a PC"),
        (".hex", lambda content: hex_of(0, "00c00020 c1010000"), "harness for a PC"),
        (".hex", lambda content: hex_of(0xC000, "31400004 b240805a"), "harness for a PC"),
    ],
)
def test_a_file_that_is_no_firmware(easyscale, firmware, save, suffix, damage, cause):
    path = save(damage(firmware(BLINK).with_suffix(suffix).read_bytes()))
    assert cause in easyscale("simulate", path, *UNO, status=2).stderr


def test_a_missing_simavr(easyscale, firmware):
    done = easyscale("simulate", firmware(BLINK), *UNO, status=2, env={"PATH": ""})
    assert "apt install simavr" in done.stderr


@pytest.mark.parametrize("name", ["run.sr", "run.xml", "run.htm"])
def test_a_file_of_another_format_is_not_written(easyscale, firmware, name):
    assert "writes vcd" in easyscale("simulate", firmware(BLINK), *UNO, "-o", name, status=2).stderr


def test_the_firmware_is_never_overwritten(easyscale, firmware):
    path = firmware(BLINK)
    assert "overwrite" in easyscale("simulate", path, *UNO, "-o", path, status=2).stderr


@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", -15), ("SIGHUP", -1)])
def test_no_process_or_file_is_left_after_a_signal(firmware, tmp_path, name, status):
    (folder := tmp_path / "empty").mkdir()
    words = "-m", "easyscale_tools", "simulate", firmware(WATCHDOG), *UNO, "-o", folder / "run.vcd"
    # A test run in the background would hand down an ignored signal.
    allow = partial(signal.signal, signal.Signals[name], signal.SIG_DFL)
    env = os.environ | {"TMPDIR": str(folder)}
    with subprocess.Popen([sys.executable, *words], preexec_fn=allow, env=env) as command:
        children = Path(f"/proc/{command.pid}/task/{command.pid}/children")
        while not (child := children.read_text()):
            assert command.poll() is None
            time.sleep(0.01)
        time.sleep(0.2)
        command.send_signal(signal.Signals[name])
    assert (command.returncode, list(folder.iterdir())) == (status, [])
    with pytest.raises(ProcessLookupError):
        os.kill(int(child), 0)
