"""Write a VCD."""

from collections.abc import Iterable, Sequence
from typing import IO

import numpy as np

from .rows import GAP, Rows

CODES = (b"!", b"%")
# The levels before the first row, and the count of all states.
NOTHING_YET, STATES = 2 * GAP, 2 * GAP + 1


def write_vcd_rows(
    file: IO[bytes],
    blocks: Iterable[Rows],
    names: Sequence[str],
    head: list[str],
    has_scope: bool = True,
) -> None:
    """`head` has the commands that come before the signals, each without its $end."""
    codes = CODES[: len(names)]
    wires = [f"$var wire 1 {code.decode()} {name}" for code, name in zip(codes, names, strict=True)]
    wires = ["$scope module board", *wires, "$upscope"] if has_scope else wires
    head = [*head, *wires, "$enddefinitions"]
    file.write("".join(f"{command} $end\n" for command in head).encode())
    # One format for a whole block is several times faster than one for each row.
    formats = np.empty((STATES, STATES), object)
    for before, after in np.ndindex(STATES, STATES):
        formats[before, after] = b"#%d\n" + text_of(before, after, codes).replace(b"%", b"%%")
    last = NOTHING_YET
    for ticks, levels in blocks:
        rows = formats[np.append(last, levels[:-1]), levels]
        file.write(b"".join(rows.tolist()) % tuple(ticks.tolist()))
        last = int(levels[-1])


def text_of(before: int, after: int, codes: Sequence[bytes]) -> bytes:
    """A gap has no x in it, since sigrok would show that as a low."""
    moved = ~0 if before >= GAP else before ^ after
    values = b"".join(
        b"%d%b\n" % (after >> n & 1, code) for n, code in enumerate(codes) if moved >> n & 1
    )
    if after & GAP:
        return b"" if before & GAP else values * (before == NOTHING_YET) + b"$dumpoff\n$end\n"
    return b"$dumpon\n%b$end\n" % values if before & GAP else values
