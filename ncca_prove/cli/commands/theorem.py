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
@click.argument("lattices", metavar="LATTICE...", nargs=-1, required=True)
@symmetry_option("Default: permutation on hex, rotation on tri and square, otherwise none.")
@states_option("Where z3 cross-checks the theorem, and the dimension is given.")
@proof_options
@certificate_option
@click.option("--smtlib", metavar="DIR", help="Write z3's questions there, for another solver.")
@picture_option("what each function sees")
@timeout_option
@json_option
def command(lattices: tuple[str, ...], as_json: bool, **options: Any) -> int:
    """Derive and prove the form of all conserving rules on LATTICE, for every state set.

    LATTICE is hex, tri, square, moore, cubic, line:N or a lattice file; or a group, such as
    tree:3, pentagrid or '<a, b | a^2, b^3>'. Several groups give a table, with counts on 2 states
    or on --states, and their note proves the theorems that hold on all groups.

    \b
    Examples:  ncca-prove theorem hex --latex hex.tex
               ncca-prove theorem hex --symmetry rotation
               ncca-prove theorem tree:3 modular --latex groups.tex
    """
    if len(lattices) > 1:
        from ncca_prove.api.survey import survey

        given = {name: value for name, value in options.items() if value is not None}
        if others := sorted(given.keys() - {"states", "latex", "fragment", "html", "timeout"}):
            raise click.UsageError(f"--{others[0]} takes one lattice at a time")
        return attempt(lambda: survey(lattices, **given), as_json)
    from ncca_prove.api.theorem import theorem

    return attempt(lambda: theorem(lattices[0], **options), as_json)
