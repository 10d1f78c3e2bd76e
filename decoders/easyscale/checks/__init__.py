"""Compare what the line does with the datasheet, and make a finding for each broken rule.

Each check is a subclass of `check.Check`, and the dispatcher calls them in the order of
`make_checks`. A new rule needs its entry in `catalog/rules.py`, a call to `report` in a check of
this list, and its row in `docs/symptoms.md`. The entry's traits say what else the rule means: for
example, only one with `DOUBTS_FRAME` keeps a frame from counting as accepted.

Who owns which state:

    the model      the chip's mode and code, the last wake-up, the pins' levels and their PWM. A
                   check reads these from its argument `facts`, and never changes them.
    a check        only what its own rules must remember. It may read the findings of the checks
                   before it, and never their fields.
    `Results`      the findings, the margins, and what could not be checked

A sampled time is uncertain by one sample. A rule fires only if it is broken for every true time
within that error, so coarse sampling never fails a healthy board. `bounds` allows for that.
"""

from ..catalog.rules import RULE_BY_NAME
from ..clock import Clock
from ..datasheet.chips import Chip
from ..events import ACK, Finding
from ..pieces import Frame
from .acks import AckChecks
from .bits import BitChecks
from .capture import CaptureChecks
from .check import Check, Results
from .content import ContentChecks
from .entry import EntryChecks
from .lone_pulses import LonePulseChecks
from .pwm import PwmChecks
from .shutdowns import LeftLowCheck, RestartCheck
from .timing import StartAndEosChecks


def make_checks(glitch: float, shows_acks: bool) -> "list[Check]":
    """The order matters only to a check that reads the findings of those before it.

    `ContentChecks` quotes the fix of `BitChecks`. The tools add their level checks at the end, and
    those reword a timing finding that a slow edge has caused.
    """
    return [
        PwmChecks(),
        BitChecks(),
        StartAndEosChecks(shows_acks),
        AckChecks(shows_acks),
        ContentChecks(),
        EntryChecks(),
        RestartCheck(),
        LeftLowCheck(),
        LonePulseChecks(glitch),
        CaptureChecks(glitch),
    ]


def timing_findings(frame: Frame, has_start: bool, chip: Chip, clock: Clock) -> "list[Finding]":
    """The limits that one frame breaks by itself, whatever the chip's state is."""
    results, bits, gaps = Results(clock), BitChecks(), StartAndEosChecks(shows_acks=True)
    for check in (bits, gaps):
        check.begin(clock, chip, results)
    bits.check_frame(frame, joins_entry=False)
    gaps.check_frame(frame, ACK if frame.word.rfa else None, has_start)
    return [finding for finding in results.findings if RULE_BY_NAME[finding.rule].is_timing]
