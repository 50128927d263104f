"""Other ways to count rules: general solvers, on the product's constraints or on the definition."""

import itertools
import math
from collections import Counter
from functools import cache

import numpy as np
import z3

from tests.judges.oracle import Torus


def constraints_by_definition(geometry, states, orbit=tuple, weights=None):
    """The same from the totals on a torus, with a variable for each orbit and no product code.

    A rule conserves if it does so on each pattern that fits in one neighbourhood. `orbit` maps
    inputs to a name for their orbit; the variables are those names, by first appearance. With
    `weights` by state, a variable is the weight of its output.
    """
    sites = Torus(geometry, 1).sites
    reach = max(abs(x) for site in sites for offset in site for x in offset[:-1])
    torus = Torus(geometry, 4 * reach + 1)
    entries = list(itertools.product(states, repeat=len(sites[0])))
    names = {}
    variable = {inputs: names.setdefault(orbit(inputs), len(names)) for inputs in entries}
    equations, weights = set(), weights or {state: state for state in states}
    for site, inputs in itertools.product(sites, entries):
        cells = torus.with_pattern(states[0], dict(zip(site, inputs, strict=True)))
        after = Counter(torus.step(variable.get, cells).values())
        equations.add((tuple(sorted(after.items())), (sum(map(weights.get, cells.values())),)))
    return len(names), sorted(set(weights.values())), sorted(equations)


def tables_by_definition(geometry, states, orbit=tuple):
    """Every conserving table, as a tuple of outputs in the order of `itertools.product`."""
    entries = itertools.product(states, repeat=len(Torus(geometry, 1).sites[0]))
    names = {}
    variables = [names.setdefault(orbit(inputs), len(names)) for inputs in entries]
    solver, outputs = z3_listing(*constraints_by_definition(geometry, states, orbit))
    values = ([model[x].as_long() for x in outputs] for model in z3_models(solver, outputs))
    return {tuple(found[variable] for variable in variables) for found in values}


def ring_orbit(symmetry, turn=1):
    """`orbit` for inputs that are the cell and then a ring, which a rotation moves by `turn`."""

    def orbit(inputs):
        own, *ring = inputs
        if symmetry in ("none", "permutation"):
            return own, *(ring if symmetry == "none" else sorted(ring))
        rings = [ring, ring[:1] + ring[:0:-1]] if symmetry == "dihedral" else [ring]
        return min((own, *r[i:], *r[:i]) for r in rings for i in range(0, len(ring), turn))

    return orbit


def closed_flows(degree, states):
    """The two-cell flows that keep 0..states−1 closed, in a lattice of this degree.

    A cell gains or loses most when all its neighbours are alike, so the pairs are independent.
    """
    return math.prod(
        sum(0 <= g + degree * gain < states and 0 <= x - degree * gain < states for gain in gains)
        for gains in [range(-states, states)]
        for g, x in itertools.combinations(range(states), 2)
    )


def currents(inputs, states):
    """The conserving rules on a line, counted by their currents, with no product code.

    Such a rule is δ(x) = x₀ + J(x without its last) − J(x without its first), for one J that is 0
    on the word of zeros. So each entry bounds a difference of two values of J. The words get their
    values in turn, and partial choices that leave the same ranges to all others are merged.
    """
    words = states ** (inputs - 1)
    most = np.where(np.eye(words), 0, inputs * states**2)  # J(v) − J(u) ≤ most[u, v]
    for entry in range(states**inputs):
        left, right, own = entry // states, entry % words, entry // words
        most[left, right] = min(most[left, right], own)
        most[right, left] = min(most[right, left], states - 1 - own)
    for via in range(words):
        most = np.minimum(most, most[:, [via]] + most[[via]])
    most, rest = most.astype(np.int8), list(range(1, words))  # Far inside the type's range.
    ranges, ways = np.array([[-most[rest, 0], most[0, rest]]]), np.ones(1, object)
    while rest:
        widths = (ranges[:, 1] - ranges[:, 0]).mean(0)
        i = int(np.argmin(widths))
        word, (low, high) = rest.pop(i), ranges[:, :, i].T
        others, chosen, weights = np.delete(ranges, i, 2), [], []
        for value in range(low.min(), high.max() + 1):
            fits = (low <= value) & (value <= high)
            floor = np.maximum(others[fits, 0], value - most[rest, word])
            chosen.append(
                np.stack([floor, np.minimum(others[fits, 1], value + most[word, rest])], 1)
            )
            weights.append(ways[fits])
        if not rest:
            return sum(map(sum, weights))
        keys = np.concatenate(chosen).reshape(-1, 2 * len(rest)).view(f"V{2 * len(rest)}")
        distinct, classes = np.unique(keys.ravel(), return_inverse=True)
        ranges, ways = (
            distinct.view(np.int8).reshape(-1, 2, len(rest)),
            np.zeros(len(distinct), object),
        )
        np.add.at(ways, classes, np.concatenate(weights))
    return 1


