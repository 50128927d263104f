"""Formulas are typeset as they were written, and still mean what Python makes of them."""

import pytest

from ncca_prove import load_rule, verify
from ncca_prove.report.document import Document, paragraph
from ncca_prove.report.html.writer import page
from ncca_prove.report.latex.writer import latex
from ncca_prove.report.words.rule.definitions import definition
from ncca_prove.report.words.rule.written import Typist
from tests.helpers.support import PROOFS, compile_latex

FIELDS = {"c": (0, 1), "v": (0, 1, 2)}


@pytest.mark.parametrize(
    ("text", "tex"),
    [
        ("a - (b - d)", "a - (b - d)"),
        ("a * (b // 2)", r"a \cdot \lfloor b/2 \rfloor"),
        ("(a + b) // (2 * d)", r"\lfloor (a + b)/(2 \cdot d) \rfloor"),
        ("a % 2 * b", r"(a \bmod 2) \cdot b"),
        ("a | b == 1", r"[(a \mathbin{|} b) = 1]"),
        ("a - -b", "a - (-b)"),
        ("v and c[1]", r"[v \ne 0 \land {c}_{1} = 1]"),
        ("c and v[-1]", r"{v}_{-1} \text{ if } c = 1\text{, else } 0"),
        ("v or c", r"v \text{ if } v \ne 0\text{, else } c"),
        ("not (a < b or c)", r"[\neg(a < b \lor c = 1)]"),
        ("sum(v[d] + 1 for d in range(V) if d)", r"\sum_{0 \le d < V,\ d \ne 0} ({v}_{d} + 1)"),
        ("2 * min(d for d in [1, 3])", r"2 \cdot (\min_{d \in (1, 3)} d)"),
        ("room(x1)  # free\n + t[a]", r"\mathit{room}(x_{1}) + t[a]"),
    ],
)
def test_a_formula_keeps_its_meaning(text, tex):
    assert Typist(FIELDS).value(text).tex.replace(r"\allowbreak", "") == tex


def test_a_note_names_the_helpers_of_a_formula():
    note = verify(PROOFS / "rules" / "hex-sandpile.toml").to_latex()
    assert r"\mathit{topples}(s)" in note and r"\mathit{topples}(x)" in note


def test_models_are_stated_stage_by_stage(tmp_path):
    sources = [*sorted((PROOFS / "models").iterdir()), "W122R", "<136,252>"]

    def document():
        return Document("Models", [paragraph(definition(load_rule(each))) for each in sources])

    (tmp_path / "models.tex").write_text(note := latex(document()))
    assert "Stage 3 sets" in note and r"\mathit{turned}(k)" in note
    assert r"independent coin $\mathit{slow}$, which is $1$ with probability $\tfrac{1}{4}$" in note
    assert page(document()).count("<mo>←</mo>") == note.count(r"\leftarrow") > 12
    compile_latex(tmp_path / "models.tex")


def test_closure_is_proved_in_two_lines_where_bounds_show_it():
    note = verify(PROOFS / "rules" / "burgers.toml").to_latex()
    assert r"\min(M, l, L - c) \le  L - c$" in note and "by computer" not in note
    # The same rule, but what a cell seems to give is more than it holds.
    loose = verify("next = c + min(l + 1, L - c + 1) - min(c + 1, L - r + 1)", states="0..L")
    assert "Indeed" not in loose.to_latex() and "checked by computer" in loose.to_latex()


def test_a_rule_that_leaks_is_defined():
    note = verify(PROOFS / "rules" / "hex-leaky.toml").to_latex()
    assert note.index(r"\psi (6,6) = -1") < note.index(r"\begin{proposition}")
