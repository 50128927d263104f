"""The laws of a rule as a note: why each holds, and why there is no other."""

from collections.abc import Iterator
from dataclasses import replace

from ncca_prove.laws.decision import decide_law
from ncca_prove.laws.law import Law, Weights
from ncca_prove.laws.search.invariants import Invariants
from ncca_prove.laws.search.weightings import Trial, decisive_patterns
from ncca_prove.report.document import Content, Statement, Table, paragraph
from ncca_prove.report.mathematics import Math
from ncca_prove.report.prose import Text, prose
from ncca_prove.report.words.conservation.reasons import reason
from ncca_prove.report.words.invariants import sentences as words
from ncca_prove.report.words.invariants.totals import as_printed
from ncca_prove.report.words.rule.definitions import definition
from ncca_prove.report.words.rule.rules import has_blocks, proposition, state_words
from ncca_prove.rules.rule import Rule

PROVED_LAWS = 6
"""So many get their currents printed."""
TABLED_STATES = 12
_SECONDS = 10
"""For finding the currents of one law. Without them, the note cites the table check."""


def invariants_note(findings: Invariants, listing: Content) -> Iterator[Content]:
    """`listing` names and shows the laws."""
    rule, named = findings.rule, _named(findings)
    yield paragraph(definition(rule)), paragraph(_terms(findings))
    claim = words.claim(findings)
    left_out = len(findings.laws or findings.basis) - len(named)
    spanned = "Every other law is a trivial one plus a sum of integer multiples of these."
    body = listing, f"and {left_out:,} more." * (left_out > 0), spanned
    yield proposition(rule, f"{claim}:", body) if named else proposition(rule, f"{claim}.")
    for name, law in named[:PROVED_LAWS]:
        proved = replace(decide_law(rule, as_printed(law, rule), "table"), seconds_left=_SECONDS)
        yield Statement("proof", reason(proved), title=f"Proof that {name} holds")
    if len(named) > PROVED_LAWS:
        yield "The other laws were checked by computer, in exact integers."
    yield Statement("proof", paragraph(_no_other(findings)), title="Proof that there is no other")


def _named(findings: Invariants) -> list[tuple[str, Law]]:
    if findings.laws is not None:
        return words.shown_laws(findings.laws)
    basis, states = findings.basis[: words.SHOWN_VECTORS], findings.rule.states
    weights = [Weights(dict(zip(states, each, strict=True))) for each in basis]
    return [(f"w{i}", Law(w, modulus=findings.modulus or 0)) for i, w in enumerate(weights, 1)]


def _terms(findings: Invariants) -> Iterator[Content]:
    if findings.laws is None:
        fields = list(findings.rule.labels.fields)
        given = prose("as a function $w({})$", fields) if fields[1:] else "state by state"
        yield prose(
            r"A \emph{weighting} $w$ gives the states integer weights, which are given here {}. "
            r"It is \emph{conserved} if a step keeps the sum of the weights on every torus. A "
            r"constant one is \emph{trivial}.",
            given,
        )
    else:
        period = findings.period or (1,)
        yield prose(
            r"A \emph{density} gives an integer for the states in a window of cells{}. Its "
            r"\emph{total} on a torus is its sum over all positions of the window. It is a "
            r"\emph{law} if a step keeps the total on every torus{}. A law is \emph{trivial} if "
            "its total does not depend on the states, as when a density is subtracted from one "
            "of its own translates.",
            f", and may depend on the position modulo {words.size_text(period)}"
            * (max(period) > 1),
            " (the laws named c), or negates it (those named a)" * findings.alternating,
        )
        yield prose(
            "Each term of a density belongs to one cell, which has the least coordinates that "
            "occur in it. In a formula, a subscript is an offset from that cell, and a condition "
            "in square brackets is $1$ if it holds and $0$ if not."
        )
        yield None if findings.rule.model else prose("There $s$ is a cell's state.")
    yield f"Totals are taken modulo {findings.modulus}." * bool(findings.modulus)


def _no_other(findings: Invariants) -> Iterator[Content]:
    rule = findings.rule
    yield "Each configuration of a torus gives a linear equation that every law must satisfy."
    if findings.laws is not None or len(rule.states) > TABLED_STATES or has_blocks(rule):
        yield (
            "Such equations were gathered by computer and solved in exact integers. Their "
            "solutions are just the laws that the proposition allows."
        )
        return
    trials = decisive_patterns(rule, findings.modulus or 0)
    if not trials:
        yield "Here none is needed, since every weighting is allowed."
        return
    yield "The following are enough, on a large torus."
    yield "Each equation counts the cells in each state after the step, less those before."
    rows = [
        [state_words(rule, t.background), _pattern(rule, t), _equation(rule, t)] for t in trials
    ]
    yield Table(["background", "other cells", "equation"], rows, "lll")
    yield "Their solutions are just the weightings that the proposition allows."


def _pattern(rule: Rule, trial: Trial) -> Text:
    cells = [
        prose("{} at {}", state_words(rule, label), Math(rule.lattice.spelled(cell)))
        for cell, label in sorted(trial.cells.items())
    ]
    return prose("{}", cells or "none")


def _equation(rule: Rule, trial: Trial) -> Math:
    def term(index: int, count: int) -> str:
        values = rule.labels.values(rule.states[index])
        state = ",".join(str(values[name]) for name in rule.labels.fields)
        return f"{'+' if count > 0 else '-'}{abs(count) if abs(count) > 1 else ''}w({state})"

    return Math("".join(term(*each) for each in sorted(trial.gains.items())).lstrip("+") + "=0")
