"""Two configurations of a torus with one image: by trying them all, or by z3."""

from dataclasses import dataclass

import numpy as np

from ncca_prove.reversibility.local_map import LocalMap
from ncca_prove.rules.configurations import Configuration, evolve
from ncca_prove.rules.rule import Indices, Rule, index_type
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InternalError
from ncca_prove.runtime.smt import joined, solve
from ncca_prove.space.torus import Quotient, Torus

_WIDEST_REPEAT = 9


@dataclass(frozen=True, eq=False)
class Collision:
    """Two configurations and their one image. Only `run_collision` makes one."""

    first: Configuration
    second: Configuration
    image: Configuration


def run_collision(rule: Rule, pair: Indices) -> Collision:
    """Run the rule on two configurations, [2, …, y, x, site], that a search says collide.

    They are repeated until a neighbourhood fits, so that a reader can follow the step.
    """
    step = rule.dynamics.step(0)
    spans = (
        np.ptp(step.reads(map(rule.lattice.origin, range(rule.lattice.sites))), axis=0)[-2::-1] + 1
    )
    if step.only and spans.max() <= _WIDEST_REPEAT and len(spans) <= 3:
        pair = np.tile(pair, (1, *-(-spans // pair.shape[1:-1]), 1))
    torus = Torus(rule.lattice, pair.shape[-2:0:-1])
    (first, image), (second, other) = (
        evolve(rule, Configuration(torus, rule.states, indices), 1)
        for indices in pair.astype(index_type(len(rule.states)))
    )
    if np.array_equal(*pair) or not np.array_equal(image.indices, other.indices):
        raise InternalError(f"a supposed collision on a torus of {torus} is none")
    return Collision(first, second, image)


def listed_collision(rule: LocalMap, torus: Quotient) -> Indices | None:
    """From the images of all configurations."""
    shape = (rule.states,) * torus.cell_count
    digits = np.indices(shape, index_type(rule.states)).reshape(len(shape), -1)
    images = np.zeros(digits.shape[1], np.int64)
    for site, places in _inputs(rule, torus):
        check_time()
        images = images * rule.states + rule.sites[site].apply([digits[i] for i in places])
    shared = np.flatnonzero(np.bincount(images)[images] > 1)
    if not len(shared):
        return None
    both = np.flatnonzero(images == images[shared[0]])[:2]
    return digits[:, both].T.reshape(2, *torus.shape)


def solved_collision(rule: LocalMap, torus: Quotient) -> Indices | None:
    """From z3. A translation brings some difference into the first period."""
    bits = (rule.states - 1).bit_length()
    names = [[f"{side}{i}" for i in range(torus.cell_count)] for side in "ab"]
    lines = [_definition(rule, site, bits) for site in range(len(rule.sites))]
    for name in names[0] + names[1]:
        lines += [
            f"(declare-const {name} (_ BitVec {bits})) (declare-const n{name} Int)",
            f"(assert (bvule {name} (_ bv{rule.states - 1} {bits})))",
            f"(assert (= n{name} (bv2nat {name})))",
        ]
    for site, places in _inputs(rule, torus):
        first, second = (" ".join(side[i] for i in places) for side in names)
        lines.append(f"(assert (= (rule{site} {first}) (rule{site} {second})))")
    differences = [f"(distinct a{i} b{i})" for i in range(torus.lattice.sites)]
    lines.append(f"(assert {joined('or', differences)})")
    wanted = [f"n{name}" for name in names[0] + names[1]]
    found = solve("\n".join(lines), wanted, ("solve-eqs", "simplify", "bit-blast", "sat"))
    return None if found is None else np.reshape(found, (2, *torus.shape))


def _inputs(rule: LocalMap, torus: Quotient) -> list[tuple[int, list[int]]]:
    """For each cell, its site and where its inputs are in a flattened array."""
    numbers = np.arange(torus.cell_count).reshape(torus.shape)
    return [
        (cell[-1], [int(numbers[torus.index(other)]) for other in rule.inputs(cell)])
        for cell in torus.cells()
    ]


def _definition(rule: LocalMap, site: int, bits: int) -> str:
    """The diagram in SMT-LIB, with a name for each node."""
    levels = rule.sites[site].levels
    outputs = " ".join(f"(v{len(levels)}_{s} (_ bv{s} {bits}))" for s in range(rule.states))
    lets = [outputs]
    for depth, level in reversed(list(enumerate(levels))):
        nodes = []
        for node, (usual, *children) in enumerate(level.tolist()):
            term = f"v{depth + 1}_{usual}"
            for state, child in enumerate(children, 1):
                if child != usual:
                    term = f"(ite (= x{depth} (_ bv{state} {bits})) v{depth + 1}_{child} {term})"
            nodes.append(f"(v{depth}_{node} {term})")
        lets.append(" ".join(nodes))
    sort = f"(_ BitVec {bits})"
    inputs = " ".join(f"(x{depth} {sort})" for depth in range(len(levels)))
    body = "".join(f"(let ({names}) " for names in lets) + "v0_0" + ")" * len(lets)
    return f"(define-fun rule{site} ({inputs}) {sort} {body})"
