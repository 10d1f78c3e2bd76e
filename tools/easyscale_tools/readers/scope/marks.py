"""How scopes' own files begin. This only names a format; RigolWFM tells them apart itself."""

import re

MARKS = (
    (rb"AG(01|03|10)", "Keysight .bin"),
    (rb"RG0[1-3]", "Rigol .bin"),
    (rb"\x01\xff\xff\xff|[\xa1\xa5]\xa5[\x00\x38\xa4][\x00\x01]|\x02\0\0\0", "Rigol .wfm"),
    (rb":WFMP|:WFMO|.{0,2000}:CURVE? #", "Tektronix .isf"),
    (rb"(\x0f\x0f|\xf0\xf0):WFM#|.{0,3}LLWFM", "Tektronix .wfm"),
    (rb".{0,60}WAVEDESC", "LeCroy .trc"),
    (rb".{0,400}\bNR_PT:", "Yokogawa .wfm"),
)


def scope_format(head: bytes) -> str | None:
    return next((name for mark, name in MARKS if re.match(mark, head, re.DOTALL)), None)
