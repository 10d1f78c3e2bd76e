import csv
import json
import os
import random
import re
import subprocess
from html import unescape
from xml.etree import ElementTree

import pytest

import writers
from easyscale.catalog.rules import RULE_NAMES
from waves import Wave, bits16, entered

FAULTY = entered().frames(21, odd={3: (10, 15)}).low(0.25).high(900).frames(4)
HOSTILE = '=1+1<script>document.title="x"</script>&\x9b2J\u202e'

# The page forbids scripts, so it is measured from a page around it.
PROBE = """<iframe src="report.html" width="WIDTH" onload="
const page = this.contentDocument, box = e => e.getBoundingClientRect();
const folded = [...page.querySelectorAll('details')].map(e => !e.open);
page.querySelectorAll('details').forEach(e => e.open = true);
const facts = {
  folded,
  links: [...page.querySelectorAll('.timeline a')].map(e => [e.href.baseVal,
    !!page.querySelector(e.href.baseVal), e.querySelector('.finding').getBBox().x]),
  levels: [...page.querySelectorAll('.level')].map(e => e.getBBox().height),
  circles: page.querySelectorAll('circle').length,
  text: page.body.innerText,
  paper: this.contentWindow.getComputedStyle(page.body).backgroundColor,
  smallest: Math.min(...[...page.querySelectorAll('svg text')].map(e => box(e).height || 99)),
  faulty: [...page.querySelectorAll('tr.faulty')].map(e => e.innerText.split(/\\s+/).slice(2, 4)),
  windows: [...page.querySelectorAll('rect.window')].map(e => e.width.baseVal.value / 900),
  scripts: page.scripts.length,
  loaded: this.contentWindow.performance.getEntriesByType('resource').length,
  overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  charts: [...page.querySelectorAll('svg')].map(e => [e.classList[0], box(e).height > 50]),
  marks: [...page.querySelectorAll('.mark')].map(e => box(e).width / box(e.ownerSVGElement).width),
  dots: [...page.querySelectorAll('.dots')].map(e =>
    [...e.getAttribute('d').matchAll(/M(\\d+) (\\d+)/g)].map(m =>
      [...page.querySelectorAll('.legal')].some(p => p.isPointInFill(new DOMPoint(m[1], m[2]))))),
};
document.body.textContent = JSON.stringify(facts)"></iframe>"""


def vcd(wave, name="ctrl"):
    return writers.vcd(wave.changes(writers.RATE)).replace(b" ctrl ", f" {name} ".encode())


@pytest.fixture
def in_browser(needs, tmp_path):
    def load(width=1000, is_dark=False):
        (tmp_path / "probe.html").write_text(PROBE.replace("WIDTH", str(width)))
        flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync"
        flags += " --disable-background-networking --disable-component-update"
        flags += " --allow-file-access-from-files --dump-dom"
        flags += " --blink-settings=preferredColorScheme=0" * is_dark
        flags += " --no-sandbox" if os.geteuid() == 0 else ""
        command = [needs("chromium"), *flags.split(), f"--user-data-dir={tmp_path / 'profile'}"]
        done = subprocess.run(
            [*command, (tmp_path / "probe.html").as_uri()],
            capture_output=True,
            text=True,
            timeout=120,
        )
        return json.loads(unescape(re.search(r"<body>(.*)</body>", done.stdout, re.DOTALL)[1]))

    return load


@pytest.mark.posix
def test_the_html_report_in_a_browser(easyscale, save, in_browser):
    easyscale("check", save(vcd(FAULTY, HOSTILE), "<b>.vcd"), "-o", "report.html", status=1)
    page = in_browser()
    assert (page["scripts"], page["loaded"], page["overflow"]) == (0, 0, 0)
    assert page["charts"] == [
        [kind, True] for kind in ("waveform", "waveform", "timeline", "waveform", "widths")
    ]
    for text in (
        "FAIL",
        "<b>.vcd",
        "<script>",
        "bit-ratio",
        "DA4 is low 10 µs, high 15 µs",
        "46 %",
    ):
        assert text in page["text"]
    assert page["marks"][0] == pytest.approx(1 / 7, abs=0.01)
    assert page["dots"] == [[True, True], [False]]


