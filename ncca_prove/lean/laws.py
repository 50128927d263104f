"""Any law of any dynamics in Lean: its statement, and its proof from currents or its refutation.

At each cell the gain is what some currents bring. Lean checks that case by case, and
`total_related` in `templates/laws.lean` concludes that the totals are related on every torus.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from ncca_prove.laws.currents.channels import Channel, Current, reaching
from ncca_prove.laws.currents.currents import gain_currents
from ncca_prove.laws.engines import holds
from ncca_prove.laws.gain import gains
from ncca_prove.laws.law import Law
from ncca_prove.lean.automata import Automaton, Update, in_turn
from ncca_prove.lean.cases import at_every_cell, check_variables, closure_of, on_torus, state_torus
from ncca_prove.lean.densities import StatedDensity, state_density
from ncca_prove.lean.document import bullet, indented
from ncca_prove.lean.fields import Variable
from ncca_prove.lean.means import state_expected
from ncca_prove.lean.source import applied, listed
from ncca_prove.lean.tables import amounts_of, essential, state_amounts
from ncca_prove.lean.terms import moved_terms, vanishes
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError, Undecided
from ncca_prove.space.lattice import Cell
from ncca_prove.space.torus import Torus

_CURRENTS = ("brought", "Current.leaving")
_IN_THE_MEAN = (
    " in the mean, as `expected` takes it. That is the true mean unless the torus is so small "
    "that a cell reads one coin twice"
)


class _Amount(NamedTuple):
    """A current's amount in Lean, and the fields that it reads of the cells that it sees."""

    text: str
    reads: list[tuple[int, str]]


