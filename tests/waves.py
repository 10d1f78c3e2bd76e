"""Waveforms for tests, built without the project's encoder. Times are in microseconds."""

from dataclasses import dataclass

from hypothesis import strategies as st

from easyscale.analyzer import Analyzer
from easyscale.catalog.rules import RULE_NAMES
from easyscale.clock import Clock
from easyscale.datasheet.chips import find_chip
from easyscale.events import Command, Finding, Mode, Onset, PwmRun, State

# One tick at the default rate. A time is uncertain by that, so it takes two to break a limit.
NS = 0.001
ADDRESSES = {
    **dict.fromkeys(["tps61160", "tps61161", "tps61165", "tps61170", "ocp8178"], 0x72),
    **dict.fromkeys(["tps61162", "tps61162d", "tps61163", "tps61162a", "tps61163a"], 0x8F),
    **dict.fromkeys(["tps61158", "al3050"], 0x58),
    **dict.fromkeys(["tps62400", "tps62410"], 0x4E),
}


def bits16(value, address=0x72, rfa=0, register=0):
    return f"{address:08b} {rfa:b}{register:02b}{value:05b}"


def bits24(value, address=0x8F, rfa=0, reserved=0):
    return f"{address << 16 | rfa << 10 | reserved | value:024b}"[::-1]


def bits_for(device, value, rfa=0):
    address = ADDRESSES[device]
    return bits24(value, rfa=rfa) if address == 0x8F else bits16(value, address, rfa)


class Wave:
    def __init__(self):
        self.phases = []

    def add(self, level, time):
        if self.phases and self.phases[-1][0] == level:
            time += self.phases.pop()[1]
        self.phases.append((level, time))
        return self

    def low(self, time):
        return self.add(0, time)

    def high(self, time):
        return self.add(1, time)

    def extend(self, phases):
        for level, time in phases:
            self.add(level, time)
        return self

    def cut(self, first, last):
        part, now = Wave(), 0
        for level, time in self.phases:
            if (kept := min(now + time, last) - max(now, first)) > 0:
                part.add(level, kept)
            now += time
        return part

    def entry(self, delay=200, low=400, shutdown=5000, then=1500):
        return self.low(shutdown).high(delay).low(low).high(then)

    def bits(self, bits, short=10, long=30, eos=10, start=10, last=None, then=1500, odd=None):
        """A space in `bits` is an EOS and a start. `odd` maps a bit's place to its low and high."""
        place = 0
        for bit in bits:
            if bit == " ":
                self.low(eos).high(start)
                continue
            low, high = (odd or {}).get(place, (short, long) if bit == "1" else (long, short))
            self.low(low).high(high)
            place += 1
        self.low(eos if last is None else last)
        return self.high(then) if then else self

    def frames(self, *values, **timing):
        for value in values:
            self.bits(bits16(value), **timing)
        return self

    def pwm(self, period, duty, cycles):
        for _ in range(cycles):
            self.high(period * duty).low(period * (1 - duty))
        return self

    def __repr__(self):
        return f"Wave({self.phases})"

    @property
    def length(self):
        return sum(time for _, time in self.phases)

    def changes(self, rate=1e9, phase=0.5):
        """Each tick and level as a sampler sees them. The last repeats the level, at the end."""
        now, changes = 0, []
        for level, time in [*self.phases, (self.phases[-1][0], 0)]:
            changes.append((int(now * rate / 1e6 + phase), level))
            now += time
        return changes

    def edges(self, rate=1e9, phase=0.5):
        return [tick for tick, _ in self.changes(rate, phase)[1:-1]]

    def run(self, device="auto", rate=1e9, phase=0.5, pin=None, samplerate=None, **options):
        (start, level), *_, (end, _) = self.changes(rate, phase)
        pin_level = pin.phases[0][0] if pin else None
        clock, chip = (
            Clock(rate, samplerate),
            find_chip(device) if isinstance(device, str) else device,
        )
        analyzer = Analyzer(clock, start, level, chip, pwm_level=pin_level, **options)
        events = analyzer.feed(self.edges(rate, phase), end, pin.edges(rate, phase) if pin else [])
        return Result(events + analyzer.finish(end), analyzer)


