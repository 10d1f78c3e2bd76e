"""The output of `easyscale signals`."""

import json
from typing import IO

from ..analysis.signals.summary import SignalSummary
from ..errors import printable
from ..readers.analog.capture import trace_of
from ..readers.base import Capture, Signal
from .wording import aligned, levels_of, moment

# Aliases of one wire share a summary.
Listed = list[tuple[Signal, SignalSummary]]


def times_of(capture: Capture, summary: SignalSummary) -> list[float | None]:
    return [
        None if tick is None else capture.seconds(tick) for tick in (summary.first, summary.last)
    ]


def write_json(out: IO[str], capture: Capture, listed: Listed) -> None:
    for signal, summary in listed:
        first, last = times_of(capture, summary)
        trace = trace_of(capture, signal)
        levels = trace.levels if trace and trace.levels and not trace.levels.is_clipped else None
        fields = {
            "name": signal.name,
            "edges": summary.edges,
            "first": first,
            "last": last,
            "easyscale": bool(summary.frame or summary.has_broken_frames),
            "low": levels.low if levels else None,
            "high": levels.high if levels else None,
            "threshold": trace.threshold if trace else None,
        }
        print(json.dumps(fields), file=out)


def write_table(out: IO[str], capture: Capture, listed: Listed) -> None:
    rows = [["signal", "edges", "first", "last", "EasyScale", ""]]
    for signal, summary in listed:
        times = ["-" if time is None else moment(time) for time in times_of(capture, summary)]
        verdict = "yes" if summary.frame else "broken frames" if summary.has_broken_frames else ""
        trace = trace_of(capture, signal)
        remark = levels_of(trace) if trace else ""
        rows.append([printable(signal.name), f"{summary.edges:,}", *times, verdict, remark])
    print(aligned(rows, right={1, 2, 3}), file=out)
