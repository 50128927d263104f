"""What the English of a sentence says of the setting, and which of its conditions are not read.

These are guesses. Those that a verdict rests on are reported with it.
"""

import re
from typing import Any, NamedTuple

from ncca_prove.manuscript.tex.outline import Sentence
from ncca_prove.manuscript.tex.tree import Node, first_numbers, numeral

_UNITS = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen"
_WORDS = [*_UNITS.split(), "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"]
_TENS = ["twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"]
NUMBER = (
    rf"(?<![\w.])(?:\d{{1,3}}(?:,\d{{3}})+(?!\d)(?!,\d)|\d{{1,200}}(?!\.\d)"
    rf"|(?:{'|'.join(_TENS)})(?:[- ](?:{'|'.join(_WORDS[1:10])}))?|{'|'.join(_WORDS[::-1])})(?!\w)"
)
NUMBERS = rf"{NUMBER}(?:-?(?:, ?|,? (?:and|or) ){NUMBER}){{0,40}}"
RULE = (
    r"(?:rules?|automat(?:on|a)|n?c?cas?|ecas?|models?|(?:local|transition) (?:function|map)s?)\b"
)
CONSERVING = (
    r"(?:(?:number|mass|density|particle|sum)[- ])?(?:conserv\w+|preserving)"
    r"|\bnccas?\b|\bfnc\b|\bparticle(?= (?:e?cas?|cellular|rules?|automat))"
)
IFF = r"\b(?:iff|if,? and only if|(?:exactly|precisely) (?:when|if)|when and only when)\b"
STANDING = re.compile(
    r"\b(throughout(?! (its|the (evol|comp|latt|grid)))|from now|from here on|hence?forth|hereafter"
    r"|in (what follows|the sequel|the following,)|(the rest|the remainder|in) (of )?(this|the) "
    r"((sub)?section|paper|note|chapter|article|letter"
    r"|notes)|(we|will|shall|is|are) always|standing)\b"
)
GENERAL = re.compile(
    rf"\b(?:every|any|all|each|arbitrary|general|an?|no)\b(?P<words>(?: [\w¤-]+,?){{0,5}}?) {RULE}"
    r"|\b(?:every|any|all) (?:number.)?conserving ¤"
    r"|\bin general\b|\bgeneral (?:case|theory)\b|\bbe (?:number.)?conserving\b"
)
UNCONSERVING = (
    rf"(?:{CONSERVING})( \w+)? or (not|otherwise)|\b(not necessarily|need not (be)?|whether or not"
    rf"|without (assuming|using)|regardless|irrespective|not (assumed?|required?|need))"
    rf"\b[^.;,]{{0,40}}(?:{CONSERVING})"
    rf"|\blet ¤ be an? (non-?|{RULE} (that|which) (is|does) not )(?:{CONSERVING})"
)
CYCLIC = r"cyclic|periodic|modulo|\bmod\b|clockwise|\brings?\b|\btor(us|i)\b|circ(le|ular)"
ALTERED = (
    r"\b(?:if|when|once|after)\b[^,]{0,60}\b(?:replac|reduc|lower|rais|[id][ne]creas|(?:ex)?chang"
    r"|modifi|remov|omitt|swapp|revers)(?:ed?|ing)\b"
    r"|^\W*(?:by )?(?:reduc|lower|rais|(?:ex)?chang|modify|remov|omitt|swapp|revers)ing\b"
    r"|\b(?:same|similar|analogous) (?:construction|recipe)|\b(?:variant|analogue|counterpart)\b"
)
"""Words that make another rule out of the one at hand."""

