"""Models as rule objects: as they were written, or from the local functions of an inverse."""

import json
import math
from typing import Any

import numpy as np

from ncca_prove.formats.documents import toml_value
from ncca_prove.formats.rules.objects import RULE_FORMAT
from ncca_prove.formats.tables.rows_to_write import TooManyRows
from ncca_prove.laws.functions import as_diagram
from ncca_prove.laws.gain import weighted_output
from ncca_prove.rules.dynamics import places
from ncca_prove.rules.field_formulas import COORDINATES
from ncca_prove.rules.labels import Labels
from ncca_prove.rules.model import LINE, Model
from ncca_prove.rules.rule import LocalRule, Rule, StagedRule
from ncca_prove.rules.states import States, format_states
from ncca_prove.space.builtin_lattices import lattice_reference

MAX_LISTED_VALUES = 4_096
"""In the look-ups for one field of an inverse, which must stay within a formula's limits."""


def is_model(rule: Rule) -> bool:
    """Whether it is written with fields and stages."""
    return isinstance(rule, Model | StagedRule)


def model_object(rule: Rule) -> dict[str, Any]:
    """With the keys of a model file. Constants have the values that were set."""
    labels = rule.labels
    data: dict[str, Any] = {
        "lattice": "line" if rule.lattice == LINE else lattice_reference(rule.lattice),
        "fields": {name: format_states(values) for name, values in labels.fields.items()},
        "period": "x".join(map(str, rule.period)) if max(rule.period) > 1 else None,
    }
    if isinstance(rule, Model):
        data |= {
            "period": data["period"] or (1 if rule.has_coordinates else None),
            "constants": {
                n: c if isinstance(c, int) else str(c) for n, c in rule.constants.items()
            },
            "coins": {name: str(chance) for name, chance in labels.coins.items()},
            "define": list(rule.definitions.values()),
            "conserve": [density.text for density in rule.conserve],
            "stages": [{name: each.text for name, each in stage.items()} for stage in rule.stages],
        }
    else:
        data["stages"] = [{name: _formula(rule, name) for name in labels.fields}]
    return {key: value for key, value in data.items() if value}


def model_text(rule: Rule, is_json: bool) -> str:
    """A model file."""
    data: dict[str, Any] = {"format": RULE_FORMAT} | model_object(rule)
    if is_json:
        return json.dumps(data, indent=2) + "\n"
    stages = data.pop("stages")
    text = "".join(f"{key} = {toml_value(value)}\n" for key, value in data.items())
    for stage in stages:
        lines = (
            f"{n if n.isascii() else toml_value(n)} = {toml_value(f)}\n" for n, f in stage.items()
        )
        text += f"\n[[stages]]\n{''.join(lines)}"
    return text


def _formula(rule: Rule, name: str) -> str:
    step, period = rule.dynamics.step(0), rule.period
    most = MAX_LISTED_VALUES // len(step.functions)
    texts = [_look_up(step.functions[place], rule.labels, name, most) for place in places(period)]
    if len(set(texts)) == 1:
        return texts[0]
    axes = [(axis, range(side)) for axis, side in zip(COORDINATES, period, strict=False)]
    return f"[{', '.join(texts)}][{_position([(a, tuple(vs)) for a, vs in reversed(axes)])}]"


def _look_up(function: LocalRule, labels: Labels, name: str, most: int) -> str:
    """A field's next value, as a list indexed by the fields that it depends on."""
    values = [labels.values(state)[name] for state in labels.states]
    diagram = as_diagram(weighted_output(function, tuple(values)))
    sizes = list(map(len, labels.fields.values()))
    digits = [
        (variable, other, i)
        for variable, level in zip(diagram.variables, diagram.levels, strict=True)
        for i, other in enumerate(labels.fields)
        if np.ptp(level.reshape(-1, *sizes[::-1]), axis=len(sizes) - i).any()
    ]
    if math.prod(sizes[i] for *_, i in digits) > most:
        raise TooManyRows(
            f"its formula for {name} passes the limit of {MAX_LISTED_VALUES:,} values"
        )
    inputs = [np.zeros((), np.intp)] * function.lattice.arity
    indices = []
    axes = np.ix_(*[np.arange(sizes[i]) for *_, i in digits])
    for (variable, other, i), axis in zip(digits, axes, strict=True):
        inputs[variable] = inputs[variable] + axis * math.prod(sizes[:i])
        offset = list(function.lattice.neighbourhoods[0][variable][:-1])
        indices.append((f"{other}{offset}" if any(offset) else other, labels.fields[other]))
    table = [values[state] for state in np.ravel(function.apply(inputs)).tolist()]
    if len(indices) == 1 and tuple(table) == indices[0][1]:
        return indices[0][0]
    return f"{table}[{_position(indices)}]" if indices else str(table[0])


def _position(indices: list[tuple[str, States]]) -> str:
    """The place in a flattened table, from each index's text and values."""
    terms, unit = [], 1
    for text, values in reversed(indices):
        if values != tuple(range(len(values))):
            text = f"sum({text} > t for t in {list(values)})"
        terms.append(f"{unit} * {text}" if unit > 1 else text)
        unit *= len(values)
    return " + ".join(reversed(terms))
