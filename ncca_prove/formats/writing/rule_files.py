"""Rules written as TOML, JSON, CSV, `.npy` and Golly files, Wolfram numbers and look-up strings."""

import csv
import io
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ncca_prove.formats.documents import toml_value
from ncca_prove.formats.files import PathLike, write_file
from ncca_prove.formats.lattice_files import HALF_RADIUS
from ncca_prove.formats.rules.arrays import MAX_ARRAY_BYTES
from ncca_prove.formats.rules.objects import RULE_FORMAT
from ncca_prove.formats.rules.rule_numbers import lookup_text, wolfram_text
from ncca_prove.formats.rules.stated_symmetry import check_symmetry
from ncca_prove.formats.sheets.rule_table import declaration
from ncca_prove.formats.tables.input_order import numbered_names
from ncca_prove.formats.tables.placement import USUAL_LATTICES
from ncca_prove.formats.tables.rows import integer_array
from ncca_prove.formats.tables.rows_to_write import all_rows, can_list, changing_rows
from ncca_prove.formats.writing.models import is_model, model_object, model_text
from ncca_prove.laws.decision import as_flow
from ncca_prove.rules.block_rule import BlockRule
from ncca_prove.rules.flow import Flow, FlowRule
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.rule import Indices, Rule
from ncca_prove.rules.states import brief_states
from ncca_prove.runtime.errors import InputError, located, quoted
from ncca_prove.runtime.limits import MAX_FILE_BYTES
from ncca_prove.runtime.words import counted
from ncca_prove.space.builtin_lattices import lattice_reference
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry


class Written(NamedTuple):
    """A file's content, what it holds in a few words, and what its user needs to know."""

    content: bytes
    summary: str
    notes: tuple[str, ...] = ()


def rule_object(rule: Rule, symmetry: str = "none") -> dict[str, Any]:
    """The rule with the keys of a rule file. It must have the symmetry."""
    if is_model(rule):
        return model_object(rule)
    return _rule_object(rule, check_symmetry(rule, symmetry))


def rule_bytes(rule: Rule, format: str, symmetry: str = "none") -> bytes:
    """The content of a rule file in one of FORMATS."""
    return rule_file(rule, format, symmetry).content


def write_rule(
    rule: Rule, path: PathLike, symmetry: str = "none", format: str | None = None
) -> Written:
    """Write a rule file in the format given, or else the one that its suffix names."""
    with located(str(path)):
        written = rule_file(
            labelled(rule, name=Path(path).stem), format or format_of(path), symmetry
        )
    write_file(path, written.content)
    return written


