"""easyscale devices"""

import sys

import click

from easyscale.catalog.formatting import show
from easyscale.datasheet.chips import CHIPS, DEVICE_NAMES, LIMITS, Chip, find_chip
from easyscale.texts import notice_on_resistor

from ..reports.style import Style
from ..reports.wording import aligned, range_of
from . import options
from .terminal import tell

EXAMPLES = """\b
Examples:
  easyscale devices
  easyscale devices tps61165
  easyscale devices tps61163 --rset 63.4k
"""
CODES_PER_ROW = 8


@click.command(epilog=EXAMPLES, short_help="List the chips, or one chip's limits and codes.")
@click.argument(
    "name",
    metavar="[CHIP]",
    required=False,
    callback=options.parsed(options.parse_device),
    shell_complete=options.completing(DEVICE_NAMES[1:]),
)
@options.rset
def devices(name: str | None, rset: float | None) -> None:
    """List the chips, or show the limits and the codes of one CHIP."""
    chosen = find_chip(name or "auto")
    if notice := notice_on_resistor(chosen, rset):
        tell(notice)
    chips = [chosen] if chosen else sorted(CHIPS, key=lambda chip: chip.name)
    rows = [["--device", "address", "frame", "codes", "source", "some limits from"]]
    rows += [
        [
            chip.name.lower(),
            f"0x{chip.address:02X}",
            f"{chip.layout.variant} bits",
            f"0 to {chip.layout.highest_value}",
            chip.source,
            chip.borrowed,
        ]
        for chip in chips
    ]
    print(aligned(rows))
    if chosen:
        print(f"\nLimits\n{limits_of(chosen)}\n\nCodes\n{codes_of(chosen, rset)}")
    else:
        print("\n`easyscale devices CHIP` shows a chip's limits and codes.")


def limits_of(chip: Chip) -> str:
    by_meaning: dict[str, dict[str, str]] = {}
    for name, side, unit, meaning in LIMITS:
        if name in chip.limits:
            by_meaning.setdefault(meaning, {})[side] = show(chip.limit(name), unit)
    rows = [
        [meaning, range_of([*ends.values()]) if len(ends) > 1 else " ".join(*ends.items())]
        for meaning, ends in by_meaning.items()
    ]
    return aligned(rows, indent="  ")


def codes_of(chip: Chip, rset: float | None) -> str:
    codes = range(chip.layout.highest_value + 1)
    rows, has_current = [], chip.milliamps_at(1, rset) is not None
    for first in codes[::CODES_PER_ROW]:
        part = codes[first : first + CODES_PER_ROW]
        known = [r for r in chip.registers if chip.scale.millivolts(r, codes[-1])]
        rows += [["code", *map(str, part)]] if known or has_current else []
        for register in known:
            title = f"mV, register {register}" if len(chip.registers) > 1 else "mV"
            millivolts = (chip.scale.millivolts(register, code) for code in part)
            rows.append([title, *("-" if value is None else str(value) for value in millivolts)])
        if has_current:
            rows.append(["mA", *(f"{chip.outputs(0, code, rset)[2]:.4g}" for code in part)])
    meaning = Style.of(sys.stdout).wrap(chip.scale.meaning, "  ")
    if not rows:
        return meaning
    table = aligned(rows, right=set(range(1, CODES_PER_ROW + 1)), indent="  ", gap=" ")
    return f"{meaning}\n{table}"
