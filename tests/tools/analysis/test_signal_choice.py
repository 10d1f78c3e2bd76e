import pytest

from reading import edges_of, refusal
from waves import Wave, bits16, entered

GOOD = entered().frames(21)
PWM = Wave().pwm(40, 0.5, 200)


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
    many = dump(**{f"idle{n}": Wave().high(9) for n in range(99)}, busy=PWM)
    assert "--signal: busy, idle0" in refusal(many) and "88 more" in refusal(many)
