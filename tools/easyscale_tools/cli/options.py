"""The options that several subcommands share."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import click

from easyscale.devices import DEVICE_NAMES
from easyscale.units import parse_quantity, parse_rate, parse_resistance, parse_time

Command = TypeVar("Command", bound=Callable[..., Any])
FORMAT_BY_SUFFIX = {".jsonl": "json", ".xml": "junit", ".htm": "html", ".txt": "text"}
# With the captures' own, so that `-o *.sr` cannot turn one of them into text.
KNOWN_FORMATS = {"json", "junit", "html", "csv", "vcd", "sr", "dsl", "sal", "fst", "bin", "gz"}


def parsed(parse: Callable[[str], Any]) -> Callable[[click.Context, click.Parameter, Any], Any]:
    def convert(context: click.Context, option: click.Parameter, text: str | None) -> Any:
        try:
            return None if text is None else parse(text)
        except ValueError as error:
            raise click.BadParameter(str(error)) from None

    return convert


def parse_values(text: str) -> list[int]:
    try:
        return [
            int(word, 16 if "x" in word.lower() else 10) for word in text.replace(",", " ").split()
        ]
    except ValueError:
        raise ValueError(f"cannot read {text!r}; write whole numbers, like 21,31") from None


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


capture_path = click.Path(allow_dash=True, readable=False)
device = click.option(
    "--device",
    type=click.Choice(DEVICE_NAMES, case_sensitive=False),
    default="auto",
    metavar="CHIP",
    help="The chip, as `easyscale devices` lists it.  [default: auto]",
)
reading: Callable[[Any], Any] = stacked(
    click.option("--signal", metavar="NAME", help="A signal, a column, or a bit as in PORTB[3]."),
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
chip: Callable[[Any], Any] = stacked(
    device,
    click.option("--pwm-signal", metavar="NAME", help="The PWM pin of a 24-bit chip."),
    click.option(
        "--rset",
        metavar="OHMS",
        callback=parsed(parse_resistance),
        help="R_SET or R_ISET, as in 0.57, 63.4k or 4k7, to get the LED current.",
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
        click.option("-o", "--output", type=click.Path(), metavar="FILE", help="Write to a file."),
    )


def choose_format(
    given: str | None, path: str | None, formats: Sequence[str], inputs: Sequence[str] = ()
) -> str:
    if path and os.path.isfile(path):
        for capture in inputs:
            if is_same_file(capture, path):
                raise click.UsageError("the output would overwrite the capture; name another file")
    suffix = os.path.splitext(path or "")[1].lower()
    implied = FORMAT_BY_SUFFIX.get(suffix, suffix[1:])
    if not given and implied in KNOWN_FORMATS and implied not in formats:
        raise click.UsageError(
            f"this command writes {', '.join(formats)} and no {suffix} file; "
            "name another file, or choose with --format"
        )
    return given or (implied if implied in formats else formats[0])


def is_same_file(capture: str, path: str) -> bool:
    try:
        if capture != "-" and os.path.isdir(capture):
            is_exported = os.path.basename(path).lower().startswith(("digital", "analog"))
            return is_exported and os.path.samefile(capture, os.path.dirname(path) or ".")
        return os.path.samestat(os.stat(0 if capture == "-" else capture), os.stat(path))
    except OSError:
        return False
