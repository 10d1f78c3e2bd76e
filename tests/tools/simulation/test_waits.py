"""A time that simavr does not know is refused only where the verdict rests on it."""

import re

import pytest

from avr import build_sketch, build_text
from easyscale_tools import check
from easyscale_tools.simulation.processors import family_of
from reading import microseconds

pytestmark = pytest.mark.usefixtures("simulate")
DRIVER = """
#include <avr/eeprom.h>
#define LO (PORTB &= ~2, DDRB |= 2)
#define HI (PORTB |= 2, DDRB |= 2)
static void send_byte(uint8_t bits) {
    for (uint8_t bit = 0x80; bit; bit >>= 1)
        if (bits & bit) LO, _delay_us(10), HI, _delay_us(50);
        else LO, _delay_us(50), HI, _delay_us(10);
    LO, _delay_us(10), HI, _delay_us(10);
}
#define SEND(code) (send_byte(0x72), send_byte(code))
#define ENTRY (HI, _delay_us(200), LO, _delay_us(400), HI, _delay_us(100))
"""
EEPROM = "eeprom_write_byte(0, 1); eeprom_busy_wait();"
SPI = "DDRB |= 0x2C; SPCR = 0x50; SPDR = 1; while (!(SPSR & 0x80));"
ADC = "ADCSRA = 0xC7; while (ADCSRA & 0x40);"
MODE_8 = "ICR1 = 900; TCCR1B = 0x11; while (!(TIFR1 & 1)); TCCR1B = 0;"
PRELOADED = "TCNT1 = 60000; TCCR1B = 1; while (!(TIFR1 & 1)); TCCR1B = 0;"
PHASE_CORRECT = "TCCR0A = 1; TCCR0B = 1; TIMSK0 = 1; sei();"


@pytest.fixture
def run(easyscale, tmp_path):
    def simulate(elf, *options, status=0):
        target = options or ("--board", "uno", "--pin", "PB1", "--time", "50ms")
        if isinstance(elf, str):
            main = f"EMPTY_INTERRUPT(BADISR_vect); int main(void) {{ {elf} for (;;); }}"
            elf = build_text(tmp_path, DRIVER + main)
        done = easyscale("simulate", elf, *target, "-o", "run.vcd", status=status)
        return " ".join(done.stderr.split()) if status else tmp_path / "run.vcd"

    return simulate


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (f"HI; {EEPROM} ENTRY; SEND(21);", "the EEPROM inside an entry"),
        (f"HI; {SPI} ENTRY; SEND(21);", "SPI inside an entry"),
        (f"ENTRY; send_byte(0x72); LO; {ADC} HI;", "the ADC inside"),
        (f"HI; {MODE_8} ENTRY; SEND(21);", "timer 1 runs in a mode"),
        (f"HI; _delay_ms(5); LO; {PRELOADED} ENTRY; SEND(21);", "timer 1 starts from a count"),
        (f"ENTRY; {PHASE_CORRECT} SEND(21); TIMSK0 = 0;", "timer 0 .* uses its interrupt"),
        (f"ENTRY; SEND(21); {PHASE_CORRECT}", "timer 0 .* uses its interrupt"),
    ],
    ids=["EEPROM", "SPI", "ADC", "mode 8", "preloaded", "interrupt", "interrupt at the end"],
)
def test_an_unknown_time_in_a_timed_phase_is_refused(run, body, cause):
    assert re.search(cause, run(body, status=2))


@pytest.mark.parametrize("use", [EEPROM, SPI, ADC, MODE_8, PRELOADED])
def test_the_same_before_the_shutdown_and_between_frames_is_fine(run, use):
    body = f"HI; {use} LO; _delay_ms(3); {use} ENTRY; {use} SEND(9); {use} SEND(21); {use}"
    report = check(run(body), device="tps61165")
    assert (report.findings, report.outcome.value) == ([], 21)


def test_a_pin_that_a_peripheral_owns_is_refused(run):
    body = "DDRD = PORTD = 2; UCSR0B = _BV(TXEN0);"
    assert "the UART takes PD1" in run(body, "--board", "uno", "--pin", "1", status=2)


def test_a_toggle_of_another_pin_never_moves_this_one(easyscale, tmp_path, run):
    body = "DDRB = 0x20; ENTRY; SEND(21); for (;;) %s, _delay_ms(9);"
    assert check(run(body % "PINB = 0x20"), device="tps61165").outcome.value == 21
    elf = build_text(tmp_path, f"{DRIVER} int main(void) {{ {body % 'PINB |= 0x20'} }}")
    done = easyscale("simulate", elf, "--board", "uno", "--pin", "9", "-o", "r.vcd", status=None)
    assert "`PINB = bit`" in done.stderr or check(tmp_path / "r.vcd").outcome.value == 21


def test_an_internal_pull_up_that_is_switched_off_raises_nothing(run):
    body = "HI; _delay_ms(1); MCUCR = _BV(PUD); _delay_ms(1); DDRB = 0;"
    path = run(body, "--board", "uno", "--pin", "9", "--no-pull-up")
    assert microseconds(path.read_bytes())[-1] == pytest.approx(2000, abs=5)