class Result:
    def __init__(self, events, analyzer):
        self.events = events
        self.chip = analyzer.chip
        self.unchecked = analyzer.results.unchecked
        self.commands = [event for event in events if isinstance(event, Command)]
        self.frames = [command.frame for command in self.commands]
        self.words = [frame.word for frame in self.frames]
        self.accepted = [command.accepted for command in self.commands]
        self.acks = [command.ack for command in self.commands]
        self.states = [event for event in events if isinstance(event, State)]
        self.findings = [event for event in events if isinstance(event, Finding)]
        self.mode_events = [event for event in events if isinstance(event, Mode)]
        self.runs = [event for event in events if isinstance(event, PwmRun)]
        self.onsets = [event for event in events if isinstance(event, Onset)]
        self.values = [word.value for word in self.words]
        self.modes = [event.mode for event in self.mode_events]
        self.rules = {finding.rule for finding in self.findings}
        self.cases = {finding.case for finding in self.findings}
        self.errors = {finding.rule for finding in self.findings if finding.severity == "error"}
        self.margins = {
            name: (worst, limit) for name, worst, limit in analyzer.results.margins.table()
        }

    @property
    def first(self):
        """The finding that a report would put first."""
        return min(self.findings, key=lambda one: (bool(one.cause), RULE_NAMES.index(one.rule)))

    def only(self, rule):
        (finding,) = (finding for finding in self.findings if finding.rule == rule)
        return finding


def entered(*times, **entry):
    return Wave().entry(*times, **entry)


def idle():
    return Wave().high(3000)


def span(event):
    """In microseconds, for a wave that was run at the default rate."""
    return event.start / 1000, event.end / 1000


def summary(events):
    """Everything that the events say, in an order that does not depend on when they came."""
    names = (
        "start",
        "end",
        "case",
        "cause",
        "message",
        "mode",
        "code",
        "ack",
        "accepted",
        "duty",
        "cycles",
    )
    rows = [(type(e).__name__, *(getattr(e, name, None) for name in names)) for e in events]
    rows += [("Word", e.start, e.end, e.frame.word.bits) for e in events if isinstance(e, Command)]
    return sorted(rows, key=repr)


@dataclass
class Limits:
    least: float = 2
    longest: float = 360
    entry: float = 260
    window: float = 1000
    shutdown: float = 2500


@dataclass
class Driver:
    device: str
    values: list
    short: float
    long: float
    start: float
    eos: float
    gap: float
    shutdown: float = 5000
    delay: float = 200
    entry: float = 550

    @property
    def address(self):
        return ADDRESSES[self.device]

    @property
    def limits(self):
        return Limits(3.5, 600, 450, 3500, 3500) if self.address == 0x58 else Limits()

    def wake_up(self, wave=None):
        if self.address == 0x4E:
            return idle()
        return (wave or Wave()).entry(self.delay, self.entry, self.shutdown, self.gap)

    def frame(self, value):
        timing = {name: vars(self)[name] for name in ("short", "long", "eos", "start")}
        return Wave().bits(bits_for(self.device, value), then=0, **timing)


@st.composite
def drivers(draw, with_modes=False):
    """A chip, its codes, and a driver with legal and even timing that pauses between frames."""
    names = [name for name, address in ADDRESSES.items() if address != 0x4E or not with_modes]
    device, short = draw(st.sampled_from(sorted(names))), draw(tenths(4, 100))
    long = short * draw(tenths(2.2, 3.5))
    values = st.integers(1, 511 if ADDRESSES[device] == 0x8F else 31)
    start, eos = (draw(st.sampled_from([short, long, 4])) for _ in range(2))
    gap = long * draw(st.sampled_from([4, 20, 400]))
    return Driver(
        device, draw(st.lists(values, min_size=2, max_size=3)), short, long, start, eos, gap
    )


def tenths(least, most):
    return st.integers(round(least * 10), round(most * 10)).map(lambda count: count / 10)


@st.composite
def legal_bit(draw, least):
    short = draw(tenths(least, 180))
    return short, draw(tenths(2 * short, 360))


