"""Every piece of every display is decided or listed as skipped."""

import random

import pytest

from tests.helpers.support import compile_latex
from tests.manuscript.test_manuscripts import checked, verdicts

LINE = {"lattice": "line:3", "rule": "f"}
TRUE, FALSE = "f(x,x,x) = x", "f(x,x,x) = 2x"
EQUAL_TO_X = ["x", "f(x,x,x)", "f(x,q,q) + f(q,x,q) + f(q,q,x) - 2q", "x + f(y,y,y) - y"]
REMARKS = [
    "",
    r"&& \text{by Lemma 1}",
    r"\quad \text{(Lemma 2)}",
    r"& \mbox{since $f$ conserves}",
    r"&& \forall x \in Q",
    r"\qquad \text{for all } x, y",
    r"\nonumber",
]
ENVIRONMENTS = [("align",), ("eqnarray*",), ("gather",), ("equation", "split")]


def random_display(rng):
    """A true display with a hole for each side, and what goes in the holes."""
    rows = ["@ &= @"]
    for _ in range(rng.randrange(1, 4)):
        rows[-1] += " " + rng.choice(REMARKS)
        rows.append(
            rng.choice(["&= @", "@ &= @", r"&= @, \qquad @ = @", r"@ = @ \text{ and } @ = @"])
        )
    body = " \\\\\n".join(rows)
    for name in reversed(rng.choice(ENVIRONMENTS)):
        body = rf"\begin{{{name}}} {body} \end{{{name}}}"
    return body, [rng.choice(EQUAL_TO_X) for _ in range(body.count("@"))]


def filled(body, sides):
    for side in sides:
        body = body.replace("@", side, 1)
    return verdicts("We have " + body, **LINE)


@pytest.mark.slow
def test_damage_to_any_link_is_refuted_or_skipped():
    rng, wholly_proved = random.Random(1), 0
    for _ in range(15):
        body, sides = random_display(rng)
        intact = filled(body, sides)
        assert "refuted" not in intact, body
        wholly_proved += set(intact) == {"proved"}
        for i, side in enumerate(sides):
            damage = rng.choice([f"{side} + y", "2x", rf"{side} < y"])
            outcome = filled(body, [*sides[:i], damage, *sides[i + 1 :]])
            assert set(outcome) - {"proved"}, (body, sides, i, damage)
    assert wholly_proved >= 5


@pytest.mark.parametrize("remark", REMARKS)
def test_a_chain_and_a_sum_go_on_across_a_remark(remark):
    for row, outcome in (("&= 2x", ["proved", "refuted"]), (r"&\quad + x", ["refuted"])):
        body = rf"\begin{{align}} f(x,x,x) &= x {remark} \\ {row} \end{{align}}"
        assert verdicts(body, **LINE) == outcome


@pytest.mark.parametrize(
    ("body", "outcome"),
    [
        (rf"\[ {TRUE}, \qquad y = 2x \]", "proved"),
        (r"\[ f(x,y,x) = x, \qquad y = x \]", "proved"),
        (r"\[ f(x,y,x) = x, \qquad 2(y - x) = 0 \]", "undecided skipped"),
        (rf"\[ {TRUE} \quad \text{{since $y = 2x$}} \]", "proved"),
        (rf"\[ {TRUE} \quad \text{{plus one}} \]", "skipped"),
        (rf"\[ {TRUE} \] \[ + y \]", "skipped"),
        (rf"\[ {TRUE} + ... \]", "skipped"),
        (rf"\[ {TRUE} + . . . . \]", "skipped"),
        (rf"\[ {TRUE} + … \]", "skipped"),
        (rf"\[ {TRUE}.. \]", "proved"),
        (r"\[ f(x_1,...,x_3) = f(x_1,x_2,x_3) \]", "proved"),
        (rf"\begin{{align}} {TRUE} & {TRUE} \\ = 2x & = x \end{{align}}", "proved proved skipped"),
        (rf"\begin{{gather}} {TRUE} \\ -f(y,y,y) = -y \end{{gather}}", "proved proved"),
        (rf"\begin{{align*}} {TRUE} \\ -f(y,y,y) &= y \end{{align*}}", "proved refuted"),
        (rf"\[ \boxed{{{FALSE}}} \]", "refuted"),
        (rf"\[\boxed{{\begin{{aligned}} {TRUE} \\ {FALSE} \end{{aligned}}}}\]", "proved refuted"),
        (
            rf"\[\left\{{\begin{{array}}{{l}} {TRUE} \\ {FALSE} \end{{array}}\right.\]",
            "proved refuted",
        ),
        (rf"\[ \begin{{cases}} {TRUE} \\ {FALSE} \end{{cases}} \]", "proved refuted"),
        (rf"\[ {TRUE} \textcolor{{red}}{{+ x}} \]", "refuted"),
        (r"\[ f(\bar x,\bar{x},\bar x) = \bar x \]", "skipped"),
        (r"\[ f(\bar x,\bar x,\bar x) = 1 - x \]", "skipped"),
        (r"\[ f(x,x,x) = \underbrace{x}_{= y} \]", "skipped"),
    ],
)
def test_pieces(body, outcome):
    assert verdicts(body, **LINE) == outcome.split()


