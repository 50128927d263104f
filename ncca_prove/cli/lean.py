"""`--lean`, for the commands that have it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import click

lean_option = click.option(
    "--lean", metavar="FILE", help="Write the statement and its proof for Lean 4 to check."
)


@contextmanager
def showing_omissions() -> Iterator[None]:
    """Print what a Lean file leaves out as our own warnings, not as Python's."""
    from ncca_prove.lean import LeftOut
    from ncca_prove.report.text.console import print_message

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", LeftOut)
        yield
    for warning in caught:
        if warning.category is LeftOut:
            print_message(f"warning: {warning.message}")
