import pytest

from easyscale_tools import check
from waves import Wave, bits16, bits24, entered
from writers import two_pins, vcd


def report_of(save, wave, **options):
    return check(save(vcd(wave.changes(1e7), 1e7)), **options)


def test_a_step_from_code_0_fails_a_tps61165_and_is_mentioned_if_no_chip_is_named(save):
    wave = entered().frames(0, 5)
    assert report_of(save, wave, device="tps61165").verdict == "fail"
    assert report_of(save, wave, device="tps61161").findings == []
    assert "can destroy a TPS61165" in " ".join(str(report_of(save, wave)).split())


def test_a_capture_that_ends_right_after_a_resume_cannot_pass_if_the_entry_is_required(save):
    wave = entered().frames(8).low(300_000).high(5000)
    report = report_of(save, wave, device="tps61165", require=["entry"])
    assert (report.verdict, report.unchecked) == ("fail", ["entry"])
    assert "too soon after a wake-up" in " ".join(str(report).split())


def test_a_later_ack_also_shows_that_the_pin_and_the_supply_are_right(save):
    wave = entered().bits(bits16(3, rfa=1)).bits(bits16(4, rfa=1), last=450)
    (group,) = report_of(save, wave, device="tps61165").findings
    assert "has refused this one" in group.message


def test_a_resume_with_no_code_gets_a_remark_if_the_chip_may_keep_it(save):
    wave = entered().frames(8).entry(shutdown=300_000, then=30_000)
    report = report_of(save, wave, device="tps61165")
    assert report.findings == [] and "send it again" in " ".join(str(report).split())


@pytest.mark.parametrize(
    ("version", "rules", "unchecked"),
    [("$version Icarus $end ", ["level-unknown"], []), ("", [], ["pwm-pin"])],
)
def test_a_pwm_pin_with_no_level_does_not_count_as_high_in_silence(save, version, rules, unchecked):
    dump = two_pins(entered().bits(bits24(100)), Wave().high(1)).replace("1%", "x%")
    report = check(save(version + dump), device="tps61163", signal="ctrl", pwm_signal="pwm")
    assert ([group.rule for group in report.findings], report.unchecked) == (rules, unchecked)
