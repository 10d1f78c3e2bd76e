"""Build firmware for an AVR, from C or from an Arduino sketch."""

import subprocess
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"
ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")
HEADERS = "".join(
    f"#include <{name}.h>\n"
    for name in ("avr/interrupt", "avr/io", "avr/sleep", "avr/wdt", "stdint", "util/delay")
)


def build(folder, sources, megahertz=16, flags=(), mcu="atmega328p"):
    """Return the ELF file. A .hex of it lies beside it."""
    elf = folder / "firmware.elf"
    target = [f"-mmcu={mcu}", f"-DF_CPU={megahertz}000000UL", "-Os", "-I", EXAMPLES / "c"]
    subprocess.run(["avr-gcc", *target, *flags, "-o", elf, *sources], check=True)
    subprocess.run(["avr-objcopy", "-O", "ihex", elf, elf.with_suffix(".hex")], check=True)
    return elf


def build_text(folder, text, megahertz=16, flags=(), mcu="atmega328p"):
    (folder / "main.c").write_text(HEADERS + text)
    return build(folder, [folder / "main.c"], megahertz, ["-std=gnu99", *flags], mcu)


def build_sketch(folder, text, megahertz=16):
    """With the flags of the Arduino IDE, and the parts of its core that a pin and time need."""
    if not ARDUINO.exists():
        pytest.skip("needs the package arduino-core-avr")
    core = ARDUINO / "cores/arduino"
    (folder / "sketch.cpp").write_text("#include <Arduino.h>\n" + text)
    parts = [core / name for name in ("main.cpp", "hooks.c", "wiring.c", "wiring_digital.c")]
    flags = ["-flto", "-w", "-ffunction-sections", "-Wl,--gc-sections", "-DARDUINO=10819"]
    flags += ["-I", core, "-I", ARDUINO / "variants/standard"]
    sources = [folder / "sketch.cpp", EXAMPLES / "c/easyscale.c", *parts]
    return build(folder, sources, megahertz, flags)
