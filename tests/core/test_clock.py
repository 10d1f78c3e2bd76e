import pytest

from easyscale.clock import Clock


@pytest.mark.parametrize(
    ("samplerate", "sample", "slack"),
    [(None, 1, 1), (2e9, 1, 1), (4e6, 250, 250), (24e6, 125 / 3, 43)],
)
def test_a_time_is_off_by_a_sample_and_by_a_tick_more_if_samples_were_rounded(
    samplerate, sample, slack
):
    clock = Clock(1e9, samplerate)
    assert (clock.sample, clock.slack) == (pytest.approx(sample), slack)
