"""`check`: manuscripts, proof scripts and certificates."""

import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ncca_prove.api.outputs import Outputs
from ncca_prove.api.result import ProofResult
from ncca_prove.formats.files import (
    PathLike,
    decode,
    read_stream,
    read_text,
    write_file,
)
from ncca_prove.manuscript.findings import ManuscriptCheck
from ncca_prove.report.commands.check import check_document, check_json
from ncca_prove.report.document import Document
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import InputError, located
from ncca_prove.script.findings import ScriptCheck
from ncca_prove.symbolic.certificate import certify, replay

if TYPE_CHECKING:
    from ncca_prove.formats.lattice_files import LatticeLike

_DOCUMENT = re.compile(r"^[ \t]*\\(documentclass|begin\{document\})", re.MULTILINE)


class CheckResult(ScriptCheck, ProofResult):
    """A verdict for each claim. `verdict` is proved if all came out as the script expects."""

    def to_json(self) -> dict[str, Any]:
        return check_json(self)

    def _document(self) -> Document:
        return self._note([self])

    @classmethod
    def _note(cls, results: Sequence[ScriptCheck]) -> Document:
        if all(result.skipped is None for result in results):
            return check_document(results)
        from ncca_prove.report.commands.manuscript import manuscript_document

        return manuscript_document(results)

    @staticmethod
    def _lean(results: Sequence[ScriptCheck], unanswered: Sequence[str]) -> str:
        from ncca_prove.lean.check import check_lean

        return check_lean(results)

    @property
    def _inputs(self) -> list[object]:
        return [section.lattice for section in self.sections]


class ManuscriptResult(ManuscriptCheck, CheckResult):
    """Each statement is in `claims`, `assumed` or `skipped`, and all are in `statements`."""

    def to_json(self) -> dict[str, Any]:
        from ncca_prove.report.commands.manuscript import manuscript_json

        return manuscript_json(self)

    @property
    def _inputs(self) -> list[object]:
        return [*self.files, *(each.lattice for each in self.statements)]


def check(
    file: PathLike | None = None,
    *,
    text: str | None = None,
    lattice: "LatticeLike | None" = None,
    symmetry: str | None = None,
    rule: str | None = None,
    order: str | Sequence[str] | None = None,
    latex: PathLike | None = None,
    fragment: bool = False,
    html: PathLike | None = None,
    certificate: PathLike | None = None,
    lean: PathLike | None = None,
    timeout: float | None = None,
) -> CheckResult:
    """Check a LaTeX manuscript or a proof script, or replay a certificate.

    Give a file (`-` is standard input), or `text`. `lattice`, `symmetry`, `rule` (its name) and
    `order` (of its arguments) are for a manuscript; those not given are guessed from its prose.

    `latex`, `html`, `certificate` and `lean` name files to write; there is no certificate if
    nothing was proved. Claims that `timeout` seconds are not enough for are undecided. Raises
    InputError on a script that cannot be read, and on a certificate that the kernel rejects.
    """
    if (file is None) == (text is None):
        raise InputError("give either a file or a text to check")
    outputs = Outputs(latex=latex, fragment=fragment, html=html, lean=lean, others=[certificate])
    outputs.check([file, lattice])
    name, folder = "<text>", None
    if file == "-":
        name = "<stdin>"
        text = decode(read_stream(sys.stdin.buffer, name), name) if sys.stdin else ""
    elif file is not None:
        name, folder = str(file), Path(file).parent
        text = read_text(file, any_code_page=_is_tex(name))
    content = text or ""
    with time_limit(timeout), located(name):
        if _is_tex(name) or _DOCUMENT.search(content):
            from ncca_prove.manuscript.checker import check_manuscript
            from ncca_prove.manuscript.meaning.settings import Setting

            setting = Setting.given(lattice, symmetry, rule, order, folder or Path())
            found = check_manuscript(content, name, setting, folder)
            result: CheckResult = ManuscriptResult._of(found)
        elif (lattice, symmetry, rule, order) != (None,) * 4:
            raise InputError("the lattice, symmetry, rule and order are for a manuscript only")
        elif content.lstrip().startswith(("{", "[")) or name.lower().endswith(".json"):
            result = CheckResult._of(ScriptCheck.of_certificate(name, replay(content)))
        else:
            from ncca_prove.script.checker import check_script
            from ncca_prove.script.reader import read_script

            sections = read_script(content, name, folder or Path())
            result = CheckResult._of(check_script(name, sections))
    write_outputs([result], outputs, certificate)
    return result


def _is_tex(name: str) -> bool:
    return name.lower().endswith((".tex", ".ltx"))


def write_outputs(
    results: Sequence[CheckResult], outputs: Outputs, certificate: PathLike | None
) -> None:
    """One file of each kind for all the results."""
    outputs.check(source for result in results for source in result._inputs)
    proofs = [proof for r in results if r.certificate for proof in r.certificate.proofs]
    if certificate and proofs:
        write_file(certificate, certify(proofs).text)
    outputs.write(results)
