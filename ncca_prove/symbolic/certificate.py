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
from ncca_prove.space.builtin_lattices import builtin_lattice, lattice_reference
from ncca_prove.space.groups.cayley import CayleyGraph
from ncca_prove.space.groups.words import read_word
from ncca_prove.space.lattice import Cell, Lattice, Periodic
from ncca_prove.space.lattice_data import lattice_from_data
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
    # The oldest format that will do, so that a kernel which was audited earlier still serves.
    version = 1 if all(proof.lattice.is_periodic for proof in proofs) else 2
    text = f'{{"format": {version}, "proofs": [\n{parts}\n]}}\n'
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
    values["steps"] = block(_step(proof.lattice, step) for step in proof.steps)
    values["claims"] = json.dumps(proof.claims)
    return " {" + ",\n  ".join(f'"{key}": {value}' for key, value in values.items()) + "}"


def _setting(lattice: Lattice, symmetry: Symmetry) -> dict[str, Any]:
    """Names for what the kernel knows by itself; everything else in full."""
    is_named = lattice.is_periodic and lattice_reference(lattice) == lattice.name
    if is_named and lattice == builtin_lattice(lattice.name):
        return {"lattice": lattice.name, "symmetry": symmetry.name}
    universal = symmetry.name in ("none", "permutation")
    periodic = {"neighbourhoods": lattice.neighbourhoods, "centre": lattice.centre}
    return {
        "lattice": lattice.evidence if isinstance(lattice, CayleyGraph) else periodic,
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


def _cells(lattice: Lattice, cells: Iterable[Cell]) -> dict[Cell, Sequence[int | str]]:
    """On a group the kernel knows one neighbourhood, so the cells are moved into that."""
    cells = list(cells)
    if not isinstance(lattice, CayleyGraph) or not cells:
        return {cell: cell for cell in cells}
    words = [lattice.presentation.in_letters(word) for word in lattice.words]
    seen = lattice.observers(cells)
    indices = seen.get(lattice.origin()) or min(seen.values())
    return {cell: [words[index]] for cell, index in zip(cells, indices, strict=True)}


def _use(lattice: Lattice, use: Use | AssumptionUse) -> dict[str, Any]:
    record: dict[str, Any] = {"coefficient": str(use.coefficient)}
    if isinstance(use, BalanceUse):
        written = _cells(lattice, use.cells)
        return record | {"balance": [[*written[cell], name] for cell, name in use.cells.items()]}
    if isinstance(use, StepUse):
        return record | {"step": use.step, "substitution": dict(use.substitution)}
    written = _cells(lattice, filter(None, use.substitution.values()))
    cells = {name: written[cell] if cell else Q for name, cell in use.substitution.items()}
    return record | {"assumption": use.assumption, "substitution": cells}


def _step(lattice: Lattice, step: Step) -> dict[str, Any]:
    record: dict[str, Any] = {"kind": type(step).__name__.lower(), "name": step.name}
    if isinstance(step, Characterisation):
        return record | {"sufficiency": step.sufficiency, "necessity": step.necessity}
    if isinstance(step, Identity):
        record |= _sides(step.equation)
    else:
        record |= {"inputs": step.form.inputs, "form": _sum(step.form.value)}
        record["assumptions"] = [_sides(equation) for equation in step.form.assumptions]
    return record | {"uses": [_use(lattice, use) for use in step.uses]}


def _read_proof(record: Mapping[str, Any]) -> Proof:
    if isinstance(given := record["lattice"], str):
        lattice = builtin_lattice(given)
    elif "generators" in given:
        data = {key: given[key] for key in ("generators", "relations", "neighbours")}
        lattice = lattice_from_data({"name": "the certificate's own", **data})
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
    steps = tuple(_read_step(lattice, step) for step in record["steps"])
    return Proof(lattice, symmetry, definitions, steps, tuple(record["claims"]))


def _read_sum(records: Any) -> Expression:
    return collect((Term(*term), c) for term, c in kernel.read_sum(records))


def _read_sides(record: Mapping[str, Any]) -> Equation:
    return Equation(_read_sum(record["left"]), _read_sum(record["right"]))


def _read_cell(lattice: Lattice, record: Sequence[Any]) -> Cell:
    if isinstance(lattice, CayleyGraph):
        return lattice.at(read_word(record[0], lattice.presentation.generators))
    return tuple(record)


def _read_use(lattice: Lattice, record: Mapping[str, Any]) -> Use:
    coefficient = Fraction(record["coefficient"])
    if "balance" in record:
        cells = {_read_cell(lattice, cell): name for *cell, name in record["balance"]}
        return BalanceUse(coefficient, cells)
    return StepUse(coefficient, record["step"], record["substitution"])


def _read_step(lattice: Lattice, record: Mapping[str, Any]) -> Step:
    name = record["name"]
    if record["kind"] == "characterisation":
        return Characterisation(name, record["sufficiency"], tuple(record["necessity"]))
    if record["kind"] == "identity":
        premises = tuple(_read_use(lattice, use) for use in record["uses"])
        return Identity(name, _read_sides(record), premises)
    assumptions = tuple(map(_read_sides, record["assumptions"]))
    uses = tuple(
        AssumptionUse(
            Fraction(use["coefficient"]),
            use["assumption"],
            {
                x: None if at == Q else _read_cell(lattice, at)
                for x, at in use["substitution"].items()
            },
        )
        for use in record["uses"]
    )
    return Sufficiency(
        name, Form(tuple(record["inputs"]), _read_sum(record["form"]), assumptions), uses
    )
