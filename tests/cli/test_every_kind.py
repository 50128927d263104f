"""Every command that takes a rule, on every kind of rule: an answer, or a reasoned refusal."""

import shlex

import pytest

from tests.helpers.support import PROOFS, cli

pytestmark = pytest.mark.slow

FILES = {
    "chances.csv": "l,c,r,next\n0,0,0,0\n0,0,1,0\n0,1,0,1/4\n0,1,1,1\n"
    "1,0,0,3/4\n1,0,1,0.75\n1,1,0,0.25\n1,1,1,1\n",
    "swap.toml": 'lattice = "line"\nfields = {a = 2, b = 2}\nconserve = "a + b"\n'
    '[[stages]]\na = "b[-1]"\nb = "a[1]"\n',
}
MODELS = PROOFS / "models"
BOUNDARY = "--boundary|no law was found|by place"
KINDS = {
    "block": (["bbm"], "is a block rule"),
    "family": ([PROOFS / "rules/burgers.toml"], "--set"),
    "reals": ([PROOFS / "rules/fuzzy-184.toml"], "these are real"),
    "group": ([PROOFS / "rules/tree-flow.toml"], "group"),
    "coins": ([MODELS / "nasch.toml", "--set", "V=1"], "coin"),
    "mean": ([MODELS / "voter.toml"], "coin|no law was found"),
    "fields": (["swap.toml"], "has the fields"),
    "period": ([MODELS / "rule54.toml"], "by place|no law was found|own state settles"),
    "plane": ([MODELS / "bml.toml"], "no construction"),
    "second order": (["W26R"], "has the fields|no law was found"),
    "non-uniform": (["<136,252>"], "by place"),
    "ring": (["<184,184,184>", "--boundary", "ring"], BOUNDARY),
    "null": (["<184,184,184>", "--boundary", "null"], BOUNDARY),
    "probabilities": (["chances.csv"], "--mean|only of a model with coins"),
}
"""The arguments that give the rule, and the causes for which a command may refuse it."""

NOTES = "--latex out.tex --html out.html"
COMMANDS = [
    *(
        f"verify {claim} {outputs}"
        for claim in ("", "--mean", "--never gains")
        for outputs in (f"{NOTES} --picture out.svg", "--json --lean out.lean")
    ),
    f"invariants {NOTES} --picture out.svg",
    "invariants --json --lean out.lean",
    f"reversible {NOTES}",
    "reversible --json --lean out.lean",
    "run --steps 2 -o out.png",
    "run --steps 2 --json",
    "flux --steps 2 --size 6 --density 0.5 --runs 2 --json",
    "simulate --on tri --json",
    "convert out.json",
]


@pytest.mark.parametrize("kind", KINDS)
def test_each_command_answers_or_says_why_not(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    (rule, causes), answers = KINDS[kind], 0
    for line in COMMANDS:
        command, *options = shlex.split(line)
        outcome = cli(command, *rule, *options)
        written = {path.name for path in tmp_path.glob("out.*")}
        for name in written:
            (tmp_path / name).unlink()
        assert outcome.code in (0, 1, 2), (line, outcome.err)
        if "--json" in options:
            is_refused = outcome.code == 2 and "was not written" not in outcome.err
            assert ("error" in outcome.json) == is_refused, line
        if outcome.code == 2:
            assert any(cause in outcome.err for cause in causes.split("|")), (line, outcome.err)
        else:
            assert written == {option for option in options if option.startswith("out.")}, line
            answers += 1
    assert answers
