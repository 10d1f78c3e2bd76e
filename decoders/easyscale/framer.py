"""Sort pulses into frames, fragments of frames, and the lows that belong to neither."""

import re

from .ack import verdict
from .clock import NEVER, Clock
from .devices import GUESS_BY_ADDRESS, MARGINAL_ENTRY_LOW, TI, Chip
from .events import Frame
from .fragments import Fragment, FragmentFinder
from .layouts import ONE_WORD
from .matcher import ADDRESSES, BYTE, HAS_ENTERED, IS_EASYSCALE, Matcher
from .pulses import Pulses, UndecidedError

KNOWN_ADDRESS = re.compile(
    b"|".join(
        b"." * layout.address_at + spelling
        for layout, spellings in ADDRESSES.items()
        for spelling in spellings
    )
)
HISTORY = BYTE + 1
# The longer phase that is assumed until a frame has been seen, in microseconds.
FIRST_PACE = 20


class Lows:
    """The falls and rises, in turn, of lows that are too short for a shutdown."""

    def __init__(self, edges: "list[int]") -> None:
        self.edges = edges


class Rest:
    """A low that began at `fall` has lasted as long as a shutdown."""

    def __init__(self, fall: int) -> None:
        self.fall = fall


class Release:
    """The end of a `Rest`."""

    def __init__(self, rise: int) -> None:
        self.rise = rise


TYPE_CHECKING = False
if TYPE_CHECKING:
    Piece = Frame | Fragment | Lows | Rest | Release


class Framer:
    def __init__(self, clock: Clock, chip: "Chip | None", start: int, level: int) -> None:
        self._clock = clock
        self._is_named = chip is not None
        self._pulses = Pulses(start, level)
        self._matcher = Matcher(self._pulses, clock, chip)
        self._fragments = FragmentFinder(self._pulses, clock, self._matcher)
        self._next = 0
        self._is_resting = False
        self.settled = start
        self.deadline = NEVER

    @property
    def lulls(self) -> "tuple[int, int]":
        """The low and the high after which a frame like the last one has surely ended."""
        longest = self._fragments.pace[1] or int(self._clock.ticks(FIRST_PACE))
        return int(self._matcher.plausible) + 1, int(self._matcher.pause_for(longest) * 1.1) + 1

    def feed(self, edges: "list[int]", now: int, ended: bool) -> "list[Piece]":
        pulses = self._pulses
        pulses.extend(edges, now, ended)
        pieces = []  # type: list[Piece]
        self.deadline = NEVER
        try:
            while 2 * self._next < len(pulses.edges):
                self._take_next(pieces)
        except UndecidedError as undecided:
            self.deadline = undecided.deadline
        is_waiting = 2 * self._next < len(pulses.edges) and not (self._is_resting or ended)
        self.settled = pulses.edges[2 * self._next] if is_waiting else now
        if self._next > 4 * HISTORY:
            pulses.drop(self._next - HISTORY)
            self._next = HISTORY
        return pieces

    def _take_next(self, pieces: "list[Piece]") -> None:
        pulses, first = self._pulses, self._next
        if pulses.low_over(first, self._matcher.rest):
            self._take_rest(pieces)
            return
        if first == 0:
            self._next = 1
            return
        frame = self._matcher.known_frame_at(first) or self._matcher.misaddressed_frame_at(first)
        if frame:
            self._take_frame(frame)
            pieces.append(frame)
            return
        fragment = self._fragments.fragment_at(first)
        if fragment:
            self._pass(len(fragment.edges) // 2, not fragment.runs_into_rest)
            pieces.append(fragment)
            return
        if self._is_entry(first):
            self._matcher.trust = max(self._matcher.trust, HAS_ENTERED)
        self._next = self._next_candidate(first + 1)
        pieces.append(Lows(pulses.edges[2 * first : 2 * self._next]))

    def _take_rest(self, pieces: "list[Piece]") -> None:
        edges, fall = self._pulses.edges, 2 * self._next
        if not self._is_resting:
            self._is_resting = True
            pieces.append(Rest(edges[fall]))
        if fall + 1 == len(edges):
            raise UndecidedError()
        self._is_resting = False
        pieces.append(Release(edges[fall + 1]))
        self._next += 1

    def _take_frame(self, frame: Frame) -> None:
        pulses, matcher = self._pulses, self._matcher
        eos = self._next + frame.layout.length
        _, shortest, _, _, longest = frame.extremes
        has_risen = 2 * eos + 1 < len(pulses.edges)
        low = pulses.edges[2 * eos + 1] - frame.end if has_risen else NEVER
        if low <= matcher.rest:
            frame.closing_low = int(low)
            frame.end += frame.closing_low
        elif pulses.ended or pulses.low_over(eos, matcher.rest):
            frame.end = min(frame.end + shortest, pulses.now)
        if frame.rfa:
            frame.ack = verdict(frame, self._clock)
        self._pass(frame.layout.length, frame.closing_low is not None)
        matcher.trust = IS_EASYSCALE
        if not self._is_named and (frame.layout, frame.address) in GUESS_BY_ADDRESS:
            matcher.layout, matcher.address = frame.layout, frame.address
        self._fragments.pace = shortest, longest

    def _pass(self, closed_pulses: int, with_last_low: bool) -> None:
        """Move on. A last low that runs into a shutdown is left to be taken as a rest."""
        self._matcher.boundary = self._pulses.dropped + self._next + closed_pulses + 1
        self._next += closed_pulses + with_last_low

    def _is_entry(self, pulse: int) -> bool:
        """Whether a low is near enough to an entry pattern to show that EasyScale is meant."""
        pulses, ticks = self._pulses, self._clock.ticks
        began_low = pulse + pulses.dropped == 1 and pulses.low(0) > 0
        return (
            pulses.low(pulse) >= ticks(MARGINAL_ENTRY_LOW) / 2
            and (began_low or pulses.low(pulse - 1) > self._matcher.rest)
            and pulses.high(pulse - 1) <= ticks(TI["entry-window-max"])
        )

    def _next_candidate(self, pulse: int) -> int:
        """Skip, in bulk, pulses at which nothing can begin. PWM consists of those."""
        pulses, matcher = self._pulses, self._matcher
        # The search is kept short, or every call would pay for the whole batch.
        stop = min(pulse + 256, len(pulses.bits) - ONE_WORD.length)
        if stop <= pulse:
            return pulse
        longs, gap = pulses.longs, matcher.sure_gap
        for candidate in range(pulse, stop):
            before, own = longs[candidate - 1], longs[candidate]
            if before > 1.5 * own or before > gap or own > gap:
                stop = candidate
                break
        found = KNOWN_ADDRESS.search(pulses.bits, pulse, stop + ONE_WORD.length)
        return min(found.start(), stop) if found else stop
