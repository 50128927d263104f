"""`python -m tests.helpers.saved FOLDER` prints what the files there mean, to pin at a release."""

import hashlib
import json
import sys
from pathlib import Path

from ncca_prove import run, verify_many


def meaning(path):
    """For each rule in the file: its verdict, its states, and a digest of where a run ends."""
    options = {"set": {"L": 3, "M": 2}} if "parameters" in path.read_text() else {}
    found = []
    for result in verify_many([path], **options):
        shown = result.to_json()
        final = run(result.rule, size=12, steps=5, seed=1).final.tolist()
        digest = hashlib.sha256(repr(final).encode()).hexdigest()[:16]
        found.append([shown["verdict"], shown["lattice"], shown["states"], digest])
    return found


if __name__ == "__main__":
    paths = sorted(Path(sys.argv[1]).iterdir())
    rows = (f" {json.dumps(path.name)}: {json.dumps(meaning(path))}" for path in paths)
    print("{\n" + ",\n".join(rows) + "\n}")
