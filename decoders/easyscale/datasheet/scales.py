"""What a code means: the chips' code tables."""

from .layouts import ONE_WORD

# fmt: off
FB_200_MV = (
    0, 5, 8, 11, 14, 17, 20, 23, 26, 29, 32, 35, 38, 44, 50, 56,
    62, 68, 74, 80, 86, 92, 98, 104, 116, 128, 140, 152, 164, 176, 188, 200,
)
FB_1229_MV = (
    0, 31, 49, 68, 86, 104, 123, 141, 160, 178, 197, 215, 234, 270, 307, 344,
    381, 418, 455, 492, 528, 565, 602, 639, 713, 787, 860, 934, 1008, 1082, 1155, 1229,
)
# SLVS737A (TPS62410), tables 2 to 4. Code 0 selects the external divider.
CONVERTER_1_MV = (None,) + tuple(range(825, 1600, 25))
CONVERTER_2_MV = (
    None, 850, 900, 950, 1000, 1050, 1100, 1150, 1200, 1250, 1300, 1350, 1400, 1450, 1500, 1550,
    1600, 1700, 1800, 1850, 2000, 2100, 2200, 2300, 2400, 2500, 2600, 2700, 2800, 2850, 3000, 3300,
)
# fmt: on
ISET_MV = 1229
ISET_GAIN = 1030


class Scale:
    """This base stands for a chip whose steps are not published."""

    meaning = "The steps are not known, so only the code is shown."

    def percent(self, code: int) -> "float | None":
        return None

    def millivolts(self, register: "int | None", code: int) -> "int | None":
        return None

    def milliamps(self, code: int, rset: float) -> "float | None":
        return None


class FeedbackScale(Scale):
    meaning = "The code sets the voltage on FB. The LED current is that voltage / R_SET."

    def __init__(self, table: "tuple[int, ...]") -> None:
        self._table = table

    def percent(self, code: int) -> float:
        return 100 * self._table[code] / self._table[-1]

    def millivolts(self, register: "int | None", code: int) -> int:
        return self._table[code]

    def milliamps(self, code: int, rset: float) -> float:
        return self._table[code] / rset


class CurrentScale(Scale):
    meaning = "The LED current is {} mV × {} / R_ISET × code / 511.".format(ISET_MV, ISET_GAIN)

    def percent(self, code: int) -> float:
        return 100 * code / ONE_WORD.highest_value

    def milliamps(self, code: int, rset: float) -> float:
        return ISET_MV * ISET_GAIN / rset * code / ONE_WORD.highest_value


class ConverterScale(Scale):
    meaning = "The code sets the output of one converter. Code 0 selects the external divider."

    def __init__(self, tables: "dict[int | None, tuple[int | None, ...]]") -> None:
        self._tables = tables

    def millivolts(self, register: "int | None", code: int) -> "int | None":
        return self._tables[register][code] if register in self._tables else None


RAW = Scale()
FEEDBACK = FeedbackScale(FB_200_MV)
HIGH_FEEDBACK = FeedbackScale(FB_1229_MV)
CURRENT = CurrentScale()
ONE_CONVERTER = ConverterScale({2: CONVERTER_2_MV})
TWO_CONVERTERS = ConverterScale({0: CONVERTER_1_MV, 2: CONVERTER_2_MV})
