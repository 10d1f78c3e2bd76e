"""The example drivers and faulty ones, compiled for an ATmega328P and run in simavr."""

import re

import pytest

from avr import EXAMPLES, build, build_sketch, build_text
from easyscale_tools import check

STRICT_C = ["-std=c99", "-Wall", "-Wextra", "-Wconversion", "-Werror"]
DRIVER = [EXAMPLES / "c/easyscale.c", EXAMPLES / "c/atmega328p.c"]
SIZES = pytest.mark.parametrize(("device", "size"), [("tps61165", 16), ("tps61163", 24)])
CLOCKS = pytest.mark.parametrize("megahertz", [8, 16])
ACKS = pytest.mark.parametrize("wants_ack", ["false", "true"])


def assert_passes_with_margin(path, device, codes):
    report = check(path, device=device, expect=codes, strict=True)
    assert report.findings == []
    assert all(abs(margin.worst / margin.limit - 1) > 0.15 for margin in report.margins)


@SIZES
@CLOCKS
@ACKS
def test_the_c_example(simulate, save, tmp_path, device, size, megahertz, wants_ack):
    codes = [31, 21, 10, 1] if size == 16 else [511, 341, 170, 1]
    calls = "".join(f"easyscale_send_{size}({code}, {wants_ack});" for code in codes)
    text = f'#include "easyscale.h"\nvoid scenario(void) {{ easyscale_enter(); {calls} }}'
    firmware = build(tmp_path, [*DRIVER, save(text, "scenario.c")], megahertz, STRICT_C)
    assert_passes_with_margin(simulate(firmware, megahertz), device, codes)


@SIZES
@CLOCKS
@ACKS
def test_the_sketch(simulate, tmp_path, device, size, megahertz, wants_ack):
    text = (EXAMPLES / "arduino/backlight/backlight.ino").read_text()
    text = text.replace("send_16(code, false)", f"send_{size}(code, {wants_ack})")
    firmware = build_sketch(tmp_path, text, megahertz).with_suffix(".hex")
    assert_passes_with_margin(simulate(firmware, megahertz), device, [5, 10, 15, 20, 25, 30])


FAULTY = """
ISR(TIMER0_OVF_vect) { _delay_us(90); }

static __attribute__((noinline)) void pin(uint8_t is_high) {
    _delay_us(PIN_US);
    if (is_high) PORTB |= 2; else PORTB &= ~2;
}

static void send_byte(uint8_t byte) {
    pin(1); _delay_us(SHORT_US);
    for (uint8_t mask = 0x80; mask; mask >>= 1) {
        if (byte & mask) { pin(0); _delay_us(SHORT_US); pin(1); _delay_us(LONG_US); }
        else { pin(0); _delay_us(LONG_US); pin(1); _delay_us(SHORT_US); }
    }
    pin(0); _delay_us(SHORT_US); pin(1);
}

int main(void) {
    DDRB = 2; _delay_ms(3);
    pin(1); _delay_us(200); pin(0); _delay_us(400); pin(1);
    TCCR0B = 3; TIMSK0 = HAS_TIMER; sei();
    for (uint8_t code = 1; code < 32; code++) {
        _delay_us(1700);
        if (MASKS) cli();
        send_byte(0x72); send_byte(code);
        sei();
    }
    for (;;);
}
"""
HEALTHY = {"SHORT_US": 10, "LONG_US": 30, "PIN_US": 0, "HAS_TIMER": 0, "MASKS": 0}


def following(fix, settings):
    """The driver's settings once a person has done what the fix says."""
    if added := re.match(r"add ([\d.]+) µs to the longer delay", fix):
        return settings | {"LONG_US": settings["LONG_US"] + float(added[1])}
    assert fix.startswith("mask interrupts during a frame"), fix
    return settings | {"MASKS": 1}


@CLOCKS
@pytest.mark.parametrize(
    "fault",
    [
        {"LONG_US": 20},
        {"PIN_US": 14},
        {"PIN_US": 30, "SHORT_US": 2, "LONG_US": 6},
        {"HAS_TIMER": 1},
    ],
    ids=["delays of 2:1", "a slow pin call", "a very slow pin call", "a timer interrupt"],
)
def test_the_first_fix_makes_a_faulty_driver_pass(simulate, tmp_path, megahertz, fault):
    def checked(settings):
        flags = [f"-D{name}={value}" for name, value in settings.items()]
        path = simulate(build_text(tmp_path, FAULTY, megahertz, flags), megahertz)
        return check(path, device="tps61165", strict=True)

    faulty = checked(HEALTHY | fault)
    assert faulty.verdict == "fail"
    fixed = checked(following(faulty.findings[0].fix, HEALTHY | fault))
    assert (fixed.findings, fixed.frames, fixed.outcome.value) == ([], 31, 31)


def test_the_readme_goes_from_a_built_sketch_to_a_verdict(simulate, easyscale, root, tmp_path):
    text = (EXAMPLES / "arduino/backlight/backlight.ino").read_text()
    build_sketch(tmp_path, text).with_suffix(".hex").rename(tmp_path / "backlight.ino.hex")
    commands = re.findall(
        r"^easyscale (.*run\.vcd.*)", (root / "README.md").read_text("utf-8"), re.M
    )
    first, second = (easyscale(*command.split()).stdout for command in commands[:2])
    assert (first, second[:4]) == ("", "PASS")
