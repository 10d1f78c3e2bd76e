"""One table for spreadsheets, with the JSON keys as its columns.

No cell holds text from the capture, so none can be a formula. All but a file's name are ASCII,
which every spreadsheet reads alike.
"""

import csv
from collections.abc import Iterable
from typing import IO

from ..errors import printable
from ..records import TYPE_NAMES
from ..results import Decoding
from .style import IN_ASCII

# Programs count on this order, so a new column goes last.
COLUMNS = [
    *("type", "start", "end", "variant", "address", "register", "value", "rfa", "ack"),
    *("percent", "millivolts", "milliamps", "taken", "mode", "frequency", "duty", "fade"),
    *("rule", "severity", "message", "measured", "limit"),
]


def write_events(out: IO[str], decodings: Iterable[Decoding]) -> None:
    for number, decoding in enumerate(decodings):
        file = {"file": name_cell(decoding.file)} if decoding.is_one_of_several else {}
        table = csv.DictWriter(out, [*COLUMNS, *file], lineterminator="\n")
        if not number:
            table.writeheader()
        for events in decoding.events:
            for record in map(decoding.record, events):
                row = {name: cell(value) for name, value in vars(record).items()}
                table.writerow({"type": TYPE_NAMES[type(record)], **row, **file})
            out.flush()


def name_cell(path: str) -> str:
    """With ./ before it, a name that begins like a formula is still the same path."""
    name = printable(path)
    return f"./{name}" if name.startswith(("=", "+", "-", "@")) and name != "-" else name


def cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return value.translate(IN_ASCII) if isinstance(value, str) else value
