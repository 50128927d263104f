"""`invariants` as a picture."""

from ncca_prove.laws.law import Law, Patterns, WeightedPattern
from ncca_prove.laws.search.invariants import Invariants
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.words.invariants import sentences as words


def invariants_panels(findings: Invariants) -> list[list[Panel]]:
    """A row for each law or weighting: its terms, or its weights in words."""
    rule, lattice = findings.rule, findings.rule.lattice
    rows = [[Panel(f"{rule.name} {words.claim(findings)}", lattice, {})]]
    if findings.laws is None:
        for i, weights in enumerate(findings.basis[: words.SHOWN_VECTORS], 1):
            states = zip(rule.states, weights, strict=True)
            terms = [WeightedPattern(((lattice.origin(), state),), w) for state, w in states if w]
            rows.append(_row(f"w{i}", Law(Patterns(tuple(terms), ())), findings))
    return rows + [_row(*named, findings) for named in words.shown_laws(findings.laws or ())]


def _row(name: str, law: Law, findings: Invariants) -> list[Panel]:
    rule = findings.rule
    name += " (alternating)" * (law.sign < 0)
    if words.is_packed(rule) or (law.is_on_single_cells and len(law.terms) > words.SHOWN_TERMS):
        lines = words.law_lines(law, rule) if findings.laws else []
        weights = dict.fromkeys(rule.states, 0) | {t.cells[0][1]: t.weight for t in law.terms}
        return [
            Panel(f"{name}: {line}", rule.lattice, {})
            for line in lines or [words.weighting(list(weights.values()), rule)]
        ]
    panels = []
    for i, term in enumerate(law.terms[: words.SHOWN_TERMS]):
        place = words.term_place(term, law.period)
        title = (
            f"{name}: " * (i == 0) + f"{term.weight:+} for each" + f" from {place}" * bool(place)
        )
        cells = dict(term.cells) if law.is_on_single_cells else words.term_labels(term, rule)
        panels.append(Panel(title, rule.lattice, cells))
    return panels + [Panel(more, rule.lattice, {}) for more in [words.more_terms(law)] if more]
