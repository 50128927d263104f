"""The relations of one sentence: which it defines, which it supposes, and which it claims."""

import re
from dataclasses import replace

from ncca_prove.manuscript.meaning.scope import Fact, Premise, Scope, Topic
from ncca_prove.manuscript.meaning.statements import Assertion, Statement
from ncca_prove.manuscript.reading.context import FOR_EVER, PARAGRAPH, SECTION, SENTENCE, Level
from ncca_prove.manuscript.reading.definitions import Candidate, sides_of
from ncca_prove.manuscript.reading.hypotheses import Hypotheses
from ncca_prove.manuscript.reading.names import is_update
from ncca_prove.manuscript.reading.prose import CONSERVING, IFF, Mention
from ncca_prove.manuscript.reading.roles import Role, Roles
from ncca_prove.manuscript.tex.displays import Formula
from ncca_prove.manuscript.tex.symbols import shown
from ncca_prove.manuscript.tex.tree import STATE_SETS, Node, first_numbers, links, numeral

_DENIED = (
    r"\b(not|never|n't|cannot|no longer) (\w+ ){0,2}(satisf"
    r"|obey|hold|true|valid|the case|have|imply"
    r"|follow)|\b(fail(s|ed)?|violat\w+|false|wrong\w*"
    r"|incorrect\w*|impossible|tempting|erroneous\w*"
    r"|misprint\w*|conjectur\w+|whether(?! or not)|might|would|counterexample"
    r"|no (\S+ ){0,4}(satisf\w+|obeys?|has|have|can))\b"
)
_SOMETIMES = (
    r"\b(some|there (is|are|exists?)|either|(as|how) many|(most|half|few) of|others|"
    r"at least one)\b"
)
_HEDGED = (
    r"\?|\b(may (have|hold)|can happen|possible that|characteri[sz]\w+|means that|case ¤ is"
    r"|naive|guess|expects|(cannot|not) (conclude|mean)|nothing forces|not every"
    r"|(this|which|however,) (is )?(wrong|false)|(left|right|the) shift (satisfies|has|obeys))\b"
    r"|(^\W*|¤ \(?)mod(ulo)?\b"
)
_COMPARED = (
    r"^ +((is|are)(?! (the (\w+ )?(next|new) |defined|given (in|by) table|as follows))"
    r"|never|always|can(not)?|must|do(es)?|has|have|equals?|exceeds?|vanish(es)?|takes?|lies?"
    r"|depends?|(in|de)creases?|grows?|divides?|differs?|coincides?|agrees?)\b"
)
"""After a value of the rule: a verb, unless it only explains the notation."""
_OUTRIGHT = r"\b(suppose|assume|let)( that)?[ ,]*(for (all|every|any) ¤[ ,]*)?(¤[ ,]*(and )?)*$"
_INTRODUCED = (
    r"(\b(suppos\w+|assum\w+|hypothes[ie]s|conditions?|constraints?|impos\w+|requir\w+|let|if"
    r"|when(ever)?|provided|case( \S+)?|such|with|for( which)?|in which|satisf\w+|obey\w*|ha(s|ve)"
    r"|having|following|form|(long|soon) as|subject to|once|given"
    r"|take|choose|put|set|consider|\w+ting|taking)"
    r"(,? (that|now|instead|also|further|moreover|next|first|in addition|both|the \w+))*"
    r"|\b(suppose|assume|if)\b[^;†]*(\band|\bor|i\.e\.|that is|namely|[,:])|^)"
    r"([ ,:;•¤]|\b(and|or)\b|for (all|every|any|each) (\w+ )?¤)*$"
)
"""The words before a formula that leave no doubt that it is a hypothesis."""
_DERIVED = r"^ +(follows|results|is (clear|obvious|immediate)|(always|clearly) holds)"
_UNSURE = "it is used as a hypothesis, but may be a claim; write % ncca: assume or % ncca: check"
_NOTATION = r"\b(abbreviat|shorthand|notation|denot|we write)\w*[^,¤]*$"
_IMAGES = r"(its|the|their) (mirror|reflect|conjugate|dual|inverse|complement)\w*( image| rule)?"
_IMAGE = rf"\b(for|in|under|consider|take|turn to) {_IMAGES}|\b{_IMAGES} (has|satisfies|obeys)"
_GOVERNED = (
    r"\b(for|if|when\w*|with|where|case|that|given|on|provided|all|any|every)\b[^,;]*$|[,;] *$"
)
_EQUIVALENT = rf"{IFF}|\bequivalent to\b|\bnecessary and sufficient\b"
_CALL = re.compile(r"\w\([^()]{1,40},[^()]{1,40},[^()]{1,40}\).{0,400}=")
"""A formula that cannot be read may still be about the rule."""
_WHOLE = re.compile(r"[\^≡≠]|=(?!\w\()")
"""After the rule's name, as in f ≡ 0, which speaks of the rule and of none of its values."""
_ENTRY = re.compile(r"\d{3,}[→↦]\d+|[A-Z]_\{.+\}=\d+")
"""As 110 ↦ 0 and N_3 = 144, which are not read, but must not pass unseen."""
_CONSEQUENCE = re.compile(r"\b(and then|hence|thus|therefore|in which case)\b")
_MORE_WORDS = r"\b(and|where|with)\b[^¤]*\b(is|are)\b|¤ (is|are) (anti|odd|skew)"


