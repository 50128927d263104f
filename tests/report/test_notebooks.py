"""A notebook shows all that the terminal does."""

import html
import re

import pytest

from ncca_prove import check, count, find, flux, invariants, reversible, run, theorem, verify

DRAFT = "lattice line:2\nclaim <kept>: delta(x,q) = x"


@pytest.mark.parametrize(
    ("result", "shown"),
    [
        (lambda: theorem("line:2"), "if and only if"),
        (lambda: check(text=DRAFT), "&lt;kept&gt;"),
        (lambda: verify("W184"), "a 1 moves right onto a 0"),
        (lambda: invariants("W14", window=2), "blocks 01"),
        (lambda: reversible("W184"), "one image"),
        (lambda: count("line:3", 2), "5 conserving rules"),
        (lambda: find("line:3", 3), "and 134 more"),
        (lambda: find("tri", 4, symmetry="rotation", nontrivial=True), "[0, 3, 1]"),
        (lambda: run("W184", steps=2), "<svg"),
        (lambda: flux("W184", size=4, steps=2), "measured, not proved"),
    ],
)
def test_a_result_as_html(result, shown):
    answer = result()
    page = html.unescape(re.sub("<[^>]*>", "", answer._repr_html_())).replace("\xa0", " ")
    assert [word for word in re.findall("[A-Za-z]{3,}", str(answer)) if word not in page] == []
    assert shown in answer._repr_html_()
