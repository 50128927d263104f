"""`reversible --lean`: that an inverse undoes a rule, or that two configurations collide."""

from collections.abc import Sequence

from ncca_prove.lean.automata import Automaton, Update, composed
from ncca_prove.lean.cases import at_every_cell, phases, stays_within
from ncca_prove.lean.document import LeanFile, bullet, export_each
from ncca_prove.lean.source import listed
from ncca_prove.lean.witnesses import MAX_TORUS_CELLS
from ncca_prove.reversibility.collisions import Collision
from ncca_prove.reversibility.decision import Reversibility
from ncca_prove.rules.configurations import Configuration
from ncca_prove.runtime.errors import InputError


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
    proofs = [stays_within(automaton, step), stays_within(automaton, inverse)]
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
    if (count := first.torus.cell_count) > MAX_TORUS_CELLS:
        raise InputError(
            f"the collision has {count:,} cells, and the limit for Lean is {MAX_TORUS_CELLS:,}"
        )
    for name, configuration in (("first", first), ("second", second)):
        _state_configuration(automaton, name, configuration)
    claim = scope.claim(
        "Collides",
        "Two different configurations over Q have one image, so the rule is not reversible.",
        f"{automaton.within('first')} ∧ {automaton.within('second')} ∧\n"
        f"  first ≠ second ∧ {step.name} first = {step.name} second",
    )
    scope.file.include("places")
    axes = list(zip(g.x.split(), first.torus.size, strict=True))
    residues = [f"a{x}" for x, _ in axes]
    rules = ", ".join([*step.unfolds, "first", "second", *phases(axes, residues)])
    everywhere = [
        *(f"obtain ⟨a{x}, below{x}, same{x}⟩ := residue {x} {side}" for x, side in axes),
        f"expand [{rules}, Int.emod_one]",
        f"all_goals (clear {g.each('same{x}')}; revert {g.each('a{x} below{x}')}{g.site})",
        "all_goals decide +kernel",
    ]
    differs = next(cell for cell in first.torus.cells() if first[cell] != second[cell])
    proofs = [
        *[[f"intro {g.cell}", *everywhere]] * 2,
        [f"exact fun same => absurd (congrArg ({g.at('·', differs)}) same) (by decide +kernel)"],
        [f"funext {g.cell}", *everywhere],
    ]
    scope.conclude(claim, ["refine ⟨?_, ?_, ?_, ?_⟩", *map(bullet, proofs)])


def _state_configuration(automaton: Automaton, name: str, configuration: Configuration) -> None:
    """The cells of its torus in reading order, repeated for ever."""
    g, torus = automaton.scope.geometry, configuration.torus
    terms, stride = ["i.val"] * bool(g.site), torus.lattice.sites
    for x, side in zip(g.x.split(), torus.size, strict=True):
        terms.insert(0, f"({x} % {side}).toNat" + f" * {stride}" * (stride > 1))
        stride *= side
    states = listed(configuration[cell] for cell in torus.cells())
    automaton.scope.state(
        f"/-- A torus of {torus}, row by row, repeated for ever. -/\n"
        f"def {name} : {automaton.config} := fun {g.cell} =>\n"
        f"  List.getD {states} ({' + '.join(terms)}) default"
    )