def test_the_formula_of_boccara_and_fuks_with_its_underbraces():
    zeros = r"\underbrace{0,\dots,0}_{k}"
    formula = (
        rf"f(x_1,\dots,x_5) = x_1 + \sum_{{k=1}}^{{4}} (f({zeros},x_2,\dots,x_{{6-k}})"
        rf" - f({zeros},x_1,\dots,x_{{5-k}}))"
    )
    lead = "Let $f$ be a conserving rule of radius two in one dimension. Then"
    result = checked(rf"{lead} \[ {formula} \]", rule=None)
    assert (result.verdict, result.sections[0].lattice.name) == ("proved", "line:5")
    wrong = formula.replace("- f", "+ f")
    assert verdicts(rf"{lead} \[ {wrong} \]", rule=None) == ["refuted"]


def test_a_formula_for_the_rule_is_not_its_definition():
    body = "% ncca: lattice line:3, rule f\nWith some $J$, \\[ f(x,y,z) = y + J(x,y) - J(y,z) \\]"
    assert checked(body, rule=None).skipped[0].reason == "J is not defined, nor is one sought"


@pytest.mark.parametrize(
    "text",
    [r"\url{a/b%20c}", r"\href{a%20b}{c}", r"\url|a%{|", r"\verb|%{|", r"\lstinline{a % b}"],
)
def test_a_per_cent_sign_that_is_no_comment(text):
    assert verdicts(rf"See {text}. We have \[ {FALSE} \]", **LINE) == ["refuted"]


@pytest.mark.parametrize(
    ("preamble", "body", "outcome"),
    [
        (r"\newif\ifdraft", r"\ifdraft F \else T \fi", "proved skipped"),
        (r"\newif\ifdraft\drafttrue", r"\ifdraft F \else T \fi", "refuted skipped"),
        (r"\newif\ifdraft{\drafttrue}", r"\ifdraft F \fi T", "proved skipped"),
        (r"\let\ifdraft\iffalse", r"\ifdraft F \fi T", "proved skipped"),
        (r"\newif\ifa", r"\iffalse \ifa{} \else \fi F \fi T", "proved skipped"),
        (r"\newif\ifa \ifx\b\c \atrue \fi", r"F \ifa F \else F \fi", "refuted skipped skipped"),
        ("", r"\ifdefined\a F \else T \fi", "proved skipped"),
        ("", r"\ifthenelse{\a}{F}{} \par F", "refuted skipped"),
        (r"\ifx\a\b \def\c{2x} \else \def\c{x} \fi", r"\[ f(x,x,x) = \c \]", "skipped"),
    ],
)
def test_conditionals(preamble, body, outcome):
    body = body.replace("T", rf"\[ {TRUE} \]").replace("F", rf"\[ {FALSE} \]")
    assert verdicts(body, preamble, **LINE) == outcome.split()


def test_a_repair_says_something_and_keeps_the_authors_zero(tmp_path):
    body = r"We have \[ f(x,y,0) = x + y \] and \[ f(x,0,0) + f(0,x,0) + 2f(0,0,x) = x \]"
    result = checked(body, **LINE, latex=tmp_path / "note.tex")
    empty, useful = result.to_json()["claims"]
    assert (empty["difference"], "repair" in empty) == ("f(x,y,0) - x - y", False)
    assert useful["repair"]["equation"] == "f(x,0,0) + f(0,x,0) + f(0,0,x) = x"
    assert (useful["difference"], useful["repair"]["changed_terms"]) == ("f(0,0,x)", 1)
    assert {symbol.name for symbol in result.claims[1].repaired.free_symbols} == {"x"}
    assert "f(0,0,x)" in (tmp_path / "note.tex").read_text()
    compile_latex(tmp_path / "note.tex")
