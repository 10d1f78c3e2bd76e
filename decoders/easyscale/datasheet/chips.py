"""The chips: address, limits, output scale and traits.

Times are in microseconds, frequencies in hertz and levels in volts. Where a chip's own figure is
not published it has that of its nearest relative, and `borrowed` says so.
"""

import re

from .layouts import LAYOUTS, ONE_WORD, TWO_BYTES, Layout, Word
from .scales import CURRENT, FEEDBACK, HIGH_FEEDBACK, ONE_CONVERTER, RAW, TWO_CONVERTERS, Scale

# Name, the side that the limit bounds, unit, meaning.
LIMITS = (
    ("bit-ratio", "min", "ratio", "longer / shorter phase"),
    ("phase-min", "min", "time", "shorter phase of a bit"),
    ("short-phase-max", "max", "time", "shorter phase of a bit"),
    ("long-phase-max", "max", "time", "longer phase of a bit"),
    ("start-min", "min", "time", "start"),
    ("eos-min", "min", "time", "EOS"),
    ("eos-max", "max", "time", "EOS"),
    ("ack-min", "min", "time", "ACK"),
    ("ack-max", "max", "time", "ACK delay and ACK"),
    ("entry-delay-min", "min", "time", "wake-up to entry low"),
    ("entry-low-min", "min", "time", "entry low"),
    ("entry-window-max", "max", "time", "wake-up to entry complete"),
    ("shutdown-min", "min", "time", "shutdown low"),
    ("pin-shutdown-min", "min", "time", "shutdown on the PWM pin"),
    ("power-save-min", "min", "time", "low that selects power-save"),
    ("pwm-min", "min", "frequency", "PWM frequency"),
    ("pwm-max", "max", "frequency", "PWM frequency"),
    ("high-min", "min", "volts", "high level"),
    ("low-max", "max", "volts", "low level"),
    ("ack-low-max", "max", "volts", "level of the ACK"),
    ("pin-min", "min", "volts", "rating of the pin"),
    ("pin-max", "max", "volts", "rating of the pin"),
)
UNITS = {name: unit for name, _, unit, _ in LIMITS}

# TI's support puts the shortest low that some parts take for an entry at 160 µs, against the
# datasheet's 260 µs. That is the spread of the chip's oscillator, so it holds in proportion.
MARGINAL_ENTRY = 160 / 260
# After a low between this and a full shutdown, the chip may or may not have shut down.
DOUBTFUL_SHUTDOWN = 1000
# The longest ACK of a TPS624xx, with its delay. A longer low is legal, and hides the answer.
LONGEST_ACK = 2 + 520

TPS61165 = {
    "bit-ratio": 2,
    "phase-min": 2,
    "short-phase-max": 180,
    "long-phase-max": 360,
    "start-min": 2,
    "eos-min": 2,
    "eos-max": 360,
    "ack-max": 2 + 512,
    "entry-delay-min": 100,
    "entry-low-min": 260,
    "entry-window-max": 1000,
    "shutdown-min": 2500,
    "pwm-min": 5e3,
    "pwm-max": 100e3,
    "high-min": 1.2,
    "low-max": 0.4,
    "ack-low-max": 0.4,
    "pin-min": -0.3,
    "pin-max": 20,
}  # type: dict[str, float]
TPS61163 = dict(TPS61165, **{"pwm-min": 10e3, "pin-shutdown-min": 20000, "pin-max": 7})
TPS61162D = dict(TPS61163, **{"pwm-min": 40e3})
AL3050 = {
    "bit-ratio": 2,
    "phase-min": 3.5,
    "short-phase-max": 300,
    "long-phase-max": 600,
    "start-min": 3.5,
    "eos-min": 3.5,
    "eos-max": 600,
    "ack-max": 3.5 + 900,
    "entry-delay-min": 100,
    "entry-low-min": 450,
    "entry-window-max": 3500,
    "shutdown-min": 3500,
    "pwm-min": 20e3,
    "pwm-max": 100e3,
    "high-min": 1.2,
    "low-max": 0.4,
    "ack-low-max": 0.4,
    "pin-min": -0.3,
    "pin-max": 6,
}  # type: dict[str, float]
TPS61158 = dict(AL3050, **{"pin-max": 7})
# Its line may idle low, so neither the EOS nor the ACK has a maximum.
TPS62410 = {
    "bit-ratio": 2,
    "phase-min": 2,
    "short-phase-max": 200,
    "long-phase-max": 400,
    "start-min": 2,
    "eos-min": 2,
    "ack-min": 400,
    "power-save-min": 520,
    "high-min": 1.2,
    "low-max": 0.4,
    "ack-low-max": 0.4,
}  # type: dict[str, float]


