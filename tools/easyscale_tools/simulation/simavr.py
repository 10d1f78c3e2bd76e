"""Run simavr.

simavr 1.6 has no flag to trace a pin, or to stop. It traces what an ELF section `.mmcu` asks for,
and stops at the end of an input VCD. So it gets one small file of each kind.
"""

import math
import os
import re
import shutil
import string
import struct
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import IO

from ..errors import UnusableError, printable, quote
from ..readers.child import set_limits
from .boards import Pin
from .setup import Input, Setup
from .trace import END, TraceFile

# A number and its fields.
Tag = tuple[int, bytes]
# The tags of `.mmcu`. That of a pull-up has another number from simavr 1.8 on, so both are sent.
TRACED_REGISTER, TRACED_PIN, EXTERNAL_PULLS = 0x0E, 0x0F, (0x11, 0x14)
MOST_TRACES = 32
TRACE = "gtkwave_trace.vcd"
# simavr says this if the processor can never wake again. Nothing after that is in the trace.
HALT = b"sleeping with interrupts off"
# A run may take this long, plus a second for this many cycles. That is ten times the usual.
LEAST_SECONDS, CYCLES_PER_SECOND = 4, 1.5e6
MOST_MEMORY = 1 << 30
CRASH = re.compile(rb"^(?:\x1b\[\d+m)*(?:CORE: \*\*\* ([ -~]*)\n|avr_sadly_crashed)", re.MULTILINE)


def time_limit(setup: Setup) -> float:
    # simavr spends the processor's sleep in real time.
    return LEAST_SECONDS + setup.seconds * (1 + setup.clock / CYCLES_PER_SECOND)


def find_simavr() -> str:
    program = shutil.which("simavr")
    if not program:
        raise UnusableError(
            "simavr is needed to run it, and is not on the PATH; "
            "on Debian or Ubuntu, and in WSL on Windows, install it with: sudo apt install simavr"
        )
    return program


def run_simavr(
    folder: Path, image: str, setup: Setup, pins: list[Pin], registers: set[int]
) -> list[TraceFile]:
    """Trace these, in as many runs as it takes."""
    tags = [(TRACED_PIN, traced(ord(pin.port), pin.bit, str(pin))) for pin in pins]
    tags += [(TRACED_REGISTER, traced(0xFF, at, str(at))) for at in sorted(registers)]
    end, count = (TRACED_PIN, traced(ord(setup.pin.port), setup.pin.bit, END)), MOST_TRACES - 1
    return [
        run_once(Path(tempfile.mkdtemp(dir=folder)), image, setup, [end, *tags[at : at + count]])
        for at in range(0, len(tags), count)
    ]


