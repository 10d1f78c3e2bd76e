"""The cells of a CSV file: its delimiter, and its numbers and times however they are spelled."""

import csv
import re
from collections.abc import Container, Iterable
from datetime import datetime, timezone
from decimal import Decimal
from unicodedata import normalize

from ...errors import UnusableError

DELIMITERS = (";", "\t", ",", "|", " ")
MOST_COLUMNS = 10_000
NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
GROUPED = re.compile(r"[-+]?[0-9]{1,3}([., '])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
HEX = re.compile(r"(?:0x|h)([0-9a-f]{1,13})", re.IGNORECASE)
DIGITS = {2: re.compile(r"[01]{1,53}"), 16: re.compile(r"[0-9a-fA-F]{1,13}")}
DATE_AND_TIME = re.compile(
    r"(\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d):(\d\d)(?:[.,](\d{1,12})\d*)? ?"
    r"(?:Z|([-+]\d\d):?(\d\d))?",
    re.IGNORECASE | re.ASCII,
)
WITH_UNIT = re.compile(r"(.*[0-9.]) ?([a-zµμ]{1,2})", re.IGNORECASE)
DIGIT_GROUPS = re.compile(r"(?<=[0-9]{3})[ \xa0](?=[0-9])")
SECONDS = {
    spelling: Decimal(10) ** exponent
    for exponent, spellings in {
        0: "s sec second seconds",
        -3: "ms millisecond milliseconds",
        -6: "us μs microsecond microseconds",
        -9: "ns nanosecond nanoseconds",
        -12: "ps picosecond picoseconds",
    }.items()
    for spelling in spellings.split()
}
VOLTS = {"v": 1.0, "vdc": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3, "uv": 1e-6, "μv": 1e-6}
# The value of an X, with which an analyzer says that it has no data.
MISSING = float("-inf")
# The value of a Z: a pin that nothing drives. No real value is as low.
UNDRIVEN = -1e300
NO_DATA = {"", "nan", "-", "n/a"}
INFINITE = ("∞", "infinity", "inf")
WORDS = {"x": MISSING, "true": 1.0, "false": 0.0, "high": 1.0, "low": 0.0, "z": UNDRIVEN}
# A scope's way to say that the trace left the screen.
WORDS |= {f"{sign}{word}": float(f"{sign}9.9e37") for sign in ("", "+", "-") for word in INFINITE}


def split(line: str, delimiter: str) -> list[str]:
    if line.count(delimiter) > MOST_COLUMNS:
        raise UnusableError(f"a row in it is over the limit of {MOST_COLUMNS:,} columns")
    if '"' in line:
        try:
            cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    elif delimiter == " ":
        # A unit in brackets stays with its title.
        cells = re.findall(r"\S+(?:(?<=\w) [(\[]\w+[)\]])?", line)
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def cell_at(row: list[str], index: int) -> str:
    return row[index] if index < len(row) else ""


def unit_of(text: str) -> str:
    return re.sub(r"[()\[\] ]", "", normalize("NFKC", text[:100])).lower()


def with_unit(cell: str, units: Container[str]) -> tuple[str, str] | None:
    """The number and the unit of a cell such as `4.647 800 ms`."""
    parts = WITH_UNIT.fullmatch(cell) if len(cell) <= 100 else None
    if parts and (unit := unit_of(parts[2])) in units:
        number = numeral(parts[1]) or numeral(DIGIT_GROUPS.sub("", parts[1]))
        return (number, unit) if number else None
    return None


def has_unit(cell: str, units: Container[str]) -> bool:
    return with_unit(cell, units) is not None


def numeral(cell: str) -> str | None:
    """The cell as Python spells a number, if it is one."""
    if len(cell) > 100:
        return None
    text = cell if cell.isascii() else normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-")
    if not NUMBER.fullmatch(text.replace(",", ".")) and (grouped := GROUPED.fullmatch(text)):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    return text if NUMBER.fullmatch(text) else None


def value_of(cell: str, base: int = 10) -> float | None:
    """NaN stands for an empty cell, and None for one that holds no value at all."""
    if base != 10 and cell.lower() not in ("", "x"):
        return float(int(cell, base)) if DIGITS[base].fullmatch(cell) else None
    if text := numeral(cell):
        return float(text)
    if volts := with_unit(cell, VOLTS):
        return float(volts[0]) * VOLTS[volts[1]]
    if digits := HEX.fullmatch(cell):
        return float(int(digits[1], 16))
    return float("nan") if cell.lower() in NO_DATA else WORDS.get(cell.lower())


def time_of(cell: str) -> Decimal | None:
    """A date comes back as seconds since 1970, which is too long for a float."""
    if text := numeral(cell):
        return Decimal(text)
    if seconds := with_unit(cell, SECONDS):
        return Decimal(seconds[0]) * SECONDS[seconds[1]]
    spelled = DATE_AND_TIME.fullmatch(cell)
    if not spelled:
        return None
    year, month, day, hour, minute, second = map(int, spelled.groups()[:6])
    try:
        moment = datetime(year, month, day, hour, minute, second, tzinfo=timezone.utc)
    except ValueError:
        return None
    fraction, hours, minutes = spelled.groups()[6:]
    zone = int(hours) * 3600 + int(hours[0] + minutes) * 60 if hours else 0
    return int(moment.timestamp()) - zone + Decimal(f"0.{fraction or 0}")


def find_delimiter(lines: Iterable[str]) -> str:
    """The one that makes most of these lines rows of values."""
    sample = list(lines)

    def score(delimiter: str) -> float:
        rows = [split(line, delimiter) for line in sample if delimiter in line.strip(" ")]
        cells = [cell for row in rows for cell in row if cell]
        values = sum(value_of(cell) is not None or time_of(cell) is not None for cell in cells)
        return len(rows) * values / len(cells) if cells else 0

    best = max(DELIMITERS, key=score)
    return best if score(best) > len(sample) / 10 else ","
