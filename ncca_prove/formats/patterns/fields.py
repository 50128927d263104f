"""A model's configuration as an object with an array for each field, in JSON or TOML."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ncca_prove.formats.documents import load_document
from ncca_prove.formats.files import decode, read_bytes
from ncca_prove.formats.tables.rows import whole_number
from ncca_prove.rules.configurations import Configuration
from ncca_prove.rules.expressions import Array
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import brief_states
from ncca_prove.runtime.errors import InputError, quoted


def is_by_field(source: object) -> bool:
    """Whether a start is such an object, or the name of a file that should hold one."""
    is_path = isinstance(source, str | os.PathLike)
    return isinstance(source, Mapping) or (
        is_path and str(source).lower().endswith((".json", ".toml"))
    )


def field_arrays(rule: Rule, configuration: Configuration) -> dict[str, Array]:
    """The values of each field, indexed as the states are."""
    indices, fields = configuration.indices[..., 0].astype(np.intp), {}
    for name, values in rule.labels.fields.items():
        indices, digits = np.divmod(indices, len(values))
        fields[name] = np.array(values)[digits]
    return fields


def fields_text(rule: Rule, configuration: Configuration) -> str:
    """JSON, with a line for each field."""
    fields = field_arrays(rule, configuration).items()
    lines = (f" {json.dumps(name)}: {json.dumps(values.tolist())}" for name, values in fields)
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_fields(source: Any, rule: Rule) -> tuple[Array, tuple[str, ...]]:
    """The array of states, and what had to be assumed. The JSON of a run stands for its `final`."""
    path, document, notes = None, None, list[str]()
    if not isinstance(source, Mapping):
        path = str(source)
        document = load_document(decode(read_bytes(path), path), path)
        source = document.data
    fields = rule.labels.fields
    if isinstance(source, Mapping) and "final" not in fields and "final" in source:
        source, document = source["final"], None
        notes.append("the start is the last step of the run that the file describes")
    if not isinstance(source, Mapping) or not source:
        raise InputError(f"expected an array for each of the fields {', '.join(fields)}", path)
    digits: dict[str, Array] = {}
    for name, given in source.items():
        try:
            digits[name] = _digits(rule, name, given)
            if digits[name].shape != (first := next(iter(digits.values()))).shape:
                sides = ("x".join(map(str, a.shape[::-1])) for a in (digits[name], first))
                raise InputError("its size is {}, but that of the first field is {}".format(*sides))
        except InputError as error:
            line = document.line(name) if document else None
            raise InputError(f"field {quoted(name)}: {error.cause}", path, line=line) from None
    indices = np.zeros(first.shape, np.intp)
    for name, values in reversed([*fields.items()]):
        indices = indices * len(values) + digits.get(name, 0)
        notes += [f"the start gives no {name}, so it is {values[0]}"] * (name not in digits)
    return np.array(rule.states, object)[indices], tuple(notes)


def _digits(rule: Rule, name: str, given: Any) -> Array:
    """The position of each value among those of the field."""
    if name not in rule.labels.fields:
        raise InputError(f"the model has no such field; it has {', '.join(rule.labels.fields)}")
    values, cells = rule.labels.fields[name], np.array(given, dtype=object)
    if cells.ndim != rule.lattice.dimension or not cells.size:
        axes = ", ".join("zyx"[-rule.lattice.dimension :])
        raise InputError(f"expected an array indexed [{axes}], with rows of one length")
    places = {value: i for i, value in enumerate(values)}
    numbers = list(map(whole_number, cells.flat))
    if strays := [number for number in numbers if number not in places]:
        raise InputError(f"{quoted(strays[0])} is not one of its values, {brief_states(values)}")
    return np.array([places[number] for number in numbers]).reshape(cells.shape)
