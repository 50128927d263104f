"""`python -m tests.campaigns.laws N [FIRST_SEED]`: random laws of random models, against a torus.

A model has one or two stages on the line or the square grid, and may have a period and a coin. Its
law has a window and a period of its own, and may have a sign, a modulus, a mean or an inequality.
`verify` reads them as text. The torus here shares no code with it, and runs the same tables on
every pattern that one gain reads, on random configurations, and on the witness.
"""

import itertools
import math
import random
from fractions import Fraction
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from ncca_prove import verify
from ncca_prove.laws import gain
from ncca_prove.laws.check import diagram_sums
from tests.campaigns.rules import main

MOST_PATTERNS = 4_096
CHANCE = Fraction(1, 3)


class Local(NamedTuple):
    """A table with an axis for x modulo a period, and one for each field or coin that is read."""

    reads: list
    table: np.ndarray

    def text(self):
        index = f"x % {len(self.table)}" if len(self.table) > 1 else "0"
        for (field, offset), count in zip(self.reads, self.table.shape[1:], strict=True):
            index = f"({index}) * {count} + {field}{list(offset)}"
        return f"{self.table.ravel().tolist()}[{index}]"

    def on(self, **arrays):
        """Arrays have an axis for the configuration, then x, then any y."""
        shape = arrays["s"].shape[1:]
        axes = range(1, len(shape) + 1)
        seen = [np.roll(arrays[field], np.negative(by), axes) for field, by in self.reads]
        return self.table[(np.indices(shape)[0] % len(self.table), *seen)]


def random_stage(rng, dimension, count, period, has_coin):
    """Most keep some total: a current along one axis, a shift, or the complement."""
    e = rng.choice(np.eye(dimension, dtype=int).tolist())
    back, here = [-x for x in e], [0] * dimension
    kind = rng.choice(["current"] * 4 + ["wrapping", "leaking", "shift", "complement", "copy"])
    if kind in ("shift", "complement", "copy"):
        x, own, other, coin = np.indices((period, count, count, 1 + has_coin))
        new = {"shift": other, "complement": count - 1 - own, "copy": np.where(coin, other, own)}
        reads, table = [("s", here), ("s", e), ("go", here)], new[kind]
    else:
        shape = (period, count, count, 1 + has_coin)
        current = np.reshape(rng.choices((0, 1, 1), k=math.prod(shape)), shape)
        if kind != "wrapping":
            current[:, 0] = current[:, :, -1] = 0
        x, left, own, right, theirs, coin = np.indices((*shape[:3], *shape[2:], shape[3]))
        arrives = current[(x - e[0]) % period, left, own, theirs] * (kind != "leaking")
        table = (own + arrives - current[x, own, right, coin]) % count
        reads = [("s", back), ("s", here), ("s", e), ("go", back), ("go", here)]
    if rng.random() < 0.2:
        table.flat[rng.randrange(table.size)] = rng.randrange(count)
    kept = [read for read in reads if has_coin or read[0] == "s"]
    return Local(kept, table.reshape(table.shape[: len(kept) + 1]))


def random_density(rng, dimension, count):
    """Number, perhaps centred or staggered, with a constant and a divergence at each place."""
    period, e = rng.choice([1, 1, 2, 3]), rng.choice(np.eye(dimension, dtype=int).tolist())
    x, own, other = np.indices((period, count, count))
    table = rng.choice([own, own, 2 * own - count + 1, (2 * own - count + 1) * (-1) ** x])
    if rng.random() < 0.6:
        held = np.reshape(rng.choices(range(-2, 3), k=period * count), (period, count))
        table = table + held[x, own] - held[(x + e[0]) % period, other]
    if rng.random() < 0.15:
        table.flat[rng.randrange(table.size)] += 1
    if (table == table[..., :1]).all():
        return Local([("s", [0] * dimension)], table[..., 0])
    return Local([("s", [0] * dimension), ("s", e)], table)


