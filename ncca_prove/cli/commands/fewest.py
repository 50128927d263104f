"""`ncca-prove fewest`."""

from typing import Any

import click

from ncca_prove.cli import common


@click.command("fewest", short_help="Find the fewest states that a conserving rule needs.")
@click.argument("lattice")
@common.symmetry_option("The default is none.")
@click.option("-o", "--output", metavar="FILE", help="Write the rule, as `convert` would.")
@common.proof_options
@click.option("--smtlib", metavar="DIR", help="Write the questions of the lower bound there.")
@common.timeout_option
@common.json_option
def command(lattice: str, as_json: bool, **options: Any) -> int:
    """Find the least number of states on which a rule other than the identity conserves number.

    The states may be any integers. The answer comes with a rule on so many, and with the reason
    why fewer are not enough.

    \b
    Examples:  ncca-prove fewest square --symmetry rotation
               ncca-prove fewest hex --symmetry permutation -o sandpile.toml
    """
    from ncca_prove.api.fewest import fewest

    return common.attempt(lambda: fewest(lattice, **options), as_json)
