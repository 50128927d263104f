"""Groups as integer matrices, and brute force on them modulo a number.

No presentation is used, and no code of the product.
"""

import re

import numpy as np


def reflections(names, commuting=()):
    """Tits' faithful representation of a right-angled Coxeter group."""
    size = len(names)
    matrices = {}
    for i, x in enumerate(names):
        matrix = np.eye(size, dtype=int)
        matrix[i] = [-1 if x == y else 0 if {x + y, y + x} & {*commuting} else 2 for y in names]
        matrices[x] = matrix.tolist()
    return matrices


def cycle(size):
    return {"a": np.roll(np.eye(size, dtype=int), 1, axis=1).tolist()}


PLANE = {"a": [[1, 0, 1], [0, 1, 0], [0, 0, 1]], "b": [[1, 0, 0], [0, 1, 1], [0, 0, 1]]}
MATRICES = {
    "tree:3": reflections("abc"),
    "tree:4": reflections("abcd"),
    "pentagrid": reflections("abcde", ["ab", "bc", "cd", "de", "ea"]),
    "free:2": {"a": [[1, 2], [0, 1]], "b": [[1, 0], [2, 1]]},
    "heisenberg": {"a": [[1, 1, 0], [0, 1, 0], [0, 0, 1]], "b": [[1, 0, 0], [0, 1, 1], [0, 0, 1]]},
    # PSL(2, Z), acting on quadratic forms.
    "modular": {"a": [[0, 0, 1], [0, -1, 0], [1, 0, 0]], "b": [[0, 0, 1], [0, -1, 2], [1, -1, 1]]},
    "<a, b | a b a^-1 b^-1>": PLANE,
    **{f"<a | a^{size}>": cycle(size) for size in (2, 3, 4, 5)},
}


def element(group, word, modulus=0):
    """The matrix of a word such as `a^2 b^-1`, as a tuple."""
    matrices = {x: np.array(rows) for x, rows in MATRICES[group].items()}
    product = np.eye(len(matrices["a"]), dtype=int)
    for letter, power in re.findall(r"([a-z])(?:\^(-?\d+))?", word):
        step = matrices[letter]
        if power.startswith("-"):
            step = np.linalg.inv(step).round().astype(int)
        product = product @ np.linalg.matrix_power(step, abs(int(power or 1)))
    return tuple((product % modulus if modulus else product).ravel().tolist())


class FiniteGroup:
    """The matrices modulo a number. Cell g reads g, then g·n for each of the neighbours."""

    def __init__(self, group, neighbours, modulus):
        self.group, self.modulus = group, modulus
        size = len(MATRICES[group]["a"])
        steps = [np.reshape(element(group, n, modulus), (size, size)) for n in ["1", *neighbours]]
        cells, self.inputs = [element(group, "1", modulus)], []
        self.number = {cells[0]: 0}
        for cell in cells:
            read = [tuple((np.reshape(cell, (size, size)) @ n % modulus).flat) for n in steps]
            for other in read:
                if self.number.setdefault(other, len(cells)) == len(cells):
                    cells.append(other)
            self.inputs.append([self.number[other] for other in read])
        self.inputs = np.array(self.inputs)

    def at(self, word):
        return self.number[element(self.group, word, self.modulus)]

    def times(self, word):
        """For each cell g, the number of g·word."""
        size = len(MATRICES[self.group]["a"])
        step = np.reshape(element(self.group, word, self.modulus), (size, size))
        cells = np.reshape(list(self.number), (-1, size, size)) @ step % self.modulus
        return [self.number[tuple(cell.flat)] for cell in cells]

    def step(self, table, cells):
        """The states are 0, 1, …, and `table` has an axis for each input."""
        return table[tuple(np.moveaxis(cells[..., self.inputs], -1, 0))]

    def conserves(self, table):
        """On every filling of one neighbourhood, and on some configurations at random."""
        cells = np.zeros((table.size, len(self.inputs)), int)
        cells[:, self.inputs[0]] = np.indices(table.shape).reshape(table.ndim, -1).T
        noise = np.random.default_rng(0).integers(len(table), size=(20, len(self.inputs)))
        cells = np.vstack([cells, noise])
        return bool((self.step(table, cells).sum(axis=1) == cells.sum(axis=1)).all())
