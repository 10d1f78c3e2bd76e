"""A VCD file as a capture."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

from ...errors import UnusableError
from ..base import PICOSECONDS, Capture, Chunk, Hints, Signal
from ..source import Blocks, Source
from .header import PWM_WIRE, read_header
from .scanner import Scanner

FRACTIONAL_TIME = re.compile(rb"(?:^|\s)#[0-9]*\.[0-9]*[1-9]")
# Vivado adds these to a capture from its logic analyzer, and writes a timescale that is not true.
ILA_SIGNALS = {"_TRIGGER", "_WINDOW"}


class VcdCapture(Capture):
    def __init__(self, source: Source, hints: Hints) -> None:
        self._source = source
        self._header = header = read_header(source.blocks())
        stated = None if header.recorder.samplerate == inf else header.recorder.samplerate
        rate = header.rate or stated or hints.samplerate
        if {signal.short_names[0] for signal in header.signals} >= ILA_SIGNALS:
            rate = hints.samplerate or rate
            if not hints.samplerate:
                source.notice(
                    "it is from a Vivado ILA, whose times are sample numbers; "
                    "give the ILA's clock with --samplerate, or every time is wrong"
                )
        if not rate:
            raise UnusableError(
                "it has no $timescale; add one, or give the ticks per second with --samplerate"
            )
        # The standard has whole times only. A file that breaks with it is read in finer ticks.
        opening = next(self._body(), b"")
        is_fractional = b"." in opening and FRACTIONAL_TIME.search(opening)
        self._scale = max(1000, int(PICOSECONDS / rate)) if is_fractional else 1
        offset = header.time_zero * self._scale
        super().__init__(float(rate * self._scale), header.recorder, offset, header.signals)
        self.left_out = header.left_out
        if header.recorder.origin == "simulation":
            # Its times are exact, but for a rounding to the timescale.
            self.recorder = replace(self.recorder, samplerate=stated or self.rate)
            self.pwm_pin = next((one for one in self.signals if one.name == PWM_WIRE), None)

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        scanner = Scanner(signals, self._header.codes, self._scale)
        return scanner.scan(self._body(), self._source.cut_short)

    def _body(self) -> Blocks:
        skip, padding = self._header.size, b""
        for block in self._source.blocks():
            # A crash can leave zero bytes after half a word. That word must not count as whole.
            if text := block[skip:].rstrip(b"\0"):
                yield padding + text
            padding = b" " if block.endswith(b"\0") else b""
            skip = max(0, skip - len(block))
