"""What `fewest` says."""

from collections.abc import Iterator
from typing import Any

from ncca_prove.counting.fewest import Exclusion, Fewest
from ncca_prove.formats.writing.rule_files import rule_object
from ncca_prove.report.commands.census import shown_rule
from ncca_prove.report.document import (
    Content,
    Document,
    Statement,
    Values,
    brief,
    detail,
    heading,
    paragraph,
)
from ncca_prove.report.mathematics import Math
from ncca_prove.report.prose import math, prose
from ncca_prove.report.words.conservation.reasons import reason
from ncca_prove.report.words.rule import rules
from ncca_prove.report.words.rule.definitions import PRINTED_ENTRIES, any_rule, definition
from ncca_prove.rules.states import format_states
from ncca_prove.space.builtin_lattices import lattice_reference


def fewest_json(found: Fewest, output: str | None) -> dict[str, Any]:
    """The object of `--json`."""
    return {
        "verdict": found.verdict.value,
        "lattice": lattice_reference(found.lattice),
        "symmetry": found.symmetry.name,
        "size": found.size,
        "states": found.states and list(found.states),
        "rule": found.rule and rule_object(found.rule, found.symmetry.name),
        "exclusions": [
            {"size": each.size, "by": each.ground, "dimension": each.dimension}
            for each in found.exclusions
        ],
        **({"output": output} if output else {}),
    }


def fewest_document(found: Fewest, output: str | None) -> Document:
    """The number, why fewer states fail, and a rule."""
    lattice, symmetry, verification = found.lattice, found.symmetry, found.verification
    kind = f"rule on {lattice.name}" + f" with {symmetry.name} symmetry" * (symmetry.name != "none")
    claim = f"On every set of states, the only conserving {kind} is the identity."
    facts: list[tuple[str, Content]] = []
    enough = "That many are enough." * bool(verification)
    if verification:
        claim = f"A conserving {kind}, other than the identity, needs {found.size} states."
        facts = [
            ("states", format_states(verification.rule.states)),
            ("rule checked by", rules.engine_names(verification.engines)),
            *([("written", output)] if output else []),
        ]
    body: Content = [
        heading(found.verdict, claim, facts),
        detail(paragraph(_terms(found)), Statement("theorem", paragraph(claim, enough))),
        Statement("proof", [_lower_bound(found), _upper_bound(found)]),
    ]
    return Document(f"The fewest states on {rules.in_prose(lattice)}", body)


def _terms(found: Fewest) -> Iterator[Content]:
    lattice = found.lattice
    yield any_rule(lattice, found.symmetry, Math("δ"))
    yield prose(
        r"The states are any finite set of integers. The rule is \emph{conserving} if a step keeps "
        r"their sum on every {}. Each configuration gives one linear equation in the entries of "
        r"$δ$, its \emph{balance}. Solving the balances by computer leaves some entries "
        r"\emph{free}, and makes every other linear in those and in the states.",
        "torus" if lattice.is_periodic else "uniform background with finitely many cells changed",
    )


def _lower_bound(found: Fewest) -> Iterator[Content]:
    if not found.exclusions:
        yield "On one state there is only the identity."
    for ground in ("balances", "flow", "z3"):
        if exclusions := [each for each in found.exclusions if each.ground == ground]:
            yield paragraph(_argument(found, exclusions))


def _argument(found: Fewest, exclusions: list[Exclusion]) -> Iterator[Content]:
    """Those of one ground."""
    *others, last = (str(each.size) for each in exclusions)
    sizes = f"On {', '.join(others)}{' or ' * bool(others)}{last} states"
    degree = found.lattice.degree
    if exclusions[0].ground == "balances":
        yield f"{sizes} the balances leave no entry free, so the identity is their only solution."
        if found.verification is None:
            yield f"More states change nothing, since an entry has only {degree + 1} inputs."
    elif exclusions[0].ground == "flow":
        yield prose(
            "{} the balances leave one free entry for each two states, so every conserving rule "
            "is a two-cell flow: a cell in state $g$ gains $ψ(g,x)$ from each neighbour in state "
            "$x$, and $ψ(g,g) = 0$. Let $j$ of its neighbours be in state $x$, and the others in "
            "state $g$. It goes to $g + j·ψ(g,x)$. Unless $ψ = 0$, that gives {} different "
            "states, one for each $j$ from 0 to {}.",
            sizes,
            degree + 1,
            degree,
        )
    else:
        yield (
            f"{sizes}, whatever their values, z3 shows that only the identity satisfies the "
            "balances and keeps every output among the states."
        )
        yield brief("--smtlib writes those questions for another solver.")
        yield detail(map(_entries, exclusions))


def _entries(exclusion: Exclusion) -> Iterator[Content]:
    size, entries = exclusion.size, exclusion.entries
    yield prose(
        "For the states {}, it needs only that the outputs are states at {} entries{}",
        Math(" < ".join(f"s_{{{rank}}}" for rank in range(size))),
        len(entries),
        ", given here by the indices of their inputs:" if len(entries) <= PRINTED_ENTRIES else ".",
    )
    if len(entries) <= PRINTED_ENTRIES:
        yield Values([math("({})", entry) for entry in entries], across=True)


def _upper_bound(found: Fewest) -> Iterator[Content]:
    if verification := found.verification:
        rule = verification.rule
        yield brief(f"On {found.size} states, this rule conserves:")
        yield brief(shown_rule(rule, found.symmetry.name))
        yield detail(
            paragraph(f"On {found.size} states there is such a rule.", definition(rule)),
            reason(verification),
        )
