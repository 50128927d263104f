"""A law's density in Lean: a function that gives, for a configuration, an integer at each cell."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from ncca_prove.laws.law import Density, Patterns, WeightedPattern, Weights, Written
from ncca_prove.laws.weights import plain_weights
from ncca_prove.lean.automata import Automaton
from ncca_prove.lean.document import Scope
from ncca_prove.lean.fields import Variable
from ncca_prove.lean.source import applied, listed, unbroken
from ncca_prove.rules.dynamics import Size
from ncca_prove.rules.field_formulas import FieldFormula
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.lattice import Cell


class StatedDensity(NamedTuple):
    """One that Lean knows by name."""

    name: str
    period: Size
    reads: Callable[[Cell], Iterable[Variable]]
    unfolds: tuple[str, ...]
    formula: FieldFormula | None = None


def state_density(automaton: Automaton, density: Density) -> StatedDensity:
    """As a formula if it was given as one, and otherwise by its weights."""
    name, lattice = automaton.scope.fresh("density"), automaton.rule.lattice
    period = density.period or (1,) * lattice.dimension
    if isinstance(density, Patterns):
        return _patterns(automaton, name, density)
    if isinstance(density, Written):
        formula = density.source.formula
        term = automaton.fields.term(formula)
        automaton.define(name, formula.text, term.text, "Config")
        return StatedDensity(name, period, term.reads, (name, *automaton.fields.unfolds), formula)
    if not isinstance(density, Weights):
        raise InputError("this kind of density has no form in Lean")
    if not automaton.fields.is_plain:
        weights = (density.of_state or plain_weights(automaton.rule)).items()
        terms = [WeightedPattern(((lattice.origin(), s),), k) for s, k in weights if k]
        return _patterns(automaton, name, Patterns(tuple(terms), period))
    own = f"c {automaton.scope.geometry.cell}"
    if density.of_state:
        own = applied(state_weight(automaton.scope, density.of_state), [own])
    automaton.define(name, "What each cell adds to the total.", own, "Config")
    return StatedDensity(name, period, lambda cell: automaton.variables([cell]), (name,))


def state_weight(scope: Scope, weights: Mapping[int, int]) -> str:
    """Define the weight of each state, and return the function's name."""
    pairs, name = scope.fresh("weights"), scope.fresh("weight")
    scope.state(f"def {pairs} : List (Int × Int) :=\n  {listed(weights.items())}")
    scope.state(f"def {name} (s : Int) : Int :=\n  ({pairs}.lookup s).getD 0")
    return name


def _patterns(automaton: Automaton, name: str, density: Patterns) -> StatedDensity:
    g, fields, rule = automaton.scope.geometry, automaton.fields, automaton.rule
    counted: dict[Cell, list[tuple[dict[Variable, int], int]]] = defaultdict(list)
    for term in density.terms:
        # The currents balance each term at the cell where the engines count it.
        (summand,) = Patterns((term,), density.period).summands(rule)
        tests = {
            Variable(rule.lattice.relative(cell, summand.cell), field): value
            for cell, state in term.cells
            for field, value in rule.labels.values(state).items()
            if field in rule.labels.fields
        }
        counted[summand.cell].append((tests, term.weight))

    def value(cell: Cell) -> str:
        terms = []
        for tests, weight in counted[cell]:
            holds = (
                unbroken(f"{fields.of(g.near('c', at), f)} = {x}") for (at, f), x in tests.items()
            )
            terms.append(f"(if {' ∧ '.join(holds)} then {weight} else 0)")
        return " +\n    ".join(terms) or "0"

    def reads(cell: Cell) -> Iterable[Variable]:
        terms = counted[(*g.place_of(cell, density.period), cell[-1])]
        return {
            Variable(rule.lattice.shifted(at, cell), f) for tests, _ in terms for at, f in tests
        }

    about = "What each cell adds to the total: a weight for each pattern that stands there."
    automaton.define(name, about, g.by_place(density.period, value), "Config")
    return StatedDensity(name, density.period, reads, (name,))
