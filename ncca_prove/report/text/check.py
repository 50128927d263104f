"""The findings on a script or certificate, for the terminal and as JSON."""

from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from ncca_prove.algebra.linear import Number
from ncca_prove.formats.tables.input_order import input_names
from ncca_prove.report.text.console import facts, headline, indented, text, verdict_word
from ncca_prove.report.words.check import (
    MAX_SHOWN_CHANGES,
    MEANING,
    Correction,
    arguments_of,
    changes_of,
    correction_of,
    entries_used,
    expectation_of,
    marked,
    place_of,
    why_skipped,
)
from ncca_prove.report.words.notation import Notation
from ncca_prove.report.words.proof_steps import described, how, setting
from ncca_prove.rules.states import format_states
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.runtime.words import counted
from ncca_prove.script.findings import Finding, ScriptCheck, SectionFindings
from ncca_prove.symbolic.terms import DELTA, Q

MAX_SHOWN_ROWS = 6


def check_json(script: ScriptCheck) -> dict[str, Any]:
    """The object of `--json`."""
    claims = [_claim_json(s, finding) for s in script.sections for finding in s.findings]
    data: dict[str, Any] = {"verdict": script.verdict.value, "file": script.name, "claims": claims}
    if script.is_replay and script.certificate:
        data["statement"] = script.certificate.statement
    if script.skipped is not None:
        data["skipped"] = [
            {"line": line, "label": label or None, "number": number or None, "reason": reason}
            for line, label, reason, number in script.skipped
        ]
        data |= {"notes": list(script.notes), "meaning": MEANING}
        orders = (input_names(s.lattice) for s in script.sections for _ in s.findings)
        for claim, order in zip(claims, orders, strict=True):
            claim["order"] = order
    return data


def check_terminal(script: ScriptCheck) -> RenderableType:
    """A line for each claim, with the evidence under each one that is not proved."""
    if script.is_replay and script.certificate:
        summary = f"{script.name}: the kernel replayed {counted(len(script.claims), 'step')}"
        return Group(text(script.certificate.statement), "", headline(script.verdict, summary))
    parts: list[RenderableType] = []
    for section in script.sections:
        notation = Notation(section.rule_name)
        order = f"; arguments {arguments_of(section)}" * (script.skipped is not None)
        parts.append(text(setting(section.lattice, section.symmetry) + order, "bold"))
        for finding in section.findings:
            notes = [place_of(finding.claim)] if script.skipped is not None else []
            notes += [how(finding.step, notation)] if finding.step else []
            notes += [expectation_of(finding)] * finding.claim.expected_false
            note = text(f"  {'; '.join(filter(None, notes))}", "dim")
            parts.append(
                Text.assemble(verdict_word(finding.verdict), "  ", text(finding.name), note)
            )
            parts.append(indented(Group(*map(notation.formula, finding.equations))))
            if rows := _evidence(section, finding, notation):
                parts.append(facts(rows))
            if finding.leak:
                from ncca_prove.report.text.witness import witness_terminal

                parts.append(indented(witness_terminal(section.lattice, finding.leak.witness)))
        parts.append("")
    if script.skipped:
        rows = [(f"line {each.line}", why_skipped(each)) for each in script.skipped]
        parts += [text("skipped", "bold"), facts(rows), ""]
    if remarks := [
        *script.notes,
        *[MEANING] * (script.skipped is not None and bool(script.certificate)),
    ]:
        parts += [facts([("note", remark) for remark in remarks]), ""]
    return Group(*parts, headline(script.verdict, f"{script.name}: {_summary(script)}"))


def _summary(script: ScriptCheck) -> str:
    words = {
        (Verdict.PROVED, False): "proved",
        (Verdict.REFUTED, True): "refuted as expected",
        (Verdict.REFUTED, False): "refuted",
        (Verdict.PROVED, True): "proved but marked false",
    }
    outcomes = [words.get((f.verdict, f.claim.expected_false), "undecided") for f in script.claims]
    outcomes += ["skipped"] * len(script.skipped or ())
    counts = ", ".join(f"{outcomes.count(word):,} {word}" for word in dict.fromkeys(outcomes))
    if not script.claims:
        return "no equation could be checked" + f"; {counts}" * bool(counts)
    return counts + "; the kernel replayed every proof" * bool(script.certificate)


def _evidence(
    section: SectionFindings, finding: Finding, notation: Notation
) -> list[tuple[str, RenderableType]]:
    rows: list[tuple[str, RenderableType]] = []
    if finding.reason:
        rows.append(("why", finding.reason))
    if finding.warning:
        rows.append(("warning", finding.warning))
    if finding.route_leaves:
        rows.append(("left over", notation.formula(finding.route_leaves)))
    if model := finding.countermodel:
        phrase, table = described(model.rule, section.symmetry)
        if len(table) > MAX_SHOWN_ROWS:
            used = entries_used(section, finding, model).items()
            table = [row for row in used if row[1] != row[0][section.lattice.centre]]
            phrase += "; --json gives them all"
            if len(table) > MAX_SHOWN_ROWS:
                table = []
            elif table:
                phrase += ", and the claim reads only"
        lines = [phrase, *(notation.value(DELTA, *row) for row in table)]
        values = ", ".join(f"{notation.name(x)}={state}" for x, state in model.assignment.items())
        sides = f"left = {model.left}, right = {model.right}"
        rows += [("rule", "\n".join(lines)), ("at", values), ("sides", sides)]
    if leak := finding.leak:
        values = "".join(
            f"{notation.value(*point, value)}, " for point, value in leak.values.items()
        )
        rows.append(
            (
                "rule",
                f"on the states {format_states(leak.rule.states)}, q = 0, {values}other values 0",
            )
        )
    if finding.difference:
        rows += _repair(correction_of(finding), notation)
    return rows


def _repair(correction: Correction, notation: Notation) -> list[tuple[str, RenderableType]]:
    """What is too long to help is only counted."""
    claim, difference, repair = correction

    def size(count: int) -> str:
        return f"{counted(count, 'term')}; --json gives them"

    is_short = len(difference) <= MAX_SHOWN_CHANGES
    rows: list[tuple[str, RenderableType]] = [
        ("left − right", notation.formula(difference) if is_short else size(len(difference)))
    ]
    if not repair:
        return rows
    if changes_of(repair) > MAX_SHOWN_CHANGES:
        return [*rows, ("repair", f"the shortest found changes {size(changes_of(repair))}")]
    for side, before, after in (
        ("left", claim.left, repair.equation.left),
        ("right", claim.right, repair.equation.right),
    ):
        terms = marked(before, after)
        for change, verb in (("removed", "take from"), ("added", "add to")):
            if changed := {m.term: m.coefficient for m in terms if m.change == change}:
                rows.append((f"{verb} {side}", notation.formula(changed)))
    return rows


def _exact(value: Number) -> int | str:
    return int(value) if value.denominator == 1 else str(value)


def _claim_json(section: SectionFindings, finding: Finding) -> dict[str, Any]:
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
        sides = {"left": _exact(model.left), "right": _exact(model.right)}
        data["countermodel"] |= {"assignment": model.assignment, **sides}
    if leak := finding.leak:
        from ncca_prove.report.words.witness import witness_json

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
