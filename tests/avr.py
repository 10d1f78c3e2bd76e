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


def build_sketch(folder, text, megahertz=16, parts=(), board=("atmega328p", "standard")):
    """With the flags of the Arduino IDE. `parts` are the files of its core that are needed too."""
    if not ARDUINO.exists():
        pytest.skip("needs the package arduino-core-avr")
    core, wire, (mcu, variant) = ARDUINO / "cores/arduino", ARDUINO / "libraries/Wire/src", board
    (folder / "sketch.cpp").write_text("#include <Arduino.h>\n" + text)
    parts = [
        core / name for name in ("main.cpp", "hooks.c", "wiring.c", "wiring_digital.c", *parts)
    ]
    flags = ["-flto", "-w", "-ffunction-sections", "-Wl,--gc-sections", "-DARDUINO=10819"]
    flags += ["-std=gnu++11", "-fpermissive", "-fno-threadsafe-statics"]
    flags += ["-DUSB_VID=0x2341", "-DUSB_PID=0x8036", "-DDECIMAL_DIG=17"]
    flags += ["-I", core, "-I", ARDUINO / "variants" / variant, "-I", wire]
    sources = [folder / "sketch.cpp", EXAMPLES / "c/easyscale.c", *parts]
    return build(folder, sources, megahertz, flags, mcu)
