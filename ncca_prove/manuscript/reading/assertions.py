"""Statements in words about a rule: that it conserves, what its number is, whose mirror it is."""

import re
from collections.abc import Iterator

from ncca_prove.manuscript.meaning.scope import Scope
from ncca_prove.manuscript.meaning.spelling import label_of
from ncca_prove.manuscript.meaning.statements import Assertion
from ncca_prove.manuscript.reading.context import DOCUMENT, PARAGRAPH, SECTION, Context
from ncca_prove.manuscript.reading.prose import ALTERED, CONSERVING, RULE, strange_words
from ncca_prove.manuscript.reading.roles import Role, Roles
from ncca_prove.manuscript.tex.tree import Node, numeral

_CODE = r"\d{1,200}"
_CODES = rf"{_CODE}(?:(?: ?, ?|,? (?:and|or|nor) )(?:rule )?{_CODE}){{0,60}}(?![\w-]|\.\d)"
NUMBERED = re.compile(
    r"\b(?:rules?|ecas?|(?:wolfram(?:'s)?|rule|code) (?:rule )?(?:numbers?|codes?))"
    r"(?: of [^,.;\d]{1,30}?(?= is))?(?: (?:(?P<verb>is)|are|no\.|number))? *"
    rf"(?P<codes>{_CODES})(?! (?:states|inputs|{RULE}))"
)
_ADVERBS = r"(?: +(?:also|indeed|therefore|thus|still|again|both|all|then|\w+ly|, however,)){0,4}"
_UNITS = r"(?:particles|cars|vehicles|ones|1'?s|grains|states|sites|tokens|balls)"
_CONSERVES = re.compile(
    rf"(?:\b(?:is|are){_ADVERBS}(?P<no> +not| +no longer)?{_ADVERBS} +(?:an? +)?(?P<non>non-?)?"
    rf"(?:{CONSERVING})(?<!conserved)(?<!conservation)"
    r"|(?P<fails>\b(?:do(?:es)? not|fails? to|cannot) +)?\b(?:conserves?|preserves?) +(?:the +)?"
    r"(?:total(?= *[.,;]|$)|(?:total +)?(?:(?:particle |car )?(?:number|sum)(?! of)|mass|density"
    rf"|(?:number|sum) of (?:\w+ )?{_UNITS}))"
    rf"|(?P<passive>\bnumber of {_UNITS} is)(?P<never> not)? (?:conserved|preserved))\b"
    r"(?! (?:mod\w*|only|in the mean|on average|iff|if,? and only"
    r"|exactly|precisely|for|on|unless)\b)"
)
_WHO = re.compile(
    rf"(?:(?P<formula>¤)|\b(?:it|(?:this|the|our) (?:[\w-]+ )?(?:{RULE}|dynamics|system|scheme))"
    rf"|(?P<codes>\b{_CODES})|\b(?P<again>which|and|but|that))(?:,[^,]{{1,60}},)?{_ADVERBS} *$"
)
_IMAGES = (
    r"(?P<mirror>mirror(?: image)?|reflection)|(?P<dual>conjugate|(?:particle.{1,2}hole )?dual)"
)
_RELATED = re.compile(
    r"\b(?:(?P<verb>is|are) +(?:just |simply )?)?(?:the "
    rf"|its )(?:(?:{_IMAGES})s? of rule (?P<other>{_CODE})"
    rf"(?: is rule (?P<own>{_CODE}))?|(?P<identity>identity)"
    r"|(?P<left>left[- ]shift|shift to the left)"
    r"|(?P<right>right[- ]shift|shift to the right))"
)
_CALLED = (
    r"\b(is|ha(s|ve)|its|whose|with|to|as|recover|obtain"
    r"|get|gives?|yields?|i\.e\.,?|namely)( (just|the"
    r"|exactly|precisely|simply|nothing but|known as"
    r"|elementary|binary|wolfram's|cellular automaton|ca"
    r"|rule with|automaton|famous|well-known|traffic))* *$"
)
_CHOOSING = r"\b(consider|let|take|turn to|study|example|look at|focus on|case of)\b"
_NAMING = rf"{RULE} ¤,? (with|of|whose|has)\b[^,]{{0,12}}$|¤ (is|be|denotes?) (the )?(\w+ )?$"
_TOPIC = r"(^\W*|\b(for|under|in|of|with) )((the|wolfram's|elementary|traffic|now,?|finally,?) )*$"
_CASE = (
    r"(?:\b(?:if|when)|^\W*for) [^,]+?(?=,| it | we | the | this |$)|\bin the [\w -]+ (case|limit)"
    r"|\b[\w-]+ (version|restriction)\b"
)

Meant = tuple[str, Scope, tuple[Node, ...]]
"""Words for a rule, the scope in which it is the subject, and its head if it is a function."""


def codes(said: str) -> list[int]:
    return [int(code) for code in re.findall(r"\d+", said)]


