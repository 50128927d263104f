"""Reading scripts: formulas as people type them, errors with their place, and limits."""

import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ncca_prove
from ncca_prove import InputError
from ncca_prove.script.reader import read_script
from tests.helpers.support import ROOT, capped, cli
from tests.judges.certificates import altered, places, triangular_theorem

TRI = "lattice tri\nsymmetry rotation\n"
SAMPLE = (ROOT / "tests" / "samples" / "script.proof").read_text(encoding="utf-8")


def zero(text):
    """Left minus right of the last claim, as a plain dict."""
    statement = read_script(TRI + text, "it")[-1].claims[-1].statement
    return {" ".join([f, *xs]).strip(): c for (f, xs), c in statement.zero.items()}


@pytest.mark.parametrize(
    "text",
    [
        "claim it: delta(x,q,q,q) + 3*delta(q,x,q,q) = x + 3*q",
        "claim it: δ(x, q, q, q) + 3δ(q, x, q, q) − x = 3q.",
        "claim: δ(x,q,…,q) – x = 3(q - δ(q,x,q,q))",
        "claim it:\n  δ(x,q,q,q)   # the cell\n\n  + 3·δ(q,x,q,q)\n  = x +\n  3 q",
        "claim it: δ(x,q,q,q) + δ(q,x,q,q) × 3 = - - x + [q + 2{q}]",
        "claim it: (2δ(x,q,q,q) - 2x)/2 + 1.5 (2δ(q,x,q,q)) = 6/2 q",
        "rule t\nclaim it: t(x,q,q,q) + 3t(q,x,q,q) = x + 3q",
        "claim it: 𝛿(𝑥,𝑞,𝑞,𝑞) + 3𝛿(𝑞,𝑥,𝑞,𝑞) = 𝑥 + 3𝑞",
        r"claim: \begin{aligned}[t] δ(x,q,q,q) - x = \\[-2pt] - 3δ(q,x,q,q) + 3q \end{aligned}",
        r"claim: \begin{equation}{3}δ(q,x,q,q) + δ(x,q,q,q) = x + (6/2)q \end{equation}",
        "claim: 0 = 0 # old\rclaim: x = x # too\u2028claim: δ(x,q,q,q) + 3δ(q,x,q,q) = x + 3q",
        "claim it:\r\n\tδ(x,q,q,q)\u00a0+ 3δ(q,x,q,q) = x + 3q\r\n",
        r"claim it: $\delta(x,q,\dots,q) + 3\,\delta\left(q,x,q,q\right) = x + \frac{6}{2}\cdot q$",
        "claim it:\n\\begin{eqnarray*}\\label{eq:one}\n"
        "\\delta(x,q,q,q) &=& x + 3q \\nonumber\\\\ % so\n"
        " && {} - 3\\delta(q,x,q,q).\n\\end{eqnarray*}",
    ],
)
def test_many_ways_to_type_one_equation(text):
    assert zero(text) == {"delta x q q q": 1, "delta q x q q": 3, "x": -1, "q": -3}


def test_names_have_one_spelling():
    assert zero(r"claim: x_1 + x₁ + x_{1} + x1 + ψ + \psi + psi = a' + a′") == {
        "x1": 4,
        "psi": 3,
        "a'": -2,
    }


def test_dots_count_up_and_a_semicolon_parts_arguments():
    assert zero(r"claim: \delta(g; x_1, \dots, x_3) = 0") == {"delta g x1 x2 x3": 1}


def test_delta_is_free_once_the_rule_has_another_name():
    script = "rule t\nlet δ(x) = t(x,q,q,q)\nclaim: δ(x) + 3t(q,x,q,q) = x + 3q"
    assert ncca_prove.check(text=TRI + script).verdict == "proved"


