"""Routes through earlier equations: a stated combination, or elimination with their instances."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from sympy import QQ
from sympy.polys.matrices import DomainMatrix

from ncca_prove.algebra.linear import add_to, difference, divide
from ncca_prove.runtime.deadline import check_time
from ncca_prove.symbolic.proof import BalanceUse, StepUse, Use
from ncca_prove.symbolic.terms import DELTA, Expression, Q, Term, substitute, variables
from ncca_prove.symbolic.theory import Labels, Theory

MAX_INSTANCES = 1_500


def premise(theory: Theory, use: Use, lemmas: Mapping[str, Expression]) -> Expression:
    """What a use contributes, before its coefficient. Each lemma is given as left − right."""
    if isinstance(use, BalanceUse):
        return theory.balance(use.cells)
    return theory.normal(substitute(lemmas[use.step], use.substitution))


def combination(
    theory: Theory, uses: Iterable[Use], lemmas: Mapping[str, Expression]
) -> Expression:
    """The sum of the uses."""
    total: Expression = {}
    for use in uses:
        add_to(total, premise(theory, use, lemmas).items(), use.coefficient)
    return total


def fullest_first(term: Term) -> tuple[Any, ...]:
    """The default order of elimination."""
    return bool(term.function), term.degree, term


class Elimination:
    """Gaussian elimination with the instances of some lemmas, which are found by matching terms."""

    def __init__(
        self,
        theory: Theory,
        lemmas: Mapping[str, Expression],
        priority: Callable[[Term], Any] = fullest_first,
    ) -> None:
        """Terms of high priority are eliminated first."""
        self._theory = theory
        self._lemmas = {name: theory.normal(zero) for name, zero in lemmas.items()}
        self._priority = priority
        self._instances: dict[frozenset[Any], tuple[StepUse, Expression]] = {}
        self._basis: dict[Term, Expression] = {}
        self._matches: dict[tuple[Term, bool], Iterator[StepUse]] = {}
        self._tried = 0

    def simplify(
        self, target: Expression, lowest: int = 1
    ) -> tuple[Expression, tuple[StepUse, ...]]:
        """Eliminate what the lemmas can of the terms of this degree or more."""
        target = self._theory.normal(target)

        def open_terms() -> list[Term]:
            return [t for t in self._rest(target, lowest) if t.function and t.degree >= lowest]

        while self._extend(open_terms(), 1, leading=True):
            pass
        rest = self._rest(target, lowest)
        return rest, self._multipliers(difference(target, rest))

    def derive(self, target: Expression) -> tuple[Expression, tuple[StepUse, ...]]:
        """Search harder, for instances that leave nothing of the target."""
        target = self._theory.normal(target)
        self._add([StepUse(1, name, {}) for name in self._lemmas])
        batch = 1
        while (rest := self._rest(target, 0)) and self._tried < MAX_INSTANCES:
            if self._extend(rest, 1, leading=True):
                continue
            everything = {term: None for _, zero in self._instances.values() for term in zero}
            batch *= 2
            if not self._extend([*rest, *everything], batch, leading=False):
                break
        return rest, self._multipliers(difference(target, rest))

    def _rest(self, target: Expression, lowest: int) -> Expression:
        rest = dict(target)
        for pivot, coefficient in target.items():
            if pivot in self._basis and pivot.degree >= lowest:
                add_to(rest, self._basis[pivot].items(), -coefficient)
        return rest

    def _extend(self, terms: Iterable[Term], batch: int, leading: bool) -> bool:
        """Take some more matches for each term; False if there are none left."""
        uses: list[StepUse] = []
        for term in terms:
            matches = self._matches.setdefault((term, leading), self._matching(term, leading))
            uses += islice(matches, max(0, min(batch, MAX_INSTANCES - self._tried - len(uses))))
        self._add(uses)
        return bool(uses)

    def _matching(self, target: Term, leading: bool) -> Iterator[StepUse]:
        """Instances in which a term of a lemma becomes the target.

        With `leading`, only one for each of a lemma's fullest terms, the smallest lemma first.
        """
        labels = Labels(sorted(variables([target])))
        for name, zero in sorted(self._lemmas.items(), key=lambda item: len(variables(item[1]))):
            top = max((term.degree for term in zero if term.function), default=0)
            for term in zero:
                fits = term.function == target.function == DELTA and term.degree >= target.degree
                if fits and (term.degree == top or not leading):
                    arrangements = self._theory.symmetry.orbit(labels.entry(target.arguments))
                    found = (_match(term, labels.term(inputs), zero) for inputs in arrangements)
                    for values in islice(
                        (v for v in found if v is not None), 1 if leading else None
                    ):
                        yield StepUse(1, name, values)

    def _add(self, uses: list[StepUse]) -> None:
        self._tried += len(uses)
        rows = []
        for use in uses:
            check_time()
            zero = premise(self._theory, use, self._lemmas)
            if zero and (key := frozenset(zero.items())) not in self._instances:
                self._instances[key] = use, zero
                rows.append(zero)
        if rows:
            rows += self._basis.values()
            terms = sorted({term for row in rows for term in row}, key=self._priority, reverse=True)
            reduced, pivots = _matrix(rows, terms).rref()
            self._basis = {
                terms[pivots[i]]: {terms[j]: _number(value) for j, value in row.items()}
                for i, row in reduced.to_sdm().items()
            }

    def _multipliers(self, total: Expression) -> tuple[StepUse, ...]:
        """The earliest instances that add up to something in their span."""
        if not total:
            return ()
        uses, rows = zip(*self._instances.values(), strict=True)
        terms = list({term: None for row in rows for term in row})
        reduced, pivots = _matrix([*rows, total], terms).transpose().rref()
        return tuple(
            StepUse(_number(row[len(rows)]), uses[pivots[i]].step, uses[pivots[i]].substitution)
            for i, row in sorted(reduced.to_sdm().items())
            if len(rows) in row
        )


def _match(pattern: Term, target: Term, lemma: Expression) -> dict[str, str] | None:
    """The substitution that turns one term into the other. Variables left open become q."""
    check_time()
    values = dict(zip(pattern.arguments, target.arguments, strict=True)) | {Q: Q}
    if pattern.at(values) != target:
        return None
    return {x: values.get(x, Q) for x in variables(lemma) if values.get(x) != x}


def _matrix(rows: list[Expression], terms: list[Term]) -> Any:
    columns = {term: j for j, term in enumerate(terms)}
    entries = {
        i: {columns[term]: QQ(c.numerator, c.denominator) for term, c in row.items()}
        for i, row in enumerate(rows)
    }
    return DomainMatrix(entries, (len(rows), len(terms)), QQ)


def _number(value: Any) -> Any:
    return divide(int(value.numerator), int(value.denominator))
