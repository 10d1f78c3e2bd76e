"""Compare a whole capture with --expect and --expect-end."""

from collections.abc import Iterator, Sequence

from easyscale.catalog.rule import DOUBTS_FRAME, ENTERS_BY_PWM, MAY_HIDE_PWM
from easyscale.catalog.rules import RULES
from easyscale.datasheet.chips import Chip
from easyscale.events import Finding

from ...records import Outcome
from ...results import Span
from ...settings import Criteria
from ..collect.groups import Groups
from ..collect.overview import Overview


def unmet_expectations(
    criteria: Criteria, seen: Overview, fired: Groups, outcome: Outcome, chip: Chip, span: Span
) -> Iterator[Finding]:
    end, code = span[1], criteria.last_code
    if criteria.codes is not None:
        yield from unmet_codes(criteria.codes, seen, chip, end)
    elif criteria.expects_pwm:
        yield from unmet_pwm(seen, fired, chip, span)
    if criteria.expects_off and outcome.mode != "shutdown":
        yield Finding("expect/not-off", chip, end, end, 0, 1)
    if code is not None and outcome.value is None:
        cause = None if outcome.mode == "shutdown" else doubt_about_last_code(seen, fired)
        yield Finding("expect/end-unsure", chip, end, end, None, code, cause=cause)
    elif code is not None and outcome.value != code:
        yield Finding("expect/end", chip, end, end, outcome.value, code)


def unmet_codes(codes: Sequence[int], seen: Overview, chip: Chip, end: int) -> Iterator[Finding]:
    for number, (command, due) in enumerate(zip(seen.first_frames, codes, strict=False), 1):
        if (code := command.frame.word.value) != due:
            place = command.start, command.end
            yield Finding(
                "expect/code", chip, *place, code, due, command.frame, details={"number": number}
            )
    if seen.frame_count != len(codes):
        yield Finding("expect/count", chip, end, end, seen.frame_count, len(codes))


def unmet_pwm(seen: Overview, fired: Groups, chip: Chip, span: Span) -> Iterator[Finding]:
    off, entry = seen.longest_shutdown, seen.first_entry
    if seen.frame_count:
        frame = seen.first_frames[0].frame
        yield Finding("expect/frames", chip, frame.start, frame.end, seen.frame_count, 0, frame)
    elif not seen.longest_run:
        if not fired.has_trait(MAY_HIDE_PWM):
            yield Finding("expect/no-pwm", chip, *span, 0, 1)
    elif off and off.start <= seen.pwm_span[0] and seen.pwm_span[1] <= off.end:
        yield Finding("expect/dark", chip, off.start, off.end, 0, 1)
    elif entry and not fired.has_trait(ENTERS_BY_PWM):
        yield Finding("expect/entered", chip, entry.start, entry.end, 0, 1)


def doubt_about_last_code(seen: Overview, fired: Groups) -> str | None:
    """The rule that leaves the last code in doubt, if any."""
    if seen.last_frame and seen.last_frame.rule:
        return seen.last_frame.rule
    doubting = (rule.name for rule in RULES if rule.unknown_end or DOUBTS_FRAME in rule.traits)
    return next((name for name in doubting if name in fired.rules), None)
