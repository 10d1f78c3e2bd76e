"""Stream a capture's events in time order."""

import heapq
from collections.abc import Iterator
from itertools import count

from easyscale import events as core
from easyscale.clock import NEVER

from ...errors import display_name
from ...readers.source import Notify
from ...results import Brightness, Decoding
from ..collect.steady_highs import SteadyHighs
from ..selection import Selection
from .changes import Changes
from .one_pass import Pass

# Events wait for any earlier one that is still open, such as a PWM run, but only so many.
MOST_WAITING = 10_000
ORDER_AT_ONE_TICK = {core.Mode: 0, core.PwmRun: 1, core.Command: 2, core.Finding: 3}


def decode(
    selection: Selection,
    only_changes: bool = False,
    for_text: bool = False,
    inform: Notify = lambda text: None,
) -> Decoding:
    """The events are frames, modes, PWM runs and findings.

    `for_text` adds each `SteadyHigh`, and then `inform` hears if there was no frame.
    """
    events = for_people(selection, inform) if for_text else in_time_order(Pass(selection))
    if only_changes:
        changes = Changes()
        events = (list(filter(changes.keeps, some)) for some in events)
    return Decoding(
        selection.file, selection.timebase, selection.settings.chip, selection.settings.rset, events
    )


def for_people(selection: Selection, inform: Notify) -> Iterator[list[core.Event]]:
    highs, has_frames = SteadyHighs(selection.capture.rate), False
    one_pass = Pass(selection, [highs])
    for events in in_time_order(one_pass, ORDER_AT_ONE_TICK | {Brightness: 4}):
        has_frames = has_frames or any(type(event) is core.Command for event in events)
        yield highs.replace_brightness(events, one_pass.span[0])
    yield highs.until(one_pass.span[1])
    if not has_frames:
        name = display_name(selection.file)
        inform(f"{name}: no frames; `easyscale check` says what is on the line")


def in_time_order(
    one_pass: Pass, ranks: dict[type[core.Event], int] = ORDER_AT_ONE_TICK
) -> Iterator[list[core.Event]]:
    """Yield the events that have a rank as they are settled, a few at a time."""
    waiting: list[tuple[int, int, int, core.Event]] = []
    arrivals = count()

    def release(events: list[core.Event], settled: float) -> list[core.Event]:
        for event in events:
            rank = ranks.get(core.Finding if isinstance(event, core.Finding) else type(event))
            if rank is not None:
                heapq.heappush(waiting, (event.start, rank, next(arrivals), event))
        ready = []
        while waiting and (waiting[0][0] < settled or len(waiting) > MOST_WAITING):
            ready.append(heapq.heappop(waiting)[-1])
        return ready

    for events in one_pass.run():
        yield release(events, one_pass.settled)
    yield release(one_pass.finish(), NEVER)
