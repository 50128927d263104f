"""Formulas that give a name its meaning: a parameter, a function, or one particular rule."""

from contextlib import suppress
from dataclasses import replace

from ncca_prove.manuscript.meaning.expansion import Expansion
from ncca_prove.manuscript.meaning.geometry import Order
from ncca_prove.manuscript.meaning.scope import Definition, Key, Subject
from ncca_prove.manuscript.meaning.sequences import Needs, integer
from ncca_prove.manuscript.meaning.spelling import label_of
from ncca_prove.manuscript.meaning.statements import Assertion
from ncca_prove.manuscript.meaning.values import minus
from ncca_prove.manuscript.reading.context import (
    DOCUMENT,
    FOR_EVER,
    SECTION,
    SENTENCE,
    Context,
    Level,
)
from ncca_prove.manuscript.reading.names import is_update, time_of, width
from ncca_prove.manuscript.reading.prose import RULE
from ncca_prove.manuscript.reading.roles import Role
from ncca_prove.manuscript.tex.symbols import EQUALS
from ncca_prove.manuscript.tex.tree import STATE_SETS, Node, Unread, name, numeral

_UNCONCLUDED = (
    r"(?!.*\b(then|hence|thus|therefore|so that|we (have|get|obtain|find)"
    r"|takes the|becomes|be written)\b)"
)
_NAMING = r"\b(let|defin\w+|put|(?<!state )set(?! (of|is))|denot\w+|introduc\w+|writ(e|ing))\b"
_INTRODUCING = (
    rf"({_NAMING}(?<!can write)|\b(consider\w*|take"
    r"|abbreviat\w+|call|another|new|second|modif\w+|instead"
    rf"|replac\w+|generali[sz]\w+|variant|(?<!for )example|propos\w+|study)\b){_UNCONCLUDED}"
)
_RESTATING = (
    r"\b((re)?written|rewrit\w+|express\w+|equivalent\w*|becomes|reduces?|form|then|hence|thus|also"
    r"|therefore|simplif\w+|alternative\w*|same|gives?|yields?|obtain|get|find|satisf\w+|obeys?"
    r"|that is|i\.e|or|so|reads|follows|polynomial|terms of|for (all|any|every))\b"
)
_CONCLUDED = rf"^\W*(hence|thus|therefore|it follows)\b|\bevery (\S+ )?{RULE}"
_CHOOSING = r"\b(defin|consider|let\b)"
_GIVEN_BY = rf"{RULE}([^.;]{{0,60}}\b(by|is|with|reads|:)[ :]*(¤[ ,]*(and )?)*)? *$"
_BY_VALUES = r"\b(defined|given|specified) (by|through|as)\b[^¤]*$"


def sides_of(tree: Node | None) -> tuple[Node, Node] | None:
    """The head and the body, if it has the shape of a definition."""
    chain = tree.children[0] if tree and tree.kind == "congruent" else tree
    if not tree or not chain or not chain.signs or chain.signs[0] not in EQUALS:
        return None
    head, body = chain.children[:2]
    if chain.signs[-1] == "=:":
        head, body = chain.children[-1], chain.children[0]
    if not head.letter or body.kind == "list":
        return None
    if tree.kind == "congruent":
        body = Node("operation", "mod", (body, tree.children[1]))
    others = (n for n in body.walk() if n.letter and n.key == head.key)
    is_recursive = any(n.head == head.head or _key(head, body) == head.key for n in others)
    return None if is_recursive and not is_update(head, body) else (head, body)


def _key(head: Node, body: Node) -> Key:
    """In a_1 and J_R, the indices are part of the name."""
    indices = head.head.children
    is_label = indices and all(not i.children and i.text not in body.names for i in indices)
    return (label_of(head.head), 0, head.kind == "call") if is_label else head.key


def _is_general(head: Node) -> bool:
    """Whether its arguments are all different variables."""
    cells = [each for each in head.cells if each.kind != "dots"]
    return all(each.letter for each in cells) and len({*cells}) == len(cells)


