"""What `check` says of a manuscript."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from ncca_prove.formats.tables.input_order import input_names
from ncca_prove.manuscript.deciding.census import wolfram_number
from ncca_prove.manuscript.deciding.identities import plain
from ncca_prove.manuscript.deciding.problems import Counterexample
from ncca_prove.manuscript.findings import Guess, ManuscriptCheck, Reviewed
from ncca_prove.report.commands.check import TERMS, claim_json, proofs, script_body
from ncca_prove.report.document import (
    Content,
    Document,
    Facts,
    Formula,
    Headline,
    Medium,
    Only,
    Section,
    brief,
    detail,
    paragraph,
)
from ncca_prove.report.mathematics import Math
from ncca_prove.report.prose import plain as text_of
from ncca_prove.report.prose import strong
from ncca_prove.report.words.identities.check import MAX_SHOWN_CHANGES, changes_of, correction_of
from ncca_prove.report.words.identities.claims import Claims
from ncca_prove.report.words.identities.notation import Notation
from ncca_prove.report.words.identities.proof_steps import described, setting
from ncca_prove.report.words.rule.rules import number_json
from ncca_prove.rules.states import format_states
from ncca_prove.runtime.words import GREEK
from ncca_prove.script.findings import ScriptCheck
from ncca_prove.symbolic.terms import DELTA

MEANING = (
    "proved means that a formula holds for every number-conserving rule with the setting and "
    "hypotheses shown, or for the one rule named; the sentence around it is not proved"
)
MAX_SHOWN_VALUES = 12
MAX_NUMBERED_ENTRIES = 32
"""A counterexample on a line with no more is named by its Wolfram number."""
_SIGNS = re.compile(rf"[A-Za-z0-9{''.join(GREEK)} +−=≠≡<>≤≥∈·/…∑∧∨¬⊕,;|()\[\]{{}}_^]{{1,5000}}")
_UNSAFE = re.compile(r"[\w),] [\w(]| ; ")
"""Words, and the rows of a matrix."""
_INDEX = r"(?:[^\W_]|\{[^{}_^]+\})"
_INDICES = re.compile(rf"(?:_{_INDEX}(?:\^{_INDEX})?|\^{_INDEX})(?![_^])")
_BRACES = re.compile(r"([_^]\{[^{}]*\})|[{}]")
_MARKS = ("proved", "refuted", "checked", "undecided", "assumed", "skipped")


def manuscript_json(found: ManuscriptCheck) -> dict[str, Any]:
    """The object of `--json`."""
    skipped = [each for each in found.statements if each.mark == "skipped"]
    return {
        "verdict": found.verdict.value,
        "file": found.name,
        "claims": [_claim_json(found, claim) for claim in found.claims],
        "assumed": [_placed(each) | {"kind": each.reason} for each in found.assumed],
        "skipped": [
            _placed(each) | {"reason": each.reason, "excused": each.is_excused} | _evidence(each)
            for each in skipped
        ],
        "totals": _totals(found),
        "guesses": [{"guess": g.what, "comment": f"% ncca: {g.comment}"} for g in _guesses(found)],
        "notes": [f"guessed from the text: {guess.what}" for guess in _guesses(found)],
        "meaning": MEANING,
    }


def _placed(each: Reviewed) -> dict[str, Any]:
    place = {"line": each.line, "label": each.label or None, "number": each.number or None}
    return place | {"file": each.file, "text": each.text}


def _claim_json(found: ManuscriptCheck, claim: Reviewed) -> dict[str, Any]:
    data: dict[str, Any] = {"name": claim.name, "expected": "proved", "equations": [claim.text]}
    for section in found.sections if claim.finding else ():
        if claim.finding and any(f.claim is claim.finding.claim for f in section.findings):
            data = claim_json(section, claim.finding)
    data |= {key: value for key, value in _placed(claim).items() if value}
    data |= {"verdict": claim.verdict.value, "about": claim.about or None}
    data["lattice"] = claim.lattice.name if claim.lattice else None
    data["symmetry"] = claim.symmetry.name if claim.symmetry else None
    data["order"] = input_names(claim.lattice) if claim.lattice else None
    data["states"] = list(claim.states) or None
    optional = {
        "method" if claim.mark == "proved" else "reason": claim.reason,
        "warning": claim.warning,
        "checked": dict(claim.checked),
        "hypotheses": list(claim.hypotheses),
        "edit": repair_in_words(claim),
        "edited": claim.edited,
    }
    return _evidence(claim) | data | {key: value for key, value in optional.items() if value}


def _evidence(each: Reviewed) -> dict[str, Any]:
    from ncca_prove.formats.writing.rule_files import rule_object

    if not (model := each.countermodel):
        return {}
    symmetry = each.symmetry.name if each.symmetry else "none"
    data: dict[str, Any] = {"rule": rule_object(model.rule, symmetry) if model.rule else None}
    data |= {"assignment": model.assignment, "parameters": dict(model.parameters)}
    sides = {"left": model.left, "right": model.right}
    return {
        "countermodel": data | {k: v if v is None else number_json(v) for k, v in sides.items()}
    }


def _totals(found: ManuscriptCheck) -> dict[str, int]:
    marks = Counter(each.mark for each in found.statements)
    return {mark: marks[mark] for mark in _MARKS}


def _guesses(found: ManuscriptCheck) -> dict[Guess, Reviewed]:
    """Each with the first statement that rests on it."""
    first: dict[Guess, Reviewed] = {}
    for each in found.statements:
        for guess in each.guesses:
            first.setdefault(guess, each)
    return first


def manuscript_document(results: Sequence[ScriptCheck]) -> Document:
    """The statements in order, each marked. A note ends with the kernel's proofs."""
    subject = results[0].name if len(results) == 1 else f"{len(results)} files"
    keys, body = count(1), list[Content]()
    for result in results:
        prefix = f"{result.name}: " * (len(results) > 1)
        is_manuscript = isinstance(result, ManuscriptCheck)
        body.append(
            _manuscript(result, prefix, keys)
            if isinstance(result, ManuscriptCheck) and is_manuscript
            else script_body(result, prefix, keys)
        )
    return Document(f"On the statements of {subject}", body)


