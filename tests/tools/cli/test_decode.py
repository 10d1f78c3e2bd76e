"""`decode` on several files."""

import csv
import json

import pytest

from waves import entered
from writers import vcd


@pytest.fixture
def files(save):
    save(vcd(entered().frames(3).changes(4e6)), "a.vcd")
    save(vcd(entered().frames(4, 5).changes(4e6)), "=b.vcd")
    return "a.vcd", "=b.vcd"


def test_each_object_and_row_names_its_file(easyscale, files):
    events = map(json.loads, easyscale("decode", *files, "--format", "json").stdout.splitlines())
    rows = csv.DictReader(easyscale("decode", *files, "--format", "csv").stdout.splitlines())
    assert [(one["file"], one["value"]) for one in events if "value" in one] == [
        ("a.vcd", 3),
        ("=b.vcd", 4),
        ("=b.vcd", 5),
    ]
    assert [row["file"] for row in rows if row["value"]] == ["a.vcd", "./=b.vcd", "./=b.vcd"]
    assert "file" not in easyscale("decode", "a.vcd", "--format", "csv").stdout


@pytest.mark.parametrize("output", ["out.txt", "out.html"])
def test_an_unusable_file_does_not_stop_the_others(easyscale, files, save, output):
    late = save(vcd(entered().frames(*[1] * 9000).changes(4e6)) + b"#5\n1!\n", "late.vcd")
    words = "missing", "late.vcd", *files, "--signal", "ctrl", "-o", output
    done = easyscale("decode", *words, status=2)
    assert "missing: it cannot be opened" in done.stderr and "late.vcd: " in done.stderr
    assert "=b.vcd" in late.with_name(output).read_text("utf-8")


def test_a_second_signal_is_refused(easyscale, files):
    done = easyscale("decode", "a.vcd", "--signal", "x", "--signal", "ctrl", status=2)
    assert "give it only once" in done.stderr
