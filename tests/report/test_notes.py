"""The notes of `theorem` and `check`: what they print is true, and fits in another document."""

import random
import re
from collections import Counter
from functools import cache
from itertools import pairwise, product
from math import floor

import pytest
import sympy

import ncca_prove
from ncca_prove.report.document import Document, Section, Table
from ncca_prove.report.latex.writer import latex
from ncca_prove.report.mathematics import summands, with_commands
from ncca_prove.report.words.identities import arguments, claims
from ncca_prove.report.words.identities import check as words
from ncca_prove.report.words.identities.arguments import short_argument
from ncca_prove.report.words.identities.formulas import Formulas
from ncca_prove.report.words.identities.notation import Notation
from ncca_prove.report.words.identities.proofs import Typesetter
from ncca_prove.script.reader import read_script
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.symbolic.cyclic_sums import Shift
from ncca_prove.symbolic.proof import BalanceUse, Identity
from ncca_prove.symbolic.refutation.evaluation import with_definitions
from ncca_prove.symbolic.terms import Equation, Term
from ncca_prove.symbolic.theory import Theory
from tests.helpers.support import PROOFS, cli, compile_latex
from tests.judges.typeset import displays, read

CASES = [
    ("hex", "permutation"),
    ("hex", "rotation"),
    ("tri", "rotation"),
    ("square", "none"),
    ("square", "dihedral"),
    ("moore", "none"),
    ("moore", "rotation"),
]
TRI = "lattice tri\nsymmetry rotation\n"
MISPRINT = TRI + "claim it: delta(x,q,q,q) + 2 delta(q,x,q,q) = x + 3q"


@cache
def proved(lattice, symmetry):
    return ncca_prove.theorem(lattice, symmetry=symmetry, states=2)


@cache
def note(lattice, symmetry):
    return proved(lattice, symmetry).to_latex()


def up_to(symmetry, side):
    total = Counter()
    for (function, names), c in side.items():
        total[function, symmetry.canonical(names) if function == "delta" else names] += c
    return {term: c for term, c in total.items() if c}


def at_zero(side):
    return {term: c for term, c in side.items() if term != ("", ("q",))}


def printed(text, lattice, neighbours):
    return [
        (label, read(formula, lattice.arity, list(neighbours)))
        for label, formula in displays(text)
        if "s_{" not in formula
    ]


def assert_printed(equations, found, symmetry):
    shown = [[up_to(symmetry, side) for side in sides] for _, sides in found]
    for equation in equations:
        assert [up_to(symmetry, equation.left), up_to(symmetry, equation.right)] in shown


@pytest.mark.slow
@pytest.mark.parametrize(("lattice", "symmetry"), CASES)
def test_each_printed_equation_expands_to_the_one_that_was_proved(lattice, symmetry):
    result = proved(lattice, symmetry)
    if argument := short_argument(result):
        equations = [step.equation for step in argument.steps.values()]
    else:
        equations = [step.equation for step in result.steps if isinstance(step, Identity)]
        equations += [definition.equation for definition in result.defined]
    found = printed(note(lattice, symmetry), result.lattice, result.form.inputs[1:])
    if "So take $q=0$" in note(lattice, symmetry):
        equations = [Equation(at_zero(each.left), at_zero(each.right)) for each in equations]
    assert_printed(equations, found, result.symmetry)


def test_a_script_keeps_its_own_names_in_a_cyclic_sum():
    result = ncca_prove.check(PROOFS / "tri.proof")
    (section,), text = result.sections, result.to_latex()
    assert r"\sum_{\mathrm{cyc}}" in text and "cyclic shift of $a$, $b$, $c$" in text
    equations = [equation for claim in result.claims for equation in claim.equations]
    text = re.sub(r"(?<![a-z])t(?=[(\[])", r"\\delta ", text)
    assert_printed(equations, printed(text, section.lattice, "abc"), section.symmetry)


