"""A manuscript, sentence by sentence, to its claims, definitions and hypotheses."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise

from ncca_prove.manuscript.meaning.scope import Facts, is_supposition
from ncca_prove.manuscript.meaning.settings import REQUESTS, Setting, obeyed, orders, rule_name
from ncca_prove.manuscript.meaning.statements import Place, Statement
from ncca_prove.manuscript.reading import prose
from ncca_prove.manuscript.reading.assertions import assert_in_words, bind_number
from ncca_prove.manuscript.reading.context import (
    ENVIRONMENTS,
    PARAGRAPH,
    SECTION,
    SENTENCE,
    Context,
)
from ncca_prove.manuscript.reading.counts import Counts
from ncca_prove.manuscript.reading.declarations import declare, level_of
from ncca_prove.manuscript.reading.hypotheses import Hypotheses
from ncca_prove.manuscript.reading.names import names_in
from ncca_prove.manuscript.reading.relations import Relations
from ncca_prove.manuscript.reading.roles import Role, Roles, parts
from ncca_prove.manuscript.reading.tables import read_table
from ncca_prove.manuscript.tex.outline import ITEM, Event, Mark, Sentence, Table
from ncca_prove.manuscript.tex.symbols import WORDS
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import located

_EQUALS = re.compile(
    r" (must |always |then )?(is|(equals?|(is|be) (always |just |then )?equal to|coincides with"
    r"|is the same as|is given by|agrees with|reduces to)( the \w+)?) "
)
_VALUE = re.compile(
    r" (?:vanishes|(?:is|equals) zero)\b"
    r"| (?:equals|is equal to|is|must be) (\d+)(?![\w,-]*\w|, \d| (?:or|for some))"
)
_AGAIN = (
    r"\b(under (this|these|that|the same|the above"
    r"|our) (\w+ )?(assumption|hypothes[ie]s|condition)s?"
    r"|in (this|that) case|(such an?|these|this|that|the same) (\w+ )?(rules?|model|automaton))\b"
    r"|^\W*its\b"
)
_ANEW = (
    r"^\W*(conversely|otherwise|case\b|finally|next|second|for the converse|on the other hand)"
    r"|\b(suppose|assume|let) (now|next|instead|finally)|\bnow (suppose|assume)|\bin general\b"
    r"|\b(drop|without)\w* (this|the|that) (\w+ )?(assumption|hypothesis|condition)"
)
_SURELY_ON = r"^\W*(then|in (this|that) case)\b"
_PERHAPS_ON = r"^\W*(hence|thus|therefore|so|consequently|moreover|also|it follows|this|in partic)"
_AS_THERE = (
    r"\b(under|with|keep\w*|as in)\b[^,]{0,30}\b(assum|hypothes|condition|setting)|\bas in\b"
)
_UNCONDITIONAL = (
    r"^\W*((lemma|theorem|proposition|corollary) +\d"
    rf"|(for )?(every|any|all) (?:{prose.CONSERVING}) {prose.RULE}(?! (with|that|of|then)))"
)
_LIKEWISE = r"\b(so|as) (does|is) rule \d+|\bthe same (holds|is true) for [^,.;]{1,40}"
_GOES_ON = re.compile(
    r" +(plus|minus|times)\b|[ ,]+(which|and(?: this)?) (in turn |also )?"
    r"(equals|vanishes|is (also |just )?(equal|zero|positive|negative|at (most|least)|\d|$))"
)
_GENERAL = (
    rf"^\W*(\w+,? )?(every|all|no|each|any) (\S+ ){{0,2}}(?:{prose.CONSERVING}) (\S+ )?{prose.RULE}"
)
_PARTICULAR = (
    rf"^\W*(\w+,? )?(rule \d+|(the|this) {prose.RULE}( ¤)?|(?P<name>¤)) +(is|does|depends)\b"
)
_SETTING = r"^\W*(let|suppose|assume|consider|fix|here|where|write|denote)\b(?!.*\bthen\b)|follow"
_IDLE = (
    "it reads as a hypothesis, but nothing is claimed under it; "
    "write % ncca: check or % ncca: assume"
)


def read_manuscript(events: list[Event], setting: Setting) -> list[Statement]:
    """Every relation that mentions the rule is in the result, with its role."""
    events = [_joined(event) if isinstance(event, Sentence) else event for event in events]
    sentences = [event for event in events if isinstance(event, Sentence)]
    given = [setting.rule] if setting.rule else []
    for comment in (
        c for sentence in sentences for some in sentence.comments.values() for c in some
    ):
        with located(None, comment.line):
            given += [rule_name(rest) for word, rest in orders(comment) if word == "rule"]
    reader = _Reader(Context(names_in(sentences, given), setting))
    for event in events:
        check_time()
        reader.take(event)
    for each in reader.context.statements:
        is_guessed = each.role == "hypothesis" and not each.is_forced
        if is_guessed and each.formula and id(each.formula.tree) not in reader.context.used:
            each.role, each.reason = "skipped", _IDLE
    unused = "no statement follows this comment"
    left = [Statement("skipped", Place(line), "", unused) for line, _ in reader.requests]
    return reader.context.statements + left


def _joined(sentence: Sentence) -> Sentence:
    """With "A equals B", "A vanishes" and "A or B" each as one formula."""
    formulas, text = dict(sentence.formulas), list(sentence.text)
    for at, ahead in pairwise([*sentence.formulas, len(text)]):
        left, right, said = formulas.get(at), formulas.get(ahead), sentence.text[at + 1 : ahead]
        if left is None or not {"(", "_", "&"} & {*left.texts}:
            continue
        if right and left.is_relation and right.is_relation and re.fullmatch(",? or ", said):
            formulas[ahead], blank = (
                formulas.pop(at).joined_with(WORDS + "or", right),
                range(at, ahead),
            )
        elif left.is_relation:
            is_term = right and right.texts[0] in ("=" if right.is_relation else "+-")
            if _GOES_ON.match(said) or (is_term and not said.strip()):
                left.fault = left.fault or "it seems to go on after its end"
            continue
        elif right and not right.is_relation and (_EQUALS.fullmatch(said) or said.strip() == "="):
            formulas[at], blank = (
                left.joined_with("=", formulas.pop(ahead)),
                range(at + 1, ahead + 1),
            )
        elif (value := _VALUE.match(said)) and "(" in left.texts:
            digits = [left.tokens[-1]._replace(text=digit) for digit in value[1] or "0"]
            right = replace(left, tokens=digits, rows=left.rows[-1:] * len(digits), warnings=[])
            formulas[at], blank = left.joined_with("=", right), range(at + 1, at + 1 + value.end())
        else:
            continue
        text[blank.start : blank.stop] = " " * len(blank)
    return replace(sentence, text="".join(text), formulas=formulas)


class _Reader:
    def __init__(self, context: Context) -> None:
        self.context, self.frames = context, context.frames
        self.hypotheses = Hypotheses(context)
        self.requests: list[tuple[int, str]] = []
        """Comments that wait for a statement, each with its line."""
        self.results: dict[str, Facts] = {}
        """The hypotheses of each theorem by its label, and under "" those of the last."""
        self.cases: list[Facts] = []
        """The conditions of single sentences in the last theorem."""
        self.pending: Facts = {}
        """The conditions of the last sentence, which "Then …" may go on with."""
        self.previous, self.role = Sentence(" ", lines=[1]), Role.CLAIM
        """The last sentence, and the role at its end."""
        self.start = 0
        """Where its statements start."""
        self.frames.open("paragraph")

    def take(self, event: Event) -> None:
        context = self.context
        if isinstance(event, Sentence):
            self._sentence(event)
        elif isinstance(event, Table):
            context.turn_to(self.previous)
            with self._requested():
                read_table(context, event)
        elif event.what == "unread":
            with self._requested():
                context.record(Statement("skipped", Place(event.line), "", event.text))
        else:
            context.older["paragraph"] = context.subject
            self._mark(event)
            if not context.within(*ENVIRONMENTS, "paragraph", "heading"):
                self.frames.open("paragraph")

    @contextmanager
    def _requested(self) -> Iterator[None]:
        """A comment is about the next thing that holds a statement."""
        context, count = self.context, len(self.context.statements)
        context.request = self.requests[-1][1] if self.requests else ""
        yield
        context.request = ""
        if len(context.statements) > count:
            self.requests.clear()

    def _mark(self, mark: Mark) -> None:
        context, frames = self.context, self.frames
        if frames.kinds[-1] == "paragraph" and mark.text not in ("float", "list"):
            frames.lapse(frames.close("paragraph"))
        if mark.what == "paragraph" and frames.kinds[-1] == "proof":
            frames.lapse(frames.drop([*filter(is_supposition, frames.facts)], ("proof",)))
        elif mark.what == "headed":
            frames.close("heading")
            frames.close("title")
        elif mark.what in ("title", "section", "subsection"):
            context.last_count = None
            if mark.what == "section":
                frames.lapsed = {
                    k: f for k, f in frames.lapsed.items() if k == "states" and not context.get(k)
                }
            ended = frames.close("subsection") | frames.close(mark.what)
            frames.lapse(
                {topic: fact for topic, fact in ended.items() if not is_supposition(topic)}
            )
            frames.open(mark.what)
            frames.open("heading")
        elif mark.what == "begin":
            self._begin(mark)
        elif mark.what == "end":
            ended = frames.close(mark.text)
            frames.close("statement" * (mark.text == "proof"))
            if mark.text == "result":
                # "If A, then B" is proved under A. Of several such cases, any may be meant.
                ended |= self.cases.pop() if len(self.cases) == 1 else {}
                self.results[""] = self.results[context.label] = ended
            frames.lapse(ended if mark.text in ("example", "abstract") else {})
            context.label = ""

    def _begin(self, mark: Mark) -> None:
        if mark.text == "proof":
            self.frames.open("statement", self.results.get(""))
            for case in self.cases:
                self.frames.lapse(case)
        elif mark.text == "result":
            self.cases, self.context.label = [], mark.label
        self.frames.open(mark.text)
        if mark.text == "conditional":
            self.context.add("caveat", "a conditional of TeX's", SECTION, mark.line)

    def _sentence(self, sentence: Sentence) -> None:
        context, frames = self.context, self.frames
        context.turn_to(sentence)
        self._recall()
        start = len(context.statements)
        self._afterthought()
        self.start = start
        if wider := re.search(_LIKEWISE, context.text):
            context.said("skipped", wider.span(), reason="it widens a claim in words")
        context.older["sentence"] = context.subject
        displays = [
            [f.display for f in each.formulas.values()] for each in (self.previous, sentence)
        ]
        goes_on = displays[0][-1:] == displays[1][:1] and any(displays[0][-1:])
        goes_on |= "following" in self.previous.text and not displays[0] and context.says("^ *¤")
        opening, first = self.role if goes_on else Role.CLAIM, self._carried()
        is_whole = context.says(rf"{prose.IFF}|are equivalent")
        is_whole = is_whole or bool(Counts(context, prose.mentions(sentence, context.text)).numbers)
        is_case = context.says(r"^\W*(if|when)\b") or frames.kinds[-1] == "proof"
        for i, part in enumerate([sentence] if is_whole else parts(sentence)):
            check_time()
            count = len(context.statements)
            frames.open("part", first)
            self.role = self._part(part, opening)
            ended = frames.close("part")
            if not i and not any(each.role == "claim" for each in context.statements[count:]):
                # What comes before the cases, or before a list, holds for them all.
                first, opening = ended, self.role if ITEM in sentence.text else opening
            if frames.kinds[-1] == "result" and any(map(is_supposition, ended)):
                self.cases = [*self.cases[-5:], ended]
            self.pending = ended if is_case else {}
        self.previous = sentence if sentence.text.strip(" .") else self.previous

    def _afterthought(self) -> None:
        """As "This holds only for shifts", which changes what the last sentence claimed."""
        context = self.context
        claims = [each for each in context.statements[self.start :] if each.role == "claim"]
        if not claims or any(formula.is_relation for formula in context.sentence.formulas.values()):
            return
        if context.says(r"^\W*(this|it|that)\b.{0,30}\b(only|unless|provided|fails|false)\b"):
            for claim in claims:
                claim.reason = "the next sentence seems to restrict it"
        is_wider = context.says(r"^\W*(this|it|that)\b") and context.says(prose.UNCONSERVING)
        if is_wider or context.says(r"\bconverse (also )?(holds|is (also )?true)"):
            context.said(
                "skipped", (0, len(context.text)), reason="it widens the last claim in words"
            )

    def _carried(self) -> Facts:
        if self.context.says(_PERHAPS_ON):
            self.frames.lapse(self.pending)
        return self.pending if self.context.says(_SURELY_ON) else {}

    def _recall(self) -> None:
        """End the last case, or take up again what the sentence points back to."""
        context, frames, local = self.context, self.frames, ("proof", "paragraph", "example")
        if context.says(_ANEW) and frames.kinds[-1] in local:
            frames.drop([*filter(is_supposition, frames.facts)], local)
            frames.lapsed = {k: fact for k, fact in frames.lapsed.items() if not is_supposition(k)}
        elif context.says(_UNCONDITIONAL) and frames.kinds[-1] == "paragraph":
            frames.lapse(frames.drop([*filter(is_supposition, frames.facts)], local))
        again: Facts = {}
        if context.says(_AGAIN) and not prose.GENERAL.search(context.text.replace("such a", "")):
            last = max((fact.line for fact in frames.lapsed.values()), default=0)
            again = {k: f for k, f in frames.lapsed.items() if f.line == last or k == "subject"}
            again = {k: fact for k, fact in again.items() if k != "subject" or not context.subject}
        for label in filter(None, context.sentence.labels.values()):
            again |= self.results.get(label, {}) if context.says(_AS_THERE) else {}
            frames.lapse(
                self.results.get(label, {}) if context.says("assum|hypoth|condit|satisf") else {}
            )
        for topic, fact in again.items():
            frames.set(topic, fact, PARAGRAPH)

    def _part(self, sentence: Sentence, opening: Role) -> Role:
        context = self.context
        context.turn_to(sentence)
        requests = self._obey(sentence)
        if not context.text.strip(" ."):
            return opening
        roles, said = Roles(context.text, opening), prose.mentions(sentence, context.text)
        counts, level = Counts(context, said), level_of(context)
        count = len(context.statements)
        with self._requested():
            declared = declare(context, said, SENTENCE if counts.numbers else level)
            if not counts.numbers:
                bind_number(context)
            Relations(self.hypotheses, requests, level).read(
                roles, said, declared, bool(counts.numbers)
            )
            if not context.within("heading"):
                counts.read()
                counts.read_list()
                if not counts.numbers:
                    assert_in_words(context, roles)
                if len(context.statements) == count and self._claims_in_words(roles, said):
                    reason = "it seems to claim something in words, which are not read"
                    context.said("skipped", (0, len(context.text)), reason=reason)
        return roles.at(len(context.text))

    def _claims_in_words(self, roles: Roles, said: list[prose.Mention]) -> bool:
        """Of a sentence that gave no statement: whether it is a theorem's, or about the rule."""
        context, end = self.context, len(self.context.text)
        rest = prose.without(context.text, said)
        is_listed = any(each.role == "skipped" for each in context.statements[self.start :])
        if is_listed or roles.at(end) != Role.CLAIM or not prose.strange_words(rest):
            return False
        if match := re.match(_PARTICULAR, context.text):
            named = context.sentence.formulas.get(match.start("name"))
            is_rule = not named or str(named) in context.names.rules
            if is_rule and (prose.RESTRICTIVE.search(rest) or "depend" in rest):
                return True
        is_stated = context.within("result") and not context.within("proof")
        return context.says(_GENERAL) or (is_stated and not context.says(_SETTING))

    def _obey(self, sentence: Sentence) -> dict[int, str]:
        """Take in its comments. Returns those that are about a display of its own."""
        context, requests = self.context, {}
        last = max((at for at, formula in sentence.formulas.items() if formula.display), default=-1)
        for at, comment in ((at, c) for at, some in sentence.comments.items() for c in some):
            context.setting = obeyed(context.setting, comment)
            for word, rest in orders(comment):
                if word in REQUESTS and at < last:
                    requests[at] = word
                elif word in REQUESTS:
                    self.requests.append((comment.line, word))
                elif word == "about":
                    facts = (
                        context.numbered(int(rest[5:])) if rest[-1].isdigit() else {"subject": None}
                    )
                    for topic, value in facts.items():
                        context.set(topic, value, ("section",), comment.line)
        return requests
