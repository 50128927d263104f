"""`ncca-prove verify`."""

from typing import Any

import click

from ncca_prove.cli import common
from ncca_prove.cli.many import answer_rules, many_options


@click.command("verify", short_help="Decide whether rules conserve number.")
@click.argument("rules", metavar="RULE...", nargs=-1, required=True)
@common.rule_options
@click.option(
    "--weights", metavar="LIST", help="One integer for each state in ascending order, as in 0,1,1."
)
@click.option(
    "--total",
    metavar="FORMULA",
    multiple=True,
    help='What each cell counts, as in "s == 0 and s[1] == 1". May be repeated.',
)
@click.option("--modulus", type=int, metavar="M", help="Take the total modulo M.")
@click.option("--alternating", is_flag=True, help="Each step must negate the total.")
@click.option("--mean", is_flag=True, help="Only the expected total must be conserved.")
@click.option("--never", type=click.Choice(["gains", "loses"]), help="The total may move one way.")
@click.option(
    "--engine",
    type=click.Choice(["auto", "table", "z3"]),
    default="auto",
    help="auto, the default, runs the table check, and z3 too where it is quick.",
)
@common.proof_options
@common.picture_option("the witness or the currents")
@many_options
@common.timeout_option
@common.json_option
def command(rules: tuple[str, ...], **options: Any) -> int:
    """Decide exactly whether each RULE conserves the sum of its states.

    A RULE is a TOML, JSON, CSV, TSV, xlsx, .npy or Golly file, a rule string, a formula, or a text
    file with one rule string to a line. It may also be a model: a file with fields, stages and
    coins, which names its own totals. A proof comes with the currents, which say what moves
    where, and a refutation with the smallest pattern whose total changes. Several rules give a
    summary table and share one --latex or --picture file; --timeout is for each rule.

    \b
    Examples:  ncca-prove verify W184
               ncca-prove verify W6171534259461 --states 3
               ncca-prove verify "next = c + min(l, L-c) - min(c, L-r)" --states 0..L
               ncca-prove verify B3/S23 --picture witness.png
               ncca-prove verify proofs/models/nasch.toml --set V=3
               ncca-prove verify W168 --never gains
               ncca-prove verify rules/*.rule --jobs 4
    """
    from ncca_prove.api.verify import VerifyResult, verify, verify_many

    return answer_rules(rules, verify, VerifyResult._gist, many=verify_many, **options)
