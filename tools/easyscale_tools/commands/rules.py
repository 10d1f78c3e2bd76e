"""easyscale rules"""

import sys

import click

from easyscale.rules import RULES

from ..terminal import paint


@click.command(
    epilog="\b\nExample:\n  easyscale rules | grep -A2 entry",
    short_help="List the rules, with cause and cure.",
)
def rules() -> None:
    """List the rules of `easyscale check`, each with its cause and its cure."""
    from ..reports.wording import wrapped

    for name, severity, cause, cure in RULES:
        print(f"{name} ({paint(severity, severity, sys.stdout)})")
        print(wrapped(cause, sys.stdout))
        print(wrapped(f"Cure: {cure}", sys.stdout))
