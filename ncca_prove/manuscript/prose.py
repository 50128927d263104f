"""What the English of a manuscript suggests: its rule, lattice and symmetry, and what it claims.

These are guesses. Those that a verdict rests on are reported with it.
"""

import re
from collections.abc import Iterable

from ncca_prove.manuscript.passages import DISPLAY, RESULTS, Manuscript, Passage

CONSERVING = r"(?:conserv\w+|\bnccas?\b|\bfnc\b)"
IFF = r"(?:iff|if,? and only if|(?:exactly|precisely) (?:when|if))\b"
CONCLUDING = re.compile(
    r"\b(then|hence|thus|therefore|so(?! that)|consequently|it follows|implies|gives?|yields?"
    r"|we (have|get|obtain|find|see|conclude|deduce|arrive at)"
    rf"|conserv[^.;]{{0,40}}?\b({IFF}|only if)"
    r"|(every|any|all)\b[^.;]{0,40}conserv[^.;]{0,40}\bthe (following )?condition)\b"
)
SENTENCE_END = re.compile(
    r"(?<!\bfig)(?<!\beq)(?<!\bi\.e)(?<!\be\.g)(?<!\bal)(?<!\bcf)[.?!](?=\s)|\n"
)
SYMMETRIES = {
    "none": r"(no|without( any)?) (\w+[- ])?symmetr|not (necessarily )?(\w+[- ])?symmetric"
    r"|(drop|remove|abandon)\w* (the |this |our )?(\w+ of )?symmetr",
    "permutation": r"permutation[- ](symmetr|invarian)|(symmetric|invariant) under (all )?permut",
    "dihedral": r"dihedral|isotropic|rotations? and reflection",
    "rotation": r"rotation(al(ly)?)?[- ](symmetr|invarian)|(symmetric|invariant) under rotation",
}

_DEFINING = re.compile(r"\b(let|defin\w+|put|set|write|denotes?|given by|with|where|assign)\b")
_DENIAL = re.compile(r"\b(not?|non|nor|without|unlike|lack\w*|drop\w*)\b[^.;,]{0,40}$|\ban$")
_ALL_RULES = re.compile(
    r"\b(all|arbitrary|general) ((number[- ])?conserving |local )*(rules?|nccas?|automat)"
)
_EVERY_RULE = re.compile(
    r"\b(every|any|each|all|arbitrary) ([\w-]+ ){0,2}(rules?|cas?|automat\w+|local \w+)\b"
)
_UNCONSERVING = re.compile(
    rf"{CONSERVING}( \w+)? or (not|otherwise)|\b(not|without|regardless|irrespective|even if)"
    rf"\b[^.;,]{{0,40}}{CONSERVING}|\bnon-?(number.)?conserv"
)
_FAILURE = re.compile(
    r"\bno (\S+ ){0,4}(satisfies|obeys|can (satisfy|obey|have))\b"
    r"|(not|\bnever|n't) (\w+ ){0,2}(satisf|obey|hold|true|valid|the case)|\bnot have\W*"
    rf"{DISPLAY}|\b(fail(s|ed)?|violat\w+|false|wrong|incorrect|impossible)\b"
)
_CONVERSE = re.compile(
    rf"\b({IFF}|suffic|equivalent|characteri[sz]|conversely|converse (also )?(holds|is true))"
    rf"|{CONSERVING}( numbers?)?,? (if|when|whenever|provided|as soon as)\b"
    rf"|{DISPLAY}[^.;]*\b(then|implies|ensures|guarantees)\b[^.;{DISPLAY}]*{CONSERVING}"
    rf"|\b(satisf\w+|with|such that|form)\b[^.;]*{DISPLAY}"
    r"(?![^.;]*\b(if|when|since|as|because|provided)\b)"
    r"[^.;]*\b(conserves?|(is|are) \S*conserving)\b"
)
_LATTICES = {
    "hex": r"hexagon",
    "tri": r"triang",
    "square": r"von neumann|square (lattice|grid|cell)",
    "moore": r"moore",
    "cubic": r"cubic|three[- ]dimension",
    "line": r"(one|\b1)[- ]dimension|\b1-?d\b|elementary (ca|cell)|on (a|the) line",
}
_NAME = r"\$\s*(\\[A-Za-z]+|[A-Za-z])\s*(?:(?:[:(]|\\colon)[^$]*)?\$"
_RULE = r"(?:(?<!global )rules?|(?<!global )(?:local|transition) (?:function|map))\b"
_NAMINGS = (
    rf"{_RULE},?\s+(?:is |by |is denoted by )?{_NAME}",
    rf"{_NAME} (?:be|is|for|denotes?) (?:an?|the|its|any) "
    rf"(?:(?!of |global )[\w,-]+ ){{0,5}}{_RULE}",
)
_REACH = 600


