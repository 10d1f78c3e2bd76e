"""easyscale rules"""

import sys

import click

from easyscale.rules import RULES

from .terminal import paint


@click.command(
    epilog="\b\nExample:\n  easyscale rules | grep -A2 entry",
    short_help="List the rules, with cause and fix.",
)
def rules() -> None:
    """List the rules of `easyscale check`, each with its cause and its fix."""
    from ..reports.wording import wrapped

    for rule in RULES:
        print(f"{rule.name} ({paint(rule.severity, rule.severity, sys.stdout)})")
        print(wrapped(rule.cause, sys.stdout))
        print(wrapped(f"Fix: {rule.fix}", sys.stdout))
