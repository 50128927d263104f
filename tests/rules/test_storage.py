"""How a rule is stored is the business of rules/ and formats/."""

import ast

import pytest

from ncca_prove import InputError, Rule, load_rule, verify
from ncca_prove.rules.rule import LocalRule
from tests.helpers.support import PROOFS, ROOT

BILLIARDS = "M0,8,4,3,2,5,9,7,1,6,10,11,12,13,14,15"


def kinds(base=Rule):
    return {name for each in base.__subclasses__() for name in (each.__name__, *kinds(each))}


def questions(source):
    """The lines that test an object for one of the subclasses of Rule."""
    found = []
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Call(ast.Name("isinstance" | "issubclass"), [_, asked]) | ast.MatchClass(
                asked
            ):
                pass
            case ast.Compare(ast.Call(ast.Name("type")), _, [asked]):
                pass
            case _:
                continue
        if kinds() & {getattr(part, "id", getattr(part, "attr", "")) for part in ast.walk(asked)}:
            found.append(node.lineno)
    return found


def test_only_a_handful_of_lines_elsewhere_ask_for_a_rules_class():
    load_rule("W184")  # The readers import every kind.
    assert questions("isinstance(a, int)\nisinstance(a, str | FlowRule)\ntype(a) is m.Model") == [
        2,
        3,
    ]
    package = ROOT / "ncca_prove"
    asking = [
        f"{path.relative_to(package)}:{line}"
        for path in package.rglob("*.py")
        if path.relative_to(package).parts[0] not in ("rules", "formats")
        for line in questions(path.read_text(encoding="utf-8"))
    ]
    assert len(asking) <= 5, asking


def test_a_block_rule_is_stages_of_local_functions():
    rule = load_rule(BILLIARDS)
    assert isinstance(rule, Rule) and not isinstance(rule, LocalRule)
    assert rule.period == (2, 2) and len(rule.dynamics.steps) == 2
    for step, corner in zip(rule.dynamics.steps, (0, 1), strict=True):
        block = tuple((corner + x, corner + y, 0) for y in (0, 1) for x in (0, 1))
        assert step.blocks == (block,)
        assert step.reads(block[:1]) == tuple(sorted(block))
        assert [step.function(cell)(1, 0, 0, 0) for cell in block] == [0, 0, 0, 1]


def test_a_family_is_no_local_function_but_keeps_its_public_face():
    family = verify(PROOFS / "rules" / "burgers.toml").rule
    assert isinstance(family, Rule) and not isinstance(family, LocalRule)
    assert (family.name, family.lattice.name, family.states) == ("burgers", "line:3", ())
    for needs_one_rule in (family.dense, lambda: family.dynamics):
        with pytest.raises(InputError, match="needs one rule on finitely many states"):
            needs_one_rule()
    assert verify("next = l", states="integers").rule(-7, 0, 3) == -7
