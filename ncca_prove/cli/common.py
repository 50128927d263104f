"""What all commands share: options, printing, and the exit code of each outcome."""

import functools
import json
import sys
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from ncca_prove.runtime.errors import InputError, InternalError, Undecided, Unwritten
from ncca_prove.runtime.interrupts import check_interrupt
from ncca_prove.runtime.verdict import Verdict

if TYPE_CHECKING:
    from ncca_prove.api.result import Result

EXIT_CODES = {Verdict.PROVED: 0, Verdict.REFUTED: 1, Verdict.UNDECIDED: 3}
BAD_INPUT = 2
INTERNAL_ERROR = 4

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object for each input, and no more."
)
timeout_option = click.option(
    "--timeout", type=float, metavar="SECONDS", help="Give up as undecided after this long."
)
certificate_option = click.option(
    "--certificate", metavar="FILE", help="Write the proof as JSON, which `check` replays."
)
lattice_option = click.option(
    "--lattice", metavar="LATTICE", help="The rule's lattice, where its file does not say."
)


def symmetry_option(text: str) -> Callable[[Any], Any]:
    """`--symmetry`, with the command's own sentence about it."""
    return click.option(
        "--symmetry", metavar="NAME", help=f"none, rotation, dihedral or permutation. {text}"
    )


def states_option(text: str, *, required: bool = False) -> Callable[[Any], Any]:
    """`--states`, with the command's own sentence about it."""
    return click.option(
        "--states", metavar="STATES", required=required, help=f"7, 0..6 or 0,1,3. {text}"
    )


def rule_options(command: Callable[..., int]) -> Callable[..., int]:
    """What a rule's file may leave unsaid."""
    for option in (
        click.option(
            "--boundary",
            metavar="ring|null",
            help="For a rule such as '<136,252>': only those cells, in a ring or between zeros.",
        ),
        click.option(
            "--set",
            multiple=True,
            metavar="NAME=N",
            help="Fix a formula's parameter or a model's constant. Repeatable.",
        ),
        click.option(
            "--order",
            metavar="NAMES",
            help="The order of a table's inputs, if not the lattice's: N,W,C,E,S or rows.",
        ),
        states_option("Restrict the rule to them. A formula also takes 0..L, reals or [0,1]."),
        symmetry_option("Each row of a table stands for its orbit."),
        lattice_option,
    ):
        command = option(command)
    return command


def picture_option(what: str) -> Callable[[Any], Any]:
    """`--picture`, for a command that draws this."""
    return click.option("--picture", metavar="FILE", help=f"Draw {what}, as .svg or .png.")


def proof_options(command: Callable[..., int]) -> Callable[..., int]:
    """The files that hold a proof. What Lean's leaves out is printed as our own warnings."""

    @click.option("--latex", metavar="FILE", help="Write a note with the proof, in LaTeX.")
    @click.option(
        "--fragment", is_flag=True, help="With --latex: write a section to \\input, not a document."
    )
    @click.option("--html", metavar="FILE", help="Write the same note as one web page.")
    @click.option(
        "--lean", metavar="FILE", help="Write the statement and its proof for Lean 4 to check."
    )
    @functools.wraps(command)
    def warning(**options: Any) -> int:
        from ncca_prove.lean import LeftOut
        from ncca_prove.report.text.console import print_message

        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", LeftOut)
            code = command(**options)
        for each in caught:
            if each.category is LeftOut:
                print_message(f"warning: {each.message}")
        return code

    return warning


def print_json(data: dict[str, Any]) -> None:
    """One object on one line."""
    print(json.dumps(data), flush=True)


def show(result: "Result", as_json: bool) -> int:
    """Print a result and return its exit code."""
    check_interrupt()
    if as_json:
        print_json(result.to_json())
    else:
        from ncca_prove.report.text.console import print_report

        print_report(result)
    return EXIT_CODES[result.verdict]


def show_failure(error: BaseException, as_json: bool) -> int:
    """Print why there is no result, without a traceback, and return the exit code."""
    check_interrupt()
    if isinstance(error, Undecided | KeyboardInterrupt | MemoryError):
        reason = "interrupted" if isinstance(error, KeyboardInterrupt) else str(error)
        reason = "out of memory" if isinstance(error, MemoryError) else reason
        code, message = EXIT_CODES[Verdict.UNDECIDED], f"undecided: {reason}"
        data = {"verdict": Verdict.UNDECIDED.value, "reason": reason}
    elif isinstance(error, InputError):
        code, message, data = BAD_INPUT, f"error: {error}", {"error": str(error)}
    elif isinstance(error, OSError):
        cause = ": ".join(str(part) for part in (error.filename, error.strerror or error) if part)
        code, message, data = BAD_INPUT, f"error: {cause}", {"error": cause}
    else:
        kind = "" if isinstance(error, InternalError) else f"{type(error).__name__}: "
        code, message = INTERNAL_ERROR, f"INTERNAL ERROR, please report it: {kind}{error}"
        data = {"error": message}
    if isinstance(error, KeyboardInterrupt):
        print(message, file=sys.stderr, flush=True)  # It may have left rich half imported.
    else:
        from ncca_prove.report.text.console import print_message

        print_message(message)
    if as_json:
        print_json(data)
    return code


def attempt(job: Callable[[], "Result"], as_json: bool) -> int:
    """Do the work for one input and print its outcome. A failure does not stop other inputs."""
    try:
        result = job()
    except Unwritten as error:
        return max(show(error.result, as_json), show_failure(error, as_json=False))
    except Exception as error:
        return show_failure(error, as_json)
    return show(result, as_json)
