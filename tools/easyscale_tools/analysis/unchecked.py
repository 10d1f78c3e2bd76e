"""What a check could not see. None of it changes the verdict."""

from collections.abc import Collection

from easyscale.checks.margins import margin_of

from ..records import Margin
from .run import Analysis

# For each limit, the rules that fire when it is surely broken.
RULES_OF_LIMIT = {
    "bit-ratio": {"bit-ratio"},
    "phase-min": {"phase-short"},
    "short-phase-max": {"phase-long"},
    "long-phase-max": {"phase-long"},
    "start-min": {"start-short"},
    "eos-min": {"eos-short"},
    "eos-max": {"eos-long"},
    "ack-max": {"ack-long"},
    "entry-delay-min": {"entry-timing"},
    "entry-low-min": {"entry-timing"},
    "entry-window-max": {"entry-timing"},
    "shutdown-min": {"shutdown-short"},
    "pwm-min": {"pwm-frequency"},
    "pwm-max": {"pwm-frequency"},
    "high-min": {"level-high"},
    "low-max": {"level-low"},
    "ack-low-max": {"level-low"},
}


def is_past(margin: Margin) -> bool:
    return margin_of(margin.name, margin.worst, margin.limit) < -1e-9


def unchecked(analysis: Analysis, margins: list[Margin], fired: Collection[str]) -> list[str]:
    chip, analyzer = analysis.chip, analysis.feeder.analyzer
    unseen = analyzer.unchecked if analyzer else set()
    applies = {
        "chip": chip.is_guess,
        "limits": bool(chip.borrowed),
        "entry": "entry" in unseen,
        "pwm-pin": chip.has_pwm_pin and not analysis.settings.pwm_signal,
        "ack": "ack" in unseen,
        "sampling": any(
            is_past(margin) and RULES_OF_LIMIT[margin.name].isdisjoint(fired)
            for margin in margins
            if margin.name in RULES_OF_LIMIT
        ),
    }
    return [name for name, holds in applies.items() if holds]
