"""What a sentence does with each formula. A formula is claimed unless it is introduced."""

import re
from bisect import bisect_right
from enum import Enum, auto
from itertools import pairwise

from ncca_prove.manuscript.reading.prose import IFF, RULE, lowered
from ncca_prove.manuscript.tex.outline import ITEM, Sentence


class Role(Enum):
    CLAIM = auto()
    SUPPOSED = auto()
    """To the end of its theorem and proof, or of its paragraph."""
    CONDITION = auto()
    """For its own sentence."""
    PUT = auto()
    """As in "putting y = x in (1)", whose result may use y afresh."""
    EITHER = auto()
    """As after "where": a claim if it is true, and otherwise a condition."""


_CUES = re.compile(
    rf"(?P<claim>{IFF}|\b(?:only if|then|hence|thus|therefore|so(?! far)|consequently|it follows"
    r"|impl(?:y|ies)|gives?|yields?|shows?|reads|becomes|reduces?|leaves|forces?|must|leads to"
    r"|it holds|(?:we|one) (?:\w+ly |also |now |still |can )?(?:ha(?:ve|s)|gets?|obtains?|finds?"
    r"|sees?|concludes?|deduces?|arrives?|recovers?|know)|(?:note|observe|recall|check|verify|prove"
    r"|claim|notice) that|because|since|(?:to|and) (?:get|obtain|find)|results in|by assumption"
    r"|(?:conservation|this|which) (?:imposes|requires))\b)"
    r"|\b(?P<suppose>suppose|assume[sd]?(?! (?:to conserve|conservation))|impos\w+|require"
    r"|restrict(?!ion)\w*|case (?:\d+|\(?[ivx]+\)|\(?[a-d]\))"
    r"|(?<!this )(?<!that )(?:assumption|hypothesis)(?= that| ?:| ¤))\b"
    r"|\b(?P<let>let(?! us (?!assume|suppose|consider"
    r"|take|fix|define|put|set|write))|consider|fix|assign"
    r"|(?:^ *|(?<=we )|(?<=now )|(?<=and ))(?:take|choose|pick|put|set)|denotes?"
    r"|define[sd]?(?! (?:above|earlier|before)))\b"
    r"|\b(?P<condition>if|when(?:ever)?|provided|assuming"
    r"|supposing|as (?:long|soon) as|once(?= ¤)|given(?! by| in)"
    r"|in (?:the )?case|subject to|under the (?:\w+ )?(?:condition"
    r"|assumption|hypothesis|constraint)s?)\b"
    r"|\b(?P<put>(?:sett|putt|tak|lett|choos|substitut"
    r"|insert|replac|specialis|specializ)ing|substitute)\b"
    rf"|(?P<pause>[,;:{ITEM}])|(?P<stop>\.(?= (?:here|where|with)))"
)
_RELATIVE = re.compile(
    rf"(?:{RULE}|\b(?:states?|those|ones?|them)|\b(?:every|any|all|each|some) ¤)(?: ¤)?,? "
    r"(?:with|such that|for which|in which|satisfying|obeying|having|of the form|(?:that|which) "
    r"(?:also )?(?:satisf\w+|obeys?|ha(?:s|ve)))(?: both| the \w+)?[ :]*$|\bfor *$"
)
_ATTACHED = re.compile(r"\b(where|(?<!ing this )(?<!end up )(?<!left )with) *$")
_PUT = re.compile(
    r"\b((put|set|take|choose) +¤|consider (\w+ ){1,3}(particle|configuration))[^¤]{0,20}: *$"
)
_MAIN_CLAUSE = r"(\w+ )?wh(ich|ose)|(it|this|we|one|eq\w*)\b|\(?\[ref"
_LIST = re.compile(
    r"[ ,]*(?:and|as well as)?(?: for (?:all|every|any|each) [^,]{1,20}(?:,|and))?[ ,]*"
)
_NEW_CASE = re.compile(
    r"(?:\b(?:and|while|whereas|but)|;) +(?=(?:for|if|when|with|in the|on|rules? \d)\b)"
    rf"|{ITEM}|\b(?:while|whereas)\b|(?<=¤)[ ,;]*(?:and )?(?=otherwise|conversely)"
)


