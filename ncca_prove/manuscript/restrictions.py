"""Whether the text around an equation may restrict the rule or the states that it speaks of.

An equation is refuted only where every word that governs it is known to be harmless. The words
that govern it are its sentence, the statement of its theorem, and the hypotheses before it.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from ncca_prove.manuscript.equations import is_range
from ncca_prove.manuscript.passages import DISPLAY, Passage
from ncca_prove.manuscript.prose import (
    CONSERVING,
    IFF,
    SENTENCE_END,
    SYMMETRIES,
    Prose,
    after_conclusion,
)
from ncca_prove.manuscript.tokens import UNDECIDED_IF
from ncca_prove.manuscript.vocabulary import ARGUMENT, ASSERTING, SETTING

# Formulas become single words, so that their commas and letters are not taken for prose.
_HERE, _SYMBOL, _DEFINITION, _SUBSTITUTION, _RELATION = "☞", "¤", "≝", "↦", "⋈"

_NOT_CLAIMS = re.compile(
    r"def|assum|hypoth|exam|ex$|cond|notation|quest|problem|axiom|case|enum|item|descr", re.I
)
_RELATES = re.compile(
    r"[=<>≠≤≥∈∃/]|\\\{|\\(neq?|[lg]eq?(slant)?|in|notin|to|mapsto|gets|[a-z]*arrow|equiv|exists"
    r"|mid|sim|approx|subset(eq)?|coloneqq|[bp]?mod)(?![A-Za-z])"
)
_FORMULA = re.compile(r"(\b(?:[Ii]n|[Oo]n|[Ff]or|over) )?\$([^$]*)\$")
_GENERAL = re.compile(
    r"[^=,(]+=\(.*,.*,.*\)"  # An automaton as a tuple.
    r"|[A-Z]=\\\{0,[^{}]*dots[^{}]*\\\}|[A-Z]\\subset(eq)?\\mathbb\{?Z\}?|q=0"
    r"|[^:=]+(:|\\colon)[A-Z]\^\{?\w+\}?\\(to|rightarrow)([A-Z]|\\mathbb\{?Z\}?)"
    r"|[^=(]+\(([q0],|\\[lc]?dots,)+[q0]\)=[q0]"
)
"""Relations that hold of every rule."""

_RULE = r"(?:rules?|automat(?:on|a)|cas?|nccas?)\b"
_SUPPOSING = (
    r"\b(?:let|suppos\w+|assum\w+|if|when|whenever|take|consider|fix|choose|put|set|defin[ei]\w{0,2}"
    r"|restrict\w*)\b"
)
_HYPOTHESIS = re.compile(
    rf"({_SUPPOSING}|{_RULE}[ ,{_SYMBOL}]*\b(?:that|which|whose|where|with|for which|in|of|from)\b)"
    rf".*?(?=[,;:]|\b(?:then|we|satisf\w+(?= *:? *(?:{_HERE}|the following)))\b|$)"
)
_SETS_THE_SCENE = re.compile(
    rf"{_SUPPOSING}|\b(case|say|call\w*|said|example|instance|shift|setting|putting|taking|only"
    rf" if|contradiction|generality)\b|\b{_RULE} \d|^\W*{_SYMBOL} is\b|\b(for|with) {_RELATION}"
)
"""An earlier sentence with one of these may hold for the rest of its paragraph or proof."""
_KIND = rf"\b(\w+ )?((number.)?conserving |local )*{_RULE}( (that|which|with|whose) .*)?"
_DENIED = (
    r"\b(do not (assume|require)|need not be|non|an)[- ]?"
    rf"(that [\w {_SYMBOL}]{{1,10}} is )?"
)
_FILLER = (
    r"\blet(?: us|'s)\b|\bi\.e\.|\bnon-?(zero|quiescent)\b|(?<=state )set\b|\bset(?= of)"
    r"|\bcan be(?= (re)?written| seen)"
)
_DEFINING = (
    r"\b(let|put|set|write|define|denote|where|with)\b"
    rf"((?!{_SUPPOSING})[\w ,{_SYMBOL}-])*{_DEFINITION}"
)
_STANDING = re.compile(
    r"\b(throughout(?! (its|the (evol|comp|latt|grid)))( this section)?|from (now|here) on"
    r"|henceforth|hereafter"
    r"|in (what follows|the sequel|(the (rest|remainder) of )?this (section|paper|note|chapter)))\b"
)
_SINGLES_OUT = re.compile(
    rf"\b(this|that|these|our|following|above|same|identity|left|right|one) (local )?({_RULE}|case)"
    rf"|\b{_RULE} \d+|\b(be|is|for) the identity\b|^\W*it (satisf|has|obeys)\w*"
    rf"|\bfor (ref|this|that|these|them|it|one)\b|\bcase \(?(\d|ref)"
    rf"|{_SYMBOL} (be|is|are|by|to|as) (q\b|{_SYMBOL}|\d|(the )?(same|quiescent))"
    rf"|(?<!any )\b(two|three|four|\d+)[- ]states?\b"
    r"|\b(state set|alphabet|states) (is |be |are )?\d"
    rf"|\b(where|with|for|given|since|because) {DISPLAY}|{_HERE} (implies|gives|yields|leads)"
)
"""Harmless words that together are not."""


@dataclass(frozen=True)
class Context:
    """One manuscript, as one of its equations sees it."""

    prose: Prose
    passages: list[Passage]
    definitions: Collection[int]
    """Where the passages start that only define a function."""
    symmetries: Collection[str]
    """Those that would not make the equation true. "any" if it is safe to speak of symmetry."""
    absent: Collection[str]
    """States of the manuscript that the equation does not have."""
    rule: str

    def restriction(self, passage: Passage, remarks: str) -> str:
        """What may restrict its equations, if anything does."""
        if UNDECIDED_IF in passage.environments:
            return "it stands in a conditional, and may not be typeset"
        if kinds := [name for name in passage.environments if _NOT_CLAIMS.match(name)]:
            return f"it stands in the environment {kinds[0]}"
        relations: list[str] = []
        found = next(filter(None, self._suspects(passage, remarks, relations)), "").strip()
        numbered = {f"{_RELATION}{i}": relation for i, relation in enumerate(relations)}
        found = re.sub(rf"{_RELATION}\d+", lambda mark: numbered.get(mark[0], mark[0]), found)
        found = " ".join(re.sub(f"[{_HERE}{DISPLAY}{_SYMBOL}]", "…", found).split())
        return found and f'the text has "{found[:60]}"'

    def _suspects(self, passage: Passage, remarks: str, relations: list[str]) -> Iterator[str]:
        def sentences(start: int, end: int) -> list[str]:
            return SENTENCE_END.split(self._plain(self._marked(start, end), relations))

        *earlier, lead = sentences(passage.scope, passage.start)
        if not lead.strip() and earlier:
            lead = earlier.pop()
        rest, following, *_ = *sentences(passage.end, passage.end + 1000), ""
        yield _stranger(f"{lead} {_HERE} {rest}")
        yield _stranger(self._plain(remarks, relations))
        # "If it conserves, X" claims X, but "suppose that, for all x, X" does not.
        tail = re.sub(rf"\b(if|when)\b[^,]*{CONSERVING}[^,]*,", "", after_conclusion(lead))
        if cue := re.search(rf"{_SUPPOSING}|\bconditions?\b|\bgiven by\b", tail):
            yield cue[0]
        if (last := re.search(r"([a-z]+)[ :]*$", lead)) and last[1] not in ASSERTING:
            yield f"{last[1]} {_HERE}"
        if re.match(r"\s*(here|where|with|(this|it|that)( \w+)? (holds|is|fails))\b", following):
            yield _stranger(following)
        statement_end = min(self.prose.statements.get(passage.scope, 0), passage.start)
        yield from map(_stranger, sentences(passage.scope, statement_end)[:-1])
        for sentence in earlier:
            yield _stranger(sentence) if _SETS_THE_SCENE.search(sentence) else _kind(sentence)
        yield from self._standing(passage, relations)

    def _standing(self, passage: Passage, relations: list[str]) -> Iterator[str]:
        """From further back: titles, "from now on …", and the last "let $f$ be …"."""
        text = self.prose.text[: passage.scope]
        declaring = rf"\b(let|(suppose|assume)( that)?) (?=\$\\?(var)?{self.rule.lower()}\b)"
        outside = {p.start for p in self.passages if set(p.environments) <= {"document"}}
        declarations = [cue for cue in re.finditer(declaring, text) if cue.end() in outside]
        section = min(passage.headings, default=0)
        cues = [c for c in _STANDING.finditer(text) if "section" not in c[0] or c.start() > section]
        for start in passage.headings:
            yield _kind(
                self._plain(self.prose.written[self.prose.sentence(start, start)], relations)
            )
        for cue in (*cues, *declarations[-1:]):
            span = self.prose.sentence(*cue.span())
            said = _STANDING.sub("", self._plain(self._marked(span.start, span.stop), relations))
            if re.search(rf"\b(let|assum|suppos|restrict)|({_SYMBOL}|{_RULE}) (is|are)\b", said):
                yield _stranger(said)
            elif re.search(r"\b(consider|study|treat)\b", said):
                yield _kind(said)

    def _marked(self, start: int, end: int) -> str:
        """The text of a span with its definitions marked. Formulas keep their capitals."""
        text = list(self.prose.written[start:end])
        for passage in self.passages:
            if passage.start in self.definitions and start <= passage.start < passage.end <= end:
                size = passage.end - passage.start
                text[passage.start - start : passage.end - start] = _DEFINITION.rjust(size)
        return "".join(text)

    def _plain(self, text: str, relations: list[str]) -> str:
        """With each formula as one word, and without the phrases that restrict nothing."""
        text = _FORMULA.sub(lambda found: self._word(found[2], found[1] or "", relations), text)
        text = re.sub(r"\\(eq|c)?ref\{[^{}]*\}", " ref ", text)
        text = re.sub(r"(\\[A-Za-z]+|[ ~{}])+", " ", text).lower()
        symmetry = "|".join(SYMMETRIES[name] for name in SYMMETRIES if name in self.symmetries)
        symmetry += r"|(?<![\w-])symmetry" * ("any" in self.symmetries)
        for phrase, meaning in (
            (rf"{_DENIED}({'|'.join(SYMMETRIES.values())})\w*", ""),
            (rf"(under )?({symmetry})\w*( symmetry)?", "conserving"),
            (rf"({CONSERVING})( numbers?)? ({IFF}|only if)", "conserving then"),
            (rf"({IFF}|only if)(?= [\w {_SYMBOL}-]{{0,30}}{CONSERVING})", "if"),
            (
                _DEFINING,
                "",
            ),
            (rf"(\b(sett?|putt?|tak|lett?|choos)(ing|e)? +|\bwith +)?{_SUBSTITUTION}", ""),
            (rf"\b{IFF}", "iff"),
            (
                _FILLER,
                "",
            ),
        ):
            text = re.sub(phrase, meaning, text)
        return re.sub(" +", " ", text)

    def _word(self, formula: str, preposition: str, relations: list[str]) -> str:
        tight = re.sub(r"\s|\\[,;:! ]|[.,]\s*$", "", formula)
        if re.fullmatch(r"\d+|q", tight):
            return f"{preposition} {'q' if tight == '0' else tight} "
        # "In $M$" names a class of rules or states, and "for $W$" one rule.
        is_class = preposition and re.match(r"(?!Q$|\\mathbb)([A-Z]|\\math)", tight)
        is_plain = not _RELATES.search(formula) or is_range(tight) or _GENERAL.fullmatch(tight)
        if is_plain and not is_class:
            return f"{preposition} {_SYMBOL} "
        # After x = 0 or x = y, an equation without x is claimed for all that is left.
        names = [re.sub(r"[\\_{}]", "", name) for name in re.split("[=,]", tight)]
        kept = {name for name in names if name not in self.absent}
        if "=" in tight and len(kept) == 1 < len(names) and re.fullmatch(r"[a-z]\d?|0", min(kept)):
            return f" {_SUBSTITUTION} "
        relations.append(formula.strip())
        return f"{preposition} {_RELATION}{len(relations) - 1} "


def _stranger(sentence: str) -> str:
    """The first thing in it that is not known to be harmless."""
    if unknown := _unknown(sentence, ARGUMENT):
        return unknown
    if phrase := _SINGLES_OUT.search(re.sub(" +", " ", sentence)):
        return phrase[0]
    for clause in _HYPOTHESIS.finditer(sentence):
        is_idle = clause[1] in ("if", "when", "whenever") and not re.search(CONSERVING, clause[0])
        has_more = re.search(
            rf"[{_HERE}{DISPLAY}§]|\(\w+\)|\b(of|in|from) \d+\b(?![ -]*(dim|inp|arg|cell))",
            clause[0],
        )
        if is_idle or has_more or _unknown(clause[0], SETTING):
            return clause[0]
    return ""


def _unknown(text: str, known: frozenset[str]) -> str:
    words = re.findall(rf"{_RELATION}\d+|[^\W\d]+", text)
    return next((word for word in words if word not in known), "")


def _kind(sentence: str) -> str:
    """As in "we turn to monotone rules", or "to rules that are monotone"."""
    kinds = re.finditer(_KIND, sentence)
    known = SETTING | {"study", "treat", "about", "such"}
    return next((kind[0] for kind in kinds if _unknown(kind[0], known)), "")
