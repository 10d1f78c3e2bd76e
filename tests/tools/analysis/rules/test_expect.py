import pytest

from easyscale_tools import check
from waves import Wave, entered, idle
from writers import vcd


def test_pwm_is_not_what_was_expected_once_the_chip_has_entered():
    wave = Wave().low(5000).high(2000).pwm(50, 0.5, 100)
    assert check(wave.changes(), timescale=1e-9, expect="pwm").findings == []
    (group,) = check(wave.entry(then=9000).changes(), timescale=1e-9, expect="pwm").findings
    assert (group.rule, "selects EasyScale" in group.message) == ("expect", True)


def test_pwm_does_not_dim_a_chip_that_is_shut_down(save):
    def report(en):
        rows = "".join(f"#{25 * n} {n % 2}p\n" for n in range(400))
        head = "$timescale 1us $end $var wire 1 ! ctrl $end $var wire 1 p pwm $end "
        path = save(f"{head}$enddefinitions $end #0 {en}!\n{rows}")
        return check(path, device="tps61163", signal="ctrl", pwm_signal="pwm", expect="pwm")

    assert "shut down while the PWM runs" in report(0).findings[0].message
    assert "no frames, PWM at 20 kHz" in str(report(1))
    assert report(1).findings == []


OFF = entered().frames(21, 31).low(9000)


@pytest.mark.parametrize(
    ("wave", "expect", "rules"),
    [
        (OFF, [21, 31, "off"], []),
        (OFF, "off", []),
        (OFF, [21, "off"], ["expect"]),
        (entered().frames(21), [21, "off"], ["expect"]),
        (entered().frames(21).low(2000), "off", ["expect"]),
        (Wave().high(900).low(9000), "off", []),
        (Wave().low(9000), "off", ["no-frames"]),
        (Wave().low(5000).pwm(50, 0.5, 99).low(9000), ["pwm", "off"], []),
    ],
    ids=lambda value: "",
)
def test_expect_may_end_in_off(wave, expect, rules):
    report = check(wave.changes(), timescale=1e-9, expect=expect)
    assert [group.rule for group in report.findings] == rules


@pytest.mark.parametrize(
    ("require", "verdict"), [((), "pass"), (["ack"], "pass"), (["entry"], "fail"), ("all", "fail")]
)
def test_an_unchecked_item_fails_only_if_it_is_required(require, verdict):
    report = check(idle().frames(21).changes(), timescale=1e-9, device="tps61165", require=require)
    assert (report.verdict, report.unchecked, report.findings) == (verdict, ["entry"], [])
    assert ("--require names this" in " ".join(str(report).split())) == (verdict == "fail")


@pytest.mark.parametrize(
    "options", [{"expect": ["off", 21]}, {"expect": "on"}, {"require": ["entries"]}]
)
def test_a_wrong_word_is_refused(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        check([], **options)


@pytest.mark.parametrize(
    ("wave", "end", "problem"),
    [
        (entered().frames(4, 17, 17, 17), 17, None),
        (entered().frames(4, 0), 0, None),
        (entered().frames(17).low(6000), "off", None),
        (entered().frames(17, 4), 17, "ends at code 4, and 17 was expected"),
        (entered().frames(17), "off", "is not shut down"),
        (entered().frames(17).low(6000), 17, "does not surely hold"),
        (idle().frames(17), 17, "does not surely hold"),
        (entered().frames(17).low(2e5).high(3000).frames(17), 17, "does not surely hold"),
        (entered().frames(4).frames(17, long=15), 17, "does not surely hold"),
    ],
    ids=["refreshed", "0", "off", "another", "on", "shut down", "no entry", "ignored", "faulty"],
)
def test_the_end_is_met_only_if_it_is_sure(easyscale, save, wave, end, problem):
    path = save(vcd(wave.changes(1e7), 1e7))
    report = check(path, device="tps61161", expect_end=end)
    messages = [group.message for group in report.findings if group.rule == "expect"]
    assert [problem in message for message in messages] == [True] * bool(problem)
    easyscale("check", path, "--device", "tps61161", "--expect-end", end, status=int(bool(problem)))


@pytest.mark.parametrize("end", ["pwm", "17", 1.5, -1, [17]])
def test_an_end_is_one_code_or_off(end):
    with pytest.raises(ValueError, match="one code or 'off'"):
        check("capture.vcd", expect_end=end)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("interrupted-bit.vcd", "stretched"),
        ("slow-edge.csv", "slow-edge"),
        ("weak-high.csv", "level-high"),
    ],
)
def test_an_unsure_end_follows_from_the_fault_that_makes_it_so(root, name, cause):
    first, *others = check(root / "captures" / name, device="tps61165", expect_end=21).findings
    assert (first.rule, [(g.rule, g.cause) for g in others][-1]) == (cause, ("expect", cause))
