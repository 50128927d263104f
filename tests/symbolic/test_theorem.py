"""`theorem`: what it prints is compared with brute force, published forms and a second solver."""

import itertools
import json
import random
from dataclasses import replace
from functools import cache

import pytest
import sympy
import z3

import ncca_prove
from ncca_prove import kernel
from ncca_prove.balances.closed_rules import ClosedRules
from ncca_prove.balances.rule_space import RuleSpace
from ncca_prove.runtime import smt
from ncca_prove.script.reader import read_script
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.symbolic.terms import ONE, Equation, Q, variable
from ncca_prove.symbolic.theorems import theorem as engine
from ncca_prove.symbolic.theorems.cross_check import cross_check
from ncca_prove.symbolic.theorems.paper_plans import paper_plan
from ncca_prove.symbolic.theorems.smt_questions import Necessity, sufficiency
from ncca_prove.symbolic.theory import Theory
from tests.helpers.support import PROOFS, cli, compile_latex, cvc5_answers
from tests.judges import printed
from tests.judges.oracle import conserves_on_samples
from tests.judges.printed import fits, instance

KAGOME = PROOFS / "lattices" / "kagome.toml"
ALL = ("none", "rotation", "dihedral", "permutation")
CASES = [
    *itertools.product(("tri", "square", "hex", "cubic"), ALL),
    *itertools.product(("line:3", "line:5"), ("none", "dihedral", "permutation")),
    ("line:2", "none"),
    ("line:4", "none"),
    ("moore", "none"),
    ("moore", "permutation"),
    *((KAGOME, symmetry) for symmetry in ALL),
]
every_case = pytest.mark.parametrize(
    ("lattice", "symmetry"), CASES, ids=[f"{getattr(a, 'stem', a)}-{b}" for a, b in CASES]
)


@cache
def proved(lattice, symmetry, states=None):
    return ncca_prove.theorem(lattice, symmetry=symmetry, states=states)


@every_case
def test_the_form_holds_in_both_directions(lattice, symmetry):
    result = proved(lattice, symmetry)
    data, rng = result.to_json(), random.Random(1)
    geometry = printed.KAGOME if lattice == KAGOME else lattice
    states = (-3, 0, 1, 5)
    delta = instance(data, lambda: rng.randint(-9, 9))
    assert conserves_on_samples(geometry, delta, states, samples=2)
    assert fits(data, delta, states, samples=5)
    for _ in range(20):
        inputs = tuple(rng.choices(states, k=result.lattice.arity))
        assert delta(inputs) == delta(result.symmetry.canonical(inputs))

    space = RuleSpace(result.lattice, result.symmetry, states[: 2 if lattice == "moore" else 3])
    point = {free: rng.randint(-9, 9) for free in space.free}
    assert fits(data, cache(lambda xs: space.affine(xs).at(point)), space.states, samples=10)

    assert data["verdict"] == "proved"
    assert data["z3"]["answers"]["necessity"] == data["z3"]["answers"]["sufficiency"] == "unsat"
    statement = kernel.replay(kernel.parse(result.certificate.text)).replace("= - ", "= -")
    assert "if and only if" in statement
    assert all(f"\n  {equation}" in statement for equation in (data["formula"], *data["relations"]))

    assert data["two_cell_flow"] == ("counterexample" not in data)
    if result.no_flow:
        model = result.no_flow.countermodel
        assert conserves_on_samples(geometry, model.rule, model.rule.states, samples=3)
        inputs = tuple(model.assignment[x] for x in result.form.inputs)
        assert flow_differs(model.rule, inputs, result.lattice.centre)


def flow_differs(delta, inputs, centre):
    """Whether the only possible two-cell flow misses the rule on these inputs."""
    g, around = inputs[centre], inputs[:centre] + inputs[centre + 1 :]
    uniform = ([x] * centre + [g] + [x] * (len(around) - centre) for x in around)
    return len(around) * delta(inputs) != sum(delta(tuple(xs)) for xs in uniform)


