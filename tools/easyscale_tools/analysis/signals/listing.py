"""Describe each signal of a capture."""

from ...errors import quote
from ...readers.analog.capture import trace_of
from ...readers.base import Capture, Signal
from ...readers.source import Source
from ...results import SignalInfo
from ...settings import Settings
from .choice import distinct, find_signal, left_out_of, listing, unsearched_buses, wires_of
from .full_scan import full_scan
from .summary import SignalSummary


def list_signals(source: Source, capture: Capture, settings: Settings) -> list[SignalInfo]:
    named = [] if settings.signal is None else [find_signal(capture, settings.signal)]
    wires = named or wires_of(capture)
    by_wire = {one.signal.wire: one for one in full_scan(capture, distinct(wires), settings)}
    if all(signal.key in capture.problems for signal in wires):
        capture.refuse_unreadable(wires)
    listed, whole_signals = [], set(named or capture.signals)
    for signal in wires:
        if problem := capture.problems.get(signal.key):
            source.notice(f"{quote(signal.name)} is left out: {problem}")
        # Of a bus, only the bits that move are listed.
        elif by_wire[signal.wire].edges or signal in whole_signals:
            listed.append(info_of(signal, by_wire[signal.wire], capture))
    return listed


def notices_on_the_rest(capture: Capture) -> list[str]:
    buses = unsearched_buses(capture)
    notice = f'Buses are read one bit at a time, as in --signal "NAME[3]": {listing(buses)}'
    return [notice] * bool(buses) + left_out_of(capture)


def info_of(signal: Signal, summary: SignalSummary, capture: Capture) -> SignalInfo:
    trace = trace_of(capture, signal)
    levels = trace.levels if trace and trace.levels and not trace.levels.is_clipped else None
    fields = {
        "name": signal.name,
        "edges": summary.edges,
        "first": None if summary.first is None else capture.seconds(summary.first),
        "last": None if summary.last is None else capture.seconds(summary.last),
        "easyscale": bool(summary.frame or summary.has_broken_frames),
        "low": levels.low if levels else None,
        "high": levels.high if levels else None,
        "threshold": trace.threshold if trace else None,
    }
    return SignalInfo(fields, bool(summary.frame), str(trace or ""))
