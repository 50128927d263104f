"""Rewrite a rule in another format."""

from typing import Any

from ncca_prove.api.result import Result
from ncca_prove.formats.files import PathLike, check_outputs
from ncca_prove.formats.lattice_files import LatticeLike
from ncca_prove.formats.reading.loading import OrderLike, RuleLike, SettingsLike, read_rule
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.writing.conversion import Conversion, write_converted
from ncca_prove.formats.writing.rule_files import check_format, format_of
from ncca_prove.report.commands.convert import conversion_document, conversion_json
from ncca_prove.report.document import Document
from ncca_prove.rules.states import StatesLike
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import InputError


class ConvertResult(Conversion, Result):
    """What `convert` wrote. Its verdict only says that the work is done."""

    def to_json(self) -> dict[str, Any]:
        return conversion_json(self)

    def _document(self) -> Document:
        return conversion_document(self)

    def __repr__(self) -> str:
        return f"<ConvertResult: {self.path!r}, {self.summary}>"


def convert(
    rule: RuleLike,
    out: PathLike,
    *,
    lattice: LatticeLike | None = None,
    symmetry: str | None = None,
    states: StatesLike | None = None,
    order: OrderLike | None = None,
    set: SettingsLike | None = None,
    boundary: str | None = None,
    format: str | None = None,
    timeout: float | None = None,
) -> ConvertResult:
    """Write a rule to `out`, in the `format` given or else the one that its suffix names.

    The formats are `toml`, `json`, `csv`, `npy`, `rule` (Golly), `wolfram` and `lut`, and for a
    block rule `toml`, `json`, `rule` (Golly's emulation) and `table` (Golly's block table).
    `rule`, `lattice`, `symmetry` and `states` are as for `load_rule`. A table is written with one
    row for each orbit of `symmetry`. By default that is the strongest the rule has, but a CSV file
    lists every row if it can.

    Raises InputError, and writes nothing, if the format cannot hold the rule.
    """
    if out == "-":
        raise InputError("convert writes a file, and not standard output; give the file's name")
    format = format_of(out) if format is None else check_format(format)
    check_outputs([out], [rule, lattice])
    with time_limit(timeout):
        loaded = read_rule(rule, Options(lattice, symmetry, states, order, set, boundary))
        check_outputs([out], [loaded.lattice])
        return ConvertResult._of(write_converted(loaded, out, format, symmetry))
