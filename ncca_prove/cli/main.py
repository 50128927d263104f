"""The program: its commands, and how it ends."""

import codecs
import gc
import io
import os
import pkgutil
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from importlib import import_module
from typing import NoReturn, TextIO

import click

from ncca_prove.cli import commands
from ncca_prove.cli.common import BAD_INPUT, print_json, show_failure
from ncca_prove.runtime.errors import naming_flags
from ncca_prove.runtime.interrupts import interruptible, watch_interrupts
from ncca_prove.runtime.progress import Update, progress_shown_by

COMMANDS = tuple(module.name for module in pkgutil.iter_modules(commands.__path__))
CLOSED_PIPE = 141
"""What a shell reports for a program that SIGPIPE stopped."""

_ASCII = dict(
    pair.split(":")
    for pair in "δ:delta ψ:psi φ:phi Φ:Phi χ:chi κ:kappa ρ:rho τ:tau Σ:sum −:- ·:* ×:x …:... →:-> "  # noqa: SIM905
    "∘:o ≠:!= ≤:<= ≥:>= △:^ ▽:v ─:- │:| ←:<- ↑:^ ↓:v ↘:\\v ↖:^\\ ↙:v/ ↗:/^ ╭:. ╮:.".split()
)


class _OutputFailed(BaseException):
    """Standard output takes no more. Like SystemExit, this passes every handler of errors."""

    def __init__(self, cause: OSError) -> None:
        self.cause = cause


class _Output(io.TextIOWrapper):
    """Standard output, whose failures are told apart from the system's other errors."""

    def write(self, text: str) -> int:
        with self._attempt():
            return super().write(text)

    def flush(self) -> None:
        with self._attempt():
            super().flush()

    @contextmanager
    def _attempt(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise _OutputFailed(error) from None


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"{commands.__name__}.{cmd_name}").command
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="ncca-prove")
def program() -> None:
    """Prove, verify, simulate and count number-conserving cellular automata.

    \b
    Start with:  ncca-prove theorem hex
                 ncca-prove verify W184

    \b
    Lattices:    hex, tri, square, moore, cubic, line:N, or a lattice file
    Groups:      tree:N, free:N, pentagrid, heisenberg, modular, or a
                 presentation such as '<a, b | a^2, b^3>'
    Exit codes:  0 proved or done, 1 refuted, 2 bad input, 3 undecided,
                 4 internal error
    """


def execute(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit code. Each command returns its own."""
    with naming_flags():
        return _execute(arguments)


def _execute(arguments: Sequence[str]) -> int:
    as_json = "--json" in arguments
    try:
        with (
            interruptible(),
            progress_shown_by(_bar),
            program.make_context("ncca-prove", list(arguments)) as context,
        ):
            return int(program.invoke(context) or 0)
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        error.show()
        if as_json:
            print_json({"error": error.format_message()})
        return BAD_INPUT
    except (Exception, KeyboardInterrupt) as error:
        return show_failure(error, as_json)


def _bar(title: str) -> AbstractContextManager[Update]:
    from ncca_prove.report.text.progress import progress_bar

    return progress_bar(title)


def main() -> NoReturn:
    """Run the command line of this process, and exit."""
    watch_interrupts()
    # Counts have any size. Every reader applies its own limit on digits.
    sys.set_int_max_str_digits(0)
    codecs.register_error("spell", _spell)
    if isinstance(sys.stderr, io.TextIOWrapper):
        sys.stderr.reconfigure(errors="spell")
    if isinstance(out := sys.stdout, io.TextIOWrapper):
        sys.stdout = _Output(
            out.buffer, out.encoding, "spell", None, out.line_buffering, out.write_through
        )
    try:
        code = execute(sys.argv[1:])
        if sys.stdout:
            sys.stdout.flush()
    except _OutputFailed as failure:
        _silence(sys.stdout)
        code = _code_after(failure.cause)
        if code == BAD_INPUT:
            print(f"error: cannot write the output: {failure.cause.strerror}", file=sys.stderr)
    except OSError as error:  # Standard error failed, under the message of another failure.
        _silence(sys.stderr)
        code = _code_after(error)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()  # The last search for garbage would only delay the exit.
    sys.exit(code)


def _silence(stream: TextIO) -> None:
    """Python flushes once more at exit, and would complain again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _code_after(error: OSError) -> int:
    return CLOSED_PIPE if isinstance(error, BrokenPipeError) else BAD_INPUT


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Stand-ins for the characters that the terminal's encoding lacks."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    missing = error.object[error.start : error.end]
    return "".join(_ASCII.get(c) or ascii(c)[1:-1] for c in missing), error.end
