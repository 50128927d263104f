"""A simulation as a picture."""

from dataclasses import replace
from string import ascii_letters

from ncca_prove.laws.witness import Witness
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.pictures.scene import short_number
from ncca_prove.report.words.rule.witness import step_panels
from ncca_prove.report.words.simulation.sentences import key_in_words, story
from ncca_prove.simulation.construction import Construction
from ncca_prove.simulation.encoding import Encoding
from ncca_prove.simulation.proof import Simulation, SimulationProof
from ncca_prove.simulation.trial import Mismatch
from ncca_prove.space.lattice import Cell, Lattice


def simulation_panels(simulation: Simulation) -> list[list[Panel]]:
    """Which cell stands for which, and then a row for each step of the simulating rule, with the
    source beside it where they meet."""
    proof = simulation.evidence
    if isinstance(proof, Witness):
        return [step_panels(simulation.source, proof)]
    return [key_panels(proof), *run_panels(proof)]


def key_panels(proof: SimulationProof) -> list[Panel]:
    """A letter on each source cell, and the same letter on the cells that hold it."""
    encoding, trial = proof.built.encoding, proof.trial
    letters = dict(zip(trial.source[0], ascii_letters.swapcase(), strict=False))
    tenants = {cell: encoding.tenant(cell) for cell in trial.target[0]}
    return [
        Panel(f"{encoding.source.name} cells", encoding.source, letters, zoom=_zoom(encoding)),
        Panel(
            f"{encoding.target.name} cells that stand for them",
            _aligned(encoding),
            {cell: letters[tenant] if tenant else "" for cell, tenant in tenants.items()},
            shaded=_fillers(proof),
            note=key_in_words(encoding),
        ),
    ]


def run_panels(proof: SimulationProof) -> list[list[Panel]]:
    """One step of the source. A code has the colour of the state that it stands for."""
    built, trial = proof.built, proof.trial
    encoding, notes = built.encoding, story(built)
    rows = []
    for time, frame in enumerate(trial.target):
        turn, phase = divmod(time, built.steps)
        beside = Panel(
            f"{encoding.source.name}, step {turn}",
            encoding.source,
            trial.source[turn],
            zoom=_zoom(encoding),
            arrows=trial.source_moves if turn else (),
            note="Arrows show what has just moved." if turn and trial.source_moves else "",
        )
        # Halfway through, a cell holds no code.
        places = () if phase else frame.keys() - _fillers(proof)
        decoded = {cell: frame[cell] - encoding.offset(cell) for cell in places}
        own = Panel(
            f"{encoding.target.name}, step {time}",
            _aligned(encoding),
            {cell: short_number(state) for cell, state in frame.items()},
            shaded=_fillers(proof),
            meanings={cell: s for cell, s in decoded.items() if s in built.source.index},
            arrows=trial.target_moves[time - 1] if time else (),
            note=notes[time],
        )
        rows.append([Panel("", encoding.source, {}) if phase else beside, own])
    return rows


def mismatch_panels(built: Construction, mismatch: Mismatch) -> list[Panel]:
    """A neighbourhood of the source, and each step of the cells that it determines."""
    encoding, marked = built.encoding, frozenset([mismatch.cell])
    own = frozenset(filter(None, [encoding.tenant(mismatch.cell)]))
    return [Panel("source", encoding.source, mismatch.source, own)] + [
        Panel(f"step {time}" if time else "encoded", encoding.target, frame, marked)
        for time, frame in enumerate(mismatch.frames)
    ]


def _fillers(proof: SimulationProof) -> frozenset[Cell]:
    return frozenset(c for c in proof.trial.target[0] if proof.built.encoding.tenant(c) is None)


def _zoom(encoding: Encoding) -> float:
    """A source cell and the two triangles that replace it get the same width."""
    return 3**0.5 if encoding.target.sites > encoding.source.sites else 1


def _aligned(encoding: Encoding) -> Lattice:
    """The target lattice, turned so that the source's rows run across the page in it too."""
    if not encoding.target.is_periodic:
        return encoding.target
    basis = [complex(*vector) for vector in encoding.target.periodic("a tiling").basis]
    row = sum(steps * vector for steps, vector in zip(encoding.axes[0], basis, strict=True))
    turned = [vector * abs(row) / row for vector in basis]
    return replace(
        encoding.target.periodic("a tiling"), basis=tuple((z.real, z.imag) for z in turned)
    )
