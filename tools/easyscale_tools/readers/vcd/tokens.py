"""Split a piece of a VCD's body into tokens, and read many of them at once."""

import numpy as np
from numpy.typing import NDArray

from ..base import RELEASED, UNKNOWN_LEVEL, Levels, Ticks

Words = NDArray[np.uint64]

# A token's kind, by its first byte. The first four are a scalar's level.
LOW, HIGH = 0, 1
TIME, VECTOR, KEYWORD, JUNK, CODE = range(8, 13)
FIRST_BYTES = {
    LOW: b"0lL",
    HIGH: b"1hH",
    RELEASED: b"zZ",
    UNKNOWN_LEVEL: b"xXuUwW-",
    TIME: b"#",
    VECTOR: b"bBrRsS",
    KEYWORD: b"$",
}
KINDS = bytes(
    next((kind for kind, firsts in FIRST_BYTES.items() if byte in firsts), JUNK)
    for byte in range(256)
)
# Spaces around the text, so that three words can be read from before or after any token.
PADDING = b" " * 24
MOST_DIGITS = 19
LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)
# Row n is a mask for the last n bytes of three words.
LAST_BYTES = np.frombuffer(
    b"".join((b"\xff" * count).rjust(24, b"\0") for count in range(MOST_DIGITS + 1)), "<u8"
).reshape(-1, 3)
# Eight digits become pairs, then fours, then one number, each in one multiplication.
DIGIT_MERGES = np.array(
    [
        (10 << 8 | 1, 8, 0x00FF00FF00FF00FF),
        (100 << 16 | 1, 16, 0x0000FFFF0000FFFF),
        (10000 << 32 | 1, 32, 0xFFFFFFFF),
    ],
    np.uint64,
)


def repeated(byte: int) -> np.uint64:
    return np.uint64(byte * 0x0101010101010101)


def translate(values: Levels, table: bytes) -> Levels:
    """Several times faster than indexing an array with `values`."""
    return np.frombuffer(bytearray(values).translate(table), np.uint8)


class Tokens:
    """`text` begins and ends with `PADDING`."""

    def __init__(self, text: bytes) -> None:
        self.text = text
        self.bytes = np.frombuffer(text, np.uint8)
        self._is_space = self.bytes <= 32
        # The index of the space before each token.
        self._before = (self._is_space[:-1] > self._is_space[1:]).nonzero()[0]
        self._ends: Ticks | None = None
        self.kinds = translate(self.bytes_at(1), KINDS)

    def __len__(self) -> int:
        return len(self._before)

    def bytes_at(self, offset: int) -> Levels:
        """Byte `offset` of every token, counted from 1."""
        return self.bytes[offset:].take(self._before, mode="wrap")

    def starts(self, tokens: Ticks) -> Ticks:
        return self._before.take(tokens) + 1

    def ends(self, tokens: Ticks) -> Ticks:
        """One or two spaces nearly always separate the tokens, so ends need no search."""
        if self._ends is None:
            ends = self._before.take(tokens + 1, mode="clip")
            ends[tokens == len(self) - 1] = self._last_end()
            for _ in range(3):
                is_early = self._is_space.take(ends - 1)
                if not is_early.any():
                    return ends
                ends -= is_early
            self._ends = (self._is_space[:-1] < self._is_space[1:]).nonzero()[0] + 1
        return self._ends.take(tokens)

    def _last_end(self) -> int:
        start = int(self._before[-1]) + 1
        return start + int(self._is_space[start:].argmax())

    def token(self, index: int) -> bytes:
        place = np.array([index])
        return self.text[self.starts(place)[0] : self.ends(place)[0]]

    def packed(self, starts: Ticks, sizes: Ticks) -> Words:
        """The first eight bytes at each start as a number, cut to the size."""
        if (sizes == 1).all():
            return self.bytes.take(starts).astype(np.uint64)
        return self._words_at(starts, 8)[:, 0] & LOW_BYTES.take(sizes, mode="clip")

    def integers(self, tokens: Ticks) -> Words | None:
        """The number after each token's first byte, or None if any is not a plain integer."""
        ends = self.ends(tokens)
        sizes = ends - self.starts(tokens) - 1
        narrowest, widest = int(sizes.min()), int(sizes.max())
        if widest > MOST_DIGITS or narrowest < 1:
            return None
        width = (widest + 7) // 8 * 8
        digits = self._words_at(ends - width, width)
        digits ^= repeated(ord("0"))
        # In a long file, nearly all times of a block have as many digits.
        for column, masks in zip(digits.T, LAST_BYTES.T[-width // 8 :], strict=True):
            column &= masks[widest] if narrowest == widest else masks.take(sizes)
        if np.bitwise_or.reduce(digits + repeated(0x76) | digits, axis=None) & repeated(0x80):
            return None
        for factor, shift, mask in DIGIT_MERGES:
            digits *= factor
            digits >>= shift
            digits &= mask
        total = digits[:, 0]
        for lower in digits.T[1:]:
            total = total * np.uint64(10**8) + lower
        return total

    def _words_at(self, starts: Ticks, width: int) -> Words:
        """A row for each start, of `width` bytes in words of eight."""
        shape = (len(self.text) - width + 1,)
        every: NDArray[np.void] = np.ndarray(shape, f"V{width}", self.text, strides=(1,))
        return every[starts].view("<u8").reshape(len(starts), width // 8)
