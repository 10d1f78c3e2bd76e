import pytest

from waves import entered


def test_each_margin_is_the_worst_of_all_frames():
    wave = entered().frames(1, eos=9).frames(1, odd={1: (9, 30)}, eos=8, start=7)
    wave.frames(1, odd={1: (10, 31)}, eos=12).frames(1, odd={1: (10, 25)}).frames(1, short=11)
    worst = {name: worst for name, (worst, _) in wave.run().margins.items()}
    due = {"phase-min": 9, "short-phase-max": 11, "long-phase-max": 31, "start-min": 7}
    for name, time in (due | {"eos-min": 8, "eos-max": 12}).items():
        assert worst[name] == pytest.approx(time / 1e6), name
    assert worst["bit-ratio"] == 2.5


def test_the_worst_ratio_of_coarse_frames():
    wave = entered().frames(1, short=2, long=8).frames(1, short=2, long=6)
    assert wave.run(rate=1e6).margins["bit-ratio"] == (3, 2)
