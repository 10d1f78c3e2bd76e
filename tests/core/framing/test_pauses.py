from waves import bits16, idle


def test_a_pause_is_measured_against_the_faster_of_its_two_sides():
    slow_pwm = idle().pwm(330, 0.5, 10).high(165)
    assert slow_pwm.bits(bits16(9, address=0x33)).run("tps61165").values == [9]
