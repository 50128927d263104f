"""Counts and lists of rules in prose, such as "exactly five elementary rules conserve"."""

import re
from dataclasses import replace
from typing import Any

from ncca_prove.manuscript.meaning.scope import Scope, Topic
from ncca_prove.manuscript.meaning.statements import Census
from ncca_prove.manuscript.reading.assertions import NUMBERED, codes
from ncca_prove.manuscript.reading.context import Context
from ncca_prove.manuscript.reading.prose import (
    CONSERVING,
    NUMBER,
    RULE,
    Mention,
    number,
    strange_words,
    without,
)
from ncca_prove.manuscript.tex.tree import STATE_SETS, Node, first_numbers, numeral

MAX_COUNTS = 40
"""In one sentence."""

_NOUN = re.compile(
    r"(?: +(?!(?:of|is|are|for|with|in|to|and|the|an?|that|\w+[^sua]s)\b)[\w¤-]+,?){0,6}? +"
    rf"(?:{RULE}|ones|of (?:them|these|which|the)|solutions|classes|orbits|tables"
    r"|such \w+s\b)"
)
_VERB = (
    r"\b(exists?|remains?|exactly|precisely|only|just"
    r"|finds?|found|gives?|yields?|leaves?|get|obtain"
    r"|(rises|grows|increases|jumps|drops|falls) to|is|are|equals|counts?|returns)"
    r"( (already|still|now|respectively|altogether|in total),?)* +$"
)
_BARE = (
    r"^ *([,.;:]|$|(and|for|with|when|if|on|in|respectively|are|conserve|do|satisf\w+|ha(ve|s))\b)"
)
_NO_COUNT = r"\b(section|table|figure|theorem|lemma|in|case|than|state|by|these|those|first|last) $"
_GOES_ON = r"\b(such|them|these|those|their|(the|this) (count|number)s?|there are)\b"
_CONDITION = r"\b(satisf\w+|with|such that|which|ha(s|ve|ving)|obey\w*)\b"
_GOVERNED = r"\b(for|with|on|when|if)\b"
_CLASSES = re.compile(
    r"\b(up to|modulo|under|identif\w+) (?=[^,;.]{0,40}(symmetr"
    r"|equiv|refl|conj|mirr|rota|isom|exch))"
    r"[^,;.]{0,60}|\b(equivalence |symmetry )?(classes|orbits)|\b(in|non-?)equivalent"
)
_VAGUE = (
    r"\b(at (least|most)|than|about|over|some|roughly|other|remaining|further|not|each|pairs?)\b"
)
_COUNTING = re.compile(
    r"reversible|ones|them|solutions|tables|respectively|do|does|so|remain|survive|exist|altogether"
    rf"|when|if|case|ecas?|includ\w+|identity|shifts?|models?|we|it|at|known|{NUMBER}"
)
_LISTED = re.compile(
    r"(?:\b(?:namely|viz\.|(?<!there )are|numbers|codes|rules|numbered)|[:(]|-{2,3})[ ,:]*(?:the )?"
    r"(?:rules |ecas )?(?P<codes>\d+(?:(?: ?\([^()]{1,40}\))?(?: ?, ?"
    r"|,? and )(?:rule )?\d+){1,500}+|¤)"
    r"(?!,? *(?:for|\S*conserving|rules|ones)\b|.{0,200}respectively)"
)


def setting_of(context: Context, letter: Node, value: Node) -> tuple[str, tuple[Node, ...]] | None:
    """What it says that this letter has this value, or each of a list of them."""
    if STATE_SETS.fullmatch(letter.text) and value.kind == "set":
        return "states", (value,)
    usual = {"q": first_numbers(letter), "abs": first_numbers(letter), "n": letter}
    usual["r"] = Node("sum", "", (letter, letter, numeral(1)))
    for key, letters in (("states", ("q", "abs")), ("inputs", ("n", "r"))):
        family = context.get(("family", key))
        if not (family and letter.is_letter and letter.text in family.names):
            family = usual[letter.text] if letter.text in letters else None
        if family:
            return key, tuple(family.with_part(letter, each) for each in value.members)
    return None


def scope_with(scope: Scope, settings: dict[Topic, Any]) -> Scope:
    """For all rules with these settings."""
    facts, hints = settings | {"subject": None}, scope.get("lattice", ())
    hints = facts["lattice"] = (settings["lattice"], *hints) if "lattice" in settings else hints
    if hints[:1] in ((), ("line",)):
        facts["lattice"] = hints or ("line",) * bool({"inputs", "radius"} & settings.keys())
        facts |= {"inputs": settings["radius"]} if "radius" in settings else {}
    elif "lattice" in settings:
        facts.setdefault("inputs", None)
    if settings.get("symmetry", "").startswith("not "):
        facts["symmetry"] = "none"
    return scope.having(facts)


