"""Turn what the pin does into what the line would do, and write that as a VCD.

Until the firmware first drives the pin, the chip's pull-down holds the line low. Firmware that lets
go of it later needs a pull-up, so the line then rises. simavr can do only one of these in a run. So
a run with no pull-up shows when the pin is first driven, and a run with one shows the rest.
"""

import re
import tempfile
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import IO

from easyscale.units import format_quantity

from ..errors import UnusableError
from ..readers.vcd.header import NO_CHIP, POWER_UP, parse_timescale
from .simavr import Setup, run_simavr

# A tick, and the level from then on.
Change = tuple[int, int]


def write_line(out: IO[bytes], image: str, setup: Setup) -> None:
    with tempfile.TemporaryDirectory(prefix="easyscale-") as folder:
        floating = run_simavr(Path(folder, "floating"), image, setup, has_pull_up=False)
        timescale = timescale_of(floating, setup)
        end = round(setup.seconds * parse_timescale(timescale))
        driven_from = min((tick for tick, _ in changes_of(floating)), default=None)
        if driven_from is None:
            raise never_moves(setup, "is never made an output")
        pulled_up = run_simavr(Path(folder, "pulled-up"), image, setup, has_pull_up=True)
        edges = edges_of(changes_of(pulled_up), driven_from, end)
        if not (first := next(edges, None)):
            raise never_moves(setup, "stays low")
        write_vcd(out, setup, timescale, chain([(0, 0), first], edges), end)


def write_vcd(
    out: IO[bytes], setup: Setup, timescale: str, changes: Iterator[Change], end: int
) -> None:
    clock = format_quantity(setup.clock, "Hz", 6)
    out.write(
        f"$version easyscale simulate $end\n"
        f"$comment {POWER_UP}. $end\n"
        f"$comment {NO_CHIP}. {setup.pin} of an {setup.mcu} at {clock}, in simavr. $end\n"
        f"$timescale {timescale} $end\n$var wire 1 ! ctrl $end\n$enddefinitions $end\n".encode()
    )
    out.writelines(b"#%d\n%d!\n" % change for change in changes)
    out.write(b"#%d\n" % end)


def timescale_of(trace: Path, setup: Setup) -> str:
    with trace.open() as file:
        head = file.read(1000)
    timescale = re.search(r"\$timescale (.*?) \$end", head)
    if not timescale or "$var" not in head:
        raise UnusableError(f"the {setup.mcu} has no pin {setup.pin}; check --pin and --mcu")
    return timescale[1]


def changes_of(trace: Path) -> Iterator[Change]:
    tick = 0
    with trace.open() as lines:
        for line in lines:
            if line.startswith("#"):
                tick = int(line[1:])
            elif line.startswith(("0", "1")):
                yield tick, int(line[0])


def edges_of(changes: Iterator[Change], driven_from: int, end: int) -> Iterator[Change]:
    """The line is low until `driven_from`. Of several changes at one tick, the last counts."""
    tick, level, written = driven_from, 0, 0
    for next_tick, next_level in chain(changes, [(end, 0)]):
        if next_tick > tick and level != written and tick < end:
            yield tick, (written := level)
        tick, level = max(tick, next_tick), next_level


def never_moves(setup: Setup, how: str) -> UnusableError:
    return UnusableError(
        f"pin {setup.pin} never moves: it {how} in {format_quantity(setup.seconds, 's')}; "
        "check --pin, or give a longer --time. The firmware may also wait for hardware that is not "
        "simulated, or use a kind of PWM that simavr does not make"
    )
