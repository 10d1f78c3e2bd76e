"""The measurement that came closest to each limit, or went furthest past it."""

from .clock import Clock
from .devices import LIMITS, Chip

KINDS = {name: (side, unit) for name, side, unit, _ in LIMITS}


class Margins:
    def __init__(self, clock: Clock) -> None:
        self._rate = clock.rate
        self._worst = {}  # type: dict[str, tuple[float, float, float]]

    def note(self, chip: Chip, name: str, measured: float) -> None:
        """Times are given in ticks. A limit that the chip does not have is passed over."""
        if name not in chip.limits:
            return
        side, unit = KINDS[name]
        limit = chip.limits[name]
        if unit == "time":
            measured, limit = measured / self._rate, limit / 1e6
        room = (measured - limit if side == "min" else limit - measured) / limit
        if name not in self._worst or room < self._worst[name][2]:
            self._worst[name] = measured, limit, room

    def table(self) -> "list[tuple[str, float, float]]":
        """Return each limit's name, its worst measurement and the limit, in SI units."""
        return [(name,) + self._worst[name][:2] for name, _, _, _ in LIMITS if name in self._worst]
