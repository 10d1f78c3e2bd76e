"""What a check could not see. It changes the verdict only if --require names it."""

from collections.abc import Collection

from easyscale.catalog.rules import RULE_BY_NAME
from easyscale.checks.margins import margin_of

from ...records import Margin
from ...settings import UNCHECKED_NAMES
from ..run.decoding import Analysis


def is_past(margin: Margin) -> bool:
    return margin_of(margin.name, margin.worst, margin.limit) < -1e-9


def unchecked(analysis: Analysis, margins: list[Margin], fired: Collection[str]) -> list[str]:
    chip, analyzer = analysis.chip, analysis.feeder.analyzer
    unseen = analyzer.results.unchecked if analyzer else set()
    reported = {limit for rule in fired for limit in RULE_BY_NAME[rule].limits}
    applies = {
        "chip": chip.is_guess,
        "limits": bool(chip.borrowed),
        "entry": "entry" in unseen,
        "pwm-pin": chip.has_pwm_pin and not analysis.settings.pwm_signal,
        "ack": "ack" in unseen,
        "sampling": any(is_past(margin) and margin.name not in reported for margin in margins),
    }
    return [name for name in UNCHECKED_NAMES if applies[name]]