def bind_number(context: Context) -> None:
    """After "for rule 184" the text is about that rule, and after a mere mention it may be."""
    match = next((m for m in NUMBERED.finditer(context.text) if len(codes(m["codes"])) == 1), None)
    if not match or (context.setting.lattice and not context.setting.lattice.is_line):
        return
    at, had_subject = match.start(), context.subject is not None
    relations = [
        place
        for place, formula in context.sentence.formulas.items()
        if formula.is_relation and (context.is_about_rule(formula) or len(formula.tokens) > 12)
    ]
    is_named = not had_subject and not context.has_premises() and context.leads(_NAMING, at)
    is_chosen = is_named or context.leads(_CHOOSING, at) or context.within("heading")
    is_topic = context.leads(_TOPIC, at)
    is_late = relations and relations[0] < at and not context.leads(r"\b(for|under|in) $", at)
    if is_late or (had_subject and not is_chosen and (match["verb"] or context.leads(_CALLED, at))):
        return
    level = SECTION if is_chosen else PARAGRAPH
    if (is_chosen or is_topic) and not (
        had_subject or context.get("general") or context.get("introduction")
    ):
        level = DOCUMENT
    for topic, value in context.numbered(int(match["codes"])).items():
        if not (is_chosen or is_topic or relations):
            context.may_hold(topic, value)
        elif topic == "states":
            context.set_states(value, level)
        else:
            context.set(topic, value, level)
    if is_chosen or (relations and is_topic):
        context.said("definition", match.span())


def assert_in_words(context: Context, roles: Roles) -> None:
    doubt = "it stands in the abstract, where its setting is not clear" * context.within("abstract")
    if context.says(r"\b(false|not true|think|expect) that\b"):
        doubt = "the text seems to deny it"
    altered = re.search(ALTERED, context.text)
    cases = [
        m[0] for m in re.finditer(_CASE, context.text) if strange_words(m[0].partition(" ")[2])
    ]
    for span, parts in (*_conserving(context), *_sameness(context)):
        if not parts or roles.at(span[1] - 1) != Role.CLAIM:
            continue
        is_at_hand = context.subject is not None and all(
            part.scope.get("subject") is context.subject for part in parts
        )
        if is_at_hand and altered and context.request != "check" and not context.has_new_subject():
            reason = f'after "{altered[0].strip()}" it may speak of another rule'
            context.said("skipped", span, reason=reason)
        else:
            case = f'the words "{cases[0].strip()}" are not read' if is_at_hand and cases else ""
            context.said("claim", span, *parts, reason=doubt or case)


def _meant(context: Context, end: int) -> tuple[int, list[Meant]]:
    """The rules that the words before a verb name, and where those words start."""
    scope, start = context.scope, max(end - 300, 0)
    who = _WHO.search(context.text, start, end)
    numbered = [*NUMBERED.finditer(context.text, start, end)]
    if numbered and who and (who["codes"] or who["again"]):
        listed = codes(numbered[-1]["codes"])
        return numbered[-1].start(), [
            (f"rule {n}", scope.having(context.numbered(n)), ()) for n in listed
        ]
    if (
        not who
        or who["codes"]
        or (who["again"] in ("that", "which") and not context.has_new_subject())
    ):
        return end, []
    tree = context.sentence.formulas[who.start()].tree if who["formula"] else None
    if tree and tree.kind == "name":
        subject = context.subject
        if defined := scope.definition((label_of(tree), 0, True)):
            is_subject = subject and defined in subject.definitions.values()
            return who.start(), [("", scope, () if is_subject else defined.clauses[0][:1])]
        if tree.number is not None:
            scope = scope.having(context.numbered(tree.number))
        elif tree.text not in context.names.rules and not tree.text.isupper():
            return end, []
    return end if who["again"] else who.start(), [("", scope, ())]


def _conserving(context: Context) -> Iterator[tuple[tuple[int, int], list[Assertion]]]:
    for match in _CONSERVES.finditer(context.text):
        at = match.start()
        start, rules = (at, [("", context.scope, ())]) if match["passive"] else _meant(context, at)
        is_denied = any(match.group("no", "non", "fails", "never"))
        is_denied ^= context.leads(r"\b(neither|none of)\b[^,]*$", at)
        if context.leads(r"\b(whether|call\w*|say|said|only)\b", at):
            continue
        if not rules and context.leads(rf"\b(every|any|each|all|an?) [^.]*{RULE}", at):
            start, rules = 0, [("", context.scope, ())]
        # Of a rule in general, it can only be what the hypotheses are enough for.
        is_enough = context.has_premises() and not context.leads(r"\b(since|because|as)\b", at)
        parts = []
        for words, scope, head in rules:
            is_given = bool(scope.get("subject") or head)
            if is_given or (is_enough and not is_denied):
                scope = scope if is_given else scope.having({"conserving": False})
                parts.append(Assertion(Node("conserves", "", head), scope, words, is_denied))
        yield (start, match.end()), parts


def _sameness(context: Context) -> Iterator[tuple[tuple[int, int], list[Assertion]]]:
    subject = context.subject
    is_given = subject.number is None if subject else context.has_premises()
    for match in NUMBERED.finditer(context.text) if is_given else ():
        number, *others = codes(match["codes"])
        is_called = match["verb"] or context.leads(_CALLED, match.start())
        if is_called and not others and not context.leads(_IMAGES, match.start()):
            yield (
                match.span(),
                [Assertion(Node("same", "number", (numeral(number),)), context.scope)],
            )
    for match in _RELATED.finditer(context.text):
        start, rules = _meant(context, match.start()) if match["verb"] else (match.start(), [])
        if match["own"]:
            rules = [("", context.scope.having(context.numbered(int(match["own"]))), ())]
        kind = next(key for key in ("mirror", "dual", "identity", "left", "right") if match[key])
        tree = Node("same", kind, (numeral(int(match["other"] or 0)),))
        scopes = [
            s for _, s, head in rules if not head and (s.get("subject") or context.has_premises())
        ]
        yield (start, match.end()), [Assertion(tree, scope) for scope in scopes if not scopes[1:]]
