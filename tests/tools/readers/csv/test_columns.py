"""What a column holds: levels, volts, a bus, or something else."""

import pytest

from easyscale_tools import check
from reading import edges_of, refusal
from waves import entered

CHANGES = entered().frames(21, 9).changes(1e6)
# Longer than the rows that are looked at first.
IDLE = [(time, 0) for time in range(-3000, 0)]


def table(titles, cell, changes=CHANGES):
    return "\n".join([titles, *(f"{time},{cell(level, time)}" for time, level in changes), ""])


def report_on(path, **options):
    return check(path, device="tps61165", samplerate=1e9, expect=[21, 9], **options)


@pytest.mark.parametrize(
    ("title", "cell", "signal"),
    [
        ("Data", lambda level, time: 2 + level, "Data[0]"),
        ("Data", lambda level, time: level << 9 | (time > 6000) << 2, "Data[9]"),
        ("Data[Hex]", lambda level, time: f"{0x10 | level << 6:X}", "Data[Hex][6]"),
        ("Port", lambda level, time: f"{0x1E0 | level << 1:03X}", "Port[1]"),
        ("Port", lambda level, time: f"0x{0xF0 | level << 3:X}", "Port[3]"),
        ("Port", lambda level, time: f"{level << 4 | 7 * (time > 6000):02X}", "Port[4]"),
        ("Port", lambda level, time: f"{level << 7 | 0x1B:X}", "Port[7]"),
        ("Port", lambda level, time: f"01{level}0", "Port[1]"),
        ("D0-D7", lambda level, time: f"01{level}00000", "D2"),
    ],
)
@pytest.mark.parametrize("before", [[], IDLE], ids=["", "after a long idle time"])
@pytest.mark.filterwarnings("ignore:.*whole numbers and no unit")
def test_the_search_covers_the_bits_of_a_bus(save, title, cell, signal, before):
    report = report_on(save(table(f"Time (us),{title}", cell, before + CHANGES)))
    assert (report.signal, report.findings) == (signal, [])


def test_signals_lists_the_bits_that_move(easyscale, save):
    path = save(table("Time (us),Data", lambda level, time: 4 + level + 16 * (time > 6000)))
    rows = easyscale("signals", path).stdout.splitlines()[1:]
    assert [row.split()[0] for row in rows] == ["Data[0]", "Data[4]"]


@pytest.mark.parametrize("high", [8, 255, 3300])
def test_0_and_one_whole_number_are_levels_that_are_not_judged(save, high):
    with pytest.warns(match="not judged. For volts, end its title with"):
        report = report_on(
            save(table("Time (us),CTRL", lambda level, _: high * level)), signal="CTRL"
        )
    assert report.findings == []


@pytest.mark.parametrize(
    ("title", "low", "high", "options"),
    [
        ("CTRL (V)", 0, 40, {}),
        ("CTRL", 0, 40.5, {}),
        ("CTRL", 0.0, 40.0, {}),
        ("CTRL", 1, 40, {"threshold": 9}),
    ],
)
def test_volts_are_judged(save, title, low, high, options):
    content = table(f"Time (us),{title}", lambda level, _: high if level else low, IDLE + CHANGES)
    assert "level-range" in [group.rule for group in report_on(save(content), **options).findings]


def test_a_bus_that_later_has_a_fraction_is_refused():
    content = table(
        "Time (us),A", lambda _, time: 2 + time % 2 if time < 0 else 3.3, IDLE + CHANGES
    )
    assert "later has 3.3; if these are volts, give --threshold" in refusal(content, "A[0]")


@pytest.mark.parametrize(
    "titles",
    [
        *(
            f"Time (us),{title}"
            for title in (
                "Current(uA)",
                "I(R1)",
                "Power [mW]",
                "I_mA",
                "CH2A",
                "LED current",
                "Iout/A",
                "I_LED",
            )
        ),
        "Time,Channel B\n(us),(mA)",
        "Vertical Units,A\nTime (us),CH1",
    ],
)
def test_another_quantity_is_never_ctrl(titles):
    assert "save the voltage" in refusal(table(titles, lambda level, _: 3.3 * level))


def test_a_current_beside_the_pin_is_left_out():
    content = table("Time (us),Current(uA),D1", lambda level, _: f"{3.3 * level},{level}")
    assert edges_of(content).name == "D1"
    assert "its unit is not volts" in refusal(content, "Current(uA)")


@pytest.mark.parametrize(
    "row", ["{},0x{:02X}", "{},0,{}", "{},SPI,0x{:02X}", "{},{:02X}", "{},SPI,MOSI: {}"]
)
def test_a_table_of_decoded_bytes_with_no_header_is_refused(row):
    rows = [row.format(f"0.{n + 100}", byte) for n, byte in enumerate(b"r\x15 Hello, world\r\n")]
    assert "decoded data" in refusal("\n".join(rows))


@pytest.mark.parametrize("title", ["IO(18)", "In(EN)", "A", "POWER", "DMA", "CTRL (A)", "CH1A"])
def test_a_pin_s_name_is_not_taken_for_another_quantity(title):
    assert edges_of(table(f"Time (us),{title}", lambda level, _: level)).name == title
