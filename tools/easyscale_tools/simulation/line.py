"""Turn what the firmware does to a pin into the level of its line.

The pin is low, high or released. A released line is high if the board has a pull-up. Otherwise the
chip's own pull-down holds it low. A processor's internal pull-up is strong enough to raise it.
The registers DDR and PORT tell these apart. Only simavr's trace of the pin shows a timer's output.
"""

from .boards import Pin
from .processors import channels_on, family_of, port_registers
from .timers import Channel
from .trace import Values


class PinLine:
    def __init__(self, mcu: str, pin: Pin, has_pull_up: bool = False) -> None:
        self._direction, self._port = port_registers(mcu, pin)
        self._name, self._mask = str(pin), 1 << pin.bit
        self._channels, self._family = channels_on(mcu, pin), family_of(mcu)
        self._has_pull_up = has_pull_up
        self._is_set = self._timer_level = False
        self.was_output = self.was_high = self.was_released = False

    def driving_timers(self, values: Values) -> list[Channel]:
        """The running timers whose output is on the line."""
        if not values[self._direction] & self._mask:
            return []
        return [one for one in self._channels if one.setting(values) and one.timer.clock.of(values)]

    def level(self, values: Values) -> int:
        """Call it for each moment in turn."""
        is_output = bool(values[self._direction] & self._mask)
        has_timer = any(channel.setting(values) for channel in self._channels)
        if not has_timer:
            # In simavr a timer also changes the PORT bit, which would look like a pull-up.
            self._is_set = bool(values[self._port] & self._mask)
        if not self._family or self.driving_timers(values):
            self._timer_level = bool(values[self._name])
        # A timer that is stopped keeps its pin, and holds the level.
        follows_timer = is_output and (has_timer or not self._family)
        is_high = self._timer_level if follows_timer else self._is_set
        if not is_output and self._family and self._family.no_pull_ups.of(values):
            is_high = False
        is_driven = is_output or is_high
        self.was_released |= self.was_output and not is_driven
        self.was_output |= is_output
        self.was_high |= is_high
        return int(is_high if is_driven else self._has_pull_up)
