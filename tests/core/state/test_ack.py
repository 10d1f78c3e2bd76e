import pytest

from waves import (
    NS,
    bits16,
    bits24,
    bits_for,
    entered,
    idle,
)


@pytest.mark.parametrize(
    ("last", "eos", "verdict"),
    [
        (360.001, 300, "ack"),
        (360, 300, "unknown"),
        (100, 49.999, "ack"),
        (100, 50, "unknown"),
        (99.999, 10, "unknown"),
        (99.997, 50, "nack"),
        (59.997, 30, "nack"),
        (60.001, 30, "unknown"),
        (50, 10, "unknown"),
        (49.998, 10, "nack"),
        (2499, 10, "ack"),
        (2500, 10, "unknown"),
    ],
)
def test_the_ack_verdict(last, eos, verdict):
    assert entered().bits(bits16(5, rfa=1), last=last, eos=eos).run().acks[0] == verdict


@pytest.mark.parametrize(("last", "verdict"), [(121, "ack"), (120, "unknown")])
def test_a_24_bit_ack_is_measured_against_the_longest_low(last, verdict):
    assert entered().bits(bits24(5, rfa=1), long=60, last=last).run().acks[0] == verdict


@pytest.mark.parametrize(
    ("last", "answer"),
    [(150, "nack"), (400 - 2 * NS, "nack"), (400, "ack"), (522, "ack"), (523, "unknown")],
)
def test_the_ack_of_a_tps62410_has_a_known_length(last, answer):
    result = idle().bits(bits_for("tps62410", 3, rfa=1), last=last).run("tps62410")
    assert result.acks == [answer]
    assert result.rules == ({"ack-missing"} if answer == "nack" else set())


@pytest.mark.parametrize(
    ("last", "eos", "fires"), [(48, 10, 1), (49, 10, 0), (57, 30, 1), (58, 30, 0)]
)
def test_sampling_cannot_make_an_ack_go_missing(last, eos, fires):
    result = entered().bits(bits16(5, rfa=1), last=last, eos=eos).run(rate=1e6)
    assert (result.acks[0], result.errors) == (
        ("nack", {"ack-missing"}) if fires else ("unknown", set())
    )