def test_a_chain_is_checked_link_by_link():
    claims = ncca_prove.check(text=TRI + "claim c: x = x + q\n - q\n = y").claims
    assert [(claim.name, claim.verdict) for claim in claims] == [
        ("c.1", "proved"),
        ("c.2", "refuted"),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("claim a: x ‸y = 0", "product of two unknowns"),
        ("claim a: x * ‸delta(x,q,q,q) = 0", "product of two unknowns"),
        ("claim a: 1/‸x = 0", "divides by an unknown"),
        ("claim a: x/‸0 = 0", "division by zero"),
        ("claim a: x‸^2 = 0", "must be linear"),
        ("claim a: delta(‸delta(x,q,q,q),q,q,q) = x", "an argument must be a variable or q"),
        ("claim a: delta(‸0,q,q,q) = x", "an argument must be a variable or q"),
        ("claim a:\n  x = ‸delta(x,q,q)", "takes 4 arguments on this lattice"),
        ("claim a: x = ‸delta", "needs 4 arguments"),
        ("claim a: x = ‸t(x,q,q,q)", "name the rule with 'rule t'"),
        ("claim a: x = delta(x,‸...,q)", "dots can stand once"),
        ("claim a: x = delta(g,x1,‸...,x4)", "dots can stand once"),
        ("claim a: x = 3q (‸3)", "an equation's number"),
        ("claim a: x = 3q ‸for all x", "leave out 'for …'"),
        ("claim a: ‸\\forall x: x = q", "unexpected '\\forall'; leave quantifiers out"),
        ("claim a: x = (q‸", "ends in the middle of a statement; expected ')'"),
        ("claim a: x + ‸= q", "expected a term"),
        ("claim a: x = ‸\\sum_{i} q", "write the sum out"),
        ("claim a: x - x = 2 \\\\ ‸x", "is missing before this"),
        ("claim a: x - x &= ‸0 & y &= 0", "two equations"),
        ("claim a: $x - x = 2$ ‸hence", "is missing before this"),
        ("claim a: x - x = 0 ‸so x = y", "is missing before this"),
        ("claim a: 0 = 0 * x * ‸y", "product of two unknowns"),
        ("claim a: 0 = x / (‸y - y + 1)", "divides by an unknown"),
        ("claim a: 2x = delta(x,x,x,x)   (‸2)", "an equation's number"),
        ("claim a: (‸2) delta(x,x,x,x) = 2x", "an equation's number"),
        ("claim a: x‸_{-1} + x_{+1} = 0", "unexpected '_'"),
        ("claim a: x[‸0] = 0", "an index"),
        ("claim a: 2‸\\frac{1}{2}x = x", "an operator is missing"),
        ("claim a: x - x &= ‸0 \\\\ -y &= -y", "two equations or one chain"),
        ("claim a: x - x = ‸0\n  -y = -y", "two equations or one chain"),
        ("claim x = 0 % or: x = x\n‸claim b: x = x", "':' after the name"),
        ("claim a: c = q\nlet ‸c = q", "already has a meaning"),
        ("claim a: t = q\nrule ‸t", "already has a meaning"),
        ("claim a: x = 2 ‸3", "an operator is missing"),
        ("claim a: x = 2\n‸q", "is missing before this"),
        ("‸clam a: x = q", "a line that starts with"),
        ("claim a: x = x\n‸claim a: q = q", "taken on line 3"),
        ("let f(x) = ‸y", "y is not a parameter of f"),
        ("let ‸f(q) = q", "the parameters must differ"),
        ("let f(x) = ‸f(x)", "f is not a function"),
        ("let ‸delta(x) = x", "already has a meaning"),
        ("let ‸q = 0", "already has a meaning"),
        ("rule ‸q", "already has a meaning"),
        ("let f(x) = x\nclaim a: ‸f(x,x) = x", "f takes 1 arguments"),
        ("‸symmetry mirror", "has no symmetry 'mirror'"),
        ("‸lattice hexagon", "hexagon"),
        ("pattern p = neighbourhood(‸x, y)", "has 4 cells"),
        ("pattern p = x at (0,0,0), ‸y at (0,0,0)", "listed twice"),
        ("‸pattern p = x at (0,0)", "is not a cell of tri"),
        ("claim a: x = x by balance of ‸p", "no pattern above"),
        ("claim a: x = x by ‸a", "no claim above"),
        ("claim a: x = x\nsymmetry none\nclaim b: x = x by ‸a", "with this lattice and symmetry"),
        ("claim a: x = x\nclaim b: x = x by a with ‸q = x", "q is not a variable"),
        ("claim a: x = x\nclaim b: x = x by a with x = y, ‸x = q", "a value twice"),
        ("claim a: x = x\nclaim b: x = x by ‸0 a", "other than 0"),
        ("‸false claim a: x = y = z", "must be one equation"),
        ("sufficient a: ‸delta(g,g,b,c) = g", "distinct variables"),
        ("sufficient a: delta(g,a,b,c) = g + ‸x", "not an input of the rule"),
        ("sufficient a: delta(g,a,b,c) = ‸delta(g,b,c,a)", "cannot use the rule itself"),
    ],
)
def test_an_error_points_at_its_place(tmp_path, text, cause):
    before = (TRI + text).split("‸")[0].split("\n")
    file = tmp_path / "it.proof"
    file.write_text(TRI + text.replace("‸", ""), encoding="utf-8")
    outcome = cli("check", file)
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err
    column = len(before[-1]) + 1
    assert outcome.err.startswith(f"error: {file}:{len(before)}:{column}: ")


