"""Proofs as data: the steps that a certificate holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from ncca_prove.algebra.linear import Number
from ncca_prove.space.lattice import Cell, Lattice
from ncca_prove.space.symmetry import Symmetry
from ncca_prove.symbolic.terms import Definition, Equation, Form


@dataclass(frozen=True)
class BalanceUse:
    """A multiple of the balance of a pattern of variables."""

    coefficient: Number
    cells: Mapping[Cell, str]


@dataclass(frozen=True)
class StepUse:
    """A multiple of an instance of an earlier identity."""

    coefficient: Number
    step: str
    substitution: Mapping[str, str]


Use: TypeAlias = BalanceUse | StepUse


@dataclass(frozen=True)
class AssumptionUse:
    """A multiple of an assumption at the states of some cells; None stands for q."""

    coefficient: Number
    assumption: int
    substitution: Mapping[str, Cell | None]


@dataclass(frozen=True)
class Identity:
    """Every conserving rule satisfies the equation: left − right is the sum of the uses."""

    name: str
    equation: Equation
    uses: tuple[Use, ...]


@dataclass(frozen=True)
class Sufficiency:
    """Every rule of the form conserves: up to translation its change is the sum of the uses."""

    name: str
    form: Form
    uses: tuple[AssumptionUse, ...]


@dataclass(frozen=True)
class Characterisation:
    """A sufficient form, and the identities that make each of its equations necessary."""

    name: str
    sufficiency: str
    necessity: tuple[str, ...]


Step: TypeAlias = Identity | Sufficiency | Characterisation


@dataclass(frozen=True)
class Proof:
    """Steps in one setting, and the names of those that are its conclusions."""

    lattice: Lattice
    symmetry: Symmetry
    definitions: tuple[Definition, ...]
    steps: tuple[Step, ...]
    claims: tuple[str, ...]
