"""easyscale simulate"""

import click

from easyscale.units import parse_rate, parse_time

from ..errors import display_name, naming_the_file
from ..simulation.boards import BOARDS, find_pin
from ..simulation.setup import LONGEST_TIME, SHORTEST_TIME, Setup, parse_input
from . import options
from .output import binary_output
from .terminal import tell

SLOWEST_CLOCK, FASTEST_CLOCK = 1e3, 100e6
EXAMPLES = """\b
Examples:
  easyscale simulate sketch.ino.hex --board uno --pin 9 -o run.vcd
  easyscale simulate main.elf --mcu atmega328p --clock 8MHz --pin PB1 -o run.vcd
  easyscale simulate sketch.ino.hex --board uno --pin 9 | easyscale check -
"""


@click.command(epilog=EXAMPLES, short_help="Run AVR firmware, and record its pin.")
@options.file_argument("firmware")
@click.option(
    "--board",
    type=click.Choice(list(BOARDS), case_sensitive=False),
    help="An Arduino. It gives --mcu and --clock.",
)
@click.option("--mcu", metavar="NAME", help="The processor, as in atmega328p.")
@click.option(
    "--clock", metavar="RATE", callback=options.parsed(parse_rate), help="Its clock, as in 16MHz."
)
@click.option("--pin", metavar="PIN", required=True, help="As in PB1, or with --board as in 9.")
@click.option("--pwm-pin", metavar="PIN", help="The one that goes to a 24-bit chip's PWM pin.")
@click.option(
    "--input",
    "inputs",
    metavar="PIN=LEVEL[@TIME]",
    multiple=True,
    help="Hold an input at 0 or 1 from a time on, as in PD2=0@50ms; may be repeated.",
)
@click.option(
    "--time",
    "seconds",
    metavar="TIME",
    default="200ms",
    show_default=True,
    callback=options.parsed(parse_time),
    help="How long to run from the reset.",
)
@click.option(
    "--pull-up/--no-pull-up",
    default=None,
    help="Whether the board has one on that pin.  [default: only if the firmware releases the pin]",
)
@options.output_file
def simulate(
    firmware: str,
    board: str | None,
    mcu: str | None,
    clock: float | None,
    pin: str,
    pwm_pin: str | None,
    inputs: tuple[str, ...],
    seconds: float,
    pull_up: bool | None,
    output: str | None,
) -> None:
    """Run FIRMWARE, a .hex or an ELF file for an AVR, in simavr. Write its pin as a VCD.

    No chip is simulated, so no ACK comes.
    """
    from ..simulation.firmware import read_firmware
    from ..simulation.recording import record

    known = BOARDS[board] if board else None
    mcu, clock = mcu or (known.mcu if known else None), clock or (known.clock if known else None)
    if not mcu or not clock:
        raise click.UsageError("give --board, or both --mcu and --clock")
    if not SLOWEST_CLOCK <= clock <= FASTEST_CLOCK:
        raise click.UsageError("the clock must be 1 kHz to 100 MHz; write it like 16MHz")
    if not SHORTEST_TIME <= seconds <= LONGEST_TIME:
        raise click.UsageError("the time must be 1 ms to 60 s; write it like 200ms")
    options.choose_format(None, output, ["vcd"], [firmware])
    with options.usage_errors():
        changes = sorted(parse_input(text, known) for text in inputs)
        in_time = tuple(change for change in changes if change.microsecond < seconds * 1e6)
        setup = Setup(
            mcu.strip().lower(),
            round(clock),
            find_pin(pin, known),
            seconds,
            pull_up,
            find_pin(pwm_pin, known) if pwm_pin else None,
            in_time,
        )
    if len(in_time) < len(changes):
        tell("An --input comes after the run's end. To include it, give a longer --time.")
    with naming_the_file(display_name(firmware)), binary_output(output) as out:
        record(out, read_firmware(firmware, setup.mcu), setup, tell)
