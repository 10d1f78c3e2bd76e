"""The rules on what a frame holds: its address, its reserved bits, and how many bits it has."""

from .devices import GUESS_BY_ADDRESS
from .events import Finding, Frame
from .fragments import Fragment
from .layouts import ONE_WORD, TWO_BYTES
from .shapes import flipped_pulse


def check_content(frame: Frame) -> "list[Finding]":
    chip = frame.chip
    if not frame.is_for_chip:
        return [wrong_address(frame)]
    if frame.register and frame.register >= chip.registers:
        start, end = span_of(frame, "register")
        case, highest = "reserved-bits/register", chip.registers - 1
        return [Finding(case, start, end, frame.register, highest, {"chip": chip.name})]
    if frame.reserved:
        places = [n for n in range(frame.layout.length) if frame.reserved >> n & 1]
        start, end = frame.edges[2 * places[0]], frame.edges[2 * places[-1] + 2]
        listed = ", ".join(map(str, places))
        return [Finding("reserved-bits", start, end, frame.reserved, 0, {"bits": listed})]
    return []


def span_of(frame: Frame, field: str) -> "tuple[int, int]":
    first, last = next((first, last) for name, first, last in frame.layout.spans if name == field)
    return frame.edges[2 * first], frame.edges[2 * last]


def wrong_address(frame: Frame) -> Finding:
    sent, due = frame.address, frame.chip.address
    owner = GUESS_BY_ADDRESS.get((frame.layout, sent))
    flipped = flipped_pulse(frame.layout, frame.bits, frame.edges, due)
    causes = (
        ("address/stretched", flipped is not None),
        ("address/reversed", "{:08b}".format(sent) == "{:08b}".format(due)[::-1]),
        ("address/other-chip", owner is not None),
        ("address/decimal", str(sent) == "{:x}".format(due)),
        ("address/shifted", sent in (due >> 1, due << 1 & 0xFF)),
        ("address/inverted", sent == due ^ 0xFF),
    )
    case = next((case for case, holds in causes if holds), "address")
    details = {
        "chip": frame.chip.name,
        "owner": owner.name if owner else "",
        "bit": frame.layout.bit_name(flipped or 0),
        "order": "MSB" if frame.chip.layout is TWO_BYTES else "LSB",
    }  # type: dict[str, object]
    start, end = span_of(frame, "address")
    return Finding(case, start, end, sent, due, details)


def incomplete(fragment: Fragment) -> Finding:
    count, due = fragment.bit_count, fragment.layout.variant
    is_whole = len(fragment.edges) // 2 in (TWO_BYTES.length, ONE_WORD.length)
    if is_whole and not fragment.has_address and not fragment.is_on_known_line:
        return Finding("address/unknown", fragment.start, fragment.end, None, None)
    if count == due:
        case = "frame-incomplete/uneven"
    elif count == due - 1:
        case = "frame-incomplete/one-short"
    elif count < due and fragment.runs_into_rest:
        case = "frame-incomplete/shutdown"
    elif count < due and fragment.has_address and fragment.layout is TWO_BYTES:
        case = "frame-incomplete/no-data"
    else:
        case = "frame-incomplete"
    return Finding(case, fragment.start, fragment.end, count, due, {"data": count - 8})
