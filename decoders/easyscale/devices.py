"""The chips: address, limits and output scale.

Times are in microseconds and frequencies in hertz. A limit is listed for a chip only where a
datasheet confirms it, and a limit that is not listed is not enforced.
"""

from .layouts import ONE_WORD, TWO_BYTES, Layout

# Name, the side that the limit bounds, unit, meaning.
LIMITS = (
    ("bit-ratio", "min", "ratio", "longer phase / shorter phase"),
    ("phase-min", "min", "time", "shorter phase of a bit"),
    ("short-phase-max", "max", "time", "shorter phase of a bit"),
    ("long-phase-max", "max", "time", "longer phase of a bit"),
    ("start-min", "min", "time", "start"),
    ("eos-min", "min", "time", "EOS"),
    ("eos-max", "max", "time", "EOS"),
    ("ack-max", "max", "time", "ACK delay and ACK"),
    ("entry-delay-min", "min", "time", "wake-up to entry low"),
    ("entry-low-min", "min", "time", "entry low"),
    ("entry-window-max", "max", "time", "wake-up to entry complete"),
    ("shutdown-min", "min", "time", "shutdown low"),
    ("pin-shutdown-min", "min", "time", "shutdown low on the PWM pin"),
    ("pwm-min", "min", "frequency", "PWM frequency"),
    ("pwm-max", "max", "frequency", "PWM frequency"),
)

BIT_RATIO = 2
ACK_DELAY = 2
# TI's support puts the shortest low that some parts take for an entry at 213 µs - 25 %.
MARGINAL_ENTRY_LOW = 160
# From here up to a full shutdown, nobody can say whether the chip is still on.
DOUBTFUL_SHUTDOWN = 1000
# What TPS61158 drivers allow. It serves to recognise an entry where no datasheet gives a window.
WIDEST_ENTRY_WINDOW = 3500

UNCONFIRMED = {"bit-ratio": BIT_RATIO}  # type: dict[str, float]
TI = {
    "bit-ratio": BIT_RATIO,
    "phase-min": 2,
    "short-phase-max": 180,
    "long-phase-max": 360,
    "start-min": 2,
    "eos-min": 2,
    "eos-max": 360,
    "ack-max": ACK_DELAY + 512,
    "entry-delay-min": 100,
    "entry-low-min": 260,
    "entry-window-max": 1000,
    "shutdown-min": 2500,
}  # type: dict[str, float]
PIN_SHUTDOWN = 20000
TPS61165 = dict(TI, **{"pwm-min": 5e3, "pwm-max": 100e3})
TPS61163 = dict(TI, **{"pwm-min": 10e3, "pwm-max": 100e3, "pin-shutdown-min": PIN_SHUTDOWN})
TPS61162D = dict(TPS61163, **{"pwm-min": 40e3})
TPS61163A = {
    name: TPS61163[name]
    for name in ("bit-ratio", "entry-window-max", "shutdown-min", "pin-shutdown-min")
}
TPS62400 = {
    "bit-ratio": BIT_RATIO,
    "phase-min": 2,
    "short-phase-max": 200,
    "long-phase-max": 400,
    "start-min": 2,
    "eos-min": 2,
    "ack-max": ACK_DELAY + 520,
}  # type: dict[str, float]

# fmt: off
FB_200_MV = (
    0, 5, 8, 11, 14, 17, 20, 23, 26, 29, 32, 35, 38, 44, 50, 56,
    62, 68, 74, 80, 86, 92, 98, 104, 116, 128, 140, 152, 164, 176, 188, 200,
)
FB_1229_MV = (
    0, 31, 49, 68, 86, 104, 123, 141, 160, 178, 197, 215, 234, 270, 307, 344,
    381, 418, 455, 492, 528, 565, 602, 639, 713, 787, 860, 934, 1008, 1082, 1155, 1229,
)
# From a driver's source, not from a datasheet.
CONVERTER_2_MV = (
    None, 850, 900, 950, 1000, 1050, 1100, 1150, 1200, 1250, 1300, 1350, 1400, 1450, 1500, 1550,
    1600, 1700, 1800, 1850, 2000, 2100, 2200, 2300, 2400, 2500, 2600, 2700, 2800, 2850, 3000, 3300,
)
# fmt: on
ISET_MV = 1229
ISET_GAIN = 1030


class Scale:
    """What a code means. This base stands for a chip whose steps are not published."""

    meaning = "The steps are not known, so only the code is shown."

    def percent(self, value: int) -> "float | None":
        return None

    def millivolts(self, register: "int | None", value: int) -> "int | None":
        return None

    def milliamps(self, value: int, rset: float) -> "float | None":
        return None