def run_once(folder: Path, image: str, setup: Setup, tags: list[Tag]) -> TraceFile:
    program = find_simavr()
    (folder / "firmware.hex").write_text(image)
    (folder / "pin.elf").write_bytes(elf_with(tags + pull_tags(setup)))
    (folder / "inputs.vcd").write_text(input_vcd(setup))
    # One -v shows a crash, and three show a halt. An ELF file after the hex would erase it.
    words = ["-v", "-v", "-v", "-m", setup.mcu, "-f", str(setup.clock), "-i", "inputs.vcd"]
    limits = partial(set_limits, MOST_MEMORY, int(time_limit(setup)) + 2)
    log = folder / "log"
    with (
        log.open("wb") as errors,
        log.open("rb") as messages,
        (folder / "notes").open("w+b") as notes,
        subprocess.Popen(
            [program, *words, "pin.elf", "firmware.hex"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=notes,
            stderr=errors,
            preexec_fn=None if sys.platform == "win32" else limits,
        ) as child,
    ):
        try:
            last_words = wait_for(child, messages, setup)
        finally:
            child.kill()
        notes.seek(max(notes.seek(0, os.SEEK_END) - 1000, 0))
        # The versions differ in the stream that they use.
        halts = HALT in notes.read() + last_words
    if child.returncode or not (folder / TRACE).exists():
        raise UnusableError(failure_of(program, child.returncode, last_words, setup))
    return TraceFile(folder / TRACE, setup.seconds, halts)


def input_vcd(setup: Setup) -> str:
    """After the time that was asked for, the pin moves once more, to mark a trace that is whole."""
    end = math.ceil(setup.seconds * 1e6) + 1
    inputs = [*setup.inputs, Input(end, setup.pin, 1), Input(end + 1, setup.pin, 0)]
    codes = dict(zip(setup.traced_pins, string.ascii_letters, strict=False))
    wires = (f"$var wire 1 {code} iog{pin.port}_{pin.bit} $end\n" for pin, code in codes.items())
    return (
        f"$comment simavr exit_at_eof $end\n$timescale 1us $end\n{''.join(wires)}"
        "$enddefinitions $end\n"
    ) + "".join(f"#{time} {level}{codes[pin]}\n" for time, pin, level in inputs)


def wait_for(child: "subprocess.Popen[bytes]", messages: IO[bytes], setup: Setup) -> bytes:
    """Return the end of its messages. After a crash, simavr would wait for a debugger."""
    deadline, text = time.monotonic() + time_limit(setup), b""
    while True:
        has_ended = child.poll() is not None
        text = text[-200:] + messages.read()
        if crash := CRASH.search(text):
            how = f" ({crash[1].decode().strip()})" if crash[1] else ""
            raise UnusableError(
                f"it crashed in simavr{how}; check that it is built for the {setup.mcu}, "
                "and look for a bad pointer or a stack overflow"
            )
        if has_ended:
            return text
        if time.monotonic() > deadline:
            raise UnusableError(
                f"simavr did not end within {time_limit(setup):.0f} s, and was stopped; "
                "firmware that waits for serial input does that, and so does a reset by the "
                "watchdog. Build it without that, or give a --time that ends before it"
            )
        time.sleep(0.01)


def failure_of(program: str, status: int, last_words: bytes, setup: Setup) -> str:
    if b"not known" in last_words:
        listed = subprocess.run([program, "--list-cores"], capture_output=True, timeout=10)
        names = sorted(re.findall(r"\bat[a-z0-9]+\b", listed.stdout.decode("ascii", "replace")))
        return f"simavr knows no processor {quote(setup.mcu)}; it knows {', '.join(names)}"
    said = printable(" ".join(last_words.decode("ascii", "replace").split())[-200:])
    return (
        f"simavr failed with status {status}{f' ({said})' if said else ''}; "
        f"check that the firmware is built for the {setup.mcu}, and fits in its flash"
    )


def pull_tags(setup: Setup) -> list[Tag]:
    tags = []
    for port in sorted({pin.port for pin in setup.held_levels}):
        held = {pin.bit: level for pin, level in setup.held_levels.items() if pin.port == port}
        levels, mask = sum(level << bit for bit, level in held.items()), sum(1 << n for n in held)
        tags += [(tag, bytes([levels, mask, ord(port), 0])) for tag in EXTERNAL_PULLS]
    return tags


def traced(port_or_mask: int, bit_or_address: int, name: str) -> bytes:
    return struct.pack("<BH", port_or_mask, bit_or_address) + name.encode() + b"\0"


def elf_with(listed: list[Tag]) -> bytes:
    """The smallest ELF file for an AVR that has these tags in its section `.mmcu`."""
    tags = b"".join(bytes([tag, len(fields)]) + fields for tag, fields in listed)
    header, section = struct.Struct("<4s3B9x2H5I6H"), struct.Struct("<10I")
    names = b"\0.mmcu\0.shstrtab\0"
    # simavr 1.8 wants a program header, and takes one of all zeros.
    program = bytes(32)
    tags_at = header.size + len(program)
    names_at = tags_at + len(tags)
    sections_at = names_at + len(names)
    # 32 bits, little endian, version 1, an executable, for machine 83.
    kind = b"\x7fELF", 1, 1, 1, 2, 83, 1
    return b"".join(
        (
            header.pack(
                *kind, 0, header.size, sections_at, 0, header.size, 32, 1, section.size, 3, 2
            ),
            program,
            tags,
            names,
            bytes(section.size),
            section.pack(names.index(b".mmcu"), 1, 0, 0, tags_at, len(tags), 0, 0, 1, 0),
            section.pack(names.index(b".shstrtab"), 3, 0, 0, names_at, len(names), 0, 0, 1, 0),
        )
    )
