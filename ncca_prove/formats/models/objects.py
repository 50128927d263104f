"""Rule objects with `stages`: models in named fields, with constants, coins and a period."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import Any

from ncca_prove.formats.documents import KeyPath
from ncca_prove.formats.formulas.language import (
    Locate,
    Scope,
    checked_name,
    read_definition,
    read_expression,
    read_fraction,
)
from ncca_prove.formats.formulas.objects import MAX_NAMES, FormulaObject
from ncca_prove.formats.formulas.settings import check_settings, written_settings
from ncca_prove.formats.lattice_files import agreed_lattice
from ncca_prove.formats.models.formulas import FieldReader, integer_scope
from ncca_prove.formats.tables.options import Options
from ncca_prove.rules.dynamics import Size
from ncca_prove.rules.expressions import first_fault, value
from ncca_prove.rules.field_formulas import Assignments, FieldFormula
from ncca_prove.rules.labels import Labels
from ncca_prove.rules.model import LINE, Density, Model
from ncca_prove.rules.states import States, parse_integer, parse_states
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.lattice import Lattice

MAX_LABELS = 4_096
MAX_PLACES = 256
MAX_STAGES = 100


class ModelObject(FormulaObject):
    """The keys of a model."""

    KEYS = (
        *("format", "name", "lattice", "fields", "constants", "coins", "period"),
        *("define", "stages", "conserve"),
    )
    BODIES = ("stages", "next")

    def rule(self, name: str, options: Options) -> Model:
        """A model that is closed, or else too large to tell."""
        if options.states is not None or options.take_state_range():
            raise InputError("a model's fields fix its states; change its constants with --set")
        if options.symmetry not in (None, "none"):
            raise InputError("a model states no symmetry, so --symmetry does not apply")
        lattice = self._space(options.lattice)
        settings = written_settings(options.take_settings())
        constants = self._constants(settings)
        labels, period = self._labels(constants), self._period(lattice)
        # An outcome that cannot occur must refute nothing.
        certain = {coin: int(p) for coin, p in labels.coins.items() if p in (0, 1)}
        options.notes += [
            f"the coin {coin} is always {n}, so it is a constant" for coin, n in certain.items()
        ]
        constants |= certain
        labels = Labels(labels.fields, {c: p for c, p in labels.coins.items() if c not in certain})
        with self.at("period") as given:
            reader = FieldReader(labels, constants, period, has_coordinates=given is not None)
        definitions = {}
        for text, place in self._texts("define"):
            reader.scope = read_definition(text, reader.scope, place)
            definitions[list(reader.scope.names)[-1]] = text
        model = Model(
            lattice=lattice,
            states=labels.states,
            name=self._name(name),
            settings={n: c for n, c in constants.items() if n in settings and isinstance(c, int)},
            labels=labels,
            period=period,
            stages=tuple(self._stages(reader, labels)),
            conserve=tuple(self._densities(reader, labels)),
            constants=constants,
            definitions=definitions,
            has_coordinates="period" in self.data,
        )
        options.notes += dict.fromkeys(reader.notes)
        if not model.is_closed:
            options.notes.append(
                "the model is too large to show it closed, so each step is checked"
            )
        return model

    def _space(self, asked: Lattice | None) -> Lattice:
        with self.at("lattice") as given:
            if isinstance(given, str) and given.strip().lower() == "line":
                agreed_lattice(
                    LINE, None if asked and asked.is_line and asked.sites == 1 else asked
                )
                return LINE
            if (lattice := self.lattice(asked)) is None:
                raise InputError('the lattice is missing: add a key such as lattice = "line"')
            if lattice.periodic("a model").sites > 1:
                raise InputError(
                    f"a model needs a lattice with one cell in its period, and {lattice.name} has "
                    f"{lattice.sites}; give each of them a field of its own"
                )
            return lattice

    def _constants(self, settings: Mapping[str, str]) -> dict[str, int | Fraction]:
        constants: dict[str, int | Fraction] = {}
        given = self._table("constants", '{V = 5, p = "1/4"}')
        check_settings(settings, list(given), "the model has no constant")
        for key, item in given.items():
            with self._entry("constants", key):
                name = checked_name(key, constants)
                number = self._number(item, constants, "constants", key)
            if key in settings:
                try:
                    number = read_fraction(settings[key], constants, lambda _: (None, None))
                except InputError as error:
                    raise InputError(f"the value that is set for {name}: {error.cause}") from None
            constants[name] = int(number) if number.denominator == 1 else number
        return constants

    def _labels(self, constants: Mapping[str, int | Fraction]) -> Labels:
        fields: dict[str, States] = {}
        coins: dict[str, Fraction] = {}
        for key, item in self._table("fields", '{car = "0..1", v = "0..5"}').items():
            with self._entry("fields", key):
                name = checked_name(key, {**constants, **fields})
                fields[name] = self._values(item, integer_scope(constants), key)
        if not fields:
            cause = 'the fields are missing: add a key such as fields = {s = "0..1"}'
            raise InputError(cause, line=self.document.line("fields"))
        for key, item in self._table("coins", '{slow = "1/4"}').items():
            with self._entry("coins", key):
                name = checked_name(key, {**constants, **fields, **coins})
                coins[name] = self._number(item, constants, "coins", key)
                if not 0 <= coins[name] <= 1:
                    raise InputError(f"the probability of {name} is {coins[name]}, outside [0, 1]")
        if math.prod(map(len, fields.values())) * 2 ** len(coins) > MAX_LABELS:
            cause = f"a cell's fields and coins have more values than the limit of {MAX_LABELS:,}"
            raise InputError(cause, line=self.document.line("fields"))
        return Labels(fields, coins)

    def _values(self, given: Any, scope: Scope, key: str) -> States:
        if isinstance(given, Mapping):
            raise InputError(f'a field has states such as "0..5" or [0, 2], not {quoted(given)}')
        if not isinstance(given, str) or re.fullmatch(r"[-−+\d\s,.]*\d\s*,[-−+\d\s,.]*", given):
            return parse_states(given)
        first, dots, last = given.partition("..")
        if not first.strip() or (dots and not last.strip()) or given.strip() == "integers":
            raise InputError(f"a field has finitely many states, and {quoted(given)} has no end")
        place = self.place(given, "fields", key)
        low = _constant(first, scope, place)
        if not dots:
            return parse_states(low)
        high = _constant(last, scope, lambda at: place(at + len(first) + 2))
        return parse_states(f"{low}..{high}")

    def _period(self, lattice: Lattice) -> Size:
        with self.at("period") as given:
            sides = (
                given
                if isinstance(given, list)
                else re.split("[xX×]", str(1 if given is None else given))
            )
            example = "x".join(["2"] * lattice.dimension)
            period = tuple([parse_integer(str(side)) for side in sides])
            period *= lattice.dimension if len(period) == 1 else 1
            if len(period) != lattice.dimension or min(period) < 1:
                raise InputError(
                    f"a period on {lattice.name} is like {example}, not {quoted(given)}"
                )
            if math.prod(period) > MAX_PLACES:
                raise InputError(f"the period has more cells than the limit of {MAX_PLACES}")
            return period

    def _stages(self, reader: FieldReader, labels: Labels) -> Iterator[Assignments]:
        with self.at("stages") as stages:
            if not isinstance(stages, list | tuple) or not stages:
                raise InputError("stages must be a list of tables; begin each with [[stages]]")
            if len(stages) > MAX_STAGES:
                raise InputError(f"there are more stages than the limit of {MAX_STAGES}")
        for i, stage in enumerate(stages):
            with self._entry("stages", i):
                if not isinstance(stage, Mapping) or not stage:
                    raise InputError('a stage gives formulas for some fields, as in s = "s[-1]"')
            formulas: dict[str, FieldFormula] = {}
            for key, text in stage.items():
                with self._entry("stages", i, key) as line:
                    if (name := checked_name(key, formulas)) not in labels.fields:
                        raise InputError(
                            f"{quoted(key)} is not a field; {self._hint(name, labels)}"
                        )
                    if type(text) not in (str, int):
                        raise InputError(f"{name} needs a formula in quotes; found {quoted(text)}")
                    place = self.place(str(text), "stages", i, key)
                    formulas[name] = reader.formula(str(text), place, line)
            yield formulas

    def _hint(self, name: str, labels: Labels) -> str:
        if name in self.KEYS:
            return "as a key of the model it must stand before the first [[stages]]"
        if name in labels.coins:
            return "it is a coin, which is drawn and never set"
        close = get_close_matches(name, labels.fields, 1)
        return f"did you mean {close[0]}?" if close else f"they are {', '.join(labels.fields)}"

    def _densities(self, reader: FieldReader, labels: Labels) -> Iterator[Density]:
        with self.at("conserve") as given:
            if given is None and len(labels.fields) == 1:
                yield reader.density(next(iter(labels.fields)), lambda _: (None, None), None)
            for i, (text, place) in enumerate(self._texts("conserve")):
                with self._entry("conserve", i) as line:
                    yield reader.density(text, place, line)

    def _table(self, key: str, example: str) -> Mapping[str, Any]:
        with self.at(key) as given:
            if not isinstance(given, Mapping | None):
                raise InputError(f"{key} must be a table such as {example}; found {quoted(given)}")
            if len(given or ()) > MAX_NAMES:
                raise InputError(f"{key} has more entries than the limit of {MAX_NAMES}")
            return given or {}

    def _number(self, given: Any, constants: Mapping[str, int | Fraction], *path: str) -> Fraction:
        if isinstance(given, bool) or not isinstance(given, str | Real):
            raise InputError(f'expected a number such as 5, 0.25 or "1/3", found {quoted(given)}')
        return read_fraction(str(given), constants, self.place(str(given), *path))

    @contextmanager
    def _entry(self, *path: str | int) -> Iterator[int | None]:
        """The line of a value, on which errors inside are placed."""
        line = self._lines.get(path) or self._lines.get(path[:1])
        try:
            yield line
        except InputError as error:
            error.line = error.line or line
            raise

    @cached_property
    def _lines(self) -> dict[KeyPath, int]:
        return dict(reversed(list(self.document.lines())))


def _constant(text: str, scope: Scope, place: Locate) -> int:
    if cause := first_fault(found := read_expression(text, scope, place)):
        raise InputError(f"the formula {cause}")
    return value(found)
