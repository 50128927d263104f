"""Lean judges each kind of export. Every run costs seconds, so each file holds many results, and
altered copies beside the true ones."""

import random

import numpy as np
import pytest

from ncca_prove import check, load_lattice, simulate, verify
from ncca_prove.formats.reading.loading import read_rule
from ncca_prove.formats.tables.options import Options
from ncca_prove.lean.document import PROOFS_BEGIN, LeanFile
from ncca_prove.lean.expressions import term
from ncca_prove.lean.source import listed, wrapped
from ncca_prove.lean.verify import verify_lean
from ncca_prove.rules.configurations import evolve, random_configuration
from ncca_prove.rules.rule import TableRule
from ncca_prove.space.torus import Torus
from tests.helpers.lean_formulas import BITWISE, export
from tests.helpers.random_formulas import as_written, in_python, random_formula
from tests.helpers.support import PROOFS, cli
from tests.judges.lean import altered, judge, step_guard

RULES = PROOFS / "rules"

KNOWN_RULES = """
open Hex in
theorem levelling_conserves : let ψ (g x : Int) : Int := (x - g).sign
    Conserves (fun _ => True) fun g a b c d e f =>
      g + ψ g a + ψ g b + ψ g c + ψ g d + ψ g e + ψ g f := by
  intro ψ
  refine (Theorem.holds _ _ fun g a b c d e f => by and_intros <;> ac_rfl).2
    ⟨ψ, fun _ _ _ _ _ _ _ => rfl, fun g x => ?_⟩
  simp only [ψ, ← Int.neg_sub g, Int.sign_neg]
#print axioms levelling_conserves

open Hex in
theorem growth_leaks :
    ¬ Conserves (fun s => s = 0 ∨ s = 1) fun g a b c d e f => min 1 (g + a + b + c + d + e + f) :=
  fun conserves => absurd (conserves 2 1 (fun x _ => x % 2)
    (by simp [Periodic]) fun _ _ => by omega) (by decide)
#print axioms growth_leaks
"""


@pytest.mark.slow
def test_the_hexagonal_theorem_is_accepted_and_says_something(tmp_path):
    assert cli("theorem", "hex", "--lean", tmp_path / "hex.lean").code == 0
    text = (tmp_path / "hex.lean").read_text(encoding="utf-8")
    statement = " ".join(text.partition("# Proofs")[0].split())
    assert "δ g a b c d e f = g + ψ g a + ψ g b + ψ g c + ψ g d + ψ g e + ψ g f" in statement
    found = judge(text + KNOWN_RULES, tmp_path)
    assert found.is_clean, found.output
    assert {"Hex.Theorem.holds", "Hex.Published.holds", "growth_leaks"} <= set(found.accepted)


@pytest.mark.slow
def test_each_step_in_lean_is_ours_on_a_random_torus(tmp_path):
    file, guards = LeanFile("steps"), []
    names = ["hex", "tri", "square", "moore", "cubic", "line:4", PROOFS / "lattices/kagome.toml"]
    for seed, lattice in enumerate(map(load_lattice, names)):
        inputs = [f"x{i}" for i in range(lattice.arity)]
        torus = Torus(lattice, (5, 3, 2)[: lattice.dimension])
        start = random_configuration(torus, (0, 1, 2), seed)
        table = np.random.default_rng(seed).integers(3, size=(3,) * lattice.arity)
        rule = TableRule(lattice=lattice, states=(0, 1, 2), table=table)
        final = list(evolve(rule, start, 1))[-1]
        number = sum(int(entry) << 2 * i for i, entry in enumerate(table.ravel()))
        index = " + ".join(f"{3**i} * {x}" for i, x in enumerate(reversed(inputs)))
        local = f"fun {' '.join(inputs)} => Int.ofNat ({number:#x} >>> (2 * ({index}).toNat) % 4)"
        guards.append(step_guard(file.on(lattice).namespace, local, start, final))
    text = file.text() + "".join(guards)
    found = judge(altered(text, "Tri", "(c (x - 1) y 1)", "(c (x + 1) y 1)"), tmp_path)
    assert found.rejected == ["Tri.step_guard"], found.output
    assert len(found.accepted) == len(names) - 1


def test_expressions_have_pythons_values_in_lean(tmp_path):
    rng, lines = random.Random(0), []
    while len(lines) < 25:
        source = random_formula(rng, ["l", "c", "r"], divisors=("2", "-3", "7"))
        options = Options(lattice="line:3", states="integers")
        rule = read_rule(f"next = {as_written(source)}", options, family=True)
        states = [rng.randrange(-9, 10) for _ in range(3)]
        wanted = int(in_python(source, dict(zip("lcr", states, strict=True))))
        given = " ".join(f"({state})" for state in states)
        value = f"(fun l c r => {term(rule.formula.next, 'lcr')} : Int → Int → Int → Int) {given}"
        lines.append(f"theorem t{len(lines)} : {value} = {wanted} := by decide +kernel")
    found = judge("\n".join([*lines, "#print axioms t0"]), tmp_path)
    assert found.is_clean, found.output


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ncca_prove.lean.LeftOut")
def test_any_bound_and_any_name_is_accepted(tmp_path):
    low = {"lattice": "line:3", "parameters": ["L"], "states": "trunc(L/2)..L", "next": "l"}
    psi = {"lattice": "square", "parameters": ["psi"], "states": "integers"}
    text = verify_lean([verify(low), verify(psi | {"flow": "(x > psi) - (g > psi)"})])
    for each in (text, export(random.Random(0), 8)):
        found = judge(each, tmp_path)
        assert found.is_clean, found.output


