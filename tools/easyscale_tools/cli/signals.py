"""easyscale signals"""

from typing import Any

import click

from ..errors import display_name, quote
from ..settings import Settings
from . import options
from .output import text_output
from .terminal import ProgressBar, tell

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
    from ..analysis.opening import Listener, opened
    from ..analysis.signals.choice import (
        distinct,
        find_signal,
        left_out_of,
        listing,
        unsearched_buses,
        wires_of,
    )
    from ..analysis.signals.full_scan import full_scan
    from ..reports.signal_list import write_json, write_table

    with options.usage_errors():
        settings = Settings(**given)
    chosen = options.choose_format(output_format, output, FORMATS, [file])
    with (
        ProgressBar(display_name(file)) as bar,
        opened(file, settings, Listener(tell, tell, bar.show)) as (source, capture),
    ):
        is_named = settings.signal is not None
        wires = [find_signal(capture, settings.signal or "")] if is_named else wires_of(capture)
        summaries = full_scan(capture, distinct(wires), settings)
        unread = [signal for signal in wires if signal.key in capture.problems]
        wires = [signal for signal in wires if signal.key not in capture.problems]
        if not wires:
            capture.refuse_unreadable(unread)
        for signal in unread:
            source.notice(f"{quote(signal.name)} is left out: {capture.problems[signal.key]}")
    by_wire = {summary.signal.wire: summary for summary in summaries}
    listed = [(signal, by_wire[signal.wire]) for signal in wires]
    # Of a bus, only the bits that move are listed.
    own = set(wires if is_named else capture.signals)
    listed = [(signal, summary) for signal, summary in listed if summary.edges or signal in own]
    with text_output(output) as out:
        (write_json if chosen == "json" else write_table)(out, capture, listed)
    if not is_named and (unread := unsearched_buses(capture)):
        tell(f'Buses are read one bit at a time, as in --signal "NAME[3]": {listing(unread)}')

    for sentence in [] if is_named else left_out_of(capture):
        tell(sentence)
