import pytest
from hypothesis import given

from waves import bits16, bits24, entered, idle, messy_waves, span


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        (0x4E, "bits are sent LSB first. Fix: send the address and the data MSB first"),
        (0x58, "belongs to the TPS61158/AL3050"),
        (72, "which is decimal 72"),
        (0x39, "shifted by one bit"),
        (0xE4, "shifted by one bit"),
        (0x8D, "ones and zeros are swapped"),
        (0x73, "answers only to 0x72"),
    ],
)
def test_a_wrong_address_names_its_likely_cause(address, cause):
    result = entered().bits(bits16(5, address, register=1)).run("tps61165")
    finding = result.only("address")
    assert cause in finding.message
    assert (finding.measured, finding.limit, span(finding)) == (address, 0x72, (7100, 7420))
    assert (result.rules, result.accepted[0]) == ({"address"}, False)


def test_an_interrupt_can_flip_a_bit_of_the_address():
    result = entered().frames(5, odd={4: (30, 300)}).run("tps61165")
    assert "0x7A, not 0x72, because a stretched phase flipped DA3" in result.only("address").message


def test_a_frame_of_the_other_kind_has_the_wrong_address():
    assert "TPS61162/3" in entered().bits(bits24(5)).run("tps61165").only("address").message
    reversed_word = entered().bits(bits24(5, address=0xF1)).run("tps61163")
    assert "LSB first" in reversed_word.only("address").message


@pytest.mark.parametrize("register", range(4))
def test_registers(register):
    one = entered().bits(bits16(5, register=register)).run("tps61165")
    assert (one.words[0].register, one.rules) == (
        register,
        {"reserved-bits"} if register else set(),
    )
    three = idle().bits(bits16(5, 0x4E, register=register)).run("tps62400")
    assert [(f.measured, f.limit, span(f)) for f in three.findings] == [(3, 2, (3380, 3460))] * (
        register == 3
    )


@pytest.mark.parametrize("bit", [9, 11, 12, 13, 14, 15])
def test_each_reserved_bit(bit):
    result = entered().bits(bits24(5, reserved=1 << bit)).run()
    finding = result.only("reserved-bits")
    assert (result.values, finding.measured, finding.limit) == ([5], 1 << bit, 0)
    assert span(finding) == (7100 + 40 * bit, 7140 + 40 * bit)


def test_auto_takes_the_limits_of_the_first_address():
    assert idle().bits(bits16(3, 0x58), eos=400).run().rules == set()
    assert idle().frames(3, eos=400).run().rules == {"eos-long"}
    assert idle().frames(3).bits(bits16(3, 0x58)).run().cases == {"address/other-chip"}


@pytest.mark.parametrize(("register", "rules"), [(0, 0), (1, 1), (2, 0), (3, 1)])
def test_the_registers_of_a_tps62410(register, rules):
    assert len(idle().bits(bits16(5, 0x4E, register=register)).run("tps62410").rules) == rules


@given(messy_waves())
def test_a_tps624xx_is_never_told_about_a_shutdown(mess):
    wave = idle().bits(bits16(3, 0x4E)).bits(bits16(3, 0x4E)[:12], last=4000).extend(mess.phases)
    for device in ("auto", "tps62410"):
        result = wave.run(device)
        assert "frame-incomplete/long-low" in result.cases and result.modes == []
        assert not any("shut" in finding.message for finding in result.findings)
