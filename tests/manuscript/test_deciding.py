"""Verdicts on random claims under random hypotheses, against brute force on small rings."""

import random
from itertools import product

from tests.manuscript.test_manuscripts import checked


def table_of(number):
    return {cells: number >> i & 1 for i, cells in enumerate(product((0, 1), repeat=3))}


def conserves(table):
    rings = (ring for size in range(1, 6) for ring in product((0, 1), repeat=size))
    return all(
        sum(table[r[i - 1], r[i], r[(i + 1) % len(r)]] for i in range(len(r))) == sum(r)
        for r in rings
    )


def random_relation(rng):
    """In LaTeX, and as a test of whether a table meets it for all x and y."""
    a, b, c = (rng.choices("xy01", k=3) for _ in range(3))
    sign, is_product = rng.choice(["=", "=", r"\le"]), rng.random() < 0.3
    first, second, third = (f"f({','.join(cells)})" for cells in (a, b, c))

    def holds(table):
        for x, y in product((0, 1), repeat=2):
            states = {"x": x, "y": y, "0": 0, "1": 1}
            p, q, r = (table[tuple(states[cell] for cell in cells)] for cells in (a, b, c))
            left = p * q if is_product else p + q
            if left > r or (sign == "=" and left != r):
                return False
        return True

    return f"{first} {'' if is_product else '+'} {second} {sign} {third}", holds


def test_claims_about_elementary_rules_under_a_hypothesis():
    rng, seen = random.Random(0), set()
    rules = [table for table in map(table_of, range(256)) if conserves(table)]
    for _ in range(40):
        (given, is_met), (claim, holds) = random_relation(rng), random_relation(rng)
        body = f"Let $f$ be an elementary conserving rule. Suppose that ${given}$. Then ${claim}$."
        left = [table for table in rules if is_met(table)]
        mark = checked(body, rule=None).statements[-1].mark
        if left:
            assert mark == ("proved" if all(map(holds, left)) else "refuted"), body
        else:
            assert mark != "refuted", body
        seen.add(mark)
    assert seen >= {"proved", "refuted", "skipped"}
