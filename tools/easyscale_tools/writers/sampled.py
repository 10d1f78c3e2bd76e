"""Write a waveform as VCD, .sr or CSV, or as an oscilloscope's trace."""

import io
import math
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import IO

# The time in seconds and the level from then on. The last entry only marks the end.
Changes = list[tuple[float, int]]
# The same in ticks, with a bit for each signal. None stands for a gap in the data.
TickChanges = Iterable[tuple[int, int | None]]

NANOSECONDS = 10**9
SAMPLES_PER_MEMBER = 1 << 22
MOST_SAMPLES = 10**10
MOST_TRACE_SAMPLES = 10**8
VCD_CODES = (b"!", b"%")


def sampled(changes: Changes, rate: int) -> Iterator[tuple[int, int]]:
    samples = [(round(time * rate), level) for time, level in changes]
    if any(one[0] == other[0] for one, other in pairwise(samples)):
        raise ValueError("a phase is shorter than a sample; lower the bit rate or the ratio")
    return iter(samples)


def write_vcd(file: IO[bytes], changes: Changes, samplerate: int) -> None:
    """The times are exact, as a simulator's are, so `samplerate` has no part in them."""
    head = ["$version easyscale encode", f"$comment samplerate: {NANOSECONDS}", "$timescale 1 ns"]
    write_vcd_rows(file, sampled(changes, NANOSECONDS), ["ctrl"], head)


def write_vcd_rows(
    file: IO[bytes],
    rows: TickChanges,
    names: Sequence[str],
    head: list[str],
    has_scope: bool = True,
) -> None:
    """`head` has the commands that come before the signals, each without its $end."""
    codes = VCD_CODES[: len(names)]
    wires = [f"$var wire 1 {code.decode()} {name}" for code, name in zip(codes, names, strict=True)]
    wires = ["$scope module board", *wires, "$upscope"] if has_scope else wires
    head = [*head, *wires, "$enddefinitions"]
    file.write("".join(f"{command} $end\n" for command in head).encode())
    before: int | None = -1
    for tick, levels in rows:
        file.write(b"#%d\n" % tick)
        if levels is None and before is not None:
            file.write(b"$dumpoff\n%b$end\n" % b"".join(b"x%b\n" % code for code in codes))
        elif levels is not None:
            moved = ~0 if before in (None, -1) else levels ^ (before or 0)
            values = b"".join(
                b"%d%b\n" % (levels >> n & 1, code)
                for n, code in enumerate(codes)
                if moved >> n & 1
            )
            file.write(b"$dumpon\n%b$end\n" % values if before is None else values)
        before = levels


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
    write_sr_rows(file, sampled(changes, samplerate), ["ctrl"], samplerate)


def write_sr_rows(
    file: IO[bytes], rows: TickChanges, names: Sequence[str], samplerate: int
) -> None:
    """The format has no gaps, so the levels before one go on through it."""
    probes = "".join(f"probe{n}={name}\n" for n, name in enumerate(names, 1))
    # zipfile cannot write to every stream. Packed, the samples take little memory.
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:

        def add(name: str, data: str | bytes) -> None:
            # With no date in it, the same waveform gives the same file.
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)

        add("version", "2")
        add(
            "metadata",
            "[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\n"
            f"total probes={len(names)}\nsamplerate={samplerate} Hz\ntotal analog=0\n"
            f"{probes}unitsize=1\n",
        )
        samples, members, held = bytearray(), 0, 0
        for (start, levels), (end, _) in pairwise(rows):
            held = held if levels is None else levels
            while start < end:
                count = min(end - start, SAMPLES_PER_MEMBER - len(samples))
                samples += bytes([held]) * count
                start += count
                if len(samples) == SAMPLES_PER_MEMBER:
                    members += 1
                    add(f"logic-1-{members}", bytes(samples))
                    samples.clear()
        if samples:
            add(f"logic-1-{members + 1}", bytes(samples))
    file.write(packed.getbuffer())


WRITERS: dict[str, Callable[[IO[bytes], Changes, int], None]] = {
    "vcd": write_vcd,
    "sr": write_sr,
    "csv": write_csv,
}