# In milliamperes: the most LED current. A boost converter gives less than its switch's limit.
MOST_CURRENT = {"TPS61160": 700, "TPS61161": 700, "TPS61165": 1200, "TPS61170": 1200}
MOST_CURRENT.update(dict.fromkeys(("TPS61162", "TPS61162D", "TPS61163"), 30))


class Chip:
    def __init__(
        self,
        name: str,
        address: int,
        layout: Layout,
        limits: "dict[str, float]",
        scale: Scale,
        source: str = "",
        borrowed: str = "",
        registers: "tuple[int, ...]" = (0,),
        keeps_code: bool = False,
        resets_code: bool = False,
        damaged_by_zero_step: bool = False,
        allows_pwm_with_frames: bool = False,
    ) -> None:
        """`source` names the chip's own document. `borrowed` names the chip whose limits it uses.

        `keeps_code` and `resets_code` say what a shutdown does to the code, if that is known.
        `allows_pwm_with_frames` is true if no source forbids PWM on that pin in EasyScale mode.
        """
        self.name = name
        self.address = address
        self.layout = layout
        self.limits = limits
        self.scale = scale
        self.source = source
        self.borrowed = borrowed
        self.registers = registers
        self.keeps_code = keeps_code
        self.resets_code = resets_code
        self.damaged_by_zero_step = damaged_by_zero_step
        self.is_guess = not source
        self.has_modes = "shutdown-min" in limits
        self.has_pwm_pin = "pin-shutdown-min" in limits
        self.needs_pwm_pin_high = self.has_pwm_pin and not allows_pwm_with_frames

    def is_meant_by(self, word: Word) -> bool:
        return word.address == self.address and word.layout is self.layout

    def has_bits_of(self, word: Word) -> bool:
        """Whether the word sets no bit and selects no register that the chip lacks."""
        return not word.reserved and (word.register or 0) in self.registers

    def limit(self, name: str) -> float:
        """In seconds, hertz, volts or as a plain number."""
        return self.limits[name] / 1e6 if UNITS[name] == "time" else self.limits[name]

    def outputs(
        self, register: "int | None", code: int, rset: "float | None"
    ) -> "tuple[float | None, int | None, float | None]":
        """Return the percent, millivolts and milliamps that a code asks for, where known."""
        if self.is_guess:
            return self.scale.percent(code), None, None
        milliamps = self.scale.milliamps(code, rset) if rset else None
        return self.scale.percent(code), self.scale.millivolts(register, code), milliamps

    def milliamps_at(self, duty: float, rset: "float | None") -> "float | None":
        """The LED current in PWM mode, where known."""
        full_scale = self.outputs(0, self.layout.highest_value, rset)[2]
        return None if full_scale is None else duty * full_scale


# fmt: off
CHIPS = (
    Chip("TPS61160",  0x72, TWO_BYTES, TPS61165,  FEEDBACK, "SLVS791C"),
    Chip("TPS61161",  0x72, TWO_BYTES, TPS61165,  FEEDBACK, "SLVS791C"),
    Chip("TPS61165",  0x72, TWO_BYTES, TPS61165,  FEEDBACK, "SLVS790C",
         keeps_code=True, damaged_by_zero_step=True),
    Chip("TPS61162",  0x8F, ONE_WORD,  TPS61163,  CURRENT,  "none",
         borrowed="TPS61163", resets_code=True),
    Chip("TPS61162D", 0x8F, ONE_WORD,  TPS61162D, CURRENT,  "its datasheet", resets_code=True),
    Chip("TPS61163",  0x8F, ONE_WORD,  TPS61163,  CURRENT,  "SLVSBQ2D", resets_code=True),
    Chip("TPS61162A", 0x8F, ONE_WORD,  TPS61163,  RAW,      "SLVSC26B",
         borrowed="TPS61163", resets_code=True, allows_pwm_with_frames=True),
    Chip("TPS61163A", 0x8F, ONE_WORD,  TPS61163,  RAW,      "SLVSC26B",
         borrowed="TPS61163", resets_code=True, allows_pwm_with_frames=True),
    Chip("TPS61170",  0x72, TWO_BYTES, TPS61165,  HIGH_FEEDBACK, "SLVS789C"),
    Chip("TPS61158",  0x58, TWO_BYTES, TPS61158,  RAW,      "driver code", borrowed="AL3050"),
    Chip("TPS62400",  0x4E, TWO_BYTES, TPS62410,  ONE_CONVERTER, "SLVS681E",
         borrowed="TPS62410", registers=(0, 1, 2)),
    Chip("AL3050",    0x58, TWO_BYTES, AL3050,    FEEDBACK, "DS38578"),
    Chip("OCP8178",   0x72, TWO_BYTES, TPS61165,  RAW,      "driver code", borrowed="TPS61165"),
    Chip("TPS62410",  0x4E, TWO_BYTES, TPS62410,  TWO_CONVERTERS, "SLVS737A", registers=(0, 2)),
)

