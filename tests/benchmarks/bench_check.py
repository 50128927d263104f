"""`check` on scripts of random hexagonal claims, and the replay of their certificates."""

import random
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path

from ncca_prove import check
from tests.benchmarks.harness import Measurement, against_import, python, seconds
from tests.judges.oracle import GEOMETRY, Torus


def script(count, symmetry, false_every=0):
    """Each claim is the balance of a pattern in 1 to 7 variables. A false one has a misprint."""
    rng, torus = random.Random(count), Torus("hex", 6)
    lines = ["lattice hex", f"symmetry {symmetry}"]
    for i in range(count):
        size = i % 7 + 1
        cells = dict(
            zip(rng.sample(GEOMETRY["hex"][0], size), rng.sample("gabcdef", size), strict=True)
        )
        seen = [
            xs
            for xs in torus.step(tuple, torus.with_pattern("q", cells)).values()
            if {*xs} != {"q"}
        ]
        before = Counter(xs[0] for xs in seen)
        if is_false := false_every and i % false_every == 0:
            own, *around = seen.pop(rng.randrange(len(seen)))
            around[around.index(min(around))] = "z"
            seen.append((own, *around))
        left = " + ".join(f"δ({','.join(xs)})" for xs in seen)
        right = " + ".join(f"{c}{name}" for name, c in before.items())
        lines.append(f"{'false ' * is_false}claim c{i}: {left} = {right}")
    return "\n".join(lines)


def headlines():
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "claims.proof")).write_text(script(200, "permutation", 4), "utf-8")
        yield against_import("`check`, 200 hexagonal claims, a quarter false", ["check", path], 10)


def manuscripts(folder):
    lemma = r"""\begin{lemma} Suppose that $f(0,0,x)=0$ for all $x$.
        Then \[ f(x,0,z) = f(x,0,0). \] \end{lemma} For rule 184 we have $f(110)=0$.

    """
    times = []
    for count in (100, 1000):
        (path := Path(folder, f"{count}.tex")).write_text(lemma * count, encoding="utf-8")
        times.append(seconds(partial(check, path), 1))
    detail = f"{times[1]:.1f} s / {times[0]:.1f} s"
    title = "`check`, a manuscript of 1,000 lemmas"
    yield Measurement(title, times[1] / times[0], "100 lemmas", detail, at_most=12)


def others():
    with tempfile.TemporaryDirectory() as folder:
        yield from manuscripts(folder)

        def saved(*arguments):
            path = Path(folder, "-".join(map(str, arguments)) + ".proof")
            path.write_text(script(*arguments), encoding="utf-8")
            return path

        for words, arguments in [
            ("all true", (200, "permutation")),
            ("all true, rotation symmetry", (200, "rotation")),
        ]:
            name = f"`check`, 200 hexagonal claims, {words}"
            yield against_import(name, ["check", saved(*arguments)], at_most=10)

        costs = []
        for count in (200, 2000):
            path, memory = saved(count, "permutation"), []
            command = "-m", "ncca_prove", "check", path
            costs.append((seconds(lambda c=command, m=memory: m.append(python(*c)), 1), memory[0]))
        (time, memory), (more_time, more_memory) = costs
        detail = f"{more_time:.1f} s / {time:.1f} s; {more_memory >> 20} MB / {memory >> 20} MB"
        yield Measurement(
            "`check`, 2,000 claims", more_time / time, "200 claims", detail, at_most=12
        )
