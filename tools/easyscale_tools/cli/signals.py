"""easyscale signals"""

from typing import Any

import click

from ..settings import Settings
from . import options
from .output import text_output
from .terminal import listening, tell

FORMATS = ["text", "json"]
EXAMPLES = """\b
Examples:
  easyscale signals capture.sr
  easyscale signals dump.vcd --signal "PORTB[3]"
"""


@click.command(epilog=EXAMPLES, short_help="List a capture's signals.")
@options.file_argument("file")
@options.reading
@options.output(FORMATS)
def signals(file: str, output_format: str | None, output: str | None, **given: Any) -> None:
    """List the signals in FILE, and say which of them look like EasyScale."""
    from ..analysis.opening import opened
    from ..analysis.signals.listing import list_signals, notices_on_the_rest
    from ..reports.signal_list import write_json, write_table

    with options.usage_errors():
        settings = Settings(**given)
    chosen = options.choose_format(output_format, output, FORMATS, [file])
    with (
        listening(file) as listener,
        opened(file, settings, listener) as (source, capture),
    ):
        listed = list_signals(source, capture, settings)
    with text_output(output) as out:
        (write_json if chosen == "json" else write_table)(out, listed)
    for notice in notices_on_the_rest(capture) if settings.signal is None else ():
        tell(notice)
