"""The second engine: z3 looks for a pattern whose total changes.

It is given the definition itself, the sum of every cell's gain, over all patterns that fit in a
window. It shares no identity and no arithmetic with the table check. The sum is a bit-vector wide
enough never to wrap.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import groupby

from ncca_prove.finite.diagram_sums import distinct_rows
from ncca_prove.finite.flow_check import is_affine
from ncca_prove.model.deadline import check_time
from ncca_prove.model.errors import Undecided
from ncca_prove.model.flow import FlowRule
from ncca_prove.model.lattice import Cell
from ncca_prove.model.pattern import views
from ncca_prove.model.rule import DiagramRule, Indices, Rule
from ncca_prove.model.smt import solve

MAX_Z3_TERMS = 2_000_000
QUICK_ENTRIES = 4_096
QUICK_PAIRS = 400

_TACTICS = ("simplify", "solve-eqs", "simplify", "bit-blast", "sat")


def is_quick(rule: Rule, weights: Mapping[int, int]) -> bool:
    """Whether z3 should need no more than about a second."""
    if isinstance(rule, FlowRule) and is_affine(weights):
        bits = (rule.states[-1] - rule.states[0]).bit_length()
        return len(rule.flow) * max(bits, 16) <= QUICK_PAIRS * 16
    return rule.entry_count <= QUICK_ENTRIES


def z3_pattern(rule: Rule, weights: Mapping[int, int], background: int) -> dict[Cell, int] | None:
    """The fewest cells whose total changes: none if the background's own does. None if proved."""
    if weights[rule([background] * rule.lattice.arity)] != weights[background]:
        return {}
    if len(set(weights.values())) == 1:
        return None
    best = None
    source = rule if isinstance(rule, FlowRule | DiagramRule) else _compressed(rule)
    for window in _windows(rule, weights):
        query = _Query(source, weights, background, window)
        if found := query.pattern(len(best) - 1 if best else len(window)):
            best = next(filter(None, map(query.pattern, range(1, len(found)))), found)
    return best


def _windows(rule: Rule, weights: Mapping[int, int]) -> Sequence[Sequence[Cell]]:
    """A sum of functions, each of one window, is 0 everywhere if it is 0 within each window."""
    lattice = rule.lattice
    if not (isinstance(rule, FlowRule) and is_affine(weights)):
        return lattice.neighbourhoods
    # A flow ignores directions, so two edges pose one question if they have these in common.
    edges = {}
    for cells in lattice.neighbourhoods:
        for i in lattice.neighbour_indices:
            a, b = cells[lattice.centre], cells[i]
            edges[a in lattice.inputs(b), len(lattice.readers(a)), len(lattice.readers(b))] = a, b
    return list(edges.values())


def _compressed(rule: Rule) -> DiagramRule:
    rows, count = rule.dense(), len(rule.states)
    levels: list[Indices] = []
    for _ in range(rule.lattice.arity):
        level, rows = distinct_rows(rows.reshape(-1, count))
        levels.insert(0, level)
    order = tuple(range(rule.lattice.arity))
    return DiagramRule(lattice=rule.lattice, states=rule.states, order=order, levels=tuple(levels))