def test_a_rule_that_leaks_does_not_fit():
    data = proved("square", "rotation").to_json()
    assert not fits(data, lambda xs: max(xs), (0, 1, 2))


@pytest.mark.parametrize(
    ("lattice", "symmetry", "count"),
    [
        ("tri", "rotation", 5),
        ("square", "none", 3),
        ("square", "rotation", 5),
        ("hex", "rotation", 3),
        ("line:4", "none", 3),
    ],
)
def test_closed_rules_that_z3_finds_fit_the_form(lattice, symmetry, count):
    result = proved(lattice, symmetry)
    rules = ClosedRules(RuleSpace(result.lattice, result.symmetry, tuple(range(count))))
    tables = [t for free in rules.space.free[-4:] if (t := rules.find([rules.changes(free)]))]
    assert tables
    for table in tables:

        def delta(inputs, table=table):
            return table[result.symmetry.canonical(inputs)]

        assert conserves_on_samples(lattice, delta, range(count), samples=3)
        assert fits(result.to_json(), delta, range(count))


@pytest.mark.parametrize(
    ("lattice", "symmetry", "states", "dimension"),
    [
        ("tri", "none", 4, 18),
        ("tri", "permutation", 3, 3),
        ("square", "rotation", 4, 9),
        ("square", "none", 3, 24),
        ("hex", "rotation", 2, 3),
        ("hex", "none", 2, 31),
    ],
)
def test_the_dimension_is_the_known_one_and_that_of_the_form(lattice, symmetry, states, dimension):
    data = cli("theorem", lattice, "--symmetry", symmetry, "--states", states, "--json").json
    assert (data["lattice"], data["symmetry"], data["dimension"]) == (lattice, symmetry, dimension)
    rng = random.Random(2)
    entries = list(itertools.product(range(states), repeat=builtin_lattice(lattice).arity))
    tables = (instance(data, lambda: rng.randint(-99, 99)) for _ in range(dimension + 3))
    rows = [[delta(xs) - xs[0] for xs in entries] for delta in tables]
    assert sympy.Matrix(rows).to_DM(sympy.GF(2**31 - 1)).rank() == dimension


# Published forms.


def test_hex_gives_the_papers_theorem():
    data = cli("theorem", "hex", "--json").json
    flows = " + ".join(f"psi(g,{x})" for x in "abcdef")
    assert data["symmetry"] == "permutation"
    assert data["formula"] == f"delta(g,a,b,c,d,e,f) = g + {flows}"
    assert data["relations"] == ["psi(g,x) = -psi(x,g)"]
    assert data["formula"] in data["statement"]
    assert data["published"] == (
        "psi(g,x) = delta(g,x,q,q,q,q,q) - delta(g,q,q,q,q,q,q) - delta(q,g,q,q,q,q,q) + q"
    )
    assert data["z3"]["states"] == list(range(7))
    assert data["z3"]["answers"]["antisymmetry"] == "unsat"
    assert data["z3"]["answers"]["non-vacuity"] == "sat"


@pytest.mark.parametrize(
    ("lattice", "symmetry", "count"), [("hex", "permutation", 7), ("tri", "rotation", 4)]
)
def test_the_default_states_are_the_fewest_with_another_rule(lattice, symmetry, count):
    check = proved(lattice, symmetry).cross_check
    assert check.states == tuple(range(count))
    assert any(output != inputs[0] for inputs, output in check.example.items())
    group = proved(lattice, symmetry).symmetry
    assert conserves_on_samples(
        lattice, lambda xs: check.example[group.canonical(xs)], range(count)
    )
    fewer = proved(lattice, symmetry, count - 1)
    assert fewer.cross_check.only_identity
    assert "Only the identity" in " ".join(str(fewer).split())


def test_the_flow_is_derived_and_not_copied_from_the_plan():
    tri = builtin_lattice("tri")
    plan = paper_plan(tri, tri.symmetry("rotation"))
    doubled = replace(plan.published, value={t: 2 * c for t, c in plan.published.value.items()})
    with pytest.raises(ncca_prove.InternalError, match="do not give the paper's formula"):
        engine.prove_theorem(tri, tri.symmetry("rotation"), None, replace(plan, published=doubled))


