"""Any small rule in Lean, as a table, with proofs that go through all its entries.

Those work on the positions of states and on natural numbers, where Lean's kernel is quick.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ncca_prove.laws.currents.channels import Current, shares
from ncca_prove.lean.conservation import CellTerm, by_currents, states_at
from ncca_prove.lean.document import Scope
from ncca_prove.lean.enumeration import prove_tabulated
from ncca_prove.lean.source import applied, integer, linear, listed
from ncca_prove.lean.written import state_formula
from ncca_prove.rules.expressions import Array
from ncca_prove.rules.formula import Formula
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


def state_outputs(scope: Scope, table: Indices, inputs: Sequence[str]) -> None:
    """Define `table`, and `output`, which takes positions in `states` and gives one."""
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


def state_amounts(scope: Scope, table: Array, lists: Sequence[str]) -> _Packed:
    """Define NAME_at, a function with these values. Each of its arguments is from a list."""
    scope.file.include("table")
    inputs = [f"x{i + 1}" for i in range(table.ndim)]
    packed = _packed(scope, "current", table)
    binders = f" ({' '.join(inputs)} : Int)" * bool(inputs)
    positions = (f"List.idxOf {x} {values}" for x, values in zip(inputs, lists, strict=True))
    value = f"{applied(packed.name, positions)} + {integer(packed.least)}"
    scope.prove(f"def {packed.name}_at{binders} : Int :=\n  {value}")
    return packed


def essential(table: Array) -> tuple[Array, list[int]]:
    """The table without the axes along which it never changes, and the axes that remain."""
    kept = [i for i in range(table.ndim) if (table != table.take([0], axis=i)).any()]
    return table[(*(slice(None) if i in kept else 0 for i in range(table.ndim)), ...)], kept


def _packed(scope: Scope, name: str, table: Array) -> _Packed:
    values = table.ravel().tolist()
    name, least = scope.fresh(name), min(values)
    digits = len(f"{max(values) - least:x}")
    numeral = "0x" + "".join(f"{value - least:0{digits}x}" for value in reversed(values))
    inputs, index = [f"x{i + 1}" for i in range(table.ndim)], "0"
    for i, (x, size) in enumerate(zip(inputs, table.shape, strict=True)):
        index = f"(Nat.add (Nat.mul {index} {size}) {x})" if i else x
    binders = f" ({' '.join(inputs)} : Nat)" * bool(inputs)
    scope.prove(f"def {name}{binders} : Nat :=\n  field {numeral} {4 * digits} {index}")
    return _Packed(name, least)


def amounts_of(current: Current, labels: Sequence[int]) -> Array:
    """With an axis for each cell that it sees."""
    amounts = [current.values.get(x, 0) for x in product(labels, repeat=len(current.sees))]
    return np.array(amounts, object).reshape((len(labels),) * len(current.sees))


class StatedTable:
    """A namespace that defines δ, given `states` and Q. The public methods give tactics."""

    def __init__(self, scope: Scope, rule: Rule, formula: Formula | None = None) -> None:
        self.scope, self.rule = scope, rule
        self.inputs = scope.geometry.inputs.split()
        self._output = applied("output", self.inputs)
        self._closure: str | None = None
        scope.file.include("table")
        names = " ".join(self.inputs)
        output = f"states.getD ({applied('output', _positions(self.inputs))}) 0"
        if formula:
            # The statement has the formula, and the proofs its table.
            state_formula(scope, formula)
            state_outputs(scope.hidden(), rule.dense(), self.inputs)
            prove_tabulated(scope, self.inputs, len(rule.states), f"δ {names} = {output}")
        else:
            state_outputs(scope, rule.dense(), self.inputs)
            scope.state(f"def δ : Rule := fun {names} =>\n  {output}")
        self._unfolded = "tabulated" if formula else "δ"

    def closed(self) -> list[str]:
        """For `Closed Q δ`."""
        return [
            *self._instance(self._closure or self._closed_and("true")),
            f"rw [{self._unfolded}]",
            "exact getD_mem (Nat.blt_eq.mp (Bool.and_eq_true_iff.1 checked).1)",
        ]

    def symmetric(self, generators: Sequence[Permutation]) -> list[str]:
        """For `Symmetric Q δ`."""
        images = (applied("output", [self.inputs[i] for i in p]) for p in generators)
        lemma = self._checked(" && ".join(f"Nat.beq ({self._output}) ({x})" for x in images))
        return [
            *self._instance(lemma),
            "simp only [Bool.and_eq_true, Nat.beq_eq] at checked",
            f"simp only [{self._unfolded}]",
            "and_intros <;> congr 1 <;> omega",
        ]

    def conserves(
        self, currents: Sequence[Current], weights: Mapping[int, int], weight: str | None
    ) -> list[str]:
        """For `Conserves Q δ`, or its like for a weight that has this name. It serves `closed`."""
        scope, lattice, states = self.scope, self.scope.lattice, self.rule.states
        mass = _packed(scope, "mass", np.array([weights[s] for s in states], object))
        packed = {
            id(j): state_amounts(scope, amounts_of(j, states), ["states"] * len(j.sees))
            for j in currents
        }
        sites = [
            [
                _Share(sign, packed[id(j)], inputs)
                for sign, j, inputs in shares(lattice, currents, i)
            ]
            for i in range(lattice.sites)
        ]
        self._closure = self._closed_and(" && ".join(self._test(mass, site) for site in sites))
        gain = self._prove_gain(self._closure, mass, sites, weight)
        change = [
            CellTerm(sign, f"{current.name}_at", tuple(cells[i] for i in inputs))
            for cells, site in zip(lattice.neighbourhoods, sites, strict=True)
            for sign, current, inputs in site
        ]
        facts = [applied(gain, states_at(scope, cells)) for cells in lattice.neighbourhoods]
        return by_currents(scope, 1, change, facts, weight=weight)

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
    ) -> str:
        """The same tests, as equations between states. Returns the lemma's name."""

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
        self.scope.lemma(f"{mass.name}_at", f"∀ i < states.length, {masses}", ["decide +kernel"])
        self.scope.lemma(
            name := self.scope.fresh("gain"),
            f"∀ {' '.join(self.inputs)} : Q,\n    {' ∧ '.join(equations)}",
            [
                *self._instance(checked),
                "simp only [Bool.and_eq_true, Nat.beq_eq, Nat.blt_eq, Nat.add_eq] at checked",
                f"have after := {mass.name}_at _ checked.1",
                f"have before := {mass.name}_at _ (position_lt {own})",
                "rw [at_position] at before",
                f"simp only [{', '.join([self._unfolded, *amounts])}]",
                "omega",
            ],
        )
        return name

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
