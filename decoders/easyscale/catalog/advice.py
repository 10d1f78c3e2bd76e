"""The times to advise: from the chip's own limits, with a margin, and round enough to type."""

import math

from ..datasheet.chips import LONGEST_ACK, Chip
from ..units import format_quantity

# The advised ratio of a bit is this many times the chip's least, so 3:1 for a limit of 2:1.
RATIO_MARGIN = 1.5
# In microseconds: a shorter delay that suits every chip, and the most that code adds to a phase.
SAFE_DELAY, MOST_OVERHEAD = 10, 80


def rounded_up(value: float, digits: int = 2) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
    return math.ceil(value / step - 0.02) * step


def seconds(value: float) -> str:
    return format_quantity(value, "s")


class Advice:
    """Each property is a text for a message."""

    def __init__(self, chip: Chip) -> None:
        self._chip = chip
        self.frame_bits = chip.layout.variant
        self.ratio = RATIO_MARGIN * chip.limits["bit-ratio"]

    @property
    def gap(self) -> str:
        """For a start or an EOS."""
        return seconds(rounded_up(2.5 * self._chip.limit("eos-min"), 1))

    @property
    def long_gap(self) -> str:
        """The longer phase that goes with a shorter one of `gap`."""
        return seconds(self.ratio * rounded_up(2.5 * self._chip.limit("eos-min"), 1))

    @property
    def delays(self) -> str:
        """Two delays that give legal bits whatever the overhead is."""
        longer = self._chip.limits["bit-ratio"] * (SAFE_DELAY + MOST_OVERHEAD) - MOST_OVERHEAD
        return "{} µs and {:g} µs".format(SAFE_DELAY, longer)

    @property
    def shutdown(self) -> str:
        return seconds(rounded_up(1.2 * self._chip.limit("shutdown-min"), 1))

    @property
    def power_save(self) -> str:
        return seconds(rounded_up(1.2 * self._chip.limit("power-save-min"), 1))

    @property
    def ack(self) -> str:
        """A time by which every ACK has ended."""
        return seconds(rounded_up(self._chip.limits.get("ack-max", LONGEST_ACK) * 1.1e-6, 1))

    @property
    def delay(self) -> str:
        return seconds(2 * self._chip.limit("entry-delay-min"))

    @property
    def entry_low(self) -> str:
        return seconds(rounded_up(1.5 * self._chip.limit("entry-low-min"), 1))

    @property
    def entry(self) -> str:
        # The shutdown may last longer, so interrupts need no masking during it.
        text = (
            "hold the line low for {} or more. Then mask interrupts. With busy waits, hold the "
            "line high for {} and then low for {}. Raise it, and unmask interrupts"
        )
        return text.format(self.shutdown, self.delay, self.entry_low)

    @property
    def guard(self) -> str:
        """A time after the wake-up by which the entry window has surely closed."""
        return seconds(2 * self._chip.limit("entry-window-max"))

    @property
    def pwm(self) -> str:
        """The middle of the chip's range. Its whole period is too short for an entry."""
        middle = math.sqrt(self._chip.limit("pwm-min") * self._chip.limit("pwm-max"))
        return format_quantity(middle, "Hz", 1)

    @property
    def pieces(self) -> str:
        """What the pulses on this chip's line can be part of."""
        return "frame, entry pattern, shutdown or PWM" if self._chip.has_modes else "frame"
