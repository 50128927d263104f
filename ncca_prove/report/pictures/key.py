"""How a run shows each state: as itself, or by the value of a field."""

from dataclasses import dataclass

import numpy as np

from ncca_prove.report.pictures.palette import WHITE, Colours, palette
from ncca_prove.rules.rule import Indices
from ncca_prove.rules.runs import Run
from ncca_prove.rules.states import States


@dataclass(frozen=True)
class Key:
    """It has an entry for each value, and may have one more for empty cells."""

    heading: str
    values: States
    colours: Colours
    entries: Indices
    """For each state index."""

    def name(self, entry: int) -> str:
        """What is written in a cell."""
        return str(self.values[entry]) if entry < len(self.values) else "."

    @property
    def digits(self) -> int:
        """The length of the longest name."""
        return max(len(self.name(0)), len(self.name(len(self.values) - 1)))


def key_of(run: Run) -> Key:
    """Among empty cells, which are white, the least value is darkest: a jam shows black."""
    if not run.colouring:
        count = len(run.rule.states)
        return Key("state", run.rule.states, palette(count), np.arange(count))
    name, own = run.colouring
    values = tuple(sorted({value for value in own if value is not None}))
    places = {value: i for i, value in enumerate([*values, None])}
    colours = palette(len(values))
    if None in own:
        colours = np.vstack([palette(2 * len(values) + 3)[:3:-2], np.array(WHITE, np.uint8)])
    return Key(name[:40], values, colours, np.array([places[value] for value in own]))