_KEPT = r"(?:symmetr|invarian|unchanged|unaffected|unaltered)\w* (?:under|by|to|with respect to) "
_AROUND = r"(?:the|its) (?:(?:three|four|six|outer) )*neighbou?rs"
_SYMMETRIES = {
    "none": r"\b(no|without( any)?) (\w+[- ]+){0,3}symmetr|anisotropic"
    r"|\bnot (\w+ ){0,3}(be|necessarily|any) symmetr"
    r"|(drop|remove|abandon)\w* (the |this |our )?([\w-]+ (of )?)?symmetr",
    "permutation": rf"permutation(ally)?[- ](symmetr|invarian)|{_KEPT}(\w+ ){{0,2}}"
    rf"(?<!cyclic )(?<!circular )permut(ations? of {_AROUND})?"
    r"|symmetric (function )?(in|of) (the |its |all )*(\w+ )?(neighbo|outer)"
    r"|(not depend on|independent of) the order of",
    "dihedral": rf"dihedral|(?<!an)isotropic|({_KEPT}(\w+ ){{0,2}})?"
    r"rotation(s|al|-)? and (\w+ )?reflection(\w*[- ](symmetr|invarian))?",
    "rotation": rf"rotation(al(ly)?)?[- ](symmetr|invarian)|{_KEPT}(?![^,.;]{{0,50}}\b(180|half"
    r"|by two)\b)([\w¤-]+ ){0,3}?(rotation|quarter|cyclic|circular)"
    rf"(s?([- ](shift|permutation|rotation|turn)s?)? of {_AROUND})?"
    rf"|(unchanged|does not change) (if|when) {_AROUND} are (rotated|cyclically (shif|permu)ted"
    r"|(shif|permu)ted cyclically)(?! by)",
    "mirror": rf"(mirror|reflection|left-+right)[- ](symmetr|invarian)|{_KEPT}"
    rf"([\w-]+ ){{0,2}}reflect|(?<![\w-])symmetric(?= (\S*conserving )?{RULE})",
}
_DENIAL = r"\b(not?|non|nor|neither|without|unlike|lack\w*|drop\w*)\b[^.;,]{0,40}$"
_LATTICES = {
    "hex": r"hexagon\w*",
    "tri": r"triang\w*|honeycomb",
    "square": r"von neumann",
    "moore": r"moore",
    "plane": r"square (lattice|grid|cell)s?|(two|\b2)[- ]dimension\w*|\b2-?d\b|\bplan(e|ar)\b",
    "space": r"cubic|(three|\b3)[- ]dimension\w*",
    "line": r"(one|\b1)[- ]dimension\w*|\b1-?d\b|\b(a|the) (line|ring|road|chain)\b|\brings\b",
}
_SIZES = {"binary": 2, "boolean": 2, "ternary": 3, "quaternary": 4}
_SIZE = rf"\b({'|'.join(_SIZES)})\b(?! (¤ )?(func|repr|expan|digit|nota|oper))"
_LATTICE, _SYMMETRY = (
    re.compile("|".join(rf"(?P<{name}>(?:{pattern})\w*)" for name, pattern in patterns.items()))
    for patterns in (_LATTICES, _SYMMETRIES)
)
_SOME = "these|other|outer|remaining|least|most|than|first|last"
_STATE_KINDS = (
    r"(is|are|be) .*\b(even|odd|\w+est|m[ai][xn]im\w+|least|negative|empty|full|occupied)"
)
_ELEMENTARY = rf"\belementary(?= ([\w-]+ ){{0,2}}({RULE}|ones|case))|\becas?\b"
_STATES = (
    rf"(?P<numbers>{NUMBERS}|¤)(?:-(?:state|valued|letter"
    r"|symbol)\b|(?<!one) (?:possible )?states\b(?! ¤))"
)
_LISTED_STATES = (
    r"(?:\b(?:the|two|three|with|on) states(?: are|,? namely|,)?|\bvalues|\bheights"
    rf"|¤ (?:is|can be)(?= 0(?:, \d)*,? or )) (?P<numbers>{NUMBERS}|¤)"
)
_INPUTS = (
    rf"(?P<numbers>{NUMBERS}|¤)(?:[- ](?:inputs?\b|arguments\b)|-neighbou?r\b"
    rf"|-(?:site|cell)(?= (?:neighbo|{RULE})))"
    rf"|(?:neighbou?rhoods? (?:of )?(?:size|length)|\bwidth) (?P<after>{NUMBERS}|¤)"
)
_RADIUS = rf"\b(?:radius|radii|range)[- ](?P<numbers>{NUMBERS}|¤)(?P<half>/2|[- ]half| and a half)?"
_ANY_STATES = (
    r"\b(any|every|arbitrary|general|all|whatever( the)?"
    r"|larger) (finite )?(state[- ]sets?|sets? of "
    r"(states|integers)|alphabets?|number of states)"
    r"|state set (¤ )?(is|be) (again )?(arbitrary|any)"
    r"|\b(with|for) more states|\bfinite (sub)?set of (\S+ )?integers"
)

