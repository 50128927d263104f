"""`reversible --lean`: that an inverse undoes a rule, or that two configurations collide."""

from collections.abc import Sequence

from ncca_prove.lean.automata import Automaton, Update, composed
from ncca_prove.lean.cases import at_every_cell, closure, on_torus, state_torus, stays_within
from ncca_prove.lean.document import LeanFile, bullet, export_each
from ncca_prove.reversibility.collisions import Collision
from ncca_prove.reversibility.decision import Reversibility
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.torus import Torus


def reversible_lean(results: Sequence[Reversibility], unanswered: Sequence[str] = ()) -> str:
    """A namespace for each rule, with the result `IsInverse` or `Collides`."""
    file = LeanFile(
        "Whether each rule below is reversible on the infinite lattice.",
        unproved="that an inverse reads as few cells as it can, or that a collision is smallest",
    )
    return export_each(file, results, unanswered, _write)


def _write(file: LeanFile, result: Reversibility) -> None:
    if result.collision:
        _collides(Automaton(file, result.rule), result.collision)
    elif result.inverse:
        automaton = Automaton(file, result.rule)
        inverses = automaton.state_steps(result.inverse, "inverse", "What undoes a step")
        for step, inverse in zip(automaton.steps, inverses, strict=True):
            _undoes(automaton, step, inverse)
    else:
        raise InputError(f"Lean needs an inverse or a collision, and {result.reason}")


def _undoes(automaton: Automaton, step: Update, inverse: Update) -> None:
    scope, within = automaton.scope, automaton.within
    forth, back = f"{step.name} c", f"{inverse.name} c"
    claim = scope.claim(
        "IsInverse",
        "Both maps keep a configuration over Q, and each undoes the other.",
        f"∀ c, {within('c')} →\n  {within(forth)} ∧ {within(back)} ∧\n"
        f"  {inverse.name} ({forth}) = c ∧ {step.name} ({back}) = c",
    )
    cell = scope.geometry.cell
    proofs = [closure(automaton, step), stays_within(automaton, inverse)]
    for both in (composed("", [step, inverse]), composed("", [inverse, step])):
        proofs.append([f"funext {cell}", f"revert {cell}", *_is_identity(automaton, both)])
    scope.conclude(claim, ["intro c within", "refine ⟨?_, ?_, ?_, ?_⟩", *map(bullet, proofs)])


def _is_identity(automaton: Automaton, update: Update) -> list[str]:
    return at_every_cell(
        automaton,
        update.period,
        update.unfolds,
        lambda cell: (own := automaton.variables([cell])) | update.before(own),
    )


def _collides(automaton: Automaton, collision: Collision) -> None:
    scope, g, step = automaton.scope, automaton.scope.geometry, automaton.steps[0]
    first, second = collision.first, collision.second
    torus = Torus(scope.lattice, first.indices.shape[-2::-1])
    state_torus(automaton, "first", torus, first.__getitem__)
    state_torus(automaton, "second", torus, second.__getitem__)
    claim = scope.claim(
        "Collides",
        "Two different configurations over Q have one image, so the rule is not reversible.",
        f"{automaton.within('first')} ∧ {automaton.within('second')} ∧\n"
        f"  first ≠ second ∧ {step.name} first = {step.name} second",
    )
    everywhere = on_torus(automaton, torus, [*step.unfolds, "first", "second"])
    differs = next(cell for cell in torus.cells() if first[cell] != second[cell])
    proofs = [
        *[[f"intro {g.cell}", *everywhere]] * 2,
        [f"exact fun same => absurd (congrArg ({g.at('·', differs)}) same) (by decide +kernel)"],
        [f"funext {g.cell}", *everywhere],
    ]
    scope.conclude(claim, ["refine ⟨?_, ?_, ?_, ?_⟩", *map(bullet, proofs)])
