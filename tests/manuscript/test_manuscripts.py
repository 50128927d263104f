"""`check draft.tex`. All the manuscripts here are written for these tests."""

import random

import pytest

from ncca_prove import InputError, check
from tests.helpers.support import cli, compile_latex

TRUE = r"\delta(x,q,q,q) + 3\delta(q,x,q,q) = x + 3q"
FALSE = r"\delta(x,q,q,q) + 2\delta(q,x,q,q) = x + 3q"
PSI = r"\psi(g,x) = \delta(g,x,q,q) - \delta(g,q,q,q) - \delta(q,g,q,q) + q"
TRI = {"lattice": "tri", "symmetry": "rotation"}

DRAFT = r"""\documentclass{article}
\usepackage{amsmath}
\newcommand{\one}[2][q]{\delta(#2,#1,q,q)}
\def\be{\begin{equation}}\def\ee{\end{equation}}
\begin{document}
We study rotation-symmetric rules on the triangular lattice. % \[ 1 = 2 \]
\begin{lemma}\label{lem:single}
Every conserving rule has
\[ \one{x} + 3\one[x]{q} = x + 3q. \]
\end{lemma}
Two cells give
\be\label{eq:pair}
  \one[y]{x} + \one[x]{y} + 2\one[x]{q} + \one[y]{q}
  = x + y + 4q +
\ee
Hence
\begin{align}
  \delta(g,x_1,\dots,x_3) &= g + \sum_{i=1}^{3} \psi(g,x_i), \label{eq:form} \\
  \psi(g,x) &= -\psi(x,g) \nonumber
\end{align}
where $\psi(g,x) = \one[x]{g} - \one{g} - \one[g]{q} + q$.
\begin{equation} e^{i\pi} = -1 \end{equation}
\end{document}
\[ \delta(x,q,q,q) = 0 \]
"""


def checked(body, preamble="", **options):
    text = f"\\documentclass{{article}}{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}"
    return check(text=text, **(options or TRI))


def verdicts(body, preamble="", **options):
    result = checked(body, preamble, **options)
    return [claim.verdict for claim in result.claims] + ["skipped"] * len(result.skipped)


def marks(body, preamble="", **options):
    """A letter for each statement: Proved, Refuted, Checked, undecided, assumed or skipped."""
    statements = checked(body, preamble, **options).statements
    return "".join(s.mark[0].upper() if s.mark[0] in "prc" else s.mark[0] for s in statements)


def test_a_whole_draft(tmp_path):
    (draft := tmp_path / "draft.tex").write_text(DRAFT)
    outcome = cli("check", draft, "--json", "--latex", tmp_path / "note.tex")
    claims = outcome.json["claims"]
    assert outcome.code == 1
    assert [(c["name"], c["line"], c.get("number"), c["verdict"]) for c in claims] == [
        ("lem:single", 9, None, "proved"),
        ("eq:pair", 13, "1", "refuted"),
        ("eq:form", 18, "2", "proved"),
        ("line 19", 19, None, "proved"),
    ]
    assert {(c["lattice"], c["symmetry"]) for c in claims} == {("tri", "rotation")}
    assert claims[1]["repair"]["add_to_left"] == "delta(q,y,q,q)"
    assert "stray +" in claims[1]["warning"]
    assert claims[1]["edit"] == "add δ(q,y,q,q) on the left"
    assert [(s["line"], s["kind"]) for s in outcome.json["assumed"]] == [(21, "definition")]
    assert [(s["line"], s["number"]) for s in outcome.json["skipped"]] == [(22, "3")]
    words = cli("check", draft).words
    assert "REFUTED eq:pair equation (1); line 13" in words
    assert "the lattice is tri; if not, correct this comment: % ncca: lattice tri" in words
    assert words.endswith("3 proved, 1 refuted, 1 assumed, 1 skipped")
    compile_latex(tmp_path / "note.tex")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_draft_saved_on_windows(tmp_path, encoding):
    text = DRAFT.replace("We study", "Après Möbius, we study").replace("\n", "\r\n")
    (draft := tmp_path / "draft.tex").write_bytes(text.encode(encoding))
    assert [claim.line for claim in check(draft).claims] == [9, 13, 18, 19]


@pytest.mark.parametrize(
    "layout",
    [
        r"$$ X = Y $$",
        r"\begin{equation*}\begin{split} X \\[2ex] &= Y. \end{split}\end{equation*}",
        r"\begin{eqnarray} X &=& \nonumber\\ &=& Y \end{eqnarray}",
        r"\begin{multline} \left( X \right) \\ = \bigl\{ Y \bigr\} \end{multline}",
        r"\[ \forall x \in Q, \quad X = Y \]",
        r"\[ X = Y \qquad \text{for all } x \in Q. \]",
        r"\begin{alignat}{2} X &= Y &\quad& \text{by the balance} \end{alignat}",
        r"\[\begin{array}{ll} \frac{1}{2}(X) = & \tfrac12 (Y) \end{array}\]",
        "\\[ X % a remark\n = {Y} \\,\\mbox{.} \\]",
    ],
)
def test_layouts(layout):
    for equation, verdict in ((TRUE, "proved"), (FALSE, "refuted")):
        left, right = equation.split("=")
        assert verdicts("We have " + layout.replace("X", left).replace("Y", right)) == [verdict]


