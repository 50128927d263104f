"""Holding a rule to a symmetry that the user states."""

import numpy as np

from ncca_prove.laws.rule_symmetry import has_symmetry
from ncca_prove.rules.block_rule import BlockRule
from ncca_prove.rules.chances import ChanceRule
from ncca_prove.rules.rule import Rule, TableRule
from ncca_prove.rules.states import listed
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.symmetry import Symmetry


def check_symmetry(rule: Rule, name: str) -> Symmetry:
    """The symmetry of that name, which the rule must have."""
    symmetry = rule.lattice.symmetry(name)
    function = rule.function if isinstance(rule, ChanceRule) else rule
    if symmetry.generators and not has_symmetry(function, symmetry):
        raise InputError(f"the rule does not have {name} symmetry{_example(rule, symmetry)}")
    return symmetry


def _example(rule: Rule, symmetry: Symmetry) -> str:
    if isinstance(rule, BlockRule):
        for generator in symmetry.generators:
            if block := rule.asymmetry(generator):
                moved = [block[i] for i in generator]
                return (
                    f": the block {listed(block)} gives {listed(rule.image(block))}, "
                    f"but {listed(moved)} gives {listed(rule.image(moved))}"
                )
    if isinstance(rule, TableRule):
        for generator in symmetry.generators:
            differs = rule.table != rule.table.transpose(np.argsort(generator))
            if differs.any():
                inputs = [rule.states[i] for i in np.unravel_index(differs.argmax(), differs.shape)]
                image = [inputs[i] for i in generator]
                return (
                    f": the inputs {listed(inputs)} give {rule(inputs)}, "
                    f"but {listed(image)} give {rule(image)}"
                )
    return ""
