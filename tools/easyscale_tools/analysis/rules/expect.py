"""Compare a whole capture with --expect."""

from collections.abc import Sequence

from easyscale import events as core
from easyscale.catalog.rule import ENTERS_BY_PWM, MAY_HIDE_PWM
from easyscale.datasheet.chips import Chip

from ...records import Outcome
from ..collect.groups import Groups


def unmet_codes(
    codes: Sequence[int], first: list[core.Command], count: int, chip: Chip, end: int
) -> list[core.Finding]:
    """`first` has at least as many of the `count` frames as there are codes."""
    sent = [command.frame for command in first]
    unmet = [
        core.Finding(
            "expect/code", chip, f.start, f.end, f.word.value, due, f, details={"number": n}
        )
        for n, (f, due) in enumerate(zip(sent, codes, strict=False), 1)
        if f.word.value != due
    ]
    if count != len(codes):
        unmet.append(core.Finding("expect/count", chip, end, end, count, len(codes)))
    return unmet


def unmet_end(
    code: int, outcome: Outcome, chip: Chip, end: int, cause: str | None
) -> list[core.Finding]:
    """An outcome has a value only if the chip surely holds it. `cause` is why it may not."""
    if outcome.value is None:
        return [core.Finding("expect/end-unsure", chip, end, end, None, code, cause=cause)]
    is_met = outcome.value == code
    return [] if is_met else [core.Finding("expect/end", chip, end, end, outcome.value, code)]


class Dimming:
    """What the runs and the modes say about whether the chip was dimmed by PWM."""

    def __init__(self) -> None:
        self.longest_run: core.PwmRun | None = None
        self._first = self._last = 0
        self._longest_shutdown: core.Mode | None = None
        self._entry: core.Mode | None = None

    @property
    def has_shutdown(self) -> bool:
        return self._longest_shutdown is not None

    @property
    def has_entry(self) -> bool:
        return self._entry is not None

    def add_run(self, run: core.PwmRun) -> None:
        longest = self.longest_run
        self._first = min(self._first, run.start) if longest else run.start
        self._last = max(self._last, run.end)
        self.longest_run = longest if longest and longest.cycles > run.cycles else run

    def add_mode(self, mode: core.Mode) -> None:
        longest = self._longest_shutdown
        if mode.mode == core.EASYSCALE:
            self._entry = self._entry or mode
        elif mode.mode == core.SHUTDOWN and not (
            longest and longest.end - longest.start > mode.end - mode.start
        ):
            self._longest_shutdown = mode

    def unmet(self, chip: Chip, start: int, end: int, fired: Groups) -> list[core.Finding]:
        off, entry = self._longest_shutdown, self._entry
        if not self.longest_run:
            finding = core.Finding("expect/no-pwm", chip, start, end, 0, 1)
            return [] if fired.has_trait(MAY_HIDE_PWM) else [finding]
        if off and off.start <= self._first and self._last <= off.end:
            return [core.Finding("expect/dark", chip, off.start, off.end, 0, 1)]
        if entry and not fired.has_trait(ENTERS_BY_PWM):
            return [core.Finding("expect/entered", chip, entry.start, entry.end, 0, 1)]
        return []
