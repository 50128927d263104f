"""`python -m tests.benchmarks [GROUP ...]` prints a Markdown table; a missed target exits 1."""

import importlib
import sys
from pathlib import Path


def main():
    known = [
        p.stem.removeprefix("bench_") for p in sorted(Path(__file__).parent.glob("bench_*.py"))
    ]
    groups = sys.argv[1:] or known
    if not set(groups) <= set(known):
        sys.exit(f"the groups are {', '.join(known)}")
    print("| Benchmark | Ratio | To | Target | Measured |\n|---|---|---|---|---|")
    missed = False
    for group in groups:
        for row in importlib.import_module(f"tests.benchmarks.bench_{group}").measure():
            target = f"≤ {row.at_most}" if row.at_most else f"≥ {row.at_least}" * bool(row.at_least)
            target += "" if row.met else " (missed)"
            ratio = f"{row.ratio:,.0f}" if row.ratio >= 100 else f"{row.ratio:.3g}"
            print(f"| {row.name} | {ratio} | {row.of} | {target} | {row.detail} |", flush=True)
            missed |= not row.met
    sys.exit(int(missed))


if __name__ == "__main__":
    main()