class Counts:
    """Those of the sentence at hand."""

    def __init__(self, context: Context, said: list[Mention]) -> None:
        self.context, self.text = context, context.text
        self.settings = self._with_formulas(said)
        self.blanked = without(self.text, self.settings)
        self.goes_on = context.last_count is not None and context.says(_GOES_ON)
        is_taken = (
            context.get("on conservation")
            and self.settings
            and context.says(r"\bthere (are|exist|is)")
        )
        self.is_topic = (
            context.says(rf"{CONSERVING}|\bsuch\b|\bdo(es)? so\b") or self.goes_on or bool(is_taken)
        )
        """Whether the rules that it speaks of are the conserving ones."""
        self.numbers = self._numbers()

    def _with_formulas(self, said: list[Mention]) -> list[Mention]:
        """As q = 3, Q = {0, 1}, and the last word of "22 with four inputs, and 428 with five"."""
        found, read = list(said), without(self.text, said)
        for at, formula in self.context.sentence.formulas.items():
            tree = formula.tree if read[at] != " " else None
            if tree and tree.kind == "set" and all(len(each.text) < 2 for each in tree.children):
                found.append(Mention("states", (tree,), at, at + 1))
            elif tree and tree.signs == ["="]:
                left, right = (
                    s.children[0].members if s.kind == "group" else (s,) for s in tree.children
                )
                settings = (
                    setting_of(self.context, *pair) for pair in zip(left, right, strict=False)
                )
                found += [Mention(*setting, at, at + 1) for setting in settings if setting]
        found.sort(key=lambda mention: mention.start)
        for match in [*re.finditer(rf"\b(?:with|for|on) ({NUMBER})(?= ?[,.;]| and\b)", read)][
            :MAX_COUNTS
        ]:
            keys = [
                m.key for m in found if m.end <= match.start() and m.key in ("states", "inputs")
            ]
            size = numeral(number(match[1]))
            for key in keys[-1:]:
                found.append(
                    Mention(
                        key, (first_numbers(size) if key == "states" else size,), *match.span(1)
                    )
                )
        return sorted(found, key=lambda mention: mention.start)

    def _numbers(self) -> list[re.Match[str]]:
        """Those that count rules."""
        context, found, has_count = self.context, [], False
        is_total = context.says(rf"there are [^,]{{0,80}}{RULE}") and context.says(
            "in all|total|possible|elem"
        )
        if not self.is_topic and not is_total:
            return []
        named = (*NUMBERED.finditer(self.text), *_LISTED.finditer(self.text))
        blanked = without(self.blanked, [Mention("", (), *match.span("codes")) for match in named])
        for match in re.finditer(rf"{NUMBER}(?!-)", blanked):
            at, end = match.span()
            noun = _NOUN.match(self.text, end)
            is_word = match[0] in ("one", "zero") and not context.leads(
                r"(exactly|only|just|precisely) $", at
            )
            is_known = context.leads("the $", at) and match[0].isalpha()
            if (
                is_word
                or context.leads(_NO_COUNT, at)
                or (is_known and not (noun and re.search(CONSERVING, noun[0])))
            ):
                continue
            if noun or context.says(_BARE, end, end + 20):
                found.append(match)
                is_said = context.leads(_VERB, at) and context.says(
                    rf"{RULE}|\b(count|number)s?\b|there"
                )
                has_count |= bool(noun) or is_said
        # A formula about the rule must be a condition on what is counted, or else this is no count.
        relations = (
            at
            for at, f in context.sentence.formulas.items()
            if f.is_relation and context.is_about_rule(f)
        )
        is_count = has_count and all(context.leads(_CONDITION, at) for at in relations)
        return found[:MAX_COUNTS] if is_count else []

    def read(self) -> None:
        context, base = self.context, self.context.scope
        if (earlier := context.last_count) and self.goes_on:
            facts = {
                key: earlier.scope.get(key) for key in ("states", "inputs", "lattice", "symmetry")
            }
            base = base.having({key: value for key, value in facts.items() if value})
        formulas = context.sentence.formulas.values()
        is_prose = not self.numbers and not any(formula.is_relation for formula in formulas)
        stray = re.search(rf"\b(exactly|precisely) {NUMBER}", self.text) if is_prose else None
        names = context.names.rules | context.derived
        is_about = context.says(rf"\b{RULE}") or any(names & {*each.texts} for each in formulas)
        if stray and is_about and not context.says(r"\b(if|when)\b"):
            span = stray.start(), len(self.text)
            context.said("skipped", span, reason="it counts something else than conserving rules")
        totals = [match for match in self.numbers if self._is_total(match)]
        counted = [match for match in self.numbers if match not in totals]
        for match in self.numbers:
            start, end = self._clause(self.numbers, match)
            own = self._own_settings(totals if match in totals else counted, match)
            census, reason = Census(scope_with(base, own), number(match[0]), kind="all"), ""
            if match in counted:
                lead = self.text[: counted[0].start()]
                rest = re.split(
                    r"[,;:(]|\b(?:namely|and|as|so|but|which|by)\b|\[",
                    self._plain(match.end(), end),
                )[0]
                census, reason = self._qualified(census, lead + self.text[start:end], rest)
                if vague := re.search(
                    _VAGUE, self.blanked[max(start, match.start() - 20) : match.start()] + rest
                ):
                    reason = f'the words "{vague[0]}" are not read'
            statement = context.said(
                "skipped" if reason else "claim", (start, end), census, reason=reason
            )
            statement.place = statement.place._replace(line=context.sentence.lines[match.start()])

    def _is_total(self, match: re.Match[str]) -> bool:
        """Whether it counts all rules, as in "of the 256 elementary rules"."""
        noun = _NOUN.match(self.text, match.end())
        is_whole = self.context.leads(
            r"\b(of the|of all|among|out of)( the| all)* $", match.start()
        )
        return not self.is_topic or (is_whole and not (noun and re.search(CONSERVING, noun[0])))

    def _plain(self, start: int, end: int) -> str:
        return _CLASSES.sub("", re.sub(r"\bsuch \w+s\b", "", self.blanked[start:end]))

    def _qualified(self, census: Census, words: str, rest: str) -> tuple[Census, str]:
        """With what the words say of the rules, and why that is not clear. `rest` is unread."""
        classes = " ".join(found[0] for found in _CLASSES.finditer(words))
        census = self.context.last_count = replace(
            census,
            kind="classes" if classes else "rules",
            is_reversible=bool(re.search(r"\breversible", words)),
            is_loose=not self.context.says(CONSERVING),
        )
        motions, exchange = (
            re.search(p, classes) for p in ("refl|mirr|rota", "conj|compl|exch|dual")
        )
        if bool(motions) != bool(exchange) or re.search("shift|transl", classes):
            return census, "these classes of rules are not counted"
        strange = [word for word in strange_words(rest) if not _COUNTING.fullmatch(word)]
        return census, f'the words "{strange[0]}" are not read' if strange else ""

    def _clause(self, numbers: list[re.Match[str]], match: re.Match[str]) -> tuple[int, int]:
        """The part of the sentence that is about this number."""

        def border(left: re.Match[str], right: re.Match[str]) -> int:
            between = self.text[left.end() : right.start()]
            cuts = [*re.finditer(r"[;,] (and|while|whereas|but)\b|;", between)]
            cuts = cuts or [*re.finditer(r",| (and|while|whereas|but|against)\b", between)]
            if not cuts:
                return right.start()
            is_leading = self.context.leads(_GOVERNED, numbers[0].start())
            is_leading &= not re.search(_GOVERNED, between[: cuts[0].start()])
            return left.end() + cuts[0 if is_leading else -1].start()

        i = numbers.index(match)
        end = border(match, numbers[i + 1]) if numbers[i + 1 :] else len(self.text)
        return border(numbers[i - 1], match) if i else 0, end

    def _own_settings(self, numbers: list[re.Match[str]], match: re.Match[str]) -> dict[Topic, Any]:
        """Lists are paired in order. Otherwise a setting holds from its own clause on."""
        own: dict[Topic, Any] = {}
        _, end = self._clause(numbers, match)
        for key in dict.fromkeys(mention.key for mention in self.settings):
            said = [mention for mention in self.settings if mention.key == key]
            values = [value for mention in said for value in mention.values]
            if len(values) == len(numbers) > 1 and key != "lattice":
                own[key] = values[numbers.index(match)]
            elif before := [mention for mention in said if mention.start < end]:
                own[key] = before[-1].values[0]
            elif self.context.says("respectively") or not self.context.says(_GOVERNED, 0, end):
                own[key] = values[0]
        return own

    def read_list(self) -> None:
        """A list of the conserving rules says that there are no others."""
        context, earlier = self.context, self.context.last_count
        for match in _LISTED.finditer(self.text):
            at, formula = match.start("codes"), context.sentence.formulas.get(match.start("codes"))
            said = str(formula).rpartition("=")[2] if formula else match["codes"]
            said = re.sub(r"\([^()]*\)|rule|and", "", said)
            listed = tuple(codes(said)) if re.fullmatch(r"[\d, {}]*", said) else ()
            is_them = at < 60 and context.leads(
                r"\b(these|they|their( \w+){1,2})\b( are)?[ :]*(the )?|^\W*namely", at
            )
            whole = re.search(
                rf"\b(the|only|all) [^.]*(?:{CONSERVING})[^.]*\b(are|is)\b", self.text[:at][-300:]
            )
            is_some = context.says(r"\b(includ\w+|among them|such as|example|e\.g)", at - 25, at)
            if len(listed) < 2 or max(listed) < 10 or is_some:
                continue
            if earlier and (self.numbers or (is_them and not whole)):
                census = replace(earlier, count=len(listed), rules=listed)
                reason = next(
                    (
                        s.reason
                        for s in context.statements[::-1]
                        if any(p is earlier for p in s.parts)
                    ),
                    "",
                )
            elif whole:
                own: dict[Topic, Any] = {
                    mention.key: mention.values[0] for mention in self.settings
                }
                census = Census(scope_with(context.scope, own), len(listed), listed)
                rest = self._plain(self.text.rindex(whole[0], 0, at), match.start())
                census, reason = self._qualified(census, self.text, rest)
            else:
                continue
            statement = context.said(
                "skipped" if reason else "claim", (at, match.end()), census, reason=reason
            )
            statement.text = "rules " + statement.text
            return
