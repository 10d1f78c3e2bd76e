"""The usual mistakes of a new driver, and how a burst reads if it has one.

A mistake is named only if the burst then spells the chip's address. One frame can have a mistake
from each of the two tables.

A *shape* has one letter for each pulse:

    b  a bit               h  a bit that was sent high first, so its high is the one before its low
    e  an EOS              l  a bit whose high may hold a start as well, so only its low counts
    ?  a bit that cannot be read, because it never ends or its low runs into an EOS
"""

from ..datasheet.chips import Chip
from ..datasheet.layouts import BYTE, ONE_WORD, TWO_BYTES, Layout
from ..shapes import CLEAR_RATIO, STRICT_RATIO, median
from .pauses import PAUSE

B8 = "b" * 8
INVERTED = str.maketrans("01", "10")
# The case of `frame-incomplete`, the layout that was meant, and the shape on the wire.
WRONG_SHAPES = (
    ("no-eos", TWO_BYTES, "bbbbbbbl" + "bbbbbbb?"),
    ("no-eos", ONE_WORD, "b" * 23 + "?"),
    ("no-inner-eos", TWO_BYTES, "bbbbbbbl" + B8 + "e"),
    ("no-last-eos", TWO_BYTES, B8 + "e" + "b" * 7 + "?"),
    ("eos-after-each-byte", ONE_WORD, (B8 + "e") * 3),
    ("high-first", TWO_BYTES, "lhhhhhh?" * 2),
    ("high-first", ONE_WORD, "l" + "h" * 22 + "?"),
)
# The finding's case, and a function that undoes the mistake in a list of bytes such as "01110010".
WRONG_ORDERS = (
    ("address/reversed", lambda parts: [part[::-1] for part in parts]),
    ("address/inverted", lambda parts: [part.translate(INVERTED) for part in parts]),
    ("address/word-reversed", lambda parts: [part[::-1] for part in parts[::-1]]),
    ("address/swapped", lambda parts: parts[::-1]),
)  # type: tuple[tuple[str, Callable[[list[str]], list[str]]], ...]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable  # noqa: F401 (in a type comment)  # novermin


def find_mistakes(
    phases: "list[int]", chips: "list[Chip]"
) -> "tuple[Layout, str, list[str]] | None":
    """Return the layout, the shape and the cases that explain a burst, if any do."""
    found = []
    for case, layout, shape in WRONG_SHAPES:
        if len(shape) != len(phases) // 2 + 1 or not has_shape(phases, layout, shape):
            continue
        bits = read_pulses(phases, shape).replace("e", "")
        for chip in (chip for chip in chips if chip.layout is layout):
            if has_address(in_bytes(bits), chip):
                return layout, shape, [case]
            order = find_wrong_order(bits, chip)
            found += [(layout, shape, [case, order])] if order else []
    return found[0] if found else None


def is_spread_out(phases: "list[int]", longest_phase: float) -> bool:
    """Whether the lows are those of zeros and ones, and the highs are far too long for bits."""
    lows = sorted(phases[::2])
    has_both_bits = len(lows) >= BYTE and lows[-2] >= STRICT_RATIO * lows[1]
    return has_both_bits and median(phases[1::2]) > max(longest_phase, PAUSE * lows[-1])


def find_wrong_order(bits: str, chip: Chip) -> "str | None":
    """Return the case that explains why these 16 or 24 bits lack the chip's address."""
    undone = [(case, undo(in_bytes(bits))) for case, undo in WRONG_ORDERS]
    fitting = [(case, parts) for case, parts in undone if has_address(parts, chip)]
    # A code can look like the address by chance. The reserved bits then tell.
    fitting.sort(key=lambda pair: has_reserved_bits(pair[1], chip))
    return fitting[0][0] if fitting else None


def read_pulses(phases: "list[int]", shape: str) -> str:
    """Return 0, 1, ? or e for each pulse."""
    readings = [
        read_bit(phases[2 * n], phases[2 * n + (1 if letter == "b" else -1)])
        if letter in "bh"
        else letter
        for n, letter in enumerate(shape)
    ]
    known = [(phases[2 * n], bit) for n, bit in enumerate(readings) if bit in "01"]
    known = known or [(min(phases[::2]), "1"), (max(phases[::2]), "0")]
    for n in (n for n, letter in enumerate(shape) if letter == "l"):
        readings[n] = min((abs(low - phases[2 * n]), bit) for low, bit in known)[1]
    return "".join(readings)


def read_bit(low: int, high: int) -> str:
    return "?" if max(low, high) < CLEAR_RATIO * min(low, high) else "01"[high > low]


def usual_shape(phases: "list[int]", layout: Layout) -> str:
    """The shape of a burst that has no named mistake."""
    count = len(phases) // 2 + 1
    shape = ["b"] * (count - 1) + ["e" if count == layout.pulses else "?"]
    if (
        layout.inner_eos
        and count >= BYTE
        and (count == layout.pulses or not is_a_bit(phases, BYTE - 1))
    ):
        shape[layout.inner_eos] = "e"
    return "".join(shape)


def has_shape(phases: "list[int]", layout: Layout, shape: str) -> bool:
    """Where the EOS between two bytes belongs, a shape with a bit needs a pulse like a bit."""
    return layout is ONE_WORD or shape[BYTE - 1] != "b" or is_a_bit(phases, BYTE - 1)


def is_a_bit(phases: "list[int]", pulse: int) -> bool:
    """Whether a pulse has about the shorter and the longer phase of the pulses before it."""
    pairs = [sorted(phases[2 * n : 2 * n + 2]) for n in range(pulse + 1)]
    short, long = (median([pair[side] for pair in pairs[:-1]]) for side in (0, 1))
    own, most_off = pairs[-1], (long - short) / 2
    return len(own) == 2 and abs(own[0] - short) < most_off and abs(own[1] - long) < most_off


def in_bytes(bits: str) -> "list[str]":
    return [bits[n : n + 8] for n in range(0, len(bits), 8)]


def has_address(parts: "list[str]", chip: Chip) -> bool:
    """One bit of the address may be unreadable."""
    sent = parts[0 if chip.layout is TWO_BYTES else -1]
    due = chip.layout.spell_address(chip.address)
    return sent.count("?") <= 1 and all(one in ("?", str(bit)) for one, bit in zip(sent, due))


def has_reserved_bits(parts: "list[str]", chip: Chip) -> bool:
    # A 0 stands in for the EOS between two bytes.
    pulses = ("0" if chip.layout.inner_eos else "").join(parts)
    return not chip.has_bits_of(chip.layout.read(bytes(bit == "1" for bit in pulses)))
