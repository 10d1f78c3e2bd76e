"""Find a signal by its name, or the one that carries frames."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..errors import UnusableError, printable, quote
from ..readers.base import Capture, Signal
from .settings import Settings
from .survey import EDGES_FOR_A_RIVAL, survey

MOST_LISTED = 12
LONGEST_LISTED_NAME = 100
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
            bit = bus.bit + indexes.index(index)
            matches.append(replace(bus, name=f"{bus.name}[{index}]", indexes=None, bit=bit))
    if not matches:
        raise UnusableError(f"it has no signal {quote(name)}; it has {listing(capture.signals)}")
    if len(matches) > 1:
        if len({signal.name for signal in matches}) == 1:
            raise UnusableError(f"several signals are named {quote(name)}; rename all but one")
        raise UnusableError(f"{quote(name)} could be {listing(matches)}; give the full name")
    if matches[0].indexes:
        raise bus_refusal(matches[0], "is a bus")
    return matches[0]


def named(signals: Sequence[Signal], name: str) -> list[Signal]:
    """The signals that fit best: by full name before short name, and exactly before in any case."""
    folded = name.casefold()
    for fits in (
        lambda signal: signal.name == name,
        lambda signal: signal.name.casefold() == folded,
        lambda signal: name in signal.short_names,
        lambda signal: folded in map(str.casefold, signal.short_names),
        lambda signal: signal.name.casefold().endswith(f".{folded}"),
    ):
        if matches := distinct(filter(fits, signals)):
            return matches
    return []


def distinct(signals: Iterable[Signal]) -> list[Signal]:
    """One name for each wire."""
    wires: dict[object, Signal] = {}
    for signal in signals:
        wires.setdefault(signal.wire, signal)
    return list(wires.values())


def wires_of(capture: Capture) -> list[Signal]:
    wires = [signal for signal in capture.signals if not signal.indexes]
    if not capture.signals:
        raise UnusableError("it declares no digital signal; dump the CTRL or EN pin")
    if not wires:
        raise bus_refusal(capture.signals[0], "is a bus, and the file has no single wire")
    return wires


def bus_refusal(bus: Signal, problem: str) -> UnusableError:
    example = quote(f"{bus.name}[{(bus.indexes or [0])[0]}]", LONGEST_LISTED_NAME)
    return UnusableError(f"{quote(bus.name)} {problem}; pick a bit, as in --signal {example}")


def choose_signal(
    capture: Capture, settings: Settings, pwm: Signal | None, is_live: bool
) -> tuple[Signal, str]:
    """Return the signal and the reason for it. A live pipe is not searched for a second one."""
    wires = distinct(wires_of(capture))
    if pwm and len(wires) > 1:
        wires = [signal for signal in wires if signal.wire != pwm.wire]
    if len(wires) == 1:
        return wires[0], "the only one"
    sightings = survey(capture, wires, settings, 0 if is_live else EDGES_FOR_A_RIVAL)
    carriers = [sighting for sighting in sightings if sighting.frame]
    carriers = carriers or [sighting for sighting in sightings if sighting.has_broken_frames]
    # A simulator dumps one net under a name of its own in each module that it passes through.
    if len({(seen.frame, seen.edges, seen.last) for seen in carriers}) == 1:
        return carriers[0].signal, "which carries frames"
    if carriers:
        names = listing([sighting.signal for sighting in carriers])
        raise UnusableError(f"several signals carry frames; pick one with --signal: {names}")
    sightings.sort(key=lambda sighting: not sighting.edges)
    names = listing([sighting.signal for sighting in sightings])
    hint = ""
    if bus := next((signal for signal in capture.signals if signal.indexes), None):
        hint = f", or a bit of a bus such as {quote(f'{bus.name}[0]')}"
    raise UnusableError(f"no signal carries frames; pick one with --signal: {names}{hint}")


def listing(signals: Sequence[Signal]) -> str:
    names = [printable(signal.name[-LONGEST_LISTED_NAME:]) for signal in signals[:MOST_LISTED]]
    rest = len(signals) - len(names)
    return ", ".join(names or ["none"]) + (f" and {rest:,} more" if rest else "")
