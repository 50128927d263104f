"""The total that `run` and `flux` follow, and the starts that have a chosen amount of it."""

from dataclasses import dataclass

from ncca_prove.formats.models.totals import read_total
from ncca_prove.formats.patterns.shares import MixLike, parse_mix
from ncca_prove.laws.starts import Starts
from ncca_prove.laws.weights import WeightsLike, parse_weights
from ncca_prove.rules.formula import check_single
from ncca_prove.rules.model import Density
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.torus import Quotient


@dataclass(frozen=True)
class Followed:
    """Weights, a formula, or with neither the states themselves."""

    rule: Rule
    weights: tuple[int, ...] | None = None
    density: Density | None = None

    @classmethod
    def of(cls, rule: Rule, weights: WeightsLike | None, total: str | None) -> "Followed":
        """What the options name, or else a model's first density, or else its first field."""
        check_single(rule, "a run")
        if weights is not None and total is not None:
            raise InputError("give --weights or --total, not both")
        if weights is not None:
            return cls(rule, tuple(parse_weights(weights, rule.states).values()))
        if total is not None:
            return cls(rule, density=read_total(total, rule))
        if not rule.model:
            return cls(rule)
        own = rule.model.conserve or [read_total(next(iter(rule.labels.fields)), rule)]
        return cls(rule, density=own[0])

    @property
    def is_number(self) -> bool:
        """Whether it is the sum of the states."""
        if self.density:
            return [self.density.text.strip()] == [*self.rule.labels.fields]
        return self.weights is None

    @property
    def of_states(self) -> tuple[int, ...] | None:
        """What each state adds, unless that depends on its neighbours or its place."""
        if not self.density:
            return self.weights or self.rule.states
        return tuple(self.density.weights.values()) if self.density.weights else None

    def starts(self, torus: Quotient, mix: MixLike | None, *, is_exact: bool) -> Starts:
        """Unless a density must be met, the rule's own total can stand in for one on a window."""
        if is_exact and self.density and not self.of_states:
            raise InputError(
                f"--density needs a total that each cell's own state settles, and "
                f"{quoted(self.density.text)} reads other cells or coordinates"
            )
        weights = self.of_states or Followed.of(self.rule, None, None).of_states or self.rule.states
        shares = () if mix is None else parse_mix(mix, self.rule, weights)
        return Starts(self.rule, torus, weights, shares)
