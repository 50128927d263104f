"""The second engine: z3 looks for a pattern whose total changes.

It is given the definition itself, the sum of every cell's gain, over all patterns that fit in a
window. It shares no identity and no arithmetic with the table check. The sum is a bit-vector wide
enough never to wrap. With a modulus it adds residues, and its remainder is taken.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import groupby

from ncca_prove.laws.weights import is_affine, is_plain
from ncca_prove.rules.block_rule import BlockRule
from ncca_prove.rules.diagram_levels import table_levels
from ncca_prove.rules.flow import FlowRule
from ncca_prove.rules.rule import DiagramRule, Indices, Rule
from ncca_prove.rules.witness import change, residue
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import Undecided
from ncca_prove.runtime.smt import solve
from ncca_prove.space.lattice import Cell
from ncca_prove.space.patterns import views

MAX_Z3_TERMS = 2_000_000

_TACTICS = ("simplify", "solve-eqs", "simplify", "bit-blast", "sat")


def patience(rule: Rule, weights: Mapping[int, int]) -> float:
    """How many seconds a second opinion from z3 is worth.

    Small rules take it a fraction of a second, and the limit is only a safety net. Larger ones are
    quick or not according to their structure, so they get a short try.
    """
    if isinstance(rule, FlowRule):
        is_small = len(rule.flow) <= 200 if is_affine(weights) else rule.entry_count <= 4_096
        is_worth_a_try = len(rule.flow) <= 4_000
    else:
        is_small = rule.entry_count <= 4_096
        is_worth_a_try = rule.entry_count <= 2**21
        if isinstance(rule, DiagramRule):
            is_worth_a_try = sum(level.size for level in rule.levels) <= 10_000
    return 20 if is_small else 1 if is_worth_a_try else 0


def z3_pattern(
    rule: Rule, weights: Mapping[int, int], background: int, modulus: int = 0
) -> dict[Cell, int] | None:
    """The fewest cells whose total changes: none if the background's own does. None if proved."""
    if residue(change(rule, weights, background, {}), modulus):
        return {}
    if len(set(weights.values())) == 1:
        return None
    best = None
    if not isinstance(rule, FlowRule | DiagramRule | BlockRule):
        rule = _compressed(rule, rule.dense())
    for window in _windows(rule, weights, modulus):
        query = _Query(rule, weights, background, window, modulus)
        if found := query.pattern(len(best) - 1 if best else len(window)):
            best = next(filter(None, map(query.pattern, range(1, len(found)))), found)
    return best


def _is_plain_flow(rule: Rule, weights: Mapping[int, int], modulus: int) -> bool:
    """Whether the total changes exactly when the flows do not cancel."""
    return isinstance(rule, FlowRule) and (is_plain if modulus else is_affine)(weights)


def _windows(rule: Rule, weights: Mapping[int, int], modulus: int) -> Sequence[Sequence[Cell]]:
    """A sum of functions, each of one window, is 0 everywhere if it is 0 within each window."""
    lattice = rule.lattice
    if not _is_plain_flow(rule, weights, modulus):
        return lattice.neighbourhoods
    # A flow ignores directions, so two edges pose one question if they have these in common.
    edges = {}
    for cells in lattice.neighbourhoods:
        for i in lattice.neighbour_indices:
            a, b = cells[lattice.centre], cells[i]
            edges[a in lattice.inputs(b), len(lattice.readers(a)), len(lattice.readers(b))] = a, b
    return list(edges.values())


def _compressed(rule: Rule, table: Indices) -> DiagramRule:
    order, levels = tuple(range(rule.lattice.arity)), tuple(table_levels(table))
    return DiagramRule(lattice=rule.lattice, states=rule.states, order=order, levels=levels)


