"""Quantities as people type and read them."""

import re

PREFIXES = ((1e9, "G"), (1e6, "M"), (1e3, "k"), (1.0, ""), (1e-3, "m"), (1e-6, "µ"), (1e-9, "n"))
EXPONENTS = {"G": 9, "g": 9, "M": 6, "k": 3, "K": 3, "R": 0, "r": 0, "": 0, "m": -3}
EXPONENTS.update({"u": -6, "U": -6, "µ": -6, "μ": -6, "n": -9, "N": -9, "p": -12, "P": -12})
# The second form is the one printed on parts: 4k7, 0R57.
NUMBER = re.compile(
    r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?) *(\w?)$"
    r"|([0-9]*)([RrkKM])([0-9]+)$"
)
# A comma before exactly three digits may mark thousands, and is refused. Any other is decimal.
THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}(?![0-9])")


def format_quantity(value: float, unit: str, digits: int = 3) -> str:
    rounded = float("{:.{}g}".format(value, digits))
    scale, prefix = next((pair for pair in PREFIXES if abs(rounded) >= pair[0]), PREFIXES[-1])
    if not rounded or (unit == "s" and scale > 1):
        scale, prefix = 1.0, ""
    return "{:.12g} {}{}".format(rounded / scale, prefix, unit)


def parse_quantity(text: str, units: str, example: str) -> float:
    """Read a number with an optional SI prefix and unit; `units` is a regular expression."""
    bare = re.sub(r"(?i)(?:{})$".format(units), "", text.strip()).strip()
    match = NUMBER.match(bare if THOUSANDS.match(bare) else bare.replace(",", "."))
    if match:
        number, prefix, whole, infix, fraction = match.groups()
        if infix:
            number, prefix = "{}.{}".format(whole, fraction), infix
        if prefix in EXPONENTS:
            mantissa, _, exponent = number.lower().partition("e")
            value = float("{}e{}".format(mantissa, int(exponent or 0) + EXPONENTS[prefix]))
            if value == 0 or 1e-18 <= abs(value) <= 1e18:
                return value
    raise ValueError("cannot read {!r}; write it like {}".format(text, example))


def parse_resistance(text: str) -> float:
    ohms = parse_quantity(text, "ohms?|\u03a9|\u2126", "0.57, 63.4k or 4k7")
    if ohms <= 0:
        raise ValueError("a resistance must be over 0, not {}".format(text))
    return ohms


def parse_time(text: str) -> float:
    seconds = parse_quantity(text, "s", "500ns or 1.5us")
    if seconds < 0:
        raise ValueError("a time cannot be negative, as {} is".format(text))
    return seconds


def parse_rate(text: str) -> float:
    # Nothing is sampled in millihertz: old sigrok files write mHz for MHz.
    hertz = parse_quantity(text.replace("m", "M"), "hz|sa?/s|bit/s|bps", "24MHz or 500k")
    if hertz < 1:
        raise ValueError("a rate must be 1 Hz or more, not {}".format(text))
    return hertz
