"""An AVR's timers, by their registers, and the settings in which simavr's output is right.

These were found by comparing simavr 1.6, 1.7 and 1.8 with the datasheets' tables "Waveform
Generation Mode Bit Description".
"""

from typing import NamedTuple

from .trace import Values

# The addresses of a register's bytes, the lowest first.
Word = tuple[int, ...]
# The value of a channel's COM bits that toggles its pin. The two higher values make PWM.
TOGGLE = 1
# Fast PWM that counts up to the register ICR.
ICR_MODE = 14


def read(values: Values, word: Word) -> int:
    return int.from_bytes(bytes(values[at] for at in word), "little")


class Timer(NamedTuple):
    number: int
    control_a: int
    control_b: int
    # OCRA, OCRB and OCRC.
    compares: tuple[Word, ...] = ()
    # ICR, which only a 16-bit timer has.
    capture: Word = ()
    # The bits of `control_b` that select its clock.
    clock_bits: int = 0x07
    # The register PRR, and the bit in it that switches the timer off.
    power: tuple[int, int] = (0x64, 0)

    def clock(self, values: Values) -> int:
        """0 if it is stopped."""
        return values[self.control_b] & self.clock_bits

    def is_switched_off(self, values: Values) -> bool:
        return bool(values[self.power[0]] & self.power[1])

    def mode(self, values: Values) -> int:
        return values[self.control_a] & 0x03 | values[self.control_b] >> 1 & 0x0C

    def is_in_ctc_mode(self, values: Values) -> bool:
        return self.mode(values) == (4 if self.capture else 2)

    def pwm_top(self, values: Values) -> int | None:
        """The last count of a cycle, or None in a mode that is no fast PWM of simavr's."""
        if self.capture:
            tops = {5: 0xFF, 6: 0x1FF, 7: 0x3FF, ICR_MODE: read(values, self.capture)}
        else:
            tops = {3: 0xFF, 7: read(values, self.compares[0])}
        return tops.get(self.mode(values))


def eight_bit_timer(number: int, at: int, power: tuple[int, int]) -> Timer:
    return Timer(number, at, at + 1, ((at + 3,), (at + 4,)), power=power)


def sixteen_bit_timer(number: int, at: int, power: tuple[int, int]) -> Timer:
    capture, *compares = ((low, low + 1) for low in range(at + 6, at + 14, 2))
    return Timer(number, at, at + 1, tuple(compares), capture, power=power)


class Channel(NamedTuple):
    """An output of a timer. Its two COM bits begin at `bit` of `control`.

    It has no `compare` if simavr never gets it right.
    """

    timer: Timer
    control: int
    bit: int
    compare: Word = ()
    # An inverted output takes its pin only with `TOGGLE`.
    is_inverted: bool = False

    @property
    def registers(self) -> set[int]:
        timer = self.timer
        more = (*(timer.capture or timer.compares[0]), timer.power[0]) if self.compare else ()
        return {self.control, timer.control_a, timer.control_b, *self.compare, *more}

    def setting(self, values: Values) -> int:
        """0 if the pin is left to its PORT bit."""
        setting = values[self.control] >> self.bit & 0x03
        return 0 if self.is_inverted and setting != TOGGLE else setting

    def has_right_mode(self, values: Values) -> bool:
        if not self.compare:
            return False
        if self.setting(values) == TOGGLE:
            return self.timer.is_in_ctc_mode(values)
        return self.timer.pwm_top(values) is not None

    def is_at_full_duty(self, values: Values) -> bool:
        """simavr then gives the opposite level."""
        top = self.timer.pwm_top(values)
        return top is not None and read(values, self.compare) >= top


def channels(timer: Timer, pins: str) -> list[tuple[str, Channel]]:
    """`pins` are those of its outputs A, B and C."""
    return [
        (pin, Channel(timer, timer.control_a, 6 - 2 * n, timer.compares[n]))
        for n, pin in enumerate(pins.split())
    ]
