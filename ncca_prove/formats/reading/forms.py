"""Telling the form of a rule. A new form is a reader and one entry here."""

import os
import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, TypeAlias

import numpy as np

from ncca_prove.formats.documents import Document
from ncca_prove.formats.files import PathLike
from ncca_prove.formats.formulas.objects import FormulaObject
from ncca_prove.formats.formulas.short import short_formula_reader
from ncca_prove.formats.lattice_files import agreed_lattice
from ncca_prove.formats.models.objects import ModelObject
from ncca_prove.formats.models.strings import model_reader
from ncca_prove.formats.reading.lists import is_list, rules_in
from ncca_prove.formats.rules.arrays import rule_from_array, rule_from_npy
from ncca_prove.formats.rules.block_tables import BlockObject, margolus_reader, object_partition
from ncca_prove.formats.rules.entry_dicts import entry_rows, is_entry_dict
from ncca_prove.formats.rules.functions import rule_from_function
from ncca_prove.formats.rules.objects import RuleObject
from ncca_prove.formats.rules.rule_numbers import number_reader
from ncca_prove.formats.rules.strings import life_like_reader
from ncca_prove.formats.sheets.cells import ZIP_MARK
from ncca_prove.formats.sheets.rule_table import rule_from_sheet
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.tables.rows import rule_from_table
from ncca_prove.formats.tables.sources import ListedRule, RuleFile, RuleLike
from ncca_prove.rules.block_rule import BlockRule
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError, quoted

Reader: TypeAlias = Callable[[Options], Rule]


class Form(NamedTuple):
    """How to read one source."""

    read: Reader
    is_on_grid: bool = False
    """Whether a diagram that it gives is on Golly's grid, which stands for several lattices."""


class FileForm(NamedTuple):
    """A kind of file, known by its suffix or else by its text."""

    suffixes: tuple[str, ...]
    sign: str
    """A regular expression that its text holds."""
    read: Callable[[RuleFile, Options], Rule]
    is_on_grid: bool = False


def _golly(file: RuleFile, options: Options) -> Rule:
    from ncca_prove.formats.golly.reader import read_golly

    return labelled(read_golly(file.text, file.name, options.lattice), name=file.path.stem)


def _document(file: RuleFile, options: Options) -> Rule:
    return _object(file.document(), options, file.path.stem, file.path.parent)


def _object(
    document: Document, options: Options, name: str = "rule", folder: PathLike = ""
) -> Rule:
    """The rule of a TOML or JSON file, or of a dict."""
    if isinstance(document.data, Mapping) and {"stages", "fields"} & document.data.keys():
        return ModelObject(document, folder).rule(name, options)
    if partition := object_partition(document, options):
        return BlockObject(document, partition).rule(name, options)
    if is_entry_dict(document.data):
        rows, lattice = entry_rows(document, options)
        group = lattice.symmetry(options.symmetry or "none")
        return labelled(rule_from_table(rows, lattice, group), name=name)
    if isinstance(document.data, Mapping) and _is_formula(document.data):
        return FormulaObject(document, folder).rule(name, options)
    return RuleObject(document, folder).rule(name, options)


def _is_formula(data: Mapping[str, Any]) -> bool:
    """One whose `next` is missing or misspelt is still told about a formula's keys."""
    if "next" in data or isinstance(data.get("flow"), str):
        return True
    is_listed = "flow" in data or "table" in data
    return not is_listed and any(key in data for key in ("inputs", "parameters", "define"))


GOLLY = FileForm(
    (".rule", ".table", ".tree"), r"^(@RULE|@TABLE|@TREE|n_states:|num_states *=)", _golly, True
)
DOCUMENT = FileForm(
    (".toml", ".json"), r"\A\s*\{|^(table|flow|next|fields) *=|^\[\[stages", _document
)
SHEET = FileForm((".csv", ".tsv", ".xlsx"), "", rule_from_sheet)
FILE_FORMS = (GOLLY, DOCUMENT, SHEET)

STRING_FORMS: tuple[Callable[[str], Reader | None], ...] = (
    short_formula_reader,
    model_reader,
    number_reader,
    margolus_reader,
    life_like_reader,
)
"""Each gives the reader of a string that has its look, and None for any other."""

_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as xlsx or CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"\x93NUMPY": "a numpy array; its name must end in .npy",
}


def form_of(source: RuleLike) -> Form:
    """The form of any source. A path that exists is never taken for a string."""
    if isinstance(source, Rule):
        return Form(partial(_as_it_is, source))
    if isinstance(source, ListedRule):
        listed = _string_form(source.text) or _refuse("this line is not a rule string")
        return listed._replace(read=partial(_with_notes, source.notes, listed.read))
    if isinstance(source, str) and not os.path.exists(source):
        if form := _string_form(source):
            return form
        if source.strip().isdigit():
            raise InputError(
                "there is no such file; write a Wolfram number as W184 and a look-up string as "
                "LUT:00011101, and put '{184,2,1}' in quotes"
            )
        if not Path(source).suffix:
            _refuse("there is no such file, and it is not a rule string")
    if isinstance(source, str | os.PathLike):
        if Path(source).suffix.lower() == ".npy":
            return Form(partial(rule_from_npy, source))
        source = RuleFile.read(source)
    if isinstance(source, RuleFile):
        kind = file_form(source)
        if is_list(source):
            return form_of(_only_rule(source))
        return Form(partial(kind.read, source), kind.is_on_grid)
    if isinstance(source, np.ndarray):
        return Form(partial(rule_from_array, np.asarray(source)))
    if isinstance(source, Mapping):
        return Form(partial(_object, Document(source)))
    if callable(source):
        return Form(partial(rule_from_function, source))
    raise InputError(
        f"a rule is a path, a rule string, a dict, an array or a function, not {quoted(source)}"
    )


def file_form(file: RuleFile) -> FileForm:
    """By the file's suffix if that is known, and otherwise by its content."""
    for mark, what in _UNREAD.items():
        if file.data.startswith(mark):
            raise InputError(f"the file is {what}")
    if not file.data.strip():
        raise InputError("the file is empty")
    for form in FILE_FORMS:
        if file.path.suffix.lower() in form.suffixes:
            return form
    if file.data.startswith(ZIP_MARK):
        return SHEET
    return next(form for form in FILE_FORMS if re.search(form.sign, file.text, re.MULTILINE))


def _only_rule(file: RuleFile) -> ListedRule:
    first, *others = rules_in(file)
    if others:
        raise InputError(f"the file lists {len(others) + 1:,} rules, and one is needed here")
    return first


def _string_form(text: str) -> Form | None:
    for reader_for in STRING_FORMS:
        if read := reader_for(text):
            return Form(partial(_named, text.strip(), read), is_on_grid=True)
    return None


def name_of(text: str) -> str:
    """That of the rule of a string."""
    return text if len(text) <= 100 else f"{text[:37]}..."


def _named(text: str, read: Reader, options: Options) -> Rule:
    return labelled(read(options), name=name_of(text))


def _with_notes(notes: tuple[str, ...], read: Reader, options: Options) -> Rule:
    options.notes += notes
    return read(options)


def _as_it_is(rule: Rule, options: Options) -> Rule:
    if not isinstance(rule, BlockRule):
        agreed_lattice(rule.lattice, options.lattice)
    return rule


def _refuse(cause: str) -> NoReturn:
    raise InputError(f"{cause} such as B3/S23, Life, W184 or LUT:00011101")
