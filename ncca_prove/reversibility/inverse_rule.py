"""A checked inverse as a rule that can be written and run."""

from collections import deque
from collections.abc import Sequence

from ncca_prove.reversibility.local_map import Site, as_cell
from ncca_prove.rules.diagram_levels import Levels, with_idle_level
from ncca_prove.rules.diagrams import on_lattice
from ncca_prove.rules.dynamics import Stage, places, reading
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.rule import DiagramRule, LocalRule, Rule, StagedRule
from ncca_prove.space.lattice import Cell, Lattice, Shape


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


def inverse_rule(rule: Rule, cells: Sequence[Shape], levels: Levels) -> LocalRule | None:
    """One diagram, and what it reads from each site. None if those pass a lattice's limits."""
    made = on_lattice(rule.lattice, rule.states, cells, levels, "inverse")
    return made and labelled(made, name=f"inverse of {rule.name}")


def inverse_model(rule: Rule, sites: Sequence[Site]) -> StagedRule:
    """In the model's own fields and period, with a diagram for each place."""
    lattice, period, functions = rule.lattice, rule.period, {}
    for place, site in zip(places(period), sites, strict=True):
        cells = [lattice.relative(as_cell(cell, period), place) for cell in site.cells]
        levels = site.levels
        if lattice.origin() not in cells:
            cells, levels = [*cells, lattice.origin()], with_idle_level(levels, len(levels))
        functions[place] = DiagramRule(
            lattice=reading(lattice, cells),
            states=rule.states,
            order=tuple(range(len(cells))),
            levels=tuple(levels),
        )
    name, step = f"inverse of {rule.name}", Stage(functions)
    return StagedRule(lattice=lattice, states=rule.states, name=name, labels=rule.labels, step=step)
