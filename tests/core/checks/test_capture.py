import pytest

from waves import entered


def test_coarse_sampling_is_reported_once_with_a_rate_that_would_do():
    assert entered().frames(1, 2, short=4).run(rate=1e6).rules == set()
    finding = entered().frames(1, 2, short=3).run(rate=1e6).only("resolution")
    assert (finding.measured, finding.limit) == (3, 4)
    assert finding.message.endswith("capture at 2 MHz or more.")
    fine_ticks = entered().frames(1, short=2).run(samplerate=1e6)
    assert fine_ticks.only("resolution").message.endswith("capture at 4 MHz or more.")


@pytest.mark.parametrize(
    ("rate", "shown"),
    [(khz * 1e3, f"{khz} kHz") for khz in (100, 200, 500)]
    + [(mhz * 1e6, f"{mhz} MHz") for mhz in (1, 2, 4, 8, 12, 24, 50, 100, 200, 500)],
)
def test_the_rate_that_would_do_is_a_usual_one(rate, shown):
    sample = 2e6 / rate
    wave = entered().frames(
        21,
        short=4 * sample,
        long=12 * sample,
        eos=4 * sample,
        start=4 * sample,
        odd={3: (3 * sample, 12 * sample)},
    )
    finding = wave.run("tps61165", rate / 2, glitch=0).only("resolution")
    assert (finding.measured, f"capture at {shown} or more." in finding.message) == (3, True)


def test_a_phase_of_about_one_sample():
    assert "at 8 MHz" in entered().frames(1, short=1).run(rate=1e6).only("resolution").message
    assert entered().frames(1, short=1.111).run(samplerate=3e6).only("resolution").measured == 3.33
