import pytest

from waves import Wave, bits16, entered

ASKING = bits16(21, rfa=1)


def sent_during_the_ack(wait):
    """The line, if the driver sends again `wait` after its EOS, and the ACK lasts 500 µs."""
    driver = Wave().low(10).high(wait).frames(9, then=5000)
    return entered().bits(ASKING, last=500, then=0).extend(driver.cut(500, 9999).phases)


@pytest.mark.parametrize("wait", [25, 105, 305, 475])
def test_a_frame_that_the_ack_hides_has_one_cause(wait):
    result = sent_during_the_ack(wait).run("tps61165")
    assert [one.rule for one in result.findings if not one.cause] in (
        ["ack-overlap"],
        ["ack-long", "ack-overlap"],
    )


def test_the_advised_wait_cures_the_overlap():
    assert "or for 600 µs" in sent_during_the_ack(105).run().only("ack-overlap").fix
    result = sent_during_the_ack(605).run("tps61165")
    assert (result.values, result.rules) == ([21, 9], set())


def test_one_pulse_after_the_ack_is_no_frame():
    wave = entered().bits(ASKING, last=500, then=20).low(2).high(60_000)
    assert "ack-overlap" not in wave.run("tps61165").rules


def test_with_no_ack_anywhere_the_chip_may_have_the_code():
    result = entered().frames(3).bits(ASKING).run("tps61165")
    assert (result.accepted, result.cases) == ([True, None], {"ack-missing"})
    assert not result.states[-1].is_code_sure


def test_a_chip_that_answers_other_frames_has_refused_this_one():
    result = entered().bits(bits16(3, rfa=1), last=450).bits(ASKING).run("tps61165")
    assert (result.accepted, result.cases) == ([True, False], {"ack-missing/refused"})
    assert (result.states[-1].code, result.states[-1].is_code_sure) == (3, True)
