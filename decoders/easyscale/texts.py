"""The phrases about events that the plugin and the command share."""

from .datasheet.chips import MOST_CURRENT, Chip
from .events import PwmRun
from .units import format_quantity

# A first word of a rule's name that says less than its second.
GENERAL_WORDS = ("bit", "frame", "phase", "re", "left", "zero")


def current_text(milliamps: float) -> str:
    return format_quantity(milliamps / 1000, "A") if milliamps else "0 mA"


def notice_on_resistor(chip: "Chip | None", rset: "float | None") -> str:
    """Why the resistor gives no LED current, or one that cannot be right. Otherwise nothing."""
    if not rset:
        return ""
    if not chip:
        return "the LED current is shown only if the chip is named"
    full_scale = chip.milliamps_at(1.0, rset)
    if full_scale is None:
        return "the LED current of the {} is not known".format(chip.name)
    if full_scale <= MOST_CURRENT.get(chip.name, full_scale):
        return ""
    text = "{} gives {} at full scale, and the {}'s limit is {}; check that value and its unit"
    currents = current_text(full_scale), current_text(MOST_CURRENT[chip.name])
    return text.format(format_quantity(rset, "Ω"), currents[0], chip.name, currents[1])


def describe_output(outputs: "tuple[float | None, int | None, float | None]") -> str:
    """For example `92 mV, 161 mA (46 %)`; empty if nothing is known."""
    percent, millivolts, milliamps = outputs
    amounts = [] if millivolts is None else ["{} mV".format(millivolts)]
    if milliamps is not None:
        amounts.append(current_text(milliamps))
    if percent is None:
        return ", ".join(amounts)
    share = "{:g} %".format(round(percent, 1))
    return "{} ({})".format(", ".join(amounts), share) if amounts else share


def pwm_texts(run: PwmRun, rate: float, milliamps: "float | None" = None) -> "list[str]":
    frequency = format_quantity(rate / run.period, "Hz")
    duty = "{:.3g} %".format(100 * run.duty)
    output = duty if milliamps is None else "{}, {}".format(duty, current_text(milliamps))
    if run.fade:
        text = "PWM: {}, changing duty, {} on average".format(frequency, output)
        return [text, "PWM " + duty + " on average", "PWM", "P"]
    return ["PWM: {}, {}".format(frequency, output), "PWM " + duty, duty, "P"]


def describe_outliers(run: PwmRun, rate: float) -> str:
    """For example `30 cycles stand out, with a high of 13 µs, and may flicker`, or nothing."""
    outliers = run.outliers
    if not outliers.cycles:
        return ""
    return "{} out, with a {} of {}, and may flicker".format(
        "1 cycle stands" if outliers.cycles == 1 else "{} cycles stand".format(outliers.cycles),
        "high" if outliers.is_high else "low",
        format_quantity(outliers.phase / rate, "s"),
    )


def short_name(rule: str) -> str:
    """One word of the name. Where even that does not fit, PulseView shows its first letters."""
    words = rule.split("-")
    return words[words[0] in GENERAL_WORDS]
