"""`python -m tests.campaigns.mutation SOURCE_FILES... TEST_FILES... [--only TEXT] [--seconds S]`

Makes each small change to the sources in turn, in a private copy of the project, and runs the tests
that reach the changed line. A mutant that they pass must be listed with its reason in
equivalent_mutants.toml, under the source's path and by the name printed here. Exits 1 if one is
not, or if an entry there is stale. Needs a system with `fork`.
"""

import argparse
import ast
import copy
import gc
import importlib.util
import json
import multiprocessing
import os
import resource
import shutil
import signal
import sys
import tempfile
import time
import tomllib
from collections import Counter, defaultdict
from inspect import iscode, isfunction
from pathlib import Path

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


def _outline(text):
    """The module without the bodies of its functions: what importing it runs."""
    tree = ast.parse(text)
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef):
            node.body = []
    return ast.dump(tree)


def _codes(code):
    for inner in filter(iscode, code.co_consts):
        yield inner.co_qualname, inner
        yield from _codes(inner)


def _run_pytest(folder, tests, plugin):
    """On the modules in the folder, imported anew."""
    os.chdir(folder)
    os.environ |= {"PYTHONPATH": str(folder), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    sys.path.insert(0, str(folder))
    sys.dont_write_bytecode = False
    for name in list(sys.modules):
        package = name.partition(".")[0]
        if (folder / package).exists() or (folder / f"{package}.py").exists():
            del sys.modules[name]
    options = ["-xqs", "--tb=short", "--assert=plain", f"--basetemp={folder / 'scratch'}"]
    return int(pytest.main([*options, *tests], plugins=[plugin]))


class _Trial:
    """A pytest plugin that runs some tests in a given order, and exits at the first failure."""

    def __init__(self, order, record):
        self.order, self.record = order, record

    def pytest_runtestloop(self, session):
        items = {item.nodeid: item for item in session.items}
        for name in self.order:
            self.record.write_text(name)
            items[name].ihook.pytest_runtest_protocol(item=items[name], nextitem=None)
        os._exit(bool(session.testsfailed))

    def pytest_runtest_makereport(self, call):
        if call.excinfo and not call.excinfo.errisinstance(pytest.skip.Exception):
            os._exit(1)


class Campaign:
    """A pytest plugin. The tests are collected once, and each mutant gets a fork of that process.

    There the mutant's code takes the place of the functions' own. Only a change outside all
    functions needs the project to be imported again.
    """

    def __init__(self, folder, listed, tests, only, seconds):
        self.folder, self.listed, self.tests = folder, listed, tests
        self.only, self.seconds = only, seconds
        self.report = os.fdopen(os.dup(1), "w", buffering=1)
        self.record, self.kills, self.faults = folder / "record", Counter(), None

    def pytest_runtestloop(self, session):
        self.session = session
        if session.testsfailed or not self._succeeds(600, self._measure):
            return True
        self.costs, self.reach = json.loads(self.record.read_text())
        self.functions = list(filter(isfunction, gc.get_objects()))
        gc.freeze()
        self.faults = sum(map(self._mutate, self.listed))
        return True

    def _measure(self):
        """The CPU time of each test, and the tests that reach each line."""
        costs, reach = {}, defaultdict(dict)
        paths = {str(self.folder / source) for source in self.listed}

        def trace(frame, *_):
            if frame.f_code.co_filename not in paths:
                return None
            reach[f"{frame.f_code.co_filename}:{frame.f_lineno}"][item.nodeid] = True
            return trace

        for item in self.session.items:
            start = time.process_time()
            sys.settrace(trace)
            item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
            sys.settrace(None)
            costs[item.nodeid] = time.process_time() - start
            if self.session.testsfailed:
                sys.exit(f"{item.nodeid} fails on the unchanged source")
        self.record.write_text(json.dumps([costs, reach]))

    def _mutate(self, source):
        """Print what needs attention, and return how many things do."""
        path, listed = self.folder / source, self.listed[source]
        original, survivors = path.read_text(), set()
        chosen = [mutant for mutant in mutants(original) if self.only in mutant[0]]
        outline = _outline(original)
        if not any(line.startswith(f"{path}:") for line in self.reach):
            print(f"these tests do not run the copy of {source}", file=self.report)
            return 1
        for name, line, text in chosen:
            self._write(path, text)
            if self._survives(path, name, line, text, _outline(text) == outline):
                survivors.add(name)
                if name not in listed:
                    print(f"survived, line {line}: {name}", file=self.report)
        self._write(path, original)
        stale = [name for name in listed if self.only in name and name not in survivors]
        for name in stale:
            print(f"listed as equivalent, but not a survivor: {name}", file=self.report)
        unexplained = survivors - set(listed)
        print(
            f"{source}: {len(chosen)} mutants, {len(chosen) - len(survivors)} killed, "
            f"{len(survivors) - len(unexplained)} equivalent, {len(unexplained)} unexplained",
            file=self.report,
        )
        return len(unexplained) + len(stale)

    def _survives(self, path, name, line, text, is_in_function):
        scope, kills = (path, name.partition(":")[0]), self.kills
        reaching = self.reach.get(f"{path}:{line}", self.costs) if is_in_function else self.costs

        def cost_of_a_kill(test):
            return self.costs[test] / (1 + 5 * kills[test] + 50 * kills[scope, test])

        order, total = [], 0
        for test in sorted(reaching, key=cost_of_a_kill):
            if total < self.seconds:
                order.append(test)
                total += self.costs[test]
        trial = _Trial(order, self.record)

        def run():
            if not is_in_function:
                sys.exit(_run_pytest(self.folder, self.tests, trial))
            codes = dict(_codes(compile(text, path, "exec")))
            for function in self.functions:
                old = function.__code__
                if old.co_filename == str(path) and "<" not in old.co_qualname:
                    function.__code__ = codes[old.co_qualname]
            self.session.config.pluginmanager.register(trial)
            trial.pytest_runtestloop(self.session)

        self.record.write_text("")
        if self._succeeds(int(2 * total) + (3 if is_in_function else 20), run):
            return True
        killer = self.record.read_text()
        if is_in_function and not killer:
            raise RuntimeError(f"no test was run on {name}")
        kills.update([killer, (scope, killer)])
        return False

    @staticmethod
    def _write(path, text):
        path.write_text(text)
        Path(importlib.util.cache_from_source(path)).unlink(missing_ok=True)

    @staticmethod
    def _succeeds(cpu_seconds, work):
        def limited():
            os.setpgrp()
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_CPU, (cpu_seconds, cpu_seconds))
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
            work()

        child = multiprocessing.get_context("fork").Process(target=limited)
        child.start()
        try:
            child.join(100 * cpu_seconds)
        finally:
            if child.is_alive():
                os.killpg(child.pid, signal.SIGKILL)
                child.join()
        return child.exitcode == 0


