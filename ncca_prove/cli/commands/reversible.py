"""`ncca-prove reversible`."""

from typing import Any

import click

from ncca_prove.cli import common
from ncca_prove.cli.many import answer_rules, many_options
from ncca_prove.runtime.errors import InputError


@click.command("reversible", short_help="Decide whether rules are reversible.")
@click.argument("rules", metavar="RULE...", nargs=-1, required=True)
@common.rule_options
@click.option("-o", "--output", metavar="FILE", help="Write the inverse, as `convert` would.")
@common.proof_options
@many_options
@common.timeout_option
@common.json_option
def command(rules: tuple[str, ...], **options: Any) -> int:
    """Decide whether every configuration of each RULE has exactly one predecessor.

    A RULE is as for verify, and need not conserve anything. A proof comes with the inverse rule, a
    refutation with two configurations that have one image. In two or more dimensions the answer
    can be undecided: the searches get --timeout for each rule, or else 30 seconds.

    \b
    Examples:  ncca-prove reversible W15
               ncca-prove reversible B3/S23
               ncca-prove reversible HPP.rule --states 16 -o inverse.npy
    """
    from ncca_prove.api.reversible import reversible, reversible_all
    from ncca_prove.formats.reading.lists import expand_rules
    from ncca_prove.report.commands.reversible import gist

    if options["output"] is not None:
        if (number := len(expand_rules(rules))) > 1:
            raise InputError(f"-o holds one inverse, and {number:,} rules were given")
        if options["scheduler"] is not None:
            raise InputError("-o cannot go with --scheduler: a worker would write the file")
    return answer_rules(rules, reversible, gist, many=reversible_all, **options)
