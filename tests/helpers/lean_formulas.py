"""Seeded formula files with awkward names and bounds, and what Lean must make of them."""

import re
from contextlib import suppress
from dataclasses import dataclass

from ncca_prove import InputError, Undecided, verify
from ncca_prove.lean.verify import verify_lean
from tests.helpers.random_formulas import as_written, in_python, random_formula

NAMES = [
    *("fun", "at", "end", "by", "have", "show", "theorem", "open", "Type", "Prop", "then", "do"),
    *("Q", "Q_", "step", "total", "Rule", "Int", "state", "own", "now", "this", "input0", "rfl"),
    *("psi", "ψ", "delta", "δ", "λ", "Σ", "Π", "alpha", "α", "ρ1", "_", "_a", "s", "w", "c", "x"),
    *("größe", "é", "车", "скорость", "x" * 40),
]
PLACES = ("A", "B", "C", "M", "N")
"""Stand-ins for three inputs and two parameters. H is a helper, and its arguments are U and V."""
BOUNDS = [
    "-3",
    "0",
    "M",
    "-M",
    "trunc(ONE * M / 2)",
    "M // -2",
    "M % 3",
    "M if N else -1",
    "M < N",
    "M or -2",
    "not M",
    "min(M, N)",
    "-abs(M)",
    "M - N",
]
BITWISE = [
    *(f"({{}} {sign} {{}})" for sign in "&|^"),
    *("(~{} & {})", "({} << 2 | {} >> 1)", "({} << {} % 3)", "({} >> {} % 4)"),
    "[{0}, -2, {1}][{0} % 6 - 3]",
]


@dataclass
class Case:
    """The formulas are in the stand-ins, and Python can evaluate them."""

    result: object
    next: str
    low: str | None
    high: str | None


def random_case(rng):
    """A formula that neither the reader nor the export refuses. About half of them conserve."""
    while True:
        with suppress(InputError, Undecided):
            return _drawn(rng)


def _drawn(rng):
    names = dict(zip([*PLACES, "H"], rng.sample(NAMES, len(PLACES) + 1), strict=True))
    # An argument may hide an input.
    others = [name for name in NAMES if name not in (names["M"], names["H"])]
    names |= zip("UV", rng.sample([*others, *[names["C"]] * 20], 2), strict=True)

    def named(formula):
        return re.sub(r"\b[ABCHMNUV]\b", lambda found: names[found[0]], as_written(formula))

    low, high = (f"({rng.choice(BOUNDS)})" for _ in range(2))
    free = random_formula(rng, ["A", "B", "M"], depth=rng.choice([1, 2]))
    if rng.random() < 0.3:
        free = rng.choice(BITWISE).format(free, rng.choice(["A", "B", "M", "5", "-6"]))
    helper = free.replace("A", "U").replace("B", "V")
    if has_helper := rng.random() < 0.5:
        free = rng.choice(["H(A, B)", "H(A, B)", "H(B, 1)", "(A < B) * H(A, B)"])
    later = free.replace("B", "C").replace("A", "B")
    flow = None
    match rng.randrange(6):
        case 0:
            body = f"B + min(A - {low}, {high} - B) - min(B - {low}, {high} - C)"
        case 1:
            body = f"max({low}, min({high}, {later}))"
        case 2:
            body, low, high = f"B + {free} - {later}", None, None
        case 3:
            body, low, high = f"max({low}, {free})", low, None
        case 4:
            body, (low, high) = "A", rng.choice([(low, None), (None, high)])
        case _:
            cut = f"({rng.choice(BOUNDS)})"
            flow, low, high = f"(B > {cut}) - (A > {cut})", None, None
            body = f"B + (A > {cut}) + (C > {cut}) - 2 * (B > {cut})"
    rule = {
        "lattice": "line:3",
        "parameters": [names["M"], names["N"]],
        "assume": [named(random_formula(rng, ["M", "N"], depth=1))] * (rng.random() < 0.4),
        "states": named(f"{low or ''}..{high or ''}") if low or high else "integers",
        "inputs": [names[x] for x in ("AB" if flow else "ABC")],
        "define": [named(f"H(U, V) = {helper}")] * has_helper,
        "flow" if flow else "next": named(flow or body),
    }
    result = verify(rule, timeout=10)
    result.to_lean()
    return Case(result, f"(lambda H: {body})(lambda U, V: {helper})", low, high)


def export(rng, count):
    """One file for many cases, and theorems that each δ and Q is Python's at some points."""
    cases = [random_case(rng) for _ in range(count)]
    text = verify_lean([case.result for case in cases])
    for i, case in enumerate(cases):
        space, facts = "Line3.Given" + f"_{i + 1}" * (i > 0), []
        for _ in range(8):
            values = {place: rng.randrange(-5, 6) for place in PLACES}
            a, b, c, m, n = (f"({value})" for value in values.values())
            low, high = (in_python(end or "A", values) for end in (case.low, case.high))
            facts.append(f"{space}.δ {m} {n} {a} {b} {c} = {in_python(case.next, values)}")
            facts.append("¬" * (not low <= values["A"] <= high) + f"{space}.Q {m} {n} {a}")
        text += f"theorem {space}.meaning : {' ∧ '.join(facts)} := by decide +kernel\n"
        text += f"#print axioms {space}.meaning\n"
    return text
