"""Read fields from a stream of blocks."""

import struct
from typing import Any

from ..source import Blocks


class CutShortError(Exception):
    pass


class Fields:
    def __init__(self, blocks: Blocks) -> None:
        self._blocks = blocks
        self._data = b""
        self._offset = 0

    def up_to(self, size: int) -> bytes:
        """Fewer bytes come back only at the end of the stream."""
        while len(self._data) - self._offset < size:
            block = next(self._blocks, None)
            if block is None:
                break
            self._data, self._offset = self._data[self._offset :] + block, 0
        piece = self._data[self._offset : self._offset + size]
        self._offset += len(piece)
        return piece

    def unpack(self, layout: str) -> tuple[Any, ...]:
        size = struct.calcsize(layout)
        piece = self.up_to(size)
        if len(piece) < size:
            raise CutShortError
        return struct.unpack(layout, piece)
