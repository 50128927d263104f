"""The conditions of a sentence, in formulas and in words, and how long each lasts."""

import re

from ncca_prove.manuscript.meaning.scope import Premise
from ncca_prove.manuscript.reading import prose
from ncca_prove.manuscript.reading.context import PARAGRAPH, SECTION, SENTENCE, Context, Level
from ncca_prove.manuscript.reading.prose import CONSERVING, RULE, Mention
from ncca_prove.manuscript.reading.roles import Role, Roles
from ncca_prove.manuscript.tex.displays import Formula
from ncca_prove.manuscript.tex.tree import Node, numeral, related

MAX_TERMS = 50
"""Words that the author defines."""

_LETTERS = r" +(¤(?:(?:,| and|, and) ¤)*)"
_EVERY = rf"\b(?:all|every|any|each|arbitrary|whatever)\b(?: +[a-z-]+){{0,3}}?{_LETTERS}"
_FIXED = rf"\b(?:let|fix|some|an?|given|choose|take|pick)\b(?: +[a-z-]+){{0,2}}?{_LETTERS}"
_ALWAYS = r"\b(identically|always|(all|every|any) (states?|inputs?|arguments|values))\b(?! ¤)"
_REMARK = (
    r"^\W*(hence|thus|therefore|then|clearly|obviously|it follows|(note|observe) that"
    rf"|(every|any) (?:{CONSERVING}))"
)
_NONZERO = r"(?:non-?(?:zero|quiescent|empty)|positive)"
_NONZERO_LETTERS = (
    rf"\b{_NONZERO} (?:states? |integers? )?(¤)|(¤) (?:is|be|are) (?:an? )?{_NONZERO}"
)
_PROPERTY = re.compile(
    r"(?:\b(?:call(?:ed)?|say|said)\b[^.;]{0,70}?(?P<said>[\w-]+)›?|‹(?P<marked>[^›]{1,60})›"
    r"(?: \([^)]{0,60}\))?),? +(?:if|when(?:ever)?|provided|iff)\b"
)