class Relations:
    """Those at the places in `found` have no role yet."""

    def __init__(self, hypotheses: Hypotheses, requests: dict[int, str], level: Level) -> None:
        """`requests` are the comments in the sentence, by their places."""
        self.context, self.hypotheses, self.level = hypotheses.context, hypotheses, level
        self.formulas = formulas = self.context.sentence.formulas
        self.found = {at: formula for at, formula in formulas.items() if formula.is_relation}
        self.default = self.context.request
        self.requests: dict[int, str] = {}
        """By display. A comment before one is about that display alone."""
        for start, word in requests.items():
            displays = (f.display for at, f in formulas.items() if at > start and f.display)
            self.requests[next(displays, -1)] = word
        self.own: dict[int, dict[Topic, Premise]] = {}
        """For each claim, the conditions that follow it."""
        self.perhaps: dict[Topic, Fact] = {}
        """Conditions that the claims may or may not stand under."""

    def read(self, roles: Roles, said: list[Mention], declared: set[int], is_count: bool) -> None:
        """In a sentence that counts rules, each relation is a condition on them."""
        context, hypotheses = self.context, self.hypotheses
        hypotheses.quantify()
        self.found = {at: formula for at, formula in self.found.items() if at not in declared}
        definiens = hypotheses.definiens()
        about = self._about()
        if is_count:
            self.found = {at: self.found[at] for at in sorted(about)}
        else:
            self._define(roles.of([*self.found], about), about if definiens else set())
        about = self._about()
        if definiens is not None:
            remark = _CONSEQUENCE.search(context.text, definiens)
            end = remark.start() if remark else len(context.text)
            meaning = [self._take(at) for at in sorted(about) if definiens <= at < end]
            hypotheses.define_term([context.note("definition", f).formula or f for f in meaning])
        if not definiens:
            hypotheses.read_words(said, roles, self.level)
        if context.says(_IMAGE) and (context.subject or context.has_premises()):
            context.set("image", (context.subject,), PARAGRAPH)
        cast = roles.of([*self.found], about)
        for at in self.found:
            request = self._turn_to(at)
            if is_count or request == "assume" or (request == "check" and at in about):
                cast[at] = {"assume": Role.SUPPOSED, "check": Role.CLAIM}.get(
                    request, Role.CONDITION
                )
        self._suppose(cast, about)
        self._claim_all(cast)
        context.request = self.default
        for at, formula in self.formulas.items():
            if formula.is_relation or not any(map(context.names.rules.__contains__, formula.texts)):
                continue
            # A command that nobody knows may be the sign of a relation.
            is_signed = not formula.tree and re.search(r"\) \\\w+\?? \w", " ".join(formula.texts))
            is_compared = roles.at(at) == Role.CLAIM and context.says(_COMPARED, at + 1, at + 60)
            if (is_signed or is_compared) and context.is_about_rule(formula):
                context.note("skipped", formula, formula.fault or "what is said of it is not read")

    def _turn_to(self, at: int) -> str:
        self.context.request = self.requests.get(self.formulas[at].display, self.default)
        return self.context.request

    def _take(self, at: int) -> Formula:
        self._turn_to(at)
        return self.found.pop(at)

    def _about(self) -> set[int]:
        """The places of the relations that speak of the rule, or of a function of its cells."""
        context = self.context
        return {
            at
            for at, formula in self.found.items()
            if context.is_about_rule(formula)
            or (not formula.tree and _CALL.search("".join(formula.texts)))
            or (
                formula.texts[0] in context.names.rules and _WHOLE.match("".join(formula.texts[1:]))
            )
            or _ENTRY.fullmatch("".join(formula.texts))
            or (formula.tree and context.unknown(formula.tree))
            or ((sides := sides_of(formula.tree)) and is_update(*sides))
        }

    def _define(self, cast: dict[int, Role], others: set[int]) -> None:
        context = self.context
        for at, formula in [*self.found.items()]:
            if at in others or self._turn_to(at) == "skip" or not (sides := sides_of(formula.tree)):
                continue
            level = self.hypotheses.lasting(at, cast[at], self.level)
            if Candidate(context, at, sides, cast[at]).define(level):
                del self.found[at]
                if formula.tree and "=:" not in formula.texts:
                    self._claim(formula, context.scope, first=1)

    def _suppose(self, cast: dict[int, Role], about: set[int]) -> None:
        context, waiting, is_closed = self.context, list[int](), False
        for at, formula in self.found.items():
            request, role = self._turn_to(at), cast[at]
            if at in about and role in (Role.CLAIM, Role.EITHER):
                self.own[at] = {}
            if at in about and role == Role.CLAIM:
                waiting, is_closed = [at] if is_closed else [*waiting[-50:], at], False
                continue
            if at not in about and _says_nothing(formula, context.names.states):
                if formula.display and not formula.tree and {*formula.texts} & {*"=<>≤≥"}:
                    context.note("skipped", formula, formula.fault)
                continue
            premise, topic = self.hypotheses.premise(at, role), context.fresh("premise")
            level = self.hypotheses.lasting(at, role, self.level)
            if at in about and role != Role.EITHER:
                is_sure = request or context.leads(_INTRODUCED, at)
                is_sure = is_sure and (request or not context.says(_DERIVED, at + 1, at + 30))
                reason = formula.fault or _UNSURE * (not is_sure)
                context.note("hypothesis" if premise and is_sure else "skipped", formula, reason)
                context.used |= {id(formula.tree)} if context.leads(_OUTRIGHT, at) else set()
            elif at not in about and formula.display and _is_equation(formula):
                reason = formula.fault or "it does not seem to mention the rule"
                context.note("skipped", formula, reason)
            is_loose = role == Role.PUT or not (
                role == Role.SUPPOSED or context.leads(_GOVERNED, at)
            )
            if request == "skip" or not premise:
                context.add(
                    "caveat", f"the condition {formula}"[:80], level if at in about else SENTENCE
                )
            elif waiting and role == Role.CONDITION and not context.says(r"\bthen\b", at, at + 200):
                is_closed = True
                for claim in waiting:
                    self.own[claim][topic] = premise
            elif role == Role.EITHER or (at not in about and is_loose):
                self.perhaps[topic] = Fact(premise, premise.line)
            else:
                context.set(topic, premise, level, premise.line)

    def _claim_all(self, cast: dict[int, Role]) -> None:
        context, made = self.context, list[Statement]()
        iff = re.search(_EQUIVALENT, context.text)
        start, end = iff.span() if iff else (0, 0)
        is_criterion = context.says(rf"(?:{CONSERVING})[^¤]{{0,30}}$", start - 60, start)
        is_criterion |= bool(iff) and context.says(
            rf"^([^¤]{{0,60}}|.{{0,12}})(?:{CONSERVING})", end
        )
        promised = {n for p in context.scope.every("promise", "premise") for n in p.tree.names}
        for at, own in self.own.items():
            request, formula = self._turn_to(at), self.found[at]
            if not (tree := formula.tree):
                made += self._claim(formula, context.scope)
                continue
            scope, doubt = context.scope_for(tree).having(own), ""
            before = re.split(
                r"\b(?:so|hence|thus|therefore|but|instead)\b", context.text[max(at - 150, 0) : at]
            )
            around = before[-1] + re.split(r"[,;:¤]", context.text[at + 1 : at + 60])[0]
            is_notation = context.leads(_NOTATION, at) or ":=" in formula.texts
            if unknown := context.unknown(tree) - promised:
                # A formula for it may come later, and is then claimed to meet this equation.
                context.note(
                    "skipped", formula, f"{min(unknown)} is not defined, nor is one sought"
                )
                context.add(
                    "promise", Premise(tree, formula.tokens[0].line, frozenset("q")), ("section",)
                )
            elif is_notation and not tree.children[0].letter and request != "check":
                context.note(
                    "skipped", formula, "it seems to bring in a notation, which is not read"
                )
            elif self._is_of_image(tree) and request != "check":
                context.note("skipped", formula, "it may be about an image of the rule")
            elif re.search(_DENIED, around) and request != "check":
                context.note(
                    "skipped", formula, "the text seems to deny it; write % ncca: check to insist"
                )
            else:
                if re.search(_SOMETIMES, around) or context.says(r"^[ ,]*or +¤", at + 1, at + 9):
                    doubt = "the text may claim it only in some cases"
                if context.says(_HEDGED, at - 60, at + 60):
                    doubt = "the text may not claim it as it stands"
                if cast[at] == Role.EITHER:
                    doubt = "it may be a condition, in which case write % ncca: assume"
                if context.says(r"(following|conditions|these) are equivalent"):
                    doubt = "it is one of several conditions that are said to be equivalent"
                if iff and not is_criterion:
                    others = [p for p in self.own if (p < start) != (at < start)]
                    given = [self.hypotheses.premise(p, Role.CONDITION) for p in others]
                    scope = scope.having({context.fresh("premise"): premise for premise in given})
                    doubt = (
                        doubt if any(given) else "it is said to be equivalent to something unread"
                    )
                made += self._claim(formula, scope, doubt)
                is_mutual = (doubt and (iff or "equivalent" in doubt)) or context.says(r"\bsuffic")
                is_only = context.says(r"^[ ,]*(holds )?only (if|for|when)\b", at + 1, at + 30)
                if (is_mutual or is_only) and not is_criterion:
                    context.note("skipped", formula, "its converse is not checked")
        if iff and is_criterion and self.own:
            self._converse(made)

    def _is_of_image(self, tree: Node) -> bool:
        """Whether the text has turned to, say, the mirror image, and uses the same name for it."""
        context = self.context
        has_same_name = any(n.letter == context.names.main and not n.number for n in tree.walk())
        return has_same_name and context.get("image") == (context.subject,)

    def _converse(self, needs: list[Statement]) -> None:
        context, premises, first = self.context, dict[Topic, Premise](), min(self.own)
        for at, own in self.own.items():
            if tree := self.found[at].tree:
                conditions = tuple(
                    p.tree for p in own.values() if p.tree.names & context.names.states
                )
                tree = Node("⇒", "", (Node("and", "", conditions), tree)) if conditions else tree
                line = self.found[at].tokens[0].line
                premises[context.fresh("premise")] = Premise(tree, line, frozenset("q"))
        dropped = {topic: None for topic, _ in context.scope.each("promise")}
        scope = context.scope.having({**dropped, **premises, "conserving": False})
        is_more = len(premises) < len(self.own) or context.says(_MORE_WORDS, first)
        doubt = "some of its conditions are in words" * (is_more or context.says("antisymm|skew"))
        claim = context.note("claim", self.found[first], doubt, Assertion(Node("conserves"), scope))
        claim.text, claim.link, claim.needs = (
            "the converse: a rule that meets this conserves",
            None,
            needs,
        )

    def _claim(
        self, formula: Formula, scope: Scope, doubt: str = "", first: int = 0
    ) -> list[Statement]:
        """One for each link of a chain."""
        context, tree, rules = self.context, formula.tree, self.context.names.rules
        if tree is None:
            context.note("skipped", formula, formula.fault)
            if formula.texts[0] in rules and rules.isdisjoint(formula.texts[1:]):
                # It may give a rule, and what follows may be about that.
                context.add("doubt", f"the formula on line @{formula.tokens[0].line}", SECTION)
            return []
        perhaps = {
            topic: fact for topic, fact in self.perhaps.items() if fact.value.tree is not tree
        }
        scope = replace(scope, lapsed={**scope.lapsed, **perhaps})
        values = [node for node in tree.walk() if context.is_rule(node)]
        if any((value.number or 256) < 256 for value in values):
            scope = scope.having({"states": first_numbers(numeral(2))})
        elif values and not (first or context.subject or context.get("general")):
            context.set("general", True, FOR_EVER)
        made, chain = [], links(tree)
        for i, link in [*enumerate(chain)][first:]:
            text = shown(formula.texts[link.start : link.end]) if chain[1:] else str(formula)
            place = context.place(formula, link.children[-1].start)
            place = place if i else place._replace(line=formula.tokens[0].line)
            claim = Statement("claim", place, text, doubt, [Assertion(link, scope)], formula, i)
            made.append(context.record(claim))
        return made


def _is_equation(formula: Formula) -> bool:
    """Whether it says more than a side condition such as y = x does."""
    sides = sides_of(formula.tree)
    is_value = sides is not None and sides[0].kind == "name"
    return not formula.tree or ("=" in formula.texts and not is_value and "…" not in formula.texts)


def _says_nothing(formula: Formula, states: frozenset[str]) -> bool:
    """As x ∈ Q, or a relation between things that are neither states nor parameters."""
    if (tree := formula.tree) is None:
        return bool({"∈", "→"} & {*formula.texts}) or states.isdisjoint(formula.texts)
    whole = (
        tree.children[-1].children[0] if tree.children[-1].kind == "power" else tree.children[-1]
    )
    return not tree.names or (tree.signs == ["∈"] and bool(STATE_SETS.fullmatch(whole.letter)))
