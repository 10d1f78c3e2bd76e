"""What the page draws, read from its SVG. A smaller y is higher up."""

import re

import pytest

import writers
from waves import Wave, bits24, entered


@pytest.fixture
def page(easyscale, save):
    def make(content, *options):
        return easyscale("decode", save(content), "--format", "html", *options).stdout

    return make


def drawn(page, kind):
    """The first path of this class, as the y and the right end of each flat part."""
    path = re.search(f'<path class="{kind}" d="([^"]+)"', page)[1]
    return [(float(y), float(x)) for y, x in re.findall(r"[ V]([\d.]+)H([\d.]+)", path)]


def marked(page):
    left, width = re.search(r'class="mark" x="([\d.]+)".*? width="([\d.]+)"', page).groups()
    return float(left) + float(width) / 2


def is_low_at(x, flats):
    return next(y for y, right in flats if right >= x) == max(y for y, _ in flats)


def test_a_late_entry_low_is_drawn_low(page):
    html = page(writers.vcd(entered(1200).frames(21).changes(4e6)))
    assert is_low_at(marked(html), drawn(html, "trace"))
    assert not is_low_at(900, drawn(html, "trace"))


def test_a_finding_on_the_pwm_pin_shows_that_pin(page):
    ctrl = entered().bits(bits24(100), then=20_000)
    pin = Wave().high(15_000).low(300).high(ctrl.length - 15_300)
    html = page(writers.two_pins(ctrl, pin), "--signal", "ctrl", "--pwm-signal", "pwm")
    flats = drawn(html, "trace")
    assert "the PWM pin" in html
    assert [is_low_at(x, flats) for x in (10, marked(html), 890)] == [False, True, False]


def test_the_chart_has_the_duty(page):
    html = page(writers.vcd(Wave().low(5000).pwm(50, 0.2, 400).changes(4e6)))
    off, *_, dimmed = (y for y, _ in drawn(html, "level"))
    assert (off, dimmed) == (150, 150 - 1.5 * 20)


def test_a_finding_over_very_many_edges_shows_both_ends(page):
    html = page(writers.vcd(Wave().high(100).pwm(50, 0.2, 3000).changes(4e6)))
    assert "many more edges" in html and 100 < len(drawn(html, "trace")) < 300


def heights(page):
    path = re.search('<path class="level" d="([^"]+)"', page)[1]
    return [float(y) for y in re.findall(r"[ V]([\d.]+)", path)]


def test_a_fade_into_a_shutdown_is_a_slope_that_never_reaches_full(page):
    wave = Wave().low(5000)
    for step in range(10, 91):
        wave.pwm(50, step / 100, 1)
    html = page(writers.vcd(wave.high(46).low(9000).changes(4e6)))
    assert min(heights(html)[-4:]) == pytest.approx(150 - 1.5 * 90, abs=3)
    assert re.search('class="level" d="[^"]*L', html)


def test_what_comes_before_the_range_does_not_thin_out_the_chart(page):
    wave = entered().frames(*[5, 9] * 1600)
    html = page(writers.vcd(wave.changes(4e6)), "--from", f"{wave.length - 90 * 2170}us")
    assert 89 <= len(heights(html)) <= 92