@pytest.mark.posix
def test_the_html_report_on_a_dark_phone(easyscale, save, in_browser):
    wave = entered(delay=3000).frames(1).entry().frames(*[5] * 1200).frames(9, odd={3: (10, 15)})
    wave.bits(bits16(3)[:12]).low(3000).pwm(40, 0.25, 99)
    easyscale("check", save(vcd(wave)), "-o", "report.html", status=1)
    page = in_browser(width=375, is_dark=True)
    assert (page["overflow"], page["paper"]) == (0, "rgb(13, 17, 23)") and page["smallest"] >= 7
    assert page["faulty"] == [["1", "frame-ignored"], ["9", "bit-ratio"], ["?", "frame-incomplete"]]
    assert page["windows"] == [pytest.approx(0.26, abs=0.02)]
    assert "25 kHz\t25 %" in page["text"] and "every faulty one" in page["text"]
    assert page["folded"] == [False, True]
    links = {link: (has_target, x) for link, has_target, x in page["links"]}
    assert {"#entry-timing-1", "#frame-ignored-1", "#bit-ratio-1"} <= links.keys()
    assert all(has_target for has_target, _ in links.values())
    assert links["#entry-timing-1"][1] < 20 and links["#bit-ratio-1"][1] > 850


@pytest.mark.posix
def test_a_long_fade_is_one_line_from_its_lowest_to_its_highest(easyscale, save, in_browser):
    wave = entered().frames(*[*range(1, 32), *range(30, 1, -1)] * 100, then=300)
    options = ("--device", "tps61165", "--from", "20ms", "-o", "report.html")
    easyscale("check", save(vcd(wave)), *options)
    page = in_browser()
    # The chart is 150 high, and code 1 is 2.5 % of code 31.
    assert (page["levels"], page["circles"]) == ([pytest.approx(150 * 0.975, abs=0.2)], 0)


def test_the_html_report_stays_small(easyscale, save, tmp_path):
    wave, draw = Wave(), random.Random(1)
    for n in range(4000):
        if n % 3 == 0:
            wave.entry(delay=draw.choice([20, 200]))
        odd = {place: (draw.uniform(1, 700), draw.uniform(1, 700)) for place in (9, 13)}
        short = draw.uniform(1, 190)
        wave.bits(
            bits16(n % 32, rfa=n % 2), short=short, long=short * draw.uniform(1.2, 3), odd=odd
        )
    easyscale("check", save(vcd(wave, "n" * 3_000_000)), "-o", "report.html", status=1)
    page = (tmp_path / "report.html").read_text()
    assert len(page) < 1_000_000 and "faulty ones." in page


def test_one_html_report_for_several_files(easyscale, save, tmp_path):
    save(vcd(FAULTY), "a"), save(vcd(Wave().pwm(40, 0.5, 99)), "b"), save(writers.VCD_HEAD, "c")
    easyscale("check", "a", "b", "c", "missing", "-o", "report.html", status=2)
    page = (tmp_path / "report.html").read_text()
    assert page.count("<section>") == 3 and "missing: it cannot be opened" in page


@pytest.mark.parametrize(
    ("flags", "failures"), [([], ["bit-ratio"]), (["--strict"], ["bit-ratio", "glitch"])]
)
@pytest.mark.posix
def test_junit(easyscale, save, flags, failures):
    name = save(vcd(FAULTY, HOSTILE), '"&\x1b.vcd').name
    done = easyscale(
        "check", name, "missing", "--format", "junit", "--ignore", "restart", *flags, status=2
    )
    suites = ElementTree.fromstring(done.stdout)
    assert [case.get("name") for case in suites.findall(".//failure/..")] == failures
    counts = [int(suites.get(key)) for key in ("tests", "failures", "errors")]
    assert counts == [len(RULE_NAMES) + 1, len(failures), 1]
    skipped = [case.get("name") for case in suites.findall(".//skipped/..")]
    assert (suites.get("skipped"), suites[0].get("skipped")) == (None, str(len(skipped)))
    assert "restart" in skipped and "entry-timing" not in skipped
    assert suites[0].get("name") == '"&\\x1b.vcd'


