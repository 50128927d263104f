"""From a solution of a system to the outputs of its entries, and from those to a rule."""

from collections.abc import Sequence

import numpy as np

from ncca_prove.counting.system import System
from ncca_prove.rules.orbit_rows import (
    canonical_rows,
    centre_first,
    levels_from_rows,
    rule_from_levels,
)
from ncca_prove.rules.rule import Indices, LocalRule, TableRule, index_type
from ncca_prove.runtime.errors import InternalError

DIRECT_TABLE = 2**20
"""Up to so many entries, a table is filled straight from the outputs of its orbits."""


class Tables:
    """Entries are numbered as in `System.forms`. Inputs and outputs are state indices."""

    def __init__(self, system: System) -> None:
        self._space = space = system.space
        forms = system.label_forms.values()
        terms = np.array([term for form in forms for term in form.terms], np.int64)
        self._variables, self._coefficients = terms.reshape(-1, 2).T
        self._owners = np.repeat(np.arange(len(forms)), [len(form.terms) for form in forms])
        self._constants = np.array([form.constant for form in forms], np.int64)
        self._scales = np.array([form.scale for form in forms], np.int64)
        self._labels = np.array(system.labels, np.int64)
        index = {state: i for i, state in enumerate(space.states)}
        self.indices = np.array([index[state] for state in system.states], index_type(len(index)))
        """The index of the state of each of the system's values."""
        arity, self._period = space.lattice.arity, system.period
        self.inputs = np.array(
            [[index[s] for s in entry[-arity:]] for entry in system.forms], self.indices.dtype
        )
        self.identity = self.inputs[:, space.lattice.centre]
        keys = _keys(self.inputs[: len(self.inputs) // self._period])
        self._order = np.argsort(keys)
        self._keys = keys[self._order]
        self._orbits: Indices | None = None
        shape = (len(index),) * arity
        if len(index) ** len(shape) <= DIRECT_TABLE:
            self._orbits = self.entries(np.moveaxis(np.indices(shape, self.inputs.dtype), 0, -1))

    def entries(self, inputs: Indices) -> Indices:
        """The entry of the orbit of each row of inputs, which are on the last axis."""
        rows = canonical_rows(inputs.reshape(-1, inputs.shape[-1]), self._space.symmetry)
        return self._order[np.searchsorted(self._keys, _keys(rows))].reshape(inputs.shape[:-1])

    def outputs(self, solution: Sequence[int]) -> Indices:
        """Each entry's output, from the labels of the variables."""
        totals = self._constants.copy()
        labels = np.array(solution, np.int64)[self._variables]
        np.add.at(totals, self._owners, self._coefficients * labels)
        places = np.searchsorted(self._labels[:-1], totals // self._scales)
        if not np.array_equal(self._labels[places] * self._scales, totals):
            raise InternalError("the search found a rule with an output outside the states")
        return self.indices[places]

    def functions(self, outputs: Indices) -> list[LocalRule]:
        """One for each place of the period."""
        return [self.rule(part) for part in outputs.reshape(self._period, -1)]

    def rule(self, outputs: Indices) -> LocalRule:
        """The rule with these outputs."""
        lattice, states = self._space.lattice, self._space.states
        if self._orbits is not None:
            return TableRule(lattice=lattice, states=states, table=outputs[self._orbits])
        levels = levels_from_rows(len(states), self.inputs, outputs, self._space.symmetry)
        return rule_from_levels(lattice, states, centre_first(lattice), levels)


def _keys(rows: Indices) -> Indices:
    """Each row as one string, since as a number it could pass 64 bits."""
    return np.ascontiguousarray(rows, np.uint8).view(f"S{rows.shape[1]}").ravel()
