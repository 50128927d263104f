"""The search core and the tally against brute force, on constraints that no lattice would give."""

import itertools
import random

import numpy as np
import pytest

from ncca_prove.counting import counter, units
from ncca_prove.counting.counter import Unit, count_unit
from ncca_prove.counting.problem import as_words, narrowed, whole_problem
from ncca_prove.counting.solutions import minimal_conflict, solutions
from ncca_prove.counting.system import MAX_COUNT_SPREAD, MAX_COUNT_STATES, MAX_FORM_WEIGHT
from ncca_prove.counting.tally import Tally
from tests.helpers.systems import system_of

VALUES = [(0, 1), (0, 1, 2), (0, 1, 2, 3), (0, 1, 3), (0, 2, 3, 7), (0, 1, 2, 4, 5)]


def row(terms, low, high, scale=0, offset=0):
    return [len(terms), low, high, scale, offset, *itertools.chain(*sorted(terms.items()))]


def problem_of(values, size, rows):
    words = as_words(list(itertools.chain(*rows)))
    return narrowed(as_words(values), as_words([2 ** len(values) - 1] * size), words)


def random_rows(rng):
    """Mostly near one chosen point, so that there are solutions; short, so that parts split off."""
    values = rng.choice(VALUES)
    size = rng.randint(2, {2: 13, 3: 9, 4: 7, 5: 6}[len(values)])
    point, rows = rng.choices(values, k=size), []
    for _ in range(rng.randint(1, size + 3)):
        variables = rng.sample(range(size), min(size, rng.choice([1, 2, 2, 3, 3, 4])))
        terms = {v: rng.choice([1, 1, -1, -1, 2, -2, 3]) for v in variables}
        for _ in range(rng.choice([1, 1, 1, 2])):  # Parallel rows are merged.
            terms = {v: c * factor for factor in [rng.choice([1, -1, 2])] for v, c in terms.items()}
            total = sum(c * point[v] for v, c in terms.items()) + (rng.random() < 0.1)
            low, high = (total + sign * rng.choice([0, 1, 2, 4, 8, 99]) for sign in (-1, 1))
            scale = rng.choice([0, 0, 0, 0, 1, 2])
            rows.append(row(terms, low, high, scale, scale and scale * rng.choice(values) - total))
    return values, size, rows


def brute_force(values, size, rows):
    points = np.array(values)[np.indices([len(values)] * size).reshape(size, -1).T]
    for _, low, high, scale, offset, *terms in rows:
        total = points[:, terms[0::2]] @ terms[1::2]
        member = np.isin(total + offset, [scale * value for value in values]) | (not scale)
        points = points[(low <= total) & (total <= high) & member]
    return list(map(tuple, points.tolist()))


def counted(problem):
    if problem is None:
        return 0
    (level,) = count_unit(Unit(problem, 60))
    return level.counted


def counted_in_disorder(problem, rng, expected):
    """Stop after every branch, take the outcomes in any order, and lose some in restarts."""
    tally, out, steps = Tally.starting(problem.domains.tolist()), [], 0
    while tally.total is None:
        while len(out) < 4 and (leaf := tally.take()):
            part = problem.within(leaf.domains)
            out.append((leaf, count_unit(Unit(part, 0)) if part else []))
        tally.record(*out.pop(rng.randrange(len(out))))
        assert tally.at_least <= expected
        if rng.random() < 0.1:
            tally, out = Tally(tally.parts()), []
        if rng.random() < 0.1:
            counter.forget()
        steps += 1
    return tally.total, steps


@pytest.fixture
def short_units(monkeypatch):
    monkeypatch.setattr(counter, "EFFORT", 1)
    monkeypatch.setattr(counter, "_FIRST_CACHE_BYTES", 2**12)
    monkeypatch.setattr(units, "SHORTEST_UNIT_SECONDS", 0)
    monkeypatch.setattr(units, "LONGEST_UNIT_SECONDS", 0)


def test_random_constraints_are_counted_as_brute_force_does():
    counts = []
    for seed in range(1_000):
        case = random_rows(random.Random(seed))
        counts.append(counted(problem_of(*case)))
        assert counts[-1] == len(brute_force(*case)), seed
    assert counts.count(0) > 20 and len(set(counts)) > 150


