"""The rules on what a frame holds: its address, its reserved bits, and how many pulses it has."""

from ..datasheet.chips import GUESS_BY_ADDRESS, Chip
from ..datasheet.layouts import BYTE, TWO_BYTES
from ..events import Finding
from ..framing.shapes import flipped_pulse
from ..pieces import BrokenFrame, Frame


def check_content(frame: Frame, chip: Chip) -> "list[Finding]":
    word = frame.word
    if not chip.is_meant_by(word):
        return [wrong_address(frame, chip)]
    if chip.has_bits_of(word):
        return []
    if word.reserved:
        places = [n for n in range(word.layout.length) if word.reserved >> n & 1]
        start, end = frame.edges[2 * places[0]], frame.edges[2 * places[-1] + 2]
        listed = ", ".join(map(str, places))
        return [
            Finding(
                "reserved-bits", chip, start, end, word.reserved, 0, frame, details={"bits": listed}
            )
        ]
    start, end = span_of(frame, "register")
    case, known = "reserved-bits/register", " or ".join(map(str, chip.registers))
    return [
        Finding(
            case,
            chip,
            start,
            end,
            word.register,
            chip.registers[-1],
            frame,
            details={"registers": known},
        )
    ]


def span_of(frame: Frame, field: str) -> "tuple[int, int]":
    first, end = frame.word.layout.span_of(field)
    return frame.edges[2 * first], frame.edges[2 * end]


def wrong_address(frame: Frame, chip: Chip) -> Finding:
    word, due = frame.word, chip.address
    sent, layout = word.address, word.layout
    owner = GUESS_BY_ADDRESS.get((layout, sent))
    flipped = flipped_pulse(frame, due)
    is_mirrored = "{:08b}".format(sent) == "{:08b}".format(due)[::-1]
    causes = (
        ("address/other-chip", owner is not None and layout is not chip.layout),
        ("address/stretched", flipped is not None),
        ("address/reversed", is_mirrored or word.backwards_address == due),
        ("address/other-chip", owner is not None),
        ("address/decimal", str(sent) == "{:x}".format(due)),
        ("address/shifted", sent in (due >> 1, due << 1 & 0xFF)),
        ("address/inverted", sent == due ^ 0xFF),
    )
    case = next((case for case, holds in causes if holds), "address")
    details = {
        "owner": owner.name if owner else "",
        "bits": chip.layout.variant,
        "bit": layout.names[flipped or 0],
        "what": "its bits are" if is_mirrored else "the whole word is",
        "order": "MSB" if layout.msb_first else "LSB",
        "wrong": "LSB" if layout.msb_first else "MSB",
    }
    start, end = span_of(frame, "address")
    return Finding(case, chip, start, end, sent, due, frame, details=details)


def incomplete(burst: BrokenFrame, chip: Chip) -> Finding:
    layout = burst.layout
    # The fall into a shutdown closes the last bit, so it counts as an EOS.
    pulses = burst.count + burst.ends_in_long_low
    bits = pulses - 2 if layout.inner_eos and pulses > BYTE else pulses - 1
    missing = layout.pulses - pulses
    if missing > 1 and burst.ends_in_long_low:
        case = "frame-incomplete/" + ("shutdown" if chip.has_modes else "long-low")
    elif missing == 1:
        case = "frame-incomplete/one-short" + ("-of-bytes" if layout.inner_eos else "")
    elif missing == 0:
        case = "frame-incomplete/uneven"
    elif missing > 0 and burst.has_address and layout is TWO_BYTES:
        case = "frame-incomplete/no-data"
    else:
        case = "frame-incomplete"
    details = {
        "pulses": "{} pulses".format(pulses),
        "due": layout.pulses,
        "difference": "{} too {}".format(abs(missing), "few" if missing > 0 else "many"),
        "unit": "byte" if layout.inner_eos else "word",
        "data": bits - 8,
    }
    return Finding(case, chip, burst.start, burst.end, bits, layout.variant, burst, details=details)
