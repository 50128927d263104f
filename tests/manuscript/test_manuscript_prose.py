"""What the words around an equation do to its verdict."""

import pytest

from ncca_prove import InputError, check
from tests.helpers.support import cli, compile_latex
from tests.manuscript.test_manuscripts import checked, marks, verdicts

LINE = {"lattice": "line:3", "rule": "f"}
TRUE, FALSE = r"\[ f(x,y,x) + f(y,x,y) = x + y \]", r"\[ f(x,y,x) = y \]"
FORM = r"\[ f(x,y,z) = x + f(0,y,z) - f(0,x,y) + f(0,0,y) - f(0,0,x) \]"
ONE_CELL = r"\[ f(x,0,0,0,0) + 4f(0,x,0,0,0) = x \]"
# The balance of a cell x with y to its east, if the arguments are N, W, C, E, S.
PAIR = (
    r"\[ f(0,0,x,y,0) + f(0,x,y,0,0) + f(0,y,0,0,0) + f(0,0,0,x,0)"
    r" + f(x,0,0,0,0) + f(y,0,0,0,0) + f(0,0,0,0,x) + f(0,0,0,0,y) = x + y \]"
)


def lemma(text):
    return rf"\begin{{lemma}} {text} \end{{lemma}}"


@pytest.mark.parametrize(
    "body",
    [
        lemma("A conserving rule $f$ is one-way if and only if @"),
        lemma(r"These are equivalent: \begin{enumerate} \item we have @ \end{enumerate}"),
        lemma("Let $f$ be the right shift. Then @"),
        lemma("Let $f$ be the identity. Then @"),
        lemma("Let $f$ be as in Theorem 2. Then @"),
        lemma("Every monotone conserving rule satisfies @"),
        lemma(r"Every conserving rule in $\mathcal M$ satisfies @"),
        lemma(r"If \eqref{h} holds and $f$ conserves, then @"),
        lemma("For the rule of Figure 2 we have @"),
        lemma("Reversible rules are tame.") + r"\begin{proof} We have @ \end{proof}",
        r"\begin{proof} Suppose that the rule is a shift. We compute. Hence @ \end{proof}",
        "From now on all rules are monotone.\n\n" + lemma("We have @"),
        "Let $f$ be a legal rule.\n\n" + lemma("We have @"),
        "\\section{Monotone rules}\n\nWe have @",
        "For the rules of §2 we have @",
        "Setting $x=y$ in (1) gives @",
        "We have @ for the right shift.",
        "We have @ This holds only for shifts.",
        "For some state $x$ we have @",
    ],
)
def test_under_an_unread_condition_only_a_true_equation_is_decided(body):
    result = checked(body.replace("@", FALSE), **LINE)
    assert not result.claims
    assert any("ncca: check to insist" in each.reason for each in result.skipped)
    insisted = checked(body.replace("@", "\n% ncca: check\n" + FALSE), **LINE)
    assert insisted.verdict == "refuted"
    lead = "All that follows is about conserving rules.\n\n"
    assert [c.verdict for c in checked(lead + body.replace("@", TRUE), **LINE).claims] == ["proved"]


@pytest.mark.parametrize(
    ("body", "outcome"),
    [
        (lemma("Let $f$ be a conserving rule with $f(0,0,x)=0$. Then @"), "aR"),
        (lemma("Let $f$ be a conserving rule with $f(x,y,z)=f(x,y,0)=f(0,y,z)$. Then @"), "aP"),
        (lemma("Every conserving rule with two states satisfies @"), "R"),
        (r"\begin{proof} Case 1: $x=y$. Then @ Case 2: $x<y$. Then @ \end{proof}", "PR"),
        ("Suppose that, for all $x$, @", "a"),
        ("We have @ for $x=0$.", "R"),
        ("We have @ for $x=y$.", "P"),
    ],
)
def test_a_condition_that_is_read_is_used(body, outcome):
    assert marks(body.replace("@", FALSE), **LINE) == outcome


@pytest.mark.parametrize(
    "body",
    [
        r"Let $f\colon Q^3\to Q$ be a number-conserving rule. Then, for all $x,y\in Q$, @",
        r"\begin{theorem}[Hattori] If $f$ conserves the number of particles, then @ \end{theorem}",
        lemma("Every conserving rule satisfies @ for all states $x$ and $y$."),
        r"Adding \eqref{a} to \eqref{b} and rearranging, we obtain @ as claimed.",
        "Consider the configuration with a single non-zero cell. Its balance gives @",
        rf"We have {FORM} Putting $z=x$ gives @",
        "\\section{Monotone rules} Throughout this section $f$ is legal.\\section{B} Thus @",
    ],
)
def test_an_unrestricted_equation_is_refuted(body):
    assert checked(body.replace("@", FALSE), **LINE).claims[-1].verdict == "refuted"


@pytest.mark.parametrize(
    ("body", "weak", "enough"),
    [
        (lemma("A rule is number-conserving if and only if @"), "PR", "PP"),
        (lemma("A rule conserves number whenever @"), "aR", "aP"),
        (lemma("A conserving rule has @ The converse holds too."), "Ps", "Ps"),
        ("If @ then $f$ is conserving.", "aR", "aP"),
        ("Each rule satisfying @ is number-conserving.", "aR", "aP"),
        ("It suffices that @", "Ps", "Ps"),
    ],
)
def test_a_converse_is_decided_or_listed(body, weak, enough):
    assert marks(body.replace("@", TRUE), **LINE) == weak
    assert marks(body.replace("@", FORM), **LINE) == enough


