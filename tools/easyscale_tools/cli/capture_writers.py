"""Write a waveform as VCD, .sr or CSV, or as an oscilloscope's trace."""

import math
import zipfile
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import IO

# The time in seconds and the level from then on. The last entry only marks the end.
Changes = list[tuple[float, int]]

NANOSECONDS = 10**9
SAMPLES_PER_MEMBER = 1 << 22
MOST_SAMPLES = 10**10
MOST_TRACE_SAMPLES = 10**8


def sampled(changes: Changes, rate: int) -> Iterator[tuple[int, int]]:
    samples = [(round(time * rate), level) for time, level in changes]
    if any(one[0] == other[0] for one, other in pairwise(samples)):
        raise ValueError("a phase is shorter than a sample; lower the bit rate or the ratio")
    return iter(samples)


def write_vcd(file: IO[bytes], changes: Changes, samplerate: int) -> None:
    """The times are exact, as a simulator's are, so `samplerate` has no part in them."""
    *edges, (end, _) = sampled(changes, NANOSECONDS)
    file.write(
        b"$version easyscale encode $end\n$timescale 1 ns $end\n$scope module board $end\n"
        b"$var wire 1 ! ctrl $end\n$upscope $end\n$enddefinitions $end\n"
    )
    file.writelines(b"#%d\n%d!\n" % edge for edge in edges)
    file.write(b"#%d\n" % end)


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
    phases = pairwise(sampled(changes, samplerate))
    with zipfile.ZipFile(file, "w") as archive:

        def add(name: str, data: str | bytes) -> None:
            # With no date in it, the same waveform gives the same file.
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)

        add("version", "2")
        add(
            "metadata",
            "[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\ntotal probes=1\n"
            f"samplerate={samplerate} Hz\ntotal analog=0\nprobe1=ctrl\nunitsize=1\n",
        )
        samples, members = bytearray(), 0
        for (start, level), (end, _) in phases:
            while start < end:
                count = min(end - start, SAMPLES_PER_MEMBER - len(samples))
                samples += bytes([level]) * count
                start += count
                if len(samples) == SAMPLES_PER_MEMBER:
                    members += 1
                    add(f"logic-1-{members}", bytes(samples))
                    samples.clear()
        if samples:
            add(f"logic-1-{members + 1}", bytes(samples))


WRITERS: dict[str, Callable[[IO[bytes], Changes, int], None]] = {
    "vcd": write_vcd,
    "sr": write_sr,
    "csv": write_csv,
}
