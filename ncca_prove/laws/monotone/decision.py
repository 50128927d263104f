"""Whether a total never rises, or never falls.

On a line that is decided exactly. In two dimensions no method decides it for every rule, so
currents are sought on growing windows, and witnesses on growing tori.
"""

import math
from dataclasses import replace

from ncca_prove.laws.currents.accounts import accounts_of
from ncca_prove.laws.currents.currents import gain_currents, vacuum
from ncca_prove.laws.engines import ENGINES
from ncca_prove.laws.functions import within_room
from ncca_prove.laws.gain import Gain, gains
from ncca_prove.laws.law import Law, extent
from ncca_prove.laws.monotone import de_bruijn, tori, windows
from ncca_prove.laws.monotone.bounds import Bound, Guess, checked
from ncca_prove.laws.monotone.tori import TorusStep
from ncca_prove.laws.weights import natural_background
from ncca_prove.laws.witness import run_pattern
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.deadline import seconds_left, time_limit
from ncca_prove.runtime.errors import InternalError, Undecided
from ncca_prove.runtime.words import counted
from ncca_prove.space.torus import Torus

PATIENCE_SECONDS = 30.0
"""For the searches that need not end, unless the user sets a time limit."""
FEW_CONFIGURATIONS = 2**12
MANY_CONFIGURATIONS = 2**22
"""On all the tori with one number of cells."""
QUICK_ENTRIES = 2**16


def bound_or_witness(rule: Rule, law: Law) -> tuple[Bound | TorusStep, tuple[str, ...]]:
    """For a law with ≤ or ≥, with the methods that found it.

    Raises Undecided, with how far the searches went.
    """
    rule.lattice.periodic("--never")
    bounds, methods = [], {}
    for gain in gains(rule, law):
        with within_room():
            found = (search := _Search(gain)).answer()
        if isinstance(found, TorusStep):
            return found, (search.method,)
        bounds.append(found)
        methods[search.method] = True
    return Bound.of_steps(bounds), tuple(methods)


def never_breaks(rule: Rule, law: Law) -> bool:
    """The answer alone."""
    return isinstance(bound_or_witness(rule, law)[0], Bound)


def is_plainly_bounded(rule: Rule, law: Law) -> bool:
    """Whether the inequality is quickly seen to hold. False proves nothing."""
    return rule.lattice.is_periodic and all(
        len(gain.labels.all) ** max(map(len, gain.reads.shapes)) <= QUICK_ENTRIES
        and isinstance(_Search(gain).at_once(QUICK_ENTRIES), Bound)
        for gain in gains(rule, law)
    )


class _Search:
    """Each method returns an answer, or None once it has gone as far as it can."""

    def __init__(self, gain: Gain) -> None:
        self._gain, self._direction = gain, 1 if gain.law.relation == "≤" else -1
        accounts = accounts_of(gain, vacuum(gain.rule, gain.law))
        signed = {cell: each.times(self._direction) for cell, each in accounts.gains.items()}
        self._accounts = replace(accounts, gains=signed)
        self._periods, self._cells, self._window = 0, 0, ""
        self.method = "table"
        """The one that was tried last."""

    def answer(self) -> Bound | TorusStep:
        if found := self.at_once(de_bruijn.MAX_EDGES):
            return found
        reason = "both searches reached their limits on size"
        try:
            with time_limit(PATIENCE_SECONDS if seconds_left() == math.inf else None):
                found = (
                    self._on_tori(FEW_CONFIGURATIONS)
                    or self._as_equation()
                    or self._on_tori(MANY_CONFIGURATIONS)
                    or self._on_windows()
                )
        except Undecided as error:
            reason = str(error)
        if found:
            return found
        verb = "gains" if self._direction > 0 else "loses"
        torus = f"no torus of up to {counted(self._cells, 'cell')} {verb}"
        window = f"no currents within {self._window} account for every cell's change"
        raise Undecided(
            f"{reason}: {torus if self._cells else 'no torus was tried'}, "
            f"and {window if self._window else 'no window was finished'}"
        )

    def at_once(self, most_edges: int) -> Bound | TorusStep | None:
        """With no currents, or on a line by its graph."""
        if bound := checked(self._accounts, ({}, 1), self._direction):
            return bound
        lattice = self._gain.rule.lattice
        if not lattice.is_line or (graph := de_bruijn.DeBruijn(self._accounts)).edges > most_edges:
            return None
        self.method = "graph"
        if isinstance(found := graph.solved(), list):
            return self._refuted(Torus(lattice, (len(found) // lattice.sites,)), found)
        return self._proved(found)

    def _as_equation(self) -> Bound | TorusStep | None:
        """The table check takes large rules. Its witness serves if it moves the wrong way."""
        gain = replace(self._gain, law=replace(self._gain.law, relation="="))
        background, self.method = natural_background(gain.rule), "table"
        if (cells := ENGINES["table"](gain, background)) is None:
            # Currents are costly here, and are needed only beside another step's slack.
            return Bound(gain_currents(gain) if gain.rule.dynamics.steps[1:] else ())
        if run_pattern(gain, background, cells).change * self._direction <= 0:
            return None
        steps = tori.around(gain, background, cells)
        return next(step for step in steps if step.change * self._direction > 0)

    def _on_tori(self, most: int) -> TorusStep | None:
        self.method = "tori"
        while True:
            alike = tori.tori(self._gain, self._periods + 1)
            cells, labels = alike[0].cell_count, len(self._gain.labels.all)
            if cells > tori.MAX_TORUS_CELLS or len(alike) * labels**cells > most:
                return None
            for torus in alike:
                if (found := tori.gaining(self._accounts, torus)) is not None:
                    return self._refuted(torus, found)
            self._periods, self._cells = self._periods + 1, cells

    def _on_windows(self) -> Bound | None:
        self.method = "windows"
        for i, network in enumerate(windows.growing_windows(self._accounts)):
            if guess := windows.guessed(self._accounts, network):
                return self._proved(guess)
            box = "x".join(map(str, extent(network.reads[0][1])))
            self._window = f"a window of {box}" if i else "the cells that a cell reads"
        return None

    def _proved(self, guess: Guess) -> Bound:
        if (bound := checked(self._accounts, guess, self._direction)) is None:
            raise InternalError(
                f"the currents found for {self._gain.rule.name} do not cover a gain"
            )
        return bound

    def _refuted(self, torus: Torus, indices: list[int]) -> TorusStep:
        step = tori.filled(self._gain, torus, indices)
        if step.change * self._direction <= 0:
            raise InternalError(f"a supposed witness on a torus of {torus} obeys the law")
        return step
