"""The rotations and reflections of a lattice, as the permutations of a rule's inputs."""

from itertools import product

from ncca_prove.algebra.linear import Echelon
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Permutation, Symmetry


def lattice_motions(lattice: Lattice, symmetry: Symmetry) -> list[Permutation]:
    """Those that take rules with this symmetry to rules with it, the identity first.

    They come from the symmetries that the lattice names, and on a line from its mirror. With an
    even number of inputs the mirror moves the cell itself, which only shifts the rule's image.
    """
    named = {order for group in lattice.symmetries[1:-1] for order in group.elements}
    if lattice.is_line and lattice.sites == 1:
        cells = lattice.neighbourhoods[0]
        mirrored = dict(zip(sorted(cells), sorted(cells, reverse=True), strict=True))
        named.add(tuple(cells.index(mirrored[cell]) for cell in cells))
    is_motion = _is_motion if lattice.is_periodic else _keeps_short_cycles
    generators = tuple(order for order in sorted(named) if is_motion(lattice, order))
    inputs = tuple(range(lattice.arity))
    return [
        order
        for order in Symmetry("motions", lattice.arity, lattice.centre, generators).elements
        if all(symmetry.canonical(conjugated(p, order)) == inputs for p in symmetry.generators)
    ]


def conjugated(order: Permutation, by: Permutation) -> Permutation:
    """The same permutation, with the inputs renamed by another."""
    return tuple([by[order[by.index(i)]] for i in range(len(by))])


def _keeps_short_cycles(lattice: Lattice, order: Permutation) -> bool:
    """Whether the inputs, so reordered, share readers as before. Conservation sees no more."""
    check_time()
    cells = lattice.neighbourhoods[0]
    return all(
        {(order[b], order[d]) for b, d in lattice.observers([cells[a], cells[c]]).values()}
        == set(lattice.observers([cells[order[a]], cells[order[c]]]).values())
        for a, c in product(range(lattice.arity), repeat=2)
    )


def _is_motion(lattice: Lattice, order: Permutation) -> bool:
    """Whether a map (x, site) ↦ (Ax + t[site], π(site)) reorders every neighbourhood so.

    A lattice file may name any permutations, and only these keep rules conserving and reversible.
    """
    check_time()
    cells = {
        (site, i): cell
        for site, inputs in enumerate(lattice.neighbourhoods)
        for i, cell in enumerate(inputs)
    }
    # Each coordinate of the images must be a sum of these: a row of A, t, and the reader's place.
    span: Echelon[tuple[int, int], None] = Echelon(lambda key: key)
    for axis in range(lattice.dimension):
        span.add(None, {key: cell[axis] for key, cell in cells.items() if cell[axis]})
    for site in range(lattice.sites):
        span.add(None, {key: 1 for key, cell in cells.items() if cell[-1] == site})
        span.add(None, {key: 1 for key in cells if key[0] == site})
    for first in range(lattice.sites):
        sites = {0: first}
        for _, (site, i) in product(range(lattice.sites), cells):
            if site in sites:
                sites.setdefault(cells[site, i][-1], cells[sites[site], order[i]][-1])
        if len(set(sites.values())) < lattice.sites:
            continue
        images = {(site, i): cells[sites[site], order[i]] for site, i in cells}
        if all(images[key][-1] == sites[cell[-1]] for key, cell in cells.items()) and not any(
            span.reduce({key: image[axis] for key, image in images.items() if image[axis]})[0]
            for axis in range(lattice.dimension)
        ):
            return True
    return False
