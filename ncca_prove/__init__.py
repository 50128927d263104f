"""Prove, verify, simulate and count number-conserving cellular automata.

Each command of the program is a function here. Names load on first use, so that a command pays
only for the libraries it needs.
"""

from importlib import import_module

_MODULES = {
    "api.theorem": ("theorem", "TheoremResult"),
    "api.check": ("check", "CheckResult"),
    "api.verify": ("verify", "VerifyResult"),
    "api.invariants": ("invariants", "InvariantsResult"),
    "api.simulate": ("simulate", "SimulateResult"),
    "api.run": ("run", "RunResult"),
    "api.convert": ("convert", "ConvertResult"),
    "api.count": ("count", "CountResult"),
    "api.find": ("find", "FindResult"),
    "formats.rules": ("load_rule",),
    "formats.lattices": ("load_lattice",),
    "model.errors": ("InputError", "InternalError", "Undecided"),
    "model.lattice": ("Lattice",),
    "model.rule": ("Rule",),
    "model.verdict": ("Verdict",),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
