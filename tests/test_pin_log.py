"""The C driver with `examples/c/pin_log.h`, on a PC and on a simulated ATmega328P."""

import re
import subprocess

import pytest

from easyscale_tools import CaptureError, Frame, check, decode
from test_c_example import STRICT_C

LOGGED_PIN = """
#include "pin_log.h"
void board_pin_write(bool is_high)
{
    plain_write(is_high);
    pin_log(is_high ? PIN_LOG_HIGH : PIN_LOG_LOW);
}
void board_pin_release(void) { plain_release(); pin_log(PIN_LOG_RELEASE); }
bool board_pin_read(void)
{
    bool is_high = plain_read();
    pin_log(is_high ? PIN_LOG_READ_HIGH : PIN_LOG_READ_LOW);
    return is_high;
}
void scenario(void)
{
    SET_UP;
    easyscale_enter();
    for (uint8_t code = 21; code < 21 + FRAMES; code++) {
        board_delay_us(500);
        easyscale_send_16(code, WANTS_ACK);
    }
    board_delay_us(25000);
    pin_log_print(print_line);
}
"""
PLAIN_BOARD = """
#include "easyscale.h"
#define board_pin_write plain_write
#define board_pin_release plain_release
#define board_pin_read plain_read
#include "BOARD"
#undef board_pin_write
#undef board_pin_release
#undef board_pin_read
"""
# The counter wraps 6 ms into the run.
ON_A_PC = """
#define PIN_LOG_COUNT() ((uint32_t)(now * PIN_LOG_HZ / 1000000000 - PIN_LOG_HZ / 166))
#define SET_UP
static int print_line(const char *line) { return fprintf(stderr, "%s\\r\\n", line); }
"""
ON_AN_AVR = """
static volatile uint16_t wraps;
ISR(TIMER1_OVF_vect) { wraps++; }
static uint32_t cycles(void)
{
    uint32_t state = board_mask_interrupts();
    uint16_t low = TCNT1, high = wraps + ((TIFR1 & _BV(TOV1)) && low < 0x8000);
    board_restore_interrupts(state);
    return (uint32_t)high << 16 | low;
}
#define PIN_LOG_COUNT() cycles()
#define PIN_LOG_HZ F_CPU
#define PIN_LOG_SIZE 150
#define SET_UP TIMSK1 = _BV(TOIE1), TCCR1B = _BV(CS10), UCSR0B = _BV(TXEN0); sei()
static void send(char letter) { while (!(UCSR0A & _BV(UDRE0))) {} UDR0 = letter; }
static int print_line(const char *line) { while (*line) send(*line++); send(10); return 0; }
"""


@pytest.fixture
def logged(needs, root, save, tmp_path):
    def run(*flags, frames=2, hertz=240_000_000, ack=0):
        source = save(PLAIN_BOARD.replace("BOARD", "harness.c") + ON_A_PC + LOGGED_PIN, "board.c")
        settings = f"-DFRAMES={frames}", f"-DPIN_LOG_HZ={hertz}", f"-DWANTS_ACK={ack}", "-DSCENARIO"
        folder, program = root / "examples/c", tmp_path / "board"
        sources = "-I", folder, source, folder / "easyscale.c"
        subprocess.run(
            [needs("gcc"), *STRICT_C, *settings, *flags, *sources, "-o", program], check=True
        )
        log = subprocess.run([program], capture_output=True, check=True).stderr
        return save(b"Booting...\n" + log + b"> ", "log.txt")

    return run


def rules_of(report):
    return [group.rule for group in report.findings]


@pytest.mark.parametrize(("ack", "answer"), [(0, None), (1, "ack")])
def test_a_healthy_driver_passes_with_its_ending(logged, ack, answer):
    path = logged(frames=9, ack=ack)
    report = check(path, device="tps61165", strict=True, require=["all"], expect=range(21, 30))
    assert (report.verdict, report.findings, report.outcome.value) == ("pass", [], 29)
    assert {one.ack for one in decode(path) if isinstance(one, Frame)} == {answer}


@pytest.mark.parametrize("size", range(70, 115, 4))
def test_a_full_log_names_no_ending_and_blames_nobody(logged, size):
    report = check(logged(f"-DPIN_LOG_SIZE={size}", frames=4, ack=1), device="tps61165")
    assert (rules_of(report), report.outcome.mode) == (["capture-gap"], None)
    assert "PIN_LOG_SIZE" in report.findings[0].fix


def test_a_log_without_its_last_line_names_no_ending(logged, save):
    lines = logged().read_bytes().splitlines(keepends=True)
    assert check(save(b"".join(lines[:-38])), device="tps61165").outcome.value is None


def test_a_faulty_driver_fails_and_the_fix_works(logged):
    (group,) = check(logged("-DLONG_US=10"), device="tps61165").findings
    more = int(re.match(r"add (\d+) µs to the longer delay", group.fix)[1])
    assert group.rule == "bit-ratio"
    assert check(logged(f"-DLONG_US={10 + more}"), device="tps61165").findings == []


def test_a_slow_counter_is_blamed_and_not_the_driver(logged):
    report = check(logged(hertz=32768), device="tps61165")
    assert (report.verdict, rules_of(report)[0]) == ("fail", "too-coarse")
    assert "faster counter" in report.findings[0].fix
    assert set(rules_of(report)) <= {"too-coarse", "resolution", "no-frames"}


def test_an_empty_log_says_so(save):
    with pytest.raises(CaptureError, match="pin log with no entries"):
        check(save("0.000000000: gpio_log: 1000 Hz\n0.000000000: gpio_log: complete\n"))


def test_the_log_of_an_avr_agrees_with_its_pin(needs, root, save, simulate, tmp_path):
    source = save(PLAIN_BOARD.replace("BOARD", "atmega328p.c") + ON_AN_AVR + LOGGED_PIN, "main.c")
    folder, firmware = root / "examples/c", tmp_path / "main.elf"
    flags = [
        "-mmcu=atmega328p",
        "-DF_CPU=16000000",
        "-DFRAMES=3",
        "-DWANTS_ACK=0",
        "-DLONG_US=60",
        "-Os",
    ]
    sources = "-I", folder, source, folder / "easyscale.c"
    subprocess.run([needs("avr-gcc"), *flags, *sources, "-o", firmware], check=True)
    # The versions of simavr differ in the stream to which they write the UART's text.
    command = ["timeout", "30", "stdbuf", "-oL", needs("simavr"), "-m", "atmega328p"]
    command += ["-f", "16000000", firmware]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as simavr:
        lines = []
        for line in simavr.stdout:
            lines.append(line)
            if b"log: complete" in line or b"log: overflowed" in line:
                break
        simavr.terminate()
    log = check(save(b"".join(lines), "log.txt"), device="tps61165", expect=[21, 22, 23])
    pin = check(simulate(firmware, 16, "--time", "30ms"), device="tps61165")
    assert (log.verdict, log.findings, log.outcome) == ("pass", [], pin.outcome)
    ratios = [next(m.worst for m in one.margins if m.name == "bit-ratio") for one in (log, pin)]
    assert ratios[0] == pytest.approx(ratios[1], rel=0.05)
