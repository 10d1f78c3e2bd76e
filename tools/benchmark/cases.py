"""What is measured, against what, and how each result is verified."""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

FRAMES = {
    "small": 10_000,
    "large": 100_000,
    "busy": 15_000,
    "wide": 2_000,
    "faulty": 20_000,
    "plugin": 20_000,
    "traced": 20_000,
    "medium": 50_000,
    "pwm": 0,
    "on-ctrl": 0,
    "on-pin": 0,
    "scope": 500,
    "eight": 200,
    "strays": 1,
    "few-strays": 1,
    "random": 0,
    "ws2812": 0,
}
SCOPE_ROWS = 10_000_000
STRAYS = {"strays": 1_000_000, "few-strays": 100_000}
PWM_CYCLES, PIN_CYCLES = 1_000_000, 400_000
# The pulses of each line that carries no EasyScale.
FOREIGN_PULSES = 300_000
SAMPLERATE = 4_000_000
EDGES_PER_FRAME = 36
EASYSCALE = str(Path(sys.executable).with_name("easyscale"))

VCDVCD = "import sys, vcdvcd; print(len(vcdvcd.VCDVCD(sys.argv[1], signals=[{0!r}])[{0!r}].tv))"
PANDAS = "import sys, pandas; print(len(pandas.read_csv(sys.argv[1])))"


@dataclass(frozen=True)
class Job:
    command: tuple[str, ...]
    # Whether the output shows that all the work was done.
    is_right: Callable[[Path], bool]
    status: int = 0


@dataclass(frozen=True)
class Case:
    work: str
    job: Job
    peer_name: str
    peer: Job
    most_time: float | None = None
    # As a ratio to the peer, and in MiB.
    most_memory: float | None = None
    most_mebibytes: int | None = None
    runs: int = 8


def frames_in(file: str) -> int:
    return FRAMES[Path(file).stem]


def has_lines(text: bytes, least: int, most: int) -> Callable[[Path], bool]:
    def is_right(output: Path) -> bool:
        with output.open("rb") as lines:
            return least <= sum(text in line for line in lines) <= most

    return is_right


def check(file: str, *options: str, status: int = 0) -> Job:
    command = (EASYSCALE, "check", file, "--device", "tps61165", "--format", "json", *options)
    return Job(
        command, lambda out: json.loads(out.read_text())["frames"] == frames_in(file), status
    )


def decode(file: str) -> Job:
    count = frames_in(file)
    return Job((EASYSCALE, "decode", file), has_lines(b" frame ", count, count))


def convert(file: str, ending: str) -> Job:
    """Both formats take more than 30 bytes for a frame."""
    command = (EASYSCALE, "convert", file, "--signal", "ctrl", "--format", ending)
    return Job(command, lambda out: out.stat().st_size > 30 * frames_in(file))


def parse(script: str, file: str) -> Job:
    pulses = PWM_CYCLES if file == "pwm.vcd" else FOREIGN_PULSES
    changes = EDGES_PER_FRAME * frames_in(file) or 2 * pulses
    command = (sys.executable, "-c", script.format("board.ctrl"), file)
    return Job(command, lambda out: 0 < int(out.read_text()) - changes < 5)


def sigrok(decoder: str, shown: str, per_frame: int) -> Job:
    """Every annotation is printed, as it is by default."""
    count = per_frame * FRAMES["plugin"]
    command = ("sigrok-cli", "-i", "plugin.sr", "-P", decoder)
    return Job(command, has_lines(shown.encode(), count, count + per_frame - 1))