@pytest.mark.parametrize("name", ["hex", "tri"])
def test_the_plan_makes_the_choices_of_the_shipped_script(name):
    (section,) = read_script((PROOFS / f"{name}.proof").read_text(encoding="utf-8"), name)
    plan = paper_plan(section.theory.lattice, section.theory.symmetry)
    routes = {claim.name: claim.route.uses for claim in section.claims if claim.route}
    assert all(list(routes[step]) == [use] for step, use in plan.choices)
    assert plan.published in section.theory.definitions.values()


def test_the_general_method_agrees_with_the_papers_route():
    hexagonal = builtin_lattice("hex")
    found = engine.prove_theorem(hexagonal, hexagonal.symmetry("permutation"), (0, 1), None)
    assert found.form == proved("hex", "permutation").form


def test_square_gives_the_direct_and_indirect_flows():
    data = cli("theorem", "square", "--json").json
    assert data["formula"] == (
        "delta(g,a,b,c,d) = g + psi(g,a) + psi(g,b) + psi(g,c) + psi(g,d)"
        " + h(a,b) + h(b,c) + h(c,d) + h(d,a)"
    )
    assert data["relations"] == ["psi(g,x) = -psi(x,g)", "h(x,y) = -h(y,x)"]


@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_the_line_has_boccara_and_fuks_form(size):
    def criterion(f, x):
        shifts = ((0,) * k for k in range(1, size))
        return x[0] + sum(
            f(z + x[1 : size - len(z) + 1]) - f(z + x[: size - len(z)]) for z in shifts
        )

    data, rng = proved(f"line:{size}", "none").to_json(), random.Random(size)
    ours = instance(data, lambda: rng.randint(-9, 9))
    assert all(ours(x) == criterion(ours, x) for x in itertools.product(range(3), repeat=size))
    # Their criterion, read as a formula, builds every conserving rule from its values at 0.
    seed = cache(lambda x: rng.randint(-9, 9) * any(x))
    assert fits(data, lambda x: criterion(seed, x), range(3))
    assert len(data["definitions"]) == 1


# The paper's open question.


def test_rotation_symmetry_needs_a_four_cell_flow():
    data = proved("hex", "rotation").to_json()
    around = "abcdef"
    flows = (f"Phi(g,{x},{around[i - 1]},{around[(i + 1) % 6]})" for i, x in enumerate(around))
    assert data["formula"] == f"delta(g,a,b,c,d,e,f) = g + {' + '.join(flows)}"
    assert data["relations"] == ["Phi(g,x,l,r) = -Phi(x,g,r,l)"]
    assert (data["two_cell_flow"], data["counterexample_is_smallest"]) == (False, True)
    assert data["counterexample"]["states"] == [0, 1, 2]
    assert data["values"] == "integer"


def test_the_shipped_rule_is_a_counterexample():
    rule = ncca_prove.load_rule(PROOFS / "rules" / "hex-rotation.toml")
    assert conserves_on_samples("hex", rule, (0, 1, 2))
    assert any(flow_differs(rule, xs, 0) for xs in itertools.product(range(3), repeat=7))
    data = cli("verify", PROOFS / "rules" / "hex-rotation.toml", "--json").json
    assert (data["verdict"], data["symmetry"], data["flow"]) == ("proved", "rotation", None)


