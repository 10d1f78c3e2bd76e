import pytest

from easyscale.units import format_quantity, parse_rate, parse_resistance, parse_time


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
