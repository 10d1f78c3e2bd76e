"""A dimmed chip that comes back at full brightness."""

import pytest

from waves import bits24, bits_for, entered


def dimmed(device="tps61165"):
    return entered().bits(bits_for(device, 8))


@pytest.mark.parametrize("device", ["tps61165", "tps61163"])
@pytest.mark.parametrize(
    ("delay", "low", "case"),
    [(1500, 400, "late"), (200, 100, "short"), (20, 400, "early"), (200, 3000, "shutdown")],
)
def test_a_bad_entry_needs_no_frame_after_it(device, delay, low, case):
    result = dimmed(device).entry(delay, low, shutdown=300_000, then=30_000).run(device)
    assert result.cases == {f"entry-timing/{case}"}


@pytest.mark.parametrize(
    ("device", "wait", "rules"),
    [
        ("tps61163", 21_000, {"code-missing"}),
        ("tps61163", 19_000, set()),
        ("tps61165", 90_000, set()),
    ],
)
def test_a_chip_that_forgets_its_code_needs_it_again(device, wait, rules):
    wave = dimmed(device).entry(shutdown=300_000, then=wait).bits(bits_for(device, 8))
    assert wave.run(device).rules == rules


def test_a_second_shutdown_does_not_hide_the_missing_code():
    wave = dimmed("tps61163").low(300_000).high(8000).entry(then=30_000)
    assert "had code 8" in wave.run("tps61163").only("code-missing").problem


def test_a_stray_pulse_does_not_hide_the_missing_entry():
    wave = dimmed().low(300_000).high(8000).low(10).high(90_000)
    assert wave.run("tps61165").rules == {"entry-missing", "stray-pulses"}


def test_a_frame_after_a_bad_entry_follows_from_it():
    result = dimmed().entry(1500, shutdown=300_000, then=90_000).frames(8).run("tps61165")
    assert [(one.rule, one.cause) for one in result.findings] == [
        ("entry-timing", None),
        ("frame-ignored", "entry-timing"),
    ]


def test_a_capture_that_ends_too_soon_says_so():
    wave = dimmed("tps61163").entry(shutdown=300_000, then=5000)
    assert wave.run("tps61163").unchecked == {"resume"}
    assert wave.bits(bits24(8)).run("tps61163").unchecked == set()
