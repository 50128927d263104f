"""What `check` says."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from ncca_prove.report.document import (
    Content,
    Document,
    Headline,
    Medium,
    Only,
    Section,
    brief,
    detail,
    paragraph,
    selected,
)
from ncca_prove.report.prose import prose, strong
from ncca_prove.report.words.identities.check import (
    arguments_of,
    changes_of,
    correction_of,
)
from ncca_prove.report.words.identities.claims import Claims
from ncca_prove.report.words.identities.notation import Notation
from ncca_prove.report.words.identities.proof_steps import setting
from ncca_prove.report.words.rule.definitions import any_rule
from ncca_prove.report.words.rule.groups import group_in_prose
from ncca_prove.report.words.rule.rules import in_prose, number_json
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.runtime.words import counted
from ncca_prove.script.findings import Finding, ScriptCheck, SectionFindings
from ncca_prove.space.builtin_lattices import is_builtin_name
from ncca_prove.symbolic.terms import DELTA, Q

TERMS = prose(
    "Each claim below says that every number-conserving rule of a given lattice and symmetry "
    "satisfies an equation, or that every rule of a given form conserves number. Throughout, $q$ "
    r"is a state that the rule fixes on a uniform background. The \emph{balance} of a finite "
    "pattern on that background is the sum, over all cells, of the next state minus the present "
    "one. We write it as a $B$ before the pattern. A rule conserves number if every balance is $0$."
)
_METHOD = prose(
    r"The proofs and corrections were found with the program \texttt{ncca-prove}, and checked in "
    "exact arithmetic by a separate short program. Each counterexample was evaluated."
)


def check_json(script: ScriptCheck) -> dict[str, Any]:
    """The object of `--json`."""
    claims = [claim_json(s, finding) for s in script.sections for finding in s.findings]
    data: dict[str, Any] = {"verdict": script.verdict.value, "file": script.name, "claims": claims}
    if script.is_replay and script.certificate:
        data["statement"] = script.certificate.statement
    return data


def check_document(scripts: Sequence[ScriptCheck]) -> Document:
    """A line for each claim, with its proof in a note, and the evidence where it is not proved."""
    subject = scripts[0].name if len(scripts) == 1 else f"{len(scripts)} files"
    keys = count(1)
    body = [
        script_body(script, f"{script.name}: " * (len(scripts) > 1), keys) for script in scripts
    ]
    return Document(f"On the equations of {subject}", [detail(TERMS, _METHOD), body])


def script_body(script: ScriptCheck, prefix: str, keys: Iterator[int]) -> Iterator[Content]:
    verdict = Headline(script.verdict, f"{script.name}: {_summary(script)}")
    yield Only(Medium.PAGE, verdict)
    for section in script.sections:
        claims = Claims(script, section, f"{next(keys)}-")
        yield detail(proofs(claims, prefix))
        title = strong(setting(section.lattice, section.symmetry))
        yield None if script.is_replay else brief(paragraph(title, claims.findings()))
    if script.is_replay and script.certificate:
        yield brief(script.certificate.statement)
    yield brief(verdict)


def proofs(claims: Claims, prefix: str) -> Iterator[Content]:
    section, typesetter = claims.section, claims.typesetter
    definitions = [definition.equation for definition in section.definitions]
    defined = paragraph("Define", typesetter.displays(definitions)) if definitions else None
    # The abbreviations come first, but are known only when the rest is written.
    findings = selected([defined, paragraph(claims.findings())], Medium.LATEX)
    order = f"The rule's arguments are read {arguments_of(section)}."
    lattice, script = section.lattice, claims.script
    is_drawn = is_builtin_name(lattice.name) and not script.is_replay and script.skipped is None
    name = typesetter.notation.symbol(DELTA)
    opening = paragraph(
        any_rule(lattice, section.symmetry, name) if is_drawn else group_in_prose(lattice),
        _geometry(section),
        order * (script.skipped is not None),
        typesetter.abbreviations(),
    )
    title = f"{prefix}Rules on {in_prose(section.lattice, section.symmetry)}"
    yield Section(title, [opening, findings]), typesetter.appendix()


def _geometry(section: SectionFindings) -> str:
    """A lattice or symmetry that its name does not define."""
    lattice, symmetry = section.lattice, section.symmetry
    sentences = []
    is_own = not is_builtin_name(lattice.name)
    if is_own and lattice.is_periodic:
        for cells in lattice.neighbourhoods:
            inputs = list(map(lattice.spelled, cells))
            own = inputs[lattice.centre]
            sentences.append(f"The cell {own} and its translates read {', '.join(inputs)}.")
    if (
        symmetry.generators
        and not symmetry.is_full
        and (is_own or symmetry not in lattice.symmetries)
    ):
        orders = " or ".join(map(str, symmetry.generators))
        sentences.append(
            f"The rule is the same on its inputs, numbered from 0, in the order {orders}."
        )
    return " ".join(sentences)


def _summary(script: ScriptCheck) -> str:
    if script.is_replay and script.certificate:
        return f"the kernel replayed {counted(len(script.claims), 'step')}"
    words = {
        (Verdict.PROVED, False): "proved",
        (Verdict.REFUTED, True): "refuted as expected",
        (Verdict.REFUTED, False): "refuted",
        (Verdict.PROVED, True): "proved but marked false",
    }
    outcomes = [words.get((f.verdict, f.claim.expected_false), "undecided") for f in script.claims]
    counts = ", ".join(f"{outcomes.count(word):,} {word}" for word in dict.fromkeys(outcomes))
    if not script.claims:
        return "no equation could be checked" + f"; {counts}" * bool(counts)
    return counts + "; the kernel replayed every proof" * bool(script.certificate)


def claim_json(section: SectionFindings, finding: Finding) -> dict[str, Any]:
    notation = Notation(section.rule_name)
    data: dict[str, Any] = {"name": finding.name, "verdict": finding.verdict.value}
    data |= {"expected": finding.expected.value, "line": finding.claim.line}
    data |= {"lattice": section.lattice.name, "symmetry": section.symmetry.name}
    if finding.claim.number:
        data["number"] = finding.claim.number
    data["equations"] = [notation.plain(equation) for equation in finding.equations]
    if finding.reason:
        data["reason"] = finding.reason
    if finding.warning:
        data["warning"] = finding.warning
    if finding.route_leaves is not None:
        data |= {"wrong_route": True, "left_over": notation.plain(finding.route_leaves)}
    if found := finding.countermodel or finding.leak:
        from ncca_prove.formats.writing.rule_files import rule_object

        data["countermodel"] = {"rule": rule_object(found.rule, section.symmetry.name)}
    if model := finding.countermodel:
        sides = {"left": number_json(model.left), "right": number_json(model.right)}
        data["countermodel"] |= {"assignment": model.assignment, **sides}
    if leak := finding.leak:
        from ncca_prove.report.words.rule.witness import witness_json

        data["countermodel"] |= {
            "assignment": {Q: 0},
            "functions": [[name, *states, value] for (name, states), value in leak.values.items()],
            "witness": witness_json(section.lattice, leak.witness),
        }
    if finding.difference:
        _, difference, repair = correction_of(finding)
        data["difference"] = notation.plain(difference)
        if repair:
            data["repair"] = {
                "equation": notation.plain(repair.equation),
                "add_to_left": notation.plain(repair.added.left),
                "add_to_right": notation.plain(repair.added.right),
                "changed_terms": changes_of(repair),
            }
    return data
