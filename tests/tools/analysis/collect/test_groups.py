from graphlib import TopologicalSorter

import pytest

from easyscale.catalog.rules import CASES, RULES
from easyscale_tools import check
from waves import Wave, bits16, entered


def report_of(wave, **options):
    return check(wave.changes(), timescale=1e-9, device="tps61165", **options)


def causes(wave, **options):
    return [(group.rule, group.cause) for group in report_of(wave, **options).findings]


LATE = entered(delay=3000).bits(bits16(21, rfa=1))


@pytest.mark.parametrize(
    ("wave", "due"),
    [
        (
            LATE,
            [
                ("entry-timing", None),
                ("frame-ignored", "entry-timing"),
                ("ack-missing", "entry-timing"),
            ],
        ),
        (
            entered().bits(bits16(21, 0xFE, rfa=1), long=15),
            [("bit-ratio", None), ("address", "bit-ratio"), ("ack-missing", "bit-ratio")],
        ),
        (
            entered().bits(bits16(21)[:12], then=9000),
            [("frame-incomplete", None), ("no-frames", "frame-incomplete")],
        ),
        (
            entered().frames(21, odd={9: (30, 70)}),
            [("stretched", None), ("reserved-bits", "stretched")],
        ),
        (entered().frames(21, last=2000), [("eos-long", None), ("shutdown-short", "eos-long")]),
    ],
    ids=lambda value: "",
)
def test_one_mistake_has_one_cause_and_one_fix(wave, due):
    assert causes(wave) == due
    text = str(report_of(wave))
    assert text.count("Fix: ") == 1 and text.count("also causes") == len(due) - 1


def test_slow_pwm_has_one_cause():
    assert causes(Wave().low(5000).pwm(2040, 0.1, 40), expect="pwm") == [
        ("entry-accidental", None),
        ("pwm-conflict", "entry-accidental"),
        ("pwm-frequency", "entry-accidental"),
    ]


def test_a_rule_that_also_fires_by_itself_keeps_its_fix():
    wave = entered().bits(bits16(1, rfa=1), long=15).bits(bits16(2, rfa=1))
    assert causes(wave) == [("bit-ratio", None), ("ack-missing", None)]
    assert report_of(wave).findings[1].start == pytest.approx(9.69e-3)


def test_the_effect_of_an_ignored_rule_stands_by_itself():
    assert causes(LATE, ignore=["entry-timing"]) == [
        ("frame-ignored", None),
        ("ack-missing", "frame-ignored"),
    ]


def test_the_fix_is_the_end_of_the_message():
    group = report_of(entered().frames(21, long=17)).findings[0]
    assert group.fix == "add 13 µs to the longer delay." and group.message.endswith(
        f" Fix: {group.fix}"
    )


def test_no_rule_can_follow_from_itself():
    effects = {
        rule.name: rule.effects + [e for case in rule.cases.values() for e in case.effects]
        for rule in RULES
    }
    assert all(name in CASES or name in effects for names in effects.values() for name in names)
    graph = {rule: {name.partition("/")[0] for name in names} for rule, names in effects.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(RULES)


def test_the_worst_case_of_a_negative_limit(save):
    volts = [3.3] * 99 + [-0.6] * 9 + [3.3] * 99 + [-2] * 9 + [3.3] * 99 + [0] * 300 + [3.3] * 9
    rows = "".join(f"{n},{value}\n" for n, value in enumerate(volts))
    worst = check(save("Time (us),CH1 (V)\n" + rows), device="tps61165").findings[0]
    assert (worst.rule, worst.count, worst.measured) == ("level-range", 2, -2)
