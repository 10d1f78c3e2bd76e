import gc
import types
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from easyscale.analyzer import Analyzer
from easyscale.clock import NEVER, Clock
from easyscale.datasheet.chips import find_chip
from easyscale.events import Command, Finding, Mode, Onset
from easyscale.framing.classify import MOST_WAITING
from waves import ADDRESSES, Wave, bits16, bits24, entered, messy_waves, summary

RATE = 1e7


def start(wave, pin=None, device="auto"):
    level = pin.phases[0][0] if pin else None
    return Analyzer(Clock(RATE), 0, wave.phases[0][0], find_chip(device), pwm_level=level)


@given(messy_waves(), st.none() | messy_waves(), st.sampled_from(["auto", "tps61163"]), st.data())
def test_events_do_not_depend_on_batching(wave, pin, device, data):
    edges, end = wave.edges(RATE), wave.changes(RATE)[-1][0]
    pin_edges = pin.edges(RATE) if pin else []
    stops = data.draw(st.sets(st.integers(0, end) | st.sampled_from([*edges, end])))
    analyzer, events, before = start(wave, pin, device), [], -1
    for now in sorted({*stops, end}):
        settled = analyzer.settled
        due = [[edge for edge in line if before < edge <= now] for line in (edges, pin_edges)]
        found = analyzer.feed(due[0], now, due[1])
        assert all(settled <= event.start <= event.end for event in found)
        events, before = events + found, now
    assert summary(events + analyzer.finish(end)) == summary(wave.run(device, RATE, pin=pin).events)


@pytest.mark.parametrize("device", ["auto", "tps61163", "tps62410"])
@pytest.mark.parametrize("width", [0.1, 1, 19, 25, 70, 400, 1100, 2600, 2e6])
def test_one_odd_phase_in_a_row_of_frames_is_read_as_it_is_edge_by_edge(device, width):
    """A row that has all its edges goes by a shortcut, which must overlook nothing."""
    wave = entered()
    for _ in range(5):
        wave.bits(bits24(21) if device == "tps61163" else bits16(21, ADDRESSES.get(device, 0x72)))
    count = (len(wave.phases) - 4) // 5
    for place in range(4 + 2 * count - 1, 4 + 3 * count):
        odd = Wave().extend(wave.phases)
        odd.phases[place] = odd.phases[place][0], width
        analyzer, end = start(odd, device=device), odd.changes(RATE)[-1][0]
        events = [event for edge in odd.edges(RATE) for event in analyzer.feed([edge], edge)]
        events += analyzer.feed([], end) + analyzer.finish(end)
        assert summary(events) == summary(odd.run(device, RATE).events), place


@given(messy_waves())
def test_nothing_is_decided_before_the_deadline(wave):
    analyzer, now = start(wave), 0
    analyzer.feed([], now)
    for edge in wave.edges(RATE):
        while (deadline := analyzer.deadline) and deadline < edge:
            assert deadline > now
            assert analyzer.feed([], deadline - 1) == []
            analyzer.feed([], now := deadline)
        assert analyzer.feed([], edge - 1) == []
        analyzer.feed([edge], now := edge)


def first_seen(wave, kind):
    """Microseconds after the last edge, going by deadlines alone."""
    analyzer, edges = start(wave), wave.edges(RATE)
    now = edges[-1]
    events = analyzer.feed(edges, now)
    while not any(isinstance(event, kind) and event.start > 0 for event in events):
        now = analyzer.deadline
        events = analyzer.feed([], now)
    return (now - edges[-1]) / 10


def test_a_frame_is_reported_once_a_pause_follows():
    assert first_seen(entered().frames(21), Command) == 75.1


@pytest.mark.parametrize("start", [10, 80])
@pytest.mark.parametrize("odd", [(80, 30), (10, 80)])
def test_so_is_a_frame_with_a_stretched_bit(odd, start):
    assert first_seen(entered().frames(21, odd={11: odd}, start=start), Command) == 200.1


