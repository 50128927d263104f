"""The second engine: z3 looks for a pattern that breaks a law.

It is given the definition itself: the density after the step and before it, wherever that reads a
window, for all patterns in the window. It builds that from the law's density and the rule's own
functions, and shares no identity and no arithmetic with the table check. The sum is a bit-vector
wide enough never to wrap. With a modulus it adds residues, and its remainder is taken.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import groupby

from ncca_prove.laws.functions import as_diagram, size, within_room
from ncca_prove.laws.gain import Gain, weighted_output
from ncca_prove.laws.layout import Placement
from ncca_prove.laws.weights import is_affine, is_plain
from ncca_prove.laws.witness import breaks
from ncca_prove.rules.diagram_algebra import Diagram
from ncca_prove.rules.diagrams import diagram_of
from ncca_prove.rules.flow import FlowRule
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import Undecided
from ncca_prove.runtime.smt import solve
from ncca_prove.space.lattice import Cell, Lattice, Shape

MAX_Z3_TERMS = 2_000_000

_TACTICS = ("simplify", "solve-eqs", "simplify", "bit-blast", "sat")


def patience(gain: Gain) -> float:
    """How many seconds a second opinion from z3 is worth.

    Small questions take it a fraction of a second, and the limit is only a safety net. Larger ones
    are quick or not according to their structure, so they get a short try.
    """
    is_small = len(gain.labels.all) ** max(map(len, gain.reads.shapes)) <= 4_096
    if flow := _flow(gain):
        rule, weights = flow
        is_small = len(rule.flow) <= 200 if is_affine(weights) else is_small
        is_worth_a_try = len(rule.flow) <= 4_000
    else:
        is_worth_a_try = all(
            size(weighted_output(rule, ())) <= (2**21 if rule.is_tabulated else 10_000)
            for rule in gain.step.functions.values()
        )
    short = 0.25 if gain.labels.coins else 1  # With coins it is either at once or far longer.
    return 20 if is_small else short if is_worth_a_try else 0


@within_room()
def z3_pattern(gain: Gain, background: int) -> dict[Cell, int] | None:
    """The fewest cells that break the law: none if the background does. None if it is proved."""
    if breaks(gain, background, {}):
        return {}
    if all(len(set(summand.function.values)) == 1 for summand in gain.density):
        return None
    best = None
    for window in flow_windows(gain.rule.lattice) if _is_plain_flow(gain) else gain.reads.windows:
        query = _Query(gain, background, window)
        if found := query.pattern(len(best) - 1 if best else len(window)):
            best = next(filter(None, map(query.pattern, range(1, len(found)))), found)
    return best


def flow_windows(lattice: Lattice) -> list[Shape]:
    """A flow is a sum of functions of two neighbours, so its windows are edges."""
    # It ignores directions, so two edges pose one question if they have these in common.
    edges: dict[object, Shape] = {}
    for cells in lattice.neighbourhoods:
        for i in lattice.neighbour_indices:
            a, b = cells[lattice.centre], cells[i]
            edges[a in lattice.inputs(b), len(lattice.readers(a)), len(lattice.readers(b))] = a, b
    return list(edges.values())


def _flow(gain: Gain) -> tuple[FlowRule, Mapping[int, int]] | None:
    """The rule and the weights, if the question can be put in terms of a sparse flow."""
    flow = gain.step.only.listed_flow if gain.step.only else None
    weights = gain.law.weights(gain.rule)
    return (flow, weights) if flow and weights else None


def _is_plain_flow(gain: Gain) -> bool:
    """Whether the total changes exactly when the flows do not cancel."""
    flow = _flow(gain)
    return flow is not None and (is_plain if gain.law.modulus else is_affine)(flow[1])


class _Query:
    """The change in the total, where x0, x1, … are the label indices of the window's cells."""

    def __init__(self, gain: Gain, background: int, window: Shape) -> None:
        self._gain, self._window, self._labels = gain, window, gain.labels.all
        self._modulus, self._blank = gain.law.modulus, gain.labels.index[background]
        self._bits = len(self._labels).bit_length()
        self._names: dict[str, str] = {}
        self._diagram = cache(diagram_of)
        self._flow, self._is_plain = _flow(gain), _is_plain_flow(gain)
        placements = gain.reads.meeting(window)
        totals = [gain.rule.states] if self._is_plain else [s.function.values for s in gain.density]
        gaps = [total - least for each in totals for least in [min(each)] for total in each]
        if self._flow and self._is_plain:
            gaps += {amount for row in self._flow[0].rows.values() for amount in row.values()}
        self._unit = math.gcd(*gaps)
        self._width = (2 * max(gaps) // self._unit * len(placements)).bit_length()
        if self._modulus:
            most = self._modulus * (gain.rule.lattice.arity + 1) * len(placements)
            self._unit, self._width = 1, most.bit_length()
        self._width = max(self._width, self._bits)
        variables = {cell: f"x{i}" for i, cell in enumerate(window)}
        self._change, self._usual = self._total(placements, variables), self._total(placements, {})

    def pattern(self, most: int) -> dict[Cell, int] | None:
        """Some pattern of at most so many cells that changes the total."""
        cells = range(len(self._window))
        lines = [
            f"(declare-const x{i} (_ BitVec {self._bits})) (declare-const index{i} Int)"
            f"(assert (bvult x{i} {self._index(len(self._labels))}))"
            f"(assert (= index{i} (bv2nat x{i})))"
            for i in cells
        ]
        lines += [
            f"(define-fun {n} () (_ BitVec {self._width}) {t})" for t, n in self._names.items()
        ]
        lines.append(f"(assert (distinct {self._change} {self._usual}))")
        if most < len(cells):
            flags = [f"(ite (= x{i} {self._index(self._blank)}) #x00 #x01)" for i in cells]
            lines.append(f"(assert (bvule (bvadd {' '.join(flags)}) (_ bv{most} 8)))")
        model = solve("\n".join(lines), [f"index{i}" for i in cells], _TACTICS)
        if model is None:
            return None
        chosen = zip(self._window, model, strict=True)
        return {cell: self._labels[index] for cell, index in chosen if index != self._blank}

    def _total(self, placements: Sequence[Placement], variables: Mapping[Cell, str]) -> str:
        terms = [term for placement in placements for term in self._gains(*placement, variables)]
        total = f"(bvadd {self._number(0)} {' '.join(terms)})"
        return f"(bvurem {total} (_ bv{self._modulus} {self._width}))" if self._modulus else total

    def _gains(self, i: int, shape: Shape, variables: Mapping[Cell, str]) -> Iterable[str]:
        """Terms that add up to one summand's gain, give or take a constant."""
        summand, sign = self._gain.density[i], self._gain.law.sign
        cells = shape[: len(summand.cells)]

        def inputs(cell: Cell) -> list[str]:
            return [variables.get(other, "") for other in self._gain.step.local(cell)[1]]

        def output(cell: Cell, term: Callable[[int, int], str]) -> str:
            rule = self._diagram(self._gain.step.function(cell))
            diagram = Diagram(rule.order, rule.levels, ())
            return self._walk(diagram, inputs(cell), term, rule.lattice.centre)

        if self._flow and self._is_plain:
            return self._inflows(self._flow[0], inputs(cells[0]))
        if self._flow:
            return [self._weighted_gain(*self._flow, inputs(cells[0]))]
        density = as_diagram(summand.function)
        values = [value - min(density.values) for value in density.values]
        if len(cells) == 1 and density.levels:
            w = [values[leaf] for leaf in density.levels[0][density.root].tolist()]
            return [output(cells[0], lambda a, b: self._number(w[a] - sign * w[b % len(w)]))]
        # Every named term has the width of the sum, from which an index takes its own bits.
        wide = [output(cell, lambda new, _: f"(_ bv{new} {self._width})") for cell in cells]
        after = [f"((_ extract {self._bits - 1} 0) {term})" for term in wide]
        before = [variables.get(cell, "") for cell in cells]
        return [
            self._walk(density, after, lambda leaf, _: self._number(values[leaf])),
            self._walk(density, before, lambda leaf, _: self._number(-sign * values[leaf])),
        ]

    def _walk(
        self,
        diagram: Diagram,
        inputs: Sequence[str],
        term: Callable[[int, int], str],
        centre: int | None = None,
    ) -> str:
        """The term of the leaf that the inputs lead to, and of the label of the centre."""

        @cache
        def below(depth: int, node: int, own: int) -> str:
            if depth == len(diagram.levels):
                return term(node, own)
            position, row = diagram.variables[depth], diagram.levels[depth][node].tolist()
            return self._cases(
                inputs[position],
                range(len(self._labels)),
                lambda i: below(depth + 1, row[i % len(row)], i if position == centre else own),
            )

        return below(0, diagram.root, 0)

    def _inflows(self, rule: FlowRule, inputs: Sequence[str]) -> Iterator[str]:
        for i in rule.lattice.neighbour_indices:
            inflow = partial(self._by_gain, rule, inputs[i], self._number)
            yield self._by_own_state(rule, inputs, inflow)

    def _weighted_gain(
        self, rule: FlowRule, weights: Mapping[int, int], inputs: Sequence[str]
    ) -> str:
        others = [inputs[i] for i in rule.lattice.neighbour_indices]

        @cache
        def after(own: int, depth: int = 0, gained: int = 0) -> str:
            if depth == len(others):
                return self._number(weights[own + gained] - weights[own])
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
        """A term for each label index, one for all that are not listed. "" is the background."""
        if not variable:
            return term(self._blank)
        check_time()
        starts = {0, *[i + step for i in listed for step in (0, 1)]} - {len(self._labels)}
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
