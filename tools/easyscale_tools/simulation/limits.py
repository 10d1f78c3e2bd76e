"""Refuse a run that simavr gets wrong as a whole: the pin's level, the clock, or a sleep.

Firmware sets registers one at a time, so a setting counts only once it has lasted for a while.
"""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from easyscale.units import format_quantity

from ..errors import UnusableError
from .boards import Pin
from .line import PinLine
from .processors import Family, channels_on, family_of, owners_of
from .setup import SHORTEST_TIME, Setup
from .timers import ICR_MODE, Channel
from .trace import SimavrTrace, Values

SETTLING_CYCLES = 500
WATCHDOG_INTERRUPT_BIT, WATCHDOG_RESET_BIT, SHORTEST_WATCHDOG_PERIOD = 0x40, 0x08, 0.016


class Limit(NamedTuple):
    """What the firmware does, and what the user can do. simavr is right for `delay` seconds."""

    cause: str
    way_out: str
    delay: float = 0


def refuse_wrong_run(trace: SimavrTrace, setup: Setup) -> None:
    watcher = Watcher(setup, trace.halts)
    wrong_from: dict[Limit, float] = {}

    def refuse_if_lasting(now: float) -> None:
        for limit, start in wrong_from.items():
            if min(now, setup.seconds) > start + SETTLING_CYCLES / setup.clock:
                raise refusal(limit, start)

    for tick, values, _ in trace.moments():
        now = tick / trace.rate
        refuse_if_lasting(now)
        limits = watcher.limits_met(now, values)
        wrong_from = {limit: wrong_from.get(limit, now + limit.delay) for limit in limits}
    refuse_if_lasting(setup.seconds)
    if trace.halts and (family := family_of(setup.mcu)) and not family.sleep.of(values):
        cause = "simavr stops at a `sleep` that is not enabled, and a real processor goes on"
        raise refusal(Limit(cause, "call sleep_enable() first, or remove that sleep"), now)


class Watcher:
    def __init__(self, setup: Setup, halts: bool) -> None:
        self._setup, self._halts, self._family = setup, halts, family_of(setup.mcu)
        self._lines = [PinLine(setup.mcu, pin) for pin in setup.recorded]
        self._channels = [one for pin in setup.recorded for one in channels_on(setup.mcu, pin)]
        # The mode and the clock of each channel's timer, and all values when it got these.
        self._starts: dict[Channel, tuple[tuple[int, int], Values]] = {}
        self._owners = [(pin, *one) for pin in setup.recorded for one in owners_of(setup.mcu, pin)]
        self._tells_time = False
        self._later_inputs, self._input_levels = deque(setup.inputs), dict[Pin, int]()

    def limits_met(self, now: float, values: Values) -> Iterator[Limit]:
        """Call it for each moment in turn."""
        for channel in self._channels:
            setting = channel.timer.mode(values), channel.timer.clock.of(values)
            if channel not in self._starts or self._starts[channel][0] != setting:
                self._starts[channel] = setting, dict(values)
        driving = [channel for line in self._lines for channel in line.driving_timers(values)]
        for channel in driving:
            yield from self._of_timer(channel, values)
        for pin, owner, bits in self._owners:
            if bits.of(values):
                yield Limit(
                    f"{owner} takes {pin} from its port, so writes to the pin change nothing",
                    f"use another pin for the chip, or leave {owner} off",
                )
        yield from self._of_inputs(now, values)
        if self._family:
            yield from self._of_processor(self._family, bool(driving), values)

    def _of_inputs(self, now: float, values: Values) -> Iterator[Limit]:
        while self._later_inputs and self._later_inputs[0].microsecond <= round(now * 1e6):
            change = self._later_inputs.popleft()
            self._input_levels[change.pin] = change.level
        for pin, level in self._input_levels.items():
            if values[str(pin)] != level:
                yield Limit(
                    f"simavr lets the firmware's output or pull-up on {pin} override its --input",
                    f"build it with {pin} as an input with no pull-up, and give it a first level",
                )

    def _of_timer(self, channel: Channel, values: Values) -> Iterator[Limit]:
        timer, (_, at_start) = channel.timer, self._starts[channel]
        if not channel.has_right_mode(values):
            yield Limit(
                f"timer {timer.number} drives the pin in a mode that simavr gets wrong",
                "analogWrite does that on most pins. Set up fast PWM, but not in mode 15 or on a "
                "high-speed timer, or capture it on a board",
            )
        elif wrong_setting := timer.wrong_setting(values):
            yield Limit(
                f"timer {timer.number} on the pin {wrong_setting}",
                "run it from the processor's clock, or disconnect it from the pin first",
            )
        elif timer.mode(values) == ICR_MODE and any(
            values[at] != at_start[at] for at in (*channel.compare, *timer.capture)
        ):
            yield Limit(
                f"timer {timer.number} gets a new OCR or ICR as it runs, which simavr can miss",
                "build it so that it stops the timer, writes them, and starts it again",
            )
        elif channel.is_at_full_duty(values):
            yield Limit(
                f"timer {timer.number} has a duty of 100 %, for which simavr gives the wrong level",
                "build it so that it disconnects the timer and writes that level to the pin",
            )
        elif self._halts:
            yield Limit(
                f"timer {timer.number} drives the pin, and simavr stops it at a sleep with no end",
                "build it with interrupts on in that sleep",
            )

    def _of_processor(self, family: Family, has_pwm: bool, values: Values) -> Iterator[Limit]:
        if family.clock_divider and (power := family.clock_divider.of(values)):
            divided = format_quantity(self._setup.clock / 2**power, "Hz", 6).replace(" ", "")
            yield Limit(
                f"the firmware divides its clock by {2**power}, which simavr ignores",
                f"build it without the write to CLKPR, and give the slower --clock {divided}",
            )
        is_deep, clock = family.sleep.of(values) and family.deep_sleep.of(values), family.timers[0]
        uses_timers = has_pwm or any(timer.interrupts.of(values) for timer in family.timers)
        # Its count goes on too, so the time that the firmware reads would jump.
        self._tells_time |= bool(clock.interrupts.of(values))
        uses_timers |= self._tells_time and bool(clock.clock.of(values))
        if is_deep and uses_timers and not self._halts:
            yield Limit(
                "the firmware enables a sleep that stops the timers, and simavr lets them run",
                "build it so that it clears TCCR0B, each TIMSK and any PWM on the pin before the "
                "sleep, and restores them after it",
            )
        watchdog = values[family.watchdog]
        period = SHORTEST_WATCHDOG_PERIOD * 2 ** (watchdog & 0x07 | watchdog >> 2 & 0x08)
        if watchdog & WATCHDOG_RESET_BIT and self._halts:
            yield Limit(
                "the watchdog can reset a sleep with no end, at which simavr stops",
                "switch the watchdog off before that sleep",
                delay=period,
            )
        if watchdog & WATCHDOG_INTERRUPT_BIT:
            yield Limit(
                "the watchdog's second interrupt is due, which simavr can leave out",
                "build it so that it switches the watchdog off and on again for each sleep",
                delay=2 * period,
            )


def refusal(limit: Limit, start: float) -> UnusableError:
    before = f"; to check the time before that, give --time {math.floor(start * 1e6)}us"
    return UnusableError(
        f"at {format_quantity(start, 's')} {limit.cause}; {limit.way_out}"
        + (before if start >= SHORTEST_TIME else "")
    )
