"""Running one step on a pattern, to see what becomes of a law's total. No table is consulted."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ncca_prove.laws.functions import as_diagram, leaves
from ncca_prove.laws.gain import ExpectedGain, Gain
from ncca_prove.laws.law import Weights
from ncca_prove.laws.layout import Placement
from ncca_prove.runtime.errors import InternalError
from ncca_prove.space.lattice import Cell


def residue(value: int, modulus: int) -> int:
    """Modulo 0, a number is itself."""
    return value % modulus if modulus else value


@dataclass(frozen=True)
class Witness:
    """A pattern whose total changes in one step, as a run of the rule showed."""

    background: int
    before: Mapping[Cell, int]
    """The cells that differ from the background. Empty if the background is not conserved."""
    after: Mapping[Cell, int]
    """The next state of every cell that reads one of them, or of the origin if there is none."""
    total_before: int
    """What the density counts on the cells of `after`, before the step."""
    total_after: int
    sign: int = 1
    """The law's."""
    time: int = 0
    """The step of the rule's cycle that was taken."""

    @property
    def change(self) -> int:
        """After, less the sign times before; per cell or block if no cell is set."""
        return self.total_after - self.sign * self.total_before


@dataclass(frozen=True, kw_only=True)
class MeanWitness(Witness):
    """Its `total_after` is the expected one, a fraction. `after` is for coins that are all 0."""

    expected: Mapping[Cell, Fraction]
    """What the density is expected to count at each cell after the step."""


def run_pattern(gain: Gain, background: int, cells: Mapping[Cell, int]) -> Witness:
    """The totals of the summands that read the pattern, or of one period if it is empty."""
    rule, summands, layout = gain.rule, gain.density, gain.reads
    before = {cell: label for cell, label in cells.items() if label != background}

    def amount(i: int, states: Sequence[int]) -> int:
        function = summands[i].function
        return function.values[leaves(function, [rule.index[state] for state in states])]

    def run(placements: Sequence[Placement], labels: Mapping[Cell, int]) -> Witness:
        after, old, new = dict[Cell, int](), 0, 0
        for i, shape in placements:
            shape = shape[: len(summands[i].cells)]
            for cell in shape:
                function, inputs = gain.step.local(cell)
                after[cell] = function.output([labels.get(other, background) for other in inputs])
            old += amount(i, [gain.labels.state(labels.get(cell, background)) for cell in shape])
            new += amount(i, [after[cell] for cell in shape])
        time = rule.dynamics.steps.index(gain.step)
        witness = Witness(background, labels, after, old, new, gain.law.sign, time)
        return _in_mean(gain, placements, witness) if isinstance(gain, ExpectedGain) else witness

    period, modulus = list(enumerate(layout.shapes)), gain.law.modulus
    is_uniform = isinstance(gain.law.density, Weights) and gain.step.only
    if not before:
        # Equal gains of several sites can add up to a multiple of the modulus.
        whole = run(period, {})
        return run(period[:1], {}) if is_uniform and residue(whole.change, modulus) else whole
    if (is_uniform and not modulus) or not any(
        residue(run([placement], {}).change, modulus) for placement in period
    ):
        return run(layout.meeting(before), before)
    # The background's summands cancel only over a period.
    return run(layout.periods_meeting(before), before)


def breaks(gain: Gain, background: int, cells: Mapping[Cell, int]) -> bool:
    """Whether the total of the pattern changes, or that of the background if it is empty."""
    return bool(residue(run_pattern(gain, background, cells).change, gain.law.modulus))


def run_witness(gain: Gain, background: int, cells: Mapping[Cell, int]) -> Witness:
    """Run a pattern that an engine claims is not conserved."""
    witness = run_pattern(gain, background, cells)
    if witness.before and breaks(gain, background, {}):
        raise InternalError(f"a witness stands on background {background}, which is not conserved")
    if not residue(witness.change, gain.law.modulus):
        raise InternalError(
            f"the supposed witness {witness.before} on {background} keeps its total"
        )
    return witness


def _in_mean(gain: ExpectedGain, placements: Sequence[Placement], drawn: Witness) -> MeanWitness:
    """Follow every outcome of the coins down the diagram of each part, on these states."""
    labels, expected = gain.drawn.labels, defaultdict[Cell, Fraction](Fraction)
    count, layout = len(labels.states), gain.reads
    for i, shape in placements:
        summand, part = gain.density[i], gain.drawn.parts[i]
        moved = dict(zip(layout.shapes[i], shape, strict=True))
        state = {c: labels.index[drawn.before.get(to, drawn.background)] for c, to in moved.items()}
        diagram = as_diagram(part.function)
        chances = {diagram.root: Fraction(1)}
        for variable, level in zip(diagram.variables, diagram.levels, strict=True):
            earlier, chances = chances, defaultdict(Fraction)
            for index in range(state[part.cells[variable]], len(labels.all), count):
                for node, chance in earlier.items():
                    chances[int(level[node, index])] += chance * labels.probability(
                        labels.all[index]
                    )
        cell = moved.get(summand.cell, shape[0])
        expected[cell] += sum(chance * diagram.values[leaf] for leaf, chance in chances.items())
        if summand.cells[1:]:  # Its part is the whole gain, and not just the density after.
            old = leaves(summand.function, [state[other] for other in summand.cells])
            expected[cell] += gain.law.sign * summand.function.values[old]
    total: Any = sum(expected.values())
    return MeanWitness(**vars(replace(drawn, total_after=total)), expected=dict(expected))