class Hypotheses:
    """Of the sentence at hand, and the words that earlier ones have defined."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.terms: dict[str, list[Premise]] = {}
        """What a word such as "legal" means. Empty if that could not be read."""
        self.every: set[str] = set()
        """The letters that this sentence is about for all their values."""

    def quantify(self) -> None:
        """The words "let x be a state" fix x for later hypotheses, and "for all x" free it."""
        context = self.context
        self.every = self._letters(_EVERY)
        fixed = (context.get(("fixed", 0), set()) - self.every) | self._letters(_FIXED)
        context.set(("fixed", 0), fixed, PARAGRAPH)
        for topic, premise in context.scope.each("premise") if self.every else ():
            is_freed = (
                premise.fixed & premise.tree.names & self.every and premise.line < context.line
            )
            if is_freed and not context.is_about_rule(premise.tree):
                context.set(topic, None, SENTENCE)

    def _letters(self, pattern: str) -> set[str]:
        context = self.context
        places = (at for m in re.finditer(pattern, context.text) for at in range(*m.span(1)))
        formulas = (context.sentence.formulas.get(at) for at in places)
        trees = (formula.tree for formula in formulas if formula and formula.tree)
        sides = (
            tree.children[0] if tree.signs[:1] in (["∈"], ["≠"], [">"], ["≥"]) else tree
            for tree in trees
        )
        return {n for side in sides if not side.names & context.names.rules for n in side.names}

    def premise(self, at: int, role: Role) -> Premise | None:
        """After "suppose", a letter stands for all states unless it was fixed. After "if", not."""
        context = self.context
        formula = context.sentence.formulas[at]
        if not (tree := formula.tree):
            return None
        letters = tree.names & context.names.states
        is_of_rule = context.says(rf"{RULE}[^,]*$", at - 60, at) and not context.leads(
            r"\bif\b", at
        )
        others = (f for f in context.sentence.formulas.values() if f is not formula)
        is_alone = all(letters.isdisjoint(other.texts) for other in others)
        is_general = is_alone or role == Role.SUPPOSED or is_of_rule or context.says(_ALWAYS)
        fixed = {*context.get(("fixed", 0), ()), "q", *(() if is_general else letters)} - self.every
        is_clear = not fixed & letters - {"q"} or context.says(r"\bsome\b")
        return Premise(tree, formula.tokens[0].line, frozenset(fixed), is_clear)

    def lasting(self, at: int, role: Role, level: Level) -> Level:
        """`level` is that of the sentence's settings, which a parameter's value shares."""
        context = self.context
        families = (context.get(("family", key)) for key in ("states", "inputs"))
        sizes = {n for family in families if family and not family.arguments for n in family.names}
        letters = context.names.rules | context.derived | context.names.states - sizes
        if letters.isdisjoint(context.sentence.formulas[at].texts):
            return level if role in (Role.SUPPOSED, Role.CONDITION) else SENTENCE
        is_standing = prose.STANDING.search(context.text) or context.within("assumption")
        is_standing = is_standing or context.says(r"\bwe (\w+ )?(assume|suppose|require|impose)")
        lasts = level if is_standing or level != SECTION else PARAGRAPH
        return lasts if role == Role.SUPPOSED else SENTENCE

    def definiens(self) -> int | None:
        """Where the meaning starts, if the sentence defines a word."""
        match = _PROPERTY.search(self.context.sentence.text.lower())
        is_free = self.context.within("definition") and not self.context.subject
        is_free = is_free and not self.context.says(_REMARK)
        return match.start() if match else 0 if is_free else None

    def define_term(self, formulas: list[Formula]) -> None:
        match = _PROPERTY.search(self.context.sentence.text.lower())
        word = (match["said"] or match["marked"]).strip() if match else ""
        if len(word) > 3 and not re.search(rf"{CONSERVING}|symmetri|quiescent", word):
            fixed = frozenset("q") - self.every
            meaning = [Premise(f.tree, f.tokens[0].line, fixed) for f in formulas if f.tree]
            is_one = len(re.findall(r"\b(if|when)\b", self.context.text)) == 1
            if len(self.terms) < MAX_TERMS:
                self.terms[word] = meaning if is_one and len(meaning) == len(formulas) else []

    def read_words(self, said: list[Mention], roles: Roles, level: Level) -> None:
        """What is not understood becomes a `doubt` about the rule, or a `caveat` about all else."""
        context, text = self.context, self.context.text
        is_heading = context.within("heading")
        is_declared = context.within("result") or context.says(r"\b(let|suppose|assume)\b")
        lasts = PARAGRAPH if is_declared or context.says(r"\b(consider|turn|take)\b") else SENTENCE
        lasts = level if is_heading or prose.STANDING.search(text) else lasts
        read = list(said)
        for word, premises in self.terms.items():
            for match in (
                re.finditer(rf"(?<![\w-])(?<!not ){re.escape(word)}\b", text) if premises else ()
            ):
                is_attribute = context.says(
                    rf"^,? (\S+ ){{0,3}}{RULE}", match.end(), match.end() + 99
                )
                if is_attribute or roles.at(match.start()) != Role.CLAIM:
                    read.append(Mention("term", (), *match.span()))
                    for premise in premises:
                        context.add("premise", premise, lasts)
        for match in re.finditer(_NONZERO_LETTERS, text):
            tree = context.sentence.formulas[match.start(match.lastindex or 0)].tree
            if tree and not context.is_about_rule(tree):
                letters: Node = tree.children[0] if tree.signs else tree
                sign = ">" if "positive" in match[0] else "≠"
                context.add(
                    "premise", Premise(related(letters, sign, numeral(0)), context.line), lasts
                )
                read.append(Mention("term", (), *match.span()))
        blanked = prose.without(text, read)
        is_kind = context.within("result") or prose.STANDING.search(text)
        unread = [*prose.conditions(context.sentence, text, blanked, context.names.rules)]
        unread += [
            ("doubt", m[0]) for m in prose.RESTRICTIVE.finditer(blanked) if is_heading or is_kind
        ]
        for kind, words in unread[:5] if not context.within("title") else ():
            is_sure = prose.RESTRICTIVE.search(words) or any(term in words for term in self.terms)
            own = lasts if is_sure or (is_declared and not is_heading) else SENTENCE
            own = level if is_sure and level == SECTION and context.says(r"\blet\b") else own
            quoted = " ".join(words.replace("¤", "…").split())[:60]
            context.add(kind, f'the words "{quoted}"', own)
