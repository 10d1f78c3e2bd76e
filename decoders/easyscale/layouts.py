"""Which bit travels in which pulse, for decoder and encoder alike.

16-bit frame: SLVS790C (TPS61165), table 4. 24-bit frame: SLVSBQ2D (TPS61163), section 8.5.
A pulse is a low and the high after it. Bits are spelled as bytes of 0 and 1, in wire order.
"""

from functools import lru_cache

EOS = "eos"


class Layout:
    """`fields` has a name and a count of pulses for everything before the closing EOS."""

    def __init__(self, fields: "tuple[tuple[str, int], ...]", msb_first: bool) -> None:
        self.slots = []  # type: list[tuple[str, int]]
        self.spans = []  # type: list[tuple[str, int, int]]
        for name, width in fields:
            first = len(self.slots)
            # Reserved bits are scattered, so they go by their place in the frame.
            lowest = first if name == "reserved" else 0
            weights = range(lowest, lowest + width)
            self.slots += [(name, n) for n in (reversed(weights) if msb_first else weights)]
            self.spans.append((name, first, first + width))
        names = [name for name, _ in self.slots]
        self.length = len(names)
        self.bit_pulses = [n for n, name in enumerate(names) if name != EOS]
        self.variant = len(self.bit_pulses)
        self.inner_eos = names.index(EOS) if EOS in names else None
        self.address_at = names.index("address")
        self.highest_value = (1 << names.count("value")) - 1
        self.has_register = "register" in names
        # A driver sends the same few hundred frames over and over.
        self.unpack = lru_cache(maxsize=4096)(self._unpack)

    def pack(self, **values: int) -> bytes:
        return bytes(values.get(name, 0) >> weight & 1 for name, weight in self.slots)

    def _unpack(self, bits: bytes) -> "tuple[int, int | None, int, bool, int]":
        """Return the address, register, value, RFA and reserved bits."""
        values = dict.fromkeys(("address", "register", "value", "rfa", "reserved", EOS), 0)
        for (name, weight), bit in zip(self.slots, bits):
            values[name] |= bit << weight
        register = values["register"] if self.has_register else None
        return values["address"], register, values["value"], bool(values["rfa"]), values["reserved"]

    def spell_address(self, address: int) -> bytes:
        return self.pack(address=address)[self.address_at : self.address_at + 8]

    def bit_name(self, pulse: int) -> str:
        name, weight = self.slots[pulse]
        return BIT_NAMES[name].format(weight)


BIT_NAMES = {
    "address": "DA{}",
    "rfa": "RFA",
    "register": "A{}",
    "value": "D{}",
    "reserved": "Bit {}",
}

TWO_BYTES = Layout(
    (("address", 8), (EOS, 1), ("rfa", 1), ("register", 2), ("value", 5)), msb_first=True
)
ONE_WORD = Layout(
    (("value", 9), ("reserved", 1), ("rfa", 1), ("reserved", 5), ("address", 8)), msb_first=False
)
