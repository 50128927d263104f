"""The product's own constraints for a count, to put to other solvers."""

from ncca_prove.balances.rule_space import RuleSpace
from ncca_prove.counting.system import build_system
from ncca_prove.formats.lattice_files import load_lattice
from ncca_prove.rules.states import parse_states


def system_of(lattice, symmetry, states, weights=None):
    loaded = load_lattice(lattice)
    return build_system(RuleSpace(loaded, loaded.symmetry(symmetry), parse_states(states), weights))


def constraints_of(system):
    """The number of variables, their values, and rows: (variable, coefficient)s, allowed sums."""
    rows = [
        (form.terms, [form.scale * value - form.constant for value in system.values])
        for form in system.forms.values()
    ]
    return len(system.variables), system.values, rows
