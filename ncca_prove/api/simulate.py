"""`simulate`: a rule on another lattice that does what this one does, with a proof."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from ncca_prove.api.outputs import Outputs
from ncca_prove.api.result import ProofResult
from ncca_prove.formats.files import PathLike
from ncca_prove.formats.lattice_files import LatticeLike, load_lattice
from ncca_prove.formats.reading.loading import OrderLike, RuleLike, SettingsLike, read_rule
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.writing.rule_files import format_of, write_rule
from ncca_prove.laws.currents.channels import Current
from ncca_prove.laws.currents.currents import gain_currents
from ncca_prove.laws.currents.two_cell import FlowMismatch, two_cell_flow
from ncca_prove.laws.decision import decide
from ncca_prove.laws.gain import gains
from ncca_prove.laws.law import Law
from ncca_prove.laws.weights import plain_weights
from ncca_prove.laws.witness import Witness
from ncca_prove.report.commands.simulate import simulation_document, simulation_json
from ncca_prove.report.document import Document
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.words.simulation.panels import simulation_panels
from ncca_prove.rules.diagrams import diagram_of, moved
from ncca_prove.rules.flow import Flow, FlowRule
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import StatesLike
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import InputError, InternalError, quoted
from ncca_prove.simulation.construction import (
    Construction,
    check_gathering,
    check_request,
    construct,
)
from ncca_prove.simulation.encoding import Encoding
from ncca_prove.simulation.obligations import Progress
from ncca_prove.simulation.proof import Simulation, prove
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.groups.cayley import CayleyGraph
from ncca_prove.space.groups.words import read_word
from ncca_prove.space.lattice import Cell, Lattice

Position: TypeAlias = Any
"""A tuple of coordinates, or on a group a word such as `"a b^-1"`."""


class SimulateResult(Simulation, ProofResult):
    """The new rule with its encoding and checks; or the witness that the source does not conserve
    number, and then asking for the rule raises InputError."""

    @property
    def rule(self) -> FlowRule:
        """The simulating rule."""
        return self._built.rule

    @property
    def steps(self) -> int:
        """τ: how many of its steps make one of the source."""
        return self._built.steps

    @property
    def encoding(self) -> Encoding:
        """κ and ρ, cell by cell."""
        return self._built.encoding

    def encode(self, cells: Mapping[Position, int]) -> dict[Position, int]:
        """κ: the code and place of each of these source cells, which on a group are words.

        Fillers are left out if they are all alike. In three steps they are not, and (x, y, 1) comes
        with each (x, y, 0). A line fills as many rows as it takes for κ to repeat.
        """
        encoding = self.encoding
        source = _cells(encoding.source, cells)
        if strange := set(source.values()) - set(self.source.states):
            raise InputError(f"{min(strange)} is not a state of {self.source.name}")
        return {_position(self.target, cell): s for cell, s in encoding.image(source).items()}

    def decode(self, cells: Mapping[Position, int]) -> dict[Position, int]:
        """ρ: the source cells that these cells hold. Fillers are ignored, and the rest must
        hold codes, as they do after every τ steps. A line is read from the row y = 0."""
        encoding = self.encoding
        target = _cells(self.target, cells)
        tenants = filter(None, map(encoding.tenant, target))
        source = {c: encoding.decoded(target, c) for c in tenants if encoding.place(c) in target}
        for cell, state in source.items():
            if state not in self.source.index:
                place = encoding.place(cell)
                raise InputError(
                    f"cell {_position(self.target, place)} holds {target[place]}, "
                    f"which is not the code of a state of {self.source.name}"
                )
        return {_position(encoding.source, cell): state for cell, state in source.items()}

    def to_json(self) -> dict[str, Any]:
        return simulation_json(self)

    def _document(self) -> Document:
        return simulation_document(self)

    def _panels(self) -> list[list[Panel]]:
        return simulation_panels(self)

    @staticmethod
    def _lean(results: Sequence[Simulation], unanswered: Sequence[str]) -> str:
        from ncca_prove.lean.simulation import simulation_lean

        return simulation_lean(results[0])

    @property
    def _inputs(self) -> list[object]:
        return [self.source.lattice, self.target]

    @property
    def _built(self) -> Construction:
        if isinstance(self.evidence, Witness):
            raise InputError(f"{self.source.name} does not conserve number, so nothing was built")
        return self.evidence.built


def simulate(
    rule: RuleLike,
    on: LatticeLike,
    *,
    codes: str | None = None,
    as_printed: bool = False,
    lattice: LatticeLike | None = None,
    symmetry: str | None = None,
    states: StatesLike | None = None,
    order: OrderLike | None = None,
    set: SettingsLike | None = None,
    boundary: str | None = None,
    output: PathLike | None = None,
    latex: PathLike | None = None,
    fragment: bool = False,
    html: PathLike | None = None,
    lean: PathLike | None = None,
    picture: PathLike | None = None,
    timeout: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> SimulateResult:
    """Build a rule on the lattice `on` that simulates this one, and prove that it does.

    Any `hex`, `square` or `line:3` rule goes on `tri`: in two steps if it has a two-cell flow, and
    else in three. A `tri` or `square` rule with such a flow goes on `hex` in one. A rule with such
    a flow on a group goes on another group in one step or two, if an embedding is found.

    For two steps, `codes` is `"compact"` (the default) or `"paper"`. `as_printed` builds Imai and
    Martin's Proposition 2 uncorrected, which is refuted. `output` is a rule file to write, and
    `lean` a proof for Lean 4. `progress` is called with the cases proved so far, and their total.

    A rule that does not conserve number is refuted, with a witness. Raises InputError if no
    construction takes the rule to that lattice, and Undecided after `timeout` or if an embedding
    can be neither established nor excluded.
    """
    outputs = Outputs(
        latex=latex, fragment=fragment, html=html, lean=lean, picture=picture, others=[output]
    )
    outputs.check([rule, lattice, on])
    if output:
        format_of(output)
    codes = codes or ("paper" if as_printed else "compact")
    with time_limit(timeout):
        loaded = read_rule(rule, Options(lattice, symmetry, states, order, set, boundary))
        source = loaded.local("simulate")
        if len(fields := loaded.labels.fields) > 1:
            raise InputError(
                f"simulate moves one number from cell to cell, and {loaded.name} has the fields "
                + ", ".join(fields)
            )
        result = _simulate(source, load_lattice(on), codes, as_printed, progress)
    if output and not isinstance(result.evidence, Witness):
        write_rule(result.rule, output, "permutation")
    outputs.write([result], timeout=timeout)
    return result


def _simulate(
    source: Rule, target: Lattice, codes: str, as_printed: bool, progress: Progress | None
) -> SimulateResult:
    check_request(source, target, codes, as_printed)
    found = decide(source)
    if found.witness:
        return SimulateResult(source, target, found.verdict, found.witness)
    motion: Flow | FlowMismatch | tuple[Current, ...] | None = found.mismatch or found.flow
    if motion is None:
        # The proof takes ψ for the source, so it must be established. This says why it is not.
        motion = two_cell_flow(source, plain_weights(source), found.background)
    if isinstance(motion, FlowMismatch):
        if as_printed or target.name != "tri" or not target.is_periodic:
            raise InputError(_no_flow(source, target, motion, as_printed))
        motion = _currents(source)
    proof = prove(construct(source, motion, target, codes, as_printed), progress)
    if not as_printed and (failed := [c for c in proof.checks if c.counterexample is not None]):
        raise InternalError(f"the rule that was built fails its own check: {failed[0]}")
    return SimulateResult(source, target, proof.verdict, proof)


def _cells(lattice: Lattice, states: Mapping[Position, int]) -> dict[Cell, int]:
    if not isinstance(lattice, CayleyGraph):
        return {lattice.cell(position): state for position, state in states.items()}
    cells: dict[Cell, int] = {}
    for word, state in states.items():
        if not isinstance(word, str):
            raise InputError(
                f"{quoted(word)} is not a cell of {lattice.name}, whose cells are words"
            )
        cell = lattice.at(read_word(word, lattice.presentation.generators))
        if cells.setdefault(cell, state) != state:
            raise InputError(
                f"two words for the cell {lattice.spelled(cell)} have different states"
            )
    return cells


def _position(lattice: Lattice, cell: Cell) -> Position:
    return lattice.coordinates(cell) if lattice.is_periodic else lattice.written(cell)


def _currents(source: Rule) -> tuple[Current, ...]:
    """Currents that three steps can carry. A square rule's own may cross either diagonal."""
    check_gathering(source)
    if source.lattice.dimension == 2:
        source = moved(diagram_of(source), builtin_lattice("hex"))
    return gain_currents(gains(source, Law())[0])


def _no_flow(source: Rule, target: Lattice, mismatch: FlowMismatch, as_printed: bool) -> str:
    needs = "Proposition 2 needs" if as_printed else f"a simulation on {target.name} needs"
    hint = "; on tri it needs none" * (source.lattice.name == "square")
    return (
        f"{source.name} conserves number but has no two-cell flow, which {needs}: "
        f"δ({','.join(map(str, mismatch.inputs))}) = {mismatch.weight}, "
        f"where the only flow that it could have gives {mismatch.predicted}{hint}"
    )
