"""What simavr gets wrong is refused, and what it gets right is not."""

import re

import pytest

from avr import build_text
from easyscale_tools import PwmRun, check, decode
from reading import microseconds

pytestmark = pytest.mark.usefixtures("simulate")
START = "DDRB = 2; _delay_ms(3); PORTB = 2; _delay_ms(2);"
TICKS = "TCCR0B = 3; TIMSK0 = _BV(TOIE0); sei();"
SLEEP = "set_sleep_mode(SLEEP_MODE_%s); for (;;) sleep_mode();"
FAST_PWM = "TCCR1A = _BV(COM1A1) | _BV(WGM10); TCCR1B = _BV(WGM12); OCR1A = 63; TCCR1B |= 1;"
ICR_PWM = "ICR1 = 799; OCR1A = 400; TCCR1A = _BV(COM1A1) | _BV(WGM11); TCCR1B = 0x19;"
WATCHDOG = "WDTCSR = _BV(WDCE) | _BV(WDE); WDTCSR = _BV(WDIE); sei();"


@pytest.fixture
def run(easyscale, tmp_path):
    def simulate(body, *options, mcu="atmega328p", status=0):
        text = f"EMPTY_INTERRUPT(BADISR_vect); int main(void) {{ {START} {body} for (;;); }}"
        elf = build_text(tmp_path, text, mcu=mcu)
        target = "--mcu", mcu, "--clock", "16MHz", "--pin", "PB1", "--time", "60ms"
        done = easyscale("simulate", elf, *target, *options, "-o", "run.vcd", status=status)
        return " ".join(done.stderr.split()) if status else tmp_path / "run.vcd"

    return simulate


@pytest.mark.parametrize(
    ("mcu", "body", "cause"),
    [
        ("atmega328p", "CLKPR = 0x80; CLKPR = 2;", "at 5 ms .* clock by 4.* --clock 4MHz"),
        ("attiny85", "CLKPR = 0x80; CLKPR = 3;", "clock by 8"),
        ("atmega328p", "OCR1A = 9; TCCR1A = _BV(COM1A1) | _BV(WGM10); TCCR1B = 1;", "timer 1"),
        ("atmega328p", FAST_PWM + "sleep_mode();", "timer 1 .* a sleep with no end"),
        ("atmega328p", FAST_PWM + "_delay_ms(1); OCR1A = 255;", "at 6 ms timer 1 .* 100 %"),
        ("atmega328p", ICR_PWM + "_delay_ms(1); OCR1A = 200;", "at 6 ms timer 1 gets a new OCR"),
        ("attiny85", "OCR0B = 9; TCCR0A = _BV(COM0B1) | _BV(WGM00); TCCR0B = 1;", "timer 0"),
        ("attiny85", "OCR1A = 9; TCCR1 = _BV(PWM1A) | _BV(COM1A1) | 8;", "timer 1"),
        ("atmega328p", TICKS + SLEEP % "PWR_DOWN", "sleep that stops the timers"),
        ("atmega328p", FAST_PWM + "sei();" + SLEEP % "PWR_SAVE", "sleep that stops the timers"),
        ("attiny85", TICKS.replace("SK0", "SK") + SLEEP % "PWR_DOWN", "sleep that stops"),
        ("atmega328p", TICKS + "TIMSK0 = 0;" + SLEEP % "PWR_DOWN", "clears TCCR0B"),
        ("atmega328p", FAST_PWM + "PRR = _BV(PRTIM1);", "switched off in PRR"),
        ("atmega328p", "wdt_enable(WDTO_15MS);" + SLEEP % "PWR_DOWN", "at 21 ms the watchdog can"),
        ("atmega328p", WATCHDOG + SLEEP % "PWR_DOWN", "at 37 ms the watchdog's second"),
    ],
)
def test_a_wrong_run_is_refused_and_the_time_before_it_is_not(run, mcu, body, cause):
    message = run(body, mcu=mcu, status=2)
    assert re.search(cause, message)
    path = run(body, *message.split()[-2:], mcu=mcu)
    assert microseconds(path.read_bytes())[0] == pytest.approx(3000, abs=4)


@pytest.mark.parametrize(
    "body",
    [
        "CLKPR = 0x80; CLKPR = 0;",
        "TCCR1A = _BV(WGM10) | _BV(COM1B1); TCCR1B = 1;",
        TICKS + SLEEP % "IDLE",
        "sei();" + SLEEP % "PWR_DOWN",
        TICKS + "cli();" + SLEEP % "PWR_DOWN",
        TICKS + "TCCR0B = TIMSK0 = 0;" + SLEEP % "PWR_DOWN",
    ],
    ids=["undivided", "another pin", "idle", "no timer", "never wakes", "timer stopped"],
)
def test_what_simavr_gets_right_is_recorded(run, body):
    assert microseconds(run(body).read_bytes()) == pytest.approx([3000], abs=4)


def test_fast_pwm_set_up_in_steps_is_recorded(run):
    path = run("TCCR1A = _BV(WGM10); TCCR1B = 1; TCCR1A |= _BV(COM1A1);" + FAST_PWM)
    pwm = [event for event in decode(path) if isinstance(event, PwmRun)][-1]
    assert (pwm.frequency, pwm.duty) == pytest.approx((62_500, 0.25), rel=0.04)


def test_a_duty_that_is_changed_as_the_refusal_advises_is_recorded(run):
    path = run(ICR_PWM + "_delay_ms(9); TCCR1B = 0x18; OCR1A = 199; TCCR1B = 0x19;")
    pwm = [event for event in decode(path) if isinstance(event, PwmRun)][-1]
    assert (pwm.frequency, pwm.duty) == pytest.approx((20_000, 0.25), rel=0.02)


def test_a_watchdog_that_is_used_as_the_refusal_advises_ends_each_sleep(run):
    each = WATCHDOG + "sleep_mode(); wdt_disable(); PORTB ^= 2;"
    path = run(f"set_sleep_mode(SLEEP_MODE_PWR_DOWN); for (;;) {{ {each} }}")
    assert microseconds(path.read_bytes()) == pytest.approx([3000, 21000, 37000, 53000], abs=50)


def test_a_stopped_timer_keeps_its_pin_from_the_port(run):
    path = run("PORTB = 0; TCCR1A = _BV(COM1A1); _delay_ms(1); PORTB = 2;")
    assert microseconds(path.read_bytes()) == pytest.approx([3000, 5000], abs=4)


def test_the_report_says_when_nothing_was_watched(run):
    assert "not watched" not in str(check(run("")))
    assert "of the atmega644p were not watched" in " ".join(
        str(check(run("", mcu="atmega644p"))).split()
    )


@pytest.mark.parametrize("cut", ["head -c -2", "head -n -4", "head -c 0"])
def test_a_trace_that_was_cut_short_is_an_error(run, needs, save, monkeypatch, cut):
    trace = "gtkwave_trace.vcd"
    script = f'#!/bin/sh\n{needs("simavr")} "$@"\n{cut} {trace} > cut; mv cut {trace}\n'
    (program := save(script, "simavr")).chmod(0o755)
    monkeypatch.setenv("PATH", str(program.parent), prepend=":")
    assert "cut short" in run("", status=2)
