"""easyscale encode"""

import click

from easyscale.units import parse_rate, parse_time

from .. import library
from ..encoder import DEFAULT_BIT_RATE
from . import options
from .output import binary_output

FORMATS = ["vcd", "sr", "csv"]
USUAL_HIGH = 3.3
EXAMPLES = """\b
Examples:
  easyscale encode 21 31 -o steps.sr
  easyscale encode 511 --device tps61163 --ack -o full.vcd
  easyscale encode 21 --high 1.8 --rise 5us -o scope.csv
  easyscale encode 21 --ratio 1.8 | easyscale check -
"""


@click.command(epilog=EXAMPLES, short_help="Write the waveform for some codes.")
@click.argument("values", metavar="CODE...", nargs=-1, required=True)
@options.device
@click.option(
    "--bit-rate",
    metavar="RATE",
    default=f"{DEFAULT_BIT_RATE / 1000:g}k",
    show_default=True,
    callback=options.parsed(parse_rate),
    help="Bits per second.",
)
@click.option(
    "--ratio",
    type=float,
    help="A bit's longer over shorter phase.  [default: 1.5 times the chip's limit]",
)
@click.option("--rfa", is_flag=True, help="Request an ACK.")
@click.option("--ack", is_flag=True, help="Request an ACK, and let the chip answer.")
@click.option("--register", default=0, show_default=True, help="A1 and A0, on a TPS62400.")
@click.option(
    "--samplerate",
    metavar="RATE",
    default="10MHz",
    show_default=True,
    callback=options.parsed(parse_rate),
    help="For .sr and CSV. A VCD has exact times.",
)
@click.option(
    "--high",
    metavar="VOLTS",
    callback=options.parsed(options.parse_volts),
    help="Write CSV as an oscilloscope would, with this high level.",
)
@click.option(
    "--rise",
    metavar="TIME",
    callback=options.parsed(parse_time),
    help="The same, with this rise time from 10 to 90 %. The high is 3.3 V unless given.",
)
@options.output(FORMATS)
def encode(
    values: tuple[str, ...],
    device: str,
    bit_rate: float,
    ratio: float | None,
    rfa: bool,
    ack: bool,
    register: int,
    samplerate: float,
    high: float | None,
    rise: float | None,
    output_format: str | None,
    output: str | None,
) -> None:
    """Write a shutdown, the entry pattern, and a frame for each CODE.

    With --device auto, the frames are those of a TPS6116x at address 0x72.
    """
    from ..writers.sampled import WRITERS, write_trace

    is_trace = high is not None or rise is not None
    formats = ["csv", *FORMATS] if is_trace else FORMATS
    chosen = options.choose_format(output_format, output, formats)
    if is_trace and chosen != "csv":
        raise click.UsageError("--high and --rise make an analog trace, which is written as CSV")
    if high is not None and high <= 0:
        raise click.UsageError("the high level must be over 0 V")
    with options.usage_errors():
        codes = options.parse_values(" ".join(values))
        changes = library.encode(
            codes,
            device=device,
            bit_rate=bit_rate,
            ratio=ratio,
            rfa=rfa,
            ack=ack,
            register=register,
        )
        with binary_output(output) as file:
            if is_trace:
                write_trace(file, changes, round(samplerate), high or USUAL_HIGH, rise or 0)
            else:
                WRITERS[chosen](file, changes, round(samplerate))
