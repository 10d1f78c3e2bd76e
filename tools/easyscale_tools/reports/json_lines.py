"""One JSON object per line, for programs."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from typing import IO

from ..records import TYPE_NAMES
from ..results import CheckResult, Decoding, Unusable


def write_events(out: IO[str], decodings: Iterable[Decoding]) -> None:
    for decoding in decodings:
        file = {"file": decoding.file} if decoding.is_one_of_several else {}
        for events in decoding.events:
            records = map(decoding.record, events)
            rows = ({"type": TYPE_NAMES[type(one)], **vars(one), **file} for one in records)
            out.write("".join(f"{json.dumps(row)}\n" for row in rows))
            out.flush()


def write_checks(out: IO[str], results: Iterable[CheckResult | Unusable]) -> None:
    for result in results:
        if isinstance(result, CheckResult):
            print(json.dumps(asdict(result.summary)), file=out, flush=True)