_PLAIN = re.compile(
    r"an?|the|any|some|all|every|each|no|its?|this|these|those|our|such|same|given|fixed|arbitrary"
    r"|general|again|still|now|also|further|only|both|is|be|are|has|have|of|on|in|for|with|over|and"
    r"|or|to|as|by|that|which|not|necessarily|local|transition|update|deterministic|finite|cellular"
    r"|rules?|automat\w+|n?c?cas?|functions?|maps?"
    r"|mapping|states?|sets?|alphabet|lattice|grid|cells?"
    r"|neighbou?r\w*|nearest|number|numbers|integers?|inputs?|arguments?|quiescent|symmetry|above"
    r"|satisf\w+|obey\w*|following|particles?|total"
    r"|sum|mass|cars|distinct|different|possible|exactly"
    r"|precisely|just|there|exists?|one|two|three|four|five|among|from|"
    r"density|values?|boundary"
    r"|conditions?|periodic|note|paper|section|table|defined|form|kind|type|sort|¤|\W*"
)
"""The words of a condition that add nothing to what is read from its formulas and settings."""
_QUALIFIED = re.compile(
    r"\b(?:every|any|all|each|an?|for|only|to|be|among"
    rf"|of|on)\b(?P<before>(?: [\w¤-]+,?){{0,5}}?) {RULE}"
    r"(?: ¤)?(?P<after> (?:that|which|whose|with|without|in which|for which|of|in|from|having)\b"
    r"(?:(?! (?:satisf|obey|we |then|is |are |has |have |must |can |there ))[^,;:.¤]){0,60})?"
)
_SUPPOSED = re.compile(
    r"\b(?:let|if|when(?:ever)?|suppos\w+|assum\w+"
    r"|provided|unless)\b(?:,? (?:now|that|further|also|"
    r"moreover|in addition|next|first|instead),?)* (?P<who>¤"
    rf"|it|(?:the|a|our|this) (?:\S+ ){{0,2}}?{RULE}(?: ¤)?) "
    r"(?P<said>(?:(?! then | we | satisf| such that| i\.e)[^,;:.]){1,80})"
)
_RESTRICTING = re.compile(
    r"\b(?:only (?:for|when|in|on)|except|unless|apart from)\b[^,;:.]{1,40}"
    rf"|{RULE} (?:in ¤(?![ ,]*(?:dim|state|var))|of §)"
    r"|\b(?:for|take|consider) (?:the |a )?(?:\w+ )?"
    r"(?:shifts?|identity)\b|\b(?:if|when|assum\w+|suppos\w+)( that)? "
    r"(?:\w+ )?\(?\[ref\]\)? (?:holds|is)|\bwithout loss of generality"
    rf"|{ALTERED}"
)
RESTRICTIVE = re.compile(
    r"\b(monoton\w+|(the|a|left|right) (shift|identity)|(ir)?reversible|invertible|[a-z]+jective"
    r"|one-(way|sided)|legal|(semi-?|outer[- ])?totalistic"
    r"|linear|additive|self-\w+|captive|unidirectional"
    r"|forward|pure|special|restricted|non-?trivial)\b"
)
"""Kinds of rule that restrict even where the words are only a heading, or a remark in passing."""
_VERBS = re.compile(
    r"\b(we|is|are|be|of|to|that|which|the|an?|for|in|on|and|as|with|by|this|exists?|\d+(?!-))\b"
)


class Mention(NamedTuple):
    """`states`, `inputs`, `lattice` or `symmetry`, with one value or a list of them."""

    key: str
    values: tuple[Any, ...]
    start: int
    end: int


def number(said: str) -> int:
    if said[0].isdigit():
        return int(said.replace(",", ""))
    words = re.split("[- ]", said)
    return sum(_WORDS.index(w) if w in _WORDS else 20 + 10 * _TENS.index(w) for w in words)


def numbers(said: str) -> list[int]:
    return [number(each) for each in re.findall(NUMBER, said)]


def lowered(sentence: Sentence) -> str:
    """With no marks of emphasis, and as long as the text."""
    return re.sub("[‹›]", " ", "".join(letter.lower()[0] for letter in sentence.text))


