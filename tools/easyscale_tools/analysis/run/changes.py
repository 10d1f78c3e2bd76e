"""Leave out the frames that change nothing, for `decode --changes`."""

from easyscale import events as core
from easyscale.catalog.rule import NOTE


class Changes:
    def __init__(self) -> None:
        # For each register, its last code and whether the chip surely accepted that.
        self._codes: dict[int | None, tuple[int, bool | None]] = {}

    def keeps(self, event: core.Event) -> bool:
        """Call it for each event, in time order."""
        if isinstance(event, core.Command):
            word, code = event.frame.word, (event.frame.word.value, event.accepted)
            if event.accepted is False or self._codes.get(word.register) == code:
                return False
            self._codes[word.register] = code
        elif isinstance(event, core.Mode) or (
            isinstance(event, core.Finding) and event.severity != NOTE
        ):
            # The chip may have lost its code, so the next frame may be a change.
            self._codes.clear()
        return True
