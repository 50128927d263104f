"""A formula's tree to its value, with the definitions in force and its sums written out."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise, product
from typing import TypeAlias

from ncca_prove.algebra.linear import divide
from ncca_prove.manuscript.meaning.geometry import (
    Offsets,
    Order,
    drawn_offsets,
    given_columns,
    lattice_for,
    reordered,
)
from ncca_prove.manuscript.meaning.scope import Definition, Facts, Scope, Subject
from ncca_prove.manuscript.meaning.sequences import Misfit, counted_out, integer, written_out
from ncca_prove.manuscript.meaning.spelling import indexed, spelled
from ncca_prove.manuscript.meaning.values import (
    Operation,
    Value,
    at,
    call,
    implies,
    is_number,
    linear,
    minus,
    operation,
    variables,
)
from ncca_prove.manuscript.meaning.whole_rule import about_whole_rule
from ncca_prove.manuscript.tex.symbols import EQUALS
from ncca_prove.manuscript.tex.tree import (
    STATE_SETS,
    Node,
    Unread,
    first_numbers,
    name,
    numeral,
    reduced,
    related,
)
from ncca_prove.runtime.deadline import check_time
from ncca_prove.space.lattice import Lattice
from ncca_prove.symbolic.terms import DELTA

MAX_DEPTH = 12
"""Of definitions within definitions."""
MAX_STEPS = 300_000
MAX_NUMBERED_ENTRIES = 4_096

SIZE, RING = "|Q|", "the ring's length"
"""Parameters that stand in where the author has no letter."""
ANY_STATES = first_numbers(name(SIZE))

Length: TypeAlias = Callable[[], int] | None
Bound: TypeAlias = Mapping[str, Value]
"""The values of the indices of sums, and of the parameters of definitions."""


class Expansion:
    """Methods raise Unread, or Needs if a parameter such as n must have a value first."""

    def __init__(self, scope: Scope, parameters: Mapping[str, int] | None = None) -> None:
        self.scope, self.parameters = scope, parameters or {}
        self.rule = ""
        """The name of the rule that is not given, once it has been called."""
        self.lattice: Lattice | None = None
        self.is_about_rule = self.is_about_subject = False
        self.letters: dict[str, str] = {}
        """That of each variable: x for x_{i+1}."""
        self.indices: dict[str, list[Value]] = {}
        self.free: set[str] = set()
        """The variables that definitions leave open, such as a capacity."""
        self.numerals: set[Value] = set()
        """Those that are arguments of a rule."""
        self._sums: list[tuple[range, bool]] = []
        """The ranges of those that are being written out, and whether each is surely a ring."""
        self._wrapped: dict[str, tuple[str, list[str], bool]] = {}
        self._outside: set[str] = set()
        self._summed: set[str] = set()
        self._loose: set[str] = set()
        self._depth = self._steps = 0

    def truth(self, node: Node, bound: Bound) -> Value:
        kind, children = node.kind, node.children
        if kind == "chain":
            links = zip(node.signs, pairwise(children), strict=True)
            return operation("and", *(self._link(a, sign, b, bound) for sign, (a, b) in links))
        if kind == "congruent" and set(children[0].signs) <= {*EQUALS, "≠"}:
            return self.truth(reduced(node), bound)
        if kind in ("and", "or"):
            return operation(kind, *(self.truth(c, bound) for c in children))
        if kind in ("⇒", "⇔"):
            a, b = (self.truth(child, bound) for child in children)
            return operation("and", implies(a, b), implies(b, a) if kind == "⇔" else 1)
        if kind == "group":
            return self.truth(children[0], bound)
        if kind in ("conserves", "same", "current"):
            return about_whole_rule(self, node)
        raise Unread("it is no relation")

    def value(self, node: Node, bound: Bound) -> Value:
        self._steps += 1
        if self._steps % 1_000 == 0:
            check_time()
            if self._steps > MAX_STEPS:
                raise Unread(f"written out, it passes the limit of {MAX_STEPS:,} symbols")
        kind, children = node.kind, node.children
        if kind == "number":
            return divide(Fraction(node.text), 1)
        if kind in ("name", "call"):
            return self._named(node, bound)
        if kind == "sum":
            return operation("+", *written_out(children, lambda n: [self.value(n, bound)]))
        if kind in ("word", "product"):
            if kind == "word" and any(_is_label(factor) for factor in children[1:]):
                raise Unread("an operator is missing before a number")
            return operation("*", *written_out(children, lambda n: [self.value(n, bound)]))
        if kind == "minus":
            return operation("*", -1, self.value(children[0], bound))
        if kind == "over":
            return operation("/", *(self.value(child, bound) for child in children))
        if kind == "power":
            base = self.value(children[0], bound)
            count = integer(self.value(children[1], bound))
            power = operation("*", *[base] * len(counted_out(abs(count))))
            return power if count >= 0 else operation("/", 1, power)
        if kind == "operation":
            return self._operation(node, bound)
        if kind == "big":
            return self._big(node, bound)
        if kind == "cases":
            value: Value = operation("undefined", label="a case that is not listed")
            for i in range(len(children) - 2, -1, -2):
                if (condition := self.truth(children[i + 1], bound)) != 0:
                    value = operation("if", condition, self.value(children[i], bound), value)
            return value
        if kind == "given":  # An entry of a table: an expression, its variables, and their states.
            half = len(children) // 2
            states = [self.value(child, bound) for child in children[half + 1 :]]
            letters = [str(self.raw(child)) for child in children[1 : half + 1]]
            return self.value(children[0], dict(zip(letters, states, strict=True)))
        if kind == "same":
            return about_whole_rule(self, node)
        if kind in ("group", "set", "run") and (kind != "set" or len(children) == 1):
            if children[0].kind in ("chain", "and", "or", "congruent"):
                return operation("if", self.truth(children[0], bound), 1, 0)
            if kind == "run" and any(each.kind == "dots" for each in children[0].children):
                return operation("+", *self._items(node, bound))
            return self.value(children[0], bound)
        if kind == "list" and len(children) > 1 and children[-1].kind == "number":
            raise Unread("a comma stands inside a number")
        raise Unread(f"{'dots' if kind == 'dots' else 'a ' + kind} cannot stand for a number here")

    def listed(self, items: Sequence[Node], bound: Bound, length: Length = None) -> list[Value]:
        """Arguments, or the members of a list. Dots may fill it to its length."""
        return written_out(items, lambda node: self._items(node, bound), length)

    def arguments(self, items: Sequence[Node], bound: Bound, length: Length = None) -> list[Value]:
        """Those of a function of several cells, which may be run together, as in f(0110)."""
        if len(items) == 1 and items[0].kind == "matrix":
            items = items[0].children
        elif len(items) == 1:
            items = self._letters(items[0], bound)
        return self.listed(items, bound, length)

    def states(self) -> tuple[int, ...]:
        members = self.members(self.scope.get("states") or ANY_STATES, {})
        if len(states := tuple(sorted(set(map(integer, members))))) < 2:
            raise Misfit("there are fewer than two states")
        return states

    def is_state(self, value: Value) -> Value:
        return self._is_member(value, self.scope.get("states") or ANY_STATES, {})

    def members(self, node: Node, bound: Bound) -> list[Value]:
        """Of a set."""
        node = self._set(node)
        if node.kind == "set":
            return self.listed(node.children, bound)
        if node.kind == "operation" and node.text == "∖":
            whole, *others = (self.members(child, bound) for child in node.children)
            gone = [integer(member) for other in others for member in other]
            return [member for member in whole if integer(member) not in gone]
        raise Unread("a set in it is not known")

    def arity(self) -> int:
        if lattice := self.lattice or self.scope.given.lattice:
            return lattice.arity
        if (inputs := self.scope.get("inputs")) is None:
            raise Unread(
                "its lattice is not known; give it as an option, or as % ncca: lattice hex"
            )
        if inputs.kind == "call":
            return len(self.arguments(inputs.arguments, {}))
        return integer(self.value(inputs, {}))

    @property
    def may_wrap(self) -> bool:
        """Whether an index has left the range of its sum."""
        return bool(self._wrapped)

    def finished(self, values: Sequence[Value]) -> tuple[list[Value], bool]:
        """With the indices that leave a ring brought back, and whether there were any."""
        if stray := self._summed & self._loose:
            raise Unread(f"{min(stray)} stands outside the sum over it; add brackets")
        names = {
            variable: image
            for variable, (image, ring, is_sure) in self._wrapped.items()
            if is_sure
            or (
                self.scope.get("cyclic")
                and variable not in self._outside
                and all(cell in self.letters for cell in ring)
            )
        }
        return [at(value, names) for value in values] if names else list(values), bool(names)

    def _link(self, left: Node, sign: str, right: Node, bound: Bound) -> Value:
        if sign in EQUALS and right.kind == "list" and left.is_letter:  # i = 1, …, n
            sign, right = "∈", replace(right, kind="set")
        if sign in ("∈", "∉"):
            if right.kind == "power" and self._set(right.children[0]).kind == "set":
                right = right.children[0]
            inside = [self._is_member(v, right, bound) for v in self.listed(left.members, bound)]
            return operation("and", *(t if sign == "∈" else operation("not", t) for t in inside))
        if sign not in (*EQUALS, "≠", "<", ">", "≤", "≥"):
            raise Unread(f"the sign {sign} is not read")
        if left.kind == right.kind == "group" and left.children[0].kind == "list":
            ours, theirs = (self._items(side, bound) for side in (left, right))
            if len(ours) != len(theirs) or sign not in (*EQUALS, "≠"):
                raise Unread("it compares two lists")
            same = operation("and", *map(lambda a, b: operation("=", a, b), ours, theirs))
            return operation("not", same) if sign == "≠" else same
        if right.kind == "list" and sign in EQUALS:
            self.value(right, bound)
        pairs = product(*(self._side(side, bound) for side in (left, right)))
        return operation("and", *(compared(a, sign, b) for a, b in pairs))

    def _side(self, side: Node, bound: Bound) -> list[Value]:
        return (
            self.listed(side.children, bound) if side.kind == "list" else [self.value(side, bound)]
        )

    def _set(self, node: Node) -> Node:
        """With a name replaced by what it stands for."""
        if node.kind == "name" and node.text == "ℤ" and len(node.children) == 1:
            return first_numbers(node.children[0])
        if node.is_letter and STATE_SETS.fullmatch(node.text):
            return self.scope.get("states") or ANY_STATES
        defined = self.scope.definition((node.text, 0, False)) if node.is_letter else None
        return defined.clauses[0][1] if defined else node

    def _is_member(self, value: Value, node: Node, bound: Bound) -> Value:
        if node.is_letter and STATE_SETS.fullmatch(node.text) and isinstance(value, str):
            return 1
        node = self._set(node)
        if node.is_letter and node.text in "ℤℕ":
            whole = operation("=", operation("floor", value), value)
            is_whole = isinstance(value, str) or whole
            return operation("and", is_whole, operation("<=", 0, value) if node.text == "ℕ" else 1)
        if node.kind == "operation" and node.text == "∖":
            inside, *others = (self._is_member(value, child, bound) for child in node.children)
            return operation("and", inside, operation("not", operation("or", *others)))
        kinds = [child.kind for child in node.children]
        if node.kind == "set" and kinds.count("dots") == 1 and "dots" not in (kinds[0], kinds[-1]):
            low, high = (self.value(node.children[end], bound) for end in (0, -1))
            if not is_number(low) or not is_number(high):
                return operation("and", operation("<=", low, value), operation("<=", value, high))
        return operation("or", *(operation("=", value, m) for m in self.members(node, bound)))

    def _letters(self, node: Node, bound: Bound) -> list[Node]:
        """The items of a word."""
        if node.kind == "word":
            return [item for child in node.children for item in self._letters(child, bound)]
        if node.kind == "number" and "." not in node.text:
            return [numeral(int(digit)) for digit in node.text]
        if node.kind == "power":
            *before, last = self._letters(node.children[0], bound)
            return [*before, Node("run", "", (last, node.children[1]))]
        if node.is_letter and (defined := self.scope.definition((node.text, 0, False))):
            return self._letters(body, bound) if (body := defined.clauses[0][1]) != node else [node]
        return [node]

    def _items(self, node: Node, bound: Bound) -> list[Value]:
        """What one item of a list stands for."""
        inside = node.children[0] if node.children else node
        if node.kind == "group" and inside.kind == "list":
            return self.listed(inside.children, bound)
        if node.kind == "power" and inside.kind == "number":
            node = replace(node, kind="run")
        if node.kind == "run":
            items = (
                inside.children if inside.kind in ("list", "sum") else self._letters(inside, bound)
            )
            count = integer(self.value(node.children[1], bound))
            if len({item for item in items if item.kind != "dots"}) == 1:
                return [self.value(items[0], bound)] * len(counted_out(count))
            if inside.kind == "group" or len(run := self.listed(items, bound)) != count:
                raise Misfit("a brace holds another number of items than it says")
            return run
        if node.kind == "word" and any(c.kind in ("dots", "run") for c in node.children):
            return self.listed(self._letters(node, bound), bound)
        if node.is_letter and f"{node.text}_1" in bound and node.text not in bound:
            return [v for key, v in bound.items() if re.fullmatch(rf"{node.text}_\{{?\d+\}}?", key)]
        return [self.value(node, bound)]

    def _operation(self, node: Node, bound: Bound) -> Value:
        sign, children = node.text, node.children
        whole = self._set(children[0])
        if len(children) == 1 and whole is not children[0] and whole.kind == "set":
            members = self.members(whole, bound)
            return len(members) if sign == "abs" else operation(sign, *members)
        if sign == "∖":
            raise Unread("a set cannot stand for a number here")
        first, *rest = values = (
            self.listed(children, bound)
            if sign in "minmax"
            else [self.value(child, bound) for child in children]
        )
        if sign == "⊕":
            return operation("mod", operation("+", *values), len(self.states()))
        if sign == "¬":
            return self._complement(first)
        if sign == "abs":
            return operation("max", first, minus(0, first))
        if sign == "ceil":
            return minus(0, operation("floor", minus(0, first)))
        if sign == "sgn":
            negative = operation("if", operation("<", first, 0), -1, 0)
            return operation("if", operation("<", 0, first), 1, negative)
        if sign == "binom":
            top, bottom = (len(counted_out(integer(value))) for value in values)
            return math.comb(top, bottom)
        return operation(sign, first, *rest)

    def _complement(self, value: Value) -> Value:
        if self.scope.get("states") is None or self.states() != (0, 1):
            raise Unread("a bar or ¬ is read only on the states 0 and 1, unless it is defined")
        return minus(1, value)

    def _big(self, node: Node, bound: Bound) -> Value:
        body, top, first, *conditions = node.children
        terms, depth = [], len(self._sums)
        for own in self._range(first, top, bound):
            self._summed |= own.keys() - bound.keys() - self.scope.names.states
            inner = {**bound, **own}
            tests = [first] * (first.signs[:1] in (["≤"], ["<"])) + conditions
            condition = operation("and", *(self.truth(test, inner) for test in tests))
            if condition != 0:
                if node.text != "∑" and condition != 1:
                    raise Unread("a condition under its sign depends on the states")
                terms.append(operation("if", condition, self.value(body, inner), 0))
        del self._sums[depth:]
        if not terms and node.text in ("min", "max"):
            raise Misfit(f"{node.text} is taken over nothing")
        return operation({"∑": "+", "∏": "*"}.get(node.text, node.text), *terms)

    def _range(self, under: Node, top: Node, bound: Bound) -> Iterator[dict[str, Value]]:
        """The values of the indices of a sum."""
        signs, sides = under.signs, under.children
        written = [under] if not signs else sides[1:-1] if signs[0] in "≤<" else sides[:1]
        own = {k: v for k, v in bound.items() if not any(k == side.text for side in written)}
        names = variables(*(v for side in written for v in self.listed(side.members, own)))
        values: Sequence[Value]
        if not names:
            raise Unread("a sum does not say what it runs over")
        if signs == ["="] and top.kind != "list":
            low, high = (integer(self.value(end, bound)) for end in (sides[1], top))
            values = self._counting(low, high, len(names), False)
        elif len(signs) > 1 and set(signs) <= {"≤", "<"}:
            low, high = (integer(self.value(sides[end], bound)) for end in (0, -1))
            ends = low + (signs[0] == "<"), high - (signs[-1] == "<")
            values = self._counting(*ends, len(names), False)
        elif not signs and {self.letters[n] for n in names} <= self.scope.names.states:
            values = self.states()
        elif not signs or (signs == ["∈"] and self._is_lattice(sides[1], names)):
            size = self.value(name(RING), {})
            values = self._counting(0, integer(size) - 1, len(names), True)
        elif signs == ["∈"] and sides[1].kind == "power":
            values = self.members(sides[1].children[0], bound)
            if len(names) != (count := integer(self.value(sides[1].children[1], bound))):
                if len(names) > 1:
                    raise Misfit("a sum names another number of cells than its set has")
                names = [indexed(names[0], [i + 1]) for i in counted_out(count)]
        elif signs == ["∈"]:
            values = self.members(sides[1], bound)
        else:
            raise Unread("the range of a sum is not read")
        counted_out(len(values) ** len(names))
        for chosen in product(values, repeat=len(names)):
            yield dict(zip(names, chosen, strict=True))

    def _is_lattice(self, node: Node, names: list[str]) -> bool:
        is_state = any(self.letters[each] in self.scope.names.states for each in names)
        return not is_state and bool(node.names & {*"ℤΛ"}) and node.kind != "set"

    def _counting(self, low: int, high: int, count: int, is_ring: bool) -> range:
        counted_out(high - low + 1)
        self._sums += [(range(low, high + 1), is_ring)] * count
        return range(low, high + 1)

    def _named(self, node: Node, bound: Bound) -> Value:
        head, given = node.head, node.arguments
        text, is_called = head.text, node.kind == "call"
        is_function = is_called and (len(given) > 1 or text in self.scope.names.rules)
        if not head.children and (text in bound or text in self.parameters) and not is_function:
            factors = (self.value(each, bound) for each in given)
            return operation("*", bound.get(text, self.parameters.get(text, 0)), *factors)
        if not node.children and not self.scope.definition((text, 0, False)):
            return self._variable(text, [], bound)
        if text == "\\bar" and not self.scope.definition((text, 0, True)):
            return self._complement(self.value(given[0], bound))
        written = [self._index(index, bound) for index in head.children]
        is_rule = text.rstrip("^") in self.scope.names.rules
        whole = indexed(text, written)
        if not is_called and whole in bound:
            return bound[whole]
        for key, indices in (((whole, 0), ()), *self._spellings(head)):
            definition = self.scope.definition((*key, is_called))
            if (
                definition
                and (value := self._defined(definition, indices, given, bound)) is not None
            ):
                return value
        if is_rule and (is_called or written):
            return self._rule(head, whole, given, bound)
        if text == "δ" and len(pair := head.children or given) == 2:
            return operation("if", self.truth(related(pair[0], "=", pair[1]), bound), 1, 0)
        if not is_called:
            return self._variable(text, written, bound)
        if text in self.scope.names.fields:
            written += [self._index(index, bound) for index in given]
            return self._variable(text, written, bound, len(given))
        if len(given) > 1:
            return call(whole, self.listed(given, bound))
        return operation("*", self.value(head, bound), self.value(given[0], bound))

    def _spellings(self, head: Node) -> Iterator[tuple[tuple[str, int], Sequence[Node]]]:
        """a_{xy} and a_{01} may have two indices."""
        if head.children:
            yield (head.text, len(head.children)), head.children
            apart = [item for index in head.children for item in self._letters(index, {})]
            yield (head.text, len(apart)), apart

    def _index(self, node: Node, bound: Bound) -> Value:
        if node.is_letter and node.text not in bound and node.text not in self.parameters:
            defined = self.scope.definition((node.text, 0, False))
            if not defined or defined.clauses[0][1].kind != "number":
                self._loose.add(node.text)
                return node.text
        if node.kind == "word":
            return "".join(spelled(self._index(child, bound)) for child in node.children)
        return self.value(node, bound)

    def _variable(self, letter: str, indices: list[Value], bound: Bound, called: int = 0) -> Value:
        whole = indexed(letter, indices, called)
        if whole in bound:
            return bound[whole]
        self.letters[whole], self.indices[whole] = letter.rstrip("^"), indices
        if self._depth:
            self.free.add(whole)
        if not self._sums:
            self._outside.add(whole)
            return whole
        inside = list(indices)
        for slot, (span, _) in enumerate(self._sums[: len(indices)]):
            if isinstance(index := _plain(indices[slot]), int) and span:
                inside[slot] = span[(index - span.start) % len(span)]
        if (image := indexed(letter, inside, called)) != whole:
            span, is_ring = self._sums[0]
            ring = [indexed(letter, [i, *inside[1:]], called) for i in span]
            self._wrapped[whole] = image, ring, is_ring
            self.letters.setdefault(image, self.letters[whole])
        return whole

    def _defined(
        self, definition: Definition, indices: Sequence[Node], given: Sequence[Node], bound: Bound
    ) -> Value | None:
        """None if the definition is not about this: another time, or another number of cells."""
        first = definition.clauses[0][0]
        is_rule = first.head.text.rstrip("^") in self.scope.names.rules and not definition.time
        is_several = len(first.arguments) > 1 or any(
            each.kind in ("word", "matrix") or len(each.text) > 1 for each in first.arguments
        )
        own = [self._index(index, bound) for index in indices]
        if is_several and definition.time is None:
            length = partial(self._length, first.arguments)
            values = self.arguments(given, bound, length)
        else:
            values = [self.value(each, bound) for each in given]
        if self._depth > MAX_DEPTH:
            raise Unread(f"the definition of {first.head.text} rests on itself")
        if definition.time is not None:
            pattern = (*first.head.children, *first.arguments)
            if len(pattern) != len(own + values):
                return None
            step = _plain(
                minus([*own, *values][definition.time], self.raw(pattern[definition.time]))
            )
            if not isinstance(step, int) or step < 0:
                return None
        guards = self._guarded(values) if is_rule and definition.time is None else values
        result: Value = operation("undefined", label=f"a value of {first.head.text}")
        for head, body in reversed(definition.clauses):
            patterns = [*head.head.children][: len(own)]
            match = self._matched(patterns, head.arguments, [*own, *guards], is_several)
            if match is None:
                if is_rule:
                    return None
                raise Misfit(
                    f"{first.head.text} has other arguments than on line @{definition.line}"
                )
            names, condition = match
            if condition != 0:
                self._depth += 1
                result = operation("if", condition, self.value(body, {**bound, **names}), result)
                self._depth -= 1
        subject: Subject | None = self.scope.get("subject")
        is_subject = subject is not None and definition in subject.definitions.values()
        self.is_about_subject |= is_subject
        self.is_about_rule |= is_rule or is_subject
        return result

    def raw(self, pattern: Node) -> Value:
        """With every letter a variable."""
        return Expansion(replace(self.scope, facts={})).value(pattern, {})

    def _cells(self, arguments: Sequence[Node]) -> list[Value]:
        """Those in the head of a definition. Only a letter such as n in x_1, …, x_n has a value."""
        indices = (
            index
            for each in arguments
            for n in each.walk()
            if n.kind == "name"
            for index in n.children
        )
        keys = [("define", (letter, 0, False)) for index in indices for letter in index.names]
        facts: Facts = {k: self.scope.facts[k] for k in keys if k in self.scope.facts}
        return Expansion(replace(self.scope, facts=facts), self.parameters).arguments(arguments, {})

    def _length(self, arguments: Sequence[Node]) -> int:
        return len(self._cells(arguments))

    def _matched(
        self, indices: Sequence[Node], arguments: Sequence[Node], values: list[Value], several: bool
    ) -> tuple[dict[str, Value], Value] | None:
        """The values of a head's parameters, and the condition under which it fits."""
        patterns = [*map(self.raw, indices)]
        patterns += self._cells(arguments) if several else map(self.raw, arguments)
        if len(patterns) != len(values):
            return None
        names: dict[str, Value] = {}
        conditions = []
        for pattern, value in zip(patterns, values, strict=True):
            letters = variables(pattern)
            if len(letters) == 1 and letters[0] not in names:
                offset = _plain(minus(pattern, letters[0]))
                if not is_number(offset):
                    raise Unread("the left side of a definition is not read")
                names[letters[0]] = minus(value, offset) if offset else value
            else:
                conditions.append(operation("=", at(pattern, names), value))
        return names, operation("and", *conditions)

    def _guarded(self, values: list[Value]) -> list[Value]:
        """A statement about f(x + 1, …) is about the states x for which that has a meaning."""
        self.numerals.update(value for value in values if is_number(value))
        return [
            operation("within", value, self.is_state(value))
            if getattr(value, "name", "call") not in ("call", "within")
            else value
            for value in map(_plain, values)
        ]

    def _rule(self, head: Node, whole: str, given: Sequence[Node], bound: Bound) -> Value:
        self.is_about_rule = True
        number = head.number if given else None
        if not given:  # As in f_{011}.
            given, whole = head.children, head.text
        values = self._guarded(self.arguments(given, bound, self.arity))
        subject: Subject | None = self.scope.get("subject")
        if number is not None:
            return self.numbered(number, values)
        if subject and subject.number is not None:
            self.is_about_subject = True
            return self.numbered(subject.number, values)
        if self.rule not in ("", whole):
            return call(whole, values)
        if len(values) < 2 or (self.lattice and self.lattice.arity != len(values)):
            also = f", and {self.lattice.arity} elsewhere" if self.lattice else ""
            raise Misfit(f"{whole} has {len(values)} arguments in one place{also}")
        offsets = drawn_offsets(given[0].text) if given[0].kind == "matrix" else ()
        self.rule, self.lattice = whole, self.lattice or self.lattice_of(len(values), offsets)
        if offsets and self.lattice.sites == 1 and self.lattice.is_periodic:
            drawn = dict(zip(offsets, values, strict=True))
            own = [cell[:-1] for cell in self.lattice.neighbourhoods[0]]
            values = [drawn[offset] for offset in own] if {*own} == {*drawn} else values
        return call(DELTA, values)

    def lattice_of(self, arity: int, offsets: Offsets = ()) -> Lattice:
        given = self.scope.given
        order = Order(offsets) if offsets else self.scope.get(("order", arity), Order())
        # A text that speaks of conservation and never of the plane is about a line.
        is_prose = self.scope.get("on conservation") or self.parameters.keys() - {SIZE}
        is_prose = is_prose and self.scope.get("symmetry", "none") in ("none", "mirror")
        hints = self.scope.get("lattice") or ("unsaid",) * bool(is_prose)
        lattice = lattice_for(arity, hints, Order() if given.order else order, given.lattice)
        return reordered(lattice, given_columns(given.order, lattice)) if given.order else lattice

    def numbered(self, number: int, values: list[Value]) -> Value:
        """The rule with this number of Wolfram's."""
        self.is_about_rule = True
        count = len(states := self.states())
        entries = count ** len(values)
        if (
            states != tuple(range(count))
            or entries > MAX_NUMBERED_ENTRIES
            or number >= count**entries
        ):
            raise Misfit(f"there is no rule {number} with these states and inputs")
        index = [operation("*", count**i, value) for i, value in enumerate(reversed(values))]
        digits = (number // count**i % count for i in range(entries))
        return operation("at", operation("+", *index), *digits)


def _is_label(factor: Node) -> bool:
    """As the (2) or the 5 in `x + y (2)` and `x 5`."""
    return (factor.children[0] if factor.kind == "group" else factor).kind == "number"


def compared(left: Value, sign: str, right: Value) -> Value:
    if sign in EQUALS or sign == "≠":
        same = operation("=", left, right)
        return operation("not", same) if sign == "≠" else same
    sides = (left, right) if sign in "<≤" else (right, left)
    return operation("<" if sign in "<>" else "<=", *sides)


def _plain(value: Value) -> Value:
    """A number or a variable, if the value comes down to one."""
    if not isinstance(value, Operation):
        return value
    terms = linear(value)
    if terms is not None and set(terms) <= {("", ())}:
        return terms.get(("", ()), 0)
    ((function, arguments), factor), *others = [*terms.items()] if terms else [(("?", ()), 0)]
    return arguments[0] if not function and not others and factor == 1 else value
