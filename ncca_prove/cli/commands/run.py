"""`ncca-prove run`."""

from typing import Any

import click

from ncca_prove.cli import common


@click.command("run")
@click.argument("rule")
@click.option("--steps", type=int, default=20, show_default=True, help="How many steps to take.")
@click.option(
    "--size",
    metavar="WxH",
    help="The torus: W on a line, WxHxD on cubic. On a group, the most cells of its quotient.",
)
@click.option("--seed", type=int, help="Choose the start and the coins.  [default: 0]")
@click.option(
    "--start",
    metavar="FILE",
    help="jam, even, or a file: a Golly RLE, a grid as CSV or text, or a model's fields as JSON.",
)
@click.option("--density", metavar="NUMBER", help="The mean amount in a cell at the start.")
@click.option("--mix", metavar="SHARES", help="Of states of equal weight: a list, or a formula.")
@click.option("--total", metavar="FORMULA", help="Follow this density, as for verify.")
@click.option("--colour", "--color", "colour", metavar="FIELD", help="Show a field, or a formula.")
@click.option("--weights", metavar="LIST", help="Follow a weighted total, as for verify.")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    multiple=True,
    help="Draw a .svg, .png or .gif, or save the last step as .rle, .csv, .txt or .json.",
)
@common.rule_options
@common.timeout_option
@common.json_option
def command(as_json: bool, **options: Any) -> int:
    """Evolve a rule on a torus, and show the total at each step.

    RULE is any rule file or rule string. It need not conserve number.

    \b
    Examples:
      ncca-prove run W184
      ncca-prove run hex-flow.toml --size 40x30 -o run.gif
      ncca-prove run nasch.toml --size 400 --steps 300 --density 0.2 -o jams.png
    """
    from ncca_prove.api.run import run

    return common.show(run(**options), as_json)
