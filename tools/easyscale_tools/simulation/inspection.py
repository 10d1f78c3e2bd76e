"""Decide whether a run can be trusted, and note what its line does not show."""

from bisect import bisect_right
from collections.abc import Callable

from easyscale.datasheet.chips import LONGEST_ACK

from .boards import Pin
from .limits import Limit, refusal, refuse_wrong_run
from .line import PinLine
from .phases import edges_of, frames_in, timed_phases
from .processors import OLD_MEGA, family_of, input_register, polled_registers, port_registers
from .setup import SHORTEST_TIME, Setup
from .trace import SimavrTrace, TraceFile
from .waits import refuse_unsure_times

# Runs the firmware again, and traces these registers.
Rerun = Callable[[Setup, set[int]], list[TraceFile]]


class Inspection:
    def __init__(self, trace: SimavrTrace, setup: Setup, rerun: Rerun) -> None:
        self._setup, rate, end = setup, trace.rate, round(setup.seconds * trace.rate)
        edges = edges_of(PinLine(setup.mcu, setup.pin, bool(setup.has_pull_up)), trace, end)
        self.frames = frames_in(edges, rate, end)
        self._phases = [timed_phases(edges, self.frames, rate, end, "shutdown-min")]
        if setup.pwm_pin:
            pin_edges = edges_of(PinLine(setup.mcu, setup.pwm_pin), trace, end)
            self._phases.append(timed_phases(pin_edges, [], rate, end, "pin-shutdown-min"))
            edges += pin_edges
        # A loop that polls a register makes a large trace, so this run ends when it can.
        last_write = max((edge.tick for edge in edges if not edge.is_by_timer), default=0)
        last = max([last_write, *(phases[-1].end for phases in self._phases if phases)])
        registers = polled_registers(setup.mcu, setup.recorded).difference(trace.keys)
        polled = rerun(setup.up_to(last / rate + SHORTEST_TIME), registers)
        self._settings, self._whole = trace, SimavrTrace(trace.files + polled)

    def refuse_wrong_run(self) -> None:
        refuse_wrong_run(self._settings, self._setup)
        if self._whole.shows_reads:
            self._refuse_wrong_toggle()
        if family := family_of(self._setup.mcu):
            refuse_unsure_times(self._whole, self._setup, family, self._phases)

    def ignores_acks(self) -> bool:
        """Whether frames set RFA, and after none of them can the firmware have waited unseen.

        It may wait by reading the pin's port, or for a peripheral that is too quick in simavr.
        """
        asking = [frame for frame in self.frames if frame.word.rfa and self._whole.shows_reads]
        ends, longest = [frame.end for frame in asking], LONGEST_ACK / 1e6 * self._whole.rate
        family, registers = (
            family_of(self._setup.mcu),
            {input_register(self._setup.mcu, self._setup.pin)},
        )
        registers.update(*(one.registers for one in family.peripherals) if family else ())
        for tick, _, used in self._whole.moments() if asking else ():
            place = 0 if used.isdisjoint(registers) else bisect_right(ends, tick)
            if place and tick - ends[place - 1] <= longest:
                return False
        return bool(asking)

    def _refuse_wrong_toggle(self) -> None:
        """Before simavr 1.8, `sbi` on a register PIN toggles every high pin of its port."""
        setup, rate = self._setup, self._whole.rate
        for pin in setup.recorded:
            ticks = self._doubtful_toggles(pin)
            register, half_cycle = input_register(setup.mcu, pin), rate / setup.clock / 2
            for tick, _, used in self._whole.moments() if ticks else ():
                later = bisect_right(ticks, tick - half_cycle) if register in used else len(ticks)
                if later < len(ticks) and ticks[later] < tick + half_cycle:
                    raise refusal(toggle_limit(pin, setup.mcu), tick / rate)

    def _doubtful_toggles(self, pin: Pin) -> list[int]:
        """The changes of the pin that are wrong if a write to PIN has made them."""
        (_, port), own, before, ticks = port_registers(self._setup.mcu, pin), 1 << pin.bit, 0, []
        cannot_toggle = OLD_MEGA.fullmatch(self._setup.mcu)
        for tick, values, _ in self._settings.moments():
            toggled, before = before ^ values[port], values[port]
            if toggled & own and (cannot_toggle or (toggled != own and not before & own)):
                ticks.append(tick)
        return ticks


def toggle_limit(pin: Pin, mcu: str) -> Limit:
    register = f"PIN{pin.port}"
    if OLD_MEGA.fullmatch(mcu):
        cause = f"a write to {register} toggles {pin}, but only in simavr and not on an {mcu}"
        return Limit(cause, f"write to PORT{pin.port}")
    return Limit(
        f"a write to {register} toggles {pin} together with another pin",
        f"simavr before 1.8 does that wrongly for `{register} |= bit`. Write `{register} = bit`",
    )