class _Query:
    """The change in the total, where x0, x1, … are the state indices of the window's cells."""

    def __init__(
        self,
        rule: FlowRule | DiagramRule,
        weights: Mapping[int, int],
        background: int,
        window: Sequence[Cell],
    ) -> None:
        self._rule, self._weights, self._window = rule, weights, window
        self._blank = rule.index[background]
        self._bits = len(rule.states).bit_length()
        self._names: dict[str, str] = {}
        seen = views(rule.lattice, {cell: f"x{i}" for i, cell in enumerate(window)}, "").values()
        span = max(weights.values()) - min(weights.values())
        if isinstance(rule, FlowRule):
            span = max(span, rule.states[-1] - rule.states[0])
        self._width = (span * len(seen)).bit_length()
        gain = self._flow_gain(rule) if isinstance(rule, FlowRule) else self._diagram_gain(rule)
        self._change = self._sum([gain(inputs) for inputs in seen])

    def pattern(self, most: int) -> dict[Cell, int] | None:
        """Some pattern of at most so many cells that changes the total."""
        cells = range(len(self._window))
        lines = [
            f"(declare-const x{i} (_ BitVec {self._bits})) (declare-const index{i} Int)"
            f"(assert (bvult x{i} {self._index(len(self._rule.states))}))"
            f"(assert (= index{i} (bv2nat x{i})))"
            for i in cells
        ]
        lines += [
            f"(define-fun {n} () (_ BitVec {self._width}) {t})" for t, n in self._names.items()
        ]
        lines.append(f"(assert (distinct {self._change} {self._number(0)}))")
        if most < len(cells):
            flags = [f"(ite (= x{i} {self._index(self._blank)}) #x00 #x01)" for i in cells]
            lines.append(f"(assert (bvule (bvadd {' '.join(flags)}) (_ bv{most} 8)))")
        model = solve("\n".join(lines), [f"index{i}" for i in cells], _TACTICS)
        if model is None:
            return None
        chosen = zip(self._window, model, strict=True)
        return {cell: self._rule.states[index] for cell, index in chosen if index != self._blank}

    def _diagram_gain(self, rule: DiagramRule) -> Callable[[Sequence[str]], str]:
        weights = [self._weights[state] for state in rule.states]

        def gain(inputs: Sequence[str]) -> str:
            @cache
            def below(depth: int, node: int, own: int) -> str:
                if depth == len(inputs):
                    return self._number(weights[node] - weights[own])
                position, row = rule.order[depth], rule.levels[depth][node].tolist()
                is_own = position == rule.lattice.centre
                return self._cases(
                    inputs[position], lambda i: below(depth + 1, row[i], i if is_own else own)
                )

            return below(0, 0, 0)

        return gain

    def _flow_gain(self, rule: FlowRule) -> Callable[[Sequence[str]], str]:
        states, lattice = rule.states, rule.lattice

        @cache
        def psi(own: str, other: str) -> str:
            def row(i: int) -> str:
                gains = rule.rows.get(states[i], {})
                return self._sparse(
                    other, {rule.index[x]: self._number(v) for x, v in gains.items()}
                )

            return self._sparse(own, {rule.index[g]: row(rule.index[g]) for g in rule.rows})

        def gain(inputs: Sequence[str]) -> str:
            own = inputs[lattice.centre]
            flow = self._sum([psi(own, inputs[i]) for i in lattice.neighbour_indices])
            if is_affine(self._weights):
                return flow
            after = self._sum([flow, self._cases(own, lambda i: self._number(states[i]))])
            total = self._cases(own, lambda i: self._number(-self._weights[states[i]]))
            weight = self._number(0)
            for state, value in self._weights.items():
                test = f"(= {after} {self._number(state)})"
                weight = self._named(f"(ite {test} {self._number(value)} {weight})")
            return self._sum([total, weight])

        return gain

    def _cases(self, variable: str, value: Callable[[int], str]) -> str:
        """A term for each state index of a variable; the empty name is the background."""
        if not variable:
            return value(self._blank)
        runs = [(next(run), term) for term, run in groupby(range(len(self._rule.states)), value)]
        return self._search(variable, runs)

    def _sparse(self, variable: str, values: Mapping[int, str]) -> str:
        """The same, with 0 for each index that is not listed."""
        zero = self._number(0)
        if not variable:
            return values.get(self._blank, zero)
        starts = sorted({0, *values, *[i + 1 for i in values]})
        grouped = groupby(starts, lambda i: values.get(i, zero))
        return self._search(variable, [(next(run), term) for term, run in grouped])

    def _search(self, variable: str, runs: Sequence[tuple[int, str]]) -> str:
        if len(runs) == 1:
            return runs[0][1]
        half = len(runs) // 2
        low, high = self._search(variable, runs[:half]), self._search(variable, runs[half:])
        return self._named(f"(ite (bvult {variable} {self._index(runs[half][0])}) {low} {high})")

    def _sum(self, terms: Sequence[str]) -> str:
        return self._named(f"(bvadd {self._number(0)} {' '.join(terms)})")

    def _named(self, term: str) -> str:
        check_time()
        if len(self._names) > MAX_Z3_TERMS:
            raise Undecided(f"the question for z3 passes the limit of {MAX_Z3_TERMS:,} terms")
        return self._names.setdefault(term, f"t{len(self._names)}")

    def _number(self, value: int) -> str:
        return f"(_ bv{value % 2**self._width} {self._width})"

    def _index(self, index: int) -> str:
        return f"(_ bv{index} {self._bits})"
