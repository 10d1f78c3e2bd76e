"""Find the GPIO events in a text. Every other line, and all else in a line, is passed over.

    insmod-86  [000] d....  3.302839: gpio_value: 1018 set 1           tracefs and trace-cmd
    insmod  86 [000]        3.302851: gpio:gpio_direction: 1018 in (0)  perf script
    3.302863 |  0)  |  /* gpio_value: 1018 get 0 */                     function_graph
    [    3.302875] gpio_value: 1018 set 0                               the kernel's log

An event's time is the last one before it in its line. The firmware's own log has the same form,
between a first and a last `gpio_log` event: see `examples/c/pin_log.h`.
"""

import re
from collections.abc import Iterator
from enum import Enum, IntEnum

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...errors import UnusableError, quote
from ..base import Levels, Ticks
from ..source import LONGEST_ITEM, Source

EVENT = re.compile(rb"gpio_(value|direction|log): +\d")
# These begin at the underscore in the event's name.
GPIO = re.compile(rb"_\w+: +(\d{1,9}) +(set|get|in|out) (-?\d{1,10}|\(-?\d{1,9}\))(?![\w(])")
LOG_BEGINS, LOG_ENDS = re.compile(rb"_log: (\d{1,9}) Hz"), re.compile(rb"_log: complete")
SUSPEND = re.compile(rb"_suspend(\[\d+\] begin|: +state=\d\b)")
# The kernel's and trace-cmd's words for lost events. Before the last processor's buffer has
# started, the events of that processor are missing.
LOSS = re.compile(
    rb"CPU:\d+ \[[\w ]*EVENTS[\w ]*\]|(?P<start>#### CPU \d+ buffer started)"
    rb"|entries-written: (?P<kept>\d+)/(?!(?P=kept)\b)"
)
# A last line that looks like the start of an event's line, and does not end like a prompt.
CUT_LINE = re.compile(rb"(?!.*[#$>%] *$)(\s+\S|.*(gpio_|\d\.\d|\[ *\d))")
ROW = np.dtype([("tick", np.int64), ("line", np.int32), ("action", np.uint8)])
GpioEvents = NDArray[np.void]
# In letters. A time has its point, with up to these digits before it, and at least these after.
EVENT_WIDTH, WHOLE_DIGITS, FEWEST_DECIMALS, MOST_DECIMALS = 48, 10, 6, 9
# A trace has a few kinds of event for each line. Any more are not worth keeping.
MOST_KNOWN = 100_000
TRACING = "/sys/kernel/tracing"


class Action(IntEnum):
    SET_LOW, SET_HIGH, GET_LOW, GET_HIGH, OUTPUT, INPUT, FAILED = range(7)
    # These are about no single line. The first of a log has its counter's rate as its line.
    LOST, SUSPEND, LOG_BEGINS, LOG_ENDS, OTHER = range(7, 12)


class Loss(Enum):
    HERE, UP_TO_HERE = range(2)


def meaning_of(text: bytes) -> tuple[int, int]:
    """The line and the action."""
    if fields := GPIO.match(text):
        line, verb, number = int(fields[1]), fields[2], int(fields[3].strip(b"()"))
        if verb in (b"in", b"out"):
            return (
                line,
                Action.FAILED if number else Action.INPUT if verb == b"in" else Action.OUTPUT,
            )
        # Linux 3 prints a register's bit as it is. Later kernels print an error as it is.
        if verb == b"get" and -4096 < number < 0:
            return line, Action.FAILED
        return line, (Action.SET_LOW if verb == b"set" else Action.GET_LOW) + (number != 0)
    if rate := LOG_BEGINS.match(text):
        return int(rate[1]), Action.LOG_BEGINS
    if EVENT.match(b"gpio" + text):
        raise UnusableError(f"its event {quote(b'gpio' + text)} is damaged; save it again")
    if SUSPEND.match(text):
        return 0, Action.SUSPEND
    return 0, Action.LOG_ENDS if LOG_ENDS.match(text) else Action.OTHER


