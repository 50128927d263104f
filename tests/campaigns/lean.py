"""Lean on wide sweeps of exports: `python -m tests.campaigns.lean [PART…]`.

The parts are theorems, groups, scripts, rules, formulas, laws and simulations. Each line gives
Lean's CPU time.
"""

import random
import resource
import sys
import tempfile
from itertools import count, islice
from pathlib import Path

from ncca_prove import check, invariants, load_lattice, reversible, simulate, theorem, verify
from ncca_prove.lean.invariants import invariants_lean
from ncca_prove.lean.reversible import reversible_lean
from ncca_prove.lean.rules import as_flow
from ncca_prove.lean.verify import verify_lean
from tests.helpers.lean_formulas import export
from tests.helpers.random_rules import random_case
from tests.helpers.support import PROOFS
from tests.judges.lean import judge

RULES = PROOFS / "rules"


def theorems():
    names = ["tri", "square", "hex", "cubic", "moore", *(f"line:{n}" for n in range(2, 10))]
    for lattice in map(load_lattice, [*names, PROOFS / "lattices/kagome.toml"]):
        for symmetry in lattice.symmetries:
            result = theorem(lattice, symmetry=symmetry.name, states=2)
            yield f"{lattice.name} {symmetry.name}", result.to_lean()


def groups():
    names = ["tree:3", "free:2", "pentagrid", "heisenberg", "modular"]
    for name in [*names, "<a | a^3>", "<a | a^4>", "<a, b | a b = b a>", "<a, b | a^3, b^3>"]:
        for symmetry in ("none", "permutation"):
            yield f"{name} {symmetry}", theorem(name, symmetry=symmetry, states=2).to_lean()


def laws():
    rng = random.Random(0)
    searches = [
        {"window": 3},
        {"window": 2, "period": 2, "alternating": True},
        {"window": 2, "period": 3, "modulus": 2},
    ]
    for search in searches:
        drawn = (f"W{rng.randrange(256)}{rng.choice(['', 'R'])}" for _ in count())
        results = (invariants(rule, **search) for rule in drawn)
        yield f"laws with {search}", invariants_lean(list(islice(filter(_has_few, results), 5)))
    drawn = [f"W{rng.randrange(256)}{rng.choice(['', 'R'])}" for _ in range(8)]
    yield "inverses and collisions", reversible_lean(list(map(reversible, drawn)))
    models = [PROOFS / f"models/{name}.toml" for name in ("nasch", "slow-to-start", "bml")]
    yield "the models", verify_lean(list(map(verify, models)))


def _has_few(result):
    return 0 < len(result.laws) <= 3


def scripts():
    for path in sorted((PROOFS / "lean").glob("*.lean")):
        yield path.name, path.read_text(encoding="utf-8")
    yield "hex-rotation.proof", check(PROOFS / "hex-rotation.proof").to_lean()
    yield "a certificate", check(text=theorem("square").certificate.text).to_lean()


def rules():
    yield "the examples", verify_lean([verify(path) for path in sorted(RULES.iterdir())])
    rng = random.Random(0)
    drawn = (random_case(rng, entries=300) for _ in count())
    cases = list(islice((c for c in drawn if _is_quick(c)), 16))
    for first in range(0, len(cases), 4):
        results = [verify(case.rule, weights=case.weights) for case in cases[first : first + 4]]
        yield f"random rules {first + 1} to {first + 4}", verify_lean(results)


def _is_quick(case):
    return as_flow(case.rule, is_weighted=bool(case.weights)) or case.rule.entry_count <= 2_000


def formulas():
    for seed in range(8):
        yield f"25 formulas with seed {seed}", export(random.Random(seed), 25)


def simulations():
    for rule, on in [
        ("tri-flow.toml", "hex"),
        ("square-flow.toml", "hex"),
        ("hex-flow.toml", "tri"),
        ("square-flow.toml", "tri"),
        ("square-traffic.csv", "tri"),
        ("hex-rotation.toml", "tri"),
        ("hex-leaky.toml", "tri"),
    ]:
        yield f"{rule} on {on}", simulate(RULES / rule, on).to_lean()
    yield "as printed", simulate(RULES / "hex-flow.toml", "tri", as_printed=True).to_lean()


PARTS = {
    part.__name__: part for part in (theorems, groups, scripts, rules, formulas, laws, simulations)
}


def main(names):
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        for name, text in (file for part in names or PARTS for file in PARTS[part]()):
            before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
            found = judge(text, Path(folder))
            taken = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
            print(f"{name}: {len(found.accepted)} of {len(found.asked)}, {taken:.0f} s", flush=True)
            if not found.is_clean:
                failures += 1
                print(found.output[:3000], flush=True)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
