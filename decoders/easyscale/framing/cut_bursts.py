"""Tell whether the start or the end of the capture cuts a burst.

A cut burst gets no finding, so the test must not be generous: the burst must be as near to the
capture's edge as the line's own pulses are to each other. The high between two bytes may last
2.5 ms in any case.
"""

from ..clock import NEVER
from ..datasheet.layouts import BYTE, BYTE_GAP, TWO_BYTES
from ..shapes import QUIET, SAME_RATE, is_steady
from .identify import Line

# The high between the two bytes, counted in phases back from a frame's last EOS.
BYTE_GAP_FROM_END = 1 - 2 * BYTE


def could_be_cut_by_start(line: Line, phases: "list[int]", has_address: bool = False) -> bool:
    """`phases` runs from the start of the capture to the burst's last low, which may be an ACK."""
    byte_gap = line.longest_byte_gap if line.last_frame or has_address else NEVER
    is_frame = could_be_in_a_frame(line, phases[:-1], BYTE_GAP_FROM_END, byte_gap)
    return is_frame or could_be_in_pwm(line, phases[2:], phases[:2])


def could_be_cut_by_end(line: Line, phases: "list[int]") -> bool:
    """`phases` runs from the burst's first fall to the end of the capture."""
    whole = len(phases) - 1 - len(phases) % 2
    is_frame = could_be_in_a_frame(line, phases, BYTE_GAP, line.longest_byte_gap)
    return is_frame or could_be_in_pwm(line, phases[:whole], phases[whole:])


def could_be_in_a_frame(line: Line, phases: "list[int]", gap_at: int, longest_gap: float) -> bool:
    """`phases[gap_at]` would be the high between the two bytes, which may be longer than a bit."""
    # Until a frame has shown the line's bit rate, any legal one will do.
    longest = line.longest_phase * SAME_RATE if line.last_frame else line.bounds.most_long
    limits = [longest] * len(phases)
    if -len(phases) <= gap_at < len(phases) and TWO_BYTES in line.chip_layouts:
        limits[gap_at] = max(line.clock.ticks(QUIET), longest_gap * SAME_RATE)
    return all(phase <= limit + line.clock.slack for phase, limit in zip(phases, limits))


def could_be_in_pwm(line: Line, whole: "list[int]", cut: "list[int]") -> bool:
    """The `whole` phases must be PWM that is not too slow, and the `cut` ones fit in its period."""
    period, slowest = sum(whole[:2]), line.chip.limits.get("pwm-min", NEVER) / SAME_RATE
    is_legal = period * slowest <= line.clock.rate
    return is_legal and max(cut) <= period and is_steady(whole, line.clock.slack)
