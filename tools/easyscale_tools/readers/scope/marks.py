"""What is read from a scope's own file without RigolWFM: its format's name, and some labels."""

import re
import struct
from contextlib import suppress
from typing import IO

MOST_INPUTS = 64
MARKS = (
    (rb"AG(01|03|10)", "Keysight .bin"),
    (rb"RG0[1-3]", "Rigol .bin"),
    # It begins with a flag for each of four channels, perhaps after a version and an offset.
    (rb"([\x02-\x05]\0\0\0(....)?)?(?!\0{16})([\0\x01]\0\0\0){4}", "Siglent .bin"),
    (rb"\x01\xff\xff\xff|[\xa1\xa5]\xa5[\x00\x38\xa4][\x00\x01]|\x02\0\0\0", "Rigol .wfm"),
    (rb":WFMP|:WFMO|.{0,2000}:CURVE? #", "Tektronix .isf"),
    (rb"(\x0f\x0f|\xf0\xf0):WFM#|.{0,3}LLWFM", "Tektronix .wfm"),
    (rb".{0,60}WAVEDESC", "LeCroy .trc"),
    (rb".{0,400}\bNR_PT:", "Yokogawa .wfm"),
)


def scope_format(head: bytes) -> str | None:
    return next((name for mark, name in MARKS if re.match(mark, head, re.DOTALL)), None)


def record_labels(file: IO[bytes]) -> list[str]:
    """The input that each record is from, in a Keysight's or a Rigol's .bin file."""
    labels = []
    file.seek(0)
    with suppress(struct.error):
        mark, _, count = struct.unpack("<4sII", file.read(12))
        for _ in range(min(count, MOST_INPUTS) if mark in (b"AG10", b"RG01") else 0):
            size, _, buffers, label = struct.unpack("<3I100x16s", file.read(128))
            labels.append(label.partition(b"\0")[0].decode("latin-1").strip())
            file.seek(max(size - 128, 0), 1)
            for _ in range(min(buffers, MOST_INPUTS)):
                size, _, data_size = struct.unpack("<3I", file.read(12))
                file.seek(max(size - 12, 0) + data_size, 1)
    return [label for label in labels if label]
