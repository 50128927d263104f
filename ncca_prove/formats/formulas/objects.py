"""Rule objects whose `next` or `flow` is a formula."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ncca_prove.formats.documents import Document
from ncca_prove.formats.formulas.language import (
    Locate,
    Scope,
    checked_name,
    read_definition,
    read_expression,
)
from ncca_prove.formats.formulas.settings import check_settings, parse_settings
from ncca_prove.formats.formulas.state_ranges import (
    of_parameters,
    read_interval,
    read_real_interval,
)
from ncca_prove.formats.rules.objects import RuleObject
from ncca_prove.formats.rules.stated_symmetry import check_symmetry
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.tables.placement import hold_to_order
from ncca_prove.formats.tables.rows import whole_number
from ncca_prove.laws.families.formula_check import check_closed, is_ever
from ncca_prove.rules.expressions import (
    Expression,
    Input,
    Parameter,
    operation,
    substituted,
)
from ncca_prove.rules.formula import (
    LISTED_FLOW_STATES,
    Formula,
    Interval,
    listed_flow_rule,
    numbered_inputs,
)
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import States, real_ends
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.lattice import Lattice

MAX_NAMES = 100
"""Of parameters, of assumptions and of definitions."""
MAX_LISTED_STATES = 1_000
"""Where they are not consecutive."""
_LIKE_A_POWER = re.compile(r"\^\s*[23]\b|\b(2|10)\s*\^")


class FormulaObject(RuleObject):
    """The keys of a rule that is a formula."""

    KEYS: tuple[str, ...] = (
        *("format", "name", "lattice", "symmetry", "states", "quiescent"),
        *("parameters", "assume", "inputs", "define", "next", "flow"),
    )
    BODIES = ("next", "flow")

    def rule(self, name: str, options: Options) -> Rule:
        """The rule, or the family if parameters are left or the states are too many to list."""
        lattice = self.lattice(options.lattice)
        if lattice is None:
            raise InputError('the lattice is missing: add a key such as lattice = "hex"')
        formula = self._with_settings(self._formula(lattice), self.settings(options))
        formula = self._with_states(formula, options)
        texts = (text for key in ("assume", "define", *self.BODIES) for text, _ in self._texts(key))
        if any(map(_LIKE_A_POWER.search, texts)):
            options.notes.append("^ was read as exclusive or, as in Python; a square is x * x")
        if isinstance(listed := self.data.get("states"), list) and len(listed) == 2:
            options.notes.append(
                "the states are just two; an interval of reals is written in quotes"
            )
        with self.at("inputs") as given:
            if given is not None and not formula.is_flow:
                hold_to_order(formula.names, lattice, options)
        with self.at("flow" if formula.is_flow else "next"):
            check_closed(formula)
        rule = formula.rule()
        if formula.is_flow and 0 < len(formula.states) <= LISTED_FLOW_STATES:
            rule = listed_flow_rule(formula)
        group = self.symmetry(lattice)
        with self.at("symmetry"):
            check_symmetry(rule, group.name)
        return labelled(rule, name=self._name(name), quiescent=self._background(formula, rule))

    @property
    def is_real(self) -> bool:
        """Whether the states are, which decides how every number is read."""
        return bool(real_ends(self.data.get("states")))

    def settings(self, options: Options) -> dict[str, int]:
        """The values that the user gives to parameters."""
        return parse_settings(options.take_settings(), self.is_real)

    def place(self, text: str, *path: str | int) -> Locate:
        """Where the letters of a formula stand in the file."""
        return partial(_in_document, self.document, text, path)

    def _formula(self, lattice: Lattice) -> Formula:
        names: dict[str, Expression] = {}
        with self.at("parameters"):
            for given, _ in self._texts("parameters"):
                name = checked_name(given, names)
                names[name] = Parameter(name)
        parameters, outer = tuple(names), Scope(dict(names), is_real=self.is_real)
        assumptions = tuple(
            of_parameters(text, outer, place) for text, place in self._texts("assume")
        )
        is_flow = "flow" in self.data
        inputs, scope = self._scope(lattice, names, is_flow)
        for text, place in self._texts("define"):
            scope = read_definition(text, scope, place)
        with self.at(key := "flow" if is_flow else "next") as text:
            if not isinstance(text, str):
                raise InputError(f"{key} must be a formula in quotes; found {quoted(text)}")
            expression = read_expression(text, scope, self.place(text, key))
        formula = Formula(
            lattice, expression, is_flow, inputs, Interval(0, 0), None, parameters, assumptions
        )
        definitions = tuple(definition for definition, _ in self._texts("define"))
        formula = replace(formula, text=text, definitions=definitions)
        with self.at("states") as states:
            if states is None:
                raise InputError('the states are missing: add a key such as states = "0..L"')
            if self.is_real:
                ends, brackets = read_real_interval(states, outer, self.place(states, "states"))
                return replace(formula, interval=ends, brackets=brackets)
            if isinstance(states, str) and not re.fullmatch(
                r"[-−+\d\s,.]*\d\s*,[-−+\d\s,.]*", states
            ):
                return replace(
                    formula, interval=read_interval(states, outer, self.place(states, "states"))
                )
            return _on_states(formula, self._states() or ())

    def _scope(
        self, lattice: Lattice, names: dict[str, Expression], is_flow: bool
    ) -> tuple[tuple[str, ...], Scope]:
        """The inputs' names, and all that the formula may mention."""
        count, centre = (2, 0) if is_flow else (lattice.arity, lattice.centre)
        with self.at("inputs") as given:
            inputs = [text for text, _ in self._texts("inputs")]
            if given is None:
                inputs = ["g", "x"] if is_flow else _usual_names(lattice)
            if len(inputs) != count:
                whose = "a flow" if is_flow else lattice.name
                raise InputError(f"inputs has {len(inputs)} names, but {whose} has {count} inputs")
            for i, text in enumerate(inputs):
                inputs[i] = checked_name(text, names)
                names[inputs[i]] = Input(i)
        neighbours = tuple(Input(i) for i in range(count) if i != centre)
        return tuple(inputs), Scope(names, None if is_flow else neighbours, is_real=self.is_real)

    def _texts(self, key: str) -> Iterator[tuple[str, Locate]]:
        with self.at(key) as given:
            texts = [given] if isinstance(given, str) else [] if given is None else given
            if not isinstance(texts, list | tuple) or not all(isinstance(t, str) for t in texts):
                raise InputError(f"{key} must be a list of texts in quotes; found {quoted(given)}")
            if len(texts) > MAX_NAMES:
                raise InputError(f"{key} has more entries than the limit of {MAX_NAMES}")
        for i, text in enumerate(texts):
            yield text, self.place(text, key, i)

    def _with_settings(self, formula: Formula, settings: dict[str, int]) -> Formula:
        check_settings(settings, formula.parameters)
        formula = formula.with_settings(settings)
        for (text, place), assumption in zip(
            self._texts("assume"), formula.assumptions, strict=True
        ):
            if assumption == 0:
                values = ", ".join(f"{name} = {number}" for name, number in settings.items())
                cause = f"the assumption {quoted(text)} is false" + f" with {values}" * bool(values)
                raise InputError(cause, None, *place(0))
        return formula

    def _with_states(self, formula: Formula, options: Options) -> Formula:
        """Those that the user asks for, which must be among the file's."""
        asked = options.take_state_range()
        if formula.is_real and (asked or options.states):
            raise InputError("the file's states are real, and --states cannot change them")
        if asked:
            raise InputError("the file's states can be narrowed to a finite set only, as in 0..9")
        if options.states is None:
            return formula
        narrower = _on_states(formula, options.states)
        for state in narrower.listed or (options.states[0], options.states[-1]):
            if not isinstance(inside := formula.is_state(state), int):
                raise InputError("the states depend on parameters; set those to choose among them")
            if not inside:
                raise InputError(f"{state} is asked for, but is not one of the formula's states")
        if formula.listed and not set(options.states) <= set(formula.listed):
            raise InputError("some of the states asked for are not among the formula's")
        return narrower

    def _background(self, formula: Formula, rule: Rule) -> int | None:
        if not rule.family:
            return self._quiescent(rule)
        with self.at("quiescent") as state:
            if state is None:
                return None
            state = whole_number(state)
            uniform = substituted(
                formula.next, {Input(i): state for i in range(rule.lattice.arity)}
            )
            stays = operation("and", formula.is_state(state), operation("==", uniform, state))
            if is_ever(formula, operation("not", stays)):
                raise InputError(f"{state} is not a quiescent state for all the parameters")
            return state


def _usual_names(lattice: Lattice) -> list[str]:
    """l, c, r on the shortest line."""
    if lattice.is_line and (lattice.arity, lattice.centre) == (3, 1):
        return ["l", "c", "r"]
    return list(numbered_inputs(lattice))


def _on_states(formula: Formula, states: States) -> Formula:
    formula = formula.on_states(states)
    if len(formula.listed or ()) > MAX_LISTED_STATES:
        raise InputError(f"a formula's states are consecutive, or at most {MAX_LISTED_STATES:,}")
    return formula


def _in_document(
    document: Document, text: str, path: tuple[str | int, ...], at: int
) -> tuple[int | None, int | None]:
    """Where escapes hide the formula in the file, its key's line and the column in the formula."""
    line = document.line(*path)
    lines = document.text.split("\n")
    offset = sum(len(each) + 1 for each in lines[: (line or 1) - 1])
    found = re.compile(rf"""["']\n?({re.escape(text)})["']""").search(document.text, offset)
    if not found or document.text.count("\n", offset, found.start()):
        return line or 1, at + 1
    place = found.start(1) + at
    return document.text.count("\n", 0, place) + 1, place - document.text.rfind("\n", 0, place)