def test_a_form_that_says_nothing_is_not_sufficient():
    body = lemma(r"A rule conserves iff \[ f(x,y,z) = f(x,y,z) + f(x,x,x) - x \]")
    assert verdicts(body, **LINE) == ["proved", "refuted"]


@pytest.mark.parametrize(
    "body",
    [
        lemma("Every local rule $f$, conserving or not, satisfies @"),
        lemma("Every local rule satisfies @"),
        "We have @ whether or not $f$ conserves number.",
        "We have @ This does not need conservation.",
        "Let $f$ be a map, not necessarily conserving.\n\n" + lemma("@"),
    ],
)
def test_a_claim_about_all_rules_is_not_proved_from_conservation(body):
    result = checked(body.replace("@", TRUE), **LINE)
    assert (result.verdict, len(result.skipped)) == ("undecided", 1)


@pytest.mark.parametrize(
    "body",
    [
        lemma("No conserving rule $f$ satisfies @"),
        "A conserving rule need not\nsatisfy @",
        "Some conserving rules violate @",
        "For conserving rules it is not true that @",
        "For conserving rules, we do not have @",
        "For a conserving rule, @ may fail.",
    ],
)
def test_an_equation_that_the_text_denies_is_not_proved(body):
    result = checked(body.replace("@", r"\[ f(x,x,x) = x \]"), **LINE)
    assert (result.claims, "seems to deny" in result.skipped[0].reason) == ([], True)


def test_a_denial_of_something_else_leaves_a_proof():
    for lead in ("The converse fails. We have", "The bound fails, so we have"):
        assert verdicts(f"{lead} {TRUE}", **LINE) == ["proved"]


def test_every_report_says_what_is_proved_and_in_which_order(tmp_path):
    (draft := tmp_path / "draft.tex").write_text(f"The rule $f$ on the square lattice has {PAIR}")
    options = ("check", draft, "--order", "N,W,C,E,S")
    outcome = cli(*options, "--json", "--latex", tmp_path / "note.tex")
    assert (outcome.code, outcome.json["claims"][0]["order"]) == (0, [*"NWCES"])
    assert "every number-conserving rule" in outcome.json["meaning"]
    words = cli(*options).words
    assert "every conserving rule on square (N,W,C,E,S), no symmetry" in words
    assert "proved means that a formula holds for every number-conserving rule" in words
    assert "in the order N, W, C, E, S" in (tmp_path / "note.tex").read_text()
    compile_latex(tmp_path / "note.tex")
    assert "it holds with the arguments in the order N,W,C,E,S" in cli("check", draft).words


@pytest.mark.parametrize(
    ("lead", "verdict"),
    [
        ("", "skipped"),
        ("Let $f(c,n,e,s,w)$ be the rule.", "refuted"),
        ("Let $f(n,w,c,e,s)$ be the rule.", "proved"),
        (r"Let $f(x_N,x_W,x_C,x_E,x_{\mathrm S})$ be the rule.", "proved"),
        ("Its arguments are north, west, centre, east and south.", "proved"),
        ("% ncca: order N,W,C,E,S, symmetry none\n", "proved"),
        ("% ncca: order rows\n", "proved"),
        ("Both $f(n,w,c,e,s)$ and $f(c,n,e,s,w)$ occur.", "proved"),
        ("Take $f(a,b,m,d,g)$, where $m$ is the central cell.", "skipped"),
        ("Take $f(n,w,a,b,g)$.", "skipped"),
        ("We write the cell itself last.", "skipped"),
    ],
)
def test_the_order_of_the_arguments(lead, verdict):
    assert verdicts(f"{lead} We have {PAIR}", lattice="square", rule="f") == [verdict]


def test_a_symmetry_and_a_certificate_follow_the_order():
    options = {"lattice": "square", "symmetry": "rotation", "rule": "f", "order": [*"NWCES"]}
    turned = r"\[ f(a,b,c,d,e) + f(x,x,x,x,x) = f(b,e,c,a,d) + x \]"
    result = checked(f"We have {turned} and {ONE_CELL}", **options)
    assert [claim.verdict for claim in result.claims] == ["proved", "refuted"]
    assert check(text=result.certificate.text).verdict == "proved"
    with pytest.raises(InputError, match="does not fit square"):
        checked(PAIR, lattice="square", order="l,c,r")


def test_a_proof_that_needs_a_guessed_symmetry_says_so():
    body = rf"Take rotation-symmetric rules. {ONE_CELL} \[ f(x,x,x,x,x) = x \]"
    guess = ("the rules have rotation symmetry", "symmetry rotation")
    assert guess in checked(body, lattice="square", rule="f").claims[0].guesses
    assert guess not in checked(body, lattice="square", symmetry="rotation").claims[0].guesses


@pytest.mark.parametrize(
    "later", ["Here we treat all conserving rules.", "Now we drop the symmetry."]
)
def test_a_guessed_symmetry_can_be_given_up(later):
    body = f"Others treated rotation-symmetric rules. {later} {lemma(ONE_CELL)}"
    assert verdicts(body, lattice="square", rule="f") == ["refuted"]


@pytest.mark.parametrize(
    ("lead", "verdict"),
    [
        ("Let $f$ be a number-conserving rule.", "refuted"),
        ("We write $f(l,c,r)$ for the local rule.", "refuted"),
        ("We study conserving rules $f$.", "refuted"),
        ("Let $f$ be the global rule.", "skipped"),
        ("Let $f$ be the flow of the rule.", "skipped"),
    ],
)
def test_ways_to_name_the_rule(lead, verdict):
    assert verdicts(f"{lead} We have {FALSE}", rule=None) == [verdict]