def parts(sentence: Sentence) -> list[Sentence]:
    """Cut before each item, and where one case ends and another starts."""
    text, cuts = lowered(sentence), [0]
    for match in _NEW_CASE.finditer(text):
        said = text[max(cuts[-1], match.start() - 400) : match.start()]
        is_open = re.search(r"\b(if|suppose|assume|let)\b(?!.*(\bthen\b|, ))", said)
        if match[0] == ITEM or (re.search(r"[¤\d]", said) and not is_open):
            cuts.append(match.start())
    return [sentence.part(*span) for span in pairwise([*cuts, len(text)])]


class Roles:
    """The role that a formula, or a statement in words, has at each place in a sentence."""

    def __init__(self, text: str, opening: Role = Role.CLAIM) -> None:
        self.text = text
        self._places, self._roles = [0], [opening]
        last_then = max((m.start() for m in re.finditer(r"\bthen\b", text)), default=-1)
        is_let = False
        for cue in _CUES.finditer(text):
            role, kind = self._roles[-1], cue.lastgroup
            ahead = text[cue.end() : cue.end() + 40].lstrip()
            if kind == "pause":
                is_aside = re.match(
                    r"(for (all|every|any|each)|and|i\.e|that is|in addition|say)\b", ahead
                )
                is_early = not self._has_content(cue.start()) or cue[0] == ":"
                if role in (Role.CONDITION, Role.PUT) and cue.start() > last_then:
                    role = role if is_early or (is_aside and role == Role.PUT) else Role.CLAIM
                elif role == Role.SUPPOSED and (
                    cue[0] == ";" or (is_let and re.match(_MAIN_CLAUSE, ahead))
                ):
                    role = Role.CLAIM if ITEM not in text and opening == Role.CLAIM else role
            elif kind == "stop":
                role = Role.CLAIM
            elif kind == "claim":
                is_inside = role == Role.SUPPOSED and re.fullmatch(
                    r"we have|one has|it holds|must", cue[0]
                )
                role = (
                    role
                    if is_inside and "," not in text[self._places[-1] : cue.start()]
                    else Role.CLAIM
                )
            elif kind in ("suppose", "let"):
                role, is_let = Role.SUPPOSED, kind == "let"
            elif role != Role.SUPPOSED:
                role = Role.CONDITION if kind == "condition" else Role.PUT
            if role != self._roles[-1]:
                self._places.append(cue.end())
                self._roles.append(role)

    def _has_content(self, end: int) -> bool:
        said = self.text[self._places[-1] : end]
        return not re.fullmatch(
            r"[ ,]*(that|moreover|in addition|further|however|now)?[ ,]*(for (all|every|any) ¤)?",
            said,
        )

    def at(self, place: int) -> Role:
        return self._roles[bisect_right(self._places, place) - 1]

    def of(self, places: list[int], about_rule: set[int]) -> dict[int, Role]:
        """Those of the relations at these places. Some of them speak of the rule."""
        roles: dict[int, Role] = {}
        previous, is_relative, has_claim = -1, False, False
        for place in places:
            lead, role = self.text[max(place - 80, 0) : place], self.at(place)
            is_listed = previous >= 0 and bool(_LIST.fullmatch(self.text, previous + 1, place))
            is_relative = bool(_RELATIVE.search(lead)) or (is_relative and is_listed)
            has_own = re.match(r"[ ,]*(if|when|for|otherwise)\b", self.text[place + 1 : place + 20])
            if place not in about_rule:
                role = Role.CONDITION if role == Role.CLAIM else role
                is_relative = False
            elif role == Role.CONDITION and has_claim and is_listed and has_own:
                role = Role.CLAIM  # "A if x < y and B if x > y".
            elif role == Role.CLAIM and is_relative:
                role = Role.CONDITION
            elif role == Role.SUPPOSED and _PUT.search(lead):
                role = Role.CLAIM  # "Put y = 0: A".
            elif role == Role.CLAIM and _ATTACHED.search(lead):
                role = Role.EITHER
            roles[place], previous = role, place
            has_claim |= role == Role.CLAIM
        return roles
