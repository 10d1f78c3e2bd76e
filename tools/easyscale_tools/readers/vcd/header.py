"""A VCD's declarations. vcdvcd reads them, once they are laid out as it expects."""

import re
import signal as process_signals
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import inf
from typing import Any

from easyscale.units import parse_rate

from ...errors import UnusableError, printable, quote
from ...recorder import Origin, Recorder
from ..base import Signal
from ..source import LONGEST_ITEM, Blocks

DEEPEST_SCOPE = 1000
MOST_VARIABLES = 1_000_000
MOST_NAME_BYTES = 128 << 20
WIDEST_BUS = 1 << 24
UNITS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9, "ps": 10**12, "fs": 10**15}
NOT_LEVELS = {"real", "realtime", "shortreal", "real_parameter", "string", "event", "port"}
# The comments of a simulation begin like this. The first says that nothing could answer a frame.
NO_CHIP, POWER_UP = "No chip is on this line", "Simulated from power-up"
IGNORES_ACKS = "The firmware reads the pin after no frame"
# A simulation's comment that begins like this is shown in the report.
REMARK, MOST_REMARKS, LONGEST_REMARK = "Remark: ", 5, 300
# A simulation's name for the chip's PWM pin.
PWM_WIRE = "pwm"
# The comments of a file that was converted from a record of one of these origins, or with no step.
ORIGINS: dict[Origin, str] = {
    "bench": "From a test bench",
    "trace": "From a kernel's GPIO trace",
    "slow-trace": "From the GPIO trace of a kernel with a slow clock",
    "log": "From a pin log",
}
EXACT = "The times are exact"
VOLTS_AS_CSV = "real variables are not read, so export an analog trace as CSV"
NO_LEVELS = "only wires and buses are read"

WORD = re.compile(rb"[^\0- ]+")
END = re.compile(rb"\$end(?=[\0- ])", re.IGNORECASE)
LINE_END = re.compile(rb"[\r\n]")
BODY_WORD = re.compile(rb"#|\$dump(vars|all|on|off)$", re.IGNORECASE)
EXTENDED_PORT = re.compile(rb"\s*port\s+\S+\s+<", re.IGNORECASE)
RANGE = re.compile(r"(.+)\[(-?[0-9]{1,9}):(-?[0-9]{1,9})\]")
# A simulator's times are exact. Vivado's simulator gives only its version, as in 2019.1.
SIMULATOR = re.compile(
    rb"Icarus|Verilat|GHDL|\bnvc\b|ModelSim|Questa|xmsim|ncsim|\bVCS\b|Aldec|Riviera|Yosys|CXXRTL"
    rb"|SystemC|MyHDL|^\s*20\d\d\.\d\s*$",
    re.IGNORECASE,
)
STATED_RATE = re.compile(r"Acquisition with \S+ channels at (\S+ \S+)|^samplerate: (\S+)")


@dataclass
class Header:
    rate: Fraction | None = None
    recorder: Recorder = field(default_factory=Recorder)
    signals: list[Signal] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    codes: set[bytes] = field(default_factory=set)
    # In ticks. It is added to every time.
    time_zero: int = 0
    # Where the value changes begin.
    size: int = 0


def read_header(blocks: Blocks) -> Header:
    header, outline = Header(), Outline()
    for keyword, text, header.size in commands(blocks):
        if keyword == "$dumpports" or (keyword == "$var" and EXTENDED_PORT.match(text)):
            raise UnusableError(
                "it is an extended VCD, from $dumpports; dump plain VCD with $dumpvars"
            )
        if keyword == "$timescale":
            header.rate = parse_timescale(text.decode(errors="replace"))
        elif keyword == "$timezero" and re.fullmatch(rb"-?[0-9]{1,30}", text.strip()):
            header.time_zero = int(text)
        elif keyword == "$version" and SIMULATOR.search(text):
            header.recorder = replace(header.recorder, origin="bench", samplerate=inf)
        elif keyword in ("$comment", "meta"):
            header.recorder = with_comment(header.recorder, text.decode(errors="replace").strip())
        else:
            outline.add(keyword, WORD.findall(text))
    declared = load_vcdvcd().VCDVCD(vcd_string="\n".join(outline.lines), only_sigs=True)
    for name, (code, kind, width) in zip(declared.signals, outline.variables, strict=True):
        header.codes.add(code)
        signal = make_signal(name.replace("\0", "$"), code, width)
        if width and kind not in NOT_LEVELS:
            header.signals.append(signal)
        else:
            header.left_out[signal.name] = VOLTS_AS_CSV if kind == "real" else NO_LEVELS
    header.signals = list(dict.fromkeys(header.signals))
    return header


