"""One spelling for each variable with indices: x_1, u_{j+1}^t or s(i,t)."""

from collections.abc import Sequence

from ncca_prove.manuscript.meaning.values import Value, linear
from ncca_prove.manuscript.tex.tree import Node, Unread


def spelled(index: Value) -> str:
    terms = linear(index)
    if terms is None or any(function for function, _ in terms):
        raise Unread("an index is not a sum of letters and numbers")
    pieces = []
    for (_, letters), c in sorted(terms.items(), key=lambda term: (not term[0][1], str(term[0]))):
        size = "" if letters and abs(c) == 1 else abs(c)
        pieces.append(f"{'+-'[c < 0]}{size}{''.join(map(str, letters))}")
    return "".join(pieces).removeprefix("+") or "0"


def indexed(text: str, indices: Sequence[Value], called: int = 0) -> str:
    """The last few may be in brackets. Else the last is above, if the name's text ends in ^."""
    if not indices:
        return text
    below = len(indices) - (called or text.endswith("^"))
    lower, upper = (",".join(map(spelled, part)) for part in (indices[:below], indices[below:]))
    lower, braced = (part if len(part) < 2 else f"{{{part}}}" for part in (lower, upper))
    after = f"({upper})" if called else f"^{braced}" * bool(braced)
    return text.rstrip("^") + f"_{lower}" * bool(lower) + after


def label_of(head: Node) -> str:
    """The name of a_1 or J_R, whose indices are part of it."""
    return indexed(
        head.text, [int(i.text) if i.text.isdecimal() else i.text for i in head.children]
    )