class Prose:
    """A manuscript's running text."""

    def __init__(self, manuscript: Manuscript) -> None:
        # A capital after a display starts a sentence, whether or not a full stop came before.
        self.written = re.sub(rf"(?<={DISPLAY}) (?=\s*(?!Here)[A-Z])", "\n", manuscript.prose)
        self.text = "".join(letter.lower()[0] for letter in self.written)
        self.statements = manuscript.statements
        self._lattices = _mentions(self.text, _LATTICES)
        self._symmetries = [
            (place, "none" if _DENIAL.search(self.text[max(place - 60, 0) : place]) else name)
            for place, name in _mentions(self.text, SYMMETRIES)
        ]
        for everything in _ALL_RULES.finditer(self.text):
            if not _mentions(self.text[self.sentence(*everything.span())], SYMMETRIES):
                self._symmetries.append((everything.start(), "none"))
        self._symmetries.sort()
        self.is_cyclic = bool(re.search(r"cyclic|modulo|\bmod\b|clockwise", self.text))
        """Whether it may say that indices wrap round."""

    def rule_names(self) -> set[str]:
        """As in "the local function $f$" or "let $f$ be a conserving rule"."""
        found = (name for naming in _NAMINGS for name in re.findall(naming, self.written, re.I))
        return {name.removeprefix("\\var").lstrip("\\") for name in found}

    def special_states(self) -> set[str]:
        """As in "the quiescent state $e$" or "let $m$ be the largest state"."""
        kind = r"(?:quiescent|largest|smallest|greatest|least|maxim\w+|minim\w+|empty|blank) state"
        naming = rf"{kind} \$([^$]*)\$|\$([^$]*)\$ (?:be|is|for|denotes?|an?|the| )+{kind}"
        names = ("".join(found) for found in re.findall(naming, self.written))
        return {re.sub(r"\\in\b.*|[\\_{} ]", "", name) for name in names}

    def lattices(self, passage: Passage) -> list[str]:
        """Those mentioned before it, the latest first. `line` stands for every `line:N`."""
        return _latest(self._lattices, passage)

    def symmetry(self, passage: Passage) -> str | None:
        """The last that was mentioned before it."""
        return next(iter(_latest(self._symmetries, passage)), None)

    def is_defining(self, passage: Passage) -> bool:
        """Whether it is introduced as a definition is."""
        clause = after_conclusion(self._lead(passage))
        return bool(_DEFINING.search(re.sub(r"\$[^$]*\$", " ", clause)))

    def is_concluding(self, passage: Passage) -> bool:
        """Whether it is stated as a result, or follows "hence" or the like."""
        return _is_result(passage) or bool(CONCLUDING.search(self._lead(passage)))

    def is_explained_by(self, passage: Passage, later: Passage) -> bool:
        """Whether the later one goes on with the same sentence, as in "…, where ψ = …"."""
        between = self.text[passage.end : later.start]
        # A full stop at the end of the display is often a slip.
        between = re.sub(r"^[\s.]*(?=(with|where|here)\b)", "", between)
        return len(between) < _REACH and not SENTENCE_END.search(between)

    def has_converse(self, passage: Passage, remarks: str) -> bool:
        """Whether its theorem or sentence says that something follows from it, as in "iff"."""
        said = self._lead(passage) + self._rest(passage)
        if _is_result(passage):
            said = self.text[passage.scope : self.statements.get(passage.scope, passage.end)]
        return bool(_CONVERSE.search(said) or re.search(IFF, remarks))

    def is_denied(self, passage: Passage) -> bool:
        """Whether its sentence may say that it fails, as in "no conserving rule satisfies"."""
        span = self.sentence(passage.start, passage.end)
        said = after_conclusion(self.text[span.start : passage.start]) + self._rest(passage)
        return bool(_FAILURE.search(" ".join(said.split())))

    def is_about_all_rules(self, passage: Passage, remarks: str) -> bool:
        """Whether the last word on it is that the rule need not conserve."""
        start = max(passage.start - 10 * _REACH, 0)
        scope, end = max(passage.scope, start), passage.start + len(self._rest(passage))
        distant = SENTENCE_END.split(self.text[start:scope])
        own = SENTENCE_END.split(self.text[scope:end] + remarks.lower())
        own += re.findall(r"^\W*((?:it|this)\b[^.]*\bnot\b[^.]*)", self.text[end : end + _REACH])
        for sentence in reversed(own):
            if re.search(CONSERVING, sentence):
                return bool(_UNCONSERVING.search(sentence))
            if _EVERY_RULE.search(sentence) and not re.search(r"\bsuch\b", sentence):
                return True
        last = next((s for s in reversed(distant) if re.search(CONSERVING, s)), "")
        return bool(_UNCONSERVING.search(last) and re.search(r"\b(let|assum|suppos)", last))

    def sentence(self, start: int, end: int) -> slice:
        """The place of the one around a span."""
        lead = SENTENCE_END.split(self.text[max(start - _REACH, 0) : start])[-1]
        rest = SENTENCE_END.split(self.text[end : end + _REACH], 1)[0]
        return slice(start - len(lead), end + len(rest))

    def _rest(self, passage: Passage) -> str:
        """It, and what is left of its sentence."""
        return self.text[passage.start : self.sentence(passage.start, passage.end).stop]

    def _lead(self, passage: Passage) -> str:
        """The sentence that leads to it, or the one before if that has just ended."""
        sentences = SENTENCE_END.split(self.text[max(passage.start - _REACH, 0) : passage.start])
        return next((sentence for sentence in reversed(sentences[-2:]) if sentence.strip()), "")


def after_conclusion(lead: str) -> str:
    """What comes after the last "then", "we obtain" or the like."""
    return lead[max((cue.end() for cue in CONCLUDING.finditer(lead)), default=0) :]


def _is_result(passage: Passage) -> bool:
    return any(map(RESULTS.match, passage.environments))


def _mentions(text: str, patterns: dict[str, str]) -> list[tuple[int, str]]:
    either = "|".join(f"(?P<{name}>{pattern})" for name, pattern in patterns.items())
    return [(match.start(), match.lastgroup or "") for match in re.finditer(either, text)]


def _latest(mentions: Iterable[tuple[int, str]], passage: Passage) -> list[str]:
    earlier = [name for place, name in mentions if place < passage.start]
    return list(dict.fromkeys(reversed(earlier)))
