"""The steps of a proof in a few words, and a countermodel's rule in a sentence."""

from collections.abc import Sequence

from ncca_prove.report.words.identities.notation import Notation
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import format_states
from ncca_prove.runtime.words import counted
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry
from ncca_prove.symbolic.proof import BalanceUse, Characterisation, Step, StepUse, Sufficiency
from ncca_prove.symbolic.terms import Q

Row = tuple[Sequence[int], int]


def setting(lattice: Lattice, symmetry: Symmetry) -> str:
    """`hex, rotation symmetry`."""
    return f"{lattice.name}, {'no' if symmetry.name == 'none' else symmetry.name} symmetry"


def how(step: Step, notation: Notation) -> str:
    """What a step rests on."""
    if isinstance(step, Characterisation):
        return "both directions together"
    if isinstance(step, Sufficiency):
        helped = f" by {counted(len(step.uses), 'instance')} of the relations" * bool(step.uses)
        return f"the total change cancels{helped}"
    cited = list(dict.fromkeys(use.step for use in step.uses if isinstance(use, StepUse)))
    if not step.uses:
        return "both sides are the same"
    if len(step.uses) == 1:
        (use,) = step.uses
        if isinstance(use, BalanceUse):
            return f"the balance of {counted(len(use.cells), 'cell')}"
        changes = [f"{'='.join(map(notation.name, names))}" for names in grouped(use)]
        return use.step + (" with " + ", ".join(changes)) * bool(changes)
    balances = sum(isinstance(use, BalanceUse) for use in step.uses)
    parts = [counted(balances, "balance")] * bool(balances)
    parts += [f"{counted(len(step.uses) - balances, 'instance')} of {', '.join(cited)}"] * bool(
        cited
    )
    return " and ".join(parts)


def grouped(use: StepUse) -> list[list[str]]:
    """The variables that get each value, followed by that value; q first."""
    groups: dict[str, list[str]] = {}
    for name, value in sorted(use.substitution.items(), key=lambda item: item[1] != Q):
        if name != value:
            groups.setdefault(value, []).append(name)
    return [[*names, value] for value, names in groups.items()]


def described(rule: Rule, symmetry: Symmetry) -> tuple[str, list[Row]]:
    """A phrase for a countermodel's rule, and the rows of its table that the phrase leaves out."""
    on = f"on the states {format_states(rule.states)}"
    if rule.notes:
        return f"{on}, {rule.notes[0]}", []
    from ncca_prove.formats.writing.rule_files import rule_object

    written = rule_object(rule, symmetry.name)
    if "flow" in written:
        gains = [(g, x, n) if n > 0 else (x, g, -n) for g, x, n in written["flow"]]
        moves = [
            f"a cell in state {g} takes {gain} from each neighbour in state {x}"
            for g, x, gain in gains
        ]
        return f"{on}, {' and '.join(moves) or 'every cell keeps its state'}", []
    table = written["table"]
    rows: list[Row] = [(row[:-1], row[-1]) for row in table if row[-1] != row[rule.lattice.centre]]
    orbits = f", up to {symmetry.name} symmetry" * bool(symmetry.generators)
    return f"{on}, a cell keeps its state except on {counted(len(rows), 'input')}{orbits}", rows
