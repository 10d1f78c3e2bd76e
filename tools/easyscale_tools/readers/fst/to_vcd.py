"""The child process of `capture.py`: write an FST file as VCD.

With no codes on standard input it writes the declarations, and else the changes of those codes.
"""

import heapq
import sys
from collections.abc import Iterator
from typing import Any

MOST_MEMORY = 1 << 30
# A damaged header can make pywellen spin; a sound one is read in a fraction of this.
MOST_HEADER_SECONDS = 8


def declarations(waveform: Any, variables: list[Any]) -> Iterator[str]:
    yield f"$timescale {waveform.timescale.factor} {waveform.timescale.unit} $end\n"
    codes: dict[str, int] = {}
    for number, variable in enumerate(variables):
        code = codes.setdefault(str(variable.signal_id), number)
        if variable.is_bit_vector:
            yield f"$var wire {variable.bitwidth} {code} {variable.full_name} $end\n"
    yield "$enddefinitions $end\n"


def changes(code: int, variable: Any) -> Iterator[tuple[int, str]]:
    for time, value in variable.signal:
        yield time, f"#{time} b{f'{value:b}' if isinstance(value, int) else value} {code}\n"


def main(path: str, codes: list[int]) -> None:
    if sys.platform != "win32":
        import resource

        limits = {resource.RLIMIT_DATA: MOST_MEMORY, resource.RLIMIT_CORE: 0}
        if not codes:
            limits[resource.RLIMIT_CPU] = MOST_HEADER_SECONDS
        for kind, most in limits.items():
            soft, hard = resource.getrlimit(kind)
            if soft == resource.RLIM_INFINITY or soft > most:
                resource.setrlimit(kind, (most, hard))
    import pywellen

    waveform = pywellen.Waveform(path, multi_threaded=False)
    variables = list(waveform.all_vars())
    if codes:
        merged = heapq.merge(
            *(changes(code, variables[code]) for code in codes), key=lambda c: c[0]
        )
        lines = (line for _, line in merged)
        sys.stdout.buffer.writelines(line.encode() for line in lines)
    else:
        sys.stdout.buffer.writelines(line.encode() for line in declarations(waveform, variables))


if __name__ == "__main__":
    main(sys.argv[1], [int(code) for code in sys.stdin.read().split()])