# An address that several chips share, with the limits and the scale that most of them have.
FAMILIES = (
    Chip("TPS6116x",        0x72, TWO_BYTES, TPS61165, FEEDBACK),
    Chip("TPS61162/3",      0x8F, ONE_WORD,  TPS61163, CURRENT, resets_code=True),
    Chip("TPS61158/AL3050", 0x58, TWO_BYTES, TPS61158, RAW),
    Chip("TPS624xx",        0x4E, TWO_BYTES, TPS62410, RAW, registers=(0, 1, 2)),
)
# fmt: on

# With no chip named, the first frame's address picks one of these: a family, or else a chip.
GUESSES = FAMILIES + tuple(
    Chip(chip.name, chip.address, chip.layout, chip.limits, chip.scale, registers=chip.registers)
    for chip in CHIPS
    if not any(one.address == chip.address and one.layout is chip.layout for one in FAMILIES)
)
GUESS_BY_ADDRESS = {(chip.layout, chip.address): chip for chip in GUESSES}
GUESS_BY_LAYOUT = {chip.layout: chip for chip in FAMILIES[:2]}
# For each layout, the bits of every known address, in the order on the wire.
ADDRESSES = {
    layout: tuple(layout.spell_address(chip.address) for chip in GUESSES if chip.layout is layout)
    for layout in LAYOUTS
}
CHIP_BY_NAME = {chip.name.lower(): chip for chip in CHIPS}
# The parts that have no EasyScale, each with a chip that has the same PWM limits, if one is known.
PWM_ONLY = dict.fromkeys(("tps61169", "tps92360", "tps61180", "tps61181", "tps61182"), "")
PWM_ONLY.update(tps61160a="tps61160", tps61161a="tps61161")
# These are read as the TPS62400.
OTHER_CONVERTERS = {"tps624{:02}".format(n) for n in (1, 2, 3, 4, 5, 6, 7, 20, 21, 22, 23, 24)}
# What an order code adds to a part's name: temperature grade, package, reel and qualification.
ORDER_SUFFIX = re.compile(r"([qt]?(drv|dbv|drc|yff|fdc|dck|rte)[rt]?)?(q1|g4|7)?")
DEVICE_NAMES = ("auto",) + tuple(chip.name.lower() for chip in CHIPS)


def find_chip(name: str) -> "Chip | None":
    """Return the chip of this name or order code, or None for `auto`."""
    typed = re.sub(r"[\s_-]", "", name).lower()
    if typed == "auto":
        return None
    typed = "tps" + typed if typed.startswith("6") else typed
    for part in sorted(CHIP_BY_NAME.keys() | PWM_ONLY.keys() | OTHER_CONVERTERS):
        if typed.startswith(part) and ORDER_SUFFIX.fullmatch(typed[len(part) :]):
            if part in PWM_ONLY:
                raise ValueError(refusal_of(part))
            return CHIP_BY_NAME.get(part, CHIP_BY_NAME["tps62400"])
    raise ValueError("unknown device {!r}; {}".format(name[:40], suggestions_for(typed)))


def refusal_of(part: str) -> str:
    text, relative = "the {} has only PWM dimming, and no EasyScale", PWM_ONLY[part]
    advice = "; to check its PWM, use {} and expect pwm".format(relative) if relative else ""
    return text.format(part.upper()) + advice


def suggestions_for(typed: str) -> str:
    from difflib import get_close_matches

    stem = re.sub(r"(?<=[0-9]{4})[a-z]{2}.*", "", typed[:40])
    near = get_close_matches(stem, DEVICE_NAMES, 2, 0.75)
    suggestion = "did you mean {}? Or ".format(" or ".join(near)) if near else ""
    return "{}use one of {}".format(suggestion, ", ".join(DEVICE_NAMES))