def test_an_entry_is_reported_before_the_broken_frame_after_it_has_ended():
    wave = entered(then=600).bits(bits16(21)[:3])
    edges = wave.edges(RATE)
    modes = [event.mode for event in start(wave).feed(edges, edges[-1]) if isinstance(event, Mode)]
    assert modes == ["shutdown", "easyscale"]


def test_a_shutdown_is_announced_before_it_ends():
    assert first_seen(entered().low(9000), Onset) == 2499.9


@given(st.lists(st.integers(0, 10**5) | st.integers(0, 12)), st.floats(1, 1e15), st.integers(0, 1))
def test_arbitrary_edges_never_raise(widths, rate, level):
    edges = list(accumulate(widths))
    end = sum(widths) + 1
    analyzer = Analyzer(Clock(rate), 0, level, pwm_level=level)
    events = analyzer.feed(edges, end, edges[::3]) + analyzer.finish(end)
    assert all(0 <= start <= stop <= end for _, start, stop, *_ in summary(events))


def size_of(analyzer):
    """The items in everything that it holds, leaving out code and the bounded caches."""
    # The pieces that wait for a first frame have a limit of their own, and so have the PWM pin's
    # edges beside them.
    waiting, pin_edges = analyzer._classifier._waiting, analyzer._dispatcher._pin_edges
    assert len(waiting) < MOST_WAITING
    assert not waiting or not pin_edges or pin_edges[-1] >= waiting[0][0].start
    seen, pending, size = {id(waiting), id(pin_edges)} if waiting else set(), [analyzer], 0
    while pending:
        item = pending.pop()
        if id(item) not in seen and not callable(item) and not isinstance(item, types.ModuleType):
            seen.add(id(item))
            size += 1 + (len(item) if hasattr(item, "__len__") else 0)
            pending += gc.get_referents(item)
    return size


@given(messy_waves())
def test_the_state_does_not_grow(wave):
    analyzer, edges = start(wave, Wave().high(1)), wave.edges(RATE)
    length = wave.changes(RATE)[-1][0]
    fresh = size_of(analyzer)
    for turn in range(1000):
        shifted = [turn * length + edge for edge in edges]
        analyzer.feed(shifted, (turn + 1) * length, shifted)
        # Only a state that is large by now needs the long run, to tell a full buffer from a leak.
        if turn == 100 and size_of(analyzer) < fresh + 3000:
            break
    assert size_of(analyzer) < fresh + 20000


@pytest.mark.parametrize("period", [0.4, 40, 6000])
def test_endless_pwm_leaves_no_history(period):
    wave = Wave().low(5000).pwm(period, 0.5, 5000)
    analyzer, edges = start(wave), wave.edges(RATE)
    fresh = size_of(analyzer)
    analyzer.feed(edges, edges[-1])
    # The model holds the last piece, which has up to 576 of the cycles.
    assert size_of(analyzer) < fresh + 3000


def test_endless_uneven_pulses_on_the_pwm_pin_leave_no_history():
    pin = Wave().high(100).extend([(0, 10), (1, 10), (0, 50), (1, 90)] * 2000)
    analyzer, edges = start(Wave().high(1), pin), pin.edges(RATE)
    fresh = size_of(analyzer)
    analyzer.feed([], edges[-1], edges)
    assert size_of(analyzer) < fresh + 1000


def crowded():
    """Long enough for old pulses to be dropped, and then hard to tell apart."""
    wave = entered().frames(1, 2, 3).frames(4, 5, then=10).high(900).bits(bits16(6, 0x33))
    wave.frames(7).low(400).high(5).frames(8).pwm(40, 0.2, 50).high(10).frames(9)
    return wave.bits("01010").frames(10, then=10).bits(bits16(11)[:12]).high(3000)


