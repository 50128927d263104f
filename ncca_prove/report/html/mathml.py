"""Formulas as MathML, which browsers typeset by themselves."""

import html
import re
from functools import lru_cache
from itertools import pairwise
from xml.etree.ElementTree import Element, tostring

from ncca_prove.report.mathematics import outer_tokens, summands, with_commands

_LAYOUT = re.compile(r"\\(?:allowbreak|break|big[lr]|!)")
_OPENERS = frozenset("([{,=<>≤≥≠")
_UNBROKEN = 60


def mathml(tex: str, is_display: bool = False) -> str:
    """Browsers do not break a formula, so a long one becomes several that can wrap."""
    tex = _LAYOUT.sub("", tex)
    pieces = [tex] if len(tex) <= _UNBROKEN else summands(tex)
    runs = [run for piece in pieces for run in _at_commas(piece) if run.strip()]
    return "<wbr>".join(_converted(run, is_display, i > 0) for i, run in enumerate(runs))


def _at_commas(tex: str) -> list[str]:
    runs = [""]
    for token in outer_tokens(tex):
        runs[-1] += token
        runs += [""] * (token == "," and len(runs[-1]) > _UNBROKEN)
    return runs


@lru_cache(maxsize=4096)
def _converted(tex: str, is_display: bool, continues: bool) -> str:
    from latex2mathml.converter import convert_to_element

    root = convert_to_element(with_commands(tex))
    if continues:
        root[0].insert(0, Element("mi"))  # So that a leading sign is spaced as an operator.
    root.attrib = {"displaystyle": "true"} if is_display else {}
    for element in root.iter():
        # The library leaves entities in its text, and would not escape what else is there.
        element.text = element.text and html.unescape(element.text)
    for before, sign in (pair for parent in root.iter() for pair in pairwise(parent)):
        if sign.text == "−" and before.text in _OPENERS:
            sign.set("form", "prefix")
    return tostring(root, encoding="unicode", short_empty_elements=False)
