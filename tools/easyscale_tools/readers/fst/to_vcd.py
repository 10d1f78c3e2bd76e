"""The child process of `capture.py`: write the changes of some signals of an FST file as VCD.

to_vcd.py FILE REQUEST, where REQUEST is a JSON file of the signals' numbers and the pauses.
"""

import heapq
import json
import os
import sys
from collections.abc import Iterator
from typing import Any


def changes(code: int, variable: Any) -> Iterator[tuple[int, str]]:
    for time, value in variable.signal:
        yield time, f"#{time} b{f'{value:b}' if isinstance(value, int) else value} {code}\n"


def main(path: str, request_path: str) -> None:
    # pywellen prints notes to standard output, so the result leaves by a copy of it.
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    import pywellen

    with open(request_path) as request:
        codes, pauses = json.load(request)
    variables = {v.name: v for v in pywellen.Waveform(path, multi_threaded=False).all_vars()}
    streams = [changes(code, variables[f"s{code}"]) for code in codes]
    off = ((time, f"#{time} $dumpoff $end\n") for time in pauses)
    with out:
        out.writelines(line.encode() for _, line in heapq.merge(*streams, off, key=lambda c: c[0]))


if __name__ == "__main__":
    main(*sys.argv[1:])
