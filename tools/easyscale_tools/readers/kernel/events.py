"""Pick the GPIO events out of a trace. The columns before the time vary, and are never read.

insmod-86  [000] d....  3.302839: gpio_value: 1018 set 1
insmod-86  [000] d....  3.302851: gpio_direction: 1018  in (0)
"""

import re
from collections.abc import Iterator
from enum import Enum, IntEnum

import numpy as np
from numpy.typing import NDArray

from ...errors import UnusableError, quote
from ..base import Ticks
from ..source import LONGEST_ITEM, Source

# The characters before an event's name that hold its time. Python finds the name quickly, and then
# looks back.
TIME_WIDTH = 20
EVENT = re.compile(rb": gpio_(?<=(.{%d}): gpio_)((?:value|direction): [^\n]*)" % TIME_WIDTH, re.S)
FIELDS = re.compile(rb"\w+: +(\d{1,9}) +(set|get|in|out) (-?\d{1,9}|\(-?\d{1,9}\))\s*")
# The kernel's and trace-cmd's words for lost events. Before the last processor's buffer has
# started, the events of that processor are missing.
LOSS = re.compile(
    rb"CPU:\d+ \[[\w ]*EVENTS[\w ]*\]|(?P<start>#### CPU \d+ buffer started)"
    rb"|entries-written: (?P<kept>\d+)/(?!(?P=kept)\b)"
)
ROW = np.dtype([("tick", np.int64), ("line", np.int32), ("action", np.uint8)])
GpioEvents = NDArray[np.void]
# A trace has a few kinds of event for each line. Any more are not worth keeping.
MOST_KNOWN = 100_000
TRACING = "/sys/kernel/tracing"


class Action(IntEnum):
    SET_LOW, SET_HIGH, GET_LOW, GET_HIGH, OUTPUT, INPUT, FAILED, LOST = range(8)


class Loss(Enum):
    HERE, UP_TO_HERE = range(2)


class Meanings(dict[bytes, int]):
    """For the text of an event, its line's number and its action in one integer."""

    def __missing__(self, text: bytes) -> int:
        fields = FIELDS.fullmatch(text)
        if not fields:
            raise UnusableError(f"its event {quote(b'gpio_' + text)} is damaged; save it again")
        line, verb, number = int(fields[1]), fields[2], int(fields[3].strip(b"()"))
        action: int
        if verb in (b"set", b"get") and number >= 0:
            action = (Action.SET_LOW if verb == b"set" else Action.GET_LOW) + (number > 0)
        else:
            action = Action.FAILED if number else Action.INPUT if verb == b"in" else Action.OUTPUT
        if len(self) < MOST_KNOWN:
            self[text] = line << 8 | action
        return line << 8 | action


class EventReader:
    """A tick is the last digit of the times, and `decimals` says which that is."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._meanings = Meanings()
        self._is_cut_short = False
        self.decimals = 0

    def read(self) -> Iterator[GpioEvents | Loss]:
        for text in self._whole_lines():
            start, may_have_loss = 0, b"CPU" in text or b"entries-written" in text
            for loss in LOSS.finditer(text) if may_have_loss else ():
                yield self._rows_in(text[start : loss.start()])
                yield Loss.UP_TO_HERE if loss["start"] else Loss.HERE
                start = loss.end()
            yield self._rows_in(text[start:])
        if self._is_cut_short:
            self._source.cut_short()
            yield Loss.HERE

    def _whole_lines(self) -> Iterator[bytes]:
        rest = b""
        for block in self._source.blocks():
            text, _, rest = (rest + block).rpartition(b"\n")
            if len(rest) > LONGEST_ITEM:
                raise UnusableError("a line in it is over the limit of 16 MiB")
            yield text
        rest = rest.rstrip(b"\0")
        event = EVENT.search(b" " * TIME_WIDTH + rest)
        self._is_cut_short = bool(rest.strip()) and not (event and FIELDS.fullmatch(event[2]))
        yield b"" if self._is_cut_short else rest

    def _rows_in(self, text: bytes) -> GpioEvents:
        found = EVENT.findall(b" " * TIME_WIDTH + text)
        rows = np.empty(len(found), ROW)
        if found:
            times, events = zip(*found, strict=True)
            meanings = np.fromiter(map(self._meanings.__getitem__, events), np.int64, len(events))
            rows["tick"], rows["line"], rows["action"] = self._ticks(times), meanings >> 8, meanings
        return rows

    def _ticks(self, times: tuple[bytes, ...]) -> Ticks:
        self.decimals = self.decimals or decimals_of(times[0])
        letters = np.frombuffer(b"".join(times), np.uint8).reshape(-1, TIME_WIDTH)
        point = TIME_WIDTH - 1 - self.decimals
        digits = np.delete(letters, point, axis=1)[:, ::-1] - np.uint8(ord("0"))
        is_in_number = np.logical_and.accumulate(digits < 10, axis=1)
        is_readable = (letters[:, point] == ord(".")) & is_in_number[:, self.decimals]
        # The highest digit of 19 must not overflow.
        is_readable &= ~is_in_number[:, -1] | (digits[:, -1] < 9)
        if not is_readable.all():
            time = times[int(is_readable.argmin())].split()[-1:] or [b""]
            raise UnusableError(f"its time {quote(time[0])} is damaged; save it again")
        ticks: Ticks = (digits * is_in_number) @ 10 ** np.arange(TIME_WIDTH - 1, dtype=np.int64)
        return ticks


def decimals_of(time: bytes) -> int:
    if seconds := re.search(rb"\d\.(\d{1,9})\Z", time):
        return len(seconds[1])
    if re.search(rb"\dus.\Z", time):
        raise UnusableError(
            "it is in the kernel's latency format; run "
            f"`echo 0 > {TRACING}/options/latency-format`, and save it again"
        )
    raise UnusableError(
        f"its times are no seconds; run `echo local > {TRACING}/trace_clock`, or leave "
        "out trace-cmd's -C, and record it again"
    )
