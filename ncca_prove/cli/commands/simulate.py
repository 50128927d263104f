"""`ncca-prove simulate`."""

from typing import Any

import click

from ncca_prove.cli import common


@click.command("simulate")
@click.argument("rule")
@click.option("--on", metavar="LATTICE", required=True, help="For the new rule: hex, tri, a group.")
@click.option(
    "-o", "--output", metavar="FILE", help="Write the new rule. .toml and .json stay sparse."
)
@click.option(
    "--codes",
    type=click.Choice(["compact", "paper"]),
    help="For two steps: a Sidon set, which is the default, or the paper's powers of two.",
)
@click.option(
    "--as-printed", is_flag=True, help="Build the paper's Proposition 2 uncorrected, and refute it."
)
@common.proof_options
@common.picture_option("both rules running")
@common.rule_options
@common.timeout_option
@common.json_option
def command(as_json: bool, **options: Any) -> int:
    """Simulate a rule on another lattice, with a proof.

    Any hex, square or line:3 rule that conserves number goes on tri: two steps for one if it has a
    two-cell flow, and else three. A tri or square rule with such a flow goes on hex, step for step.
    A rule with such a flow on a group goes on another group, if an embedding of it is found.

    \b
    Example:
      ncca-prove simulate hex-flow.toml --on tri -o tri.toml
    """
    from ncca_prove.api.simulate import SimulateResult, simulate
    from ncca_prove.report.text.progress import progress_bar

    def job() -> SimulateResult:
        with progress_bar("simulate") as update:
            return simulate(
                progress=lambda done, total: update(done, total, f"{done:,} of {total:,} cases"),
                **options,
            )

    return common.attempt(job, as_json)
