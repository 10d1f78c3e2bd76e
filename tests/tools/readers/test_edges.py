"""What a record leaves out is not guessed."""

import pytest

from easyscale_tools import check
from waves import bits16, entered

HEAD = "$version Icarus Verilog $end $timescale 1ns $end $var wire 1 ! ctrl $end "


def dump(rows):
    return HEAD + "$enddefinitions $end\n" + "".join(f"#{t}\n{level}!\n" for t, level in rows)


def test_an_x_in_the_ack_is_an_error_and_no_answer(save):
    *rows, (rise, _), end = entered().bits(bits16(21, rfa=1), last=450).changes()
    report = check(save(dump([*rows, (rise - 440_000, "x"), (rise, 1), end])), device="tps61165")
    assert [group.rule for group in report.findings] == ["level-unknown"]
    assert (report.outcome.mode, report.unchecked) == (None, ["ack"])


def test_an_x_before_the_first_level_is_no_fault(save):
    rows = [(0, "x")] + [(tick + 1000, level) for tick, level in entered().frames(21).changes()]
    report = check(save(dump(rows)), device="tps61165")
    assert (report.findings, report.outcome.value) == ([], 21)


@pytest.mark.parametrize("high", ["z", "1"])
@pytest.mark.parametrize(
    "write", [dump, lambda rows: "Time (ns),CTRL\n" + "".join(f"{t},{v}\n" for t, v in rows)]
)
def test_the_report_says_when_it_assumes_a_pull_up(save, write, high):
    rows = [(tick, high if level else 0) for tick, level in entered().frames(21).changes()]
    report = check(save(write(rows)), device="tps61165")
    assert (report.outcome.value, "A pull-up is assumed" in str(report)) == (21, high == "z")
