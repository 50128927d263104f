"""`check draft.tex`. All the manuscripts here are written for these tests."""

import random

import pytest

from ncca_prove import InputError, check
from ncca_prove.manuscript.reader import read_manuscript
from ncca_prove.manuscript.settings import Setting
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
    assert [(s["line"], s["number"]) for s in outcome.json["skipped"]] == [(21, None), (22, "3")]
    words = cli("check", draft).words
    assert "REFUTED eq:pair equation (1), line 13" in words
    assert "line 21 it is the definition of psi" in words
    assert "guessed from the text: the lattice tri, the symmetry rotation" in words
    compile_latex(tmp_path / "note.tex")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_draft_saved_on_windows(tmp_path, encoding):
    text = DRAFT.replace("We study", "Après Möbius, we study").replace("\n", "\r\n")
    (draft := tmp_path / "draft.tex").write_bytes(text.encode(encoding))
    assert [claim.claim.line for claim in check(draft).claims] == [9, 13, 18, 19]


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
    assert [(c.name, c.claim.line, c.claim.number, c.verdict) for c in checked(body).claims] == [
        ("c", 3, "1", "proved"),
        ("d.1", 4, "2", "proved"),
        ("d.2", 5, "2", "refuted"),
        ("line 6", 6, "3", "proved"),
    ]
    body = rf"\begin{{align}} {TRUE} \intertext{{and}} {TRUE} \end{{align}}"
    assert [c.claim.number for c in checked(body).claims] == ["1", "2"]


@pytest.mark.parametrize(
    "body",
    [
        r"\begin{definition} It is lazy if \[ F \] \end{definition}",
        r"\begin{example} Then \[ F \] \end{example}",
        r"A rule is called lazy when \[ F \]",
        r"Suppose that \[ F. \]",
        r"Assume now \[ F \]",
        r"If \[ F \] then we are done.",
        r"If $\delta(x,q,q,q) = q$, then \[ F \]",
        r"Let the rule be such that \[ F \]",
        r"We impose the following. \[ F \]",
        r"We have \[ F \] whenever $x > q$.",
        r"We have \[ F \quad (x \neq q) \]",
        r"We have \[ F \quad \text{if $x$ is even} \]",
        r"We have \[ \exists x \in Q : F \]",
        r"We have \[ F, \quad x \in \{0, 1\} \]",
        r"We have \[ F \pmod 2 \]",
        r"We have \[ \delta(x,q,q,q) = x \Rightarrow F \]",
        r"We have \[ F + S, \] where $S$ is the loss.",
        r"Rule 7 is \[ \delta(g,a,b,c) = g + a - b \]",
        r"We have \[ \delta(g,a,b,c) := a \]",
        r"We have \[ \delta(g,a,b,c) = \delta(g,b,a,c) \]",
        r"We have \[ \delta(g,a,b,c) = \begin{cases} a & g = q \\ g & \text{else} \end{cases} \]",
        r"We have \[ \delta(1,0,0,0) = 1 \]",
        r"We have \[ \delta(g,a,b,c) = g + \psi(g,a) \]",
        rf"\[ {PSI} \]",
        "% ncca: skip, it is the slip that we discuss\n\\[ F \\]",
        r"\iffalse \[ F \] \fi",
        r"\begin{verbatim} \[ F \] \end{verbatim}",
        r"\input{lemmas}",
        r"We have $F$.",
        r"We have $\delta(x^2,q,q,q) = q$.",
        r"\begin{lemma} Suppose that $\delta(x,q,q,q) = q$. Then \[ F \] \end{lemma}",
        r"\begin{lemma} Assume $\delta(x,q,q,q) = q$. \end{lemma}\begin{proof} \[ F \] \end{proof}",
        r"We say it is tame if these hold. \begin{itemize} \item \[F\] \item \[F\] \end{itemize}",
        r"Case 1: $\delta(x,q,q,q) = q$. We obtain \[ F \]",
        r"Take the left shift. Here \[ F \]",
        r"We have \[ F \quad \text{for } x = q \]",
        r"\[ \text{out}(x) = x - \delta(q,x,q,q) \]",
        rf"We have \[ {TRUE} - \text{{loss}}(x) \]",
        rf"We have \[ {TRUE} \mbox{{$+1$}} \]",
        r"\begin{empheq}{align} F \end{empheq}",
        r"\[ \delta(x,q,q,q) \le x \]",
    ],
)
def test_what_is_no_claim_is_skipped_with_a_reason_and_never_refuted(body):
    result = checked(body.replace("F", FALSE), lattice="tri", symmetry="none")
    assert (result.claims, result.verdict) == ([], "undecided")
    assert result.skipped
    assert all(each.line >= 3 and each.reason for each in result.skipped)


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


