"""Read the VCD in which simavr records the registers and the pins."""

import re
from collections.abc import Iterator
from pathlib import Path

from ..errors import UnusableError
from ..readers.vcd.header import parse_timescale

# By a register's address, or by a pin's name.
Values = dict[int | str, int]

CUT_SHORT = "simavr's trace was cut short; make room on the disk, or set TMPDIR to another one"


class SimavrTrace:
    """`halts` says that the processor went to sleep for ever, and that simavr stopped there."""

    def __init__(self, path: Path, halts: bool) -> None:
        self._path, self.halts = path, halts
        with path.open() as file:
            head = file.read(10_000)
        timescale = re.search(r"\$timescale (.*?) \$end", head)
        if not timescale:
            raise UnusableError(CUT_SHORT)
        self.timescale = timescale[1]
        self.rate = float(parse_timescale(self.timescale))
        self._keys: dict[str, int | str] = {
            code: int(name) if name.isdigit() else name
            for code, name in re.findall(r"\$var wire \d+ (\S+) (\S+) \$end", head)
        }

    def has(self, pin: str) -> bool:
        return pin in self._keys.values()

    def moments(self) -> Iterator[tuple[int, Values]]:
        """Each tick, and all values after it. Every register is 0 after the reset."""
        tick, values = 0, dict.fromkeys(self._keys.values(), 0)
        with self._path.open() as lines:
            for line in lines:
                if line[-1] != "\n":
                    raise UnusableError(CUT_SHORT)
                if line[0] == "#" and int(line[1:]) > tick:
                    yield tick, values
                    tick = int(line[1:])
                elif line[0] in "01":
                    values[self._keys[line[1:].strip()]] = int(line[0])
                elif line[:2] in ("b0", "b1"):
                    bits, code = line[1:].split()
                    values[self._keys[code]] = int(bits, 2)
        yield tick, values
