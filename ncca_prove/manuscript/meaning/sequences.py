"""Lists and sums with dots in them, written out."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ncca_prove.manuscript.meaning.values import (
    Operation,
    Value,
    is_number,
    linear,
    minus,
    variables,
)
from ncca_prove.manuscript.tex.tree import Node, Unread, name, numeral

MAX_ITEMS = 1_000


class Needs(Exception):
    """A letter such as n must have a value first."""


class Misfit(Unread):
    """With these values of its letters the formula has no meaning, though it may with others."""


def integer(value: Value) -> int:
    terms = linear(value)
    if terms is not None and set(terms) <= {("", ())}:
        if (number := terms.get(("", ()), 0)).denominator != 1:
            raise Misfit(f"{number} stands where a whole number is needed")
        return int(number)
    left = [v for _, vs in terms for v in variables(*vs)] if terms else variables(value)
    if not left or any(function for function, _ in terms or ()):
        raise Unread("the rule's own value sets the length of a sum or a list")
    raise Needs(left[0])


def counted_out(count: int) -> range:
    if count < 0:
        raise Misfit("a run has a negative length")
    if count > MAX_ITEMS:
        raise Unread(f"a sum or a list is limited to {MAX_ITEMS:,} terms")
    return range(count)


def written_out(
    items: Sequence[Node],
    values: Callable[[Node], list[Value]],
    length: Callable[[], int] | None = None,
) -> list[Value]:
    """Dots count up or down. Between equal items they fill the list to its `length`."""
    out: list[Value] = []
    fills, i = [], 0
    while i < len(items):
        if not _is_dots(items[i]):
            out += values(items[i])
        elif not out or i + 1 == len(items) or _is_dots(items[i - 1]) or _is_dots(items[i + 1]):
            raise Unread("its dots have no item on one side")
        elif items[i - 1] == items[i + 1]:
            fills += [len(out)] * (length is not None or items[i + 1].kind != "number")
        else:
            i += _run(out, items[i - 1], items[i + 1 :], values)
        i += 1
    if not fills:
        return out
    if len(fills) > 1 or length is None:
        raise Unread("it is not clear how many items its dots stand for")
    start = end = fills[0]
    while start and out[start - 1] == out[fills[0]]:
        start -= 1
    while end < len(out) and out[end] == out[fills[0]]:
        end += 1
    if (count := length() - len(out) + end - start) < 1:
        raise Misfit("its dots stand for no argument")
    return [*out[:start], *[out[start]] * len(counted_out(count)), *out[end:]]


def _is_dots(item: Node) -> bool:
    return item.kind == "dots" or (item.kind == "minus" and item.children[0].kind == "dots")


def _run(
    out: list[Value], first: Node, rest: Sequence[Node], values: Callable[[Node], list[Value]]
) -> int:
    """Go on from the end of `out`. Returns how many of the rest belong to the run.

    In x_1, x_2, …, x_n, the x_2 is only there to show the way, and goes if n is 1.
    """
    end = values(rest[0])[0]
    slid = _slid(out[-1], end) or _turned(out, end)
    if slid or (end == out[-1] and first.kind == "call"):
        out += slid
        return 1
    lengths: set[int] = set()

    def between(a: Node, b: Node, step: int, is_index: bool = False) -> Node:
        if a == b:
            return a
        is_alike = (a.kind, a.text, len(a.children)) == (b.kind, b.text, len(b.children))
        if a.children and is_alike and not is_index:
            pairs = zip(a.children, b.children, strict=True)
            return replace(a, children=tuple(between(*p, step, a.kind == "name") for p in pairs))
        if a.is_letter and b.is_letter and not is_index and len(a.text + b.text) == 2:
            lengths.add(ord(b.text) - ord(a.text))
            return name(chr(ord(a.text) + step))
        inside = (*a.walk(), *b.walk())
        if any(n.kind == "call" or (n.kind == "name" and n.children) for n in inside):
            raise Unread("the terms on the two sides of its dots are not alike")
        gap = integer(minus(values(b)[0], values(a)[0]))
        way = -1 if gap < 0 and b.names in (a.names, set()) else 1
        lengths.add(gap * way)
        return Node("sum", "", (a, numeral(step * way)))

    def item(step: int) -> Value:
        return values(between(first, rest[0], step))[0]

    item(0)
    if len(lengths) > 1:
        raise Misfit("the indices on the two sides of its dots do not move together")
    low, high, taken = 0, lengths.pop(), 1
    out.pop()
    while out and out[-1] == item(low - 1):
        out.pop()
        low -= 1
    if not low and out and is_number(out[-1]) and first.kind == "number":
        raise Unread("its dots do not count in ones")
    for later in rest[1:]:
        if _is_dots(later) or values(later) != [item(high + 1)]:
            break
        high, taken = high + 1, taken + 1
    out += [item(low + step) for step in counted_out(high - low + 1)]
    return taken


def _turned(out: list[Value], last: Value) -> list[Value]:
    """The terms that `out` lacks of f(x,y,z) + … + f(z,x,y), which goes once round a ring."""
    if not isinstance(last, Operation) or last.name != "call":
        return []
    given, size = last.arguments, len(last.arguments)
    for way in (1, -1) if len({*given}) == size else ():
        cuts = (way * step % size for step in range(1, size + 1))
        turns: list[Value] = [replace(last, arguments=given[k:] + given[:k]) for k in cuts]
        for count in range(1, size):
            if out[-count:] == turns[:count]:
                return turns[count:]
    return []


def _slid(first: Value, last: Value) -> list[Value]:
    """The terms after the first in f(x,0,…,0) + … + f(0,…,0,x), where x slides along."""
    if not isinstance(first, Operation) or not isinstance(last, Operation) or first.name != "call":
        return []
    given = first.arguments
    for way in (1, -1):
        slid, turns = given, list[Value]()
        while slid[0 if way > 0 else -1] == 0 and slid != last.arguments and any(slid):
            slid = slid[way:] + slid[:way]
            turns.append(replace(first, arguments=slid))
        if turns[-1:] == [last]:
            return turns
    return []
