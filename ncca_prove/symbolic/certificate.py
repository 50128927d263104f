"""Proofs to and from the kernel's JSON. `certify` is the only way to a symbolic "proved"."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ncca_prove import kernel
from ncca_prove.algebra.linear import collect
from ncca_prove.runtime.background import within_time
from ncca_prove.runtime.errors import InputError, InternalError
from ncca_prove.space.builtin_lattices import builtin_lattice, is_builtin_name
from ncca_prove.space.lattice import Lattice, Periodic
from ncca_prove.space.symmetry import Symmetry
from ncca_prove.symbolic.proof import (
    AssumptionUse,
    BalanceUse,
    Characterisation,
    Identity,
    Proof,
    Step,
    StepUse,
    Sufficiency,
    Use,
)
from ncca_prove.symbolic.terms import Definition, Equation, Expression, Form, Q, Term

GRACE_SECONDS = 2
"""Past the time limit, the kernel has this long for the proofs that were found within it."""


@dataclass(frozen=True, repr=False)
class Certificate:
    """Proofs that the kernel has accepted."""

    text: str
    statement: str
    """What the kernel says that they establish."""
    proofs: tuple[Proof, ...]


def certify(proofs: Sequence[Proof]) -> Certificate:
    """Write the proofs as a certificate and have the kernel replay that very text."""
    parts = ",\n".join(map(_proof, proofs))
    text = f'{{"format": {kernel.FORMAT}, "proofs": [\n{parts}\n]}}\n'
    try:
        statement = within_time(lambda: kernel.replay(kernel.parse(text)), GRACE_SECONDS)
    except kernel.TooLarge as error:
        raise InputError(f"the proof is past a limit of the kernel: {error}") from None
    except kernel.Rejected as error:
        raise InternalError(f"the kernel rejected our own proof: {error}") from None
    return Certificate(text, statement, tuple(proofs))


def replay(text: str) -> Certificate:
    """Have the kernel replay a certificate from elsewhere."""

    def accepted() -> Certificate:
        data = kernel.parse(text)
        statement = kernel.replay(data)
        return Certificate(text, statement, tuple(map(_read_proof, data["proofs"])))

    try:
        return within_time(accepted)
    except kernel.Rejected as error:
        raise InputError(f"certificate rejected: {error}") from None
    except RecursionError:
        raise InputError("certificate rejected: the JSON is nested too deeply") from None


def _proof(proof: Proof) -> str:
    """One line for each definition and step, so that a line number in a message is a step."""

    def block(records: Iterable[dict[str, Any]]) -> str:
        return "[" + ",".join(f"\n   {json.dumps(record)}" for record in records) + "]"

    values = {key: json.dumps(v) for key, v in _setting(proof.lattice, proof.symmetry).items()}
    values["definitions"] = block(map(_definition, proof.definitions))
    values["steps"] = block(map(_step, proof.steps))
    values["claims"] = json.dumps(proof.claims)
    return " {" + ",\n  ".join(f'"{key}": {value}' for key, value in values.items()) + "}"


def _setting(lattice: Lattice, symmetry: Symmetry) -> dict[str, Any]:
    """Names for what the kernel knows by itself; everything else in full."""
    if is_builtin_name(lattice.name) and lattice == builtin_lattice(lattice.name):
        return {"lattice": lattice.name, "symmetry": symmetry.name}
    universal = symmetry.name in ("none", "permutation")
    return {
        "lattice": {"neighbourhoods": lattice.neighbourhoods, "centre": lattice.centre},
        "symmetry": symmetry.name if universal else symmetry.generators,
    }


def _sum(expression: Expression) -> list[dict[str, Any]]:
    records = []
    for term, coefficient in expression.items():
        record: dict[str, Any] = {"coefficient": str(coefficient)}
        if term.function:
            record |= {"function": term.function, "arguments": term.arguments}
        elif term.arguments:
            record["variable"] = term.arguments[0]
        records.append(record)
    return records


def _sides(equation: Equation) -> dict[str, Any]:
    return {"left": _sum(equation.left), "right": _sum(equation.right)}


def _definition(definition: Definition) -> dict[str, Any]:
    value = _sum(definition.value)
    return {"name": definition.name, "parameters": definition.parameters, "value": value}


def _use(use: Use | AssumptionUse) -> dict[str, Any]:
    record: dict[str, Any] = {"coefficient": str(use.coefficient)}
    if isinstance(use, BalanceUse):
        return record | {"balance": [[*cell, name] for cell, name in use.cells.items()]}
    if isinstance(use, StepUse):
        return record | {"step": use.step, "substitution": dict(use.substitution)}
    cells = {name: cell or Q for name, cell in use.substitution.items()}
    return record | {"assumption": use.assumption, "substitution": cells}


def _step(step: Step) -> dict[str, Any]:
    record: dict[str, Any] = {"kind": type(step).__name__.lower(), "name": step.name}
    if isinstance(step, Characterisation):
        return record | {"sufficiency": step.sufficiency, "necessity": step.necessity}
    if isinstance(step, Identity):
        record |= _sides(step.equation)
    else:
        record |= {"inputs": step.form.inputs, "form": _sum(step.form.value)}
        record["assumptions"] = [_sides(equation) for equation in step.form.assumptions]
    return record | {"uses": [_use(use) for use in step.uses]}


def _read_proof(record: Mapping[str, Any]) -> Proof:
    if isinstance(given := record["lattice"], str):
        lattice = builtin_lattice(given)
    else:
        cells = tuple(tuple(map(tuple, site)) for site in given["neighbourhoods"])
        lattice = Periodic("the certificate's own", cells, given["centre"], (), (), ())
    if isinstance(given := record["symmetry"], str):
        symmetry = Symmetry(given, lattice.arity, lattice.centre, ())
    else:
        generators = tuple(map(tuple, given))
        symmetry = Symmetry("the certificate's own", lattice.arity, lattice.centre, generators)
    definitions = tuple(
        Definition(entry["name"], tuple(entry["parameters"]), _read_sum(entry["value"]))
        for entry in record["definitions"]
    )
    steps = tuple(map(_read_step, record["steps"]))
    return Proof(lattice, symmetry, definitions, steps, tuple(record["claims"]))


def _read_sum(records: Any) -> Expression:
    return collect((Term(*term), c) for term, c in kernel.read_sum(records))


def _read_sides(record: Mapping[str, Any]) -> Equation:
    return Equation(_read_sum(record["left"]), _read_sum(record["right"]))


def _read_use(record: Mapping[str, Any]) -> Use:
    coefficient = Fraction(record["coefficient"])
    if "balance" in record:
        return BalanceUse(coefficient, {tuple(cell): name for *cell, name in record["balance"]})
    return StepUse(coefficient, record["step"], record["substitution"])


def _read_step(record: Mapping[str, Any]) -> Step:
    name = record["name"]
    if record["kind"] == "characterisation":
        return Characterisation(name, record["sufficiency"], tuple(record["necessity"]))
    if record["kind"] == "identity":
        return Identity(name, _read_sides(record), tuple(map(_read_use, record["uses"])))
    assumptions = tuple(map(_read_sides, record["assumptions"]))
    uses = tuple(
        AssumptionUse(
            Fraction(use["coefficient"]),
            use["assumption"],
            {x: None if cell == Q else tuple(cell) for x, cell in use["substitution"].items()},
        )
        for use in record["uses"]
    )
    return Sufficiency(
        name, Form(tuple(record["inputs"]), _read_sum(record["form"]), assumptions), uses
    )