class _Query:
    """The change in the total, where x0, x1, … are the state indices of the window's cells."""

    def __init__(
        self,
        rule: FlowRule | DiagramRule | BlockRule,
        weights: Mapping[int, int],
        background: int,
        window: Sequence[Cell],
        modulus: int,
    ) -> None:
        self._modulus = modulus
        self._rule, self._weights, self._window = rule, weights, window
        self._blank = rule.index[background]
        self._bits = len(rule.states).bit_length()
        self._names: dict[str, str] = {}
        seen = views(rule.lattice, {cell: f"x{i}" for i, cell in enumerate(window)}, "").values()
        is_plain_flow = _is_plain_flow(rule, weights, modulus)
        totals = rule.states if is_plain_flow else weights.values()
        least = min(totals)
        gaps = [total - least for total in totals]
        if isinstance(rule, FlowRule) and is_plain_flow:
            gaps += {gain for row in rule.rows.values() for gain in row.values()}
        self._unit = math.gcd(*gaps)
        self._width = (max(gaps) // self._unit * len(seen)).bit_length()
        if modulus:
            self._unit, self._width = 1, (modulus * rule.lattice.arity * len(seen)).bit_length()
        if isinstance(rule, BlockRule):
            block = [f"x{i}" for i in range(4)]
            outputs = [_compressed(rule, rule.table[..., i]) for i in range(4)]
            gains = [self._diagram_gain(output, block, i) for i, output in enumerate(outputs)]
        elif isinstance(rule, DiagramRule):
            gains = [self._diagram_gain(rule, inputs, rule.lattice.centre) for inputs in seen]
        elif is_plain_flow:
            gains = [term for inputs in seen for term in self._inflows(rule, inputs)]
        else:
            gains = [self._weighted_gain(rule, inputs) for inputs in seen]
        self._change = f"(bvadd {self._number(0)} {' '.join(gains)})"
        if modulus:
            self._change = f"(bvurem {self._change} (_ bv{modulus} {self._width}))"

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

    def _diagram_gain(self, rule: DiagramRule, inputs: Sequence[str], centre: int) -> str:
        weights = [self._weights[state] for state in rule.states]

        @cache
        def below(depth: int, node: int, own: int) -> str:
            if depth == len(inputs):
                return self._number(weights[node] - weights[own])
            position, row = rule.order[depth], rule.levels[depth][node].tolist()
            is_own = position == centre
            return self._cases(
                inputs[position],
                range(len(row)),
                lambda i: below(depth + 1, row[i], i if is_own else own),
            )

        return below(0, 0, 0)

    def _inflows(self, rule: FlowRule, inputs: Sequence[str]) -> Iterator[str]:
        for i in rule.lattice.neighbour_indices:
            inflow = partial(self._by_gain, rule, inputs[i], self._number)
            yield self._by_own_state(rule, inputs, inflow)

    def _weighted_gain(self, rule: FlowRule, inputs: Sequence[str]) -> str:
        others = [inputs[i] for i in rule.lattice.neighbour_indices]

        @cache
        def after(own: int, depth: int = 0, gained: int = 0) -> str:
            if depth == len(others):
                return self._number(self._weights[own + gained] - self._weights[own])
            return self._by_gain(
                rule, others[depth], lambda gain: after(own, depth + 1, gained + gain), own
            )

        return self._by_own_state(rule, inputs, after)

    def _by_own_state(
        self, rule: FlowRule, inputs: Sequence[str], term: Callable[[int], str]
    ) -> str:
        return self._cases(
            inputs[rule.lattice.centre],
            [rule.index[state] for state in rule.rows],
            lambda i: term(rule.states[i]) if rule.states[i] in rule.rows else self._number(0),
        )

    def _by_gain(self, rule: FlowRule, other: str, term: Callable[[int], str], own: int) -> str:
        gains = rule.rows[own]
        listed = [rule.index[state] for state in gains]
        return self._cases(other, listed, lambda i: term(gains.get(rule.states[i], 0)))

    def _cases(self, variable: str, listed: Iterable[int], term: Callable[[int], str]) -> str:
        """A term for each state index, one for all that are not listed. "" is the background."""
        if not variable:
            return term(self._blank)
        check_time()
        starts = {0, *[i + step for i in listed for step in (0, 1)]} - {len(self._rule.states)}
        return self._search(variable, [(next(run), t) for t, run in groupby(sorted(starts), term)])

    def _search(self, variable: str, runs: Sequence[tuple[int, str]]) -> str:
        if len(runs) == 1:
            return runs[0][1]
        half = len(runs) // 2
        low, high = self._search(variable, runs[:half]), self._search(variable, runs[half:])
        return self._named(f"(ite (bvult {variable} {self._index(runs[half][0])}) {low} {high})")

    def _named(self, term: str) -> str:
        if len(self._names) > MAX_Z3_TERMS:
            raise Undecided(f"the question for z3 passes the limit of {MAX_Z3_TERMS:,} terms")
        return self._names.setdefault(term, f"t{len(self._names)}")

    def _number(self, value: int) -> str:
        return f"(_ bv{value // self._unit % (self._modulus or 2**self._width)} {self._width})"

    def _index(self, index: int) -> str:
        return f"(_ bv{index} {self._bits})"
