"""The options that several subcommands share."""

import glob
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import click

from easyscale.datasheet.chips import DEVICE_NAMES, find_chip
from easyscale.datasheet.layouts import ONE_WORD
from easyscale.units import parse_quantity, parse_rate, parse_resistance, parse_time

Command = TypeVar("Command", bound=Callable[..., Any])
HIGHEST_CODE = ONE_WORD.highest_value
FORMAT_BY_SUFFIX = {".jsonl": "json", ".xml": "junit", ".htm": "html", ".txt": "text"}
# With the captures' own, so that `-o *.sr` cannot turn one of them into text.
KNOWN_FORMATS = {"json", "junit", "html", "csv", "vcd", "sr", "dsl", "sal", "fst", "bin", "gz"}


def parsed(parse: Callable[[Any], Any]) -> Callable[[click.Context, click.Parameter, Any], Any]:
    def convert(context: click.Context, option: click.Parameter, text: str | None) -> Any:
        try:
            return None if text is None else parse(text)
        except ValueError as error:
            raise click.BadParameter(str(error)) from None

    return convert


def parse_values(text: str) -> list[int]:
    """Numbers, and ranges such as 0..31 or 31..0."""
    values: list[int] = []
    for word in re.sub(r" *\.\.+ *", "..", text).replace(",", " ").split():
        try:
            ends = [int(end, 16 if "x" in end.lower() else 10) for end in word.split("..", 1)]
        except ValueError:
            raise ValueError(
                f"cannot read {text!r}; write whole numbers, like 21,31 or 0..31"
            ) from None
        first, last = ends[0], ends[-1]
        if abs(last - first) > HIGHEST_CODE:
            raise ValueError(
                f"the range {word} is too long; no chip has a code over {HIGHEST_CODE}"
            )
        step = 1 if first <= last else -1
        values += range(first, last + step, step)
    return values


def parse_device(text: str) -> str:
    chip = find_chip(text)
    return chip.name.lower() if chip else "auto"


def parse_moment(text: str) -> float:
    return parse_quantity(text, "s", "20ms, 1.5s or -300us")


def completing(names: Sequence[str]) -> Callable[[click.Context, click.Parameter, str], list[str]]:
    return lambda context, option, typed: [name for name in names if name.startswith(typed.lower())]


def parse_volts(text: str) -> float:
    return parse_quantity(text, "v", "1.2 or 900mV")


@contextmanager
def usage_errors() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise click.UsageError(str(error)) from None


def stacked(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def matching_files(name: str) -> list[str]:
    """Shells on Windows do not expand *, ? and ~. A name that exists is never a pattern."""
    if os.path.lexists(name):
        return [name]
    return sorted(glob.glob(os.path.expanduser(name).replace("[", "[[]"))) or [name]


def one_file(name: str) -> str:
    files = matching_files(name)
    if len(files) > 1:
        raise ValueError(f"{len(files)} files match {name!r}, and this command reads one")
    return files[0]


def file_argument(name: str) -> Callable[[Command], Command]:
    return click.argument(name, type=input_path, callback=parsed(one_file))


def only_one(names: tuple[str, ...]) -> str | None:
    if len(names) > 1:
        raise ValueError("give it only once, and run the command again for another signal")
    return names[0] if names else None


def signal_option(flag: str, text: str) -> Callable[[Any], Any]:
    return click.option(flag, metavar="NAME", multiple=True, callback=parsed(only_one), help=text)


input_path = click.Path(allow_dash=True, readable=False)
files_argument: Callable[[Any], Any] = click.argument(
    "files",
    metavar="FILE...",
    nargs=-1,
    required=True,
    type=input_path,
    callback=parsed(lambda names: tuple(file for name in names for file in matching_files(name))),
)
output_file: Callable[[Any], Any] = click.option(
    "-o",
    "--output",
    type=click.Path(),
    metavar="FILE",
    callback=parsed(os.path.expanduser),
    help="Write to a file.",
)
device = click.option(
    "--device",
    callback=parsed(parse_device),
    shell_complete=completing(DEVICE_NAMES),
    default="auto",
    metavar="CHIP",
    help="The chip or its order code; see `easyscale devices`.  [default: auto]",
)
reading: Callable[[Any], Any] = stacked(
    signal_option("--signal", "A signal, a column, or a bit as in PORTB[3]."),
    click.option("--invert", is_flag=True, help="The probe is behind an inverter."),
    click.option(
        "--glitch",
        metavar="TIME",
        default="500ns",
        show_default=True,
        callback=parsed(parse_time),
        help="Drop isolated spikes shorter than this; 0 for off.",
    ),
    click.option(
        "--samplerate",
        metavar="RATE",
        callback=parsed(parse_rate),
        help="For a file that states none, as in 24MHz.",
    ),
    click.option(
        "--threshold",
        metavar="VOLTS",
        callback=parsed(parse_volts),
        help="For an analog trace.  [default: 0.8 V, or midway between illegal levels]",
    ),
)
pwm_signal = signal_option("--pwm-signal", "The PWM pin of a 24-bit chip.")
rset = click.option(
    "--rset",
    metavar="OHMS",
    callback=parsed(parse_resistance),
    help="R_SET or R_ISET, as in 0.57, 63.4k or 4k7, to get the LED current.",
)
chip: Callable[[Any], Any] = stacked(device, pwm_signal, rset)
time_range: Callable[[Any], Any] = stacked(
    click.option(
        "--from",
        "start",
        metavar="TIME",
        callback=parsed(parse_moment),
        help="Report from here on, as in 20ms. The chip is still followed from the start.",
    ),
    click.option(
        "--to", "end", metavar="TIME", callback=parsed(parse_moment), help="Report up to here."
    ),
)


def output(formats: Sequence[str]) -> Callable[[Command], Command]:
    return stacked(
        click.option(
            "--format",
            "output_format",
            type=click.Choice(formats, case_sensitive=False),
            help=f"[default: by the output's ending, else {formats[0]}]",
        ),
        output_file,
    )


def choose_format(
    given: str | None, path: str | None, formats: Sequence[str], inputs: Sequence[str] = ()
) -> str:
    if path and os.path.isfile(path) and any(is_same_file(file, path) for file in inputs):
        raise click.UsageError("the output would overwrite the input; name another file")
    suffix = os.path.splitext(path or "")[1].lower()
    implied = FORMAT_BY_SUFFIX.get(suffix, suffix[1:])
    if not given and implied in KNOWN_FORMATS and implied not in formats:
        raise click.UsageError(
            f"this command writes {', '.join(formats)} and no {suffix} file; name another file"
            + (", or choose with --format" if len(formats) > 1 else "")
        )
    chosen = given or (implied if implied in formats else formats[0])
    if chosen == "sr" and path in (None, "-") and sys.stdout.isatty():
        raise click.UsageError("a .sr file is binary; name a file for it with -o")
    return chosen


def is_same_file(capture: str, path: str) -> bool:
    try:
        if capture != "-" and os.path.isdir(capture):
            is_exported = os.path.basename(path).lower().startswith(("digital", "analog"))
            return is_exported and os.path.samefile(capture, os.path.dirname(path) or ".")
        return os.path.samestat(os.stat(0 if capture == "-" else capture), os.stat(path))
    except OSError:
        return False
