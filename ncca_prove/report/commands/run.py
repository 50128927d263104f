"""What `run` says."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, islice
from typing import Any

from ncca_prove.formats.patterns.fields import field_arrays
from ncca_prove.report.document import Content, Document, Drawing, Facts, paragraph
from ncca_prove.report.text.run import SHOWN_STEPS, run_cells
from ncca_prove.report.words.rule.rules import has_fields, noted, setting, shortened
from ncca_prove.rules.configurations import Configuration
from ncca_prove.rules.runs import Run
from ncca_prove.runtime.words import counted
from ncca_prove.space.builtin_lattices import lattice_reference
from ncca_prove.space.groups.quotients import GroupQuotient
from ncca_prove.space.torus import Quotient

_STARTS = {"given": "the given pattern", "jam": "a jam", "even": "evenly spread"}


def run_json(run: Run) -> dict[str, Any]:
    """The object of `--json`. A run proves nothing, so it has no verdict."""
    lattice = run.rule.lattice
    return {
        "lattice": lattice_reference(lattice) if run.rule.is_ordinary else lattice.name,
        "size": list(run.last.torus.size),
        **_quotient_json(run.last.torus),
        "steps": run.steps,
        "seed": run.seed,
        **({"weights": list(run.weights)} if run.weights else {}),
        **({"total": run.total} if run.total else {}),
        "totals": list(run.totals),
        "constant": run.first_change is None,
        "start": _cells_json(run, run.first),
        "final": _cells_json(run, run.last),
        "notes": list(run.notes),
    }


def _cells_json(run: Run, frame: Configuration) -> object:
    if has_fields(run.rule):
        return {name: values.tolist() for name, values in field_arrays(run.rule, frame).items()}
    return frame.values().tolist()


def _quotient_json(torus: Quotient) -> dict[str, Any]:
    if not isinstance(torus, GroupQuotient):
        return {}
    permutations = dict(zip(torus.cycles, torus.permutations, strict=True))
    cells = list(map(torus.lattice.written, torus.cells()))
    return {"quotient": {"permutations": permutations, "cells": cells}}


def _quotient_facts(torus: Quotient) -> Iterator[tuple[str, str]]:
    if isinstance(torus, GroupQuotient):
        generators = ", ".join(f"{name} = {cycles}" for name, cycles in torus.cycles.items())
        yield "quotient", f"the group that these permutations generate: {generators}"
        first = ", ".join(map(torus.lattice.spelled, islice(torus.cells(), 6)))
        yield "cells", f"from left to right, {first}{', …' * (torus.cell_count > 6)}"


def run_document(run: Run, written: Sequence[str], svg: Callable[[], str | None]) -> Document:
    """The cells, unless they were written to files, and then the totals."""
    rule, torus = run.rule, run.last.torus
    kind = "torus" if rule.lattice.is_periodic else "finite quotient"
    title = f"{rule.name} on a {kind} of {torus} for {counted(run.steps, 'step')}"
    seed = "" if run.seed is None else f", with seed {run.seed}"
    lattice, *rest = setting(rule)
    facts: list[tuple[str, Content]] = [lattice, *_quotient_facts(torus), *rest]
    if run.weights:
        facts.append(("weights", shortened(",".join(map(str, run.weights)))))
    facts.append(("start", _STARTS.get(run.start, run.start) + seed))
    if run.colouring:
        facts.append(
            ("shown", run.colouring.name + ", or . if empty" * (None in run.colouring.values))
        )
    facts += [*(("wrote", path) for path in written), *noted(run.notes)]
    total = "The weighted total" if run.weights else "The total"
    total += f" of {shortened(' '.join(run.total.split()))}" if run.total else ""
    ending = f"{total} is {run.totals[0]} at every step."
    if (change := run.first_change) is not None:
        before, after = run.totals[change - 1 : change + 1]
        ending = f"{total} is not conserved: step {change} takes it from {before} to {after}."
    cells = None if written else Drawing(run_cells(run), filter(None, (draw() for draw in [svg])))
    totals = paragraph(Facts([("totals", _totals(run))]), ending)
    return Document(title, [title, Facts(facts), cells, totals])


def _totals(run: Run) -> str:
    if run.steps <= SHOWN_STEPS:
        return " ".join(map(str, run.totals))
    runs = ((total, sum(1 for _ in same)) for total, same in groupby(run.totals))
    words = [
        f"{total}\xa0({count:,}\xa0times)" if count > 1 else str(total)
        for total, count in islice(runs, SHOWN_STEPS + 1)
    ]
    if len(words) > SHOWN_STEPS:
        words[-1] = f"… {run.totals[-1]} (--json lists them all)"
    return " ".join(words)
