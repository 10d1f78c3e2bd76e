"""Turn what the firmware does to a pin into the level of its line.

The pin is low, high or released. A released line is high if the board has a pull-up. Otherwise the
chip's own pull-down holds it low. A processor's internal pull-up is strong enough to raise it.
The registers DDR and PORT tell these apart. Only simavr's trace of the pin shows a timer's output.
"""

from .boards import Pin
from .processors import port_registers
from .trace import Values


class PinLine:
    def __init__(self, mcu: str, pin: Pin, has_pull_up: bool) -> None:
        self._direction, self._port = port_registers(mcu, pin)
        self._name, self._mask = str(pin), 1 << pin.bit
        self._has_pull_up = has_pull_up
        self._was_driven = False
        self.was_output = self.was_high = self.was_released = False

    def level(self, values: Values) -> int:
        """Call it for each moment in turn."""
        is_output, is_set = (bool(values[at] & self._mask) for at in (self._direction, self._port))
        if is_output:
            is_set = bool(values[self._name])
        is_driven = is_output or is_set
        self.was_released |= self._was_driven and not is_driven
        self._was_driven |= is_driven
        self.was_output |= is_output
        self.was_high |= is_set
        return int(is_set if is_driven else self._has_pull_up)
