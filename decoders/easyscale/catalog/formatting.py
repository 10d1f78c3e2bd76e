"""Fill in the texts of a rule.

A field's format says what it holds: `time` in seconds, `hz`, `volts`, `ratio` or `hex`. Beside a
finding's own details there are `measured`, `limit`, `chip`, and the chip's `advice`.
"""

from string import Formatter

from ..datasheet.chips import Chip
from ..units import format_quantity
from .advice import Advice

UNIT_OF_KIND = {"time": "s", "hz": "Hz", "frequency": "Hz"}


def show(value: float, kind: str, digits: int = 3) -> str:
    if kind == "ratio":
        return "{:.{}g}×".format(value, digits)
    if kind == "volts":
        return "{:.{}g} V".format(round(value, max(digits - 1, 2)) + 0.0, digits)
    return format_quantity(value, UNIT_OF_KIND[kind], digits)


def digits_to_tell_apart(measured: float, limit: float) -> int:
    """So that 99.94 µs is not shown as 100 µs beside a limit of 100 µs."""
    for digits in range(3, 8):
        if "{:.{}g}".format(measured, digits) != "{:.{}g}".format(limit, digits):
            return digits
    return 3


class FieldFormatter(Formatter):
    def __init__(self, digits: int) -> None:
        self._digits = digits

    def format_field(self, value: float, kind: str) -> str:
        if kind in ("ratio", "volts") or kind in UNIT_OF_KIND:
            return show(value, kind, self._digits)
        return "0x{:02X}".format(int(value)) if kind == "hex" else format(value, kind)


def fill_in(
    text: str,
    chip: Chip,
    measured: "float | None",
    limit: "float | None",
    details: "dict[str, object]",
) -> str:
    advice = Advice(chip)
    fields = dict(details, measured=measured, limit=limit, chip=chip.name, advice=advice)
    return FieldFormatter(digits_to_tell_apart(measured or 0, limit or 0)).vformat(text, (), fields)
