"""Turn codes into the waveform that a driver would send."""

from easyscale.catalog.advice import Advice
from easyscale.datasheet.chips import Chip

# In seconds. Where a chip's own limit leaves these no margin, they are made longer.
SHUTDOWN = 5e-3
ENTRY_DELAY = 200e-6
ENTRY_LOW = 500e-6
SHORTEST_EOS = 4e-6
MARGIN = 1.1
GAP = 1e-3
ACK = 450e-6
LONGEST_EOS = 20e-6
TAIL = 3e-3

DEFAULT_BIT_RATE = 25e3


def encode(
    chip: Chip,
    values: list[int],
    bit_rate: float = DEFAULT_BIT_RATE,
    ratio: float | None = None,
    rfa: bool = False,
    ack: bool = False,
    register: int = 0,
) -> list[tuple[int, float]]:
    """Return the level and the seconds of each phase. With `ack` the chip answers an RFA.

    The timing may break the chip's limits, so that faults can be made on purpose.
    """
    layout, ratio = chip.layout, Advice(chip).ratio if ratio is None else ratio

    def at_least(seconds: float, limit: str) -> float:
        return max(seconds, MARGIN * chip.limits.get(limit, 0) / 1e6)

    if not 1 <= bit_rate <= 1e8:
        raise ValueError(f"the bit rate must be 1 Hz to 100 MHz, not {bit_rate:g}")
    if not 1 < ratio <= 1000:
        raise ValueError(f"the ratio must be over 1 and at most 1000, not {ratio:g}")
    if register not in chip.registers:
        known = " or ".join(map(str, chip.registers))
        raise ValueError(f"the {chip.name} has register {known}, not {register}")
    short = 1 / bit_rate / (1 + ratio)
    eos = at_least(min(max(short, SHORTEST_EOS), LONGEST_EOS), "eos-min")
    shapes = ([(0, ratio * short), (1, short)], [(0, short), (1, ratio * short)])

    entry = [
        (0, at_least(SHUTDOWN, "shutdown-min")),
        (1, at_least(ENTRY_DELAY, "entry-delay-min")),
        (0, at_least(ENTRY_LOW, "entry-low-min")),
    ]
    phases = entry if chip.has_modes else []
    for value in values:
        if not 0 <= value <= layout.highest_value:
            raise ValueError(f"the {chip.name} has codes 0 to {layout.highest_value}, not {value}")
        phases.append((1, GAP))
        bits = layout.pack(address=chip.address, rfa=rfa or ack, register=register, value=value)
        for pulse, bit in enumerate(bits):
            phases += [(0, eos), (1, eos)] if pulse == layout.inner_eos else shapes[bit]
        phases.append((0, ACK if ack else eos))
    phases.append((1, TAIL))
    return phases