@pytest.mark.parametrize(
    "between", [r"\\", r",\\", r"\quad", r"\text{ and }", ",", "&", r"\\ \intertext{and}"]
)
def test_two_equations_in_one_display(between):
    body = rf"\begin{{align}} {TRUE} {between} {FALSE} \end{{align}}"
    assert verdicts(body) == ["proved", "refuted"]


def test_each_link_of_a_chain_has_the_line_number_and_label_of_its_row():
    rows = [rf"{TRUE} \label{{c}}", r"&= 3q + x \nonumber", r"&= x \label{d}", "&= x"]
    body = "\\begin{align}" + "\\\\\n".join(rows) + "\\end{align}"
    assert [(c.name, c.line, c.number, c.verdict) for c in checked(body).claims] == [
        ("c", 3, "1", "proved"),
        ("d", 4, "2", "proved"),
        ("d (2)", 5, "2", "refuted"),
        ("line 6", 6, "3", "proved"),
    ]
    body = rf"\begin{{align}} {TRUE} \intertext{{and}} {TRUE} \end{{align}}"
    assert [c.number for c in checked(body).claims] == ["1", "2"]


@pytest.mark.parametrize(
    "body",
    [
        r"\begin{definition} It is lazy if \[ F \] \end{definition}",
        r"A rule is called lazy when \[ F \]",
        r"Suppose that \[ F. \]",
        r"Assume now \[ F \]",
        r"If \[ F \] then we are done.",
        r"Let the rule be such that \[ F \]",
        r"We impose the following. \[ F \]",
        r"We have \[ F \quad \text{if $x$ is even} \]",
        r"We have \[ \exists x \in Q : F \]",
        r"We have \[ F + S, \] where $S$ is the loss.",
        r"We have \[ \delta(g,a,b,c) := a \]",
        r"We have \[ \delta(g,a,b,c) = \begin{cases} a & g = q \\ g & \text{else} \end{cases} \]",
        r"We have \[ \delta(g,a,b,c) = g + \psi(g,a) \]",
        rf"\[ {PSI} \]",
        "% ncca: skip, it is the slip that we discuss\n\\[ F \\]",
        r"\iffalse \[ F \] \fi",
        r"\begin{verbatim} \[ F \] \end{verbatim}",
        r"\input{lemmas}",
        r"We say it is tame if these hold. \begin{itemize} \item \[F\] \item \[F\] \end{itemize}",
        r"Take the left shift. Here \[ F \]",
        r"\[ \text{out}(x) = x - \delta(q,x,q,q) \]",
        rf"We have \[ {TRUE} - \text{{loss}}(x) \]",
        r"\begin{empheq}{align} F \end{empheq}",
    ],
)
def test_what_is_no_claim_is_assumed_or_skipped_and_never_refuted(body):
    result = checked(body.replace("F", FALSE), lattice="tri", symmetry="none")
    assert (result.claims, result.verdict) == ([], "undecided")
    assert result.statements
    assert all(each.line >= 3 and each.reason for each in result.statements)


@pytest.mark.parametrize(
    ("body", "outcome"),
    [
        (r"If $\delta(q,x,q,q) = q$, then \[ F \]", "aP"),
        (r"If $\delta(x,q,q,q) = q$, then \[ F \]", "aR"),
        (
            r"\begin{lemma} Let $\delta(q,x,q,q) = q$. \end{lemma}\begin{proof} $F$ \end{proof}",
            "aP",
        ),
        (r"\begin{lemma} Let $\delta(q,x,q,q) = q$. \end{lemma} We have $F$.", "aR"),
        (r"We have \[ F \quad \text{for } x = q \]", "P"),
        (r"We have \[ F \quad (x \neq q) \]", "R"),
        (r"We have \[ \delta(q,x,q,q) = q \Rightarrow \delta(x,q,q,q) = x \]", "C"),
        (r"We have \[ \delta(x,x,x,x) = x \mbox{$+1$} \]", "R"),
    ],
)
def test_conditions_are_used(body, outcome):
    assert marks(body.replace("F", r"\delta(x,q,q,q) + 2\delta(q,x,q,q) = x + 2q")) == outcome


