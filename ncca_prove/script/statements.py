"""What a script says, once it has been read."""

from dataclasses import dataclass, field

from ncca_prove.symbolic.proof import Use
from ncca_prove.symbolic.terms import DELTA, Equation, Form
from ncca_prove.symbolic.theory import Theory


@dataclass(frozen=True)
class Route:
    """A script's own proof: up to a factor, a sum of uses; or elimination from lemmas."""

    uses: tuple[Use, ...] = ()
    lemmas: tuple[str, ...] = ()


@dataclass(frozen=True)
class Claim:
    """An identity of all conserving rules, or a form whose rules all conserve."""

    name: str
    statement: Equation | Form
    route: Route | None = None
    expected_false: bool = False
    line: int | None = None
    number: str = ""
    """The number that a manuscript prints beside it."""
    has_zero: bool = False
    """Whether a manuscript writes 0 where the statement has q."""


@dataclass
class Section:
    """The claims that share a lattice and a symmetry."""

    theory: Theory
    rule_name: str = DELTA
    claims: list[Claim] = field(default_factory=list)
    names: set[str] = field(default_factory=set)
    """Those in its claims. A report could not tell them from a later definition."""
