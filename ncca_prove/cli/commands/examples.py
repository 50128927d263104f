"""The `examples` command."""

import click

from ncca_prove.cli.common import json_option, print_json


@click.command("examples", short_help="Copy the example models, rules and scripts.")
@click.argument("folder", default="proofs")
@json_option
def command(folder: str, as_json: bool) -> int:
    """Copy the example models, rules, lattices and scripts into FOLDER (by default, proofs).

    The manual's commands then work as they do in a clone of the project.
    """
    from ncca_prove.api.examples import examples
    from ncca_prove.report.text.console import print_report, text

    paths = [str(path) for path in examples(folder)]
    if as_json:
        print_json({"verdict": "proved", "files": paths})
    else:
        print_report(text("\n".join(paths)))
    return 0