def test_no_part_is_counted_twice_or_never(short_units, monkeypatch):
    longest = 0
    for seed in range(400):
        rng = random.Random(seed)
        case = random_rows(rng)
        monkeypatch.setattr(counter, "EFFORT", rng.choice([1, 1, 60, 200]))
        if problem := problem_of(*case):
            expected = len(brute_force(*case))
            total, steps = counted_in_disorder(problem, rng, expected)
            assert total == expected, seed
            longest = max(longest, steps)
    assert longest > 50


def test_a_part_without_solutions_makes_its_product_zero(short_units):
    # Propagation does not see that three binary variables cannot all differ.
    odd = [row({a: 1, b: 1}, 1, 1) for a, b in itertools.combinations(range(3), 2)]
    chain = [row({v: 1, v + 1: 1}, 0, 1) for v in range(3, 9)]
    for seed in range(20):
        problem = problem_of((0, 1), 10, odd + chain)
        assert counted_in_disorder(problem, random.Random(seed), 0)[0] == 0


def test_solutions_come_in_order_and_conflicts_are_minimal(short_units):
    conflicts = 0
    for seed in range(150):
        rng = random.Random(seed)
        values, size, rows = random_rows(rng)
        problem, points = problem_of(values, size, rows), brute_force(values, size, rows)
        if problem:
            assert list(itertools.islice(solutions(problem), 30)) == points[:30], seed
        if points:
            fixed = [(rng.randrange(size), rng.choice(values)) for _ in range(4)]
            found = minimal_conflict(problem, [row({v: 1}, x, x) for v, x in fixed])
            for dropped in [None, *found]:
                kept = [fixed[i] for i in found or range(4) if i != dropped]
                possible = any(all(point[v] == x for v, x in kept) for point in points)
                assert possible == (dropped is not None or not found), seed
            conflicts += len(found) > 1
    assert conflicts > 10


def test_a_cache_that_keeps_filling_costs_only_time(monkeypatch):
    monkeypatch.setattr(counter, "_FIRST_CACHE_BYTES", 0)
    monkeypatch.setattr(counter, "CACHE_BYTES", 0)
    counter.forget()
    assert counted(whole_problem(system_of("line:3", "none", 4))) == 89_588


def test_counts_have_any_size():
    # Binary words with no two neighbouring ones: Fibonacci numbers, here of 200 bits.
    before, fibonacci = 1, 2
    for _ in range(299):
        before, fibonacci = fibonacci, before + fibonacci
    chains = [row({v: 1, v + 1: 1}, 0, 1) for v in range(599) if v != 299]
    assert counted(problem_of((0, 1), 700, chains)) == fibonacci**2 * 2**100


def test_the_most_states_fill_a_domain():
    most = MAX_COUNT_STATES
    below = problem_of(range(most), 50, [row({0: 1, 1: -1}, 1, most)])
    assert counted(below) == most * (most - 1) // 2 * most**48


def test_nothing_overflows_at_the_limits():
    values, big = (0, 1, MAX_COUNT_SPREAD - 1, MAX_COUNT_SPREAD), MAX_FORM_WEIGHT // 4
    terms, reach = {0: big, 1: 1 - big, 2: big - 3, 3: -big}, big * MAX_COUNT_SPREAD
    for low, high in [(-reach, reach), (0, 2 * reach), (-2 * reach, -reach), (-big, big)]:
        sums = [
            sum(c * x for c, x in zip(terms.values(), point, strict=True))
            for point in itertools.product(values, repeat=4)
        ]
        expected = sum(low <= total <= high for total in sums)
        assert counted(problem_of(values, 4, [row(terms, low, high)])) == expected > 0


def test_a_full_stack_hands_the_work_back(monkeypatch):
    monkeypatch.setattr(counter, "STACK_WORDS", 0)
    counter.forget()
    problem = problem_of((0, 1), 16, [row(dict.fromkeys(range(16), 1), 8, 8)])
    assert len(count_unit(Unit(problem, 60))) > 1
    assert counted_in_disorder(problem, random.Random(0), 12_870)[0] == 12_870


def test_the_cache_keeps_state_sets_and_kinds_of_question_apart():
    rows = [row({0: 1, 1: 1, 2: -1}, 0, 2)]
    for values in [(0, 1, 3), (0, 2, 3)]:
        problem = problem_of(values, 3, rows)
        assert units.is_solvable(problem)
        assert counted(problem) == len(brute_force(values, 3, rows))
