"""`ncca-prove count`."""

import os
from collections.abc import Callable
from typing import Any

import click

from ncca_prove.cli import common
from ncca_prove.cli.workers import jobs_option, scheduler_option
from ncca_prove.runtime.errors import Undecided


def question_options(command: Callable[..., int]) -> Callable[..., int]:
    """Which rules `count` and `find` are about."""
    for option in (
        click.option(
            "--order",
            metavar="NAMES",
            help="The order of the inputs in --require, if not the lattice's: N,W,C,E,S or rows.",
        ),
        click.option(
            "--require",
            multiple=True,
            metavar="ENTRY|FILE",
            help="Fix an entry, as in 0,1,0=1, or all those of a partial table. May be repeated.",
        ),
        click.option(
            "--classes",
            is_flag=True,
            help="One rule for each class under rotations, reflections and exchanging the states.",
        ),
        click.option(
            "--period",
            type=int,
            default=1,
            metavar="N",
            help="On a line: non-uniform rules, each a sequence of N local functions.",
        ),
        click.option(
            "--never",
            metavar="gains|loses",
            help="On a line: the rules whose total may move the other way.",
        ),
        click.option("--reversible", is_flag=True, help="Only the reversible rules."),
        click.option(
            "--weights",
            metavar="LIST",
            help="Conserve these: one integer for each state in ascending order, as in 0,1,1.",
        ),
        common.symmetry_option("The default is none."),
        common.states_option("The rules' states.", required=True),
    ):
        command = option(command)
    return command


@click.command("count", short_help="Count conserving rules.")
@click.argument("lattice")
@question_options
@click.option("--checkpoint", metavar="FILE", help="Save the work here, and resume from it.")
@jobs_option
@scheduler_option
@common.timeout_option
@common.json_option
def command(lattice: str, as_json: bool, **options: Any) -> int:
    """Count exactly the conserving rules on LATTICE, the identity included.

    A count that is stopped by --timeout or Ctrl-C is undecided. With --checkpoint, the same
    command goes on from where it stopped.

    \b
    Examples:
      ncca-prove count square --states 3
      ncca-prove count hex --states 11 --symmetry permutation
      ncca-prove count line:3 --states 6 --reversible --classes
      ncca-prove count moore --states 2 --checkpoint moore.json
    """
    from ncca_prove.api.count import count
    from ncca_prove.report.text.console import print_message
    from ncca_prove.report.text.progress import progress_bar

    try:
        with progress_bar("count") as update:
            result = count(
                lattice, progress=lambda n: update(0, None, f"at least {n:,}"), **options
            )
    except (Undecided, KeyboardInterrupt) as error:
        code = common.show_failure(error, as_json)
        if (file := options["checkpoint"]) and os.path.exists(file):
            print_message(f"Run the same command to go on from {file}.")
        return code
    return common.show(result, as_json)