def campaign(listed, tests, only="", seconds=float("inf"), root=ROOT):
    """Return how many things need attention. `listed` has each source's equivalent mutants."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "project").resolve()
        shutil.copytree(root, folder, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        plugin, errors = Campaign(folder, listed, tests, only, seconds), os.dup(2)
        with open(folder / "log", "w") as log:
            os.dup2(log.fileno(), 1)
            os.dup2(log.fileno(), 2)
        _run_pytest(folder, tests, plugin)
        os.dup2(errors, 2)
        if plugin.faults is None:
            sys.exit("the campaign stopped:\n" + (folder / "log").read_text())
        return plugin.faults


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--only", default="", help="try the mutants with this in their name")
    parser.add_argument(
        "--seconds", type=float, default="inf", help="give a mutant only so much CPU time of tests"
    )
    given = parser.parse_args()
    files = [path.resolve().relative_to(ROOT).as_posix() for path in given.files]
    tests = [file for file in files if file.startswith("tests/")]
    equivalents = tomllib.loads(EQUIVALENTS.read_text())
    listed = {file: equivalents.get(file, {}) for file in files if file not in tests}
    if not listed or not tests:
        parser.error("name at least one source and one file of tests")
    sys.exit(campaign(listed, tests, given.only, given.seconds) > 0)


if __name__ == "__main__":
    main()
