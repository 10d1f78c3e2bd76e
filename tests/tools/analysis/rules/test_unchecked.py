from easyscale_tools import check
from waves import bits16, entered
from writers import vcd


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
