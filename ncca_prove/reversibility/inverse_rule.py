"""A checked inverse as a rule that can be written and run."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ncca_prove.reversibility.local_map import LocalMap
from ncca_prove.rules.diagram_levels import with_idle_level
from ncca_prove.rules.orbit_rows import labelled, rule_from_levels
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.limits import MAX_INPUTS
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.space.lattice_data import lattice_from_data, lattice_to_data


def counterparts(lattice: Lattice, cells: Sequence[Cell], site: int) -> tuple[Cell, ...]:
    """The cells reached from another site by the steps that lead from site 0 to these."""

    def around(cell: Cell) -> list[Cell]:
        readers = sorted(lattice.readers(cell), key=lambda pair: pair[1])
        return [*lattice.inputs(cell), *(reader for reader, _ in readers)]

    images = {lattice.origin(): lattice.origin(site)}
    queue = deque(images)
    while queue and not images.keys() >= set(cells) and len(images) < 2**16:
        cell = queue.popleft()
        for other, image in zip(around(cell), around(images[cell]), strict=False):
            if other not in images:
                images[other] = image
                queue.append(other)
    return tuple(images.get(cell, cell) for cell in cells)


def inverse_rule(rule: Rule, inverse: LocalMap) -> Rule | None:
    """On the first lattice that has the inputs it needs. None if they pass a lattice's limits."""
    for lattice in _lattices(rule.lattice, inverse):
        places = list(zip(*lattice.neighbourhoods, strict=True))
        wanted = list(zip(*inverse.cells, strict=True))
        if len(set(wanted).intersection(places)) == len(wanted):
            order, levels = [places.index(cells) for cells in wanted], inverse.levels
            for unread in sorted(set(range(lattice.arity)) - set(order)):
                order, levels = [*order, unread], with_idle_level(levels, len(levels))
            made = rule_from_levels(lattice, rule.states, tuple(order), levels)
            return labelled(made, name=f"inverse of {rule.name}")
    return None


def _lattices(own: Lattice, inverse: LocalMap) -> Iterator[Lattice]:
    yield own
    if own.dimension == own.sites == 1:
        # line:N reads from −⌊(N − 1)/2⌋ to ⌊N/2⌋. Each idle input multiplies the table.
        size = max(2 * x if x > 0 else 1 - 2 * x for x, _ in inverse.cells[0])
        if size <= MAX_INPUTS and inverse.states**size <= 2**12:
            yield builtin_lattice(f"line:{max(size, 2)}")
    data = lattice_to_data(replace(own, name="inverse"))
    data |= {"centre": 0, "symmetries": {}}
    for site, cells in enumerate(inverse.cells):
        others = [list(own.coordinates(cell)) for cell in cells if cell != own.origin(site)]
        data["cells"][site]["neighbours"] = others
    try:
        yield lattice_from_data(data)
    except InputError:
        return
