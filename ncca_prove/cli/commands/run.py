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
@click.option("--seed", type=int, help="Choose the random start.  [default: 0]")
@click.option("--start", metavar="FILE", help="Start from a Golly RLE, or a grid as CSV or text.")
@click.option("--weights", metavar="LIST", help="Follow a weighted total, as for verify.")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    multiple=True,
    help="Draw a .svg, .png or .gif, or save the last step as .rle, .csv or .txt. Repeatable.",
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
    """
    from ncca_prove.api.run import run

    return common.show(run(**options), as_json)
