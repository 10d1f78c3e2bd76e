"""The text of `check`, which the library's reports have too."""

import copy
import pickle
from dataclasses import asdict

import pytest
from hypothesis import given

import writers
from easyscale_tools import check
from waves import Wave, entered, messy_waves

ONE_BAD_BIT = entered().frames(21, odd={2: (12, 18)})


def report_of(wave, **options):
    return check(wave.changes(), timescale=1e-9, **options)


PICTURE = """
    DA5 is low 12 µs, high 18 µs (1.5×, needs 2×).

      10   10      30      12     18    10      30        30     µs
    ─────┐    ┌─────────┐     ┌───────┐    ┌─────────┐
         └────┘         └─────┘       └────┘         └─────────
                        ^^^^^^^^^^^^^^ DA5

    Fix: add 18 µs to the longer delay.
"""


@pytest.mark.parametrize("others", [0, 2000])
def test_the_place_is_drawn_and_underlined(others):
    wave = entered().frames(*[21] * others).frames(21, odd={2: (12, 18)}).frames(*[21] * others)
    assert PICTURE in str(report_of(wave))


def test_a_console_without_box_drawing_gets_ascii(easyscale, save):
    path = save(writers.vcd(ONE_BAD_BIT.changes(4e6)))
    for encoding in ("ascii", "cp1252"):
        text = easyscale(
            "check", path, status=1, env={"PYTHONIOENCODING": encoding}, encoding=encoding
        ).stdout
        assert "|____|" in text and "^^^ DA5" in text and "?" not in text


def test_a_missing_entry_is_drawn_with_the_shutdown_before_it():
    text = str(report_of(Wave().high(100).low(9000).high(3000).frames(21)))
    assert " 9 ms " in text and " ... " in text and "ignored frame" in text


@given(messy_waves())
def test_every_finding_with_a_place_is_drawn_within_80_columns(wave):
    report = report_of(wave, device="tps61165")
    lines = str(report).splitlines()
    assert max(map(len, lines)) <= 80
    causes = [group.rule for group in report.findings if not group.cause]
    placed = [rule for rule in causes if rule not in ("no-frames", "flicker")]
    assert sum("^^^" in line for line in lines) == len(placed)


def test_a_thin_margin_stands_out_and_a_wide_one_does_not():
    rows = str(
        report_of(
            entered(delay=104, shutdown=4_000_000).low(9e6).high(104).low(400).high(9).frames(1),
            ignore=["stray-pulses"],
        )
    ).splitlines()
    assert next(row for row in rows if "wake-up to entry low" in row).endswith("+4 %  thin")
    assert next(row for row in rows if "shutdown low" in row).endswith("wide")


def test_a_report_reads_like_the_command(easyscale, save):
    path = save(writers.vcd(ONE_BAD_BIT.changes(4e6)))
    with pytest.raises(AssertionError) as caught:
        check(path).assert_passed()
    assert f"{caught.value}\n" == easyscale("check", path, status=1).stdout
    assert check(path, ignore=["bit-ratio"]).assert_passed() is None


def test_the_text_is_no_field_and_a_copy_still_has_one():
    report = report_of(ONE_BAD_BIT)
    assert "text" not in " ".join(asdict(report))
    for other in (copy.deepcopy(report), pickle.loads(pickle.dumps(report))):
        assert other == report and "DA5 is low 12 µs" in str(other)
