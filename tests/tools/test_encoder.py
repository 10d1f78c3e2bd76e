import pytest
from hypothesis import given
from hypothesis import strategies as st

from easyscale.datasheet.chips import CHIPS, find_chip
from easyscale_tools.encoder import encode
from waves import Wave, bits_for


def wave_of(phases):
    wave = Wave()
    for level, seconds in phases:
        wave.add(level, round(seconds * 1e6, 6))
    return wave


@pytest.mark.parametrize(("device", "value"), [("tps61165", 21), ("tps61163", 0x135)])
def test_the_waveform_is_the_datasheet_s(device, value):
    due = Wave().entry(low=500, then=1000).bits(bits_for(device, value, 1), last=450, then=3000)
    assert wave_of(encode(find_chip(device), [value], ack=True)).phases == due.phases


@given(st.sampled_from(CHIPS), st.floats(2e3, 75e3), st.booleans(), st.data())
def test_round_trip(chip, bit_rate, ack, data):
    values = data.draw(st.lists(st.integers(1, chip.layout.highest_value), max_size=4))
    register = data.draw(st.sampled_from(chip.registers))
    phases = encode(chip, values, bit_rate, 2.5, ack=ack, register=register)
    result = wave_of(phases).run(chip.name)
    assert (result.values, result.rules) == (values, set())
    assert all((word.register or 0, word.rfa) == (register, ack) for word in result.words)


@pytest.mark.parametrize("chip", CHIPS, ids=lambda chip: chip.name)
def test_the_defaults_leave_a_margin(chip):
    margins = wave_of(encode(chip, [3], ack=True)).run(chip.name).margins
    assert all(abs(worst / limit - 1) > 0.1 for worst, limit in margins.values())


@pytest.mark.parametrize(
    ("device", "arguments", "complaint"),
    [
        ("tps61165", {"values": [32]}, "0 to 31, not 32"),
        ("tps61163", {"values": [-1]}, "0 to 511, not -1"),
        ("tps61165", {"values": [1], "register": 1}, "register 0, not 1"),
        ("tps62400", {"values": [1], "register": 3}, "register 0 or 1 or 2, not 3"),
        ("tps61165", {"values": [1], "ratio": 1}, "over 1"),
        ("tps61165", {"values": [1], "bit_rate": 0}, "1 Hz to 100 MHz"),
    ],
)
def test_what_a_chip_cannot_take_is_refused_with_the_range(device, arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        encode(find_chip(device), **arguments)


@pytest.mark.parametrize(
    ("name", "taken", "refused"),
    [
        ("bit_rate", [1, 1e8], [0.99, 1.01e8]),
        ("ratio", [1.01, 1000], [1, 1000.5]),
        ("values", [[0], [31]], [[-1], [32]]),
    ],
)
def test_the_ends_of_each_range(name, taken, refused):
    def pulses(argument):
        return len(encode(find_chip("tps61165"), **{"values": [1], name: argument})) // 2

    assert [pulses(argument) for argument in taken] == [20, 20]
    for argument in refused:
        with pytest.raises(ValueError):
            pulses(argument)


@pytest.mark.parametrize(("bit_rate", "eos"), [(2e3, 20e-6), (100e3, 4e-6)])
def test_the_eos_keeps_clear_of_its_limits_at_any_bit_rate(bit_rate, eos):
    assert encode(find_chip("tps61165"), [1], bit_rate)[-2] == (0, eos)
