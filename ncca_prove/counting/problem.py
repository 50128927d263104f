"""A system, or a part of one, in the layout that the compiled search reads."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ncca_prove.counting import compiled_search as core
from ncca_prove.counting.compiled_search import Words
from ncca_prove.counting.system import Form, Requirement, System
from ncca_prove.runtime.deadline import check_time

Restriction: TypeAlias = list[int] | tuple[int, int]
"""A row, or else a variable and a domain for it."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Count the choices from the domains that satisfy the rows. Propagation has nothing to add.

    A domain of 0 marks a variable of some other, independent problem. It is in no row here.
    """

    values: Words
    domains: Words
    rows: Words

    def within(self, domains: Words) -> "Problem | None":
        """The problem on smaller domains, less the rows of the variables marked 0."""
        rows = self.rows
        if not domains.all():
            sizes, owners, variables = self._layout
            kept = np.ones(len(sizes), bool)
            kept[owners[domains[variables] == 0]] = False
            rows = rows[np.repeat(kept, sizes)]
        common = domains & self.domains
        if np.count_nonzero(common) < np.count_nonzero(domains):
            return None
        return narrowed(self.values, common, rows)

    def requiring(self, restrictions: Iterable[Restriction]) -> "Problem | None":
        """The problem with more rows, or smaller domains."""
        words, domains = [], self.domains.copy()
        for restriction in restrictions:
            if isinstance(restriction, list):
                words += restriction
                continue
            variable, domain = restriction
            domains[variable] &= domain
            if not domains[variable]:
                return None
        return narrowed(self.values, domains, np.concatenate([as_words(words), self.rows]))

    @cached_property
    def _layout(self) -> tuple[Words, Words, Words]:
        """The words in each row; and for each term, its row and its variable."""
        words, start = self.rows.tolist(), 0
        terms, variables = [], []
        while start < len(words):
            stop = start + core.HEADER + 2 * words[start]
            terms.append(words[start])
            variables += words[start + core.HEADER : stop : 2]
            start = stop
        counts = as_words(terms)
        return (
            core.HEADER + 2 * counts,
            np.repeat(np.arange(len(terms)), counts),
            as_words(variables),
        )


def as_words(numbers: Sequence[int]) -> Words:
    """An array that the compiled search accepts. It raises rather than overflows."""
    return np.array(numbers, np.int64)


def narrowed(values: Words, domains: Words, rows: Words) -> Problem | None:
    """The problem after propagation, or None if that shows it to have no solution."""
    rows, inside = rows.copy(), np.maximum(domains, 1)
    bounds, seen = np.empty(2 * len(domains), np.int64), np.empty(len(rows) + 8, np.int64)
    end = core.narrow(rows, len(rows), inside, values, bounds, seen)
    return None if end < 0 else Problem(values, inside & domains, rows[:end])


def whole_problem(system: System, required: Iterable[Requirement] = ()) -> Problem | None:
    """The rules of the system with these entries, or None if propagation shows there are none."""
    words = []
    top, has_repeats = system.values[-1], system.has_repeats
    for form in system.forms.values():
        check_time()
        words += _row(form, 0, top)
        if not has_repeats and (form.scale > 1 or top >= len(system.values)):
            # The plain row above stays too, because only plain rows merge with their parallels.
            words += _row(form, 0, top, has_gaps=True)
    for form in system.bounds:
        words += _row(form, 0, form.constant + top * sum(abs(c) for _, c in form.terms))
    # Each further variable has the weight that the free entries give it.
    for variable in range(system.dimension, len(system.variables)):
        form = system.forms[system.variables[variable]]
        words += _row(replace(form, terms=(*form.terms, (variable, -form.scale))), 0, 0)
    problem = narrowed(as_words(system.values), as_words(system.whole), as_words(words))
    return problem and problem.requiring(restriction(system, entry) for entry in required)


def restriction(system: System, requirement: Requirement) -> Restriction:
    """What fixes one entry."""
    inputs, output, _ = requirement
    entry, place = system.space.symmetry.canonical(inputs), system.states.index(output)
    if system.has_repeats:
        return system.label_forms[entry].terms[0][0], 1 << place
    return _row(system.forms[entry], system.values[place], system.values[place])


def _row(form: Form, low: int, high: int, *, has_gaps: bool = False) -> list[int]:
    bounds = form.scale * low - form.constant, form.scale * high - form.constant
    members = (form.scale, form.constant) if has_gaps else (0, 0)
    return [len(form.terms), *bounds, *members, *[word for term in form.terms for word in term]]
