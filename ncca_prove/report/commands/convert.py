"""What `convert` says."""

from typing import Any

from ncca_prove.formats.writing.conversion import Conversion
from ncca_prove.report.document import Document, heading
from ncca_prove.report.words.rule.rules import noted
from ncca_prove.rules.states import brief_states


def conversion_json(conversion: Conversion) -> dict[str, Any]:
    """The object that `--json` prints."""
    return {
        "verdict": conversion.verdict.value,
        "output": conversion.path,
        "format": conversion.format,
        "lattice": conversion.rule.lattice.name,
        "states": list(conversion.rule.states),
        "notes": list(conversion.notes),
    }


def conversion_document(conversion: Conversion) -> Document:
    """The file, the rule in it, and any notes."""
    rule = conversion.rule
    rows = [
        ("rule", f"{rule.name}, on {rule.lattice.name} with states {brief_states(rule.states)}"),
        ("holds", conversion.summary),
        *noted(conversion.notes),
    ]
    return Document(conversion.path, heading("wrote", conversion.path, rows))