def _is_own(definition: Definition) -> bool:
    """Whether it does not go through u_j^{t+1}, which the next rule will take over."""
    return definition.time is None and not is_update(*definition.clauses[0][::-1])


def adopt(context: Context, key: Key, definition: Definition) -> None:
    """From here on, the text is about this rule."""
    head, line = definition.clauses[0][0], definition.line
    if not _is_general(head) and definition.time is None:
        cells = (Node("name", "x", (numeral(i + 1),)) for i in range(width(head)))
        head = Node("call", "", (head.head, *cells))
    # A rule of another name leaves the earlier one as it was.
    earlier = context.subject.definitions if context.subject else {}
    is_other = head.letter in context.names.rules and key not in earlier
    definitions = {
        k: each for k, each in earlier.items() if is_other and k[2] and _is_own(each)
    } | {key: definition}
    if context.link and key == context.link[0].key:
        cell, value = context.link
        definitions[value.key] = Definition(((value, cell),), line)
    subject = Subject(f"the rule of line @{line}", definitions, head)
    level = SECTION if context.get("general") else DOCUMENT
    level = tuple(kind for kind in level if kind != "float")
    context.set("subject", subject, level, line)
    if (states := context.frames.get("states")) and not context.frames.outer("states"):
        # The states that a rule is defined on last as long as it does.
        context.set("states", states, level, line)
    if head.kind == "call" and definition.time is None and key[0] != context.names.main:
        context.set(("define", key), definition, FOR_EVER, line)
    used = {name for _, body in definition.clauses for name in body.names}
    context.owners |= {k: subject for k, owner in context.owners.items() if owner and k[0] in used}