CTRL = ("--signal", "ctrl")
PLUGIN = sigrok("easyscale:ctrl=ctrl", ": Value: ", 1)
PWM_DECODER = sigrok("pwm:data=ctrl", "%", 18)
HTML = Job(
    (EASYSCALE, "check", "medium.vcd", "--device", "tps61165", "--format", "html"),
    has_lines(b"50,000 frames", 1, 9),
)
ON_THE_PIN = ("--device", "tps61163", *CTRL, "--pwm-signal", "other0", "--expect", "pwm")
HELP = Job((EASYSCALE, "--help"), has_lines(b"Usage:", 1, 1))
BARE_PYTHON = Job((sys.executable, "-c", "import click; print('done')"), has_lines(b"done", 1, 1))


def beside_vcdvcd(work: str, job: Job, most_time: float | None = None) -> Case:
    return Case(work, job, "vcdvcd", parse(VCDVCD, job.command[2]), most_time)


CASES = [
    beside_vcdvcd("`check`, VCD of 100,000 frames", check("large.vcd"), 0.22),
    beside_vcdvcd("`check`, 15,000 frames beside 7 busy signals", check("busy.vcd", *CTRL), 0.15),
    # Runs of sigrok-cli differ by more than the two decoders do.
    Case("plugin, 20,000 frames", PLUGIN, "`pwm` decoder", PWM_DECODER, 0.85, runs=20),
    *(
        Case(
            f"`check`, 100,000 frames as {kind}",
            check(f"large.{end}"),
            "10,000 frames",
            small,
            11,
            1.2,
            100,
        )
        for kind, end in (("VCD", "vcd"), (".sr", "sr"), ("CSV", "csv"), ("Linux trace", "txt"))
        for small in [check(f"small.{end}")]
    ),
    Case(
        "`check`, Linux trace of 20,000 frames",
        check("traced.txt"),
        "the same as VCD",
        check("traced.vcd"),
        4,
    ),
    Case("`decode`, .sr of 20,000 frames", decode("plugin.sr"), "plugin", PLUGIN),
    beside_vcdvcd("`check`, a million PWM cycles", check("pwm.vcd", "--expect", "pwm"), 0.3),
    Case(
        "`check`, 400,000 cycles on the PWM pin",
        check("on-pin.vcd", *ON_THE_PIN),
        "the same on CTRL",
        check("on-ctrl.vcd", "--expect", "pwm"),
        1.5,
    ),
    Case("`check` to HTML, 50,000 frames", HTML, "`check`", check("medium.vcd"), 2),
    Case("`convert` to VCD", convert("large.vcd", "vcd"), "`check`", check("large.vcd"), 2),
    Case(
        "`convert` to .sr, 100,000 frames",
        convert("large.csv", "sr"),
        "10,000 frames",
        convert("small.csv", "sr"),
        11,
        1.2,
        100,
    ),
    beside_vcdvcd("`check`, 20,000 frames, every bit faulty", check("faulty.vcd", status=1), 0.8),
    replace(
        beside_vcdvcd("`check`, 300,000 WS2812 bits", check("ws2812.vcd", status=1), 2.0),
        most_mebibytes=100,
    ),
    beside_vcdvcd("`check`, 300,000 random pulses", check("random.vcd", status=1), 2.0),
    beside_vcdvcd("`check`, finding it among 1,000", check("wide.vcd"), 0.3),
    Case(
        "`check`, finding it among 8 in a long .sr",
        check("eight.sr"),
        "naming it",
        check("eight.sr", "--signal", "D5"),
        1.3,
    ),
    Case(
        "`check`, scope CSV of 10 million rows",
        check("scope.csv"),
        "`pandas.read_csv`",
        Job(
            (sys.executable, "-c", PANDAS, "scope.csv"),
            lambda out: int(out.read_text()) == SCOPE_ROWS,
        ),
        most_time=1.5,
        most_mebibytes=100,
    ),
    Case(
        "`check`, a million stray pulses",
        check("strays.vcd", "--strict", status=1),
        "100,000 pulses",
        check("few-strays.vcd", "--strict", status=1),
        11,
        1.2,
        100,
    ),
    Case("`--help`", HELP, "importing click", BARE_PYTHON),
]
