"""`python -m tests.campaigns.mutation SOURCE_FILE TEST_FILES... [--only TEXT]`

Makes each small change to the source in turn, in a private copy of the project, and runs the tests.
A mutant that they pass must be listed with its reason in equivalent_mutants.toml, under the
source's path and by the name printed here. Exits 1 if one is not, or if an entry there is stale.
Needs a system with `fork`.
"""

import argparse
import ast
import copy
import importlib.util
import multiprocessing
import os
import resource
import shutil
import signal
import sys
import tempfile
import tomllib
from collections import Counter
from pathlib import Path

# Imported once here, and not by each child.
import hypothesis  # noqa: F401
import numpy  # noqa: F401
import pytest

ROOT = Path(__file__).parents[2]
EQUIVALENTS = Path(__file__).with_name("equivalent_mutants.toml")
MEMORY_BYTES = 4 * 2**30

_PAIRS = [
    (ast.Add, ast.Sub),
    (ast.Mult, ast.FloorDiv),
    (ast.BitAnd, ast.BitOr),
    (ast.And, ast.Or),
    (ast.Eq, ast.NotEq),
    (ast.Lt, ast.LtE),
    (ast.Gt, ast.GtE),
    (ast.In, ast.NotIn),
    (ast.Is, ast.IsNot),
]
OPERATORS = dict(_PAIRS) | {b: a for a, b in _PAIRS} | {ast.Pow: ast.Mult, ast.Mod: ast.FloorDiv}
NAMES = {"min": "max", "max": "min", "any": "all", "all": "any", "argmin": "argmax"}
NAMES |= {"sorted": "list", "reversed": "list"}
_UNTOUCHED = ("annotation", "returns", "decorator_list")


def _with(node, **fields):
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def variants(node):
    """What may stand in the node's place."""
    match node:
        case ast.BinOp(op=op) | ast.AugAssign(op=op) | ast.BoolOp(op=op) if type(op) in OPERATORS:
            yield _with(node, op=OPERATORS[type(op)]())
        case ast.Compare(ops=ops):
            for i, op in enumerate(ops):
                yield _with(node, ops=[*ops[:i], OPERATORS[type(op)](), *ops[i + 1 :]])
        case ast.UnaryOp(op=ast.Not() | ast.USub()):
            yield node.operand
        case ast.Constant(value=bool()):
            yield ast.Constant(not node.value)
        case ast.Constant(value=int()):
            yield ast.Constant(node.value + 1)
        case ast.Name(id=name) if name in NAMES:
            yield _with(node, id=NAMES[name])
        case ast.Attribute(attr=name) if name in NAMES:
            yield _with(node, attr=NAMES[name])
        case ast.If() | ast.IfExp():
            yield from (_with(node, test=ast.Constant(value)) for value in (False, True))
        case ast.Expr(value=ast.Call()) | ast.Raise() | ast.Break() | ast.Continue():
            yield ast.Pass()
    if isinstance(node, ast.BoolOp):
        for i in range(len(node.values)):
            rest = [*node.values[:i], *node.values[i + 1 :]]
            yield _with(node, values=rest) if len(rest) > 1 else rest[0]


def _places(parent, scope):
    """Each node with its parent, a way to replace it, and the function that it is in."""
    for field, value in ast.iter_fields(parent):
        is_list = isinstance(value, list)
        for i, node in enumerate(value if is_list else [value]):
            is_alias = isinstance(node, ast.AnnAssign) and "TypeAlias" in ast.dump(node.annotation)
            if isinstance(node, ast.AST) and field not in _UNTOUCHED and not is_alias:
                yield scope, parent, node, (value, i) if is_list else (vars(parent), field)
                if not isinstance(node, ast.Raise):  # The wording of a message is not logic.
                    yield from _places(node, getattr(node, "name", None) or scope)


def _brief(node):
    if isinstance(node, ast.IfExp):
        return f"... if {ast.unparse(node.test)} else ..."
    return ast.unparse(node).strip().partition("\n")[0]


def mutants(source):
    """Each mutant's name, line and text. A name outlives changes to other functions."""
    tree, seen = ast.parse(source), Counter()
    for scope, parent, node, (holder, key) in list(_places(tree, "module")):
        is_bare = isinstance(node, ast.Constant | ast.Name)
        before = _brief(parent if is_bare else node)
        for variant in variants(node):
            holder[key] = variant
            name = f"{scope}: {before} => {_brief(parent if is_bare else variant)}"
            text = ast.unparse(tree)
            holder[key] = node
            seen[name] += 1
            yield name + f" #{seen[name]}" * (seen[name] > 1), node.lineno, text


