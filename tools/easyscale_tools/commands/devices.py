"""easyscale devices"""

import sys

import click

from easyscale.devices import CHIPS, DEVICE_NAMES, LIMITS, Chip, find_chip

from ..reports.wording import aligned, quantity, wrapped

EXAMPLES = """\b
Examples:
  easyscale devices
  easyscale devices tps61165
"""
CODES_PER_ROW = 16


@click.command(epilog=EXAMPLES, short_help="List the chips, their limits and their codes.")
@click.argument(
    "name", metavar="[CHIP]", required=False, type=click.Choice(DEVICE_NAMES[1:], False)
)
def devices(name: str | None) -> None:
    """List the chips with their limits and code tables, or show one CHIP."""
    chosen = find_chip(name or "auto")
    chips = [chosen] if chosen else list(CHIPS)
    rows = [["--device", "address", "frame", "codes", "source"]]
    rows += [
        [
            chip.name.lower(),
            f"0x{chip.address:02X}",
            f"{chip.layout.variant} bits",
            f"0 to {chip.layout.highest_value}",
            chip.source,
        ]
        for chip in chips
    ]
    print(aligned(rows))
    for describe in (limits_of, codes_of):
        alike: dict[str, list[str]] = {}
        for chip in chips:
            alike.setdefault(describe(chip), []).append(chip.name)
        for text, names in alike.items():
            print(
                f"\n{'Limits' if describe is limits_of else 'Codes'} of {', '.join(names)}\n{text}"
            )


def limits_of(chip: Chip) -> str:
    rows = [
        [meaning, side, quantity(chip.limits[name] / (1e6 if unit == "time" else 1), unit)]
        for name, side, unit, meaning in LIMITS
        if name in chip.limits
    ]
    note = "" if "phase-min" in chip.limits else "\n  No other limit is confirmed, or enforced."
    return aligned(rows, right={2}, indent="  ") + note


def codes_of(chip: Chip) -> str:
    register = chip.registers - 1
    codes = range(chip.layout.highest_value + 1)
    millivolts = [chip.scale.millivolts(register, code) for code in codes]
    if not any(millivolts):
        return wrapped(chip.scale.meaning, sys.stdout, "  ")
    rows = []
    for first in codes[::CODES_PER_ROW]:
        part = slice(first, first + CODES_PER_ROW)
        rows.append(["code", *map(str, codes[part])])
        rows.append(["mV", *("?" if value is None else str(value) for value in millivolts[part])])
    table = aligned(rows, right=set(range(1, CODES_PER_ROW + 1)), indent="  ", gap=" ")
    return f"{wrapped(chip.scale.meaning, sys.stdout, '  ')}\n{table}"
