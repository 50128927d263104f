"""One document in each medium."""

import re
from xml.etree import ElementTree

import pytest

from ncca_prove import load_lattice
from ncca_prove.report.document import (
    Document,
    Facts,
    Formula,
    Pictures,
    Section,
    Statement,
    Table,
    Values,
    brief,
    detail,
    heading,
    paragraph,
)
from ncca_prove.report.html.writer import notebook, page
from ncca_prove.report.latex.writer import latex
from ncca_prove.report.mathematics import summands
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.prose import math, plain, prose
from ncca_prove.report.text.console import plain_text
from ncca_prove.report.text.writer import terminal
from tests.helpers.support import compile_latex

HOSTILE = r"$\input{x}{}%_<script>[red]&~\emph{y}" + "\0" + "0\0"


def sample(name="it"):
    cells = {(0, 0): 1, (1, 0): math("x_1"), (2, 0): name}
    panel = Panel(name, load_lattice("line:3"), cells, arrows=(((0, 0), (1, 0)),))
    claim = paragraph(
        prose(r"By~\eqref{eq:a}, {} has $ψ({}) ≤ {}$\cite{moreira}.", name, ["g", name], -3),
        detail("At length."),
        brief("In short."),
        Formula(math("ψ(g,x) = −ψ(x,g)"), ".", "eq:a"),
    )
    rest = [
        Table([math("s"), name], [[0, -1]], caption=name, label="tab:a"),
        Pictures([panel], name, "fig:a"),
        Facts([(panel, Values([name]))]),
        detail(Section(name, prose(r"See Table~\ref{tab:a}."), "app:a", is_appendix=True)),
        "The end.",
    ]
    return Document(name, [heading("proved", name, [("k", name)]), Statement("lemma", claim), rest])


def test_each_medium_shows_its_own_share():
    short = [plain_text(terminal(sample())), notebook(sample())]
    full = [latex(sample()), page(sample())]
    assert all("In short." in text and "At length." not in text for text in short)
    assert all("At length." in text and "In short." not in text for text in full)
    assert all(text.index("The end.") < text.index("See Table") for text in full)
    assert "it has ψ(g,it) ≤ -3. In short.\n  ψ(g,x) = −ψ(x,g)\n" in short[0]
    assert "PROVED" in full[1] and "roved" not in full[0]
    assert '<a href="#eq:a">(1)</a>' in full[1] and "Moreira" in full[0] and "Moreira" in full[1]


def test_the_terminal_does_not_run_a_detail():
    def costly():
        raise ZeroDivisionError
        yield

    assert plain_text(terminal(Document("", ["Short.", detail(costly())]))) == "Short."
    with pytest.raises(ZeroDivisionError):
        latex(Document("", detail(costly())))


def test_users_text_stays_text(tmp_path):
    shown = HOSTILE.replace("\0", r"\x00")
    assert f"PROVED  {shown}" in plain_text(terminal(sample(HOSTILE)))
    body = re.search("<main.*</main>", page(sample(HOSTILE)), re.DOTALL)[0]
    root = ElementTree.fromstring(re.sub("<(w?br)>", r"<\1/>", body))
    assert root.find("h1").text == shown and not root.findall(".//{*}script")
    (tmp_path / "it.tex").write_text(text := latex(sample(HOSTILE)))
    assert text.isascii() and r"\input" not in text and r"\emph{y}" not in text
    compile_latex(tmp_path / "it.tex")


def test_a_formula_is_cut_only_between_its_terms():
    assert summands(r"x_{i+1}=-f(a,-1)+\left(a-b\right)−2") == [
        *("x_{i+1}", "=-f(a,-1)", r"+\left(a-b\right)", "−2"),
    ]


def test_the_terminal_reads_a_formula_without_its_commands():
    assert plain(math(r"\delta(x_{1}) ≤ \tfrac{1}{2}\mathit{a\_b} \{0\}")) == "δ(x1) ≤ 1/2a_b {0}"
