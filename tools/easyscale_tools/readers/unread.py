"""The files that are known and not read, one row each, with what to save in their place."""

import re
from typing import NamedTuple

from ..errors import UnusableError

ONE_RECORD = "save one long record, or each record as a file of its own"
NO_VOLTS, PROBE_THE_PIN = "its unit is not volts", "save the voltage at the CTRL or EN pin"
# A count of 32 bits, in either byte order, that is neither 0 nor 1.
SEVERAL = rb"(?!\0\0\0[\0\x01]|\x01\0\0\0)...."


class Unread(NamedTuple):
    """`mark` is a pattern for the file's first bytes, which are UTF-8 if it is text."""

    mark: bytes
    what: str
    way_out: str


UNREAD = (
    Unread(
        rb"(\x0f\x0f|\xf0\xf0):WFM#.{65}(?!\0\0\0\0)....|.*?\nFastFrame Count\W+(?![01]\D)\d",
        "a Tektronix FastFrame file, which has several records",
        ONE_RECORD,
    ),
    Unread(
        rb".{0,60}WAVEDESC(.{8}LECROY_2.{120}|.{8}LECROY_1.{84})%b|.*?\nSegments\W+(?![01]\D)\d"
        % SEVERAL,
        "a LeCroy sequence, which has several records",
        ONE_RECORD,
    ),
    Unread(
        rb'.{0,60}WAVEDESC.{8}LECROY_2.{172}[AW]\0|:WFM.*?;YUN(IT)? "[AW]"',
        "a scope's trace of a current or a power",
        PROBE_THE_PIN,
    ),
)


def refuse_unread(head: bytes) -> None:
    for mark, what, way_out in UNREAD:
        if re.match(mark, head, re.DOTALL):
            raise UnusableError(f"it is {what}; {way_out}")
