"""`ncca-prove flux`."""

from typing import Any

import click

from ncca_prove.cli import common


@click.command("flux", short_help="Measure mean flux against density.")
@click.argument("rule")
@click.option("--size", metavar="WxH", help="The torus: W on a line, WxHxD on cubic.")
@click.option(
    "--steps",
    type=int,
    default=200,
    show_default=True,
    help="Steps to settle, and as many to measure.",
)
@click.option("--seed", type=int, default=0, show_default=True, help="Choose the random starts.")
@click.option("--weights", metavar="LIST", help="Follow a weighted total, as in 0,1,1.")
@click.option("--total", metavar="FORMULA", help="Follow this density, as for verify.")
@click.option("--density", metavar="LIST", help="The mean amounts in a cell, as in 0.1,0.3.")
@click.option(
    "--start",
    metavar="KIND",
    multiple=True,
    help="random, jam or even. Repeat it to compare them.  [default: random]",
)
@click.option("--mix", metavar="SHARES", help="Of states of equal weight: a list, or a formula.")
@click.option("--runs", type=int, default=1, help="Runs for each point, to give standard errors.")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    multiple=True,
    help="Plot as .svg or .png, or save the points as .csv. Repeatable.",
)
@common.rule_options
@common.timeout_option
@common.json_option
def command(as_json: bool, **options: Any) -> int:
    """Draw the fundamental diagram of a conserving RULE: its mean flux along x against density.

    The points are measured on random runs. They are not proved.

    \b
    Examples:
      ncca-prove flux W184
      ncca-prove flux burgers.toml --set L=3 --set M=1 -o flux.png
      ncca-prove flux nasch.toml --density 0.1,0.2,0.3 --runs 10
    """
    from ncca_prove.api.flux import flux

    return common.show(flux(**options), as_json)
