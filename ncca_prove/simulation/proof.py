"""Deciding whether a construction is a simulation."""

from dataclasses import dataclass

from ncca_prove.laws.witness import Witness
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InternalError
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.simulation.construction import Construction
from ncca_prove.simulation.obligations import Obligations, Progress
from ncca_prove.simulation.trial import Mismatch, Trial, run_around, run_on_torus
from ncca_prove.space.lattice import Cell, Lattice


@dataclass(frozen=True)
class Check:
    """One claim about the construction, and what z3 found."""

    name: str
    """`well-defined`, `antisymmetric`, `conserving`, `decoding` or `steps`."""
    counterexample: tuple[int, ...] | None
    """A clause, a pair of states, a state, or the states of a source neighbourhood."""
    cell: Cell | None = None
    """For `steps`, the target cell that stands for its kind."""

    @property
    def verdict(self) -> Verdict:
        """Proved unless there is a counterexample."""
        return Verdict.PROVED if self.counterexample is None else Verdict.REFUTED


@dataclass(frozen=True, repr=False)
class SimulationProof:
    """The checks of one construction."""

    built: Construction
    checks: tuple[Check, ...]
    mismatch: Mismatch | None
    trial: Trial

    @property
    def verdict(self) -> Verdict:
        """Proved if every check is."""
        holds = all(check.verdict is Verdict.PROVED for check in self.checks)
        return Verdict.PROVED if holds else Verdict.REFUTED


@dataclass(frozen=True, repr=False, eq=False)
class Simulation:
    """What became of a request: a proof or its failure, or a source that is not conserving."""

    source: Rule
    target: Lattice
    verdict: Verdict
    evidence: SimulationProof | Witness


def prove(built: Construction, progress: Progress | None = None) -> SimulationProof:
    """Put every obligation to z3, and run the rules to confirm what it says."""
    obligations = Obligations(built, progress)
    lopsided = obligations.lopsided_pair()
    checks = [
        Check("well-defined", obligations.broken_clause()),
        Check("antisymmetric", lopsided),
        Check("conserving", lopsided or obligations.leaking_site()),
        Check("decoding", obligations.lost_state() or obligations.shared_place()),
    ]
    if checks[-1].counterexample is not None:
        raise InternalError(f"the encoding loses {checks[-1].counterexample}, so ρ∘κ ≠ identity")
    mismatches = []
    for cell in built.encoding.kinds():
        suspect = obligations.failing_neighbourhood(cell)
        mismatch = None if suspect is None else run_around(built, cell, suspect)
        if suspect is not None and not mismatch:
            raise InternalError(f"z3 finds a fault at cell {cell} that running the rules does not")
        checks.append(Check("steps", tuple(mismatch.source.values()) if mismatch else None, cell))
        mismatches += [mismatch] if mismatch else []
    trial = run_on_torus(built)
    if not mismatches and not trial.agrees:
        raise InternalError("z3 proves the simulation, but the rules differ when run on a torus")
    return SimulationProof(built, tuple(checks), next(iter(mismatches), None), trial)
