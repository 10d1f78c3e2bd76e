from easyscale.catalog.formatting import digits_to_tell_apart, show


def test_a_near_miss_gets_up_to_seven_digits():
    assert [digits_to_tell_apart(1 + 10**-n, 1) for n in (1, 3, 6, 7)] == [3, 4, 7, 3]
    assert show(1.2345, "ratio") == "1.23×"