@pytest.mark.slow
def test_bitwise_operations_and_lists_have_pythons_values_in_lean(tmp_path):
    file, pairs = LeanFile(""), [(a, b) for a in range(-9, 10) for b in range(-9, 10, 2)]
    file.define("operations")
    text = file.text()
    for i, source in enumerate(each.format("l", "c") for each in BITWISE):
        options = Options(lattice="line:3", states="-9..9")
        rule = read_rule(f"next = min(9, max(-9, {source}))", options, family=True)
        value = term(rule.formula.next.operands[1].operands[1], "lcr")
        wanted = [(a, b, in_python(source, {"l": a, "c": b})) for a, b in pairs]
        text += f"def cases{i} : List (Int × Int × Int) := {listed(wanted)}\n"
        claim = f"cases{i}.all fun (l, c, v) => {value} == v"
        text += f"theorem t{i} : {claim} := by decide +kernel\n#print axioms t{i}\n"
    found = judge(wrapped(text), tmp_path)
    assert found.is_clean, found.output


SCRIPT = r"""
lattice line:3
symmetry dihedral
let step(fun, Q) = (δ(Q,fun,Q) − fun)/2
let s(x) = δ(x,q,q)
let λ(x) = s(x) + 1
claim "-/ theorem oops : False := /-": δ(at,by,end) = by + step(by,at) + step(by,end)
claim single: δ(q,x,q) + 2λ(x) = x + 2q + 2
claim wrong: δ(q,x,q) + 2λ(x) = x + 2q + 2 by single
pattern apart = x at (0), y at (5)
claim far: δ(q,x,q) + δ(q,y,q) + 2λ(x) + 2λ(y) = x + y + 4q + 4 by balance of apart
sufficient flow: δ(a,g,b) = g + f(g,a)/3 + f(g,b)/3 assuming f(x,y) = −f(y,x)
sufficient unsound: δ(a,g,b) = g + f(g,a) + f(g,b) assuming f(x,y) = −f(y,x)
false claim inert: δ(x,y,z) = y
false sufficient leaky: δ(a,g,b) = g + h(g,a) + h(g,b)
symmetry none
false claim mirror: δ(x,y,z) = δ(z,y,x)
false sufficient lopsided: δ(a,g,b) = g + j(a,g) − j(b,g)
"""


@pytest.mark.slow
def test_a_script_is_accepted_claim_by_claim(tmp_path):
    result = check(text=SCRIPT)
    assert result
    text = result.to_lean()
    text = text.replace("def Claim_wrong : Prop :=", "def Claim_wrong : Prop := 0 = 1 ∧")
    start = text.index("def Claim_unsound")
    text = text[:start] + text[start:].replace("= -f y x", "= f y x", 1)
    found = judge(text, tmp_path)
    space = "Line3.With_dihedral"
    assert found.rejected == [f"{space}.Claim_wrong.holds", f"{space}.Claim_unsound.holds"], (
        found.output
    )
    assert len(found.accepted) == len(result.claims) - 2
    assert sum(name.endswith(".fails") for name in found.accepted) == 4


@pytest.mark.slow
def test_rules_are_accepted_and_altered_rules_are_not(tmp_path):
    flow = {"lattice": "line:3", "states": [-1, 0, 1], "flow": [[-1, 1, 1]]}
    results = [
        verify("W184"),
        verify(flow),
        verify(RULES / "burgers.toml"),
        verify("W184"),
        verify(flow),
        verify(RULES / "burgers.toml"),
        verify("W110"),
        verify("W184", weights=[5, -2]),
        verify("next = min(c, r)", states="0..L"),
        verify("next = min(c + l, L) + max(c + r - L, 0) - c", states="0..L"),
        verify("next = min(L, x1)", lattice="square", states="0..L"),
    ]
    text = verify_lean(results)
    text = altered(text, "Line3.Given", "0x00011101", "0x00011100")
    text = altered(text, "Line3.Given_2", "⟨-1, -1⟩", "⟨-1, -2⟩")
    text = altered(text, "Line3.Given_3", "(L - r)", "(L - l)")
    found = judge(text, tmp_path)
    assert {name.split(".")[1] for name in found.rejected} == {"Given", "Given_2", "Given_3"}, (
        found.output
    )
    assert {"Line3.Given_2.IsClosed.holds", "Line3.Given.IsConserving.holds"} <= set(found.rejected)
    assert "Line3.Given_7.IsConserving.fails" in found.accepted


@pytest.mark.slow
def test_a_simulation_is_accepted_unless_its_source_is_altered(tmp_path):
    result = simulate("W184", "tri", lean=tmp_path / "out.lean")
    text = (tmp_path / "out.lean").read_text(encoding="utf-8")
    assert result.steps == 3
    assert "step δ (step δ (step δ (encode c))) = encode (Line3.step Line3.Source.δ c)" in text
    found = judge(text, tmp_path)
    assert found.is_clean, found.output

    text = simulate({"lattice": "tri", "states": 4, "flow": [[0, 3, 1]]}, "hex").to_lean()
    found = judge(altered(text, "Tri.Source", "g + ψ g a + ψ g b + ψ g c", "g"), tmp_path)
    assert "Hex.Built.Simulates.holds" in found.rejected
    assert "Hex.Built.IsConserving.holds" in found.accepted, found.output


@pytest.mark.slow
def test_a_long_list_of_negative_states_is_read(tmp_path):
    """Lean takes minutes over such a list if it does not know the type of the numbers."""
    rule = {"lattice": "line:3", "states": list(range(-1000, 1000)), "flow": [[-900, 900, 1]]}
    text = verify(rule).to_lean()
    statements = text[: text.index(PROOFS_BEGIN)].replace("maxHeartbeats 0", "maxHeartbeats 50000")
    assert judge(statements, tmp_path).code == 0
