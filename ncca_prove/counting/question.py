"""What is to be counted or listed, and the tally with which a count of it starts."""

from dataclasses import dataclass, field
from functools import cached_property
from uuid import UUID, uuid4

from ncca_prove.counting.classes import Group, burnside_terms, class_group
from ncca_prove.counting.extremes import series_of
from ncca_prove.counting.shape import Shape, shape_of
from ncca_prove.counting.system import Requirement, System
from ncca_prove.counting.tally import Part, Tally
from ncca_prove.runtime.errors import InputError

LEAST_DIMENSION_FOR_EXTREMES = 16
"""With fewer free entries the search is done before the tables of a series are."""


@dataclass(frozen=True)
class Question:
    """A system's rules with the required entries: all or the reversible, or their classes."""

    system: System = field(compare=False)
    required: tuple[Requirement, ...] = ()
    reversible: bool = False
    classes: bool = False
    identity: UUID = field(default_factory=uuid4)
    """By this a worker knows a question that it has prepared for."""

    def __post_init__(self) -> None:
        if self.reversible:
            self.system.space.lattice.periodic("--reversible")
        if self.classes and self.required:
            raise InputError(
                "--classes cannot go with --require: the rules of one class differ in their "
                "entries, so some would have the required ones and others not"
            )
        if self.system.never and self.reversible:
            raise InputError(
                "--never cannot go with --reversible: a reversible rule permutes the patterns of a "
                "ring, so if its total moves only one way, it conserves; leave out --never"
            )
        if self.system.never and self.classes:
            raise InputError("--never cannot go with --classes")
        if self.system.period > 1 and (self.classes or self.reversible or self.required):
            raise InputError("--period cannot go with --classes, --reversible or --require")

    @cached_property
    def group(self) -> Group:
        """What makes two rules one class. Empty if each rule counts."""
        return class_group(self.system.space) if self.classes else ()

    @cached_property
    def tasks(self) -> list[tuple[System, int]]:
        """The count is the sum of each system's count times its factor, over `divisor`."""
        if self.divisor == 1:
            return [(self.system, 1)]
        return list(burnside_terms(self.system, self.group))

    @property
    def divisor(self) -> int:
        """Reversible rules are met one by one, so their classes are counted directly."""
        return len(self.group) if self.classes and not self.reversible else 1

    @cached_property
    def shape(self) -> Shape | None:
        """That of the first task, if it is to be counted by extremes."""
        if self.required or self.reversible or self.system.dimension < LEAST_DIMENSION_FOR_EXTREMES:
            return None
        return None if self.system.never or self.system.period > 1 else shape_of(self.system)

    def terms(self, is_folded: bool = True) -> int:
        """The length of the first task's series, or 0 if it has none."""
        series = self.shape and series_of(self.shape, is_folded)
        return series.length if series else 0

    def start(self) -> Tally:
        """Nothing counted yet."""
        parts = [Part(None, "sum", 0)]
        for task, (system, factor) in enumerate(self.tasks):
            parent = 0
            if factor > 1:
                parent = len(parts)
                parts.append(Part(0, "product", factor))
            if not task and self.terms():
                parts.append(Part(parent, "folded", (0, self.terms())))
            else:
                parts.append(Part(parent, "domains", system.whole, task))
        return Tally(parts)