@pytest.mark.parametrize(
    ("text", "cause"), [("", "no claim"), (TRI, "no claim"), ("claim a: x = x", "lattice first")]
)
def test_a_script_that_says_nothing_proves_nothing(text, cause):
    with pytest.raises(InputError, match=cause):
        ncca_prove.check(text=text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_script_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "it.proof").write_text(SAMPLE, encoding=encoding, newline="\r\n")
    assert cli("check", tmp_path / "it.proof").code == 0


def powers(levels):
    """Definitions with seven times as many terms at each level, none of which cancel at first."""
    names = "g,a,b,c,d,e,f"
    lines = ["lattice hex", f"let f0({names}) = delta({names})"]
    for i in range(levels):
        instances = (names.replace("gabcdef"[i], other) for other in "gabcdef")
        lines.append(f"let f{i + 1}({names}) = " + " + ".join(f"f{i}({xs})" for xs in instances))
    terms = (f"f{levels}(x{i},a,b,c,d,e,f)" for i in range(500))
    return "\n".join([*lines, f"claim: 0 = {' + '.join(terms)}"])


LIMITS = {
    "length": (TRI + "claim a: 0 = " + "x + " * 1_000_000 + "x", "4,000,000 characters"),
    "nesting": (TRI + "claim a: 0 = " + "(" * 20_000 + "x" + ")" * 20_000, "limit of 50"),
    "digits": (TRI + "claim a: x = " + "9" * 1_000_000, "1,000 digits"),
    "product": (TRI + "claim a: x = 1" + " * 99999" * 5_000, "1,000 digits"),
    "growth": (
        TRI
        + "let f0 = q\n"
        + "".join(f"let f{i + 1} = {'9' * 999} f{i}\n" for i in range(199))
        + "claim: f199 = 0",
        "digits",
    ),
    "denominators": (
        TRI + "claim: 0 = " + " + ".join(f"delta(x{i},q,q,q)/{10**900 + i}" for i in range(500)),
        "1,000 digits",
    ),
    "unfolding": (powers(4), "limit of 200,000 terms"),
    "definitions": (TRI + "".join(f"let f{i} = q\n" for i in range(201)), "200 definitions"),
    "name": (TRI + f"claim {'a' * 201}: x = x", "200 characters"),
    "variable": (TRI + f"claim a: {'x' * 61} = q", "60 letters"),
    "arguments": (TRI + f"sufficient a: delta(g,a,b,c) = f({','.join('g' * 28)})", "27 arguments"),
    "neighbourhood": ("lattice line:28", "limit of 27"),
    "certificate": ("[" * 1_000_000, "nested too deeply"),
}


@pytest.mark.parametrize("name", LIMITS)
def test_past_a_limit_it_refuses_within_caps_on_memory_and_time(name):
    text, message = LIMITS[name]
    outcome = capped("check", "-", stdin=text, megabytes=700, seconds=20)
    assert outcome.code == 2
    assert outcome.err.startswith("error: <stdin>")
    assert message in outcome.err


# Fuzzing: any text gives a result that can be shown, or an InputError.

PIECES = [
    *SAMPLE.replace("(", " ( ").replace(")", " ) ").replace(",", " , ").split(),
    *[
        "\n",
        "\x00",
        "{",
        "}",
        "[",
        "]",
        "^",
        "/",
        "\\",
        "...",
        "0",
        "1.5",
        "'",
        "_",
        '"',
        "%",
        "#",
        "₁",
        "𝐱",
        "Ω",
        "ς",
    ],
]


def survives(text):
    with suppress(InputError, ncca_prove.Undecided):
        result = ncca_prove.check(text=text, timeout=1)
        assert str(result) and result.to_json() and result.to_latex() and result.to_html()


@pytest.mark.slow
@settings(max_examples=300)
@given(st.data())
def test_fuzz_scripts(data):
    # Its slow search for a leak would only cost time here.
    text = SAMPLE.replace("false sufficient", "# ")
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(text)))
        piece = data.draw(st.sampled_from(PIECES) | st.text(max_size=3))
        text = text[:at] + piece + text[at + data.draw(st.integers(0, 6)) :]
    survives(text)


THEOREM = triangular_theorem()
PLACES = list(places(THEOREM))


@settings(max_examples=300)
@given(
    st.sampled_from([path for path, _ in PLACES]),
    st.sampled_from([value for _, value in PLACES]) | st.integers() | st.text(max_size=4),
)
@pytest.mark.slow
def test_fuzz_certificates(path, value):
    survives(json.dumps(altered(THEOREM, path, value)))