def test_a_condition_that_always_holds_is_proved():
    assert verdicts(rf"Suppose that \[ {TRUE} \]") == ["proved"]


def test_definitions_are_used_and_may_be_replaced():
    body = rf"""Define \[ {PSI}. \] Then \[ \psi(x,y) + \psi(y,x) = 0 \]
    and hence \[ \psi(x,y) = 0 \]
    Now let \[ \psi(g,x) = g + x. \]
    Then \[ \psi(x,q) + 2q = \delta(x,q,q,q) + 3\delta(q,x,q,q) \]"""
    assert verdicts(body) == ["proved", "refuted", "proved", "skipped", "skipped"]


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
    assert verdicts(body) == [verdict, "skipped"]


def test_indices_wrap_only_where_the_text_says_so_and_with_a_warning():
    display = r"\[ \delta(g,x_1,x_2,x_3) = g + \sum_{i=1}^3 \psi(g,x_{i+1}) \]"
    (claim,) = checked(rf"Indices are cyclic. Put ${PSI}$. Then {display}").claims
    assert (claim.verdict, "cyclically" in claim.warning) == ("proved", True)


def test_an_equation_that_might_redefine_is_not_believed():
    second = r"\[ \psi(g,x) = \delta(g,x,q,q) \]"
    body = rf"Put ${PSI}$. Clearly {second} \begin{{lemma}} {second} \end{{lemma}}"
    assert verdicts(body) == ["skipped"] * 3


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


def test_an_inequality_beside_an_equation_is_reported():
    body = rf"\begin{{align}} {TRUE}, \\ \delta(x,q,q,q) \le x \label{{low}} \end{{align}}"
    assert checked(body).skipped == ((3, "low", "it is no equation", "2"),)


def test_a_sum_over_a_set_of_names():
    body = rf"Put ${PSI}$. Then \[ \delta(g,a,b,c) = g + \sum_{{y \in \{{a,b,c\}}}} \psi(g,y) \]"
    assert verdicts(body) == ["proved", "skipped"]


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
        (r"\def\T{\T}", r"\T", "skipped"),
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
    assert [(claim.verdict, "0 was read" in claim.warning) for claim in result.claims] == [
        ("proved", True),
        ("refuted", True),
    ]
    assert result.sections[0].lattice.name == "line:3"
    assert verdicts(r"\[ f(x,0,0) + f(0,x,0) + f(0,0,x) = 2x \]", lattice="line:3") == ["skipped"]
    assert verdicts(r"\[ f(x,0,0) = 2x \]", lattice="line:3", rule="f") == ["refuted"]


def test_comments_set_the_lattice_for_a_part():
    hexagonal = r"\[ t(x,q,\ldots,q) + 6t(q,x,q,\ldots,q) = x + 6q \]"
    body = f"\\[ {TRUE} \\]\n% ncca: lattice hex, symmetry permutation, rule t\n{hexagonal}"
    result = checked(body)
    assert [(s.lattice.name, s.symmetry.name) for s in result.sections] == [
        ("tri", "rotation"),
        ("hex", "permutation"),
    ]
    assert (result.verdict, result.notes) == ("proved", ())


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
        (r"\def\a{\a\a\a\a\a\a\a\a} \a", "limit"),
    ],
)
def test_bad_manuscripts(body, message, monkeypatch):
    monkeypatch.setattr("ncca_prove.manuscript.tokens.MAX_TOKENS", 10_000)
    with pytest.raises(InputError, match=message):
        checked(body)


def test_the_options_are_for_manuscripts_only():
    with pytest.raises(InputError, match="manuscript"):
        check(text="lattice tri\nclaim: x = x", lattice="hex")


def test_a_damaged_draft_gives_an_answer_or_a_message():
    rng = random.Random(0)
    pieces = ["", "{", "}", "$", "\\", "&", "=", "_", "(", ")", "\\\\", "\n\n", "\\sum", "#1", "0"]
    outcomes = set()
    for _ in range(150):
        at = rng.randrange(DRAFT.index("\n"), len(DRAFT))
        text = DRAFT[:at] + rng.choice(pieces) + DRAFT[at + rng.randrange(3) :]
        try:
            outcomes.add(
                bool(read_manuscript(text, "draft", Setting(None, None, None, "")).sections)
            )
        except InputError:
            outcomes.add(None)
    assert outcomes >= {True, None}
