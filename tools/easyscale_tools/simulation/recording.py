"""Run the firmware, and write its line as a VCD."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import IO

from easyscale.units import format_quantity

from ..capture_writers import TickChanges, write_vcd_rows
from ..errors import UnusableError
from ..readers.source import Notify
from ..readers.vcd.header import NO_CHIP, POWER_UP, PWM_WIRE, REMARK
from .limits import refuse_wrong_run
from .line import PinLine
from .processors import family_of
from .setup import Setup
from .simavr import run_simavr
from .trace import CUT_SHORT, SimavrTrace

ASSUMED_PULL_UP = (
    "A pull-up is assumed, since the firmware releases the pin. If the board has none, simulate "
    "with --no-pull-up."
)
NOT_WATCHED = (
    "simavr gets a divided clock, some timer modes and a deep sleep wrong. On the {} these were "
    "not watched, so the result holds only if the firmware uses none of them."
)


def record(out: IO[bytes], image: str, setup: Setup, notify: Notify) -> None:
    with tempfile.TemporaryDirectory(prefix="easyscale-") as folder:
        trace, remarks = run_simavr(Path(folder, "first"), image, setup), []
        line = follow(trace, setup)
        if setup.has_pull_up is None and line.was_released:
            # The firmware may read the pin, so it must run again.
            setup, remarks = replace(setup, has_pull_up=True), [ASSUMED_PULL_UP]
            trace = run_simavr(Path(folder, "second"), image, setup)
            line = follow(trace, setup)
        refuse_wrong_run(trace, setup)
        remarks += [] if family_of(setup.mcu) else [NOT_WATCHED.format(setup.mcu)]
        if not line.was_output:
            raise unused_pin(setup, "is never made an output")
        if not (line.was_high or setup.has_pull_up):
            raise unused_pin(setup, "stays low")
        for remark in remarks:
            notify(remark)
        write_vcd(out, trace, setup, remarks)


def follow(trace: SimavrTrace, setup: Setup) -> PinLine:
    """Go through a run once, before any of it is written."""
    for pin in setup.traced_pins:
        if not trace.has(str(pin)):
            raise UnusableError(f"the {setup.mcu} has no pin {pin}; check the pin and --mcu")
    line = PinLine(setup.mcu, setup.pin, bool(setup.has_pull_up))
    last_tick = 0
    for tick, values in trace.moments():
        line.level(values)
        last_tick = tick
    if last_tick < setup.seconds * trace.rate and not trace.halts:
        raise UnusableError(CUT_SHORT)
    return line


def write_vcd(out: IO[bytes], trace: SimavrTrace, setup: Setup, remarks: list[str]) -> None:
    clock, end = format_quantity(setup.clock, "Hz", 6), round(setup.seconds * trace.rate)
    comments = [f"{POWER_UP}.", f"{NO_CHIP}. {setup.pin} of an {setup.mcu} at {clock}, in simavr."]
    comments += [f"{REMARK}{remark}" for remark in remarks]
    lines = {"ctrl": PinLine(setup.mcu, setup.pin, bool(setup.has_pull_up))}
    if setup.pwm_pin:
        lines[PWM_WIRE] = PinLine(setup.mcu, setup.pwm_pin)
    head = ["$version easyscale simulate", *(f"$comment {text}" for text in comments)]
    head.append(f"$timescale {trace.timescale}")
    write_vcd_rows(
        out, rows_of(trace, list(lines.values()), end), list(lines), head, has_scope=False
    )


def rows_of(trace: SimavrTrace, lines: list[PinLine], end: int) -> TickChanges:
    """Each tick at which a line changes, and then the end."""
    before = None
    for tick, values in trace.moments():
        levels = sum(line.level(values) << bit for bit, line in enumerate(lines))
        if levels != before and tick < end:
            yield tick, levels
            before = levels
    yield end, before


def unused_pin(setup: Setup, how: str) -> UnusableError:
    return UnusableError(
        f"pin {setup.pin} {how} in {format_quantity(setup.seconds, 's')}; "
        "check --pin and the pin's set-up, give a longer --time, or set a pin that the firmware "
        "waits for with --input"
    )