@st.composite
def legal_waves(draw):
    """A chip, its values, and a waveform in which each phase has a legal time of its own."""
    device = draw(st.sampled_from(sorted(ADDRESSES)))
    highest = 511 if ADDRESSES[device] == 0x8F else 31
    values = draw(st.lists(st.integers(0, highest), min_size=1, max_size=4))
    least, entry = (3.5, 450) if ADDRESSES[device] == 0x58 else (2, 260)
    delay, low, then = tenths(100, 700), tenths(entry, 900), tenths(least, 3000)
    wave = idle() if ADDRESSES[device] == 0x4E else entered(draw(delay), draw(low), then=draw(then))
    for value in values:
        rfa = draw(st.booleans())
        bits = bits_for(device, value, rfa)
        own = [(bit, draw(legal_bit(least))) for bit in bits.replace(" ", "")]
        wave.bits(
            bits,
            odd={n: times if bit == "1" else times[::-1] for n, (bit, times) in enumerate(own)},
            eos=draw(tenths(least, 360)),
            start=draw(tenths(least, 5000)),
            last=draw(
                tenths(400 if ADDRESSES[device] == 0x4E else 370, 514)
                if rfa
                else tenths(least, 360)
            ),
            then=draw(then),
        )
    return device, values, wave.high(3000)


@st.composite
def messy_waves(draw):
    """Frames, pieces of frames, PWM, spikes, shutdowns and noise, in any order."""
    time = st.sampled_from([0.1, 0.4, 2, 10, 30, 120, 300, 600, 800, 1500, 2500, 4000, 30000])
    wave = Wave().add(draw(st.integers(0, 1)), draw(time))
    for kind in draw(st.lists(st.integers(0, 5), min_size=1, max_size=8)):
        if kind == 0:
            wave.entry(delay=draw(time), then=draw(time))
        elif kind == 1:
            wave.pwm(draw(st.sampled_from([5, 40, 330])), draw(st.sampled_from([0.01, 0.5])), 30)
        elif kind == 2:
            for _ in range(draw(st.integers(1, 6))):
                wave.low(draw(time)).high(draw(time))
        else:
            address = draw(st.sampled_from([0x72, 0x72, 0x8F, 0x4E, 0x33]))
            value, rfa = draw(st.sampled_from([0, 1, 21, 26])), draw(st.integers(0, 1))
            bits = bits24(value, rfa=rfa) if address == 0x8F else bits16(value, address, rfa)
            odd = draw(st.dictionaries(st.integers(0, 15), st.tuples(time, time), max_size=1))
            bits = bits[: draw(st.integers(3, 23))] if kind == 3 else bits
            wave.bits(bits, odd=odd, last=draw(time), then=draw(time))
    return wave


# SLVS790C, figure 12, as a low and a high for each pulse: address 0x72, then RFA and code 21.
# fmt: off
FIGURE_16 = [
    30, 10,  10, 30,  10, 30,  10, 30,  30, 10,  30, 10,  10, 30,  30, 10,  # 0 1 1 1 0 0 1 0
    12, 14,  # EOS, start
    10, 30,  30, 10,  30, 10,  10, 30,  30, 10,  10, 30,  30, 10,  10, 30,  # RFA A1 A0 D4..D0
    400, 1000,  # ACK
]


# SLVSBQ2D, figure 12: code 0x135, RFA, address 0x8F, least significant bit first.
FIGURE_24 = [
    4, 9,  9, 4,  4, 9,  9, 4,  4, 9,  4, 9,  9, 4,  9, 4,  4, 9,  # D0..D8
    9, 4,  4, 9,  9, 4,  9, 4,  9, 4,  9, 4,  9, 4,  # 0, RFA, five 0
    4, 9,  4, 9,  4, 9,  4, 9,  9, 4,  9, 4,  9, 4,  4, 9,  # 1 1 1 1 0 0 0 1
    5, 1000,  # EOS and no ACK
]
# fmt: on


def spelled(times):
    wave = Wave().high(1000)
    for place, time in enumerate(times):
        wave.add(place % 2, time)
    return wave