def _manuscript(found: ManuscriptCheck, prefix: str, keys: Iterator[int]) -> Iterator[Content]:
    totals = _totals(found)
    counts = (f"{n:,} {mark}" for mark, n in totals.items() if n or mark not in _MARKS[2:4])
    verdict = Headline(found.verdict, f"{found.name}: {', '.join(counts)}")
    yield detail(verdict, paragraph(f"Here {MEANING}."))
    last = ""
    for each in found.statements:
        if (about := _about(each)) and about != last:
            yield brief(paragraph(strong(last := about)))
        yield paragraph(_statement(found, each))
    rows = [
        (
            f"line {each.line}",
            f"{guess.what}; if not, correct this comment: % ncca: {guess.comment}",
        )
        for guess, each in _guesses(found).items()
    ]
    if rows:
        yield paragraph(strong("guessed from the text"), Facts(rows))
    yield brief(paragraph(Facts([("note", MEANING)])) if totals["proved"] else None, verdict)
    sections = (Claims(found, section, f"{next(keys)}-") for section in found.sections)
    notes = (proofs(claims, prefix) for claims in sections if claims.section.findings)
    if any(section.findings for section in found.sections):
        yield detail(Section(f"{prefix}The linear claims, for every state set", [TERMS, notes]))


def _about(each: Reviewed) -> str:
    if each.lattice and each.symmetry and each.rule_name:
        return f"{each.about} on {setting(each.lattice, each.symmetry)}"
    return each.about if each.rule_name or not each.about.startswith("every") else ""


