from easyscale_tools import check
from waves import Wave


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
