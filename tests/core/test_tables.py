import pytest

from easyscale.catalog.formatting import digits_to_tell_apart, show
from easyscale.clock import Clock
from easyscale.datasheet.chips import CHIPS, find_chip
from easyscale.plugin.labels import command_texts
from easyscale.units import format_quantity, parse_rate, parse_resistance, parse_time
from waves import ADDRESSES, bits16, bits_for, entered


def frame_of(device, value, named=True):
    return entered().bits(bits_for(device, value)).run(device if named else "auto").commands[0]


def test_every_chip_has_its_address():
    assert {chip.name.lower(): chip.address for chip in CHIPS} == ADDRESSES


def test_the_feedback_voltage_rises_in_the_datasheet_s_steps():
    steps = [5] + [3] * 11 + [6] * 11 + [12] * 8
    for code in range(32):
        millivolts = sum(steps[:code])
        assert find_chip("TPS61165").scale.millivolts(0, code) == millivolts
        assert find_chip("tps61170").scale.millivolts(0, code) == pytest.approx(
            millivolts * 1229 / 200, abs=0.51
        )


def test_only_the_second_converter_of_a_tps62400_has_known_steps():
    scale = find_chip("tps62400").scale
    upper = [1700, 1800, 1850, *range(2000, 2801, 100), 2850, 3000, 3300]
    assert [scale.millivolts(2, n) for n in range(32)] == [None, *range(850, 1601, 50), *upper]
    assert scale.millivolts(0, 5) is scale.millivolts(1, 5) is None


def test_outputs():
    assert frame_of("tps61165", 21).outputs(0.57) == pytest.approx((46, 92, 161.4035))
    assert frame_of("tps61165", 21).outputs(None) == (46, 92, None)
    assert frame_of("tps61163", 511).outputs(63.4e3) == pytest.approx((100, None, 19.96640))
    assert frame_of("tps61163", 73).outputs(63.4e3) == pytest.approx((14.28571, None, 2.852343))
    assert frame_of("tps61165", 21, named=False).outputs(0.57) == (46, None, None)


@pytest.mark.parametrize("device", ["tps61158", "ocp8178", "tps61162a", "tps61163a"])
def test_nothing_is_invented_where_the_steps_are_unknown(device):
    assert frame_of(device, 21).outputs(1) == (None, None, None)


def test_the_command_line_of_a_frame():
    frame = entered().bits(bits16(21, rfa=1), last=400).run("tps61165").commands[0]
    assert command_texts(frame, None)[0] == "TPS61165: code 21, 92 mV (46 %), ACK"
    assert command_texts(frame, 0.57)[0] == "TPS61165: code 21, 92 mV, 161 mA (46 %), ACK"
    stray = entered().bits(bits16(21, 0x73)).run("tps61165").commands[0]
    assert command_texts(stray, None)[::3] == ["Address 0x73: code 21, ignored", "21!"]


@pytest.mark.parametrize(
    ("parse", "spellings", "value"),
    [
        (parse_resistance, ["0.57", "570m", "0R57", "R57", "0.57 ohm", ".57Ω"], 0.57),
        (
            parse_resistance,
            ["63.4k", "63k4", "63400", "6.34e4", "0.0634M", "63K4", "63400r"],
            63400,
        ),
        (parse_time, ["500ns", "0.5us", "0.5 µs", "5e-7", "500n", "500000ps"], 5e-7),
        (parse_rate, ["24MHz", "24 mhz", "24M", "24e6", "24 MS/s", "24000k", "0.024G"], 24e6),
    ],
)
def test_quantities_as_people_write_them(parse, spellings, value):
    assert [parse(text) for text in spellings] == [value] * len(spellings)


@pytest.mark.parametrize("parse", [parse_resistance, parse_time, parse_rate])
@pytest.mark.parametrize("text", ["", "abc", "-1", "nan", "inf", "1e999", "4x", "1,500"])
def test_nonsense_is_refused(parse, text):
    with pytest.raises(ValueError):
        parse(text)


def test_quantities_are_shown_with_a_fitting_prefix():
    shown = [format_quantity(value, "s") for value in (0, 26e-9, 999.9e-6, 1e-3, 0.0109, 4000)]
    assert shown == ["0 s", "26 ns", "1 ms", "1 ms", "10.9 ms", "4000 s"]
    assert [format_quantity(hertz, "Hz") for hertz in (1e3, 24e6, 1e9)] == [
        "1 kHz",
        "24 MHz",
        "1 GHz",
    ]


def test_the_ends_of_what_can_be_typed_and_shown():
    assert [parse_rate(text) for text in ("1", "1g")] == [1, 1e9]
    assert [parse_resistance(text) for text in ("1e-18", "1e18")] == [1e-18, 1e18]
    for text in ("0", "0.99e-18", "1.01e18"):
        with pytest.raises(ValueError):
            parse_resistance(text)
    assert [parse_time(text) for text in ("0", "1US", "1000NS", "1e6PS")] == [0, 1e-6, 1e-6, 1e-6]
    assert parse_time("1\N{GREEK SMALL LETTER MU}s") == 1e-6
    assert [format_quantity(value, "s") for value in (5e-10, 1)] == ["0.5 ns", "1 s"]


def test_a_near_miss_gets_up_to_seven_digits():
    assert [digits_to_tell_apart(1 + 10**-n, 1) for n in (1, 3, 6, 7)] == [3, 4, 7, 3]
    assert show(1.2345, "ratio") == "1.23×"


@pytest.mark.parametrize(
    ("samplerate", "sample", "slack"),
    [(None, 1, 1), (2e9, 1, 1), (4e6, 250, 250), (24e6, 125 / 3, 43)],
)
def test_a_time_is_off_by_a_sample_and_by_a_tick_more_if_samples_were_rounded(
    samplerate, sample, slack
):
    clock = Clock(1e9, samplerate)
    assert (clock.sample, clock.slack) == (pytest.approx(sample), slack)


def test_the_code_tables_of_the_al3050_and_the_tps62410():
    assert frame_of("al3050", 21).outputs(10) == (46, 92, 9.2)
    scale = find_chip("tps62410").scale
    assert [scale.millivolts(0, code) for code in (0, 1, 31)] == [None, 825, 1575]
    assert [scale.millivolts(2, code) for code in (0, 1, 31)] == [None, 850, 3300]