@pytest.mark.parametrize(
    "lead",
    [
        "",
        "If the rule is number-conserving, then",
        "Let us assume that the rule conserves number; by Fig. 1 we get",
        "A rule conserves number if and only if",
        "Every number-conserving rule satisfies the condition",
        "Suppose that $x = q$ or $g(x,y) = 0$.\n\nIn general",
        "Suppose that it is lazy.\n% ncca: check\n",
    ],
)
def test_claims_are_refuted(lead):
    assert verdicts(rf"{lead} \[ {FALSE} \]") == ["refuted"]


def test_the_next_sentence_does_not_qualify_a_display():
    assert verdicts(rf"We get \[ {FALSE} \] The rule is not changed if we turn it.") == ["refuted"]


def test_definitions_are_used_and_may_be_replaced():
    body = rf"""Define \[ {PSI}. \] Then \[ \psi(x,y) + \psi(y,x) = 0 \]
    and hence \[ \psi(x,y) = 0 \]
    Now let \[ \psi(g,x) = g + x. \]
    Then \[ \psi(x,q) + 2q = \delta(x,q,q,q) + 3\delta(q,x,q,q) \]"""
    assert verdicts(body) == ["proved", "refuted", "proved"]


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        (r"\sum_{i=1}^3 \psi(g,x_i)", "proved"),
        (r"\sum\limits_{1 \le j \le 3} \psi(g,x_{j})", "proved"),
        (r"\sum_{i=1}^3 (\psi(g,x_i) + x_i) - \sum_{i=1}^{3} x_i", "proved"),
        (r"\sum_{i=1}^3 \psi(g,x_{i+1})", "skipped"),
        (r"\psi(g,x_1) + \sum_{i=1}^2 \psi(g,x_{i+1})", "proved"),
        (r"\sum_{i=1}^{3}\sum_{j=i}^{i} \psi(g,x_j)", "proved"),
        (r"\sum_{i=1}^2 \psi(g,x_i)", "refuted"),
        (r"\sum_{i=1}^3 i\,\psi(g,x_i)", "refuted"),
        (r"\sum_{i=1}^3 \psi(g,x_i) + x_i", "skipped"),
        (r"\sum_{i=1}^n \psi(g,x_i)", "skipped"),
        (r"\sum_{i=1}^{9999} \psi(g,x_i)", "skipped"),
    ],
)
def test_sums(formula, verdict):
    body = rf"Put ${PSI}$. Then \[ \delta(g,x_1,x_2,x_3) = g + {formula} \]"
    assert verdicts(body) == [verdict]


def test_indices_wrap_only_where_the_text_says_so_and_with_a_warning():
    display = r"\[ \delta(g,x_1,x_2,x_3) = g + \sum_{i=1}^3 \psi(g,x_{i+1}) \]"
    (claim,) = checked(rf"Indices are cyclic. Put ${PSI}$. Then {display}").claims
    assert (claim.verdict, "cyclically" in claim.warning) == ("proved", True)


def test_a_second_formula_for_a_function_is_a_claim():
    second = r"\[ \psi(g,x) = \delta(g,x,q,q) \]"
    assert marks(rf"Put ${PSI}$. Clearly {second} Now define {second} Then {second}") == "aRaa"


@pytest.mark.parametrize(
    "words", ["We do not assume rotation symmetry.", "It is anisotropic.", "A non-isotropic rule."]
)
def test_a_symmetry_that_is_denied_is_not_guessed(words):
    assert verdicts(rf"{words} We get \[ {TRUE} \]", lattice="tri") == ["refuted"]


@pytest.mark.parametrize(
    ("one", "other"), [(r"\phi", r"\varphi"), ("x_{i-1}", "x_{i+1}"), (r"x_{\rm l}", "x_{-1}")]
)
def test_names_that_look_alike_stay_apart(one, other):
    true = TRUE.replace("x", one)
    mixed = true.replace(f"q,{one}", f"q,{other}")
    assert verdicts(rf"\[ {true} \] Thus \[ {mixed} \]") == ["proved", "refuted"]


def test_what_is_skipped_beside_an_equation_has_its_own_place():
    body = rf"\begin{{align}} {TRUE}, \\ \delta(x,q,q,q) \approx x \label{{low}} \end{{align}}"
    assert checked(body).skipped == ((3, "low", "the sign ≈ is not read", "2"),)


def test_a_sum_over_a_set_of_names():
    body = rf"Put ${PSI}$. Then \[ \delta(g,a,b,c) = g + \sum_{{y \in \{{a,b,c\}}}} \psi(g,y) \]"
    assert marks(body) == "aP"