@pytest.mark.parametrize(
    ("symmetry", "values"), [("rotation", "integer"), ("dihedral", "rational")]
)
def test_z3_agrees_on_whether_integer_values_suffice(symmetry, values):
    result = proved("hex", symmetry)
    data = result.to_json()
    space = RuleSpace(result.lattice, result.symmetry, (0, 1, 2))
    numbers = itertools.count()
    delta = instance(data, lambda: z3.Int(f"v{next(numbers)}"))
    entries = [xs for xs in space.entries() if xs.count(0) >= 3]
    solver = z3.Solver()
    solver.add(*(delta(xs) == z3.Int(str(xs)) for xs in entries))
    answers, rng = [], random.Random(3)
    for _ in range(40):
        point = {free: rng.randint(-9, 9) for free in space.free}
        table = {xs: space.affine(xs).at(point) for xs in space.entries()}
        if all(output.denominator == 1 for output in table.values()):
            answers.append(solver.check(*(z3.Int(str(xs)) == int(table[xs]) for xs in entries)))
    assert answers
    assert (data["values"], z3.unsat not in answers) == (values, values == "integer")


# The second opinion.


@pytest.mark.parametrize(
    "arguments",
    [["hex"], ["tri"], ["square", "--states=-1,0,2"], ["hex", "--symmetry", "rotation"]],
    ids=" ".join,
)
@pytest.mark.slow
def test_cvc5_reaches_the_same_answers(tmp_path, arguments):
    answers = cli("theorem", *arguments, "--smtlib", tmp_path, "--json").json["z3"]["answers"]
    files = {path.stem: path.read_text() for path in tmp_path.glob("*.smt2")}
    assert {"necessity", "sufficiency", "non-vacuity"} <= set(answers) <= set(files)
    for name, text in files.items():
        assert cvc5_answers(text) == [answers.get(name, "unsat")], name


@pytest.fixture
def tri():
    result = proved("tri", "rotation")
    theory = Theory(result.lattice, result.symmetry)
    theory.define(result.defined[0])
    return theory, result.form


def satisfiable(obligation):
    return smt.solve(obligation.body, ()) is not None


def test_each_obligation_fails_for_a_wrong_statement(tri):
    theory, form = tri
    necessity = Necessity(theory, (0, 1, 2))
    (odd,) = form.assumptions
    even = Equation(odd.left, dict.fromkeys(odd.right, 1))
    short = replace(form, value=dict(list(form.value.items())[:-1]))
    assert [satisfiable(necessity.of_form(f)) for f in (form, short)] == [False, True]
    assert [satisfiable(necessity.of_equation("it", e)) for e in (odd, even)] == [False, True]

    def failing(form):
        return {o.name for o in sufficiency(theory, form, (0, 1, 2)) if satisfiable(o)}

    assert failing(form) == set()
    assert failing(replace(form, assumptions=())) == {"sufficiency"}
    assert failing(short) == {"symmetry"}
    assert not satisfiable(necessity.satisfied_by({(1, 0, 0, 0): 0, (0, 1, 0, 0): 0}))


def changed(expression):
    """The expression with each coefficient changed in turn, those of q and of 1 included."""
    for term in dict.fromkeys([*expression, variable(Q), ONE]):
        yield expression | {term: expression.get(term, 0) + 1005}


@pytest.mark.parametrize(
    ("lattice", "symmetry", "states"),
    [
        ("hex", "permutation", (0, 1)),
        ("tri", "rotation", (0, 1, 2, 3)),
        ("square", "rotation", (0, 1, 2)),
        ("line:3", "none", (-1, 0, 1)),
    ],
)
def test_z3_can_fail_on_every_coefficient(lattice, symmetry, states):
    result = proved(lattice, symmetry)
    form = result.form

    def passes(form=form, definitions=result.defined, published=result.published):
        theory = Theory(result.lattice, result.symmetry)
        for definition in definitions:
            theory.define(definition)
        try:
            return bool(cross_check(theory, form, states, None, False, published))
        except ncca_prove.InternalError:
            return False

    assert passes()
    assert not any(passes(replace(form, value=value)) for value in changed(form.value))
    for i, relation in enumerate(form.assumptions):
        for right in changed(relation.right):
            relations = list(form.assumptions)
            relations[i] = Equation(relation.left, right)
            assert not passes(replace(form, assumptions=tuple(relations)))
    for right in changed(result.published.right) if result.published else ():
        assert not passes(published=Equation(result.published.left, right))
    for i, definition in enumerate(result.defined):
        for value in changed(definition.value):
            definitions = list(result.defined)
            definitions[i] = replace(definition, value=value)
            # A current on a line is free up to a constant, so that theorem is still true.
            constant = all(value[t] == c for t, c in definition.value.items() if t.degree)
            assert passes(definitions=definitions) == (constant and not form.assumptions)