class Meanings(dict[bytes, int]):
    """For the text of an event, its line's number and its action in one integer."""

    def __missing__(self, text: bytes) -> int:
        line, action = meaning_of(text)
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
                yield self._events_in(text[start : loss.start()])
                yield Loss.UP_TO_HERE if loss["start"] else Loss.HERE
                start = loss.end()
            yield self._events_in(text[start:])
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
        is_whole = GPIO.search(rest[-EVENT_WIDTH:]) or LOG_ENDS.search(rest)
        self._is_cut_short = bool(CUT_LINE.match(rest[:1000])) and not is_whole
        yield b"" if self._is_cut_short else rest

    def _events_in(self, text: bytes) -> GpioEvents:
        padded = b"\n" * EVENT_WIDTH + text + b"\n" * EVENT_WIDTH
        data = np.frombuffer(padded, np.uint8)
        line_ends, places = np.flatnonzero(data == ord("\n")), np.flatnonzero(data == ord("_"))
        names = sliding_window_view(data, 4)[places - 4].view("S4").ravel()
        places = places[(names == b"gpio") | (names == b"hine")]
        lines = line_ends.searchsorted(places)
        letters = sliding_window_view(data, EVENT_WIDTH)[places]
        letters *= np.arange(EVENT_WIDTH) < (line_ends[lines] - places)[:, None]
        texts = letters.view(f"S{EVENT_WIDTH}").ravel().tolist()
        meanings = np.fromiter(map(self._meanings.__getitem__, texts), np.int64, len(texts))
        is_event = meanings & 0xFF != Action.OTHER
        events = np.empty(np.count_nonzero(is_event), ROW)
        if len(events):
            events["line"], events["action"] = meanings[is_event] >> 8, meanings[is_event]
            events["tick"] = self._ticks(data, line_ends[lines[is_event] - 1], places[is_event])
        return events

    def _ticks(self, data: Levels, line_starts: Ticks, places: Ticks) -> Ticks:
        is_digit = data - np.uint8(ord("0")) < 10
        points = np.flatnonzero((data[:-1] == ord(".")) & is_digit[1:])
        for offset in (-1, *range(2, FEWEST_DECIMALS + 1)):
            points = points[is_digit[points + offset]]
        points = np.append(0, points)[points.searchsorted(places)]
        if (untimed := np.flatnonzero(points < line_starts)).size:
            raise without_time(
                data[line_starts[untimed[0]] : places[untimed[0]] - len("gpio")].tobytes()
            )
        if not self.decimals:
            self.decimals = int(is_digit[points[0] + 1 :][: MOST_DECIMALS + 1].argmin()) or 1
        width = WHOLE_DIGITS + 1 + self.decimals
        digits = sliding_window_view(data, width + 1)[points - WHOLE_DIGITS] - np.uint8(ord("0"))
        whole, fraction = digits[:, WHOLE_DIGITS - 1 :: -1], digits[:, WHOLE_DIGITS + 1 : width]
        whole = whole * np.logical_and.accumulate(whole < 10, axis=1)
        # The highest digit of 19 must not overflow.
        if fraction.max() >= 10 or digits[:, width].min() < 10 or whole[:, -1].max() >= 9:
            raise UnusableError("its times have unlike digits, so it is damaged; save it again")
        seconds: Ticks = whole @ 10 ** np.arange(WHOLE_DIGITS, dtype=np.int64)
        powers = 10 ** np.arange(self.decimals, -1, -1, dtype=np.int64)
        ticks: Ticks = seconds * powers[0] + fraction @ powers[1:]
        return ticks


def without_time(line: bytes) -> UnusableError:
    if re.search(rb"\dus.:", line):
        cause = "it is in the kernel's latency format"
        cure = f"run `echo 0 > {TRACING}/options/latency-format`, and save it again"
    elif b"/*" in line:
        cause = "its lines from function_graph have no times"
        cure = f"run `echo 1 > {TRACING}/options/funcgraph-abstime`, and save it again"
    elif re.search(rb"\] .* \d+: ", line):
        cause = "its times are no seconds"
        cure = f"record it again with `echo local > {TRACING}/trace_clock`, or trace-cmd with no -C"
    else:
        cause = f"the GPIO event after {quote(line.strip()[-40:])} has no time"
        cure = "save the listing with each event's seconds, to six decimals or more"
    return UnusableError(f"{cause}; {cure}")
