"""Tables of a rule's values and of counts, with their records in rows or in columns."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ncca_prove.manuscript.meaning.scope import Definition, Topic
from ncca_prove.manuscript.meaning.statements import Assertion, Census, Place, Statement
from ncca_prove.manuscript.reading.context import FOR_EVER, Context
from ncca_prove.manuscript.reading.counts import scope_with, setting_of
from ncca_prove.manuscript.reading.definitions import adopt
from ncca_prove.manuscript.reading.prose import CONSERVING, mentions
from ncca_prove.manuscript.tex.displays import Formula
from ncca_prove.manuscript.tex.outline import Sentence, Table
from ncca_prove.manuscript.tex.symbols import WORDS
from ncca_prove.manuscript.tex.tokens import Token
from ncca_prove.manuscript.tex.tree import Node, first_numbers, name, numeral, related

_OUTPUT = "output|next|new|image|value|result|updat"
_INPUT = "neighbo|input|pattern|configuration|triple|block|word|window"
_COUNTED = rf"{CONSERVING}|number|no\.|of|rules?|counts?|reversible|automata|cas|\W"


class _Cell(NamedTuple):
    text: str = ""
    """As it is shown."""
    words: str = ""
    tree: Node | None = None
    line: int = 0

    @classmethod
    def of(cls, tokens: list[Token]) -> "_Cell":
        words = " ".join(t.text[len(WORDS) :] for t in tokens if t.text.startswith(WORDS)).lower()
        formula = Formula([token for token in tokens if not token.text.startswith(WORDS)])
        tree = formula.tree if formula.tokens else None
        return cls(str(Formula(tokens)), words, tree, tokens[0].line) if tokens else cls()

    @property
    def states(self) -> tuple[Node, ...]:
        """Those of a neighbourhood such as 110 or (1,1,0), or one alone."""
        is_listed = re.fullmatch(r"\(?−?\d{1,9}(,−?\d{1,9})+\)?|−\d{1,9}", self.text)
        found = re.findall(r"-?\d+" if is_listed else r"\d", self.text.replace("−", "-"))
        return tuple(map(numeral, map(int, found))) if is_listed or self.text.isdecimal() else ()

    @property
    def amount(self) -> int | None:
        plain = re.sub(r",(?=\d{3})", "", self.text)
        return int(plain) if re.fullmatch(r"\d{1,200}", plain) else None

    @property
    def axes(self) -> tuple[Node, ...]:
        """The two parts of a corner such as "x \\ y"."""
        tree = self.tree
        return tree.children if tree and (tree.kind == "over" or tree.text == "∖") else ()


Grid = list[list[_Cell]]
Entry = tuple[_Cell, tuple[Node, ...], tuple[Node, ...], Node]
"""A heading, some variables, their states, and the value there."""


def read_table(context: Context, table: Table) -> None:
    """The sentence at hand is the last one before it, which is its caption if it has one."""
    length = max(map(len, table.rows), default=0)
    rows = [[*map(_Cell.of, row), *[_Cell()] * (length - len(row))] for row in table.rows]
    place = Place(table.line, owner=context.label)
    for grid in (rows, [list(column) for column in zip(*rows, strict=True)]):
        # A heading over several columns comes before the headings proper.
        first = next(
            (i for i, row in enumerate(grid) if sum(not c.text for c in row) < 2), len(grid)
        )
        if grid[first + 1 :] and (
            _counts(context, grid[first:]) or _values(context, grid[first:], place)
        ):
            return
    cells = [cell for row in rows for cell in row]
    is_topic = re.search(rf"rule|{CONSERVING}", context.text + " ".join(c.words for c in cells))
    known = context.derived | context.names.rules
    is_about = any(cell.tree and cell.tree.names & known for cell in cells)
    if is_about or (
        (is_topic or context.says("defin|values")) and any(cell.states for cell in cells)
    ):
        context.record(Statement("skipped", place, "a table", "its layout is not read"))
        if not context.subject and context.says("defin|given|values"):
            context.add("doubt", f"the table on line @{table.line}", ("section",), table.line)


def _setting(context: Context, head: _Cell, cell: _Cell, letter: Node | None) -> dict[Topic, Any]:
    """What a cell says under this heading."""
    tree = cell.tree
    if tree and tree.signs == ["="]:
        letter, tree = tree.children
    if tree and letter and (found := setting_of(context, letter, tree)):
        return {found[0]: found[1][0]}
    if tree and tree.kind == "set":
        return {"states": tree}
    words = (
        cell.text.lower()
        if cell.words
        else f"{cell.text} {head.words} {cell.text}" * (cell is not head)
    )
    words = {"none": "no symmetry", "square": "von neumann"}.get(words, words)
    words += " symmetry" * ("symmetr" in head.words)
    said = mentions(Sentence(words), words.replace("¤", " ").replace("number of ", ""))
    return {mention.key: mention.values[0] for mention in said}


def _counts(context: Context, grid: Grid) -> bool:
    (heads, *records), count = grid, len(context.statements)
    across, down = heads[0].axes or (None, None)
    letters = [across or heads[0].tree, *(head.tree for head in heads[1:])]
    settings = [
        [*map(lambda *given: _setting(context, *given), heads, r, letters)] for r in records
    ]
    keys = [i for i in range(len(heads)) if all(row[i] for row in settings)]
    said = context.text + " ".join(head.words for head in heads)
    for record, row in zip(records, settings, strict=True) if keys else ():
        shared = {key: value for i in keys for key, value in row[i].items()}
        for i, (head, cell) in enumerate(zip(heads, record, strict=True)):
            if (
                i in keys
                or cell.amount is None
                or not re.search(rf"number|count|{CONSERVING}", said)
            ):
                continue
            own, words = _setting(context, head, head, down), head.words
            census = Census(scope_with(context.scope, shared | own), cell.amount)
            census.is_reversible, census.is_loose = (
                "reversible" in words,
                not re.search(CONSERVING, words),
            )
            if census.is_loose and re.search(r"\b(all|total|possible)\b|\^", words or head.text):
                census.kind = "all"
            elif re.search("class|up to|equivalent", words):
                census.kind = "classes"
            is_read = own or census.kind != "rules" or not re.sub(_COUNTED, "", words)
            is_one = (
                own or not census.is_loose or len(heads) - len(keys) == 1 or census.kind == "all"
            )
            doubt = "" if is_read and is_one else f'the heading "{head.text}" is not clear'
            where = ", ".join(f"{heads[k].text} {record[k].text}".strip() for k in keys)
            text, place = (
                f"{cell.text} for {where}, {head.text}",
                Place(cell.line, owner=context.label),
            )
            context.record(
                Statement("claim" if is_read else "skipped", place, text, doubt, [census])
            )
    return len(context.statements) > count


def _letters(tree: Node | None) -> tuple[Node, ...]:
    """Those of a heading such as xyz or (x, y, z)."""
    tree = tree.children[0] if tree and tree.kind == "group" else tree
    items = () if not tree else tree.children if tree.kind in ("word", "list") else (tree,)
    return items if all(item.letter for item in items) else ()


def _free(call: Node) -> set[Node]:
    """The a and c of f(a,1,c)."""
    return {each for each in call.arguments if each.kind != "number"}


def _entries(context: Context, grid: Grid) -> Iterator[Entry]:
    heads, *records = grid
    if letters := tuple(letter for axis in heads[0].axes for letter in _letters(axis)):
        trees = [formula.tree for formula in context.sentence.formulas.values()] + [
            context.last_call
        ]
        calls = [tree for tree in trees if tree and _free(tree) == {*letters}]
        for record in records if calls else ():
            for head, cell in zip(heads[1:], record[1:], strict=True):
                if cell.tree:
                    yield _Cell(tree=calls[0]), letters, record[0].states + head.states, cell.tree
        return
    calls = [f.tree for f in context.sentence.formulas.values() if f.tree and f.tree.arguments]
    if (corner := heads[0].tree) and corner.arguments and all(a.letter for a in _free(corner)):
        calls.append(corner)
    for record in records if calls else ():
        for head, cell in zip(heads[1:], record[1:], strict=True):
            # Headings such as a = 0 and c = 1, for the function in the corner, or just named.
            given = [c.tree.children for c in (record[0], head) if c.tree and c.tree.signs == ["="]]
            if len(given) == 2 and cell.tree and all(g[0] in calls[-1].arguments for g in given):
                yield (
                    _Cell(tree=calls[-1]),
                    (given[0][0], given[1][0]),
                    (given[0][1], given[1][1]),
                    cell.tree,
                )
    axes = [*heads[1:], *(record[0] for record in records)]
    is_function = (
        corner and corner.is_letter and corner.text in context.derived | context.names.rules
    )
    if corner and is_function and all(len(cell.states) == 1 for cell in axes):
        for record in records if not context.says(r"(first|¤) (\w+ ){1,3}columns") else ():
            for head, cell in zip(heads[1:], record[1:], strict=True):
                if cell.tree:
                    yield heads[0], (), record[0].states + head.states, cell.tree
        return
    first = {record[0].text for record in records}
    is_words = len({*map(len, first)}) == 1 and any(
        re.fullmatch(r"0\d+|[012]{2,}|\(.*", t) for t in first
    )
    for record in records:
        states: tuple[Node, ...] = ()
        is_done = False
        for i, (head, cell) in enumerate(zip(heads, record, strict=True)):
            own = _letters(head.tree) if head.tree and not context.is_about_rule(head.tree) else ()
            is_word = own[1:] or re.search(_INPUT, head.words) or (is_words and not i)
            is_state = len(own) == len(cell.states) == 1 and own[0].letter in context.names.states
            if cell.states and (is_word or is_state):
                letters, states = (
                    (own, cell.states)
                    if is_done or not states
                    else (letters + own, states + cell.states)
                )
                is_done = False
            elif states and cell.tree:
                is_done = True
                yield head, letters, states, cell.tree


def _values(context: Context, grid: Grid, place: Place) -> bool:
    """A table gives a function that has no meaning yet, and is otherwise claimed."""
    parts: list[Assertion | Census] = []
    clauses: dict[Node, list[tuple[Node, Node]]] = {}
    scope, subject = context.scope, context.subject
    for head, letters, states, value in _entries(context, grid):
        code = re.fullmatch(r"(?:rule|eca|w|r|f_)? ?\{?(\d{1,200})\}?", head.text.lower())
        tree, left = (
            None if code else head.tree,
            Node("call", "", (name(context.names.main), *states)),
        )
        if tree and len(letters) == len(states) and tree.letter not in ("", *context.names.states):
            given = dict(zip(letters, states, strict=True))
            left = Node("call", "", (tree.head, *(given.get(a, a) for a in tree.cells or letters)))
        elif tree and len(letters) == len(states):
            left = Node("given", "", (tree, *letters, *states))
        elif tree:
            left = Node("call", "", (tree.head, *states))
        elif head.text and not code and not re.search(_OUTPUT, head.words):
            return False
        elif subject and subject.head and not code:
            left = Node("same", "entry", states)
        is_given = code or value.names or left.number is not None or scope.definition(left.key)
        if (
            left.arguments
            and not is_given
            and not (context.is_rule(left) and (subject or context.has_premises()))
        ):
            clauses.setdefault(left.head, []).append((left, value))
            continue
        own = scope.having(context.numbered(int(code[1]))) if code else scope
        where = "".join(state.text or f"−{state.children[0].text}" for state in states)
        words = f"the entry for {where}" + f" of {head.text}" * bool(code)
        parts.append(Assertion(related(left, "=", value), own, words))
    for entries in clauses.values():
        definition, first = Definition(tuple(entries), place.line), entries[0][0]
        if context.is_rule(first):
            adopt(context, first.key, definition)
            if (context.get("states") or name("q")).names:
                size = len({state for entry, _ in entries for state in entry.arguments})
                context.set_states(first_numbers(numeral(size)), ("section", "example"))
        else:
            context.set(("define", first.key), definition, FOR_EVER, place.line)
            context.derived.add(first.head.text)
    if count := len(parts) or sum(map(len, clauses.values())):
        role = "claim" if parts else "definition"
        context.record(Statement(role, place, f"the table of {count} values", parts=parts))
    return bool(count)