class Candidate:
    """A formula with the shape of a definition, at its place in a sentence."""

    def __init__(self, context: Context, at: int, sides: tuple[Node, Node], role: Role) -> None:
        self.context, self.at, self.role = context, at, role
        self.formula = context.sentence.formulas[at]
        self.head, self.body = sides
        self.line, self.is_update = self.formula.tokens[0].line, is_update(*sides)
        self.key = self.head.key if self.is_update else _key(*sides)
        self.new = Definition((sides,), self.line, time_of(*sides) if self.is_update else None)
        self.known = context.scope.definition(self.key)
        self.is_marked = bool({":=", "=:"} & {*self.formula.texts}) or context.request == "assume"
        is_said = self.is_marked or role == Role.SUPPOSED or context.leads(_INTRODUCING, at)
        self.is_introduced = is_said and context.request != "check"
        helpers = (context.get(("define", k)) for k in context.owners if k[0] in self.body.names)
        bodies = [self.body, *(helper.clauses[0][1] for helper in helpers if helper)]
        self.calls = [node for body in bodies for node in body.walk() if context.is_rule(node)]
        """The values of the rule that it rests on."""

    def define(self, level: Level) -> bool:
        """Whether it was taken as a definition. If not, it is a claim or a hypothesis."""
        context, head = self.context, self.head
        if head.is_letter and not context.is_about_rule(self.body):
            return self._constant(level)
        if self.is_update:
            context.derived.add(head.head.text)
            return (
                self._link()
                if context.is_rule(self.body) and _is_general(self.body)
                else self._rule()
            )
        if context.is_rule(head) and head.arguments and not self.calls:
            return self._rule() if _is_general(head) else self._entry()
        return self._function()

    def _constant(self, level: Level) -> bool:
        """As n = 4, or a word. To give a state a value is a hypothesis instead."""
        context, letter, body = self.context, self.head.text, self.body
        states, inputs = (
            context.get(("family", key)) or Node("set") for key in ("states", "inputs")
        )
        is_cell = letter in context.names.states and Node("dots") not in body.walk()
        is_cell |= bool(body.names & context.names.states) and body.kind == "name"
        is_size = letter in states.names | inputs.names
        is_other = letter in {
            *context.derived,
            *context.names.rules,
            *"ijt",
        } or STATE_SETS.fullmatch(letter)
        if is_other or (is_cell and not is_size) or self.formula.texts.count("=") > 1:
            return False
        topic = "define", self.key
        if letter in inputs.names:
            with suppress(Needs, Unread):
                scope = context.scope.having({topic: self.new, "inputs": inputs})
                context.set("inputs", numeral(Expansion(scope).arity()), level)
            level = level if self.role == Role.SUPPOSED else SENTENCE
        if letter in states.names:
            context.set("states", states, level)
        context.set(topic, self.new, level)
        return True

    def _function(self) -> bool:
        context, head, known = self.context, self.head, self.known
        first = known.clauses[0][0] if known else head
        if context.is_rule(head) and not known:
            # A rule is not made of values of as many cells, so this name must be another's.
            is_new = self.is_introduced or head.letter != context.names.main or head.head.children
            if (
                not is_new
                or not _is_general(head)
                or any(width(c) < width(head) for c in self.calls)
            ):
                return False
        is_state = head.kind == "name" and head.letter in context.names.states
        if (
            is_state or not (self.body.names or head.names - {head.head.text})
        ) and not self.is_introduced:
            return False
        promised = [k for k, p in context.scope.each("promise") if head.head.text in p.tree.names]
        if not _is_general(head):
            is_next = not _is_general(first) and self._follows(known) if known else True
            if promised or not is_next or any(each.children for each in head.arguments):
                return False
        elif known and not self.is_marked and known.clauses[0][1] != self.body:
            is_alike = width(first) == width(head) or Node("dots") in (*first.cells, *head.cells)
            is_stale = context.owners.get(self.key) not in (None, context.subject)
            if is_alike and not is_stale and not context.leads(_NAMING + _UNCONCLUDED, self.at):
                return False
        earlier = known.clauses if known and not _is_general(head) else ()
        context.set(
            ("define", self.key), Definition((*earlier, *self.new.clauses), self.line), FOR_EVER
        )
        context.derived.add(head.head.text)
        context.owners[self.key] = None if self.calls else context.subject
        self._fulfil(
            Node("and", "", tuple(f.value.tree for f in context.frames.drop(promised).values()))
        )
        return True

    def _follows(self, known: Definition) -> bool:
        """Whether the last value that was given is in this sentence."""
        trees = (formula.tree for formula in self.context.sentence.formulas.values())
        return any(tree and tree.children[:1] == known.clauses[-1][:1] for tree in trees)

    def _fulfil(self, promised: Node) -> None:
        """A formula for a function that was said to exist, or for "its current", is a claim too."""
        context, tree = self.context, promised
        if not promised.children:
            others = (f for f in context.sentence.formulas.values() if f is not self.formula)
            is_stated = any(f.is_relation and self.head.head.text in f.texts for f in others)
            is_current = context.leads(r"\b(current|flux|flow)\b", self.at) and context.subject
            if not is_current or is_stated or self.is_introduced or not self.head.arguments:
                context.note("definition", self.formula)
                return
            tree = Node("current", "", (self.head,))
        claim = context.note("claim", self.formula, "", Assertion(tree, context.scope_for(tree)))
        claim.link = None
        is_own = (self.is_introduced and not context.subject) or context.leads("left", self.at)
        claim.otherwise = "definition" * is_own

    def _entry(self) -> bool:
        """One of the values by which a rule is given."""
        context, known = self.context, self.known
        is_next = known and not _is_general(known.clauses[0][0]) and self._follows(known)
        is_numbered = context.has_new_subject() and not is_next
        if is_numbered or self.body.names - self.head.names:
            return False
        if not is_next and not context.leads(_BY_VALUES, self.at):
            return False
        earlier = known.clauses if known and is_next else ()
        adopt(context, self.key, Definition((*earlier, *self.new.clauses), self.line))
        context.note("definition", self.formula)
        return True

    def _rule(self) -> bool:
        """A formula for the next state gives a rule, unless it is claimed of one that is given."""
        context, subject, at = self.context, self.context.subject, self.at
        if self.head.number is not None or (self.calls and (self.known or not self.is_update)):
            return False
        is_other = subject and (
            subject.number is not None or self.is_update > (self.key in subject.definitions)
        )
        if subject and is_other and (context.has_new_subject() or not self.is_introduced):
            if self.is_update and not self.known and (value := self._cells(subject)):
                context.set(
                    ("define", self.key), replace(self.new, clauses=((self.head, value),)), FOR_EVER
                )
            return False
        may_be_claim = self.known or not self.is_update
        if may_be_claim and context.unknown(self.body) and not context.leads(_CHOOSING, at):
            return False
        is_restated = context.says(_RESTATING, at - 60, at) and not context.leads(_CHOOSING, at)
        if self.known and subject and self.role == Role.CLAIM:
            is_near = (
                context.within("result") or context.has_new_subject("paragraph") or context.request
            )
            if is_restated or (
                not self.is_introduced and (is_near or context.leads(_RESTATING, at))
            ):
                return False
            if not self.is_introduced and (tree := self.formula.tree):
                doubt = "it may define another rule, in which case write % ncca: assume"
                context.note("claim", self.formula, doubt, Assertion(tree, context.scope_for(tree)))
                adopt(context, self.key, self.new)
                return True
        elif not self.is_introduced and may_be_claim:
            # A sum of states is likelier to be a claim about all rules than to give one.
            is_sum = {node.kind for node in self.body.walk()} <= {
                "name",
                "number",
                "sum",
                "minus",
                "call",
            }
            is_claim = self.role == Role.CLAIM
            is_unnamed = not context.leads(_GIVEN_BY, at)
            if (is_claim and context.has_premises()) or (
                is_unnamed and is_sum and self.role != Role.EITHER
            ):
                return False
            if is_unnamed and is_claim and context.within("result"):
                return False
            if is_claim and context.leads(_CONCLUDED, at) and (tree := self.formula.tree):
                doubt = "it may define one rule, in which case write % ncca: assume"
                context.note("claim", self.formula, doubt, Assertion(tree, context.scope_for(tree)))
                adopt(context, self.key, self.new)
                return True
        adopt(context, self.key, self.new)
        context.note("definition", self.formula)
        return True

    def _link(self) -> bool:
        """u_j^{t+1} = f(…) ties the cells to the rule, and tells the lattice and the order."""
        context, head, call, subject = self.context, self.head, self.body, self.context.subject
        if subject and self.key in subject.definitions:
            if call.key in subject.definitions:
                return False
            tied = {**subject.definitions, call.key: Definition(((call, head),), self.line)}
            context.frames.replace("subject", replace(subject, definitions=tied))
        context.link = head, call
        context.set(("define", self.key), self.new, FOR_EVER)
        slots = [slot for slot in range(len(head.indices)) if slot != self.new.time]
        plain = Expansion(replace(context.scope, facts={}))
        with suppress(Needs, Unread, KeyError, IndexError):
            here = [plain.value(index, {}) for index in head.indices]
            cells = [plain.indices[str(cell)] for cell in plain.arguments(call.arguments, {})]
            offsets = tuple(tuple(integer(minus(c[s], here[s])) for s in slots) for c in cells)
            context.set(("order", len(cells)), Order(offsets), FOR_EVER)
        if len(slots) == 1:
            context.set(
                "lattice", tuple(dict.fromkeys(("line", *context.get("lattice", ())))), SECTION
            )
        context.note("definition", self.formula)
        return True

    def _cells(self, subject: Subject) -> Node | None:
        """f(u_{j-1}^t, u_j^t, u_{j+1}^t), where the text takes that link for granted."""
        context, count, slot = self.context, len(self.head.indices), int(self.new.time == 0)
        cells = (node for node in self.body.walk() if node.letter in context.names.states)
        cell = next((node for node in cells if len(node.indices) == count), None)
        with suppress(Needs, Unread):
            arity = width(subject.head) if subject.head else Expansion(context.scope).arity()
            if cell and arity % 2 and count - (self.new.time is not None) == 1:
                here, reach = self.head.indices[slot], arity // 2
                places = (Node("sum", "", (here, numeral(i))) for i in range(-reach, reach + 1))
                rule = subject.head.head if subject.head else name(context.names.main)
                return Node(
                    "call", "", (rule, *(cell.with_part(cell.indices[slot], p) for p in places))
                )
        return None