class FeedbackScale(Scale):
    meaning = "The code sets the voltage on FB. The LED current is that voltage / R_SET."

    def __init__(self, table: "tuple[int, ...]") -> None:
        self._table = table

    def percent(self, value: int) -> float:
        return 100 * self._table[value] / self._table[-1]

    def millivolts(self, register: "int | None", value: int) -> int:
        return self._table[value]

    def milliamps(self, value: int, rset: float) -> float:
        return self._table[value] / rset


class CurrentScale(Scale):
    meaning = "The LED current is {} mV × {} / R_ISET × code / 511.".format(ISET_MV, ISET_GAIN)

    def percent(self, value: int) -> float:
        return 100 * value / ONE_WORD.highest_value

    def milliamps(self, value: int, rset: float) -> float:
        return ISET_MV * ISET_GAIN / rset * value / ONE_WORD.highest_value


class ConverterScale(Scale):
    meaning = "The code sets a converter's output. Only the steps of register 2 are known."

    def millivolts(self, register: "int | None", value: int) -> "int | None":
        return CONVERTER_2_MV[value] if register == 2 else None


class Chip:
    def __init__(
        self,
        name: str,
        address: int,
        layout: Layout,
        limits: "dict[str, float]",
        scale: Scale,
        source: str,
        quirks: "tuple[str, ...]" = (),
    ) -> None:
        self.name = name
        self.address = address
        self.layout = layout
        self.limits = limits
        self.scale = scale
        self.source = source
        self.registers = 3 if "three registers" in quirks else 1
        self.has_modes = "always listens" not in quirks
        self.has_pwm_pin = "pin-shutdown-min" in limits
        self.keeps_code = "keeps its code" in quirks
        self.resets_code = "resets its code" in quirks
        self.fears_zero_step = "zero step" in quirks
        self.is_guess = "guess" in quirks


FEEDBACK, CURRENT, RAW = FeedbackScale(FB_200_MV), CurrentScale(), Scale()
BUCK = ("three registers", "always listens")
RESETS = ("resets its code",)
GUESS = ("guess",)

# fmt: off
CHIPS = (
    Chip("TPS61160",  0x72, TWO_BYTES, TPS61165,    FEEDBACK, "SLVS791C"),
    Chip("TPS61161",  0x72, TWO_BYTES, TPS61165,    FEEDBACK, "SLVS791C"),
    Chip("TPS61165",  0x72, TWO_BYTES, TPS61165,    FEEDBACK, "SLVS790C",
         ("keeps its code", "zero step")),
    Chip("TPS61162",  0x8F, ONE_WORD,  TPS61163,    CURRENT,  "taken as a TPS61163", RESETS),
    Chip("TPS61162D", 0x8F, ONE_WORD,  TPS61162D,   CURRENT,  "TPS61162D datasheet", RESETS),
    Chip("TPS61163",  0x8F, ONE_WORD,  TPS61163,    CURRENT,  "SLVSBQ2D", RESETS),
    Chip("TPS61162A", 0x8F, ONE_WORD,  TPS61163A,   RAW,      "SLVSC26B, in part", RESETS),
    Chip("TPS61163A", 0x8F, ONE_WORD,  TPS61163A,   RAW,      "SLVSC26B, in part", RESETS),
    Chip("TPS61170",  0x72, TWO_BYTES, TI,          FeedbackScale(FB_1229_MV), "SLVS789C"),
    Chip("TPS61158",  0x58, TWO_BYTES, UNCONFIRMED, RAW,      "driver code"),
    Chip("TPS62400",  0x4E, TWO_BYTES, TPS62400,    ConverterScale(), "SLVS681E, TPS6240x-Q1",
         BUCK),
    Chip("AL3050",    0x58, TWO_BYTES, UNCONFIRMED, RAW,      "driver code"),
    Chip("OCP8178",   0x72, TWO_BYTES, UNCONFIRMED, RAW,      "driver code"),
)

# With no chip named, a frame's address picks one of these.
GUESSES = (
    Chip("TPS6116x",        0x72, TWO_BYTES, TPS61165,    FEEDBACK, "", GUESS),
    Chip("TPS61162/3",      0x8F, ONE_WORD,  TPS61163,    CURRENT,  "", GUESS + RESETS),
    Chip("TPS61158/AL3050", 0x58, TWO_BYTES, UNCONFIRMED, RAW,      "", GUESS),
    Chip("TPS624xx",        0x4E, TWO_BYTES, TPS62400,    RAW,      "", GUESS + BUCK),
)
# fmt: on

GUESS_BY_ADDRESS = {(chip.layout, chip.address): chip for chip in GUESSES}
DEVICE_NAMES = ("auto",) + tuple(chip.name.lower() for chip in CHIPS)


def find_chip(name: str) -> "Chip | None":
    """Return the chip of this name, or None for `auto`."""
    wanted = name.strip().lower()
    if wanted not in DEVICE_NAMES:
        raise ValueError("unknown device {!r}; use one of {}".format(name, ", ".join(DEVICE_NAMES)))
    return next((chip for chip in CHIPS if chip.name.lower() == wanted), None)
