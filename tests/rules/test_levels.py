"""Decision diagrams against the numpy arrays that they stand for."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ncca_prove import InputError, load_lattice
from ncca_prove.rules import diagram_levels as diagrams
from ncca_prove.rules.orbit_rows import rule_from_rows
from tests.helpers.reading import agrees, spill, table_rows


@st.composite
def tables(draw):
    """Mostly 0, so that nodes are shared."""
    count, arity = draw(st.integers(1, 4)), draw(st.integers(2, 4))
    rng, shape = np.random.default_rng(draw(st.integers(0, 999))), (count,) * arity
    return rng.integers(count, size=shape) * (rng.random(shape) < 0.2)


@pytest.mark.parametrize("length", [50, 5_000])
@pytest.mark.parametrize(("top", "width"), [(1, 9), (255, 7), (255, 8), (2**31 - 1, 2), (2**40, 1)])
def test_distinct_rows(length, top, width):
    array = np.random.default_rng(0).choice([0, top // 2, top], size=(length, width))
    rows, which = diagrams.distinct_rows(array)
    assert list(map(tuple, rows.tolist())) == list(dict.fromkeys(map(tuple, array.tolist())))
    assert (rows[which] == array).all()


@given(tables(), st.data())
def test_reordering_gives_the_one_reduced_diagram(table, data):
    order = data.draw(st.permutations(range(table.ndim)))
    moved = diagrams.reordered(diagrams.table_levels(table), range(table.ndim), order)
    assert (diagrams.expanded(moved) == table.transpose(order)).all()
    direct = diagrams.reduced(diagrams.table_levels(table.transpose(order)))
    assert [level.tolist() for level in moved] == [level.tolist() for level in direct]


@given(tables(), st.data())
def test_dropping_and_adding_a_level(table, data):
    levels, depth = diagrams.table_levels(table), data.draw(st.integers(0, table.ndim - 1))
    state = data.draw(st.integers(0, len(table) - 1))
    held = diagrams.without_level(levels, depth, state)
    assert (diagrams.expanded(held) == table.take(state, depth)).all()
    wider = diagrams.expanded(diagrams.with_idle_level(levels, depth + 1))
    assert wider.shape == (len(table), *table.shape)
    assert (wider == np.expand_dims(table, depth + 1)).all()
    assert table[tuple(diagrams.path_to(levels, table.max()))] == table.max()


def test_a_rule_from_rows():
    tri = load_lattice("tri")
    states, group = (0, 1, 2, 3), tri.symmetry("permutation")
    rows = {tuple(row[:-1]): row[-1] for row in table_rows(spill, states, 4) if row[0] in (0, 3)}
    assert agrees(rule_from_rows(tri, states, rows, group), spill, states)
    with pytest.raises(InputError, match="contradict each other"):
        rule_from_rows(tri, states, rows | {(0, 3, 0, 0): 2}, group)
    with pytest.raises(InputError, match="holds 4, which is not a state"):
        rule_from_rows(tri, states, {(0, 0, 0, 0): 4}, group)
