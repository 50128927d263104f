"""Models: fields, coins and stages of formulas, which together make one step."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

from ncca_prove.rules.diagrams import diagram_of, on_lattice
from ncca_prove.rules.dynamics import Dynamics, Size, Stage, places, reading
from ncca_prove.rules.expression_diagrams import Compiler, DiagramTooLarge
from ncca_prove.rules.field_formulas import (
    Assignments,
    Composition,
    FieldFormula,
    Function,
    composed,
)
from ncca_prove.rules.labels import Labels
from ncca_prove.rules.orbit_rows import labelled, rule_from_levels
from ncca_prove.rules.rule import LocalRule, Rule, StagedRule
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.builtin_lattices import builtin_lattice

LINE = replace(builtin_lattice("line:3"), name="line")
"""What a model means by `line`."""
_SMALL_TABLE = 2**16


@dataclass(frozen=True, eq=False)
class Density:
    """What each cell adds to a total. It reads fields, and no coins."""

    formula: FieldFormula
    labels: Labels
    """Without coins."""
    period: Size
    functions: Mapping[Size, Function]
    """Of state indices, for each place of the period."""

    @classmethod
    def of(cls, formula: FieldFormula, labels: Labels, period: Size) -> "Density":
        """Raises InputError if the formula can fail."""
        start = composed((), labels, period)
        functions = {place: start.function(formula, place) for place in places(period)}
        if flaw := start.flaw():
            raise flaw
        return cls(formula, labels, period, functions)

    @property
    def text(self) -> str:
        """As its author wrote it."""
        return self.formula.text

    @cached_property
    def weights(self) -> dict[int, int] | None:
        """Of each state, if it reads only the cell itself and is the same at every place."""
        found = set()
        for place, (cells, diagram) in self.functions.items():
            if cells not in ((), ((*place, 0),)):
                return None
            leaves = diagram.levels[0][0].tolist() if cells else [0] * len(self.labels.states)
            found.add(tuple([diagram.values[leaf] for leaf in leaves]))
        return dict(zip(self.labels.states, found.pop(), strict=True)) if len(found) == 1 else None


class _Part(NamedTuple):
    stages: range
    composition: Composition
    is_closed: bool


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Model(Rule):
    """Its lattice only says where cells are. They read whatever the formulas do."""

    labels: Labels
    period: Size
    stages: tuple[Assignments, ...]
    conserve: tuple[Density, ...] = ()
    """Empty if it has several fields and names no density."""
    constants: Mapping[str, int | Fraction] = field(default_factory=dict)
    definitions: Mapping[str, str] = field(default_factory=dict)
    """The whole text of each helper, in order, under its name."""
    has_coordinates: bool = False
    """Whether it states a period, so that formulas may read x and y."""
    boundary: str | None = None
    """`ring` or `null`, if it is just one period of cells. Copies of that read only themselves."""
    word: str | None = None
    """Its Wolfram numbers, as `<136,252>`, if it was given by them."""

    @property
    def model(self) -> "Model":
        return self

    @property
    def kind(self) -> str:
        return "a model with coins" if self.labels.coins else "a model whose cells differ by place"

    @cached_property
    def dynamics(self) -> Dynamics:
        """Raises DiagramTooLarge if the stages cannot be composed."""
        if isinstance(whole := self._whole, DiagramTooLarge):
            raise whole
        if flaw := whole.flaw():
            raise flaw
        return Dynamics(self.lattice, self.labels, (self._stage(whole),))

    @cached_property
    def closed_parts(self) -> tuple[Rule, ...]:
        """Each of `parts` as a rule of its own, if there are several and the last is closed too."""
        if len(self._parts) < 2 or not self._parts[-1].is_closed:
            return ()
        shared = partial(StagedRule, lattice=self.lattice, states=self.states, labels=self.labels)
        return tuple([shared(step=self._stage(part.composition)) for part in self._parts])

    @cached_property
    def is_closed(self) -> bool:
        """False if it is too large to tell. Raises InputError if it is not."""
        if self._parts and self._parts[-1].is_closed:
            return True
        if isinstance(self._whole, Composition) and (flaw := self._whole.flaw()):
            raise flaw
        return isinstance(self._whole, Composition)

    @property
    def parts(self) -> tuple[range, ...]:
        """Runs of stages, as short as can be. Each but the last is closed by itself, on all labels.

        So a total is conserved if each part keeps it. There are none if they are too large.
        """
        return tuple([part.stages for part in self._parts])

    def after_part(self, density: Density, part: int) -> dict[Size, Function]:
        """The density after one part, as a function of the label indices before it."""
        composition = copy(self._parts[part].composition)
        return {
            place: composition.function(density.formula, place) for place in places(self.period)
        }

    def fitted(self, size: Size) -> Size:
        return self.period if self.boundary else super().fitted(size)

    def local(self, needer: str = "this") -> LocalRule:
        """Its states are the model's, so that several fields are one number."""
        if self.labels.coins or not (function := self.dynamics.only):
            return super().local(needer)
        diagram = diagram_of(function)
        cells = [function.lattice.neighbourhoods[0][i] for i in diagram.order]
        own = builtin_lattice("line:3") if self.lattice == LINE else self.lattice
        if (found := on_lattice(own, self.states, [cells], diagram.levels, "model")) is None:
            raise InputError(
                f"{needer} needs a lattice, and the model reads too many cells for one"
            )
        notes = self.notes + (f"a state is {self.labels.packing}",) * (len(self.labels.fields) > 1)
        return labelled(found, name=self.name, notes=notes, settings=self.settings)

    @cached_property
    def _whole(self) -> Composition | DiagramTooLarge:
        if len(self._parts) == 1:
            return self._parts[0].composition
        try:
            return composed(self.stages, self.labels, self.period)
        except DiagramTooLarge as error:
            return error

    @cached_property
    def _parts(self) -> Sequence[_Part]:
        found, first, compiler = [], 0, Compiler()
        current = composed((), self.labels, self.period, compiler)
        for last, stage in enumerate(self.stages, 1):
            try:
                current.advance(stage)
            except DiagramTooLarge:
                return []
            if (is_closed := not current.flaw()) or last == len(self.stages):
                found.append(_Part(range(first, last), current, is_closed))
                first, current = last, composed((), self.labels, self.period, compiler)
        return found

    def _stage(self, composition: Composition) -> Stage:
        functions = {}
        for place in places(self.period):
            cells, levels = composition.next_state(place)
            lattice, order = reading(self.lattice, cells), tuple(range(len(cells)))
            functions[place] = rule_from_levels(
                lattice, self.labels.all, order, levels, self.name, _SMALL_TABLE
            )
        return Stage(functions)
