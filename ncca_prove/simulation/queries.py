"""Questions to z3 about tables, over every case of a finite list.

z3 does every look-up and every sum. Searching a table with unknown indices would take it far
longer than going through the cases. A query holds a batch of cases and only the entries that they
read, so the work is linear in the cases. To z3 the other entries are unknown: if one were left out
by mistake, a true claim could fail, but a false one could not pass.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, TypeAlias

from ncca_prove.runtime.smt import joined, number, solve

Case: TypeAlias = tuple[int, ...]

SmtExpression: TypeAlias = int | str | tuple[Any, ...]
"""A number, a variable, or an operator or table followed by its arguments."""

Tables: TypeAlias = Mapping[str, Callable[[Case], int]]
"""Functions of integers, by name."""

_CASES_IN_A_QUERY = 2**10

_BUCKETS = 61
"""z3 walks an array store by store, so entries are first sorted by a remainder of their sum."""


def smtlib(term: SmtExpression) -> str:
    """The text of a term."""
    if isinstance(term, tuple):
        operator, *arguments = term
        parts = list(map(smtlib, arguments))
        return joined("+", parts) if operator == "+" else f"({operator} {' '.join(parts)})"
    return term if isinstance(term, str) else number(term)


def failing_case(
    tables: Tables,
    variables: Sequence[str],
    claim: SmtExpression,
    cases: Iterable[Case],
    report: Callable[[int], None] = lambda _: None,
) -> Case | None:
    """The first values of the variables at which the claim is false, or None if there are none.

    `report` hears how many more cases have passed.
    """
    head = f"(define-fun holds ({_parameters(variables)}) Bool {smtlib(claim)})\n"
    remaining = iter(cases)
    while batch := list(islice(remaining, _CASES_IN_A_QUERY)):
        read = _entries_read(tables, variables, claim, batch)
        definitions = "".join(_table(name, entries) for name, entries in read.items())
        tests = "".join(f"(ite (holds {' '.join(map(number, case))}) " for case in batch)
        indices = "".join(f" {k})" for k in reversed(range(len(batch))))
        query = (
            f"{definitions}{head}(declare-const k Int)\n"
            f"(assert (= k {tests}(- 1){indices}))\n(assert (>= k 0))"
        )
        if found := solve(query, ["k"], ["simplify", "smt"]):
            return batch[found[0]]
        report(len(batch))
    return None


def _entries_read(
    tables: Tables, variables: Sequence[str], claim: SmtExpression, cases: Sequence[Case]
) -> dict[str, dict[Case, int]]:
    """What the claim looks up in each table, in these cases."""
    read: dict[str, dict[Case, int]] = {}
    known: dict[SmtExpression, Sequence[int]] = dict(
        zip(variables, zip(*cases, strict=True), strict=True)
    )

    def column(term: SmtExpression) -> Sequence[int]:
        if term in known:
            return known[term]
        if not isinstance(term, tuple):
            return [int(term)] * len(cases)
        operator, *arguments = term
        rows = list(zip(*map(column, arguments), strict=True)) or [()] * len(cases)
        if operator in tables:
            entries = read.setdefault(operator, {})
            entries.update((row, tables[operator](row)) for row in set(rows).difference(entries))
            known[term] = list(map(entries.__getitem__, rows))
        else:
            # Only sums stand inside a look-up, so the values of other operators are never used.
            known[term] = list(map(sum, rows))
        return known[term]

    column(claim)
    return read


def _table(name: str, entries: Mapping[Case, int]) -> str:
    """Define a function that has these entries, and is unknown elsewhere."""
    names = [f"x{i}" for i in range(len(next(iter(entries))))]
    tree: dict[int, Any] = {}
    for (*path, last), value in entries.items():
        node = tree
        for key in ((sum(path) + last) % _BUCKETS, *path):
            node = node.setdefault(key, {})
        node[last] = value
    depth = len(names) + 1
    unknowns = "".join(
        f"(declare-const {name}{d} {'(Array Int ' * d}Int{')' * d})\n" for d in range(1, depth + 1)
    )
    keys = [f"(mod {joined('+', names)} {_BUCKETS})", *names]
    return (
        f"{unknowns}(define-fun {name} ({_parameters(names)}) Int {'(select ' * depth}"
        f"{_array(name, tree, depth)} {') '.join(keys)}))\n"
    )


def _array(name: str, tree: Mapping[int, Any], depth: int) -> str:
    stored = "".join(
        f" {number(key)} {_array(name, entry, depth - 1) if depth > 1 else number(entry)})"
        for key, entry in tree.items()
    )
    return f"{'(store ' * len(tree)}{name}{depth}{stored}"


def _parameters(names: Iterable[str]) -> str:
    return " ".join(f"({name} Int)" for name in names)