def with_comment(recorder: Recorder, text: str) -> Recorder:
    if text.startswith(NO_CHIP):
        return replace(recorder, origin="simulation", shows_acks=False)
    for origin, comment in ORIGINS.items():
        if text.startswith(comment):
            return replace(recorder, origin=origin, shows_acks=origin == "bench")
    if text.startswith(IGNORES_ACKS):
        return replace(recorder, ignores_acks=True)
    if text.startswith(EXACT):
        return replace(recorder, samplerate=inf)
    if text.startswith(POWER_UP):
        return replace(recorder, origin="simulation", begins_at_power_up=True)
    if text.startswith(REMARK) and recorder.begins_at_power_up:
        remark = printable(text.removeprefix(REMARK)[:LONGEST_REMARK])
        return replace(recorder, assumptions=(*recorder.assumptions, remark)[:MOST_REMARKS])
    if stated := STATED_RATE.search(text):
        with suppress(ValueError):
            return replace(recorder, samplerate=parse_rate(stated[1] or stated[2]))
    return recorder


def commands(blocks: Blocks) -> Iterator[tuple[str, bytes, int]]:
    """Yield each command's keyword, its text, and the offset of what follows."""
    data, base, position = b"", 0, 0
    while True:
        word = WORD.search(data, position)
        if word and word.end() < len(data):
            keyword = word[0].decode("latin-1").lower()
            if BODY_WORD.match(word[0]):
                return
            if keyword == "$end":
                position = word.end()
                continue
            # Anything that is no command, such as sigrok's META, runs to the end of its line.
            end = (END if keyword.startswith("$") else LINE_END).search(data, word.end())
            if end:
                position = end.end()
                yield keyword, data[word.end() : end.start()], base + position
                if keyword == "$enddefinitions":
                    return
                continue
        position = word.start() if word else len(data)
        if len(data) - position > LONGEST_ITEM:
            raise UnusableError("a declaration in it is over the limit of 16 MiB")
        block = next(blocks, None)
        if block is None:
            if data[-1:] <= b" ":
                raise UnusableError("it ends before its first value change; save it again")
            block = b"\n"
        data, base, position = data[position:] + block, base + position, 0


class Outline:
    """The scopes and variables, one to a line, within limits that vcdvcd does not have."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.variables: list[tuple[bytes, str, int]] = []
        # The length of the path in each open scope. vcdvcd cannot take a scope with no name.
        self._paths = [0]
        self._name_bytes = 0

    def add(self, keyword: str, words: list[bytes]) -> None:
        if keyword == "$scope":
            name = self._name(b"_".join(words[1:]))
            self._paths.append(self._paths[-1] + (len(name) + 1 if name else 0))
            if len(self._paths) > DEEPEST_SCOPE + 1:
                raise UnusableError(f"its scopes nest deeper than the limit of {DEEPEST_SCOPE:,}")
            if name:
                self.lines.append(f"$scope module {name} $end")
        elif keyword == "$upscope" and len(self._paths) > 1:
            if self._paths.pop() > self._paths[-1]:
                self.lines.append("$upscope $end")
        elif keyword == "$var":
            if len(words) < 4 or not words[1].isdigit() or len(words[1]) > 10:
                raise UnusableError(f"it has a malformed $var: {quote(b' '.join(words))}")
            # An index joins the name as it is; the words of a channel's label keep their spaces.
            name = self._name(b" ".join(words[3:]).replace(b" [", b"["))
            self.lines.append(f"$var wire 1 {len(self.variables)} {name} $end")
            self.variables.append((words[2], words[0].decode("latin-1").lower(), int(words[1])))
            self._name_bytes += self._paths[-1]
        if len(self.lines) > 2 * MOST_VARIABLES or self._name_bytes > MOST_NAME_BYTES:
            raise UnusableError("it declares too many signals; dump only the scope that you need")

    def _name(self, text: bytes) -> str:
        self._name_bytes += len(text)
        # vcdvcd splits at any space, and finds keywords anywhere in a line.
        return "\1".join(text.decode(errors="replace").split()).replace("$", "\0")


def make_signal(name: str, code: bytes, width: int) -> Signal:
    name = name.replace("\1", " ")
    indexes = range(min(width, WIDEST_BUS))
    if ranged := RANGE.fullmatch(name):
        name, left, right = ranged[1], int(ranged[2]), int(ranged[3])
        step = 1 if left >= right else -1
        indexes = range(right, right + step * len(indexes), step)
    leaf = name.rpartition(".")[2]
    return Signal(name, code, (leaf, leaf.removeprefix("\\")), indexes if width > 1 else None)


def parse_timescale(text: str) -> Fraction:
    """Return ticks per second."""
    spelled = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]{1,9})?)\s*(\w+)", text.strip().lower())
    unit = spelled[2].replace("µ", "u").replace("μ", "u") if spelled else ""
    if not spelled or unit not in UNITS or not Fraction(spelled[1]):
        raise UnusableError(f"its timescale {quote(text.strip())} is unusable; write it like 1 ns")
    return UNITS[unit] / Fraction(spelled[1])


def load_vcdvcd() -> Any:
    """Importing vcdvcd resets SIGPIPE, which would kill a host program on any closed pipe."""
    number = getattr(process_signals, "SIGPIPE", None)
    handler = process_signals.getsignal(number) if number else None
    import vcdvcd

    if number and handler is not None:
        # Outside the main thread vcdvcd could not change it either.
        with suppress(ValueError):
            process_signals.signal(number, handler)
    return vcdvcd
