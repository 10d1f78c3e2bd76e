"""The measurement that came closest to each limit, or went furthest past it."""

from ..clock import Clock
from ..datasheet.chips import LIMITS, UNITS, Chip

SIDES = {name: side for name, side, _, _ in LIMITS}
MEANINGS = {name: meaning for name, _, _, meaning in LIMITS}


def margin_of(name: str, measured: float, limit: float) -> float:
    """The distance to the limit as a share of it; negative past the limit."""
    return (measured - limit if SIDES[name] == "min" else limit - measured) / abs(limit)


class Margins:
    def __init__(self, clock: Clock) -> None:
        self._rate = clock.rate
        self._worst = {}  # type: dict[str, tuple[float, float, float]]

    def note(self, chip: Chip, name: str, measured: float) -> None:
        """Times are given in ticks. Nothing is noted for a limit that the chip lacks."""
        if name not in chip.limits:
            return
        limit = chip.limit(name)
        if UNITS[name] == "time":
            measured /= self._rate
        margin = margin_of(name, measured, limit)
        if name not in self._worst or margin < self._worst[name][2]:
            self._worst[name] = measured, limit, margin

    def table(self) -> "list[tuple[str, float, float]]":
        """Return each limit's name, its worst measurement and the limit, in SI units."""
        return [(name,) + self._worst[name][:2] for name, _, _, _ in LIMITS if name in self._worst]
