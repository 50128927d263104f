"""`python -m tests.helpers.interface` prints the public interface, to be pinned at a release."""

import contextlib
import inspect
import io
import json
import shlex
import shutil
import tempfile
from pathlib import Path

import ncca_prove
from ncca_prove.cli.main import execute, program

PROOFS = Path(ncca_prove.__file__).parent.parent / "proofs"

COMMAND_LINES = (
    "theorem tri",
    "theorem square --states 3",
    "verify W184",
    "verify W110 --weights 0,2",
    "verify proofs/rules/hex-flow.toml",
    "verify missing.toml",
    "invariants W184",
    "check proofs/errata.proof",
    "simulate proofs/rules/tri-flow.toml --on hex",
    "simulate proofs/rules/square-flow.toml --on tri",
    "run W110 --steps 2",
    "convert W184 traffic.toml",
    "count line:3 --states 2 --require 0,1,0=0",
    "find line:3 --states 2",
    "find line:3 --states 2 --require 0,0,0=1",
    "find line:3 --states 2 -o found",
    "examples copied",
    "verify proofs/rules/burgers.toml",
    "verify 'next = c + min(l, L - c) - min(c, L - r, 9)' --states 0..L",
    "verify proofs/rules/burgers.toml --set L=2 --set M=1",
    "verify W90 --modulus 2",
    "verify M0,8,4,3,2,5,9,7,1,6,10,11,12,13,14,15",
    "invariants W14 --window 2",
    "invariants W150 --window 2 --period 2 --alternating --modulus 2",
    "reversible W170",
    "reversible W184",
    "reversible M0,8,4,3,2,5,9,7,1,6,10,11,12,13,14,15",
    "flux W184 --size 20 --steps 5",
    "count line:3 --states 2 --reversible --classes",
    "kernel",
)

ATTRIBUTES = {
    "verify('W184')": "rule engines symmetry flow currents witness parameters to_latex to_lean",
    "invariants('W14', window=2)": "rule basis laws",
    "reversible('W170')": "inverse collision reach reason",
    "flux('W184', size=20, steps=5)": "points",
    "run('W184', steps=2)": "totals final first_change",
    "simulate('proofs/rules/tri-flow.toml', 'hex')": "rule steps encode decode encoding.filler",
    "convert('W184', 'traffic.toml')": "rule path format",
    "theorem('tri')": "statement states dimension two_cell_flow integers_suffice formula relations "
    "definitions certificate.text certificate.statement to_latex to_lean",
    "check('proofs/errata.proof')": "certificate skipped claims to_latex to_lean",
    "count('line:3', 2)": "count dimension",
    "find('line:3', 2)": "rules files count complete conflict",
    "load_rule('W184')": "lattice states name dense",
    "load_rule('M0,8,4,3,2,5,9,7,1,6,10,11,12,13,14,15')": "lattice states name",
    "load_lattice('tri')": "name dimension sites arity centre neighbourhoods",
}
"""What the manual of each release promises that a call's result has."""


def arguments(name):
    """A public function's parameters, each with its kind and its default where that is a value."""
    thing = getattr(ncca_prove, name)
    if not (inspect.isfunction(thing) or name == "InputError"):
        return []
    return [
        [p.name, p.kind.name, "..." if callable(p.default) else repr(p.default)]
        for p in inspect.signature(thing).parameters.values()
    ]


def flags(command):
    parameters = program.get_command(None, command).params
    return sorted(flag for p in parameters for flag in p.opts if flag.startswith("-"))


def json_keys(command_line):
    """The dotted path of every key that a command line prints."""
    out = io.StringIO()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(PROOFS, "proofs")
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
            execute([*shlex.split(command_line), "--json"])
    return sorted(set(_paths([json.loads(line) for line in out.getvalue().splitlines()])))


def _paths(value, prefix=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield prefix + key
            yield from _paths(inner, f"{prefix}{key}.")
    elif isinstance(value, list):
        for inner in value:
            yield from _paths(inner, prefix)


if __name__ == "__main__":
    interface = {
        "names": {name: arguments(name) for name in ncca_prove.__all__},
        "flags": {command: flags(command) for command in program.list_commands(None)},
        "json": {line: json_keys(line) for line in COMMAND_LINES},
    }
    parts = (
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        for part, entries in interface.items()
    )
    print("{\n" + "\n },\n".join(parts) + "\n }\n}")
