"""`invariants` as a formula for notebooks."""

from collections.abc import Sequence

from ncca_prove.laws.law import Law, WeightedPattern
from ncca_prove.laws.search.invariants import Invariants
from ncca_prove.report.words.invariants import SHOWN_TERMS, SHOWN_VECTORS, shown_laws
from ncca_prove.rules.rule import Rule


def invariants_formula(findings: Invariants) -> str:
    """For MathJax: the basis as a table."""
    if findings.laws is not None:
        return _laws_formula(findings.laws, findings)
    states = findings.rule.states[: SHOWN_VECTORS * 2]
    if not findings.basis:
        return "$$\\text{Only constant weights are conserved.}$$"
    more = ["\\cdots"] * (len(states) < len(findings.rule.states))
    rows = [
        " & ".join([f"w_{{{i + 1}}}", *map(str, weights[: len(states)]), *more])
        for i, weights in enumerate(findings.basis[:SHOWN_VECTORS])
    ] + ["\\vdots"] * (len(findings.basis) > SHOWN_VECTORS)
    header = " & ".join(["s", *map(str, states), *more])
    body, columns = " \\\\ ".join(rows), "r" * (len(states) + len(more))
    table = f"\\begin{{array}}{{c|{columns}}} {header} \\\\ \\hline {body} \\end{{array}}"
    return f"$${table}{_modulo(findings)}$$"


def _laws_formula(laws: Sequence[Law], findings: Invariants) -> str:
    """Each total as a sum of Iverson brackets, over the translates t by the period."""
    if not laws:
        return "$$\\text{Only trivial laws hold.}$$"
    rows = []
    for name, law in shown_laws(laws):
        terms = [_term(term, findings.rule) for term in law.terms[:SHOWN_TERMS]]
        density = " ".join(terms).removeprefix("+") + " + \\cdots" * (len(law.terms) > SHOWN_TERMS)
        periods = " \\times ".join(
            f"{side if side > 1 else ''}\\mathbb{{Z}}" for side in law.period
        )
        total = f"\\sum_{{t \\in {periods}}} \\bigl({density}\\bigr)"
        kind = "conserved" if law.sign > 0 else "alternating"
        rows.append(f"{name[0]}_{{{name[1:]}}} &= {total} && \\text{{{kind}}}")
    body = " \\\\ ".join(rows)
    return f"$$\\begin{{aligned}} {body} \\end{{aligned}}{_modulo(findings)}$$"


def _term(term: WeightedPattern, rule: Rule) -> str:
    places = [",".join(map(str, rule.lattice.coordinates(cell))) for cell, _ in term.cells]
    tests = [
        f"s_{{t+({place})}}={state}" for place, (_, state) in zip(places, term.cells, strict=True)
    ]
    factor = f"{term.weight:+}".removesuffix("1" * (abs(term.weight) == 1))
    return f"{factor}[{', '.join(tests)}]"


def _modulo(findings: Invariants) -> str:
    return f" \\pmod{{{findings.modulus}}}" * bool(findings.modulus)
