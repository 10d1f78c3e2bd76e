"""An AVR's timers, by their registers, and the modes that simavr gets right.

These were found by comparing simavr 1.6, 1.7 and 1.8 with the datasheets' tables "Waveform
Generation Mode Bit Description".
"""

from typing import NamedTuple

from .trace import Bits, Values

# The addresses of a register's bytes, the lowest first.
Word = tuple[int, ...]
# The value of a channel's COM bits that toggles its pin. The two higher values make PWM.
TOGGLE = 1
# Fast PWM that counts up to the register ICR.
ICR_MODE = 14
# Normal mode, CTC, and the kinds of fast PWM.
RIGHT_8_BIT_MODES = 0, 2, 3, 7
RIGHT_16_BIT_MODES = 0, 4, 5, 6, 7, ICR_MODE


def read(values: Values, word: Word) -> int:
    return int.from_bytes(bytes(values[at] for at in word), "little")


class Timer(NamedTuple):
    number: int
    clock: Bits
    # WGM0, WGM1 and so on.
    mode_bits: tuple[Bits, ...]
    right_modes: tuple[int, ...]
    counter: Word
    # TIFR and TIMSK.
    flags: int
    interrupts: Bits
    # OCRA, OCRB and OCRC.
    compares: tuple[Word, ...] = ()
    # ICR, which only a 16-bit timer has.
    capture: Word = ()
    # Its bit in PRR.
    power_off: Bits | None = None
    # By the value of `clock`, from 1 on. The values after these count the edges of a pin.
    prescalers: tuple[int, ...] = (1, 8, 64, 256, 1024)
    # Its bit that selects a crystal of its own.
    own_crystal: Bits | None = None

    @property
    def settings(self) -> set[int]:
        """The registers that say how it runs."""
        bits = self.clock, self.interrupts, self.power_off, self.own_crystal, *self.mode_bits
        return {one.register for one in bits if one}

    def mode(self, values: Values) -> int:
        return sum(bool(bit.of(values)) << n for n, bit in enumerate(self.mode_bits))

    def wrong_setting(self, values: Values) -> str | None:
        """Why simavr gets the running timer wrong, if it does."""
        if self.power_off and self.power_off.of(values):
            return "is switched off in PRR, which simavr ignores"
        if self.mode(values) not in self.right_modes:
            return "runs in a mode that simavr gets wrong"
        has_crystal = self.own_crystal and self.own_crystal.of(values)
        if has_crystal or self.clock.of(values) > len(self.prescalers):
            return "counts a clock that is not simulated"
        return None

    def is_in_ctc_mode(self, values: Values) -> bool:
        return self.mode(values) == (4 if self.capture else 2)

    def pwm_top(self, values: Values) -> int | None:
        """The last count of a cycle, or None in a mode that is no fast PWM of simavr's."""
        if self.capture:
            tops = {5: 0xFF, 6: 0x1FF, 7: 0x3FF, ICR_MODE: read(values, self.capture)}
        else:
            tops = {3: 0xFF, 7: read(values, self.compares[0])}
        return tops.get(self.mode(values))


def usual_mode_bits(control_a: int, control_b: int) -> tuple[Bits, ...]:
    return Bits(control_a, 1), Bits(control_a, 2), Bits(control_b, 8), Bits(control_b, 16)


def eight_bit_timer(number: int, at: int, power_off: Bits) -> Timer:
    """`at` is the address of its first register, TCCRnA."""
    modes, compares = (usual_mode_bits(at, at + 1), RIGHT_8_BIT_MODES), ((at + 3,), (at + 4,))
    flags = 0x35 + number, Bits(0x6E + number)
    return Timer(number, Bits(at + 1, 7), *modes, (at + 2,), *flags, compares, (), power_off)


def sixteen_bit_timer(number: int, at: int, power_off: Bits) -> Timer:
    counter, capture, *compares = ((low, low + 1) for low in range(at + 4, at + 14, 2))
    return eight_bit_timer(number, at, power_off)._replace(
        right_modes=RIGHT_16_BIT_MODES, counter=counter, capture=capture, compares=tuple(compares)
    )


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
        top = (self.timer.capture or self.timer.compares[0]) if self.compare else ()
        return {self.control, *self.compare, *top}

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
    control = timer.mode_bits[0].register
    return [
        (pin, Channel(timer, control, 6 - 2 * n, timer.compares[n]))
        for n, pin in enumerate(pins.split())
    ]
