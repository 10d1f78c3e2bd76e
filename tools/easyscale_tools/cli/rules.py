"""easyscale rules"""

import sys

import click

from easyscale.catalog.rules import RULE_NAMES, RULES

from ..reports.style import Style
from ..settings import rule_named
from . import options

EXAMPLES = """\b
Examples:
  easyscale rules
  easyscale rules bit-ratio
"""


@click.command(epilog=EXAMPLES, short_help="List the rules, with cause and fix.")
@click.argument(
    "names", metavar="[RULE]...", nargs=-1, shell_complete=options.completing(RULE_NAMES)
)
def rules(names: tuple[str, ...]) -> None:
    """List the rules of `easyscale check`, or show one RULE, each with its cause and its fix."""
    with options.usage_errors():
        wanted = [rule_named(name.strip().lower()) for name in names] or RULE_NAMES
    style = Style.of(sys.stdout)
    for rule in RULES:
        if rule.name in wanted:
            print(f"{rule.name} ({style.paint(rule.severity, rule.severity)})")
            print(style.wrap(rule.summary))
            print(style.wrap(f"Fix: {rule.fix}"))
