"""What pulses must look like to be recognized. These are no datasheet limits: see `checks`.

The thresholds that several files share stand here, each with its reason. Times are in microseconds.
"""

from operator import truediv

from .datasheet.layouts import ONE_WORD
from .pieces import Frame

# A line that holds its level this long is quiet. No phase of a bit is longer, even after an
# interrupt, since such a low is a shutdown.
QUIET = 2500
# The datasheets put no limit on the time between the two bytes. After this long, an address with
# no data byte is reported as a broken frame.
LONGEST_BYTE_GAP = 1e6
# How long a piece waits for a later one that may explain it: a first frame, or a cycle of slow PWM.
TIMEOUT = 50000

# A bit is *irregular* if one of its phases is this many times longer or shorter than in most bits
# of the same value. Bits are *regular* if none is irregular.
IRREGULAR = 2
# The same on a line that may carry another protocol. A UART's phases differ by a half or more.
STRICTLY_IRREGULAR = 1.4
# One or two interrupts make this many bits irregular.
MOST_IRREGULAR_BITS = 2
# Three bits in four must reach this ratio for pulses to be a frame. On an unknown line, and for an
# unknown address, they must reach the strict one.
CLEAR_RATIO = 1.1
STRICT_RATIO = 1.4
# Three tolerances mean "alike", from the widest to the narrowest. Two bit rates, or two periods of
# PWM from an interrupt or a dithering timer, are the same if they differ by this factor at most.
SAME_RATE = 1.25
# Two phases that differ by no more than this factor can come from the same delay.
SAME_DELAY = 1.1
# Two cycles of PWM are alike if their phases differ by no more than this share of the period. A 0
# and a 1 differ by more, unless their ratio is too low to read them.
PWM_DRIFT = 0.06
# This many pulses show a bit rate.
FEWEST_FOR_BIT_RATE = 5
# A driver with a wrong loop count sends up to this many pulses more or fewer than a frame has.
COUNT_TOLERANCE = 3
LONGEST_BROKEN_FRAME = ONE_WORD.pulses + COUNT_TOLERANCE
# A phase must span this many samples to be timed well.
FEWEST_SAMPLES = 4
# A shorter low after a wake-up is more likely a glitch or PWM than a try at the entry.
SHORTEST_ENTRY_TRY = 50
# A shorter low after a frame is the driver's own EOS. No datasheet of a TPS6116x gives a minimum.
SHORTEST_ACK = 50

# This many like cycles are surely PWM. It is one more than the 16 equal bits of the 24-bit code 0.
SURE_CYCLES = 17
# This many are enough on a line that has shown no entry and no frame, as on one screen of a scope.
FEWEST_CYCLES = 8
# A step of a fade has at least this many like cycles. Every known address has a shorter row of
# equal bits somewhere, so a frame is never a fade.
PWM_STEP = 4


def median(values: "list[int]") -> int:
    """Of two middle values the lower, since an interrupt can only lengthen a phase."""
    return sorted(values)[(len(values) - 1) // 2]


def is_near(one: float, other: float, factor: float, slack: int) -> bool:
    return max(one, other) <= factor * min(one, other) + slack


def is_regular(frame: Frame, slack: int) -> bool:
    shorts, longs = frame.shorts, frame.longs
    return shorts[-1] <= IRREGULAR * shorts[0] + slack and longs[-1] <= IRREGULAR * longs[0] + slack


def irregular_bits(frame: Frame, slack: int, factor: float = IRREGULAR) -> "list[int]":
    """Return the pulses that are unlike most others of their value."""
    if factor >= IRREGULAR and is_regular(frame, slack):
        return []
    irregular = []
    for value in (0, 1):
        pulses = [n for n in frame.word.layout.bit_pulses if frame.word.bits[n] == value]
        if pulses:
            bits = [frame.bit(n) for n in pulses]
            usual = median([short for short, _ in bits]), median([long for _, long in bits])
            irregular += [
                n
                for n, bit in zip(pulses, bits)
                if not all(is_near(own, due, factor, slack) for own, due in zip(bit, usual))
            ]
    return irregular


def flipped_pulse(frame: Frame, address: int) -> "int | None":
    """If the frame's address differs from `address` in one stretched bit, return that pulse."""
    layout = frame.word.layout
    due = enumerate(layout.spell_address(address), layout.address_at)
    wrong = [pulse for pulse, bit in due if frame.word.bits[pulse] != bit]
    usual = median(frame.shorts) + median(frame.longs)
    return wrong[0] if len(wrong) == 1 and sum(frame.bit(wrong[0])) > IRREGULAR * usual else None


def usual_ratio(frame: Frame) -> float:
    """The ratio that three bits in four reach."""
    word = frame.word
    ratios = sorted(map(truediv, word.longs(frame.phases), word.shorts(frame.phases)))
    return float(ratios[len(ratios) // 4])


def usual_phases(phases: "list[int]") -> "tuple[int, int]":
    """Return the usual shorter and longer phase of these pulses."""
    lows, highs = phases[::2], phases[1::2]
    return median(list(map(min, lows, highs))), median(list(map(max, lows, highs)))


def has_regular_bits(phases: "list[int]", slack: int) -> bool:
    """Whether pulses are clear zeros and ones from one driver's delays."""
    bits = [sorted(pair) for pair in zip(phases[::2], phases[1::2])]
    short, long = usual_phases(phases)
    return all(
        own_long >= STRICT_RATIO * own_short
        and is_near(own_short, short, STRICTLY_IRREGULAR, slack)
        and is_near(own_long, long, SAME_RATE, slack)
        for own_short, own_long in bits
    )


def has_one_bit_rate(frame: Frame, slack: int) -> bool:
    """Whether the bits' longer phases are all alike, but for those that an interrupt can hit."""
    return is_near(frame.longs[0], frame.longs[-1 - MOST_IRREGULAR_BITS], STRICTLY_IRREGULAR, slack)


def drift(period: float, slack: int) -> float:
    """By how much a phase may change between two like cycles.

    The sampling error counts up to a quarter period. More would make any coarse pulses PWM.
    """
    return PWM_DRIFT * period + min(slack, period / 4)


def are_alike(phases: "list[int]", low: int, slack: int) -> bool:
    """Whether the pulse that has `phases[low]` is one more cycle like the pulse before it."""
    last_low, last_high, own_low, own_high = phases[low - 2 : low + 2]
    most = drift(min(last_low + last_high, own_low + own_high), slack)
    return abs(own_low - last_low) <= most and abs(own_high - last_high) <= most


def is_steady(phases: "list[int]", slack: int) -> bool:
    """Whether two or more pulses, which end with a low, are all cycles of one PWM."""
    if len(phases) < 3:
        return False
    closed = phases + phases[-2:-1]
    return all(are_alike(closed, low, slack) for low in range(2, len(closed), 2))