def three_flows(states):
    """The conserving rules on `tri`: three antisymmetric flows, one for each neighbour.

    The flows are built pair by pair, and sorted by each state's greatest gain and greatest loss.
    """
    import numba

    limits = [*range(states - 1, -1, -1), *range(states)]
    shape = [limit + 1 for limit in limits]
    flows = np.zeros(shape, np.int64)
    flows.flat[0] = 1
    for g, x in itertools.combinations(range(states), 2):
        known, flows = flows, np.zeros_like(flows)
        for gain in range(-min(g, states - 1 - x), min(states - 1 - g, x) + 1):
            extremes = list(sources := np.nonzero(known))
            for axis in (g, states + x) if gain > 0 else (x, states + g):
                extremes[axis] = np.maximum(extremes[axis], abs(gain))
            np.add.at(flows, tuple(extremes), known[sources])
    within = flows
    for axis in range(len(shape)):
        within = within.cumsum(axis)

    def pairs(sizes):
        """The flat indices of two lists of extremes whose sum is within the limits."""
        each = [[(a, b) for a in range(size) for b in range(size - a)] for size in sizes]
        return np.ravel_multi_index(
            np.array(list(itertools.product(*each))).transpose(1, 2, 0), sizes
        ).T

    @numba.njit
    def total(flows, room, gains, losses):
        found = 0  # Each term counts rules of its own, so up to 6 states nothing overflows.
        for a, b in gains:
            first, second, third = flows[a], flows[b], room[a + b]
            for i in range(len(losses)):
                c, d = losses[i, 0], losses[i, 1]
                found += first[c] * second[d] * third[c + d]
        return found

    side = math.factorial(states)
    room = np.flip(within).reshape(side, side).copy()
    return total(flows.reshape(side, side), room, pairs(shape[:states]), pairs(shape[states:]))


def z3_listing(size, values, rows):
    """A solver and its variables, ready for `z3_models`."""
    solver, variables = z3.SimpleSolver(), z3.IntVector("x", size)
    for terms, allowed in [*((((v, 1),), values) for v in range(size)), *rows]:
        term = z3.Sum([z3.IntVal(0), *(c * variables[v] for v, c in terms)])
        if allowed[-1] - allowed[0] < len(allowed):
            solver.add(term >= allowed[0], term <= allowed[-1])
        else:
            solver.add(z3.Or([term == value for value in allowed]))
    return solver, variables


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


def z3_counter(size, values, rows):
    """Like the two below, a function that counts once. Stating the problem is not part of it."""
    solver, variables = z3_listing(size, values, rows)
    return lambda: sum(1 for _ in z3_models(solver, variables))


def cp_sat_counter(size, values, rows, **parameters):
    """OR-Tools CP-SAT, listing on one core."""
    from ortools.sat.python import cp_model

    class Solutions(cp_model.CpSolverSolutionCallback):
        count = 0

        def on_solution_callback(self):
            self.count += 1

    model, domain = cp_model.CpModel(), cp_model.Domain.from_values
    variables = [model.new_int_var_from_domain(domain(values), "") for _ in range(size)]
    for terms, allowed in rows:
        model.add_linear_expression_in_domain(
            sum(c * variables[v] for v, c in terms), domain(allowed)
        )

    def count():
        solver, counter = cp_model.CpSolver(), Solutions()
        solver.parameters.enumerate_all_solutions, solver.parameters.num_workers = True, 1
        for name, value in parameters.items():
            setattr(solver.parameters, name, value)
        return counter.count if solver.solve(model, counter) == cp_model.OPTIMAL else None

    return count


def ganak_counter(size, values, rows):
    """Ganak, an exact model counter. Each row is a decision diagram, and rows share their nodes.

    Every helper variable is defined by an equivalence, so that the number of models is kept.
    """
    import pyganak

    numbers = itertools.count(1)
    true = next(numbers)
    at_least = [[next(numbers) for _ in values[1:]] for _ in range(size)]
    clauses = [[true], *([a, -b] for steps in at_least for a, b in itertools.pairwise(steps))]

    @cache
    def choice(test, yes, no):
        if yes == no:
            return yes
        node = next(numbers)
        for sign in (1, -1):
            clauses.extend([[sign * node, -test, -sign * yes], [sign * node, test, -sign * no]])
            clauses.append([sign * node, -sign * yes, -sign * no])
        return node

    @cache
    def member(terms, allowed):
        least, most = (sum(f(c * values[0], c * values[-1]) for _, c in terms) for f in (min, max))
        inside = tuple(total for total in allowed if least <= total <= most)
        if len(inside) in (0, most - least + 1):
            return true if inside else -true
        (variable, c), *rest = terms
        node, *others = (member(tuple(rest), tuple(t - c * v for t in inside)) for v in values)
        for test, other in zip(at_least[variable], others, strict=True):
            node = choice(test, other, node)
        return node

    roots = [[member(tuple(terms), tuple(allowed))] for terms, allowed in rows]
    counter = pyganak.Counter()
    counter.new_vars(next(numbers) - 1)
    counter.add_clauses(clauses + roots)
    counter.set_sampling_set([number for steps in at_least for number in steps])
    return counter.count
