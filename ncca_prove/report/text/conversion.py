"""What `convert` wrote, for the terminal and as JSON."""

from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from ncca_prove.formats.writing.conversion import Conversion
from ncca_prove.report.text.console import facts, text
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


def conversion_terminal(conversion: Conversion) -> RenderableType:
    """The file, the rule in it, and any notes."""
    rule = conversion.rule
    rows: list[tuple[str, RenderableType]] = [
        ("rule", f"{rule.name}, on {rule.lattice.name} with states {brief_states(rule.states)}"),
        ("holds", conversion.summary),
        *(("note", note) for note in conversion.notes),
    ]
    return Group(Text.assemble(("WROTE", "bold green"), "  ", text(conversion.path)), facts(rows))
