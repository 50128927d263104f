"""Rule objects: the keys of a TOML or JSON rule file, or the same in a dict."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

import numpy as np

from ncca_prove.formats.documents import Document
from ncca_prove.formats.files import PathLike
from ncca_prove.formats.lattice_files import (
    agreed_lattice,
    lattice_in,
    load_lattice,
)
from ncca_prove.formats.rules.functions import flow_from_function
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.tables.placement import settle_lattice, settle_order, stated_lattice
from ncca_prove.formats.tables.rows import (
    Rows,
    rows_from_lists,
    rule_from_table,
    state_indices,
    table_layout,
    whole_number,
)
from ncca_prove.rules.flow import FlowRule, NotClosed, listed_flow
from ncca_prove.rules.orbit_rows import first_clash, labelled
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import States, brief_states, listed, parse_states, split_numbers
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry

RULE_FORMAT = 1


class RuleObject:
    """A rule object whose keys are known, and whose values are checked as they are read."""

    KEYS: tuple[str, ...] = (
        "format", "name", "lattice", "symmetry", "states", "quiescent", "default", "flow", "table"
    )  # fmt: skip
    BODIES: tuple[str, str] = ("flow", "table")
    """A rule has exactly one of these."""

    def __init__(self, document: Document, folder: PathLike = "") -> None:
        if not isinstance(document.data, Mapping):
            raise InputError("a rule is a table of keys: lattice, states, and flow or table")
        self.document = document
        self._folder = folder
        self.data = {
            key: value.tolist() if isinstance(value, np.ndarray) else value
            for key, value in document.data.items()
            if value is not None
        }
        with self.at("format") as version:
            if version is not None and whole_number(version) != RULE_FORMAT:
                age = "newer than this release" if version > RULE_FORMAT else "unknown"
                raise InputError(f"rule format {version} is {age}; expected {RULE_FORMAT}")
        for key in document.data:
            if key not in self.KEYS:
                close = get_close_matches(str(key)[:40].lower(), self.KEYS, 1)
                hint = (
                    f"did you mean {close[0]}?" if close else f"the keys are {', '.join(self.KEYS)}"
                )
                if key in ("cells", "dimension"):
                    hint = "this looks like a lattice file, not a rule"
                raise InputError(f"unknown key {quoted(key)}; {hint}", line=document.line(key))
        one, other = self.BODIES
        with self.at(one):
            if (one in self.data) == (other in self.data):
                found = "both" if one in self.data else "neither"
                raise InputError(f"a rule needs either {one} or {other}, and this has {found}")

    @contextmanager
    def at(self, key: str) -> Iterator[Any]:
        """A key's value, or None. Errors inside are placed on its line."""
        try:
            yield self.data.get(key)
        except InputError as error:
            if error.file is None and error.line is None:
                error.line = self.document.line(key)
            raise

    def lattice(self, asked: Lattice | None) -> Lattice | None:
        """The lattice that the object or the user names."""
        with self.at("lattice") as value:
            if isinstance(value, Mapping):
                return agreed_lattice(lattice_in(self.document, "lattice"), asked)
            return agreed_lattice(
                None if value is None else load_lattice(value, self._folder), asked
            )

    def symmetry(self, lattice: Lattice, otherwise: str = "none") -> Symmetry:
        """The symmetry under which each row stands for its orbit."""
        with self.at("symmetry") as name:
            return lattice.symmetry(otherwise if name is None else str(name).strip().lower())

    def rows(
        self, key: str, width: int, layout: str, *, is_whole: bool = True, has_chances: bool = False
    ) -> Rows:
        """The rows of the table or the flow."""
        with self.at(key) as lists:
            if not isinstance(lists, list | tuple):
                raise InputError(f"{key} must be a list of rows; found {quoted(lists)}")
            return rows_from_lists(
                lists, width, layout, lambda i: self.document.line(key, i), is_whole, has_chances
            )

    def rule(self, name: str, options: Options) -> Rule:
        """The rule. The user's symmetry applies to the rows only if the object names none."""
        notes = []
        lattice = self.lattice(options.lattice) or stated_lattice(options)
        if lattice is None:
            with self.at("table") as table:
                first = table[0] if isinstance(table, list | tuple) and table else None
                if not isinstance(first, list | tuple):
                    raise InputError('the lattice is missing: add a key such as lattice = "hex"')
                lattice = settle_lattice(options, len(first) - 1, f"{len(first)} columns")
        group = self.symmetry(lattice, options.symmetry or "none")
        with self.at("default") as default:
            if default is not None and default != "unchanged":
                raise InputError(f'default can only be "unchanged"; found {quoted(default)}')
        if "flow" in self.data:
            rule = self._flow_rule(lattice)
        else:
            rule = self._table_rule(lattice, group, options)
            if default and group.generators and "symmetry" not in self.data:
                notes.append(f"each row was taken for its whole orbit under {group.name} symmetry")
        quiescent = self._quiescent(rule)
        return labelled(
            rule, name=self._name(name), quiescent=quiescent, notes=(*rule.notes, *notes)
        )

    def _name(self, otherwise: str) -> str:
        with self.at("name") as given:
            if given is not None and not isinstance(given, str):
                raise InputError(f"name must be text; found {quoted(given)}")
            return given or otherwise

    def _states(self) -> States | None:
        with self.at("states") as value:
            if isinstance(value, list | tuple):
                value = [whole_number(state) for state in value]
                # To TOML and JSON, [0, 1,500] is three numbers.
                for written in re.findall(r"states\W+?\[([^][#]*)]", self.document.text)[:1]:
                    split_numbers(re.sub(r"\s*\n\s*", "", written))
            elif isinstance(value, Mapping):
                raise InputError("states must be a list of integers")
            return None if value is None else parse_states(value)

    def _table_rule(self, lattice: Lattice, symmetry: Symmetry, options: Options) -> Rule:
        rows = self.rows("table", lattice.arity + 1, table_layout(lattice), has_chances=True)
        states, unchanged = self._states(), "default" in self.data
        # With its lattice named, a rule file is in that lattice's order by definition.
        if (is_defined := "lattice" in self.data) and options.order is None:
            options.assumed.append("order")  # That needs no note, but a hint may still help.
        rows = rows.with_inputs(settle_order(options, lattice, is_defined=is_defined))
        if unchanged or symmetry.generators:
            options.assumed.clear()  # Read in another way, the rows would imply other entries.
        with self.at("table"):
            advice = '; list them all, or add default = "unchanged"'
            return rule_from_table(
                rows, lattice, symmetry, states, unchanged=unchanged, advice=advice
            )

    def _flow_rule(self, lattice: Lattice) -> Rule:
        states = self._states()
        if states is None:
            raise InputError("the states are missing: a flow needs a key such as states = [0, 1]")
        if callable(function := self.data["flow"]):
            return FlowRule(
                lattice=lattice, states=states, flow=flow_from_function(function, states)
            )
        rows = self.rows("flow", 3, "a state, its neighbour's state, and the gain")
        pairs = state_indices(rows, states, 2)
        keys = np.sort(pairs[:, 0].astype(np.int64) * len(states) + pairs[:, 1])
        if (keys[1:] == keys[:-1]).any() and (clash := first_clash(pairs, rows.values[:, 2])):
            raise rows.contradiction(*clash)
        owners, neighbours, gains = rows.values.T.tolist()
        try:
            flow = listed_flow(owners, neighbours, gains)
            return FlowRule(lattice=lattice, states=states, flow=flow)
        except NotClosed as error:
            causes = [{error.state, neighbour} for neighbour in error.neighbours]
            error.line = rows.line(
                next(
                    i
                    for i, gain in enumerate(gains)
                    if gain and {owners[i], neighbours[i]} in causes
                )
            )
            raise

    def _quiescent(self, rule: Rule) -> int | None:
        with self.at("quiescent") as value:
            if value is None:
                return None
            state = whole_number(value)
            if state not in rule.index:
                raise InputError(
                    f"the quiescent state {state} is outside the state set "
                    f"{brief_states(rule.states)}"
                )
            uniform = [state] * rule.lattice.arity
            if (output := rule(uniform)) != state:
                raise InputError(
                    f"state {state} is not quiescent: the inputs {listed(uniform)} give {output}"
                )
            return state