class Case:
    """A model and a law, and a torus on which two cells that a gain reads never meet again."""

    def __init__(self, rng):
        claims = [{}, {}, {"modulus": rng.choice([2, 3, 4])}, {"alternating": True}]
        claims += [{"mean": True}, {"mean": True, "alternating": True}]
        self.claim = rng.choice([*claims, {"never": rng.choice(["gains", "loses"])}])
        self.is_mean, self.sign = "mean" in self.claim, -1 if "alternating" in self.claim else 1
        dimension = 1 if self.is_mean or "never" in self.claim else rng.choice([1, 1, 2])
        self.count, self.period = rng.choice([2, 2, 3]), rng.choice([1, 1, 2, 3])
        self.has_coin = self.is_mean or rng.random() < 0.3
        options = dimension, self.count, self.period, self.has_coin
        self.stages = [random_stage(rng, *options) for _ in range(rng.choice([1, 2]))]
        self.density = random_density(rng, dimension, self.count)
        offsets = [[by for _, by in each.reads] for each in (self.density, *self.stages)]
        self.window = np.unique([np.sum(path, 0) for path in itertools.product(*offsets)], axis=0)
        self.common = math.lcm(self.period, len(self.density.table))
        width, *others = 2 * np.ptp(self.window, axis=0) + 1
        self.shape = (width + -width % self.common, *others)
        self.labels = self.count * (2 if self.has_coin and not self.is_mean else 1)

    def is_small(self):
        outcomes = 2 ** self.shape[0] // 8 if self.is_mean else 1
        return self.labels ** len(self.window) * outcomes <= MOST_PATTERNS

    def decided(self, engine):
        model = {"lattice": "square" if self.shape[1:] else "line", "fields": {"s": self.count}}
        model |= {"period": f"{self.period}x1" if self.shape[1:] else self.period}
        model |= {"coins": {"go": str(CHANCE)}} if self.has_coin else {}
        model["stages"] = [{"s": stage.text()} for stage in self.stages]
        return verify(model, total=self.density.text(), engine=engine, **self.claim)

    def totals(self, labels):
        """Before a step and after it. A label is a state, plus the coin times their number."""
        go, s = np.divmod(labels, self.count)
        before = self.density.on(s=s).reshape(len(s), -1).sum(axis=1)
        for stage in self.stages:
            s = stage.on(s=s, go=go)
        return before, self.density.on(s=s).reshape(len(s), -1).sum(axis=1)

    def changes(self, labels):
        if not self.is_mean:
            before, after = self.totals(labels)
            return after - self.sign * before
        coins = np.array(list(itertools.product((0, 1), repeat=self.shape[0])))
        heads, tails, unit = CHANCE.numerator, (1 - CHANCE).numerator, CHANCE.denominator
        shares = np.where(coins, heads, tails).prod(axis=1)
        before, after = self.totals((labels[:, None] + self.count * coins).reshape(-1, *self.shape))
        sums = (after - self.sign * before).reshape(len(labels), -1) @ shares
        return np.array([Fraction(int(total), unit ** self.shape[0]) for total in sums])

    def are_wrong(self, changes):
        if never := self.claim.get("never"):
            return changes > 0 if never == "gains" else changes < 0
        return (changes % self.claim["modulus"] if "modulus" in self.claim else changes) != 0

    def patterns(self):
        fillings = np.array(list(itertools.product(range(self.labels), repeat=len(self.window))))
        found = np.zeros((self.common, len(fillings), *self.shape), int)
        for x, alike in enumerate(found):
            cells = (self.window + np.eye(len(self.shape), dtype=int)[0] * x) % self.shape
            alike[(slice(None), *cells.T)] = fillings
        return found.reshape(-1, *self.shape)

    def holding(self, cells, shape):
        labels = np.zeros((1, *shape), int)
        for cell, label in cells.items():
            labels[(0, *np.mod(cell[:-1], shape))] = label
        return labels


def examine(seed, with_z3=True):
    """Raise AssertionError on any disagreement; else say what kind of case this was."""
    rng = random.Random(seed)
    case = next(filter(Case.is_small, (Case(rng) for _ in itertools.count())))
    engine = "auto" if with_z3 and not case.has_coin and rng.random() < 0.3 else "table"
    with (
        patch.object(gain, "MAX_LISTED_PATTERNS", rng.choice([0, 2**16])),
        patch.object(diagram_sums, "SMALL_PATTERNS", rng.choice([0, 20, 50_000])),
    ):
        found = case.decided(engine)
    patterns = case.patterns()
    changes = case.changes(patterns)
    is_wrong, periods = case.are_wrong(changes), math.prod(case.shape) // case.common
    if found.verdict == "proved":
        samples = np.random.default_rng(seed).integers(case.labels, size=(8, *case.shape))
        assert not is_wrong.any() and not case.are_wrong(case.changes(samples)).any()
    elif "never" in case.claim:
        torus = found.to_json()["torus"]
        before = torus["before"]
        labels = np.array(before["s"]) + case.count * np.array(before.get("go", 0))
        (change,) = case.changes(labels[None])
        assert change == torus["change"] and case.are_wrong(change)
    elif case.are_wrong(each := Fraction(changes[0]) / periods):
        assert not found.witness.before and found.witness.change == each
    else:
        assert len(found.witness.before) == min(map(np.count_nonzero, patterns[is_wrong]))
        change = case.changes(case.holding(found.witness.before, case.shape))[0]
        assert case.are_wrong(change) and not case.are_wrong(change - found.witness.change)
    claim = " and ".join(case.claim) or "equation"
    coins = "with a coin" if case.has_coin else "without a coin"
    return str(found.verdict), f"{claim}, {found.verdict}", coins, " and ".join(found.engines)


if __name__ == "__main__":
    main(examine, __doc__)
