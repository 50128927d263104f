"""Any small rule in Lean, as a table, with proofs that go through all its entries.

Those work on the positions of states and on natural numbers, where Lean's kernel is quick.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

from ncca_prove.laws.currents.channels import Current, shares
from ncca_prove.lean.conservation import CellTerm, by_currents, states_at
from ncca_prove.lean.document import Scope
from ncca_prove.lean.source import applied, integer, linear, listed
from ncca_prove.rules.rule import Indices, Rule
from ncca_prove.runtime.words import counted
from ncca_prove.space.symmetry import Permutation

_ROW_ENTRIES = 64


class _Packed(NamedTuple):
    """A Lean function of positions, which gives each of some integers less the least of them."""

    name: str
    least: int


class _Share(NamedTuple):
    sign: int
    current: _Packed
    inputs: tuple[int, ...]


def state_outputs(scope: Scope, table: Indices, inputs: Sequence[str]) -> str:
    """Define `table`, and `output` on positions. Returns the next state, from these states."""
    count, width = len(table), len(f"{len(table) - 1:x}")
    last = max(n for n in range(1, len(inputs) + 1) if n == 1 or count**n <= _ROW_ENTRIES)
    rows = table.reshape(-1, count**last).tolist()
    numerals = ("0x" + "".join(f"{entry:0{width}x}" for entry in row) for row in rows)
    scope.state(
        "/-- The outputs, in ascending order of the inputs. Each is a position in `states`, "
        f"written as {counted(width, 'hexadecimal digit')}. -/\n"
        f"def table : List Nat :=\n  {listed(numerals)}"
    )
    row, column = _number(inputs[:-last], count), _number(inputs[-last:], count)
    scope.state(
        f"def output ({' '.join(inputs)} : Nat) : Nat :=\n"
        f"  table.getD ({row}) 0 / {16**width} ^ ({count**last - 1} - ({column})) % {16**width}"
    )
    return f"states.getD ({applied('output', _positions(inputs))}) 0"


class StatedTable:
    """A namespace that defines δ, given `states` and Q. The public methods give tactics."""

    def __init__(self, scope: Scope, rule: Rule) -> None:
        self.scope, self.rule = scope, rule
        self.inputs = scope.geometry.inputs.split()
        self._output = applied("output", self.inputs)
        self._closure: str | None = None
        output = state_outputs(scope, rule.dense(), self.inputs)
        scope.state(f"def δ : Rule := fun {' '.join(self.inputs)} =>\n  {output}")
        scope.file.include("table")

    def closed(self) -> list[str]:
        """For `Closed Q δ`."""
        return [
            *self._instance(self._closure or self._closed_and("true")),
            "exact getD_mem (Nat.blt_eq.mp (Bool.and_eq_true_iff.1 checked).1)",
        ]

    def symmetric(self, generators: Sequence[Permutation]) -> list[str]:
        """For `Symmetric Q δ`."""
        images = (applied("output", [self.inputs[i] for i in p]) for p in generators)
        lemma = self._checked(" && ".join(f"Nat.beq ({self._output}) ({x})" for x in images))
        return [
            *self._instance(lemma),
            "simp only [Bool.and_eq_true, Nat.beq_eq] at checked",
            "unfold δ",
            "and_intros <;> congr 1 <;> omega",
        ]

    def conserves(
        self, currents: Sequence[Current], weights: Mapping[int, int] | None
    ) -> list[str]:
        """For `Conserves Q δ`, or its like for `weight`. Call it first, and it serves `closed`."""
        scope, lattice, states = self.scope, self.scope.lattice, self.rule.states
        mass = self._packed("mass", 1, [weights[s] if weights else s for s in states])
        packed = {id(current): self._current(current) for current in currents}
        sites = [
            [
                _Share(sign, packed[id(j)], inputs)
                for sign, j, inputs in shares(lattice, currents, i)
            ]
            for i in range(lattice.sites)
        ]
        self._closure = self._closed_and(" && ".join(self._test(mass, site) for site in sites))
        weight = "weight" if weights else None
        self._prove_gain(self._closure, mass, sites, weight)
        change = [
            CellTerm(sign, f"{current.name}_at", tuple(cells[i] for i in inputs))
            for cells, site in zip(lattice.neighbourhoods, sites, strict=True)
            for sign, current, inputs in site
        ]
        facts = [applied("gain", states_at(scope, cells)) for cells in lattice.neighbourhoods]
        return by_currents(scope, 1, change, facts, weight=weight)

    def _current(self, current: Current) -> _Packed:
        """Also defines NAME_at, the amount as a function of states."""
        seen = self.inputs[: len(current.sees)]
        fillings = product(self.rule.states, repeat=len(seen))
        packed = self._packed("current", len(seen), [current.values.get(x, 0) for x in fillings])
        binders = f" ({' '.join(seen)} : Int)" * bool(seen)
        value = f"{applied(packed.name, _positions(seen))} + {integer(packed.least)}"
        self.scope.prove(f"def {packed.name}_at{binders} : Int :=\n  {value}")
        return packed

    def _test(self, mass: _Packed, site: Sequence[_Share]) -> str:
        """That a cell's next mass and its losses equal its mass and its gains."""
        own = self.inputs[self.scope.lattice.centre]
        sides = {-1: [f"{mass.name} ({self._output})"], 1: [f"{mass.name} {own}"]}
        for sign, current, inputs in site:
            sides[sign].append(applied(current.name, [self.inputs[i] for i in inputs]))
        if excess := sum(sign * current.least for sign, current, _ in site):
            sides[1 if excess > 0 else -1].append(str(abs(excess)))
        return f"Nat.beq ({_added(sides[-1])}) ({_added(sides[1])})"

    def _prove_gain(
        self, checked: str, mass: _Packed, sites: Sequence[Sequence[_Share]], weight: str | None
    ) -> None:
        """The same tests, as equations between states."""

        def weighed(state: str) -> str:
            return applied(weight, [state]) if weight else state

        own, equations = self.inputs[self.scope.lattice.centre], []
        for site in sites:
            gains = [
                (applied(f"{current.name}_at", [self.inputs[i] for i in inputs]), sign)
                for sign, current, inputs in site
            ]
            after = weighed(applied("δ", self.inputs))
            equations.append(f"{after} = {linear([(weighed(own), 1), *gains])}")
        amounts = dict.fromkeys(f"{share.current.name}_at" for site in sites for share in site)
        masses = f"{weighed('states.getD i 0')} = {mass.name} i + {integer(mass.least)}"
        self.scope.lemma("mass_at", f"∀ i < states.length, {masses}", ["decide +kernel"])
        self.scope.lemma(
            "gain",
            f"∀ {' '.join(self.inputs)} : Q,\n    {' ∧ '.join(equations)}",
            [
                *self._instance(checked),
                "simp only [Bool.and_eq_true, Nat.beq_eq, Nat.blt_eq, Nat.add_eq] at checked",
                "have after := mass_at _ checked.1",
                f"have before := mass_at _ (position_lt {own})",
                "rw [at_position] at before",
                f"simp only [{', '.join(['δ', *amounts])}]",
                "omega",
            ],
        )

    def _packed(self, name: str, arity: int, values: Sequence[int]) -> _Packed:
        name, least = self.scope.fresh(name), min(values)
        digits = len(f"{max(values) - least:x}")
        numeral = "0x" + "".join(f"{value - least:0{digits}x}" for value in reversed(values))
        index = "0"
        for i, x in enumerate(self.inputs[:arity]):
            index = f"(Nat.add (Nat.mul {index} {len(self.rule.states)}) {x})" if i else x
        binders = f" ({' '.join(self.inputs[:arity])} : Nat)" * bool(arity)
        self.scope.prove(f"def {name}{binders} : Nat :=\n  field {numeral} {4 * digits} {index}")
        return _Packed(name, least)

    def _closed_and(self, test: str) -> str:
        return self._checked(f"Nat.blt ({self._output}) {len(self.rule.states)} && ({test})")

    def _checked(self, test: str) -> str:
        """Prove a test of every entry, one value of the first input at a time to save memory."""
        name, count = self.scope.fresh("checked"), len(self.rule.states)
        first, *others = self.inputs
        loops = "".join(f"every {count} fun {x} => " for x in others)
        tactics = [
            "simp only [Nat.forall_lt_succ_right, Nat.not_lt_zero, false_implies, implies_true]",
            "and_intros <;> decide +kernel",
        ]
        self.scope.lemma(name, f"∀ {first} < {count}, ({loops}{test}) = true", tactics)
        return name

    def _instance(self, lemma: str) -> list[str]:
        proof = f"{lemma} _ (position_lt {self.inputs[0]})"
        for x in self.inputs[1:]:
            proof = f"every.at ({proof}) (position_lt {x})"
        return [f"intro {' '.join(self.inputs)}", f"have checked := {proof}"]


def _positions(states: Sequence[str]) -> list[str]:
    return [f"states.idxOf {state}" for state in states]


def _number(digits: Sequence[str], base: int) -> str:
    text = digits[0] if digits else "0"
    for i, digit in enumerate(digits[1:]):
        text = f"{f'({text})' if i else text} * {base} + {digit}"
    return text


def _added(terms: Sequence[str]) -> str:
    return f"Nat.add ({terms[0]}) ({_added(terms[1:])})" if len(terms) > 1 else terms[0]
