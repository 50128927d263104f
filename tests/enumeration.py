"""Counting rules by listing them with general solvers."""

import itertools
from collections import Counter

import z3

from ncca_prove.finite.counting.system import build_system
from ncca_prove.finite.space import RuleSpace
from ncca_prove.formats.lattices import load_lattice
from ncca_prove.model.states import parse_states
from tests.oracle import Torus


def system_of(lattice, symmetry, states):
    loaded = load_lattice(lattice)
    return build_system(RuleSpace(loaded, loaded.symmetry(symmetry), parse_states(states)))


def z3_models(solver, variables):
    """Every model once. Splitting on the last model is far quicker than blocking clauses."""
    if solver.check() == z3.sat:
        model = solver.model()
        values = [model.eval(variable, model_completion=True) for variable in variables]
        yield model
        for i, (variable, value) in enumerate(zip(variables, values, strict=True)):
            solver.push()
            solver.add(variable != value)
            yield from z3_models(solver, variables[i:])
            solver.pop()
            solver.add(variable == value)


def z3_member(term, values):
    if values[-1] - values[0] < len(values):
        return z3.And(term >= values[0], term <= values[-1])
    return z3.Or([term == value for value in values])


def z3_listing(system):
    """The system's own constraints, ready for `z3_models`."""
    solver = z3.SimpleSolver()
    variables = z3.IntVector("x", len(system.variables))
    for form in system.forms.values():
        term = z3.Sum([z3.IntVal(form.constant), *(c * variables[v] for v, c in form.terms)])
        solver.add(z3_member(term, [form.scale * value for value in system.values]))
    return solver, variables


def cp_sat_listing(system, **parameters):
    """The system's own constraints, as a function that lists their solutions on one core."""
    from ortools.sat.python import cp_model

    class Solutions(cp_model.CpSolverSolutionCallback):
        count = 0

        def on_solution_callback(self):
            self.count += 1

    model, domain = cp_model.CpModel(), cp_model.Domain.from_values
    variables = [model.new_int_var_from_domain(domain(system.values), "") for _ in system.variables]
    for form in system.forms.values():
        if form.terms:
            allowed = domain([form.scale * value - form.constant for value in system.values])
            model.add_linear_expression_in_domain(
                sum(c * variables[v] for v, c in form.terms), allowed
            )

    def count():
        solver, counter = cp_model.CpSolver(), Solutions()
        for name, value in {
            "enumerate_all_solutions": True,
            "num_workers": 1,
            **parameters,
        }.items():
            setattr(solver.parameters, name, value)
        status = solver.solve(model, counter)
        return counter.count if status == cp_model.OPTIMAL else None

    return count


def tables_by_definition(geometry, states, orbit=tuple):
    """Every conserving table, from the totals on a torus: nothing of the product is used.

    A rule conserves if it does so on each pattern that fits in one neighbourhood. `orbit` maps
    inputs to a name for their orbit. Tables are tuples, in the order of `itertools.product`.
    """
    sites = Torus(geometry, 1).sites
    reach = max(abs(x) for site in sites for offset in site for x in offset[:-1])
    torus = Torus(geometry, 4 * reach + 1)
    entries = list(itertools.product(states, repeat=len(sites[0])))
    names = list(dict.fromkeys(map(orbit, entries)))
    outputs = dict(zip(names, z3.IntVector("d", len(names)), strict=True))
    equations = set()
    for site, inputs in itertools.product(sites, entries):
        cells = torus.with_pattern(states[0], dict(zip(site, inputs, strict=True)))
        after = Counter(torus.step(orbit, cells).values())
        equations.add((frozenset(after.items()), sum(cells.values())))
    solver = z3.SimpleSolver()
    solver.add(*(z3_member(output, states) for output in outputs.values()))
    for terms, total in sorted(equations, key=lambda e: (sorted(e[0]), e[1])):
        solver.add(z3.Sum([n * outputs[name] for name, n in sorted(terms)]) == total)
    return {
        tuple(model[outputs[orbit(inputs)]].as_long() for inputs in entries)
        for model in z3_models(solver, list(outputs.values()))
    }
