"""The `theorem` command."""

from typing import Any

import click

from ncca_prove.cli.common import (
    attempt,
    certificate_option,
    json_option,
    picture_option,
    proof_options,
    states_option,
    symmetry_option,
    timeout_option,
)


@click.command("theorem", short_help="Derive and prove the form of all conserving rules.")
@click.argument("lattice")
@symmetry_option("Default: permutation on hex, rotation on tri and square, otherwise none.")
@states_option("Where z3 cross-checks the theorem, and the dimension is given.")
@proof_options
@certificate_option
@click.option("--smtlib", metavar="DIR", help="Write z3's questions there, for another solver.")
@picture_option("what each function sees")
@timeout_option
@json_option
def command(lattice: str, as_json: bool, **options: Any) -> int:
    """Derive and prove the form of all conserving rules on LATTICE, for every state set.

    LATTICE is hex, tri, square, moore, cubic, line:N or a lattice file; or a group, such as
    tree:3, pentagrid or '<a, b | a^2, b^3>'.

    \b
    Examples:  ncca-prove theorem hex --latex hex.tex
               ncca-prove theorem hex --symmetry rotation
    """
    from ncca_prove.api.theorem import theorem

    return attempt(lambda: theorem(lattice, **options), as_json)
