"""One HTML file that loads nothing from outside, for a bug report or a design review.

`page.html.jinja` has the page. `drawing` turns ticks, volts and widths into its coordinates.
"""

from collections.abc import Iterable
from typing import IO

from jinja2 import Environment, PackageLoader, StrictUndefined

from easyscale import __version__, texts
from easyscale.catalog.formatting import show
from easyscale.catalog.rules import RULE_NAMES

from ...errors import display_name, printable
from ...results import CheckResult, Unusable
from .. import wording
from . import drawing

NEEDS_CHARTS = True
LONGEST_NAME = 300


def write_checks(out: IO[str], results: Iterable[CheckResult | Unusable]) -> None:
    results = list(results)
    environment = Environment(
        loader=PackageLoader(__package__, ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["name"] = lambda text: printable(text[-LONGEST_NAME:])
    environment.filters["listed"] = lambda rules: ", ".join(sorted(rules, key=RULE_NAMES.index))
    page = environment.get_template("page.html.jinja").render(
        results=[one for one in results if isinstance(one, CheckResult)],
        unusable=[one for one in results if isinstance(one, Unusable)],
        tally=wording.tally(list(map(wording.verdict_of, results))) if len(results) > 1 else "",
        version=__version__,
        drawing=drawing,
        wording=wording,
        texts=texts,
        show=show,
        display_name=display_name,
    )
    # In ASCII the page is right whatever encoding the stream has.
    print(page.encode("ascii", "xmlcharrefreplace").decode(), file=out)