@pytest.mark.parametrize("size", [1, 7, 36, 90])
def test_a_long_capture_does_not_depend_on_batching(size):
    wave = crowded()
    analyzer, edges, events = start(wave), wave.edges(RATE), []
    for offset in range(0, len(edges), size):
        batch = edges[offset : offset + size]
        events += analyzer.feed(batch, batch[-1])
    events += analyzer.finish(wave.changes(RATE)[-1][0])
    whole = wave.run(rate=RATE)
    assert whole.values == list(range(1, 11))
    assert summary(events) == summary(whole.events)


def settled_after(wave):
    analyzer = start(wave)
    analyzer.feed(wave.edges(RATE), wave.changes(RATE)[-1][0])
    return analyzer.settled / 10


@pytest.mark.parametrize(
    ("wave", "time"),
    [
        (entered().frames(21), 9270),
        (entered().frames(21).low(9000), 9270),
        (entered().frames(21).pwm(40, 0.5, 60), 9290),
        (Wave().high(900).pwm(40, 0.5, 60).low(60000).high(1), 3280),
    ],
    ids=lambda value: "",
)
def test_only_what_is_still_open_holds_later_events_back(wave, time):
    assert settled_after(wave) == time


def test_a_caller_may_hold_edges_back_for_as_long_as_a_frame_could_go_on():
    wave = entered().frames(21, long=50)
    analyzer = start(wave)
    assert analyzer.idle_timeouts == (24999, 551)
    analyzer.feed(wave.edges(RATE), wave.changes(RATE)[-1][0])
    assert analyzer.idle_timeouts == (24999, 1376)


def dimmed():
    return Wave().high(900).pwm(40, 0.2, 90).high(10)


@pytest.mark.parametrize(
    ("device", "wave"),
    [
        ("auto", dimmed().frames(21)),
        ("auto", dimmed().low(400).high(900).frames(21, long=12)),
        ("tps61165", dimmed().frames(21)),
        ("tps61165", dimmed().low(400).high(10).frames(21, long=300)),
        ("tps61163", dimmed().high(900).pwm(10, 0.5, 8).high(20).bits(bits24(21))),
        ("tps61163", dimmed().bits(bits24(21))),
    ],
    ids=lambda value: "",
)
def test_a_frame_after_pwm_does_not_depend_on_where_a_batch_ends(device, wave):
    edges, end = wave.edges(RATE), wave.changes(RATE)[-1][0]
    whole = summary(wave.run(device, RATE).events)
    for cut in range(1, len(edges)):
        analyzer = Analyzer(Clock(RATE), 0, 1, find_chip(device))
        events = analyzer.feed(edges[:cut], edges[cut - 1]) + analyzer.feed(edges[cut:], end)
        assert summary(events + analyzer.finish(end)) == whole, cut


def test_nothing_is_held_back_by_a_low_that_shuts_no_chip_down():
    wave = Wave().high(900).bits(bits16(1, 0x4E)).low(99000)
    assert settled_after(wave) == wave.length


def test_a_broken_frame_is_reported_once_the_line_is_quiet():
    assert first_seen(entered().frames(1).bits(bits16(21)[:12]), Finding) == 2500.1


def test_a_stray_pulse_among_frames_does_not_wait_to_be_slow_pwm():
    assert first_seen(entered().frames(1).low(20).high(1), Finding) == 2500.1


def test_a_spike_does_not_begin_the_span_early():
    # The wake-up lies before the span, and still waits for a first frame when the spike comes.
    wave = Wave().high(100).entry().high(9000).low(0.1).high(9000).frames(21)
    analyzer = Analyzer(Clock(1e9), 0, 1, span=(12e6, NEVER))
    for edge in wave.edges():
        analyzer.feed([edge], edge)
    analyzer.finish(wave.changes()[-1][0])
    names = {name for name, *_ in analyzer.results.margins.table()}
    assert "bit-ratio" in names and "shutdown-min" not in names
