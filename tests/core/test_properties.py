"""What must hold for any capture, so that a PASS means something."""

import re
from itertools import accumulate

from hypothesis import assume, given
from hypothesis import strategies as st

from easyscale.clock import Clock
from easyscale.datasheet.chips import find_chip
from easyscale.edges import Edges
from easyscale.framing.classify import Classifier
from easyscale.framing.identify import Line
from easyscale.framing.splitter import Splitter
from easyscale.pieces import Burst, Frame, Junk, LongLow
from easyscale.units import parse_rate, parse_time
from waves import ADDRESSES, Driver, Wave, drivers, messy_waves

RATE = 1e8
devices = st.sampled_from(sorted(ADDRESSES))


@given(messy_waves(), devices)
def test_on_a_known_line_the_pieces_cover_every_low_exactly_once(wave, device):
    clock, edges, level = Clock(RATE), wave.edges(RATE), wave.phases[0][0]
    line = Line(clock, find_chip(device), False)
    splitter = Splitter(line, Classifier(line), 0, level)
    covered = []
    for piece in splitter.feed(Edges(edges), [], wave.changes(RATE)[-1][0], True):
        if isinstance(piece, Frame):
            covered += (piece.edges + piece.closing)[::2]
        elif isinstance(piece, Burst) and not (isinstance(piece, LongLow) and piece.frame):
            assert piece.is_known and not isinstance(piece, Junk)
            covered += piece.edges[::2]
    assert covered == (edges[::2] if level else [0, *edges[1::2]])


def meets_the_datasheet(phases, driver):
    """Whether the phases between two pauses are a frame. This shares no code with the core."""
    limits, is_word = driver.limits, driver.address == 0x8F
    if len(phases) != (49 if is_word else 35):
        return False
    pulses = list(zip(phases[::2], phases[1::2], strict=False))
    eos, start = (phases[-1],) * 2 if is_word else pulses.pop(8)
    bits = "".join("01"[high > low] for low, high in pulses)
    address = int(bits[:15:-1] if is_word else bits[:8], 2)
    # A TPS624xx's datasheet gives the EOS no maximum.
    longest_eos = float("inf") if driver.address == 0x4E else limits.longest
    return (
        address == driver.address
        and all(limits.least <= low <= longest_eos for low in (eos, phases[-1]))
        and start >= limits.least
        and all(limits.least <= min(bit) <= max(bit) / 2 <= limits.longest / 2 for bit in pulses)
    )


@given(drivers(), st.booleans(), st.data())
def test_a_frame_with_one_pulse_changed_is_legal_or_has_a_finding(driver, is_named, data):
    frames = [driver.frame(value).phases for value in driver.values]
    victim = frames[data.draw(st.integers(0, len(frames) - 1))]
    at = data.draw(st.integers(0, len(victim) - 1))
    (level, time), change = victim[at], data.draw(st.sampled_from(["delete", "add", "stretch"]))
    amount = data.draw(st.sampled_from([0.1, 1, 3, driver.short, driver.long, 400, 1500, 9000]))
    victim[at : at + 1] = {
        "delete": [(1 - level, time)],
        "add": [(level, time / 2), (1 - level, amount), (level, time / 2)],
        "stretch": [(level, time + amount)],
    }[change]
    wave = driver.wake_up()
    for frame in frames:
        wave.extend(frame).high(driver.gap)
    times = [time for _, time in Wave().extend(victim).phases]
    # A last low may run on into a shutdown, which the frames after it then have to answer for.
    is_shutdown = at == len(victim) - 1 and change == "stretch" and amount == 9000
    assume(not is_shutdown and not (victim[0][0] == 0 and meets_the_datasheet(times, driver)))
    # With no entry pattern, only the name makes the line known from the start.
    device = driver.device if is_named or driver.address == 0x4E else "auto"
    result = wave.high(60000).run(device, RATE)
    assert {finding.severity for finding in result.findings} - {"note"}


@given(drivers(), st.booleans(), st.booleans(), st.data())
def test_a_legal_capture_may_be_cut_anywhere(driver, is_named, at_start, data):
    wave, spans = driver.wake_up(), []
    for value in driver.values:
        begins = wave.length
        spans.append((begins, wave.extend(driver.frame(value).phases).length, value))
        wave.high(driver.gap)
    ends = list(accumulate(time for _, time in wave.phases))
    phase = data.draw(st.integers(0, len(ends) - 2))
    cut = ends[phase] - data.draw(st.floats(0.05, 0.95)) * wave.phases[phase][1]
    first, last = (cut, wave.length) if at_start else (0, cut)
    result = wave.cut(first, last).run(driver.device if is_named else "auto", RATE)
    assert result.errors == set()
    whole = [value for begins, ends, value in spans if first < begins and ends < last]
    assert result.values[: len(whole)] == whole and len(result.values) <= len(whole) + (
        not at_start
    )


