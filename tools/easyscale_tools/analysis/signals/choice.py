"""Find a signal by its name, or the one that carries frames."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...errors import UnusableError, printable, quote
from ...readers.base import Capture, Signal
from ...readers.edges import Batch
from ...readers.source import Source
from ...settings import Settings
from .full_scan import full_scan
from .quick_scan import QuickScan
from .summary import EDGES_FOR_A_SECOND_SIGNAL, SignalSummary

PWM_PIN_ALONE = "as the PWM pin. No other signal moves, so EN counts as high"
MOST_LISTED = 12
LONGEST_LISTED_NAME = 100
# The search reads all signals, which is slower than reading one. So the analysis goes on from where
# the search stopped only if this share of the file has been read.
SHARE_WORTH_KEEPING = 0.15
# How instruments and people write a channel's number: D0, Channel 0, CH 1, CH1V, C1.
NUMBERED = re.compile(r"(d|dio|ch|chan|channel|c)?[ _]?([0-9]{1,4})(?:v| ?\(m?v\))?", re.IGNORECASE)
BIT_OF_BUS = re.compile(r"(.+?) ?\[(-?[0-9]{1,9})\]")


def find_signal(capture: Capture, name: str) -> Signal:
    name = name.strip()
    matches = named(capture.signals, name)
    if not matches and (part := BIT_OF_BUS.fullmatch(name)):
        index = int(part[2])
        for bus in named(capture.signals, part[1]):
            indexes = bus.indexes or range(1)
            if index not in indexes:
                raise UnusableError(f"{quote(bus.name)} has bits {indexes[0]} to {indexes[-1]}")
            matches.append(bit_of(bus, index))
    if not matches:
        others = [Signal(other, other) for other in capture.left_out]
        for other in named(others, name)[:1]:
            raise UnusableError(f"{quote(other.name)} is left out: {capture.left_out[other.name]}")
        raise UnusableError(f"it has no signal {quote(name)}; it has {listing(capture.signals)}")
    if len(matches) > 1:
        if len({signal.name for signal in matches}) == 1:
            raise UnusableError(f"several signals are named {quote(name)}; rename all but one")
        raise UnusableError(f"{quote(name)} could be {listing(matches)}; give the full name")
    if matches[0].indexes:
        problem = "is a bus, or needs --threshold if it is a trace"
        raise bus_refusal(matches[0], problem if capture.searches_buses else "is a bus")
    return matches[0]


def bit_of(bus: Signal, index: int) -> Signal:
    bit = bus.bit + (bus.indexes or range(1)).index(index)
    return replace(bus, name=f"{bus.name}[{index}]", indexes=None, bit=bit)


def named(signals: Sequence[Signal], name: str) -> list[Signal]:
    """The signals that fit best: by full name before short name, and exactly before in any case."""
    folded = name.casefold()
    for fits in (
        lambda signal: signal.name == name,
        lambda signal: signal.name.casefold() == folded,
        lambda signal: name in signal.short_names,
        lambda signal: folded in map(str.casefold, signal.short_names),
        lambda signal: signal.name.casefold().endswith(f".{folded}"),
        lambda signal: signal.name.casefold().replace(" ", "") == folded.replace(" ", ""),
        lambda signal: is_same_channel(name, signal.name.rpartition(".")[2]),
    ):
        if matches := distinct(filter(fits, signals)):
            return matches
    return []


def is_same_channel(typed: str, name: str) -> bool:
    """A scope has both a CH1 and a D1, so these two never stand for each other."""
    one, other = NUMBERED.fullmatch(typed), NUMBERED.fullmatch(name)
    if not (one and other) or int(one[2]) != int(other[2]):
        return False
    return not (one[1] and other[1]) or one[1][0].lower() == other[1][0].lower()


def distinct(signals: Iterable[Signal]) -> list[Signal]:
    """One name for each wire."""
    wires: dict[object, Signal] = {}
    for signal in signals:
        wires.setdefault(signal.wire, signal)
    return list(wires.values())


def wires_of(capture: Capture) -> list[Signal]:
    wires = [signal for signal in capture.signals if not signal.indexes]
    if capture.searches_buses:
        wires += [bit_of(bus, index) for bus in capture.signals for index in bus.indexes or ()]
    if not capture.signals:
        problem = "it declares no digital signal; dump the CTRL or EN pin"
        raise UnusableError(". ".join([problem, *left_out_of(capture)]))
    if not wires:
        raise bus_refusal(capture.signals[0], "is a bus, and the file has no single wire")
    return wires


def unsearched_buses(capture: Capture) -> list[Signal]:
    return [] if capture.searches_buses else [one for one in capture.signals if one.indexes]


def bus_refusal(bus: Signal, problem: str) -> UnusableError:
    example = quote(f"{bus.name}[{(bus.indexes or [0])[0]}]", LONGEST_LISTED_NAME)
    # Every shell takes double quotes, and cmd.exe takes no others.
    return UnusableError(
        f'{quote(bus.name)} {problem}; pick a bit, as in --signal "{example[1:-1]}"'
    )


class Choice(NamedTuple):
    signal: Signal
    # Empty if there was nothing to choose.
    reason: str
    # The signal's batches, if the search has kept those that it read.
    begun: Iterator[Batch] | None = None


def choose_signal(
    source: Source, capture: Capture, settings: Settings, pwm: Signal | None
) -> Choice:
    """A live pipe is not searched for a second signal with frames."""
    wires = distinct(wires_of(capture))
    if pwm and not (wires := [signal for signal in wires if signal.wire != pwm.wire]):
        return Choice(pwm, PWM_PIN_ALONE)
    if len(wires) == 1:
        is_alone = len(distinct(capture.signals)) == 1 and not capture.left_out
        return Choice(wires[0], "" if is_alone else "the only one that can be CTRL")
    if not source.is_pipe:
        quick_scan = QuickScan(capture, wires, settings)
        if choice := pick(capture, quick_scan.summaries, lambda summary: bool(summary.frame)):
            is_far = source.share_read > SHARE_WORTH_KEEPING
            return choice._replace(begun=quick_scan.resume(choice.signal) if is_far else None)
    whole = replace(settings, start=None, end=None)
    summaries = full_scan(capture, wires, whole, 0 if source.is_pipe else EDGES_FOR_A_SECOND_SIGNAL)
    if choice := (
        pick(capture, summaries, lambda summary: bool(summary.frame))
        or pick(capture, summaries, lambda summary: summary.has_broken_frames)
    ):
        return choice
    capture.refuse_unreadable(wires)
    if pwm and not any(summary.edges for summary in summaries):
        return Choice(pwm, PWM_PIN_ALONE)
    summaries.sort(key=lambda summary: not summary.edges)
    names = listing([summary.signal for summary in summaries])
    hint = ""
    if bus := next(iter(unsearched_buses(capture)), None):
        hint = f", or a bit of a bus such as {quote(f'{bus.name}[0]')}"
    problem = f"no signal carries frames; pick one with --signal: {names}{hint}"
    raise UnusableError(". ".join([problem, *left_out_of(capture)]))


def pick(
    capture: Capture, summaries: list[SignalSummary], carries: Callable[[SignalSummary], bool]
) -> Choice | None:
    """The one signal that carries frames, or else the only one that moves."""
    carriers = [summary for summary in summaries if carries(summary)]
    # A simulator dumps one net under a name of its own in each module that it passes through.
    if len({(summary.frame, summary.edges, summary.last) for summary in carriers}) == 1:
        return Choice(carriers[0].signal, "which carries frames")
    if carriers:
        names = listing([summary.signal for summary in carriers])
        raise UnusableError(
            f"several signals carry frames; pick one with --signal: {names}"
            + ". Pick the wire at the chip's pin" * (capture.recorder.origin == "bench")
        )
    moving = [summary.signal for summary in summaries if summary.edges]
    # A signal that could not be read may have been the one.
    if len(moving) == 1 and not capture.problems:
        return Choice(moving[0], "the only one that moves")
    return None


def left_out_of(capture: Capture) -> list[str]:
    """A sentence for each reason why the reader leaves signals out."""
    by_reason: dict[str, list[Signal]] = {}
    for name, reason in capture.left_out.items():
        by_reason.setdefault(reason, []).append(Signal(name, name))
    return [f"Left out: {listing(signals)} ({reason})" for reason, signals in by_reason.items()]


def listing(signals: Sequence[Signal]) -> str:
    names = [printable(signal.name[-LONGEST_LISTED_NAME:]) for signal in signals[:MOST_LISTED]]
    rest = len(signals) - len(names)
    return ", ".join(names or ["none"]) + (f" and {rest:,} more" if rest else "")
