"""How long Lean takes to check an export."""

import tempfile
from pathlib import Path

from ncca_prove import theorem, verify
from ncca_prove.lean.verify import verify_lean
from tests.benchmarks.harness import Measurement, import_seconds, seconds
from tests.helpers.large_rules import traffic_table
from tests.judges.lean import judge


def _checked(name, text, at_most):
    def work():
        with tempfile.TemporaryDirectory() as folder:
            if not (found := judge(text, Path(folder))).is_clean:
                raise RuntimeError(found.output)

    yardstick, taken = import_seconds(), seconds(work, repeats=1)
    detail = f"{taken:.1f} s / {yardstick:.2f} s"
    return Measurement(name, taken / yardstick, "the import", detail, at_most=at_most)


def headlines():
    yield _checked("Lean on `theorem hex`", theorem("hex").to_lean(), 30)
    table = verify_lean([verify(traffic_table("hex", 4))])
    yield _checked("Lean on a table of 16,384 entries", table, 30)
