"""One file per output format.

For `decode` a file has `write_events(out, analysis)`, and for `check` a class `Checks`.
"""

from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    from ..analysis.run.checking import CheckResult
    from ..analysis.run.decoding import Analysis
    from ..settings import Criteria


class CheckReport:
    # Whether `check` goes through the capture more than once.
    rereads = False

    def __init__(self, out: IO[str], file_count: int) -> None:
        self.out = out
        self.file_count = file_count

    def check(self, analysis: "Analysis", criteria: "Criteria") -> "CheckResult":
        from ..analysis.run.checking import Checker

        return Checker(analysis, criteria).run()

    def add(self, result: "CheckResult") -> None:
        """The file that was last given to `check` is done."""

    def add_unusable(self, file: str, message: str) -> None:
        """The message has already gone to standard error."""

    def close(self, tally: str = "") -> None:
        """Every file has been added. `tally` counts their verdicts, if there are several."""
