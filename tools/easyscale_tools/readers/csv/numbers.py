"""Parse a block of rows with NumPy, three times faster than NumPy's own `loadtxt` does.

An instrument prints its numbers in a few shapes, such as `-0.000000e+00`. All cells of one shape
have each digit in the same place, so their values are one product of their digits with fixed
weights. Every cell is compared with its shape, so nothing else is read as a number.
Signs are read apart, so that most columns have just one shape.
"""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base import Floats, Levels, Ticks

WIDEST_CELL = 32
MOST_SHAPES = 200
# A 32-bit float holds any number of this many digits exactly.
GROUP = 7
SHAPE = re.compile(rb" *([-+]?)(0*)[.,]?(0*)(?:[eE]([-+]?)(0{1,3}))? *")
ZERO, PLUS, MINUS = np.frombuffer(b"0+-", np.uint8)
MOST_EXPONENT = 99
POWERS = np.array([float(f"1e{n}") for n in range(-MOST_EXPONENT, MOST_EXPONENT + 1)])


class Shape(NamedTuple):
    """`weights` has a column for each group of digits, lowest first, and then the exponent."""

    weights: NDArray[np.float32]
    # What the digits' number is divided by: for each exponent, and then for each negative one.
    divisors: Floats
    # Where the exponent's sign stands, or 0.
    exponent_sign: int


def parse_columns(block: bytes, delimiter: str, columns: list[int]) -> list[Floats] | None:
    """None unless every line has as many cells, and those in `columns` are plain numbers."""
    data = np.frombuffer(block + bytes(WIDEST_CELL), np.uint8)
    is_line_end = data == ord("\n")
    ends = np.flatnonzero(is_line_end | (data == ord(delimiter)))
    rows = int(np.count_nonzero(is_line_end))
    width = len(ends) // rows
    if len(ends) % rows or max(columns) >= width or not is_line_end[ends[width - 1 :: width]].all():
        return None
    parsed = []
    for column in columns:
        starts = (
            ends[column - 1 :: width] + 1
            if column
            else np.append(0, ends[width - 1 : -1 : width] + 1)
        )
        is_negative = (data.take(starts) == MINUS) & (data[1:].take(starts) - ZERO < 10)
        starts += is_negative
        values = parse_cells(data, starts, ends[column::width] - starts)
        if values is None:
            return None
        values *= 1 - 2 * is_negative.view(np.int8)
        parsed.append(values)
    return parsed


def parse_cells(data: Levels, starts: Ticks, sizes: Ticks) -> Floats | None:
    # Each cell with the byte that ends it, in whole words.
    width = int(sizes.max()) // 8 * 8 + 8
    if width > WIDEST_CELL:
        return None
    windows: NDArray[np.void] = np.ndarray(
        (len(data) - width + 1,), f"V{width}", data.data, strides=(1,)
    )
    cells, rows = windows[starts], np.arange(len(starts))
    values = np.empty(len(starts))
    for _ in range(MOST_SHAPES):
        text = cells.view(np.uint8).reshape(-1, width)
        digits = text - ZERO
        digits *= (digits < 10).view(np.uint8)
        spelled = text - digits
        size = int(sizes[rows[0]])
        shape = shape_of(spelled[0, :size].tobytes(), width)
        if shape is None:
            return None
        is_small = np.zeros(len(text), np.bool_)
        if shape.exponent_sign:
            signs = spelled[:, shape.exponent_sign]
            is_small = signs == MINUS
            signs -= is_small * (MINUS - PLUS)
        is_alike = begin_alike(spelled, size + 1)
        if is_alike.all():
            everywhere = rows if len(rows) < len(values) else slice(None)
            values[everywhere] = evaluate(digits, is_small, shape)
            return values
        alike = digits.view(cells.dtype).ravel()[is_alike].view(np.uint8).reshape(-1, width)
        values[rows[is_alike]] = evaluate(alike, is_small[is_alike], shape)
        others = np.flatnonzero(~is_alike)
        cells, rows = cells[others], rows[others]
    return None


def begin_alike(spelled: Levels, size: int) -> NDArray[np.bool_]:
    """Which rows begin with the same `size` bytes as the first."""
    words = spelled.view("<u8")
    differences = np.zeros(len(words), np.uint64)
    for place in range((size + 7) // 8):
        mask = np.uint64((1 << 8 * min(size - 8 * place, 8)) - 1)
        differences |= (words[:, place] ^ words[0, place]) & mask
    is_alike: NDArray[np.bool_] = differences == 0
    return is_alike


@lru_cache(maxsize=256)
def shape_of(spelled: bytes, width: int) -> Shape | None:
    parts = SHAPE.fullmatch(spelled)
    if not parts or not (parts[2] or parts[3]):
        return None
    places = [*range(*parts.span(2)), *range(*parts.span(3))][::-1]
    weights = np.zeros((width, (len(places) + GROUP - 1) // GROUP + 1), np.float32)
    for power, place in enumerate(places):
        weights[place, power // GROUP] = 10 ** (power % GROUP)
    for power, place in enumerate(range(*parts.span(5))[::-1]):
        weights[place, -1] = 10**power
    exponents = np.arange(10 ** len(parts[5] or b""))
    powers = len(parts[3]) + np.append(-exponents, exponents)
    # Dividing by a power of ten rounds as a parser does, and multiplying by its inverse does not.
    divisors = POWERS.take(powers + MOST_EXPONENT, mode="clip") * (-1 if parts[1] == b"-" else 1)
    return Shape(weights, divisors, parts.start(4) if parts[4] else 0)


def evaluate(digits: Levels, is_small: NDArray[np.bool_], shape: Shape) -> Floats:
    """A cell `is_small` if its exponent is negative."""
    *groups, exponents = shape.weights.T @ digits.astype(np.float32).T
    values: Floats = groups[0].astype(np.float64)
    for place, group in enumerate(groups[1:], 1):
        values += group.astype(np.float64) * 10.0 ** (GROUP * place)
    if shape.exponent_sign:
        exponents += is_small * np.float32(len(shape.divisors) // 2)
    values /= shape.divisors.take(exponents.astype(np.intp))
    return values
