"""Which letters of a manuscript are the rule, which are states, and in what order."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from ncca_prove.manuscript.meaning.geometry import Order
from ncca_prove.manuscript.meaning.scope import Names
from ncca_prove.manuscript.reading.prose import lowered
from ncca_prove.manuscript.tex.displays import Formula
from ncca_prove.manuscript.tex.outline import Sentence
from ncca_prove.manuscript.tex.tree import STATE_SETS, Node

_RULE = r"(?<!global )(?:rules?|(?:local|transition|update) (?:function|map))\b"
_NAMINGS = re.compile(
    rf"{_RULE},? +(?:is |by |is denoted by |is a (?:map|function) )?(?P<after>¤)"
    r"|(?P<before>¤) (?:be|is|for|denotes?) (?:an?|the"
    rf"|its|any) (?:(?!of |global )[\w,¤-]+ +){{0,5}}{_RULE}"
)
SIGNATURE = re.compile(
    r"(?P<name>\w[\u0300-\u036f]?)(?:_\{.*?\})?:(?P<states>.+)\^\{(?P<inputs>.+)\}→(?P=states)"
)
_POSITION = (
    r"\b(?:(?P<compass>(?:north|south)[- ]?(?:east|west)|north|south|east|west)(?:ern)?"
    r"|(?P<centre>cent(?:re|er|ral)|itself|own state|middle)|(?P<north>above|upper|up|top)"
    r"|(?P<south>below|lower|down|bottom)|(?P<west>left)|(?P<east>right))\b"
)
_CELL = r"(?:cent(?:ral|re|er)(?: cell)?|cell itself|own state|cell being updated)"


def names_in(sentences: Sequence[Sentence], given: Sequence[str]) -> Names:
    """The rule is what the prose or the user names so, or else the function of most cells."""
    formulas = [formula for sentence in sentences for formula in sentence.formulas.values()]
    nodes = [node for formula in formulas if formula.tree for node in formula.tree.walk()]
    calls = [node for node in nodes if node.kind == "call"]
    fields = {c.head.text for c in calls if _is_field(c)}
    widths: Counter[str] = Counter()
    for each in calls:
        if each.head.text not in fields:
            name = each.head.text.rstrip("^")
            widths[name] = max(widths[name], width(each))
    named = {*given, *(name for sentence in sentences for name in _named(sentence))}
    updates = [n.children for n in nodes if n.signs[:1] == ["="] and is_update(*n.children[:2])]
    named |= {sides[1].head.text for sides in updates if sides[1].kind == "call"} - fields
    named = {name for name in named if widths[name] > 1 or name in given}
    widest = max((widths[name] for name in named), default=0)
    guessed = {n for n, w in widths.items() if w >= max(widest, 3) and n not in ("J", "N", "Φ")}
    if not named and guessed:
        guessed = {n for n in guessed if n in "fδ" or widths[n] == max(widths[g] for g in guessed)}
    rules = named | guessed | ({"δ"} if widths["δ"] > 2 else set()) or {"f"}
    states = {"x", "y", "z"} if not calls else set()
    for each in calls:
        if each.head.text not in (*fields, "N") and (width(each) > 1 or each.head.text in rules):
            states.update(letter for argument in each.arguments for letter in _letters(argument))
    states.update(_cell_of(*sides[:2]) for sides in updates)
    for node in nodes:
        if node.signs == ["∈"] and any(map(STATE_SETS.fullmatch, node.children[1].names)):
            states.update(_letters(node.children[0]))
    uses = Counter(each.head.text for each in calls)
    main = max(sorted(rules), key=lambda name: (name in given, name in named, uses[name]))
    return Names(frozenset(rules), frozenset(states), frozenset(fields), main)


def width(call: Node) -> int:
    """How many arguments it seems to have. With dots, there are at least three."""
    given = call.arguments
    if len(given) == 1 and given[0].kind == "number":
        return len(given[0].text)
    if len(given) == 1 and given[0].kind in ("matrix", "word"):
        return sum(len(c.text) if c.kind == "number" else 1 for c in given[0].children)
    return len(given)


def is_update(left: Node, right: Node) -> bool:
    """Whether it has the shape of u_j^{t+1} = …, x_i' = … or F(x)_i = …."""
    return bool(_cell_of(left, right))


def time_of(left: Node, right: Node) -> int | None:
    """Which index of the left side of an update counts the steps, if one does."""
    timed = (i for i, index in enumerate(left.indices) if "t" in index.names)
    return next(timed, len(left.indices) - 1) if left.head.text in right.names else None


