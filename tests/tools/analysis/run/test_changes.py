import json

import pytest

from waves import Wave, entered
from writers import vcd


@pytest.mark.parametrize(
    ("wave", "listed"),
    [
        (entered().frames(21, 21, 3, 3, 21), ["shutdown", "easyscale", 21, 3, 21]),
        (
            entered().frames(9, 9).entry(shutdown=200_000).frames(9, 9),
            ["shutdown", "easyscale", 9] * 2,
        ),
        (Wave().low(5000).high(3000).frames(9), ["shutdown", "pwm", "frame-ignored"]),
        (
            entered().frames(9).bits("0111001").frames(9, 9),
            ["shutdown", "easyscale", 9, "frame-incomplete", 9],
        ),
    ],
    ids=["refreshes", "after a shutdown", "ignored", "after a broken frame"],
)
def test_only_changes_and_findings_are_listed(easyscale, save, wave, listed):
    words = "decode", save(vcd(wave.changes(1e7), 1e7)), "--changes", "--device", "tps61165"
    events = map(json.loads, easyscale(*words, "--format", "json").stdout.splitlines())
    assert [e.get("mode") or e.get("rule") or e["value"] for e in events] == listed
    assert easyscale(*words).stdout.count("  frame  ") == sum(type(one) is int for one in listed)
