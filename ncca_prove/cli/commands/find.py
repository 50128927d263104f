"""`ncca-prove find`."""

import json
from itertools import count
from typing import TYPE_CHECKING, Any

import click

from ncca_prove.cli import common
from ncca_prove.cli.commands.count import question_options
from ncca_prove.runtime.errors import InputError

if TYPE_CHECKING:
    from ncca_prove.rules.rule import Rule


@click.command("find", short_help="Write conserving rules out.")
@click.argument("lattice")
@question_options
@click.option("--limit", type=int, metavar="N", help="Stop after this many rules.")
@click.option("--nontrivial", is_flag=True, help="Leave out the identity.")
@click.option(
    "--format",
    default="toml",
    metavar="NAME",
    help="toml (the default), json, csv, npy or rule; or wolfram or lut, a line for each rule.",
)
@click.option(
    "-o",
    "--output",
    metavar="DIR",
    help="The folder for the rules' files; for wolfram and lut, a file will do.",
)
@common.timeout_option
@common.json_option
def command(lattice: str, as_json: bool, **options: Any) -> int:
    """Write out the conserving rules on LATTICE as they are found, always in the same order.

    Without -o the rules go to standard output, and the summary to standard error. If no rule has
    the required entries, a minimal set of them that conflict is named, and the exit code is 1.

    \b
    Examples:
      ncca-prove find line:3 --states 2 --nontrivial
      ncca-prove find square --states 3 --format rule -o rules
      ncca-prove find line:3 --states 3 --classes --format wolfram
      ncca-prove find line:3 --states 3 --require 0,2,0=0 --limit 1
    """
    from ncca_prove.api.find import find
    from ncca_prove.report.text.console import print_message
    from ncca_prove.report.text.progress import progress_bar

    if options["output"] is None and as_json:
        return common.show(find(lattice, **options), as_json)
    is_stream = options["output"] is None
    if is_stream and options["format"] == "npy":
        raise InputError("npy files are binary; give a folder for them with -o")
    numbers = count(1)
    with progress_bar("find") as update:

        def each(rule: "Rule") -> None:
            if is_stream:
                _print_rule(rule, options["format"], options["symmetry"] or "none")
            number = next(numbers)
            update(number, options["limit"], f"{number:,} found")

        result = find(lattice, each=each, **options)
    if is_stream and not result.conflict:
        print_message(str(result))
        return 0
    return common.show(result, as_json)


def _print_rule(rule: "Rule", format: str, symmetry: str) -> None:
    """As one line where the format allows; else as its file, followed by a blank line."""
    from ncca_prove.formats.writing.rule_files import LINE_FORMATS, rule_bytes, rule_object
    from ncca_prove.laws.decision import as_flow
    from ncca_prove.report.printed_rules import briefest_toml

    if format == "json":
        print(json.dumps(rule_object(as_flow(rule), symmetry)), flush=True)
    elif format in LINE_FORMATS:
        print(rule_bytes(rule, format).decode(), end="", flush=True)
    elif format == "toml":
        print(f"# {rule.name}\n{briefest_toml(rule, symmetry)}", flush=True)
    else:
        print(rule_bytes(rule, format, symmetry).decode(), flush=True)
