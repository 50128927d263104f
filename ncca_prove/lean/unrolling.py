"""τ steps of the built rule at each kind of cell, reduced to checks on a few source cells.

The error at a cell is a sum of parts. `Unrolling` sorts the source cells into shared ones, and
groups that only one part reads. So the error is always 0 if it is 0 with all groups at rest, and
no part depends on its group.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ncca_prove.lean.document import Scope
from ncca_prove.lean.flows import flow_rule
from ncca_prove.lean.source import applied, integer, linear
from ncca_prove.simulation.construction import Construction
from ncca_prove.simulation.unrolling import Unrolling, cone, neighbours
from ncca_prove.space.lattice import Cell

MAX_CASES = 30_000


class _Summand(NamedTuple):
    sign: int
    function: str
    cells: Sequence[Cell]


class _Lemma(NamedTuple):
    """For all states of the free cells, the summands add up to 0, or to what they do at rest."""

    free: list[Cell]
    summands: list[_Summand]
    group: list[Cell] | None


class Unrolled:
    """Writes `state_t_k φ cells`, the state of a cell of kind k after t steps of the flow φ."""

    def __init__(self, built: Construction, has_flow: bool) -> None:
        self.built, self.encoding, self.has_flow = built, built.encoding, has_flow
        colours, sites = range(self.encoding.period), range(self.encoding.target.sites)
        self.kinds = [(colour, 0, site) for colour in colours for site in sites]

    @property
    def cases(self) -> int:
        """How many Lean has to go through."""
        lemmas = (lemma for kind in self.kinds for lemma in self._lemmas(kind))
        return sum(len(self.built.source.states) ** len(lemma.free) for lemma in lemmas)

    def prove(self, scope: Scope, source: Scope) -> list[str]:
        """Add a lemma for each kind of cell, and return their names."""
        scope.file.include("members")
        for each in (scope, source):
            each.include("currents")
            each.include("shifts")
        scope.prove(f"abbrev source_rule := {source.namespace}.δ")
        if self.has_flow:
            scope.prove(f"abbrev source_flow := {source.namespace}.ψ")
        scope.prove(f"def ofFlow (ψ : Int → Int → Int) : Rule := {flow_rule(scope)}")
        for step in range(self.built.steps + 1):
            for kind in self.kinds:
                self._define(scope, kind, step)
        return [self._kind(scope, source, kind) for kind in self.kinds]

    def _reads(self, cell: Cell, step: int) -> list[Cell]:
        tenants = map(self.encoding.tenant, cone(self.encoding.target, cell, step))
        return sorted({tenant for tenant in tenants if tenant is not None})

    def _name(self, cell: Cell, step: int) -> str:
        return f"{step}_{sum(cell[:-1]) % self.encoding.period}_{cell[-1]}"

    def _define(self, scope: Scope, kind: Cell, step: int) -> None:
        def define(name: str, cells: Sequence[Cell], value: str) -> None:
            binders = f" ({' '.join(names[cell] for cell in cells)} : Int)" * bool(cells)
            scope.prove(f"def {name} (φ : Int → Int → Int){binders} : Int :=\n  {value}")

        def state(cell: Cell) -> str:
            cells = self._reads(cell, step - 1)
            return applied(f"state_{self._name(cell, step - 1)} φ", map(names.__getitem__, cells))

        names = {cell: f"s{i}" for i, cell in enumerate(self._reads(kind, step))}
        if step == 0:
            value = (
                f"s0 + {integer(self.encoding.offset(kind))}"
                if names
                else str(self.encoding.filler_at(kind))
            )
        else:
            terms = [(state(kind), 1)]
            for other, gain in zip(
                neighbours(self.encoding.target, kind), self._gains(kind, step - 1), strict=True
            ):
                define(gain.function, gain.cells, applied("φ", [state(kind), state(other)]))
                terms.append((applied(f"{gain.function} φ", map(names.__getitem__, gain.cells)), 1))
            value = linear(terms)
        define(f"state_{self._name(kind, step)}", list(names), value)

    def _gains(self, kind: Cell, step: int) -> Iterator[_Summand]:
        for i, other in enumerate(neighbours(self.encoding.target, kind)):
            cells = sorted({*self._reads(kind, step), *self._reads(other, step)})
            yield _Summand(1, f"gain_{self._name(kind, step)}_{i}", cells)

    def _summands(self, kind: Cell) -> list[_Summand]:
        """Of the error: what the built rule adds to the cell, less what the source does."""
        summands = [gain for step in range(self.built.steps) for gain in self._gains(kind, step)]
        source = self.encoding.source
        for own in self._reads(kind, 0):
            if self.has_flow:
                summands += [_Summand(-1, "source_flow", [own, x]) for x in neighbours(source, own)]
            else:
                summands += [
                    _Summand(-1, "source_rule", source.inputs(own)),
                    _Summand(1, "id", [own]),
                ]
        return summands

    def _lemmas(self, kind: Cell) -> Iterator[_Lemma]:
        unrolling = Unrolling(self.encoding, self.built.steps, kind, self.has_flow)
        summands = self._summands(kind)
        yield _Lemma(list(unrolling.shared), summands, None)
        for group in unrolling.groups:
            touching = [summand for summand in summands if set(summand.cells) & set(group)]
            yield _Lemma([*unrolling.reach(group), *group], touching, group)

    def _kind(self, scope: Scope, source: Scope, kind: Cell) -> str:
        name, steps = f"kind_{kind[0]}_{kind[-1]}", self.built.steps
        rest = integer(self.built.source.states[0])

        def total(lemma: _Lemma, names: Mapping[Cell, str]) -> str:
            return linear(
                (
                    applied(
                        f"{f} ψ" if f.startswith("gain") else f, (names.get(c, rest) for c in cells)
                    ),
                    sign,
                )
                for sign, f, cells in lemma.summands
            )

        facts = []
        for lemma in self._lemmas(kind):
            names = {cell: f"s{i}" for i, cell in enumerate(lemma.free)}
            shared = {cell: x for cell, x in names.items() if cell not in (lemma.group or ())}
            claim = f"{total(lemma, names)} = {total(lemma, shared) if lemma.group else 0}"
            states = f"∀ {' '.join(names.values())} : {source.namespace}.Q, " * bool(names)
            checked = scope.fresh("checked")
            scope.lemma(checked, states + claim, ["rw [ψ, ← quickFlow_eq]", "decide +kernel"])
            facts.append(applied(checked, (source.geometry.at("c", cell) for cell in lemma.free)))

        place = " ".join(map(str, self.encoding.target.coordinates(kind)))
        run, lattice = "encode c", source.namespace.partition(".")[0]
        for _ in range(steps):
            run = f"step (ofFlow φ) ({run})"
        cells = (source.geometry.at("c", cell) for cell in self._reads(kind, steps))
        value = applied(f"state_{self._name(kind, steps)} φ", cells)
        scope.lemma(
            f"{name}_unrolled", f"(fun φ c => {run} {place}) =\n    fun φ c => {value}", ["rfl"]
        )

        values = f"(fun {source.geometry.cell} => c {source.geometry.cell})"
        unfolded = ["id", *(f"state_{self._name(kind, step)}" for step in range(steps + 1))]
        unfolded += ["source_rule", "source_flow", f"{source.namespace}.δ"] * self.has_flow
        expected = f"state_{self._name(kind, 0)} ψ"
        for own in self._reads(kind, 0):
            inputs = [source.geometry.at("c", cell) for cell in self.encoding.source.inputs(own)]
            expected += f" ({applied('source_rule', inputs)})"
        scope.lemma(
            f"{name} (c : {lattice}.Config {source.namespace}.Q)",
            f"{run.replace('(ofFlow φ)', 'δ').replace('encode c', f'encode {values}')} {place} =\n"
            f"    encode ({lattice}.step source_rule {values}) {place}",
            [
                f"refine (congrFun (congrFun {name}_unrolled ψ) {values}).trans",
                f"  (?_ : _ = {expected})",
                *(f"have := {fact}" for fact in facts),
                f"simp only [{', '.join(unfolded)}] at *",
                "all_goals grobner",
            ],
        )
        return name
