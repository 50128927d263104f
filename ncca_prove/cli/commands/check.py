"""The `check` command."""

from functools import partial
from typing import Any

import click

from ncca_prove.cli.common import (
    attempt,
    certificate_option,
    json_option,
    proof_options,
    symmetry_option,
    timeout_option,
)


@click.command("check", short_help="Check a manuscript, a proof script or a certificate.")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--lattice", metavar="LATTICE", help="A manuscript's lattice.")
@symmetry_option("For a manuscript.")
@click.option("--rule", metavar="NAME", help="What a manuscript calls the rule, if not δ.")
@click.option("--order", metavar="NAMES", help="The order of its arguments: N,W,C,E,S or rows.")
@proof_options
@certificate_option
@timeout_option
@json_option
def command(
    files: tuple[str, ...],
    latex: str | None,
    fragment: bool,
    html: str | None,
    certificate: str | None,
    lean: str | None,
    as_json: bool,
    **options: Any,
) -> int:
    """Check the equations of a LaTeX manuscript or a proof script, or replay a certificate.

    FILE may be - for standard input. Each equation is proved, refuted with a countermodel and a
    repair, or, in a manuscript, skipped with the reason. A script looks like this:

    \b
      lattice tri
      symmetry rotation
      claim single: delta(x,q,q,q) + 3 delta(q,x,q,q) = x + 3q
    """
    from ncca_prove.api.check import CheckResult, check, write_outputs
    from ncca_prove.api.outputs import Outputs
    from ncca_prove.report.text.console import print_message

    outputs = Outputs(latex=latex, fragment=fragment, html=html, lean=lean, others=[certificate])
    outputs.check([*files, options["lattice"]])
    results: list[CheckResult] = []

    def job(file: str) -> CheckResult:
        results.append(check(file, **options))
        return results[-1]

    codes = [attempt(partial(job, file), as_json) for file in files]
    write_outputs(results, outputs, certificate)
    if certificate and not any(result.certificate for result in results):
        print_message("warning: nothing was proved, so no certificate was written")
    return max(codes)