@pytest.mark.parametrize(
    ("preamble", "term", "verdict"),
    [
        (r"\newcommand\T{3q}", r"\T", "proved"),
        (r"\newcommand*{\T}{2q}\renewcommand{\T}{3q}\providecommand{\T}{q}", r"\T", "proved"),
        (r"\def\T#1#2{#2#1}", r"\T q3", "proved"),
        (r"\def\T{3q}{\def\T{q}}", r"\T", "proved"),
        (r"\def\T{q+q}", r"2\T", "proved"),
        (r"\def\T{q+q}", r"2{\T}", "proved"),
        (r"\def\T{q+q}", r"2(\T)", "refuted"),
        (r"\let\rule\delta \def\delta{{\rule}}", r"3q", "proved"),
        (r"\def\T{\ifmmode 3q\fi}", r"\T", "skipped"),
        (r"\def\T(#1){3#1}", r"\T(q)", "skipped"),
        ("", r"\T", "skipped"),
    ],
)
def test_macros(preamble, term, verdict):
    assert verdicts(rf"\[ {TRUE.replace('3q', term)} \]", preamble) == [verdict]


def test_zero_as_the_quiescent_state_and_a_rule_named_in_the_text():
    identity = r"f(x,y,z) = x + f(0,y,z) - f(0,x,y) + f(0,0,y) - f(0,0,x)"
    lead = "A one-dimensional rule $f$ conserves number only if"
    wrong = identity.replace("= x", "= y")
    result = checked(rf"{lead} \[ {identity} \] and thus \[ {wrong} \]", symmetry=None)
    assert [claim.verdict for claim in result.claims] == ["proved", "refuted"]
    assert result.sections[0].lattice.name == "line:3"
    assert verdicts(r"\[ f(x,0,0) + f(0,x,0) + f(0,0,x) = 2x \]", lattice="line:3") == ["refuted"]
    assert verdicts(r"\[ f(x,0,0) = 2x \]", lattice="line:3", rule="f") == ["refuted"]


def test_comments_set_the_lattice_for_a_part():
    hexagonal = r"\[ t(x,q,\ldots,q) + 6t(q,x,q,\ldots,q) = x + 6q \]"
    body = f"\\[ {TRUE} \\]\n% ncca: lattice hex, symmetry permutation, rule t\n{hexagonal}"
    result = checked(body)
    assert [(s.lattice.name, s.symmetry.name) for s in result.sections] == [
        ("tri", "rotation"),
        ("hex", "permutation"),
    ]
    assert (result.verdict, result.claims[1].guesses) == ("proved", ())


def test_a_missing_symmetry_is_pointed_out_and_a_lattice_is_not_made_up():
    (claim,) = checked(rf"\[ {TRUE} \]", lattice="tri").claims
    assert (claim.verdict, claim.warning) == (
        "refuted",
        "it holds for rules with rotation symmetry",
    )
    assert "lattice is not known" in checked(rf"\[ {TRUE} \]", symmetry="none").skipped[0].reason
    assert "but 7 on hex" in checked(rf"\[ {TRUE} \]", lattice="hex").skipped[0].reason


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("\\[ x = y", ":3: .* never closed"),
        ("% ncca: latice hex\n\\[ x = y \\]", ":3: unknown order"),
        ("% ncca: lattice hexagon\n\\[ x = y \\]", "hexagon"),
        (r"\def\a{\a\a\a\a\a\a\a\a} \a", "calls itself"),
        (r"\def\a#1{\b{#1#1}}\def\b#1{\a{#1#1}} \a x", "calls itself"),
        (r"\def\a#1{#1#1} \a\a", "calls itself"),
        (r"\def\a#1{#1#1#1#1#1#1#1#1} \a{\a{\a{\a{\a{\a x}}}}}", "limit"),
    ],
)
def test_bad_manuscripts(body, message, monkeypatch):
    monkeypatch.setattr("ncca_prove.manuscript.tex.tokens.MAX_TOKENS", 10_000)
    with pytest.raises(InputError, match=message):
        checked(body)


def test_the_options_are_for_manuscripts_only():
    with pytest.raises(InputError, match="manuscript"):
        check(text="lattice tri\nclaim: x = x", lattice="hex")


@pytest.mark.slow
def test_a_damaged_draft_gives_an_answer_or_a_message():
    rng = random.Random(0)
    pieces = ["", "{", "}", "$", "\\", "&", "=", "_", "(", ")", "\\\\", "\n\n", "\\sum", "#1", "0"]
    outcomes = set()
    for _ in range(30):
        at = rng.randrange(DRAFT.index("\n"), len(DRAFT))
        text = DRAFT[:at] + rng.choice(pieces) + DRAFT[at + rng.randrange(3) :]
        try:
            outcomes.add(bool(check(text=text).statements))
        except InputError:
            outcomes.add(None)
    assert outcomes >= {True, None}


@pytest.mark.parametrize("body", [r"\section{" * 1200 + "}" * 1200, r"\begin{lemma} a " * 1200])
def test_deep_nesting_is_refused(body):
    with pytest.raises(InputError, match="nested deeper than the limit of 50"):
        checked(body)
