"""Rewriting a rule in another format, as briefly as that format allows."""

from dataclasses import dataclass

from ncca_prove.formats.files import PathLike
from ncca_prove.formats.tables.rows_to_write import can_list
from ncca_prove.formats.writing.models import is_model
from ncca_prove.formats.writing.rule_files import LINE_FORMATS, MODEL_FORMATS, write_rule
from ncca_prove.laws.rule_symmetry import strongest_symmetry
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.verdict import Verdict


@dataclass(frozen=True, repr=False)
class Conversion:
    """A rule, and the file that now holds it."""

    rule: Rule
    path: str
    format: str
    summary: str
    """What the file holds, in a few words."""
    notes: tuple[str, ...]
    """What was assumed in reading, and what a user of the new file needs to know."""
    verdict: Verdict = Verdict.PROVED


def write_converted(rule: Rule, path: PathLike, format: str, symmetry: str | None) -> Conversion:
    """Write the rule under the symmetry given, or else the one that suits the format."""
    if is_model(rule) and format in MODEL_FORMATS:
        symmetry = "none"
    elif is_model(rule):
        rule = rule.local(f"the format {format}")
    if symmetry is None:
        # Other programs read CSV files, and know nothing of orbits.
        is_plain = format == "csv" and can_list(rule, rule.lattice.symmetry("none"))
        is_plain |= format in ("npy", *LINE_FORMATS)
        symmetry = "none" if is_plain else strongest_symmetry(rule).name
    written = write_rule(rule, path, symmetry, format)
    return Conversion(rule, str(path), format, written.summary, rule.notes + written.notes)