def _cell_of(left: Node, right: Node) -> str:
    """The letter of the cells that an update reads."""
    text, count = left.head.text, len(left.indices)
    if not count or (left.arguments and not _is_field(left)):
        return ""
    if text[-1] in ")'":
        base = re.sub(r"^\w\((.*)\)$|'$", r"\1", text)
        return base if base in right.names or count == 1 else ""
    if count < 2 or not (text.endswith("^") or "t" in left.names):
        return ""
    time = time_of(left, right) or 0
    times = {n.indices[time] for n in right.walk() if n.key == left.key and len(n.indices) == count}
    is_step = any(
        "sum" in (each.kind, left.indices[time].kind) for each in times - {left.indices[time]}
    )
    return left.letter * is_step


def _is_field(call: Node) -> bool:
    """As s(i, t) and x(i + 1), whose arguments are places and times."""
    letters = [argument.names for argument in call.arguments]
    is_place = len(letters) <= 3 and all(each and each <= {*"ijtrlk"} for each in letters)
    has_step = any(argument.kind == "sum" for argument in call.arguments) or {"t"} in letters
    return (
        is_place and has_step and bool({*"ijt"} & set().union(*letters)) and call.head.text != "f"
    )


def _letters(argument: Node) -> Iterator[str]:
    """Those that are states, and not indices or lengths."""
    if argument.kind == "name" or (argument.kind == "call" and _is_field(argument)):
        yield argument.head.text.rstrip("^")
    elif argument.kind == "call" and len(argument.arguments) == 1:
        yield from (argument.head.text, *_letters(argument.arguments[0]))
    else:
        for child in argument.children[: 1 if argument.kind in ("run", "power") else None]:
            yield from _letters(child) if argument.kind != "call" else ()


def _named(sentence: Sentence) -> Iterator[str]:
    for formula in sentence.formulas.values():
        if signature := SIGNATURE.fullmatch("".join(formula.texts)):
            yield signature["name"]
    for match in _NAMINGS.finditer(lowered(sentence)):
        formula = sentence.formulas[match.start(match.lastgroup or 0)]
        first = (
            next((n for n in formula.tree.walk() if n.kind == "name"), None)
            if formula.tree
            else None
        )
        yield first.text.rstrip("^") if first else formula.texts[0]


def said_order(sentence: Sentence, text: str, call: Node | None) -> dict[int, Order]:
    """By arity. From "the cell, then north, east, …", or "with a above it, b to its left, …"."""
    found = (
        re.sub("[- ]", "", m["compass"] or m.lastgroup or "") for m in re.finditer(_POSITION, text)
    )
    places, letters = [*dict.fromkeys(found)], letters_of(call) if call else ()
    members = (_text(m) for formula in sentence.formulas.values() for m in _plain_members(formula))
    said = [letter for letter in dict.fromkeys(members) if letter in letters]
    place = re.search(
        rf"{_CELL}[^,.]{{0,25}}\b(last|in the middle)|\b(last|middle) \w+ is the", text
    )
    is_last = bool(place and "last" in place[0])
    if len(places) in (4, 6, 8) and "centre" not in places:
        places.insert(len(places) * is_last, "centre")
        said = [letter for letter in letters if letter not in said] + said
    if len(places) in (5, 7, 9) and (call or re.search(r"\b(order|arguments|inputs|listed)", text)):
        if len(said) == len(places) == len(letters):
            places = [places[said.index(letter)] for letter in letters]
        return {len(places): Order(names=tuple(places))}
    own = re.search(rf"(¤) (?:is|being|denotes) the (?:state of the )?{_CELL}", text)
    if own and (centre := sentence.formulas[own.start()].tree) and _text(centre) in letters:
        return {len(letters): Order(centre=letters.index(_text(centre)))}
    return {n: Order(centre=n - 1 if is_last else n // 2) for n in (4, 5, 7, 9) if place}


def _plain_members(formula: Formula) -> tuple[Node, ...]:
    return formula.tree.members if formula.tree else ()


def _text(node: Node) -> str:
    """As `x_N`."""
    return node.text + "".join(f"_{child.text}" for child in node.children if node.kind == "name")


def letters_of(call: Node) -> tuple[str, ...]:
    """Its arguments, if they are all different names."""
    letters = tuple(map(_text, call.arguments))
    is_plain = all(argument.kind == "name" for argument in call.arguments)
    return letters if is_plain and len(set(letters)) == len(letters) else ()
