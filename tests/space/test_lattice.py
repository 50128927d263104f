"""What engines ask of a lattice, against arithmetic on coordinates."""

import numpy as np
import pytest

from ncca_prove import load_lattice
from ncca_prove.space.torus import Torus


@pytest.mark.parametrize("name", ["tri", "hex", "line:4", "cubic"])
def test_translates_share_one_canonical_form(name):
    lattice = load_lattice(name)
    shape = lattice.neighbourhoods[-1][1:]
    far = (*range(5, 5 + lattice.dimension), 0)
    moved = [tuple(np.add(cell, far).tolist()) for cell in reversed(shape)]
    assert lattice.canonical(moved) == lattice.canonical(shape) != lattice.canonical(shape[1:])
    assert lattice.anchors(shape) == [min(shape)]


def test_a_torus_reads_the_inputs_of_each_cell():
    torus = Torus(load_lattice("tri"), (3, 4))
    cells = list(torus.cells())
    expected = [
        [cells.index((x % 3, y % 4, site)) for x, y, site in torus.lattice.inputs(cell)]
        for cell in cells
    ]
    numbers = np.arange(len(cells)).reshape(torus.shape)
    read = [torus.read(numbers, cell) for inputs in torus.lattice.neighbourhoods for cell in inputs]
    assert np.stack(read, axis=-1).reshape(len(cells), -1).tolist() == expected