def test_csv_holds_what_json_does_and_no_text_from_the_file(easyscale, save):
    path = save(vcd(FAULTY, HOSTILE))
    text = easyscale("decode", path, "--format", "csv").stdout
    events = map(json.loads, easyscale("decode", path, "--format", "json").stdout.splitlines())
    for row, event in zip(csv.DictReader(text.splitlines()), events, strict=True):
        assert (row["type"], float(row["start"])) == (event["type"], event["start"])
        assert row["value"] == str(event.get("value", "")) and event.keys() <= row.keys()
    assert text.isascii() and "=1+1" not in text


@pytest.mark.parametrize(
    "words", ["check", "signals", "decode", "check --signal none", "check --format json"]
)
@pytest.mark.posix
def test_no_terminal_escape_gets_through(easyscale, save, words):
    content = writers.logic_csv(entered().frames(1).changes(4e6)).replace(
        b"ctrl", b"\x1b[2J\xc2\x9b"
    )
    done = easyscale(*words.split(), save(content, "\x1b]0;x\a"), status=2 * ("none" in words))
    assert "[2J" in done.stdout + done.stderr
    assert (done.stdout + done.stderr).replace("\n", "").isprintable()


def test_junit_skips_what_could_not_apply_and_fails_what_is_required(easyscale, save):
    path = save(vcd(Wave().high(900).frames(21)))
    done = easyscale("check", path, "--require", "entry,ack", "--format", "junit", status=1)
    results = {
        case.get("name"): [child.tag for child in case]
        for case in ElementTree.fromstring(done.stdout).iter("testcase")
    }
    for name in ("level-high", "entry-timing", "ack-missing", "zero-step", "expect"):
        assert results[name] == ["skipped"]
    assert [results[name] for name in ("bit-ratio", "require ack", "require entry")] == [
        [],
        [],
        ["failure"],
    ]


def test_several_files_end_with_a_tally(easyscale, save):
    files = save(vcd(entered().frames(1).low(9000)), "good"), save(vcd(FAULTY), "bad")
    assert easyscale("check", *files, status=1).stdout.endswith("\n\n1 passed, 1 failed\n")
    done = easyscale("check", *files, "none", "--expect", "1, off", "--format", "json", status=2)
    assert done.stderr.endswith("1 passed, 1 failed, 1 unusable\n")
    assert "passed" not in easyscale("check", files[0]).stdout


def test_the_pin_stays_high_only_after_its_last_low(easyscale, save):
    wave = Wave().low(5000).high(300).low(20).high(900).low(20).high(700).low(1500).high(9000)
    done = easyscale(
        "decode", save(writers.vcd(wave.changes(writers.RATE))), "--device", "tps61165"
    )
    assert re.findall(r"([\d.]+) ms +pwm +PWM: the pin stays high", done.stdout) == ["8.440"]


def test_in_junit_each_failure_has_a_text_and_each_suite_a_time(easyscale, root):
    words = root / "captures/late-entry.vcd", "missing", "--require", "chip", "--format", "junit"
    suites = ElementTree.fromstring(easyscale("check", *words, status=2).stdout)
    failures = [*suites.iter("failure"), *suites.iter("error")]
    assert {failure.get("type") for failure in failures} == {"error", "unchecked", None}
    assert all(failure.get("message") in failure.text for failure in failures)
    assert [0 <= float(suite.get("time")) < 100 for suite in suites] == [True, True]
