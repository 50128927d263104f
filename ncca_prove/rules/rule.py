"""Rules: what they have in common, and the two kinds that are tables."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ncca_prove.rules.dynamics import Dynamics, Size, Stage
from ncca_prove.rules.labels import Labels
from ncca_prove.rules.states import States, brief_states
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_DENSE_ENTRIES
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Permutation

if TYPE_CHECKING:
    from ncca_prove.rules.flow import FlowRule
    from ncca_prove.rules.formula import Formula
    from ncca_prove.rules.model import Model

Indices: TypeAlias = NDArray[np.integer[Any]]
"""States by their position in `Rule.states`, so that arrays never hold a large number."""
Apply: TypeAlias = Callable[[Sequence[Indices]], Indices]
"""A local function on arrays, one for each input."""


def index_type(count: int) -> np.dtype[Any]:
    """The smallest unsigned type that holds the indices of so many things."""
    return np.min_scalar_type(max(count - 1, 0))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Rule(ABC):
    """What a user gives: an ordinary rule, a block rule, a model or a family."""

    takers: ClassVar[str] = "verify, invariants, run and convert to TOML or JSON take any model"
    """Which commands take its kind, for a refusal."""

    lattice: Lattice
    states: States
    """Ascending."""
    quiescent: int | None = None
    """The background that the rule's author chose, if any."""
    name: str = "rule"
    notes: tuple[str, ...] = ()
    """What the reader had to assume, for the report."""
    settings: Mapping[str, int] = field(default_factory=dict)
    """The values of the parameters, if it came from a formula that has some."""
    formula: "Formula | None" = None
    """The formula for the next state, if that is how it is stored."""
    source: "Formula | None" = None
    """The formula that its author wrote, if it is a flow that was listed from one."""

    @cached_property
    def index(self) -> dict[int, int]:
        """The position of each state in `states`."""
        return {state: i for i, state in enumerate(self.states)}

    @property
    def entry_count(self) -> int:
        """The size of the full table."""
        count: int = len(self.states) ** self.lattice.arity
        return count

    @property
    @abstractmethod
    def dynamics(self) -> Dynamics:
        """What it does."""

    @cached_property
    def labels(self) -> Labels:
        """Those of its dynamics, which need not be built for this."""
        return Labels({"s": self.states})

    @cached_property
    def period(self) -> Size:
        """Likewise."""
        return self.dynamics.period

    def fitted(self, size: Size) -> Size:
        """The torus that it can run on in place of this one, which is no smaller if it can be."""
        return tuple([side + -side % step for side, step in zip(size, self.period, strict=True)])

    @property
    def is_ordinary(self) -> bool:
        """Whether it is one local function of its lattice's inputs, or a family of those."""
        return isinstance(self, LocalRule) or bool(self.family)

    @property
    def family(self) -> "Formula | None":
        """Its formula, if that has open parameters or too many states to list."""
        return None

    @property
    def large_formula(self) -> "Formula | None":
        """Its formula, if only a solver can work on that: it has no table or diagram at hand."""
        return None

    def is_invariant(self, permutation: Permutation) -> bool | None:
        """Whether permuting the inputs changes nothing, if its stored form shows that at once."""
        return None

    @property
    def model(self) -> "Model | None":
        """The rule, if it is stored as stages of formulas."""
        return None

    @property
    def listed_flow(self) -> "FlowRule | None":
        """The rule, if it is stored as the values of a two-cell flow."""
        return None

    @property
    def probabilities(self) -> "NDArray[Any] | None":
        """That of a 1 for each filling of the inputs, if it is stored as a table of those."""
        return None

    @property
    def kind(self) -> str:
        """What it is, for a refusal."""
        return "an ordinary rule"

    def local(self, needer: str = "this") -> "LocalRule":
        """The function that updates every cell at every step, or a refusal that says why not."""
        raise InputError(
            f"{self.name} is {self.kind}, and {needer} needs a rule that updates every cell alike "
            f"from its neighbours; {self.takers}"
        )

    def __call__(self, inputs: int | Sequence[int], *more: int) -> int:
        """The next state: `rule(0, 1, 2)` or `rule((0, 1, 2))`, in the lattice's order."""
        given: Any = (inputs, *more) if more or not hasattr(inputs, "__len__") else inputs
        if len(given) != self.lattice.arity:
            raise InputError(f"the rule takes {self.lattice.arity} inputs, not {len(given)}")
        return self._at(given)

    def _at(self, inputs: Sequence[int]) -> int:
        for state in inputs:
            if not isinstance(state, Hashable):
                raise InputError("a rule takes one state for each input; for arrays, see run")
            if state not in self.index:
                raise InputError(f"{quoted(state)} is not in {brief_states(self.states)}")
        return self._on_own_lattice().output(inputs)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        """The full table of next states. Position i on an axis is `states[i]`."""
        if copy is False:
            raise ValueError("a rule's table of states is always a new array")
        table = self.dense()
        is_small = max(-self.states[0], self.states[-1]) < 2**63
        return np.array(self.states, dtype or (np.int64 if is_small else object))[table]

    def __repr__(self) -> str:
        states = "a family" if self.family else f"states {brief_states(self.states)}"
        return f"<Rule {self.name}: {self.lattice.name}, {states}>"

    def dense(self) -> Indices:
        """The full table of state indices, with one axis for each input."""
        return self._on_own_lattice().dense()

    def _on_own_lattice(self) -> "LocalRule":
        local = self.local()
        if local.lattice.neighbourhoods != self.lattice.neighbourhoods:
            raise InputError(
                f"{self.name} reads more cells than the neighbours on {self.lattice.name}, so it "
                "has no table there; convert writes it as a table on a lattice of its own"
            )
        return local


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LocalRule(Rule):
    """A local function whose outputs all lie in its own state set.

    Its subclasses are ways to store one. Each gives `dense()`, and `diagram_of` takes them all.
    """

    @cached_property
    def dynamics(self) -> Dynamics:
        return Dynamics(self.lattice, self.labels, (Stage.uniform(self),))

    @property
    def is_tabulated(self) -> bool:
        """Whether its table is the form to work on. If not, that is its diagram."""
        return False

    def local(self, needer: str = "this") -> "LocalRule":
        return self

    @abstractmethod
    def output(self, inputs: Sequence[int]) -> int:
        """The next state, from the states of the inputs in the lattice's order."""

    @abstractmethod
    def apply(self, inputs: Sequence[Indices]) -> Indices:
        """The rule on arrays of state indices, one for each input. They broadcast."""

    def dense(self) -> Indices:
        if self.entry_count > MAX_DENSE_ENTRIES:
            raise InputError(
                f"the full table has {self.entry_count:,} entries, "
                f"more than the limit of {MAX_DENSE_ENTRIES:,}"
            )
        count, arity = len(self.states), self.lattice.arity
        table = np.empty((count,) * arity, dtype=index_type(count))
        # Slabs keep the temporaries of `apply` small.
        outer = next(n for n in range(arity + 1) if count ** (arity - n) <= 2**20)
        inner = np.ix_(*[np.arange(count)] * (arity - outer))
        for prefix in np.ndindex(table.shape[:outer]):
            table[prefix] = self.apply([*map(np.asarray, prefix), *inner])
        return table


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StagedRule(Rule):
    """One step of local functions that was computed and not written, such as a model's inverse."""

    labels: Labels
    step: Stage

    @cached_property
    def dynamics(self) -> Dynamics:
        return Dynamics(self.lattice, self.labels, (self.step,))

    @property
    def kind(self) -> str:
        return "a model"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TableRule(LocalRule):
    """A rule given by its full table."""

    table: Indices
    """State indices, with one axis for each input."""

    def __post_init__(self) -> None:
        shape = (len(self.states),) * self.lattice.arity
        if self.table.shape != shape or self.table.dtype.kind not in "iu":
            raise InputError(f"the table must be an integer array of shape {shape}")
        signed = self.table.dtype.kind == "i"
        if self.table.max() >= len(self.states) or (signed and self.table.min() < 0):
            raise InputError("the table holds an output outside the state set")

    @property
    def is_tabulated(self) -> bool:
        return True

    def is_invariant(self, permutation: Permutation) -> bool | None:
        is_small = self.entry_count <= 4_096
        return bool((self.table == self.table.transpose(permutation)).all()) if is_small else None

    def output(self, inputs: Sequence[int]) -> int:
        return self.states[int(self.table[tuple(self.index[state] for state in inputs)])]

    def apply(self, inputs: Sequence[Indices]) -> Indices:
        return self.table[tuple(inputs)]

    def dense(self) -> Indices:
        return self.table


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DiagramRule(LocalRule):
    """A table compressed into a decision diagram, which reads one input on each level."""

    order: tuple[int, ...]
    """The input that each level reads."""
    levels: tuple[Indices, ...]
    """`levels[d][node, state index]` is a node of the next level, or on the last the output's
    index. The root is node 0 of level 0, and every node can be reached from it."""

    def output(self, inputs: Sequence[int]) -> int:
        node = 0
        for position, level in zip(self.order, self.levels, strict=True):
            node = int(level[node, self.index[inputs[position]]])
        return self.states[node]

    def apply(self, inputs: Sequence[Indices]) -> Indices:
        nodes: Indices = np.zeros((), dtype=np.intp)
        for position, level in zip(self.order, self.levels, strict=True):
            nodes = level[nodes, inputs[position]]
        return nodes
