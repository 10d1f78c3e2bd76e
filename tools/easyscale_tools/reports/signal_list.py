"""The output of `easyscale signals`."""

import json
from typing import IO

from ..errors import printable
from ..results import SignalInfo
from .wording import aligned, moment


def write_json(out: IO[str], signals: list[SignalInfo]) -> None:
    for signal in signals:
        print(json.dumps(signal.fields), file=out)


def write_table(out: IO[str], signals: list[SignalInfo]) -> None:
    rows = [["signal", "edges", "first", "last", "EasyScale", ""]]
    for fields, has_whole_frames, remark in signals:
        times = ["-" if fields[key] is None else moment(fields[key]) for key in ("first", "last")]
        verdict = "yes" if has_whole_frames else "broken frames" if fields["easyscale"] else ""
        rows.append([printable(fields["name"]), f"{fields['edges']:,}", *times, verdict, remark])
    print(aligned(rows, right={1, 2, 3}), file=out)