@given(drivers(), messy_waves(), st.booleans())
def test_naming_the_right_chip_loses_no_frame(driver, mess, is_woken):
    wave = driver.wake_up() if is_woken else Wave().high(3000)
    for value in driver.values:
        wave.extend(driver.frame(value).phases).high(driver.gap).extend(mess.phases).high(
            driver.gap
        )
    guessed, named = (wave.run(device, RATE) for device in ("auto", driver.device))
    own = {frame.start for frame in guessed.frames if frame.word.address == driver.address}
    assert own <= {frame.start for frame in named.frames}


TIME = r"([\d.]+ [mµn]?s)"
# What each phrase of a fix tells the driver to set.
ADVICE = {
    rf"wait {TIME} after raising": ["start"],
    rf"wait {TIME} before raising": ["eos"],
    rf"hold the EOS for {TIME}": ["eos"],
    rf"hold the line high for {TIME} first": ["delay"],
    rf"hold it low for {TIME}": ["entry"],
    rf"line low for {TIME}.* high for {TIME} .* low for {TIME}": ["shutdown", "delay", "entry"],
    rf"hold a shutdown for {TIME}": ["shutdown"],
}
FAULTS = {
    "start": lambda driver, x: driver.limits.least * (0.05 + 0.85 * x),
    "eos": lambda driver, x: driver.limits.least * (0.05 + 0.85 * x),
    "delay": lambda driver, x: 90 * (0.1 + x) / 1.1,
    "entry": lambda driver, x: driver.limits.entry * (0.3 + 0.6 * x),
    "shutdown": lambda driver, x: driver.limits.shutdown * (0.5 + 0.45 * x),
    "eos, slow": lambda driver, x: driver.limits.longest * (1.1 + 0.5 * x),
    "delay, slow": lambda driver, x: driver.limits.window * (1 + 5 * x),
    "entry, slow": lambda driver, x: driver.limits.shutdown * (1.1 + x),
}


def follow(fix, driver):
    for pattern, names in ADVICE.items():
        if found := re.search(pattern, fix):
            times = (parse_time(text) * 1e6 for text in found.groups())
            return Driver(**vars(driver) | dict(zip(names, times, strict=True)))
    raise AssertionError(f"no driver could follow this: {fix}")


def run(driver):
    wave = driver.wake_up(Wave().high(3000))
    for value in driver.values:
        wave.extend(driver.frame(value).phases).high(driver.gap)
    return wave.run(driver.device, RATE)


@given(drivers(with_modes=True), st.sampled_from(sorted(FAULTS)), st.floats(0, 1))
def test_a_driver_that_follows_the_advice_passes(driver, fault, severity):
    assume(fault != "start" or driver.address != 0x8F)
    faulty = Driver(**vars(driver) | {fault.partition(",")[0]: FAULTS[fault](driver, severity)})
    before = run(faulty)
    assert before.findings
    fixed = follow(before.first.fix, faulty)
    after = run(fixed)
    assert (after.values, after.rules, after.accepted[0]) == (driver.values, set(), True)
    # The advice leaves a margin: pin calls that add a twentieth to what it set do no harm.
    changed = {name: 1.05 * t for name, t in vars(fixed).items() if t != vars(faulty)[name]}
    assert run(Driver(**vars(fixed) | changed)).rules == set()


@given(
    st.sampled_from(["tps61165", "tps61170", "al3050", "ocp8178"]),
    st.floats(100, 4000) | st.floats(110e3, 400e3),
    st.floats(0.02, 0.98),
)
def test_pwm_at_the_advised_frequency_passes(device, hertz, duty):
    def dimmed(hertz):
        return Wave().low(5000).pwm(1e6 / hertz, duty, 60).run(device, RATE)

    advised = parse_rate(re.search(r"at ([\d.]+ kHz)", dimmed(hertz).first.fix)[1])
    assert (dimmed(advised).rules, dimmed(advised).modes[:1]) == (set(), ["shutdown"])
