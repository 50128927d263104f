"""`ncca-prove invariants`."""

from typing import Any

import click

from ncca_prove.cli import common
from ncca_prove.cli.many import answer_rules, many_options


@click.command("invariants", short_help="Find every conservation law of a given kind.")
@click.argument("rules", metavar="RULE...", nargs=-1, required=True)
@common.rule_options
@click.option("--window", metavar="SIZE", help="Find all densities on a window, such as 4 or 2x2.")
@click.option("--period", metavar="SIZE", help="Let the weights vary within a period, such as 2x2.")
@click.option("--alternating", is_flag=True, help="Also find totals that change sign at each step.")
@click.option("--modulus", type=int, metavar="M", help="Take totals modulo M.")
@click.option(
    "--engine",
    type=click.Choice(["auto", "table"]),
    help="auto adds a second opinion from z3. It is the default, but for many rules on a window.",
)
@common.proof_options
@common.picture_option("the laws")
@many_options
@common.timeout_option
@common.json_option
def command(rules: tuple[str, ...], **options: Any) -> int:
    """Find every weighting of the states whose total each RULE conserves.

    State numbers are often labels rather than masses. The answer is exact: a small integer basis,
    each vector of which can be given to verify --weights. With --window, --period or --alternating
    it is a basis of all the local laws of that kind, with the trivial ones divided out.

    \b
    Examples:  ncca-prove invariants W184
               ncca-prove invariants W14 --window 4
               ncca-prove invariants HPP.rule --states 16 --period 2 --alternating
    """
    from ncca_prove.api.invariants import invariants, invariants_many
    from ncca_prove.report.words.invariants.sentences import gist

    return answer_rules(rules, invariants, gist, many=invariants_many, **options)
