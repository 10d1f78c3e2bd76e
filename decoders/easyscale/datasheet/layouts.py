"""Which bit travels in which pulse, for decoder and encoder alike.

16-bit frame: SLVS790C (TPS61165), "EasyScale: 1 Wire Digital Dimming", table 4.
24-bit frame: SLVSBQ2D (TPS61163), 8.5, "Programming".
A pulse is a low and the high after it. Bits are spelled as bytes of 0 and 1, in wire order.
"""

from functools import lru_cache
from operator import itemgetter

EOS = "eos"
# The pulses of a byte and its EOS.
BYTE = 9
# Among the phases of a 16-bit frame, the place of the high between the two bytes.
BYTE_GAP = 2 * BYTE - 1
PULSE_NAMES = {
    "address": "DA{}",
    "rfa": "RFA",
    "register": "A{}",
    "value": "D{}",
    "reserved": "Bit {}",
    EOS: "EOS",
}


class Word:
    """What the bits of one frame say.

    `shorts` and `longs` are functions. From a frame's phases they pick each bit's shorter and
    longer one.
    """

    def __init__(self, layout: "Layout", bits: bytes) -> None:
        fields = dict.fromkeys(("address", "register", "value", "rfa", "reserved", EOS), 0)
        for (name, weight), bit in zip(layout.slots, bits):
            fields[name] |= bit << weight
        self.layout = layout
        self.bits = bits
        self.address = fields["address"]
        self.register = fields["register"] if layout.has_register else None
        self.value = fields["value"]
        self.rfa = bool(fields["rfa"])
        self.reserved = fields["reserved"]
        self.shorts = itemgetter(*[2 * n + 1 - bits[n] for n in layout.bit_pulses])
        self.longs = itemgetter(*[2 * n + bits[n] for n in layout.bit_pulses])

    def __str__(self) -> str:
        """The bits in the order on the wire, such as 0111001000010101."""
        return "".join(str(self.bits[pulse]) for pulse in self.layout.bit_pulses)


class Layout:
    """`fields` has a name and a count of pulses for everything before the closing EOS."""

    def __init__(self, fields: "tuple[tuple[str, int], ...]", msb_first: bool) -> None:
        self.slots = []  # type: list[tuple[str, int]]
        self.spans = []  # type: list[tuple[str, int, int]]
        for name, width in fields:
            first = len(self.slots)
            # Reserved bits are in two groups, so each is numbered by its place in the frame.
            lowest = first if name == "reserved" else 0
            weights = range(lowest, lowest + width)
            self.slots += [(name, n) for n in (reversed(weights) if msb_first else weights)]
            self.spans.append((name, first, first + width))
        names = [name for name, _ in self.slots]
        self.length = len(names)
        # With the closing EOS.
        self.pulses = self.length + 1
        self.msb_first = msb_first
        self.bit_pulses = [n for n, name in enumerate(names) if name != EOS]
        self.names = [PULSE_NAMES[name].format(weight) for name, weight in self.slots]
        self.variant = len(self.bit_pulses)
        self.inner_eos = names.index(EOS) if EOS in names else None
        self.address_at = names.index("address")
        self.highest_value = (1 << names.count("value")) - 1
        self.has_register = "register" in names
        # A driver sends the same few hundred frames over and over, so words are cached.
        self.read = lru_cache(maxsize=2048)(lambda bits: Word(self, bits))

    def pack(self, **values: int) -> bytes:
        return bytes(values.get(name, 0) >> weight & 1 for name, weight in self.slots)

    def spell_address(self, address: int) -> bytes:
        return self.pack(address=address)[self.address_at : self.address_at + 8]

    def span_of(self, field: str) -> "tuple[int, int]":
        """Return the field's first pulse, and the one after its last."""
        return next((first, end) for name, first, end in self.spans if name == field)


TWO_BYTES = Layout(
    (("address", 8), (EOS, 1), ("rfa", 1), ("register", 2), ("value", 5)), msb_first=True
)
ONE_WORD = Layout(
    (("value", 9), ("reserved", 1), ("rfa", 1), ("reserved", 5), ("address", 8)), msb_first=False
)
LAYOUTS = (TWO_BYTES, ONE_WORD)
