"""What instruments write into CSV files, and the fast parser of their numbers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import writers
from easyscale_tools import check, decode
from easyscale_tools.analysis.opening import Listener, opened
from easyscale_tools.readers.csv.dialects import DIALECTS, PLAIN
from easyscale_tools.readers.csv.numbers import parse_columns
from easyscale_tools.settings import Settings
from reading import edges_of, microseconds, refusal
from waves import entered

VOLTS = writers.samples(entered().frames(21, 4).changes(1e6)) * 3.3


@pytest.mark.parametrize("dialect", [PLAIN, *DIALECTS], ids=lambda dialect: dialect.writer)
@pytest.mark.parametrize("delimiter", [",", ";"])
def test_each_dialect_reads_its_example(dialect, delimiter, save):
    lines = dialect.example.splitlines(keepends=True)
    content = "".join(line if line[0] == ";" else line.replace(",", delimiter) for line in lines)
    with opened(str(save(content)), Settings(), Listener(print)) as (_, capture):
        assert tuple(signal.name for signal in capture.signals) == dialect.channels
        falling = next(signal.name for signal in capture.signals if not signal.indexes)
    (edge,) = microseconds(content, falling)
    assert 0 < edge <= 1 and edges_of(content, falling).first_level == 1


def test_the_titles_of_the_last_release_still_name_their_channels():
    content = "Time(s),CH1V,CH2V\n0,3.3,0\n1e-6,0,0\n2e-6,0,0\n"
    assert {edges_of(content, name).name for name in ("CH1", "CH1V", "ch 1", "1")} == {"CH1"}


@pytest.mark.parametrize("has_times", [False, True])
def test_a_memory_export_takes_its_times_from_the_title_row(has_times, save):
    head = "CH1V,t0 =-2.000000e-03, tInc = 1.000000e-06,\n"
    rows = [f"{volts:.6e},,\n" for volts in VOLTS]
    if has_times:
        head = "Time(s),CH1V,t0 = -2.000000e-03s, tInc = 1.000000e-06s\n"
        rows = [f"{n / 1e6 - 2e-3:.6e},{row}" for n, row in enumerate(rows)]
    frames = [event for event in decode(save(head + "".join(rows))) if hasattr(event, "value")]
    assert [frame.value for frame in frames] == [21, 4]
    assert frames[0].start == pytest.approx(5.1e-3, abs=1e-6)


def test_rounded_times_are_rebuilt_and_that_is_said(save):
    rows = "".join(f"{0.7 + n / 1e6:.4e},{volts:.4e}\n" for n, volts in enumerate(VOLTS))
    with pytest.warns(UserWarning, match="rebuilt from the row numbers: a sample every 1 µs"):
        report = check(save("Time(s),CH1V\n" + rows), expect=[21, 4], strict=True)
    assert report.verdict == "pass"


def test_uneven_times_are_left_alone():
    times = np.cumsum(np.tile([1, 1, 1, 40, 1, 1, 90], 40))
    rows = "".join(f"{time}e-6,{n // 7 % 2 * 3.3 + n % 3 / 50}\n" for n, time in enumerate(times))
    assert edges_of("Time (s),CH1 (V)\n" + rows).notices == []


def test_units_and_digit_groups_inside_cells():
    content = "Times;CH1 EN\n0 ns;1\n500 ns;0\n4.647 800 ms;1\n1.000 001 s;0\n2 s;0\n"
    assert microseconds(content) == [0.5, 4647.8, 1000001]
    assert microseconds("t,A\n0us,3.3V\n1us,3300mV\n2us,0V\n3us,0 mV\n", threshold=1.65) == [1.5]


def test_the_least_and_the_most_of_one_time_make_no_edges():
    rows = [f"{n}E-06,{3.3 * (n < 5) + noise}\n" for n in range(10) for noise in (-0.1, 0.1)]
    assert len(microseconds("in s,C1 in V\n" + "".join(rows), "C1")) == 1


@pytest.mark.parametrize("line", [5, 9000])
def test_a_damaged_column_is_refused_by_line_and_does_not_stop_another(line, easyscale, save):
    rows = ["Time (s),A (V),B (V)", *(f"{n}e-6,{v:.2f},{v:.2f}" for n, v in enumerate(VOLTS))]
    rows[line - 1] += "x?"
    path = save("\n".join(rows))
    assert f"line {line} has" in refusal(path.read_bytes(), "B (V)")
    assert check(path, signal="A").frames == check(path).frames == 2
    done = easyscale("signals", path)
    assert "A (V)" in done.stdout and "B (V)" not in done.stdout and f"line {line}" in done.stderr


FORMATS = ["{:.6e}", "{:+.3E}", "{:.2f}", "{:g}", "{:.0f}", " {:.12f}", "{:.15g}"]


@given(st.sampled_from(FORMATS), st.lists(st.floats(-1e6, 1e6, width=32), min_size=2, max_size=12))
def test_the_fast_parser_agrees_with_python(spelling, numbers):
    cells = [spelling.format(number) for number in numbers]
    (parsed,) = parse_columns("".join(f"x,{cell}\n" for cell in cells).encode(), ",", [1])
    assert parsed.tolist() == pytest.approx(list(map(float, cells)), rel=1e-15, abs=0)


def test_the_fast_parser_reads_each_cell_s_own_signs():
    cells = ["1.5e-03", "-1.5e+03", "-2.5e-01", "+2.5e+01", "-.5", " -1.5e-03", "1.5e003", "7"]
    (parsed,) = parse_columns("".join(f"{cell}\n" for cell in cells).encode(), ",", [0])
    assert parsed.tolist() == [0.0015, -1500, -0.25, 25, -0.5, -0.0015, 1500, 7]


@pytest.mark.parametrize("cell", ["--1.0e-1", "-+1.0e-1", "- 1.0e-1", "1.0e/1", "1.0e--", "1.0e-"])
def test_the_fast_parser_takes_no_misplaced_sign(cell):
    assert parse_columns(f"-1.0e-1\n{cell}\n".encode(), ",", [0]) is None


@pytest.mark.parametrize("cell", ["", "1.2.3", "1e", "-", "1 2", "0x1", "1:0", "nan", "1,2"])
def test_the_fast_parser_takes_nothing_else_for_a_number(cell):
    assert parse_columns(f"0,1.0\n1,{cell}\n2,1.0\n".encode(), ",", [0, 1]) is None
