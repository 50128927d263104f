"""`fewest`: the least number of states on which a rule other than the identity conserves number."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ncca_prove.api.outputs import Outputs
from ncca_prove.api.result import ProofResult
from ncca_prove.counting.fewest import Fewest, fewest_states
from ncca_prove.formats.files import PathLike
from ncca_prove.formats.lattice_files import LatticeLike, load_lattice
from ncca_prove.formats.writing.rule_files import format_of, write_rule
from ncca_prove.report.commands.fewest import fewest_document, fewest_json
from ncca_prove.report.document import Document
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import InputError


@dataclass(frozen=True, repr=False, eq=False)
class FewestResult(Fewest, ProofResult):
    """The least `size`, with a `rule` on so many `states`."""

    output: str | None = None
    """The file that holds the rule."""

    def to_json(self) -> dict[str, Any]:
        return fewest_json(self, self.output)

    def _document(self) -> Document:
        return fewest_document(self, self.output)

    @staticmethod
    def _lean(results: Sequence[Fewest], unanswered: Sequence[str]) -> str:
        from ncca_prove.lean.verify import verify_lean

        if (verification := results[0].verification) is None:
            raise InputError("there is no rule for Lean to check")
        scope = "-- This is the upper bound alone. It does not prove that fewer states fail.\n"
        return scope + verify_lean([verification])

    @property
    def _inputs(self) -> list[object]:
        return [self.lattice]


def fewest(
    lattice: LatticeLike,
    *,
    symmetry: str | None = None,
    output: PathLike | None = None,
    latex: PathLike | None = None,
    fragment: bool = False,
    html: PathLike | None = None,
    lean: PathLike | None = None,
    smtlib: PathLike | None = None,
    timeout: float | None = None,
) -> FewestResult:
    """The least number of states, over all sets of integers, that a conserving rule can have.

    The identity does not count. The rule is written to `output`, in the format that its suffix
    names. `latex`, `html` and `lean` name files to write, and `smtlib` a folder for the questions
    on which the lower bound rests. The verdict is refuted if no state set has such a rule.

    Raises Undecided, with the lower bound so far, after `timeout` seconds or at a limit.
    """
    if output is not None:
        format_of(output)
    outputs = Outputs(latex=latex, fragment=fragment, html=html, lean=lean, others=[output])
    outputs.check([lattice])
    with time_limit(timeout):
        loaded = load_lattice(lattice)
        result = FewestResult._of(fewest_states(loaded, loaded.symmetry(symmetry or "none")))
    outputs.write_questions(smtlib, result.obligations, [loaded])
    if output is not None and result.rule:
        write_rule(result.rule, output, result.symmetry.name)
        result = replace(result, output=str(output))
    outputs.write([result], timeout=timeout)
    return result
