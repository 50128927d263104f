"""Block rules written as rule objects, as Golly's block tables and as its emulations."""

import re
from typing import Any

from ncca_prove.formats.documents import toml_value
from ncca_prove.formats.golly.block_table import block_table_lines
from ncca_prove.formats.golly.emulation import emulation_of
from ncca_prove.formats.golly.reader import ORIGIN, ORIGIN_FORMAT
from ncca_prove.formats.golly.tree import tree_lines
from ncca_prove.formats.tables.rows import check_row_count, integer_array
from ncca_prove.rules.block_rule import BlockRule
from ncca_prove.rules.rule import Indices
from ncca_prove.rules.states import brief_states
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.symmetry import Symmetry


def block_object(rule: BlockRule, symmetry: Symmetry) -> dict[str, Any]:
    """The rule with the keys of a rule file. It must have the symmetry."""
    quiescent = {} if rule.quiescent is None else {"quiescent": rule.quiescent}
    return {
        "lattice": rule.lattice.name,
        "symmetry": symmetry.name,
        "states": list(rule.states),
        **quiescent,
        "default": "unchanged",
        "table": integer_array(rule.states)[_changing_rows(rule, symmetry)].tolist(),
    }


def golly_block_text(
    rule: BlockRule, format: str, symmetry: Symmetry
) -> tuple[str, str, tuple[str, ...]]:
    """A `.table` file or the emulation's `.rule` file, what it holds, and notes."""
    is_numbered = rule.states == tuple(range(len(rule.states))) and len(rule.states) > 1
    if not is_numbered:
        raise InputError(
            f"Golly's block rules have the states 0 to k − 1, and this has "
            f"{brief_states(rule.states)}; TOML and JSON keep any states"
        )
    if format == "table":
        lines = block_table_lines(rule, symmetry, _changing_rows(rule, symmetry))
        note = "Golly runs a block table only as an emulation, which convert writes as .rule"
        return "\n".join(lines) + "\n", "a block table for Golly's converter", (note,)
    note = (
        "Golly has no blocks, so state s is 1 + 2s at the top left of a block and 2 + 2s "
        "elsewhere; run writes such patterns as .rle"
    )
    name = re.sub(r"[^A-Za-z0-9_.+-]", "_", rule.name)[:100] or "rule"
    lines = [
        *(f"@RULE {name}", "", f"Note: {note}.", ""),
        *("@TREE", *tree_lines(emulation_of(rule)), ""),
        *(ORIGIN, f"format = {ORIGIN_FORMAT}", f"lattice = {toml_value(rule.lattice.name)}"),
    ]
    return "\n".join(lines) + "\n", "a @TREE that emulates the block rule", (note,)


def _changing_rows(rule: BlockRule, symmetry: Symmetry) -> Indices:
    rows = rule.changing_rows(symmetry)
    check_row_count(len(rows))
    return rows
