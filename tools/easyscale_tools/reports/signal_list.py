"""The output of `easyscale signals`."""

import json
from typing import IO

from ..analysis.signals.full_scan import Sighting
from ..errors import printable
from ..readers.base import Capture, Signal
from .wording import aligned, levels_of, moment

# Aliases of one wire share a sighting.
Listed = list[tuple[Signal, Sighting]]


def times_of(capture: Capture, seen: Sighting) -> list[float | None]:
    return [None if tick is None else capture.seconds(tick) for tick in (seen.first, seen.last)]


def write_json(out: IO[str], capture: Capture, listed: Listed) -> None:
    for signal, seen in listed:
        first, last = times_of(capture, seen)
        trace = capture.trace_of(signal)
        levels = trace.levels if trace and trace.levels and not trace.levels.is_clipped else None
        fields = {
            "name": signal.name,
            "edges": seen.edges,
            "first": first,
            "last": last,
            "easyscale": bool(seen.frame or seen.has_broken_frames),
            "low": levels.low if levels else None,
            "high": levels.high if levels else None,
            "threshold": trace.threshold if trace else None,
        }
        print(json.dumps(fields), file=out)


def write_table(out: IO[str], capture: Capture, listed: Listed) -> None:
    rows = [["signal", "edges", "first", "last", "EasyScale", ""]]
    for signal, seen in listed:
        times = ["-" if time is None else moment(time) for time in times_of(capture, seen)]
        verdict = "yes" if seen.frame else "broken frames" if seen.has_broken_frames else ""
        trace = capture.trace_of(signal)
        remark = levels_of(trace) if trace else ""
        rows.append([printable(signal.name), f"{seen.edges:,}", *times, verdict, remark])
    print(aligned(rows, right={1, 2, 3}), file=out)
