"""Stream the value changes of chosen signals out of a VCD's body.

In a busy file only the times at which a chosen signal changes are converted and checked, so the
other signals cost little.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from ...errors import UnusableError, quote
from ..base import LATEST_TICK, NO_DATA, UNKNOWN_LEVEL, Chunk, Levels, Signal, Ticks, only_where
from ..source import LONGEST_ITEM, Blocks
from .tokens import (
    CODE,
    JUNK,
    KEYWORD,
    KINDS,
    LOW,
    PADDING,
    TIME,
    VECTOR,
    Tokens,
    translate,
)

NO_PLACES: Ticks = np.empty(0, np.int64)
FEW_TIMES = 4096
NOT_SPACES = bytes(range(33, 256))
PAUSE = b"$dumpoff"
TEXT_KEYWORDS = (b"$comment", b"$date", b"$version", b"$attrbegin")
TEXT_COMMAND = re.compile(
    rb"(?<=[\0- ])\$(?:comment|date|version|attrbegin)(?=[\0- ]).*?(?:\$end(?=[\0- ])|(\Z))",
    re.DOTALL | re.IGNORECASE,
)
ANY_TIME = re.compile(rb"#0*([0-9]{1,24}(?:\.[0-9]{0,24})?(?:[eE][-+]?[0-9]{1,2})?)")


class Scanner:
    """Times are multiplied by `scale`. `codes` are those of all declared variables."""

    def __init__(self, signals: Sequence[Signal], codes: set[bytes], scale: int) -> None:
        self._codes = codes
        self._scale = scale
        self._readers: dict[bytes, list[tuple[int, int]]] = {}
        for index, signal in enumerate(signals):
            assert isinstance(signal.key, bytes)
            self._readers.setdefault(signal.key, []).append((index, signal.bit))
        self._wanted = sorted(self._readers, key=pack)
        self._keys = np.array([pack(code) for code in self._wanted], np.uint64)
        self._slots = {code: slot for slot, code in enumerate(self._wanted)}
        firsts = {code[0] for code in self._wanted}
        self._is_first_byte = bytes(byte in firsts for byte in range(256))
        self._now = 0
        self._paused_at = NO_PLACES
        # The opening of a comment, or a vector's value, whose rest is in the next block.
        self._unfinished = b""

    def scan(self, blocks: Blocks, cut_short: Callable[[], None]) -> Iterator[Chunk]:
        word = b""
        for block in blocks:
            whole = len(block.rstrip(NOT_SPACES))
            if whole:
                yield self._scan(word, memoryview(block)[:whole])
                word = b""
            word += block[whole:]
            if len(word) > LONGEST_ITEM:
                raise UnusableError("a word in it is over the limit of 16 MiB")
        if word and self._is_whole(word):
            yield self._scan(word, b"")
            word = b""
        if word or self._unfinished:
            cut_short()
        yield Chunk(self._now, {})

    def _is_whole(self, word: bytes) -> bool:
        """Whether a last word that no space follows is complete."""
        if self._unfinished.startswith(b"$") or (not self._unfinished and word.startswith(b"$")):
            return word.lower() == b"$end"
        if word.startswith(b"#") and not self._unfinished:
            return bool(ANY_TIME.fullmatch(word)) and self._time(word) >= self._now
        code = word if self._unfinished else word[1:]
        return code in self._codes and sum(known.startswith(code) for known in self._codes) == 1

    def _scan(self, word: bytes, rest: bytes | memoryview) -> Chunk:
        tokens = Tokens(b"".join((PADDING, self._unfinished, word, rest, PADDING)))
        self._unfinished = b""
        vector_codes = NO_PLACES
        has_keywords = len(tokens) and tokens.kinds.max() > TIME
        if has_keywords:
            tokens = self._without_comments(tokens)
            vector_codes = self._mark_vector_codes(tokens)
            self._refuse_junk(tokens)
        if not len(tokens):
            return Chunk(self._now, {})

        is_candidate = translate(tokens.bytes_at(2), self._is_first_byte).view(bool)
        places = (is_candidate & (tokens.kinds < TIME)).nonzero()[0]
        starts = tokens.starts(places) + 1
        if len(vector_codes):
            is_candidate = translate(
                tokens.bytes.take(tokens.starts(vector_codes)), self._is_first_byte
            )
            places = np.sort(np.concatenate((places, vector_codes[is_candidate.view(bool)])))
            starts = tokens.starts(places) + (tokens.kinds.take(places) != CODE)
        slots = self._identify(tokens, starts, tokens.ends(places))
        is_wanted = slots >= 0
        places, slots = only_where(is_wanted, places), only_where(is_wanted, slots)
        pauses = self._pauses(tokens) if has_keywords else NO_PLACES
        if len(pauses):
            # Dumping stops for every signal at once.
            count = len(self._wanted)
            places = np.concatenate((places, np.repeat(pauses, count)))
            slots = np.concatenate((slots, np.tile(np.arange(count), len(pauses))))
            order = np.argsort(places, kind="stable")
            places, slots = places[order], slots[order]
        ticks = self._times(tokens, places)
        if len(pauses):
            self._paused_at = np.append(self._paused_at[-1:], ticks[np.isin(places, pauses)])

        changes = {}
        for slot, chosen in group(slots, len(self._wanted)):
            for index, bit in self._readers[self._wanted[slot]]:
                levels = levels_of(tokens, places[chosen], bit)
                own = ticks[chosen]
                if len(self._paused_at):
                    # The standard has every signal go to x where dumping stops.
                    is_paused = (levels == UNKNOWN_LEVEL) & np.isin(own, self._paused_at)
                    levels[is_paused | (levels == KEYWORD)] = NO_DATA
                changes[index] = only_where(levels < TIME, own), only_where(levels < TIME, levels)
        return Chunk(self._now, changes)

    def _pauses(self, tokens: Tokens) -> Ticks:
        keywords = (tokens.kinds == KEYWORD).nonzero()[0]
        sizes = tokens.ends(keywords) - tokens.starts(keywords)
        keywords = keywords[sizes == len(PAUSE)]
        return np.array([at for at in keywords if tokens.token(at).lower() == PAUSE], np.int64)

    def _without_comments(self, tokens: Tokens) -> Tokens:
        keywords = (tokens.kinds == KEYWORD).nonzero()[0]
        starts, ends = tokens.starts(keywords), tokens.ends(keywords)
        is_long = ends - starts > len("$end")
        spans = zip(starts[is_long].tolist(), ends[is_long].tolist(), strict=True)
        if not any(tokens.text[start:end].lower() in TEXT_KEYWORDS for start, end in spans):
            return tokens

        def blank(command: re.Match[bytes]) -> bytes:
            if command[1] is not None:
                self._unfinished = b"$comment "
            return b" "

        return Tokens(TEXT_COMMAND.sub(blank, tokens.text) + PADDING)

    def _mark_vector_codes(self, tokens: Tokens) -> Ticks:
        """The token after a vector's value is its code, whatever it looks like."""
        values = (tokens.kinds == VECTOR).nonzero()[0]
        follows_another = np.diff(values, prepend=-2) == 1
        if follows_another.any():
            # A code can begin like a value. In a row of such tokens every second one is a code.
            row_start = np.maximum.accumulate(np.where(follows_another, 0, values))
            values = values[(values - row_start) % 2 == 0]
        if len(values) and values[-1] == len(tokens) - 1:
            self._unfinished = self._unfinished or tokens.token(len(tokens) - 1) + b" "
            values = values[:-1]
        codes: Ticks = values + 1
        tokens.kinds[codes] = CODE
        return codes

    def _refuse_junk(self, tokens: Tokens) -> None:
        junk = (tokens.kinds == JUNK).nonzero()[0]
        if len(junk):
            raise UnusableError(
                f"{quote(tokens.token(junk[0]))}, after time #{self._now // self._scale}, "
                "is no value change; the file is damaged, so save it again"
            )

    def _identify(self, tokens: Tokens, starts: Ticks, ends: Ticks) -> Ticks:
        """The slot of each code among those wanted, or -1."""
        sizes = ends - starts
        keys = tokens.packed(starts, sizes)
        is_single = len(self._keys) == 1
        slots = np.zeros(len(keys), np.int64) if is_single else self._keys.searchsorted(keys)
        slots[self._keys.take(slots, mode="clip") != keys] = -1
        for n in ((sizes >= 8) & (slots >= 0)).nonzero()[0]:
            slots[n] = self._slots.get(tokens.text[starts[n] : ends[n]], -1)
        return slots

    def _times(self, tokens: Tokens, places: Ticks) -> Ticks:
        is_stamp = tokens.kinds == TIME
        stamps = is_stamp.nonzero()[0]
        if not len(stamps):
            return np.full(len(places), self._now, np.int64)
        if len(stamps) <= max(len(places) + 1, FEW_TIMES):
            counts = is_stamp.view(np.uint8).cumsum(dtype=np.int32)
            ticks: Ticks = self._convert(tokens, stamps).take(counts.take(places))
            return ticks
        latest = stamps.searchsorted(places) - 1
        needed = np.append(latest, len(stamps) - 1)
        early = int(latest.searchsorted(0))
        ticks = self._convert(tokens, stamps.take(needed[early:]))
        return np.concatenate((np.full(early, ticks[0], np.int64), ticks[1:-1]))

    def _convert(self, tokens: Tokens, stamps: Ticks) -> Ticks:
        """Return the time so far, then the time of each stamp, and move on to the last."""
        plain = tokens.integers(stamps)
        if plain is not None and max(int(plain.max()), 1) * self._scale <= LATEST_TICK:
            ticks = np.append(self._now, plain.view(np.int64) * self._scale)
        else:
            ticks = np.array([self._now, *(self._time(tokens.token(n)) for n in stamps)], np.int64)
        if (backwards := (ticks[1:] < ticks[:-1]).nonzero()[0]).size:
            raise UnusableError(
                f"its time runs backwards, from #{ticks[backwards[0]] // self._scale} to "
                f"{quote(tokens.token(stamps[backwards[0]]))}; save each run in a file of its own"
            )
        self._now = int(ticks[-1])
        return ticks

    def _time(self, stamp: bytes) -> int:
        spelled = ANY_TIME.fullmatch(stamp) if len(stamp) < 100 else None
        ticks = Fraction(spelled[1].decode()) * self._scale if spelled else None
        if ticks is None or ticks > LATEST_TICK:
            raise UnusableError(f"{quote(stamp)} is not a time from 0 to 9e18; the file is damaged")
        if ticks.denominator > 1 and self._scale == 1:
            raise UnusableError(f"{quote(stamp)} is not a whole time; use a finer $timescale")
        return round(ticks)


