import pytest

from easyscale_tools import Finding, check, decode
from waves import Wave, entered, idle
from writers import vcd

MS = 1000


def codes(wave, *steps):
    """Each step is a code and milliseconds. The code is sent again every 50 ms."""
    for code, length in steps:
        for done in range(0, length, 50):
            wave.frames(code, then=min(50, length - done) * MS - 670)
    return wave


def duties(wave, *steps):
    for duty, length in steps:
        wave.pwm(100, duty, 10 * length)
    return wave


def pwm_mode():
    return Wave().low(5 * MS).high(2 * MS)


def fade(first, last, length):
    return [(first + (last - first) * n / length, 1) for n in range(length)]


@pytest.fixture
def flickers(save):
    def find(wave, **options):
        events = list(decode(save(vcd(wave.changes(1e7), 1e7)), device="tps61165", **options))
        assert [event.start for event in events] == sorted(event.start for event in events)
        return [e for e in events if isinstance(e, Finding) and e.rule == "flicker"]

    return find


@pytest.mark.parametrize(
    ("wave", "text", "start"),
    [
        (codes(entered(), (21, 300), (3, 100), (21, 50)), "46 % to 5.5 % for 100 ms", 308),
        (codes(idle(), (21, 300), (3, 100), (21, 50)), "46 % to 5.5 % for 100 ms", 304),
        (codes(entered(), (3, 251), (31, 249), (4, 50)), "5.5 % to 100 % for 249 ms", 259),
        (
            codes(codes(entered(), (21, 300)).entry(shutdown=120 * MS), (21, 50)),
            "46 % to off for 12",
            307,
        ),
        (duties(pwm_mode(), (0.6, 300), (0.1, 40), (0.6, 50)), "60 % to 10 % for 40", 307),
        (duties(Wave(), (0.6, 300), (0.1, 40), (0.6, 50)), "60 % to 10 % for 40", 300),
        (duties(duties(pwm_mode(), (0.2, 300)).high(30 * MS), (0.2, 50)), "20 % to 100 % for", 307),
        (duties(duties(Wave(), (0.2, 300)).low(30 * MS), (0.2, 50)), "20 % to off for 3", 300),
    ],
    ids=[
        "code",
        "no entry",
        "flash",
        "off",
        "duty",
        "no wake-up",
        "PWM stays high",
        "PWM stays low",
    ],
)
def test_a_flicker_has_both_levels_its_length_and_its_time(flickers, wave, text, start):
    (found,) = flickers(wave)
    assert text in found.message
    assert found.start == pytest.approx(start / 1000, abs=0.0015)


@pytest.mark.parametrize(
    "wave",
    [
        codes(entered(), (21, 240), (3, 100), (21, 300)),
        codes(entered(), (21, 300), (3, 260), (21, 300)),
        codes(entered(), (21, 300), (15, 100), (21, 300)),
        codes(entered(), (21, 300), (3, 100), (1, 300)),
        codes(entered(), (21, 300), *((n, 5) for n in [*range(20, 2, -1), *range(3, 22)])),
        codes(codes(entered(), (21, 300)).entry(shutdown=2000 * MS), (21, 300)),
        duties(pwm_mode(), (0.6, 300), *fade(0.6, 0.1, 400), (0.1, 50), (0.6, 300)),
        duties(Wave(), (0.6, 300), *fade(0.6, 0.1, 100), *fade(0.1, 0.6, 100), (0.6, 300)),
        duties(pwm_mode(), (0.2, 300)).pwm(50, 0.2, 2000),
    ],
    ids=[
        "not steady",
        "too long",
        "not far",
        "not back",
        "fade",
        "suspend",
        "fade and step",
        "PWM fade",
        "new period",
    ],
)
def test_these_are_no_flicker(flickers, wave):
    assert flickers(wave) == []


def test_a_flicker_fails_nothing_and_keeps_to_the_time_range(flickers, save):
    wave = codes(entered(), (21, 300), (3, 100), (21, 300), (0, 50), (21, 50))
    report = check(save(vcd(wave.changes(1e7), 1e7)), device="tps61161", strict=True)
    assert (report.verdict, [(g.rule, g.count) for g in report.findings]) == (
        "pass",
        [("flicker", 2)],
    )
    assert [round(found.start, 1) for found in flickers(wave, start=0.5)] == [0.7]


def test_the_html_timeline_shows_a_flicker_and_its_time(easyscale, save):
    wave = codes(entered().frames(21, then=1800e6), (3, 100)).frames(21, then=1800e6)
    path = save(vcd(wave.changes(1e7), 1e7))
    page = easyscale("check", path, "--device", "tps61165", "--format", "html").stdout
    # Halfway through the hour, a line goes from 46 % down to 5.5 %.
    assert 'd="M450.0 81.0V141.8"' in page
    assert ">flicker at 1800.008" in page


def test_a_chip_whose_scale_is_not_known_has_codes_in_place_of_percent(save):
    wave = codes(entered(), (28, 300), (2, 100), (28, 50))
    (group,) = check(save(vcd(wave.changes(1e7), 1e7)), device="ocp8178").findings
    assert "from code 28 to code 2 for 100 ms" in group.message


def strobe(level, times, asleep=45 * MS):
    wave = Wave().low(5 * MS)
    for _ in range(times):
        duties(wave, (0.3, 5)).add(level, asleep)
    return duties(wave, (0.3, 5))


@pytest.mark.parametrize(("level", "during"), [(0, "off"), (1, "100 %")])
def test_a_strobe_is_reported_once_with_its_rate(flickers, level, during):
    (found,) = flickers(strobe(level, 12))
    assert during in found.message and "20 times a second" in found.message


def test_two_jumps_or_a_row_of_other_codes_are_no_strobe(flickers):
    assert flickers(strobe(1, 2)) == []
    assert flickers(codes(entered(), *((code, 20) for code in (31, 2, 16, 7, 29, 9, 3, 20)))) == []


def test_a_stall_in_a_capture_that_begins_inside_pwm(flickers):
    (found,) = flickers(duties(duties(Wave(), (0.2, 300)).high(100 * MS), (0.2, 10)))
    assert "20 % to 100 % for" in found.message


@pytest.mark.parametrize("device", ["tps61160", "tps61165", "auto"])
def test_a_dark_backlight_that_flashes(save, device):
    wave = entered(shutdown=900 * MS).frames(12, then=60 * MS).low(900 * MS)
    (group,) = check(save(vcd(wave.changes(1e7), 1e7)), device=device).findings
    assert group.rule == "flicker" and "from off to" in group.message


def test_a_strobe_may_go_between_two_rough_levels(flickers):
    (found,) = flickers(codes(entered(), *((code, 100) for code in (31, 2, 26, 2) * 3)))
    assert "5 times a second" in found.message
