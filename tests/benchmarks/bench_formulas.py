"""Families of rules against the import, tabulation against a Python function, and currents."""

from functools import partial
from itertools import product

from ncca_prove import load_rule
from ncca_prove.laws.decision import decide
from tests.benchmarks.harness import Measurement, against_import, seconds
from tests.helpers.large_rules import traffic_table
from tests.helpers.support import PROOFS

RULES = PROOFS / "rules"


def headlines():
    for name in ("burgers", "fukui-ishibashi", "hex-sandpile", "hex-diffusion"):
        yield against_import(f"`verify {name}.toml`", ["verify", RULES / f"{name}.toml"], 3)
    yield tabulation()
    for name, count in (("hex", 10), ("square", 26), ("moore", 6), ("tri", 57), ("line:7", 10)):
        yield currents(traffic_table(name, count))


def tabulation():
    def sandpile(g, *neighbours):
        return g - 6 * (g >= 6) + sum(x >= 6 for x in neighbours)

    formula = seconds(lambda: load_rule(RULES / "hex-sandpile.toml", set="T=6").dense())
    # One call for each entry takes over a minute, so it is timed on one entry in 144.
    function = 144 * seconds(lambda: [sandpile(5, 6, *x) for x in product(range(12), repeat=5)])
    title, detail = "Tabulating the sandpile on 12 states", f"{formula:.2f} s / {function:.0f} s"
    return Measurement(title, formula / function, "its Python function", detail, at_most=0.1)


def currents(rule):
    def explained():
        if not decide(rule).currents:
            raise RuntimeError("the benchmark's rule has no currents")

    without, with_them = seconds(partial(decide, rule), 5), seconds(explained, 5)
    title = f"`verify` with currents, {rule.lattice.name}, {rule.entry_count:,} entries"
    detail = f"{with_them:.3f} s / {without:.3f} s"
    return Measurement(title, with_them / without, "that without", detail, at_most=2)
