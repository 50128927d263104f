"""The sentences that every form of a `simulate` report shares."""

from ncca_prove.runtime.verdict import Verdict
from ncca_prove.runtime.words import counted
from ncca_prove.simulation.construction import Construction
from ncca_prove.simulation.encoding import Encoding
from ncca_prove.simulation.proof import Check, SimulationProof

ADJECTIVES = {
    "hex": "hexagonal",
    "tri": "triangular",
    "square": "square",
    "line:3": "one-dimensional",
}
_CLAIMS = {
    "well-defined": "the flow φ is well defined",
    "antisymmetric": "φ is antisymmetric",
    "conserving": "the rule conserves number",
    "decoding": "ρ∘κ is the identity",
}

_GIVING = "Each cell has given its fillers an amount that tells its state."
_STORIES = {
    1: [["The same amounts have moved, between the cells with the same letters."]],
    2: [
        [_GIVING, "The fillers have returned the amounts, with the flows between their cells."],
        [_GIVING, "The fillers should have returned the amounts, but the flow is 0."],
    ],
    3: [
        [
            _GIVING,
            "The fillers have paid each cell a number that tells what it needs of its neighbours.",
            "Both transfers are undone, and the currents have passed through the fillers.",
        ]
    ],
}
"""For each number of steps; the second of two is for Proposition 2 as printed."""


def conclusion(proof: SimulationProof) -> str:
    """One sentence."""
    built = proof.built
    name, target = built.source.name, built.rule.lattice.name
    rule = f"a {target} rule" if target in ADJECTIVES else f"a rule on {target}"
    subject = "Proposition 2 as printed" if built.as_printed else rule
    if proof.verdict is Verdict.PROVED:
        return f"{subject} simulates each step of {name} in {counted(built.steps, 'step')}"
    return f"{subject if built.as_printed else 'this rule'} does not simulate {name}"


def claim_of(built: Construction, check: Check) -> str:
    """What a check says, in words."""
    if check.cell is None:
        return _CLAIMS[check.name]
    encoding = built.encoding
    kind = "filler" if encoding.tenant(check.cell) is None else "cell"
    take = "takes" if built.steps == 1 else "take"
    place = encoding.target.spelled(check.cell)
    return f"{counted(built.steps, 'step')} {take} κ(c) to κ(F(c)) at each {kind} like {place}"


def placement(built: Construction) -> list[tuple[str, str]]:
    """For each site of the source, a general cell and its place, as formulas in x and y."""
    encoding = built.encoding
    if not encoding.source.is_periodic:
        return [("g", f"h(g), where h is {encoding}")]
    found = []
    for site, (*origin, target_site) in enumerate(encoding.places):
        forms = [_linear(a, b, c) for a, b, c in zip(*encoding.axes, origin, strict=True)]
        forms += [str(target_site)] * (encoding.target.sites > 1)
        cell = f"(x,y,{site})" if encoding.source.sites > 1 else "(x,y)"
        cell = "x" if encoding.copies_rows else cell
        found.append((cell, f"({','.join(forms)})"))
    return found


def quotient_in_words(encoding: Encoding) -> str:
    """Where the trial was run."""
    return "torus" if encoding.target.is_periodic else "finite quotient"


def key_in_words(encoding: Encoding) -> str:
    """What a picture of lettered cells shows."""
    rows = " Every row holds a copy of the line." * encoding.copies_rows
    return (
        f"Part of a {quotient_in_words(encoding)}. The same letter marks the same cell.{rows}"
        + (" Grey cells are fillers, which stand for none." * encoding.has_fillers)
    )


def story(built: Construction) -> tuple[str, ...]:
    """The encoded configuration, and then what each step does to it."""
    return "Each cell holds the code of its state.", *_STORIES[built.steps][built.as_printed]


def _linear(along_x: int, along_y: int, constant: int) -> str:
    terms = [(along_x, "x"), (along_y, "y"), (constant, "")]
    signed = [f"{c:+}"[: 1 if abs(c) == 1 and name else None] + name for c, name in terms if c]
    return "".join(signed).removeprefix("+")
