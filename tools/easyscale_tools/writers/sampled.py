"""Sample a waveform that was made up, and write it in any format, or as a scope's trace."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import IO

from .rows import in_blocks
from .sigrok import write_sr_rows
from .vcd import write_vcd_rows

# The time in seconds and the level from then on. The last entry only marks the end.
Changes = list[tuple[float, int]]

NANOSECONDS = 10**9
MOST_SAMPLES = 10**10
MOST_TRACE_SAMPLES = 10**8


def sampled(changes: Changes, rate: int) -> Iterator[tuple[int, int]]:
    samples = [(round(time * rate), level) for time, level in changes]
    if any(one[0] == other[0] for one, other in pairwise(samples)):
        raise ValueError("a phase is shorter than a sample; lower the bit rate or the ratio")
    return iter(samples)


def write_vcd(file: IO[bytes], changes: Changes, samplerate: int) -> None:
    """The times are exact, as a simulator's are, so `samplerate` has no part in them."""
    head = ["$version easyscale encode", f"$comment samplerate: {NANOSECONDS}", "$timescale 1 ns"]
    write_vcd_rows(file, in_blocks(sampled(changes, NANOSECONDS)), ["ctrl"], head)


def write_csv(file: IO[bytes], changes: Changes, samplerate: int) -> None:
    rows = sampled(changes, samplerate)
    file.write(b"; Sample rate: %d Hz\nTime [s],ctrl\n" % samplerate)
    file.writelines(b"%.12f,%d\n" % (sample / samplerate, level) for sample, level in rows)


def write_trace(
    file: IO[bytes], changes: Changes, samplerate: int, high: float, rise: float
) -> None:
    """A row for each sample. A fall is at once, and a rise is an RC curve, timed 10 to 90 %."""
    if changes[-1][0] * samplerate > MOST_TRACE_SAMPLES:
        raise ValueError("the trace has over 100 million samples; lower the sample rate")
    # As many as make the times exact, or nearly so.
    decimals = next((count for count in range(1, 12) if 10**count % samplerate == 0), 12)
    file.write(b"Time (s),ctrl (V)\n")
    for (start, level), (end, _) in pairwise(sampled(changes, samplerate)):
        for sample in range(start, end):
            # A line that is high from the start has long since risen.
            left = (
                math.exp(-(sample - start) / samplerate * math.log(9) / rise)
                if rise and start
                else 0
            )
            file.write(b"%.*f,%.3f\n" % (decimals, sample / samplerate, level * high * (1 - left)))


def write_sr(file: IO[bytes], changes: Changes, samplerate: int) -> None:
    if changes[-1][0] * samplerate > MOST_SAMPLES:
        raise ValueError("the waveform has over 10 billion samples; lower the sample rate")
    write_sr_rows(file, in_blocks(sampled(changes, samplerate)), ["ctrl"], samplerate)


WRITERS: dict[str, Callable[[IO[bytes], Changes, int], None]] = {
    "vcd": write_vcd,
    "sr": write_sr,
    "csv": write_csv,
}
