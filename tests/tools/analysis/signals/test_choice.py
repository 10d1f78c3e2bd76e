import struct

import pytest

import writers
from easyscale_tools import check
from reading import edges_of, refusal
from waves import Wave, bits16, entered

GOOD = entered().frames(21)
PWM = Wave().pwm(40, 0.5, 200)
CHANNELS = "Time (s),D0,D1,CH 1,Channel 2,3\n0,1,1,1,1,1\n1,0,0,0,0,0\n2,0,0,0,0,0\n"


def dump(**waves):
    """A double underscore in a name is a scope's dot."""
    head, changes = "$timescale 1 ns $end ", []
    for code, (name, wave) in enumerate(waves.items()):
        *scopes, leaf = name.split("__")
        head += "".join(f"$scope module {scope} $end " for scope in scopes)
        head += f"$var wire 1 {code} {leaf} $end " + "$upscope $end " * len(scopes)
        changes += [(tick, f"#{tick} {level}{code}\n") for tick, level in wave.changes()]
    return head + "$enddefinitions $end\n" + "".join(line for _, line in sorted(changes))


@pytest.mark.parametrize(
    ("asked", "found"),
    [("top.a.en", "top.a.en"), ("TOP.B.EN", "top.b.en"), ("b.en", "top.b.en"), ("Clk", "top.clk")],
)
def test_a_signal_by_name(asked, found):
    assert edges_of(dump(top__a__en=PWM, top__b__en=PWM, top__clk=PWM), asked).name == found


def test_the_exact_case_wins():
    assert edges_of(dump(en=PWM, EN=PWM), "EN").name == "EN"


def test_a_name_that_fits_none_or_several_lists_the_choice():
    content = dump(a__en=PWM, b__en=PWM)
    assert "could be a.en, b.en" in refusal(content, "en")
    assert "no signal 'ctrl'; it has a.en, b.en" in refusal(content, "ctrl")


def test_the_signal_with_frames_is_chosen():
    broken = entered().bits(bits16(21)[:12])
    assert edges_of(dump(clock=PWM, half=broken, en=GOOD)).name == "en"
    assert edges_of(dump(clock=PWM, half=broken)).name == "half"
    assert edges_of(dump(en=GOOD, chip__ctrl=GOOD)).name == "en"
    assert edges_of(dump(pin=PWM, en=Wave().high(9)), pwm_signal="pin").name == "en"


def test_otherwise_the_candidates_are_listed():
    assert "--signal: a, c" in refusal(dump(a=GOOD, b=PWM, c=entered().frames(4)))
    many = dump(**{f"idle{n}": Wave().high(9) for n in range(98)}, busy=PWM, other=PWM)
    assert "--signal: busy, other, idle0" in refusal(many) and "88 more" in refusal(many)


def test_the_only_signal_that_moves_is_chosen_without_frames():
    assert edges_of(dump(**{f"D{n}": Wave().high(9) for n in range(7)}, D7=PWM)).name == "D7"


@pytest.mark.parametrize("lead", [0, 3, 60_000])
def test_a_chosen_signal_gives_what_a_named_one_does(lead, save):
    wave = Wave().pwm(40, 0.5, lead).entry().frames(21, 4).bits(bits16(5), long=15).low(3000)
    path = save(dump(clock=Wave().pwm(70, 0.5, 900), en=wave, idle=Wave().high(9)))
    assert check(path) == check(path, signal="en") and check(path).frames == 3


def test_frames_too_uneven_to_skim_are_still_found():
    assert edges_of(dump(clock=PWM, en=entered().bits(bits16(21), odd={2: (60, 200)}))).name == "en"


@pytest.mark.parametrize(
    ("asked", "found"),
    [
        ("0", "D0"),
        ("d0", "D0"),
        ("CH1", "CH 1"),
        ("2", "Channel 2"),
        ("ch2", "Channel 2"),
        ("CH3", "3"),
    ],
)
def test_a_channel_by_its_number(asked, found):
    assert edges_of(CHANNELS, asked).name == found


def test_a_number_never_guesses_between_an_analog_and_a_digital_channel():
    assert "could be D1, CH 1" in refusal(CHANNELS, "1")
    assert "no signal 'CH0'" in refusal(CHANNELS, "CH0")


def keysight_with_ext():
    content = writers.keysight_bin(GOOD.changes(writers.RATE))
    ext = struct.pack("<3I100x16s12x", 140, 1, 1, b"EXT") + struct.pack("<ihhi4x", 12, 6, 1, 4)
    return struct.pack("<4sii", b"AG10", len(content + ext), 2) + content[12:] + ext


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("$var real 64 r A0 $end " + dump(ctrl=GOOD), "A0"),
        ("Time (s),ctrl,State\n0,1,idle\n1,0,busy\n2,0,busy\n", "State"),
        (keysight_with_ext(), "EXT"),
        (
            writers.archive(
                writers.sal_members(GOOD.changes(writers.RATE)) | {"analog-2.bin": b""}
            ),
            "Channel 2 (analog)",
        ),
    ],
    ids=["vcd", "csv", "keysight", "sal"],
)
def test_a_signal_that_is_left_out_is_named(easyscale, save, content, name):
    assert f"Left out: {name} (" in easyscale("signals", save(content)).stderr
    assert f"'{name}' is left out" in refusal(content, name)
    assert "the only one that can be CTRL" in easyscale("decode", save(content)).stderr


def test_frames_after_many_other_pulses_are_found(easyscale, save):
    late = Wave().pwm(40, 0.5, 8000).entry().frames(21)
    assert " yes" in easyscale("signals", save(dump(ctrl=late))).stdout


def test_traces_whose_first_edge_comes_late_are_searched():
    assert "no signal carries frames" in refusal(b"Time (us),A (V),B (V)\n0,0,3.3\n1,1,0\n")
