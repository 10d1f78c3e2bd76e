import pytest

from easyscale.datasheet.chips import CHIPS, find_chip
from waves import ADDRESSES, bits_for, entered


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


def test_the_code_tables_of_the_al3050_and_the_tps62410():
    assert frame_of("al3050", 21).outputs(10) == (46, 92, 9.2)
    scale = find_chip("tps62410").scale
    assert [scale.millivolts(0, code) for code in (0, 1, 31)] == [None, 825, 1575]
    assert [scale.millivolts(2, code) for code in (0, 1, 31)] == [None, 850, 3300]
