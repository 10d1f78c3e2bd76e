"""One JSON object per line, for programs."""

import json
from dataclasses import asdict
from typing import IO

from ..analysis.run.checking import CheckResult
from ..analysis.run.decoding import Analysis
from ..records import TYPE_NAMES
from . import CheckReport


def write_events(out: IO[str], analysis: Analysis) -> None:
    for events in analysis.in_time_order():
        objects = ({"type": TYPE_NAMES[type(r)], **vars(r)} for r in map(analysis.record, events))
        out.write("".join(f"{json.dumps(fields)}\n" for fields in objects))
        out.flush()


class Checks(CheckReport):
    def add(self, result: CheckResult) -> None:
        print(json.dumps(asdict(result.report)), file=self.out, flush=True)
