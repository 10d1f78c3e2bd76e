"""The rules on what a frame holds: its address, its reserved bits, and how many pulses it has."""

from ..catalog.rule import BIT_TIMING
from ..datasheet.chips import GUESS_BY_ADDRESS, GUESS_BY_LAYOUT, Chip
from ..datasheet.layouts import BYTE, TWO_BYTES, Layout
from ..events import Finding
from ..framing.mistakes import find_wrong_order, in_bytes
from ..framing.shapes import flipped_pulse
from ..pieces import BrokenFrame, Frame

# The bits of a broken frame that its finding shows.
MOST_SHOWN = 32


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
    order = find_wrong_order(str(word), chip) if layout is chip.layout else None
    # The first explanation that holds is given.
    explanations = (
        ("address/other-chip", owner is not None and layout is not chip.layout),
        ("address/stretched", flipped is not None),
        (order, order is not None),
        ("address/other-chip", owner is not None),
        ("address/decimal", str(sent) == "{:x}".format(due)),
        ("address/shifted", sent in (due >> 1, due << 1 & 0xFF)),
    )
    case = next((case for case, holds in explanations if holds), None) or "address"
    details = dict(
        order_of(layout), owner=owner.name if owner else "", bit=layout.names[flipped or 0]
    )
    start, end = span_of(frame, "address")
    return Finding(case, chip, start, end, sent, due, frame, details=details)


def order_of(layout: Layout) -> "dict[str, object]":
    """The right order on the wire, and the wrong one, for the texts."""
    if layout.msb_first:
        return {"order": "MSB", "wrong": "LSB", "first": "address", "last": "data byte"}
    return {"order": "LSB", "wrong": "MSB", "first": "data bytes", "last": "address"}


def check_broken_frame(burst: BrokenFrame, chip: Chip, timing: "list[Finding]") -> "list[Finding]":
    """`timing` has the findings on the burst's timing."""
    layout = burst.layout
    # The fall into a shutdown closes the last bit, so it counts as an EOS.
    pulses = burst.count + burst.ends_in_long_low
    bits = pulses - 2 if layout.inner_eos and pulses > BYTE else pulses - 1
    missing = layout.pulses - pulses
    details = {
        "pulses": pulses,
        "due": layout.pulses,
        "difference": "{} too {}".format(abs(missing), "few" if missing > 0 else "many"),
        "unit": "byte" if layout.inner_eos else "word",
        "unit_bits": 8 if layout.inner_eos else layout.variant,
        "bits": " ".join(in_bytes(burst.readings[:MOST_SHOWN].replace("e", "")))
        + (" ..." if burst.count > MOST_SHOWN else ""),
        "data": bits - 8,
    }  # type: dict[str, object]
    case = case_of(burst, missing, chip)
    faulty_bit = next((finding for finding in timing if BIT_TIMING in finding.traits), None)
    if case == "frame-incomplete/uneven" and faulty_bit:
        case, details["timing_fix"] = "frame-incomplete/timing", faulty_bit.details["timing_fix"]
    findings = [
        Finding(case, chip, burst.start, burst.end, bits, layout.variant, burst, details=details)
    ]
    for case in burst.mistakes[1:]:
        owner = chip if chip.layout is layout else GUESS_BY_LAYOUT[layout]
        parts = in_bytes(burst.readings.replace("e", "").replace("?", "0"))
        sent = int(parts[0] if layout.msb_first else parts[-1][::-1], 2)
        findings.append(
            Finding(
                case,
                owner,
                burst.start,
                burst.end,
                sent,
                owner.address,
                burst,
                details=order_of(layout),
            )
        )
    return findings


def case_of(burst: BrokenFrame, missing: int, chip: Chip) -> str:
    """`missing` is the count of pulses that the burst has too few."""
    if burst.mistakes and not burst.ends_in_long_low:
        return burst.mistakes[0]
    if missing > 1 and burst.ends_in_long_low:
        return "frame-incomplete/" + ("shutdown" if chip.has_modes else "long-low")
    if missing == 1:
        return "frame-incomplete/one-short" + ("-of-bytes" if burst.layout.inner_eos else "")
    if missing == 0:
        return "frame-incomplete/uneven"
    is_data_short = missing > 0 and burst.has_address and burst.layout is TWO_BYTES
    return "frame-incomplete/no-data" if is_data_short else "frame-incomplete"
