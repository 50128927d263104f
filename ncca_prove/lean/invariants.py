"""`invariants --lean`: that each weighting and each law of the report holds."""

from collections.abc import Sequence
from dataclasses import replace

from ncca_prove.laws.law import Law, Weights
from ncca_prove.laws.search.invariants import Invariants
from ncca_prove.lean.document import LeanFile, export_each
from ncca_prove.lean.verify import Claim, write_claims
from ncca_prove.runtime.errors import InputError


def invariants_lean(results: Sequence[Invariants], unanswered: Sequence[str] = ()) -> str:
    """A namespace for each rule, with the results `Law1`, `Law2`, … in the report's order."""
    file = LeanFile(
        "Conservation laws of each rule below.",
        unproved="that there is no other law, or that these are independent and not trivial",
    )
    return export_each(file, results, unanswered, _write)


def _write(file: LeanFile, result: Invariants) -> None:
    rule, modulus = result.rule, result.modulus or 0
    weightings = (Weights(dict(zip(rule.states, row, strict=True))) for row in result.basis)
    laws = [Law(weights) for weights in weightings] if result.laws is None else result.laws
    if not laws:
        raise InputError("no law was found, and Lean is not shown that there is none")
    laws = [replace(law, modulus=modulus) for law in laws]
    write_claims(file, rule, [Claim(f"Law{i}", law) for i, law in enumerate(laws, 1)])