class _KillersFirst:
    """A pytest plugin. Tests that caught earlier mutants run first, to save time."""

    def __init__(self, kills, record):
        self.kills, self.record = kills, record

    def pytest_collection_modifyitems(self, items):
        items.sort(key=lambda item: -self.kills[item.nodeid])

    def pytest_runtest_logreport(self, report):
        if report.failed:
            self.record.write_text(report.nodeid)
            if self.kills:  # This is a mutant, so nobody reads pytest's closing report.
                os._exit(1)


def _child(folder, tests, plugin, cpu_seconds):
    os.setpgrp()
    os.chdir(folder)
    os.environ["PYTHONPATH"] = str(folder)
    sys.path.insert(0, str(folder))
    # Only the mutant is then compiled anew, and pytest starts with no more than it needs.
    sys.dont_write_bytecode = False
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    for name in [name for name in sys.modules if name.split(".")[0] in ("tests", "ncca_prove")]:
        del sys.modules[name]
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (cpu_seconds, cpu_seconds))
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    with open(folder / "log", "w") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    options = ["-xq", "--tb=line", "--assert=plain", f"--basetemp={folder / 'scratch'}"]
    sys.exit(int(pytest.main([*options, *tests], plugins=[plugin])))


class Copy:
    """The project in a folder of its own, with one source file that may be rewritten."""

    def __init__(self, folder, source, tests, root):
        self.folder, self.tests, self.kills = folder, tests, Counter()
        self.source = folder / source
        shutil.copytree(root, folder, ignore=shutil.ignore_patterns(".*", "__pycache__"))

    def passes(self, text, cpu_seconds):
        self.source.write_text(text)
        Path(importlib.util.cache_from_source(self.source)).unlink(missing_ok=True)
        record = self.folder / "killer"
        record.write_text("")
        arguments = self.folder, self.tests, _KillersFirst(self.kills, record), cpu_seconds
        child = multiprocessing.get_context("fork").Process(target=_child, args=arguments)
        child.start()
        try:
            child.join(10 * cpu_seconds)
        finally:
            if child.is_alive():
                os.killpg(child.pid, signal.SIGKILL)
                child.join()
        self.kills[record.read_text()] += 1
        return child.exitcode == 0


def campaign(source, tests, equivalents, only="", root=ROOT):
    """Print what needs attention, and return how many things do."""
    with tempfile.TemporaryDirectory() as folder:
        project = Copy(Path(folder, "project"), source, tests, root)
        original = project.source.read_text()
        start = sum(os.times()[2:4])
        if not project.passes(ast.unparse(ast.parse(original)), 600):
            sys.exit(
                "the tests fail on the unchanged source:\n" + (project.folder / "log").read_text()
            )
        allowance = int(2 * (sum(os.times()[2:4]) - start)) + 3
        if project.passes("raise SystemError", allowance):
            sys.exit("these tests do not run the copy of that source")
        chosen = [mutant for mutant in mutants(original) if only in mutant[0]]
        survivors = set()
        for name, line, text in chosen:
            if project.passes(text, allowance):
                survivors.add(name)
                if name not in equivalents:
                    print(f"survived, line {line}: {name}", flush=True)
    stale = [name for name in equivalents if only in name and name not in survivors]
    for name in stale:
        print(f"listed as equivalent, but not a survivor: {name}")
    unexplained = survivors - set(equivalents)
    print(
        f"{source}: {len(chosen)} mutants, {len(chosen) - len(survivors)} killed, "
        f"{len(survivors) - len(unexplained)} equivalent, {len(unexplained)} unexplained"
    )
    return len(unexplained) + len(stale)


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("tests", type=Path, nargs="+")
    parser.add_argument("--only", default="", help="try the mutants with this in their name")
    given = parser.parse_args()
    source, *tests = (
        p.resolve().relative_to(ROOT).as_posix() for p in [given.source, *given.tests]
    )
    equivalents = tomllib.loads(EQUIVALENTS.read_text()).get(source, {})
    sys.exit(campaign(source, tests, equivalents, given.only) > 0)


if __name__ == "__main__":
    main()
