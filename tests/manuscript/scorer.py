"""Scores `check` on drafts whose statements are labelled.

Run `python -m tests.manuscript.scorer FOLDER...`; with `-v` it lists each miss. Beside NAME.tex
is NAME.json, whose `statements` have `first` and `last` lines, a `kind`, and whether `true`.
"""

import json
import sys
from collections import Counter
from pathlib import Path

from ncca_prove import check

COLUMNS = (
    *("drafts", "claims", "decided", "of these only checked", "slips", "slips found"),
    *(
        "false alarms",
        "false statements proved",
        "false statements checked",
        "drafts wrongly proved",
    ),
)


def score(draft, result=None):
    """The counts, and a line for each miss.

    A claim is decided if something on its lines is refuted, or if all that is claimed there is
    proved or checked for small values, and nothing there is skipped.
    """
    labels = json.loads(draft.with_suffix(".json").read_text(encoding="utf-8"))["statements"]
    result = result or check(draft)
    counts, misses = Counter(drafts=1), []
    excused = set()
    for label in labels:
        lines = range(label["first"], label["last"] + 1)
        file = str(draft.parent / label["file"]) if "file" in label else str(draft)
        found = [s for s in result.statements if s.line in lines and s.file == file]
        marks = {s.mark for s in found} - {"assumed"}
        is_slip = label.get("true") is False
        excused |= {id(s) for s in found if is_slip}
        if label["kind"] != "claim" and not is_slip:
            continue
        holds = bool(marks) and marks <= {"proved", "checked"}
        counts.update(
            {
                "claims": 1,
                "decided": holds or "refuted" in marks,
                "of these only checked": holds and "checked" in marks,
                "slips": is_slip,
                "slips found": is_slip and "refuted" in marks,
                "false statements proved": is_slip and marks == {"proved"},
                "false statements checked": is_slip and holds and "checked" in marks,
            }
        )
        if "refuted" not in marks and (is_slip or not holds):
            seen = "; ".join(
                f"{s.mark} {s.text[:50]}: {s.reason[:150]}"
                for s in found
                if is_slip or s.mark != "proved"
            )
            misses.append(f"{label['first']} {'SLIP' if is_slip else 'true'}: {seen}")
    alarms = [s for s in result.statements if s.mark == "refuted" and id(s) not in excused]
    counts["false alarms"] = len(alarms)
    misses += [f"{s.line} ALARM: {s.text[:80]} ({s.about}; {s.edit})" for s in alarms]
    counts["drafts wrongly proved"] = result.verdict == "proved" and counts["slips"] > 0
    return counts, misses


def drafts_in(folder):
    return sorted(path.with_suffix(".tex") for path in Path(folder).glob("**/*.json"))


def main(arguments):
    for folder in (each for each in arguments if each != "-v"):
        total = Counter()
        for draft in drafts_in(folder):
            try:
                counts, misses = score(draft)
            except Exception as error:  # A draft that is refused has nothing decided.
                labels = json.loads(draft.with_suffix(".json").read_text("utf-8"))["statements"]
                claims = [label for label in labels if label["kind"] == "claim"]
                slips = sum(label.get("true") is False for label in labels)
                counts, misses = Counter(drafts=1, claims=len(claims), slips=slips), [repr(error)]
            total.update(counts)
            for miss in misses if "-v" in arguments else ():
                print(draft.stem, miss)
        print(f"{folder}:", ", ".join(f"{name} {int(total[name])}" for name in COLUMNS))


if __name__ == "__main__":
    main(sys.argv[1:])