def mentions(sentence: Sentence, text: str) -> list[Mention]:
    """In order."""
    found: list[Mention] = []

    def amounts(match: re.Match[str]) -> list[Node]:
        group = "numbers" if match["numbers"] else "after"
        if match[group] != "¤":
            return [numeral(n) for n in numbers(match[group]) if n < 100]
        tree = sentence.formulas[match.start(group)].tree
        tree = tree.children[-(tree.signs == ["="])] if tree and tree.signs else tree
        return list(tree.members) if tree and not tree.signs and tree.kind != "set" else []

    def add(key: str, match: re.Match[str], *values: Any) -> None:
        found.extend([Mention(key, values, *match.span())] * bool(values))

    def follows(pattern: str, match: re.Match[str]) -> bool:
        return bool(re.search(pattern, text[max(match.start() - 60, 0) : match.start()]))

    for match in _LATTICE.finditer(text):
        add("lattice", match, match.lastgroup)
    for match in _SYMMETRY.finditer(text):
        name = str(match.lastgroup)
        if not follows(r"(up to|modulo|classes under)[^,;]*$", match):
            add("symmetry", match, "not " * (name != "none" and follows(_DENIAL, match)) + name)
    for match in re.finditer(_ELEMENTARY, text):
        add("states", match, first_numbers(numeral(2)))
        add("inputs", match, numeral(3))
        add("lattice", match, "line")
    for match in re.finditer(_SIZE, text):
        is_denied = follows("(non-?|not |beyond )$", match)
        add("states", match, None if is_denied else first_numbers(numeral(_SIZES[match[1]])))
    for match in re.finditer(_STATES, text):
        if "-" in match[0] or not follows(rf"\b(any|the|all|{_SOME}) $", match):
            add("states", match, *map(first_numbers, amounts(match)))
    for match in re.finditer(_LISTED_STATES, text):
        if len(members := amounts(match)) > 1 and not any(member.names for member in members):
            add("states", match, Node("set", "", tuple(members)))
    for match in re.finditer(_ANY_STATES, text):
        add("states", match, None)
    for match in re.finditer(_INPUTS, text):
        add("inputs", match, *amounts(match) * (not follows(rf"\b({_SOME}) $", match)))
    for match in re.finditer(_RADIUS, text):
        half = match["half"] or ""
        twice, more = 1 + (not half or "and" in half), numeral(1 + ("and" in half))
        add("radius", match, *(Node("sum", "", (*[r] * twice, more)) for r in amounts(match)))
    for match in re.finditer(r"nearest[- ]neighbou?r", text):
        add("radius", match, numeral(3))
    return sorted(found, key=lambda mention: mention.start)


def without(text: str, said: list[Mention]) -> str:
    """The text with what has been read made blank."""
    letters = list(text)
    for start, end in [*(m[2:] for m in said), *(m.span() for m in re.finditer(CONSERVING, text))]:
        letters[start:end] = " " * (end - start)
    return "".join(letters)


def strange_words(blanked: str) -> list[str]:
    return [word for word in re.findall(r"[^\W\d]\w*", blanked) if not _PLAIN.fullmatch(word)]


def conditions(
    sentence: Sentence, text: str, blanked: str, rules: frozenset[str]
) -> list[tuple[str, str]]:
    """Words that are not read: each a `doubt` if it may restrict the rule, or else a `caveat`."""
    spans = []
    for match in _QUALIFIED.finditer(text):
        start, end = match.span("before")
        start = max((verb.end() for verb in _VERBS.finditer(text, start, end)), default=start)
        spans += [("doubt", start, end), ("doubt", *match.span("after"))]
    for match in _SUPPOSED.finditer(text):
        formula = sentence.formulas.get(match.start("who"))
        is_rule = formula.texts[0] in rules if formula else match["who"] != "it"
        is_about = not formula or not formula.is_relation or ":" in formula.texts
        if is_about and (is_rule or (formula and re.match(_STATE_KINDS, match["said"]))):
            spans.append(("doubt" if is_rule else "caveat", *match.span("said")))
    found = [(kind, text[a:b]) for kind, a, b in spans if strange_words(blanked[a:b])]
    for match in _RESTRICTING.finditer(text):
        is_unread = strange_words(blanked[slice(*match.span())]) or re.search("in ¤|§", match[0])
        found += [("caveat", match[0])] * bool(is_unread)
    return found + [
        ("caveat", m[0]) for m in re.finditer(r"\b(distinct|different|even|odd) (states )?¤", text)
    ]
