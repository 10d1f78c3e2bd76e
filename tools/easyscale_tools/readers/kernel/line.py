"""Turn what a driver does to one GPIO into the level of its line."""

from .events import Action


class GpioLine:
    def __init__(self) -> None:
        # The changes that have not been taken yet.
        self.ticks: list[int] = []
        self.levels: list[int] = []

    def add(self, tick: int, action: int) -> None:
        if action <= Action.SET_HIGH:
            self.ticks.append(tick)
            self.levels.append(action)
