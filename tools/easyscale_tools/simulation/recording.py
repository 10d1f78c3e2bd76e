"""Run the firmware, and write its line as a VCD."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO

from easyscale.units import format_quantity

from ..errors import UnusableError
from ..readers.source import Notify
from ..readers.vcd.header import IGNORES_ACKS, NO_CHIP, POWER_UP, PWM_WIRE, REMARK
from ..writers.rows import in_blocks
from ..writers.vcd import write_vcd_rows
from .inspection import Inspection
from .line import PinLine
from .processors import family_of, setting_registers
from .setup import Setup
from .simavr import run_simavr
from .trace import SimavrTrace

ASSUMED_PULL_UP = (
    "A pull-up is assumed, since the firmware releases the pin. If the board has none, simulate "
    "with --no-pull-up."
)
NOT_WATCHED = (
    "The timers, the clock and the other peripherals of the {} were not watched. simavr gets many "
    "of them wrong, so the result holds only if they set no time of the pin."
)
NO_USB_HOST = "no computer is on the simulated USB, so `while (!Serial)` waits for ever"


def record(out: IO[bytes], image: str, setup: Setup, notify: Notify) -> None:
    with tempfile.TemporaryDirectory(prefix="easyscale-") as name:
        folder, family, remarks = Path(name), family_of(setup.mcu), []
        trace, line, has_usb = run_and_follow(folder, image, setup)
        if setup.has_pull_up is None and line.was_released:
            # The firmware may read the pin, so it must run again.
            setup, remarks = replace(setup, has_pull_up=True), [ASSUMED_PULL_UP]
            trace, line, has_usb = run_and_follow(folder, image, setup)
        run = Inspection(trace, setup, lambda cut, at: run_simavr(folder, image, cut, [], at))
        run.refuse_wrong_run()
        if not line.was_output:
            raise unused_pin(setup, "is never made an output", has_usb)
        if not (line.was_high or setup.has_pull_up):
            raise unused_pin(setup, "stays low", has_usb)
        if not family:
            remarks.append(NOT_WATCHED.format(setup.mcu))
        if has_usb and not run.frames:
            remarks.append(f"If frames are missing: {NO_USB_HOST}.")
        for remark in remarks:
            notify(remark)
        comments = [f"{REMARK}{remark}" for remark in remarks]
        write_vcd(out, trace, setup, comments + [f"{IGNORES_ACKS}."] * run.ignores_acks())


def run_and_follow(folder: Path, image: str, setup: Setup) -> tuple[SimavrTrace, PinLine, bool]:
    """Return the run, what it did to the pin, and whether it switched USB on."""
    registers, family = setting_registers(setup.mcu, setup.recorded), family_of(setup.mcu)
    trace = SimavrTrace(run_simavr(folder, image, setup, setup.traced_pins, registers))
    for pin in setup.traced_pins:
        if str(pin) not in trace.keys:
            raise UnusableError(f"the {setup.mcu} has no pin {pin}; check the pin and --mcu")
    line, has_usb = PinLine(setup.mcu, setup.pin, bool(setup.has_pull_up)), False
    for _, values, _ in trace.moments():
        line.level(values)
        has_usb |= bool(family and family.usb and family.usb.of(values))
    return trace, line, has_usb


def write_vcd(out: IO[bytes], trace: SimavrTrace, setup: Setup, more_comments: list[str]) -> None:
    clock, end = format_quantity(setup.clock, "Hz", 6), round(setup.seconds * trace.rate)
    comments = [f"{POWER_UP}.", f"{NO_CHIP}. {setup.pin} of an {setup.mcu} at {clock}, in simavr."]
    comments += more_comments
    lines = {"ctrl": PinLine(setup.mcu, setup.pin, bool(setup.has_pull_up))}
    if setup.pwm_pin:
        lines[PWM_WIRE] = PinLine(setup.mcu, setup.pwm_pin)
    head = ["$version easyscale simulate", *(f"$comment {text}" for text in comments)]
    head.append(f"$timescale {trace.timescale}")
    write_vcd_rows(
        out,
        in_blocks(rows_of(trace, list(lines.values()), end)),
        list(lines),
        head,
        has_scope=False,
    )


def rows_of(trace: SimavrTrace, lines: list[PinLine], end: int) -> Iterator[tuple[int, int]]:
    """Each tick at which a line changes, and then the end."""
    before = -1
    for tick, values, _ in trace.moments():
        levels = sum(line.level(values) << bit for bit, line in enumerate(lines))
        if levels != before and tick < end:
            yield tick, levels
            before = levels
    yield end, before


def unused_pin(setup: Setup, how: str, has_usb: bool) -> UnusableError:
    return UnusableError(
        f"pin {setup.pin} {how} in {format_quantity(setup.seconds, 's')}; "
        "check --pin and the pin's set-up, give a longer --time, or set a pin that the firmware "
        "waits for with --input" + f". Also, {NO_USB_HOST}" * has_usb
    )
