"""Prove, verify, simulate and count number-conserving cellular automata.

Each command of the program is a function here. Names load on first use, so that a command pays
only for the libraries it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ncca_prove.api.check import CheckResult, check
    from ncca_prove.api.convert import ConvertResult, convert
    from ncca_prove.api.count import CountResult, count
    from ncca_prove.api.examples import examples
    from ncca_prove.api.fewest import FewestResult, fewest
    from ncca_prove.api.find import FindResult, find
    from ncca_prove.api.flux import FluxResult, flux
    from ncca_prove.api.invariants import InvariantsResult, invariants, invariants_many
    from ncca_prove.api.kernel import kernel_source
    from ncca_prove.api.reversible import ReversibleResult, reversible, reversible_many
    from ncca_prove.api.run import RunResult, run
    from ncca_prove.api.simulate import SimulateResult, simulate
    from ncca_prove.api.survey import SurveyResult, survey
    from ncca_prove.api.theorem import TheoremResult, theorem
    from ncca_prove.api.verify import VerifyResult, verify, verify_many
    from ncca_prove.formats.lattice_files import load_lattice
    from ncca_prove.formats.reading.loading import load_rule
    from ncca_prove.rules.rule import Rule
    from ncca_prove.runtime.errors import InputError, InternalError, Undecided
    from ncca_prove.runtime.verdict import Verdict
    from ncca_prove.space.lattice import Lattice

    __version__: str

__all__ = [
    "CheckResult",
    "ConvertResult",
    "CountResult",
    "FewestResult",
    "FindResult",
    "FluxResult",
    "InputError",
    "InternalError",
    "InvariantsResult",
    "Lattice",
    "ReversibleResult",
    "Rule",
    "RunResult",
    "SimulateResult",
    "SurveyResult",
    "TheoremResult",
    "Undecided",
    "Verdict",
    "VerifyResult",
    "check",
    "convert",
    "count",
    "examples",
    "fewest",
    "find",
    "flux",
    "invariants",
    "invariants_many",
    "kernel_source",
    "load_lattice",
    "load_rule",
    "reversible",
    "reversible_many",
    "run",
    "simulate",
    "survey",
    "theorem",
    "verify",
    "verify_many",
]

_ELSEWHERE = {
    "InputError": "runtime.errors",
    "InternalError": "runtime.errors",
    "Lattice": "space.lattice",
    "Rule": "rules.rule",
    "Undecided": "runtime.errors",
    "Verdict": "runtime.verdict",
    "invariants_many": "api.invariants",
    "kernel_source": "api.kernel",
    "load_lattice": "formats.lattice_files",
    "load_rule": "formats.reading.loading",
    "reversible_many": "api.reversible",
    "verify_many": "api.verify",
}
"""Every other name is a command or its result, in that command's module of `api`."""


def __dir__() -> list[str]:
    return list(__all__)


# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("ncca-prove")
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = _ELSEWHERE.get(name) or f"api.{name.removesuffix('Result').lower()}"
        return getattr(import_module(f"{__name__}.{home}"), name)
