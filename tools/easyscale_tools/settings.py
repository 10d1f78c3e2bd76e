"""What the user can say about a capture, checked once for the command and the library."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import TypeVar

from easyscale.catalog.rule import ERROR, WARNING
from easyscale.catalog.rules import RULE_NAMES
from easyscale.datasheet.chips import Chip, find_chip
from easyscale.edges import DEFAULT_GLITCH, check_glitch

Item = TypeVar("Item")
# What a check may be unable to see, in the order of a report.
UNCHECKED_NAMES = ("chip", "limits", "entry", "pwm-pin", "ack", "sampling")


@dataclass(frozen=True)
class Settings:
    signal: str | None = None
    device: str = "auto"
    pwm_signal: str | None = None
    rset: float | None = None
    invert: bool = False
    glitch: float = DEFAULT_GLITCH
    samplerate: float | None = None
    threshold: float | None = None
    # The part of the capture to report on, in seconds.
    start: float | None = None
    end: float | None = None

    def __post_init__(self) -> None:
        check_glitch(self.glitch)
        for name, value, least in (("rset", self.rset, 1e-18), ("samplerate", self.samplerate, 1)):
            if value is not None and not least <= value < math.inf:
                raise ValueError(f"{name} must be a positive number, not {value}")
        if self.threshold is not None and not math.isfinite(self.threshold):
            raise ValueError(f"the threshold must be a number of volts, not {self.threshold}")
        if not all(abs(time or 0) < 1e12 for time in (self.start, self.end)):
            raise ValueError("the start and the end must be times in seconds")
        if self.start is not None and self.end is not None and self.start > self.end:
            raise ValueError("the start (--from) must not be after the end (--to)")
        if self.chip and self.pwm_signal and not self.chip.has_pwm_pin:
            raise ValueError(f"the {self.chip.name} has no PWM pin, so leave the PWM signal out")

    @property
    def chip(self) -> Chip | None:
        return find_chip(self.device)


@dataclass(frozen=True)
class Criteria:
    """What a check asks for. `codes` are the expected ones in order, or None for any."""

    codes: tuple[int, ...] | None = None
    expects_pwm: bool = False
    expects_off: bool = False
    strict: bool = False
    ignore: frozenset[str] = frozenset()
    require: frozenset[str] = frozenset()
    last_code: int | None = None

    @property
    def expects_anything(self) -> bool:
        has_codes = self.codes is not None or self.last_code is not None
        return has_codes or self.expects_pwm or self.expects_off

    def fails_on(self, severity: str) -> bool:
        return severity == ERROR or (self.strict and severity == WARNING)

    @classmethod
    def of(
        cls,
        expect: Iterable[int | str] | str | None,
        strict: bool,
        ignore: Iterable[str] | str,
        require: Iterable[str] | str = (),
        expect_end: int | str | None = None,
    ) -> "Criteria":
        items = [] if expect is None else listed(expect)
        is_off = items[-1:] == ["off"]
        items = items[: len(items) - is_off]
        is_pwm = items == ["pwm"]
        codes = tuple(item for item in items if not isinstance(item, str))
        if len(codes) < len(items) and not is_pwm:
            raise ValueError(
                f"expect takes codes or 'pwm', and 'off' only as the last item, not {expect!r}"
            )
        is_any = expect is None or is_pwm or (is_off and not codes)
        ignored = frozenset(map(rule_named, listed(ignore)))
        last_code = last_code_of(expect_end)
        if last_code is not None and (is_off or is_pwm):
            raise ValueError("a capture cannot end at a code and also be shut down or use PWM")
        return cls(
            None if is_any else codes,
            is_pwm,
            is_off or expect_end == "off",
            strict,
            ignored,
            required(listed(require)),
            last_code,
        )


def last_code_of(expect_end: int | str | None) -> int | None:
    if expect_end is None or expect_end == "off":
        return None
    if not isinstance(expect_end, Integral) or int(expect_end) < 0:
        raise ValueError(f"the expected end must be one code or 'off', not {expect_end!r}")
    return int(expect_end)


def listed(items: Iterable[Item] | str) -> list[Item | str]:
    return [items] if isinstance(items, str) else list(items)


def required(names: list[str]) -> frozenset[str]:
    for name in names:
        if name not in (*UNCHECKED_NAMES, "all"):
            raise ValueError(
                f"cannot require {name!r}; use all, or any of {', '.join(UNCHECKED_NAMES)}"
            )
    return frozenset(UNCHECKED_NAMES if "all" in names else names)


def rule_named(name: str) -> str:
    if name in RULE_NAMES:
        return name
    from difflib import get_close_matches

    near = [rule for rule in RULE_NAMES if str(name) in rule] or get_close_matches(
        str(name), RULE_NAMES
    )
    suggestion = f"did you mean {' or '.join(near[:3])}? " if near else ""
    raise ValueError(f"there is no rule {name!r}; {suggestion}`easyscale rules` lists them")
