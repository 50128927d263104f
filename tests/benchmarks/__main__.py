"""`python -m tests.benchmarks [GROUP ...]` prints a Markdown table; a missed target exits 1.

Each group has `headlines()`, the rows that the manual quotes, and most have `others()`. With
`quick` among the arguments, only the headlines are run.
"""

import compileall
import importlib
import sys
import traceback
from pathlib import Path

import ncca_prove


def main():
    known = [
        p.stem.removeprefix("bench_") for p in sorted(Path(__file__).parent.glob("bench_*.py"))
    ]
    groups = [word for word in sys.argv[1:] if word != "quick"]
    parts = ["headlines"] if groups != sys.argv[1:] else ["headlines", "others"]
    if not set(groups) <= set(known):
        sys.exit(f"the groups are quick, {', '.join(known)}")
    # As an installation does. Otherwise each command might compile its modules afresh.
    compileall.compile_dir(Path(ncca_prove.__file__).parent, quiet=1)
    print("| Benchmark | Ratio | To | Target | Measured |\n|---|---|---|---|---|")
    met = []
    for group in groups or known:
        try:
            module = importlib.import_module(f"tests.benchmarks.bench_{group}")
            met += [printed(row) for part in parts for row in getattr(module, part, list)()]
        except Exception:  # One broken group should not cost the figures of the others.
            traceback.print_exc()
            met.append(False)
    sys.exit(int(not all(met)))


def printed(row):
    target = f"≤ {row.at_most}" if row.at_most else f"≥ {row.at_least}" * bool(row.at_least)
    target += "" if row.met else " (missed)"
    ratio = f"{row.ratio:,.0f}" if row.ratio >= 100 else f"{row.ratio:.3g}"
    print(f"| {row.name} | {ratio} | {row.of} | {target} | {row.detail} |", flush=True)
    return row.met


if __name__ == "__main__":
    main()