def test_a_disagreement_with_z3_is_an_internal_error(tri):
    theory, form = tri
    with pytest.raises(ncca_prove.InternalError, match="z3 says sat to sufficiency"):
        cross_check(theory, replace(form, assumptions=()), (0, 1), None, patient=True)


def test_nothing_is_proved_unless_the_kernel_accepts(monkeypatch, tmp_path):
    monkeypatch.setattr(engine, "prove_sufficient", lambda lattice, form: ())
    outcome = cli("theorem", "tri", "--certificate", tmp_path / "tri.json")
    assert (outcome.code, outcome.out, list(tmp_path.iterdir())) == (4, "", [])
    assert "the kernel rejected our own proof" in outcome.err


# The command.


def test_the_terminal_shows_it_on_about_one_screen():
    text = str(proved("hex", "permutation"))
    assert len(text.splitlines()) <= 32
    for part in ("PROVED", "ψ(g,x) = −ψ(x,g)", "lemma4", "replayed by the kernel", "z3 confirms"):
        assert part in text


def test_its_certificate_replays_and_an_altered_one_does_not(tmp_path):
    file = tmp_path / "tri.json"
    assert cli("theorem", "tri", "--certificate", file).code == 0
    assert "if and only if" in cli("check", file, "--json").json["statement"]
    text = file.read_text()
    data = json.loads(text)
    data["proofs"][0]["steps"][1]["uses"][0]["coefficient"] = "2"
    for content, message in [
        (json.dumps(data), "step 2, 'pair': the premises do not add up"),
        (text[: text.index('"name": "single"') + 30], "in or after step 3, 'single'"),
        ("", "before step 1"),
    ]:
        file.write_text(content)
        outcome = cli("check", file)
        assert (outcome.code, outcome.out) == (2, "")
        assert f"{file}: certificate rejected: " in outcome.err
        assert message in outcome.err


@pytest.mark.parametrize(
    ("lattice", "symmetry"),
    [
        ("hex", "permutation"),
        ("tri", "rotation"),
        ("hex", "rotation"),
        ("square", "none"),
        ("cubic", "dihedral"),
        ("line:4", "none"),
        (KAGOME, "rotation"),
    ],
    ids=lambda value: getattr(value, "stem", value),
)
def test_the_note_compiles_within_its_margins(tmp_path, lattice, symmetry):
    text = proved(lattice, symmetry).to_latex()
    assert all(part in text for part in (r"\begin{theorem}", r"\begin{proof}", "tikzpicture"))
    (tmp_path / "note.tex").write_text(text)
    assert compile_latex(tmp_path / "note.tex").exists()


def test_a_notebook_shows_the_formula_and_the_cells():
    result = proved("hex", "rotation")
    assert r"\Phi (g,x,l,r)" in result._repr_latex_()
    assert all(f">{name}</text>" in result._repr_svg_() for name in "gxlr")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["hexagon"], "hexagon"),
        (["line:4", "--symmetry", "dihedral"], "has no symmetry 'dihedral'"),
        (["line:16"], "limited to 15"),
        (["line:12"], "limited to 10"),
        (["tri", "--states", "0"], "state"),
        (["tri", "--timeout", "0"], "positive"),
        ([KAGOME, "--latex", KAGOME], "input"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    outcome = cli("theorem", *arguments, "--json")
    assert outcome.code == 2
    assert message in outcome.json["error"]


def test_a_time_limit_gives_undecided():
    outcome = cli("theorem", "moore", "--symmetry", "rotation", "--timeout", "0.01", "--json")
    assert (outcome.code, outcome.json["verdict"]) == (3, "undecided")