@pytest.mark.parametrize(
    ("wait", "overlaps"), [("", True), ("_delay_us(600);", False), ("while (!(PINB & 2));", False)]
)
def test_firmware_must_wait_for_the_end_of_the_ack(run, wait, overlaps):
    path = run(f"ENTRY; SEND(0x80 | 9); {wait} SEND(21);")
    # simavr 1.8, which counts in nanoseconds, shows no reads.
    overlaps &= "$timescale 1ns" not in path.read_text()
    assert [group.rule for group in check(path).findings] == ["ack-overlap"] * overlaps


def right_modes():
    for mcu in ("atmega328p", "atmega2560", "atmega32u4", "atmega8", "attiny85"):
        for timer in family_of(mcu).timers:
            for mode in timer.right_modes:
                yield pytest.param(mcu, timer, mode, id=f"{mcu}-{timer.number}-{mode}")


# From the datasheets: the counts in one period, with 99 in OCRA and 199 in ICR.
PERIODS = {
    1: {0: 256, 2: 100, 3: 256, 7: 100},
    2: {0: 65536, 4: 100, 5: 256, 6: 512, 7: 1024, 14: 200},
}


@pytest.mark.parametrize(("mcu", "timer", "mode"), list(right_modes()))
def test_each_mode_that_counts_as_right_has_the_datasheet_s_period(run, tmp_path, mcu, timer, mode):
    def write(word, value):
        return [f"_SFR_MEM8({at}) = {value >> 8 * n & 255};" for n, at in enumerate(word)][::-1]

    lines = write(timer.compares[0] if timer.compares else (), 99) + write(timer.capture, 199)
    bits = [bit for n, bit in enumerate(timer.mode_bits) if mode >> n & 1]
    lines += [f"_SFR_MEM8({register}) |= {mask};" for register, mask in bits]
    is_ctc, old = mode == 2 * len(timer.counter), mcu in ("atmega8", "attiny85")
    name = f"OCIE{timer.number}" + "A" * ((mcu, timer.number) != ("atmega8", 2))
    lines += [
        f"TIMSK{'' if old else timer.number} = _BV({name if is_ctc else f'TOIE{timer.number}'});"
    ]
    lines += [f"_SFR_MEM8({timer.clock.register}) |= 1; DDRB = 2; sei(); for (;;);"]
    text = f"ISR(BADISR_vect) {{ PORTB ^= 2; }} int main(void) {{ {' '.join(lines)} }}"
    elf = build_text(tmp_path, text, mcu=mcu)
    cycles = PERIODS[len(timer.counter)][mode]
    options = "--mcu", mcu, "--clock", "1MHz", "--pin", "PB1", "--time", f"{13 * cycles}us"
    edges = microseconds(run(elf, *options).read_bytes())
    assert (edges[11] - edges[1]) / 10 == pytest.approx(cycles, abs=0.5)


SKETCH = """
#include <Wire.h>
void setup() {
    Serial.begin(115200); %s Serial.println("hello");
    Wire.begin(); Wire.beginTransmission(0x3C); Wire.write(1); Wire.endTransmission();
    tone(4, 440); analogWrite(5, 99); analogRead(A0);
    LO; delay(4);
    noInterrupts(); ENTRY; interrupts();
}
void loop() {
    Serial.println(millis()); analogRead(A0);
    noInterrupts(); SEND(21); interrupts();
    delay(5);
}
"""
PARTS = ["Tone.cpp", "wiring_analog.c", "Print.cpp", "Stream.cpp", "abi.cpp", "HardwareSerial.cpp"]
PARTS += [f"../../libraries/Wire/src/{name}" for name in ("Wire.cpp", "utility/twi.c")]


def test_a_sketch_with_serial_wire_and_tone_runs(run, tmp_path):
    text = "#include <util/delay.h>\n" + DRIVER + SKETCH % ""
    elf = build_sketch(tmp_path, text, parts=[*PARTS, "HardwareSerial0.cpp"])
    report = check(run(elf), device="tps61165")
    assert (report.findings, report.outcome.value) == ([], 21)


def test_a_leonardo_that_waits_for_its_serial_port_is_told_so(run, tmp_path):
    text = "#include <util/delay.h>\n" + DRIVER + SKETCH % "while (!Serial);"
    parts = [*PARTS, "USBCore.cpp", "CDC.cpp", "PluggableUSB.cpp"]
    elf = build_sketch(tmp_path, text, parts=parts, board=("atmega32u4", "leonardo"))
    assert "`while (!Serial)` waits" in run(elf, "--board", "leonardo", "--pin", "PB1", status=2)


def test_a_preloaded_timer_that_no_phase_waits_for_is_fine(run):
    body = "TCNT1 = 34286; TCCR1B = 4; TIMSK1 = 1; sei(); ENTRY; SEND(21);"
    assert check(run(body), device="tps61165").outcome.value == 21


def test_an_unknown_time_after_a_frame_with_rfa_is_no_overlap(run):
    assert check(run(f"ENTRY; SEND(0x80 | 9); {EEPROM} SEND(21);")).findings == []


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("sleep_cpu(); SEND(5);", "a `sleep` that is not enabled"),
        ("ASSR = _BV(AS2); TCCR2B = 1; TIMSK2 = 1; sei();", "timer 2 counts a clock that is not"),
    ],
)
def test_what_would_change_the_ending_is_refused(run, body, cause):
    assert cause in run(f"ENTRY; SEND(21); {body}", status=2)