def format_of(path: PathLike) -> str:
    """Which of FORMATS a file's suffix names."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in _WRITERS:
        known = ", ".join(f".{name}" for name in _WRITERS)
        raise InputError(f"the name of a rule file to write must end in one of {known}", str(path))
    return suffix


def check_format(format: str) -> str:
    """The name, which must be one of FORMATS."""
    if format not in _WRITERS:
        raise InputError(f"unknown format {quoted(format)}; the formats are {', '.join(FORMATS)}")
    return format


def rule_file(rule: Rule, format: str, symmetry: str = "none") -> Written:
    """What a file in one of FORMATS would hold."""
    if is_model(rule) and format in MODEL_FORMATS:
        text = model_text(rule, is_json=format == "json")
        return Written(text.encode(), f"a model with {counted(len(rule.labels.fields), 'field')}")
    if format == "wolfram" and rule.model and rule.model.word and not rule.model.boundary:
        return Written(f"{rule.model.word}\n".encode(), "Wolfram numbers")
    if isinstance(rule, BlockRule) and check_format(format) not in BLOCK_FORMATS:
        raise InputError(
            f"the format {format} holds the next state of one cell, and this is a block rule; "
            f"write it as one of {', '.join(BLOCK_FORMATS)}"
        )
    written = _WRITERS[check_format(format)](rule, check_symmetry(rule, symmetry))
    if format != "npy" and len(written.content) > MAX_FILE_BYTES:
        raise InputError(f"the file would be larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    return written


def _rule_object(rule: Rule, symmetry: Symmetry) -> dict[str, Any]:
    if isinstance(rule, BlockRule):
        from ncca_prove.formats.writing.blocks import block_object

        return block_object(rule, symmetry)
    data: dict[str, Any] = {
        "lattice": lattice_reference(rule.lattice),
        "symmetry": symmetry.name,
        "states": list(rule.states),
    }
    if rule.quiescent is not None:
        data["quiescent"] = rule.quiescent
    if isinstance(rule, FlowRule):
        return data | {"flow": _flow_rows(rule.flow)}
    if can_list(rule, symmetry):
        rows = all_rows(rule, symmetry)
        rows = rows[rows[:, -1] != rows[:, rule.lattice.centre]]
    else:
        rows = changing_rows(rule, symmetry)
    if len(rows) < symmetry.orbit_count(len(rule.states)):
        data["default"] = "unchanged"
    return data | {"table": _as_states(rule, rows)}


def _flow_rows(flow: Flow) -> list[list[int]]:
    """Each pair once, and in both directions only where antisymmetry fails."""
    rows = []
    for low, high in sorted({(min(pair), max(pair)) for pair, gain in flow.items() if gain}):
        gain, back = flow.get((low, high), 0), flow.get((high, low), 0)
        rows.append([low, high, gain])
        if low != high and back != -gain:
            rows.append([high, low, back])
    return rows


def _as_states(rule: Rule, rows: Indices) -> list[list[int]]:
    listed: list[list[int]] = integer_array(rule.states)[rows].tolist()
    return listed


def _document(rule: Rule, symmetry: Symmetry, is_json: bool) -> Written:
    data: dict[str, Any] = {"format": RULE_FORMAT} | _rule_object(as_flow(rule), symmetry)
    key, rows = data.popitem()
    if is_json:
        head = "".join(f'  "{name}": {json.dumps(value)},\n' for name, value in data.items())
        body = ",".join(f"\n    {row}" for row in rows)
        text = f'{{\n{head}  "{key}": [{body}\n  ]\n}}\n'
    else:
        head = "".join(f"{name} = {toml_value(value)}\n" for name, value in data.items())
        body = "".join(f"  {row},\n" for row in rows)
        text = f"{head}{key} = [\n{body}]\n"
    summary = _row_summary(len(rows), symmetry) if key == "table" else counted(len(rows), "pair")
    kept = "blocks stay as they are" if isinstance(rule, BlockRule) else "cells keep their state"
    rest = f"; other {kept}" if "default" in data else ""
    return Written(text.encode(), f"a {key} of {summary}{rest}")


def _csv(rule: Rule, symmetry: Symmetry) -> Written:
    rows, lattice = all_rows(rule, symmetry), rule.lattice
    output = "next"
    if symmetry.generators or USUAL_LATTICES.get(lattice.degree) != lattice.name:
        output = declaration(lattice, symmetry)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*numbered_names(lattice), output])
    for start in range(0, len(rows), 2**16):
        writer.writerows(_as_states(rule, rows[start : start + 2**16]))
    is_builtin = _has_a_name(lattice)
    notes = () if is_builtin else ("to read it back, give the lattice file as --lattice",)
    summary = f"a table of {_row_summary(len(rows), symmetry)}"
    return Written(text.getvalue().encode(), summary, notes)


def _npy(rule: Rule, _: Symmetry) -> Written:
    if rule.states != tuple(range(len(rule.states))):
        raise InputError(
            f"a .npy table has the states 0 to k − 1, and this rule has "
            f"{brief_states(rule.states)}; TOML, JSON and CSV keep any states"
        )
    if rule.entry_count * (1 if len(rule.states) <= 256 else 2) > MAX_ARRAY_BYTES:
        raise InputError(
            f"an array of {rule.entry_count:,} entries is larger than "
            f"the limit of {MAX_ARRAY_BYTES >> 30} GiB"
        )
    content = io.BytesIO()
    np.save(content, rule.dense(), allow_pickle=False)
    is_usual = USUAL_LATTICES.get(rule.lattice.degree) == rule.lattice.name
    note = f"an array does not name its lattice: to read it back, give {rule.lattice.name}"
    notes = () if is_usual else (f"{note} as --lattice",)
    return Written(content.getvalue(), f"an array of {rule.entry_count:,} entries", notes)


def _golly(rule: Rule, symmetry: Symmetry, format: str) -> Written:
    from ncca_prove.formats.golly.writer import golly_text
    from ncca_prove.formats.writing.blocks import golly_block_text

    if isinstance(rule, BlockRule):
        text, summary, notes = golly_block_text(rule, format, symmetry)
    elif format == "table":
        raise InputError("a .table is written for block rules only; for Golly, write a .rule file")
    else:
        text, summary, notes = golly_text(rule, symmetry)
    return Written(text.encode(), summary, notes)


def _word(word: str, what: str, rule: Rule) -> Written:
    lattice, states = rule.lattice, brief_states(rule.states)
    is_builtin = _has_a_name(lattice)
    flags = f"--lattice {lattice.name if is_builtin else 'FILE'} --states={states}"
    is_elementary = lattice.name == "line:3" and rule.states == (0, 1)
    notes = () if is_elementary or word.startswith("{") else (f"to read {what} back, give {flags}",)
    return Written(f"{word}\n".encode(), what, notes)


def _has_a_name(lattice: Lattice) -> bool:
    return isinstance(lattice_reference(lattice), str) or bool(HALF_RADIUS.fullmatch(lattice.name))


def _row_summary(count: int, symmetry: Symmetry) -> str:
    orbits = f", one for each orbit of {symmetry.name} symmetry" if symmetry.generators else ""
    return counted(count, "row") + orbits


_WRITERS: dict[str, Callable[[Rule, Symmetry], Written]] = {
    "toml": lambda rule, symmetry: _document(rule, symmetry, is_json=False),
    "json": lambda rule, symmetry: _document(rule, symmetry, is_json=True),
    "csv": _csv,
    "npy": _npy,
    "rule": lambda rule, symmetry: _golly(rule, symmetry, "rule"),
    "table": lambda rule, symmetry: _golly(rule, symmetry, "table"),
    "wolfram": lambda rule, _: _word(wolfram_text(rule), "a Wolfram number", rule),
    "lut": lambda rule, _: _word(lookup_text(rule), "a look-up string", rule),
}
FORMATS = tuple(name for name in _WRITERS if name != "table")
"""The formats in which a rule on cells can be written, each named by its suffix."""
MODEL_FORMATS = ("toml", "json")
"""Those that keep a model's fields and stages."""
BLOCK_FORMATS = ("toml", "json", "rule", "table")
"""Those that can hold a block rule."""
LINE_FORMATS = ("wolfram", "lut")
"""Those in which a rule is one line, so that a file can list many."""
