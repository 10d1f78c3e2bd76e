"""Read the VCD files in which simavr records the pins, and each access to some registers."""

import heapq
import re
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from ..errors import UnusableError
from ..readers.vcd.header import parse_timescale

# A register's address, or a pin's name.
Key = int | str
Values = dict[Key, int]

CUT_SHORT = "simavr's trace was cut short; make room on the disk, or set TMPDIR to another one"
# The name of the trace that marks a file's end.
END = "end"


class Bits(NamedTuple):
    register: int
    mask: int = 0xFF

    def of(self, values: Values) -> int:
        return values[self.register] & self.mask


class Moment(NamedTuple):
    """`values` are those after this tick, and `used` has what was read or written at it."""

    tick: int
    values: Values
    used: set[Key]


class TraceFile:
    """`halts` says that the processor went to sleep for ever, and that simavr stopped there."""

    def __init__(self, path: Path, seconds: float, halts: bool) -> None:
        self._path, self.halts = path, halts
        with path.open() as file:
            head = file.read(10_000)
        timescale = re.search(r"\$timescale (.*?) \$end", head)
        if not timescale:
            raise UnusableError(CUT_SHORT)
        self.timescale = timescale[1]
        self.rate = float(parse_timescale(self.timescale))
        self._end = 0 if halts else seconds * self.rate
        self.keys: dict[str, Key] = {
            code: int(name) if name.isdigit() else name
            for code, name in re.findall(r"\$var wire \d+ (\S+) (\S+) \$end", head)
        }

    def accesses(self) -> Iterator[tuple[int, Key, int]]:
        tick = 0
        with self._path.open() as lines:
            for line in lines:
                if line[-1] != "\n":
                    raise UnusableError(CUT_SHORT)
                if line[0] == "#":
                    tick = max(tick, int(line[1:]))
                elif line[0] in "01":
                    yield tick, self.keys[line[1:].strip()], int(line[0])
                elif line[:2] in ("b0", "b1"):
                    bits, code = line[1:].split()
                    yield tick, self.keys[code], int(bits, 2)
        if tick < self._end:
            raise UnusableError(CUT_SHORT)


class SimavrTrace:
    """One file holds only 32 traces. A run is repeatable, so several runs make one trace."""

    def __init__(self, files: list[TraceFile]) -> None:
        self.files = files
        self.rate, self.timescale, self.halts = files[0].rate, files[0].timescale, files[0].halts
        # From 1.8 on, simavr traces no reads, and does trace the flags that it sets itself. That
        # version is also the first to count in nanoseconds.
        self.shows_reads = self.rate < 1e9
        self.keys = {key for file in files for key in file.keys.values()}

    def moments(self) -> Iterator[Moment]:
        """Every register is 0 after the reset."""
        values = dict.fromkeys(self.keys, 0)
        merged = heapq.merge(*(file.accesses() for file in self.files), key=itemgetter(0))
        yield Moment(0, values, set())
        for tick, accesses in groupby(merged, itemgetter(0)):
            changes = {key: value for _, key, value in accesses}
            values.update(changes)
            yield Moment(tick, values, set(changes))