def _statement(found: ManuscriptCheck, each: Reviewed) -> Iterator[Content]:
    place = [f"equation ({each.number})"] * bool(each.number)
    if not each.name.startswith("line "):
        place.append(f"line {each.line}" + f" of {each.file}" * (each.file != found.name))
    on = f", on the states {format_states(each.states)}" * bool(each.states)
    if each.mark == "proved":
        kernel = ", replayed by the kernel" * bool(each.finding)
        place.append(each.reason + on + kernel)
    elif each.mark == "assumed":
        place.append(f"a {each.reason}")
    yield Headline(each.mark, each.name, "; ".join(place))
    yield _written(each.text)
    rows: list[tuple[str, Content]] = [
        ("about", Only(~Medium.TERMINAL & ~Medium.NOTEBOOK, _about(each)))
    ]
    if each.hypotheses:
        rows.append(("given", "the hypothesis on line " + ", and line ".join(each.hypotheses[:8])))
    if each.mark not in ("proved", "assumed", "refuted"):
        rows.append(("why", each.reason))
    rows.append(("warning", each.warning))
    if each.countermodel:
        rows += _counterexample(each, each.countermodel)
    elif each.mark == "refuted" and each.lattice:
        rows.append(("for", f"{each.lattice.name}{on}"))
    yield Facts([*rows, ("repair", repair_in_words(each))])


def _written(text: str) -> Content:
    """Typeset, if it holds only letters and signs, none of which TeX can take for a command."""
    tex = _BRACES.sub(lambda found: found[0] if found[1] else "\\" + found[0], text)
    is_safe = _SIGNS.fullmatch(text) and not _UNSAFE.search(text)
    if is_safe and not re.search("[_^]", _INDICES.sub("", text)):
        return Formula(Math(re.sub("min|max", r"\\\g<0> ", tex), text))
    return Only(~Medium.LATEX, Formula(text) if text else None), Only(Medium.LATEX, text)


def _counterexample(each: Reviewed, model: Counterexample) -> Iterator[tuple[str, Content]]:
    if rule := model.rule:
        phrase, changes = described(rule, each.symmetry or rule.lattice.symmetry("none"))
        is_small = (
            rule.entry_count <= MAX_NUMBERED_ENTRIES and rule.states[-1] == len(rule.states) - 1
        )
        if changes and is_small and rule.lattice.is_line:
            phrase = f"rule {wolfram_number(rule)}, on the states {format_states(rule.states)}"
        elif changes:
            phrase += "; --json gives them"
        yield "rule", phrase
    at = {**model.parameters, **model.assignment}
    yield "at", ", ".join(f"{letter} = {value}" for letter, value in at.items())
    if model.rule and len(model.values) <= MAX_SHOWN_VALUES and changes:
        values = (
            f"{each.rule_name if name == DELTA else name}({','.join(map(str, inputs))}) = {value}"
            for (name, inputs), value in model.values.items()
        )
        yield "where", ", ".join(values)
    if (
        model.left is not None
        and each.text[:3] not in ("the", "rul")
        and " = " in each.text + " = "
    ):
        yield "sides", f"left = {model.left}, right = {model.right}"


def repair_in_words(each: Reviewed) -> str:
    """An edit of one symbol if there is one, and otherwise the fewest terms to add or take away."""
    finding = each.finding
    if each.edit or not finding or not finding.repair:
        return each.edit
    repair = correction_of(finding).repair
    if not repair or changes_of(repair) > MAX_SHOWN_CHANGES:
        return ""
    notation, words = Notation(plain(each.rule_name)), []
    for side, added in (("left", repair.added.left), ("right", repair.added.right)):
        for sign, verb in ((1, "add {} on the"), (-1, "take {} from the")):
            if terms := {term: sign * c for term, c in added.items() if sign * c > 0}:
                words.append(f"{verb.format(text_of(notation.formula(terms)))} {side}")
    return "; ".join(words)