class StatedLaw:
    """Defines the density. Each step of the rule's cycle then has a claim."""

    def __init__(self, automaton: Automaton, law: Law) -> None:
        self.automaton, self.law, self.scope = automaton, law, automaton.scope
        self._equation = replace(law, relation="=")
        self.density = state_density(automaton, law.density)
        self.period = tuple(
            map(math.lcm, self.density.period, *(s.period for s in automaton.steps))
        )
        self._expected: StatedDensity | None = None
        self._denominator = 1
        if law.in_mean:
            self._expected, self._denominator = state_expected(automaton, self.density, self.period)

    def claim(self, name: str, time: int) -> str:
        """State it for one step, and return the name that it got."""
        law, step = self.law, self.automaton.steps[time]
        does = {"=": "keeps", "≤": "never raises", "≥": "never lowers"}[law.relation]
        about = f"On every torus, `{step.name}` {does if law.sign == 1 else 'negates'} the total"
        about += f" modulo {law.modulus}" * bool(law.modulus) + _IN_THE_MEAN * law.in_mean
        return self.scope.claim(name, f"{about}.", self._statement(f"{step.name} c"))

    def proof(self, time: int, currents: Sequence[Current] | None = None) -> list[str]:
        """Tactics for that claim. An inequality or a mean comes with its currents.

        An equation goes stage by stage where it can, which is far shorter.
        """
        automaton = self.automaton
        if automaton.parts and self.law.sign == 1 and currents is None:
            with suppress(InputError, Undecided), self.scope.file.whole_or_not_at_all():
                return self._by_parts()
        return self._by_tables(automaton.steps[time], automaton.rule, time, currents)

    def refutation(self, torus: Torus, labels: Mapping[Cell, int]) -> list[str]:
        """Tactics for the negation of a claim, by a configuration of a torus."""
        name, g = self.scope.fresh("witness"), self.scope.geometry
        state_torus(self.automaton, name, torus, labels.__getitem__)
        whole = ["(by decide)" for side in self.period if side > 1]
        given = " ".join([*map(str, torus.size), name, *whole])
        return [
            f"refine fun claim => absurd (claim {given} ?_ fun {g.cell} => ?_) (by decide +kernel)",
            f"· simp [Periodic, funext_iff, {name}]",
            bullet(on_torus(self.automaton, torus, [name])),
        ]

    def _statement(self, config: str) -> str:
        """That the totals of this configuration and of c are related."""
        g = self.scope.geometry
        after, before = (f"{g.total} ({density})" for density in self._densities(config))
        factor = f"{self._denominator} * " * (self._denominator > 1)
        return f"{g.for_all(self.period)}\n  {self._related(after, factor + before)}"

    def _densities(self, config: str) -> tuple[str, str]:
        after = (
            f"{self._expected.name} c" if self._expected else applied(self.density.name, [config])
        )
        return after, f"{self.density.name} c"

    def _related(self, after: str, before: str) -> str:
        before = f"-{before}" if self.law.sign < 0 else before
        if self.law.modulus:
            return f"({after} - {before}) % {self.law.modulus} = 0"
        return f"{after} {self.law.relation} {before}"

    @property
    def _given(self) -> str:
        """Names for what a statement introduces, but for `periodic` and `within`."""
        sides = self.scope.geometry.w.split()
        whole = (f"whole{w}" for w, side in zip(sides, self.period, strict=True) if side > 1)
        return " ".join([*sides, "c", *whole])

    def _by_parts(self) -> list[str]:
        """Each run of stages keeps the total, and all but the last keep a configuration over Q."""
        automaton, scope = self.automaton, self.scope
        tactics, config = [f"intro {self._given} periodic within"], "c"
        for number, (stages, part) in enumerate(automaton.parts):
            kept = scope.fresh("kept")
            proof = self._by_moving(stages, part) or self._by_part(number, part)
            scope.lemma(kept, self._statement(part.name), proof)
            given = self._given.replace(" c", f" ({config})", 1)
            tactics.append(f"have := {kept} {given} periodic within")
            if number + 1 < len(automaton.parts):
                tactics += [
                    f"replace periodic := {self._stays_periodic(part)} {given} periodic",
                    f"replace within := {closure_of(automaton, part)} _ within",
                ]
            config = in_turn([automaton.stages[i] for i in stages], config)
        return [*tactics, "unfold step", "omega"]

    def _by_part(self, number: int, part: Update) -> list[str]:
        """Raises Undecided unless it is closed, and keeps the total by itself."""
        model = self.automaton.rule.model
        if (
            not model
            or not model.closed_parts
            or not holds(model.closed_parts[number], self._equation)
        ):
            raise Undecided("a stage does not keep the total")
        return self._by_tables(part, model.closed_parts[number], 0)

    def _stays_periodic(self, part: Update) -> str:
        g, name = self.scope.geometry, self.scope.fresh("repeats")
        rules = [*part.unfolds, "Int.sub_eq_add_neg", "periodic", "and_self", "implies_true"]
        for w, side in zip(g.w.split(), part.period, strict=True):
            rules += [f"Int.add_right_comm _ ({w} : Int)", f"@wraps_of_dvd {side} {w} (by omega)"]
        opening = g.for_all(self.period).rpartition(" (∀")[0]
        self.scope.lemma(
            name,
            f"{opening} Periodic {g.w} ({part.name})",
            [
                f"intro {self._given} periodic",
                "unfold Periodic at periodic ⊢",
                f"simp only [{', '.join(dict.fromkeys(rules))}]",
            ],
        )
        return name

    def _by_tables(
        self, update: Update, rule: Rule, time: int, given: Sequence[Current] | None = None
    ) -> list[str]:
        """With these currents, or else with those that the search finds."""
        automaton, g, lattice = self.automaton, self.scope.geometry, self.scope.lattice

        def gain_reads(cell: Cell) -> set[Variable]:
            own = set(self.density.reads(cell))
            return own.union(self._expected.reads(cell) if self._expected else update.before(own))

        check_variables(automaton, map(gain_reads, g.cells(self.period)))
        currents = gain_currents(gains(rule, self._equation)[time]) if given is None else given
        check_variables(automaton, (automaton.variables(current.sees) for current in currents))
        factor, labels = self.law.sign * self._denominator, rule.labels.all
        if self.law.in_mean:
            labels = tuple(map(rule.labels.state, labels))
        tables = [np.asarray(factor * amounts_of(each, labels), object) for each in currents]
        scale = math.lcm(*(Fraction(x).denominator for table in tables for x in table.flat))
        amounts = {
            id(current): self._amount(current, [int(scale * x) for x in table.flat])
            for current, table in zip(currents, tables, strict=True)
        }

        def mentions(cell: Cell) -> Iterator[Variable]:
            yield from gain_reads(cell)
            for _, current, seen in reaching(lattice, currents, cell):
                yield from (Variable(seen[i], field) for i, field in amounts[id(current)].reads)

        written = [(current, amounts[id(current)].text) for current in currents]
        unfolds = [*self.density.unfolds, *update.unfolds, *_CURRENTS]
        unfolds += self._expected.unfolds if self._expected else ()
        balanced = at_every_cell(automaton, self.period, unfolds, mentions)
        return [*self._by_currents(written, f"{update.name} c", scale), *balanced]

    def _amount(self, current: Current, amounts: Sequence[int]) -> _Amount:
        fields, lattice = self.automaton.fields, self.scope.lattice
        # In a label's index the first field varies fastest.
        axes = list(product(range(len(current.sees)), reversed(list(fields.values))))
        shape = [len(fields.values[field]) for _, field in axes]
        table, kept = essential(np.array(amounts, object).reshape(shape))
        reads = [axes[k] for k in kept]
        lists = ["states" if fields.is_plain else listed(fields.values[f]) for _, f in reads]
        cells = (lattice.relative(current.sees[i], current.source) for i, _ in reads)
        labels = map(partial(self.scope.geometry.at, "c"), cells)
        arguments = map(fields.of, labels, (field for _, field in reads))
        return _Amount(
            applied(f"{state_amounts(self.scope, table, lists).name}_at", arguments), reads
        )

    def _by_moving(self, stages: range, part: Update) -> list[str]:
        """Where the terms of a wide stage cancel once each is moved to the cells that it reads.

        Then Lean goes through those cells alone. There are no tactics where they do not.
        """
        automaton, g, origin = self.automaton, self.scope.geometry, self.scope.lattice.origin()
        model, density = automaton.rule.model, self.density.formula
        if not model or not density or len(stages) > 1 or max(self.period) > 1:
            return []
        if (moved := moved_terms(automaton.fields, density, model.stages[stages[0]])) is None:
            return []
        rest, currents = moved
        check_variables(automaton, [rest.reads])
        if not vanishes(automaton.fields, rest):
            return []
        written = [
            (Channel(cell, origin, ()), f"(fun ({g.x} : Int) => {amount.text}) {g.each('0')}")
            for cell, amount in currents
        ]
        unfolds = [*self.density.unfolds, *part.unfolds, *_CURRENTS]
        cases = at_every_cell(
            automaton, self.period, automaton.fields.unfolds, lambda _: rest.reads
        )
        return [
            *self._by_currents(written),
            f"have cancels : ∀ {g.x} : Int, ({rest.text} : Int) = 0 := by\n{indented(cases)}",
            f"intro {g.x}",
            f"have := cancels {g.x}",
            f"expand [{', '.join(dict.fromkeys(unfolds))}] at this ⊢",
            "all_goals omega",
        ]

    def _by_currents(
        self, currents: Sequence[tuple[Channel, str]], config: str = "", scale: int = 1
    ) -> list[str]:
        """Tactics that leave the balance at each cell to be shown, times the scale."""
        g, lattice = self.scope.geometry, self.scope.lattice
        self.scope.file.include("places")
        self.scope.include("laws")
        period = next((c.period for c, _ in currents if c.period), (1,) * len(self.period))
        records = []
        for current, amount in currents:
            source, target = current.source, current.target
            numbers = [*g.place_of(source, period), *lattice.relative(source, target)[:-1]]
            numbers += [source[-1], target[-1]] * bool(g.site)
            records.append(f"\n  ⟨{', '.join(map(str, numbers))}, fun c => {amount}⟩")
        scaling = []
        if (factors := (scale, scale * self._denominator)) != (1, 1):
            pairs = list(zip(factors, self._densities(config), strict=True))
            totals = (f"{g.total} (fun {g.cell} => {k} * {x} {g.cell})" for k, x in pairs)
            scaling = [
                *(f"have := total_mul {g.w} {k} ({x})" for k, x in pairs),
                f"suffices {self._related(*totals)} by omega",
            ]
        return [
            f"intro {self._given} periodic within",
            *scaling,
            f"refine total_related (fun after before => {self._related('after', 'before')})",
            f"  (by decide) (by omega) {' '.join(map(str, period))} [{','.join(records)}]",
            f"  {g.each('(by omega)')} periodic _ _ ?_",
        ]
