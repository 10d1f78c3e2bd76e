"""Read captures as JSON from standard input, and print each one's annotations and events."""

import json
import sys

# A real host has this module built in.
import sigrokdecode  # noqa: F401

from easyscale import Decoder
from easyscale.analyzer import Analyzer
from easyscale.clock import Clock
from easyscale.datasheet.chips import find_chip

FIELDS = ("start", "end", "case", "message", "mode", "code", "accepted", "ack", "duty", "cycles")


def events_of(rate, changes, device):
    (start, level), end = changes[0], changes[-1][0]
    analyzer = Analyzer(Clock(rate), start, level, find_chip(device))
    events = analyzer.feed([tick for tick, _ in changes[1:-1]], end) + analyzer.finish(end)
    return [[type(one).__name__] + [getattr(one, name, None) for name in FIELDS] for one in events]


for line in sys.stdin:
    rate, changes, device = json.loads(line)
    shown = Decoder().run(rate, changes, {"device": device})
    print(json.dumps([shown, events_of(rate, changes, device)]))