def pack(code: bytes) -> int:
    return int.from_bytes(code[:8], "little")


def group(slots: Ticks, count: int) -> Iterator[tuple[int, Ticks | slice]]:
    """Each slot that occurs, and where."""
    if count == 1:
        yield 0, slice(None)
    elif len(slots):
        order = np.argsort(slots, kind="stable")
        for chosen in np.split(order, np.flatnonzero(np.diff(slots[order])) + 1):
            yield int(slots[chosen[0]]), chosen


def levels_of(tokens: Tokens, places: Ticks, bit: int) -> Levels:
    levels = tokens.kinds.take(places)
    is_vector = levels == CODE
    if is_vector.any():
        values = places[is_vector] - 1
        starts, digit = tokens.starts(values), tokens.ends(values) - 1 - bit
        found = translate(tokens.bytes.take(np.maximum(digit, starts + 1)), KINDS)
        # A short value is filled up with zeros, unless it begins with x or z.
        leftmost = tokens.bytes.take(starts + 1)
        found[(digit <= starts) & (leftmost == ord("1"))] = LOW
        # Some writers put 0b before the digits.
        found[found == VECTOR] = LOW
        found[tokens.bytes.take(starts) | 0x20 != ord("b")] = JUNK
        found[found > UNKNOWN_LEVEL] = JUNK
        levels[is_vector] = found
    return levels
