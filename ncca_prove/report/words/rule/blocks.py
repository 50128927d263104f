"""The table of a block rule."""

from collections.abc import Iterator, Sequence

from ncca_prove.formats.tables.rows_to_write import TooManyRows
from ncca_prove.formats.writing.rule_files import rule_object
from ncca_prove.report.document import Content, Values
from ncca_prove.report.mathematics import Math
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.words import counted
from ncca_prove.space.symmetry import Symmetry

_BLOCK = "\\begin{{array}}{{|cc|}}\\hline {} & {} \\\\ {} & {} \\\\ \\hline\\end{{array}}"


def changed_blocks(rule: Rule, symmetry: Symmetry | None, most: int) -> Iterator[Content]:
    """The first blocks that it changes, with their images. It must have the symmetry."""
    symmetry = symmetry or rule.lattice.symmetry("none")
    try:
        rows = rule_object(rule, symmetry.name)["table"]
    except TooManyRows:
        yield "The rule changes too many blocks to list."
        return
    orbits = f", up to {symmetry.name} symmetry" * bool(symmetry.generators)
    end = f"; here are the first {most} of them:" if len(rows) > most else ":" if rows else "."
    yield f"The rule changes {counted(len(rows), 'block')}{orbits}{end}"
    if rows:
        yield Values(list(map(_change, rows[:most])), across=True)


def _change(states: Sequence[int]) -> Math:
    width = max(len(str(state)) for state in states)
    padded = [str(state).rjust(width) for state in states]
    typed = "{0} {1}  →  {4} {5}\n{2} {3}     {6} {7}".format(*padded)
    return Math(f"{_BLOCK} → {_BLOCK}".format(*states), typed)