def test_each_printed_combination_of_lemmas_adds_up_to_its_lemma():
    result = proved("hex", "permutation")
    text = note("hex", "permutation")
    found = printed(text, result.lattice, "abcdef")
    numbered = {label: sides for label, sides in found if label}
    orders = {
        label: [read(x, 7, list("abcdef"))[0].popitem()[0][1][0] for x in names.split("$, $")]
        for names, label in re.findall(r"for all states \$(.*)\$,\n.*label\{([^}]*)\}", text)
    }
    pairs = [
        (lemma, proof[0])
        for (_, lemma), (_, proof) in pairwise(found)
        if len(proof) == 1 and ("delta", tuple("gabcdef")) in lemma[0]
    ]
    assert len(pairs) == 3
    for lemma, proof in pairs:
        total = Counter(lemma[1])
        total.subtract(lemma[0])
        for (name, given), multiplier in proof.items():
            values = dict(zip(orders[name[1:]], given, strict=True))
            for sign, side in zip((1, -1), numbered[name[1:]], strict=True):
                for term, c in side.items():
                    total[Term(*term).at(values)] += multiplier * sign * c
        theory = Theory(result.lattice, result.symmetry)
        assert not at_zero(theory.normal({Term(*term): c for term, c in total.items()}))


@pytest.mark.parametrize("case", [("hex", "rotation"), ("moore", "rotation")])
def test_a_cyclic_sum_of_balances_adds_up_to_its_equation(case):
    result = proved(*case)
    theory, step = Theory(result.lattice, result.symmetry), result.steps[0]
    theory.define(*result.defined)
    shift = Shift(result.form.inputs[1:], result.lattice.degree // result.symmetry.order)
    typesetter = Typesetter(result.lattice, Formulas(result.symmetry, Notation(), shift))
    summand, rest = typesetter.combination(step)
    assert summand and all(isinstance(use, BalanceUse) for use in step.uses)
    shapes = {f"balance of {list(use.cells)}": list(use.cells) for use in step.uses}
    shifted = [(t.at(shift.power(k)), c) for t, c in summand.items() for k in range(shift.order)]
    total = Counter()
    for (shape, names), c in [*rest.items(), *shifted]:
        balance = theory.balance(dict(zip(shapes[shape], names, strict=True)))
        total.update({term: c * inner for term, inner in balance.items()})
    assert {t: c for t, c in total.items() if c} == theory.normal(step.equation.zero)


@pytest.mark.parametrize("symmetry", ["none", "rotation", "dihedral", "permutation"])
def test_any_expression_is_read_back_as_it_was(symmetry):
    rng, group = random.Random(symmetry), builtin_lattice("hex").symmetry(symmetry)
    for step, indexed, _ in product((1, 2), (False, True), range(10)):
        shift, expression = Shift(tuple("abcdef"), step), {}
        for _ in range(4):
            term, c = Term("delta", tuple(rng.choices("gabcdefqqqqqq", k=7))), rng.choice([-2, 1])
            # Whole orbits, and some with a term missing or misprinted.
            for k in range(shift.order):
                expression[term.at(shift.power(k))] = c if rng.random() < 0.9 else 5
        if indexed or step == 1:
            text = Formulas(group, Notation(short=True), shift, indexed).expression(expression)
            (side,) = read(with_commands(text), 7, list("abcdef"))
            assert up_to(group, side) == up_to(group, expression)


def test_the_short_argument_is_that_of_the_published_script():
    (section,) = read_script((PROOFS / "hex-rotation.proof").read_text(), "script")
    ours = short_argument(proved("hex", "rotation")).definitions
    # The note names one more component, which the script's search does not need.
    del ours["P"]
    assert all(section.theory.definitions[name] == definition for name, definition in ours.items())


def test_the_notes_are_short_enough_to_check_by_hand():
    assert not re.search(r"\dq", note("hex", "permutation"))
    for case in [("hex", "rotation"), ("moore", "none")]:
        assert r"\appendix" not in note(*case)
        assert max(len(summands(formula)) for _, formula in displays(note(*case))) <= 12


def test_a_slip_in_a_short_argument_is_noticed(monkeypatch):
    read = arguments.read_text
    monkeypatch.setattr(arguments, "read_text", lambda path: read(path).replace("= −η", "= η"))
    with pytest.raises(ncca_prove.InternalError, match="does not prove"):
        proved("moore", "none").to_latex()


def test_the_floor_gives_an_integer_flow():
    rng = random.Random(1)
    seed = cache(lambda *states: rng.randint(-9, 9))

    def rule(flow, g, *xs):
        return g + sum(flow(g, xs[i], xs[i - 1], xs[(i + 1) % 6]) for i in range(6))

    def delta(states):
        return rule(lambda g, x, a, b: seed(g, x, a, b) - seed(x, g, b, a), *states)

    argument = short_argument(proved("hex", "rotation"))
    known = with_definitions({"delta": delta}, list(argument.definitions.values()), 0)
    assert r"=I(g,x,l,r)+v(g,x,r)-v(x,g,l)" in re.sub(
        r"\s|\\allowbreak\{\}", "", note("hex", "rotation")
    )

    def phi(g, x, a, b):
        return (
            known["I"]((g, x, a, b)) + floor(known["u"]((g, x, b))) - floor(known["u"]((x, g, a)))
        )

    samples = [rng.choices(range(4), k=7) for _ in range(40)]
    assert any(known["u"](states[:3]).denominator == 3 for states in samples)
    for g, x, a, b, *others in samples:
        assert phi(g, x, a, b) == -phi(x, g, b, a) == int(phi(g, x, a, b))
        assert rule(phi, g, x, a, b, *others) == delta((g, x, a, b, *others))


def test_the_counterexample_does_what_its_sentence_says():
    sentence = r"state \$(\d)\$ passes.*? state \$(\d)\$.*?hold \$(\d)\$ on the left and \$(\d)\$"
    giver = tuple(map(int, re.search(sentence, note("hex", "rotation"), re.DOTALL).groups()))
    rule = proved("hex", "rotation").no_flow.countermodel.rule
    for g, *xs in product(rule.states, repeat=7):
        edges = [(xs[i], xs[i - 1], xs[(i + 1) % 6]) for i in range(6)]
        gain = sum(((x, g, b, a) == giver) - ((g, x, a, b) == giver) for x, a, b in edges)
        assert rule((g, *xs)) == g + gain


def test_a_repair_marks_only_what_changes():
    result = ncca_prove.check(text=MISPRINT)
    text = result.to_latex()
    assert re.findall(r"\\(struck|boxed)\{\{\}([^}]*)\}", text) == [
        ("struck", r"+2\delta [q,x]"),
        ("boxed", r"+3\delta [q,x]"),
    ]
    assert re.search(r"take from left +2δ\(q,x,q,q\)\s+add to left +3δ\(q,x,q,q\)", str(result))


def test_what_is_too_long_to_help_is_summarised(monkeypatch):
    claim = "claim it: " + " + ".join(f"delta(x{i},y{i},q,q)" for i in range(14)) + " = q"
    result = ncca_prove.check(text=TRI + claim)
    assert all("the shortest found changes" in text for text in (result.to_latex(), str(result)))
    assert result.to_json()["claims"][0]["repair"]["equation"]

    script = "lattice hex\nsymmetry rotation\nclaim it: delta(g,a,b,c,q,q,q) = delta(g,c,b,a,q,q,q)"
    result = ncca_prove.check(text=script)
    (section,), (finding,) = result.sections, result.claims
    model = finding.countermodel
    monkeypatch.setattr(claims, "MAX_LISTED_ROWS", 2)
    used = words.entries_used(section, finding, model)
    assert sorted(used.values()) == sorted([model.left, model.right])
    text = result.to_latex()
    assert "the claim reads only" in text
    assert len(re.findall(r"\$\\delta \([\d,]+\)=", text)) == 2


def test_a_claim_and_its_repair_are_sympy_equations():
    (finding,) = ncca_prove.check(text=MISPRINT).claims
    x, q = sympy.symbols("x q")
    assert finding.formula.rhs == x + 3 * q
    assert finding.repaired.lhs - finding.formula.lhs == sympy.Function("delta")(q, x, q, q)


def test_a_theorem_gives_sympy_equations_and_a_notebook_its_statement():
    result, (g, x, a, b, c) = proved("tri", "rotation"), sympy.symbols("g x a b c")
    phi = sympy.Function("phi")
    assert result.formula.rhs == g + phi(g, a) + phi(g, b) + phi(g, c)
    assert result.relations == (sympy.Eq(phi(g, x), -phi(x, g)),)
    assert [definition.lhs for definition in result.definitions] == [phi(g, x)]
    assert r"\varphi (g,x)=-\varphi (x,g)" in result._repr_latex_()
    assert "<mi>φ</mi>" in result._repr_html_() and "<pre>" not in result._repr_html_()


def test_the_note_on_a_manuscript_lists_what_was_skipped(tmp_path):
    body = r"\begin{equation}\delta(x,q,q,q)+3\delta(q,x,q,q)=x+3q\end{equation} \[ \int y = 1 \]"
    draft = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    result = ncca_prove.check(text=draft, lattice="tri", symmetry="rotation")
    text = result.to_latex()
    assert "Skipped:" in text and "Proved:" in text
    (tmp_path / "note.tex").write_text(text)
    compile_latex(tmp_path / "note.tex")


HOSTS = {
    "its own": r"""\usepackage{amsthm}\newtheorem{theorem}{Satz}\newtheorem{lem}[theorem]{Hilfssatz}
        \newcommand{\fit}{F}\newcommand{\formula}{G}\newcommand{\display}{D}""",
    "none": r"\newcommand{\fit}{F}\newcommand{\formula}{G}\newcommand{\display}{D}",
}


@pytest.mark.parametrize("environments", HOSTS)
@pytest.mark.slow
def test_fragments_fit_in_an_article(tmp_path, environments):
    (tmp_path / "it.proof").write_text(MISPRINT)
    assert (
        cli("check", tmp_path / "it.proof", "--latex", tmp_path / "c.tex", "--fragment").code == 1
    )
    assert cli("theorem", "tri", "--latex", tmp_path / "t.tex", "--fragment").code == 0
    theorem = (tmp_path / "t.tex").read_text()
    ncca_prove.simulate("W184", "tri", latex=tmp_path / "s.tex", fragment=True)
    ncca_prove.verify("W184", latex=tmp_path / "v.tex", fragment=True)
    packages = re.search(r"^% +(\\usepackage.*)", theorem, re.MULTILINE)[1]
    entry = re.search(r"^% +(\\bibitem.*)", theorem, re.MULTILINE)[1]
    bibliography = rf"\begin{{thebibliography}}{{9}}{entry}\end{{thebibliography}}"
    (host := tmp_path / "host.tex").write_text(
        rf"""\documentclass{{article}}{packages}{HOSTS[environments]}\begin{{document}}
        \section{{Mine}}\label{{thm:form}}\begin{{equation}}\label{{eq:1}}1=1\end{{equation}}
        \input{{t}}\input{{c}}\input{{s}}\input{{t}}\input{{v}}
        \typeout{{macros \fit\formula\display}}
        {bibliography * (environments == "its own")}\end{{document}}"""
    )
    compile_latex(host)
    compile_latex(host)
    log, labels = host.with_suffix(".log").read_text(), host.with_suffix(".aux").read_text()
    assert "macros FGD" in log and "undefined" not in log and "multiply" not in log
    # This host numbers its lemmas among its theorems.
    kinds = "theorem|lemma" if environments == "its own" else "theorem"
    before = re.findall(rf"\\begin\{{ncca({kinds})", theorem + (tmp_path / "s.tex").read_text())
    assert int(re.search(r"ncca4:thm:form\}\{\{(\d+)", labels)[1]) == len(before) + 1


@pytest.mark.parametrize(
    "command",
    [("check", PROOFS / "tri.proof"), ("theorem", "tri"), ("simulate", "W184", "--on", "tri")],
)
def test_a_fragment_needs_a_file(command):
    outcome = cli(*command, "--fragment")
    assert outcome.code == 2


def test_a_fragment_with_a_long_table_fits_in_two_columns(tmp_path):
    appendix = Section("A", Table(["n"], [[n] for n in range(99)], caption="All"), is_appendix=True)
    (tmp_path / "t.tex").write_text(text := latex(Document("T", appendix), fragment=True))
    assert r"\begin{longtable}" in text
    packages = re.search(r"^% +(\\usepackage.*)", text, re.MULTILINE)[1]
    (host := tmp_path / "host.tex").write_text(
        rf"\documentclass[twocolumn]{{article}}{packages}\begin{{document}}\input{{t}}"
        r"\typeout{columns \csname if@twocolumn\endcsname two\fi}\end{document}"
    )
    compile_latex(host)
    assert "columns two" in host.with_suffix(".log").read_text()


def test_conservation_is_defined_by_sums_that_are_finite():
    on_line = ncca_prove.verify("W184").to_latex()
    assert "on every torus" in on_line and "sum over a torus" in on_line
    assert "\\emph{pattern}" not in on_line
    on_tree = ncca_prove.verify(PROOFS / "rules" / "tree-flow.toml").to_latex()
    assert "the changes that a step makes in any pattern" in on_tree and "torus" not in on_tree


def test_a_note_has_no_program_text_and_no_letter_that_it_does_not_use():
    assert "==" not in ncca_prove.verify(PROOFS / "models" / "bml.toml").to_latex()
    assert "\\rho" not in ncca_prove.verify("<136,252>").to_latex()
    assert "$I$" not in ncca_prove.verify("W136", never="gains").to_latex()
