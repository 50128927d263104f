"""The @TABLE language: a header, variables, and transitions of which the first match applies."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import product
from operator import itemgetter
from typing import TypeAlias

import numpy as np

from ncca_prove.formats.golly.grid import BLOCK_NEIGHBOURHOODS, NEIGHBOURHOODS, Neighbourhood
from ncca_prove.formats.golly.matching import Transition, first_match
from ncca_prove.formats.rules.strings import MAX_GOLLY_STATES
from ncca_prove.rules.diagram_levels import reduced
from ncca_prove.rules.orbit_rows import centre_first, labelled
from ncca_prove.rules.rule import DiagramRule
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.symmetry import Symmetry

Values: TypeAlias = tuple[int, ...]
Lines: TypeAlias = Iterable[tuple[int, str]]

MAX_TRANSITIONS = 1_000_000
MAX_LINE_LENGTH = 100_000

_UNSUPPORTED = {"triangularMoore": "its twelve neighbours make no built-in lattice"}


@dataclass
class Table:
    """Transitions between sets of states, in order of priority."""

    count: int
    neighbourhood: Neighbourhood
    any_order: bool = False
    _sets: dict[Values, int] = field(default_factory=dict)
    _transitions: dict[Transition, int] = field(default_factory=dict)

    def number(self, values: Iterable[int]) -> int:
        """The number of a set of states."""
        return self._sets.setdefault(tuple(sorted(values)), len(self._sets))

    def add(self, sets: Transition, output: int) -> None:
        """One more transition, of lower priority than those before."""
        if self.any_order:
            sets = (sets[0], *sorted(sets[1:]))
        self._transitions.setdefault(sets, output)

    def rule(self) -> DiagramRule:
        """The rule, under which a cell that nothing matches keeps its state."""
        lattice, states = self.neighbourhood.lattice, tuple(range(self.count))
        anything = (self.number(states),) * lattice.degree
        for state in states:
            self.add((self.number([state]), *anything), state)
        members = np.zeros((len(self._sets), self.count), bool)
        for values, number in self._sets.items():
            members[number, list(values)] = True
        transitions = [(*sets, output) for sets, output in self._transitions.items()]
        levels = tuple(reduced(first_match(transitions, members, any_order=self.any_order)))
        return DiagramRule(
            lattice=lattice, states=states, order=centre_first(lattice), levels=levels
        )


def read_table(lines: Lines) -> DiagramRule:
    """The rule of a table's numbered lines."""
    reader = TableReader()
    read_statements(lines, reader.read)
    return labelled(reader.table().rule(), notes=tuple(reader.notes))


def read_statements(lines: Lines, read: Callable[[str], None]) -> None:
    """Pass on each line that is more than a comment, and give its number to any error."""
    for number, line in lines:
        check_time()
        try:
            if statement := line.partition("#")[0].strip():
                if len(statement) > MAX_LINE_LENGTH:
                    raise InputError(
                        f"a line is longer than the limit of {MAX_LINE_LENGTH:,} characters"
                    )
                read(statement)
        except InputError as error:
            error.line = number
            raise


def state_count(text: str) -> int:
    """The value of n_states or num_states."""
    found = re.fullmatch(r"\+?0*([0-9]{1,3})[;,]?", text)
    if not found or not 2 <= int(found[1]) <= MAX_GOLLY_STATES:
        raise InputError(f"Golly has 2 to {MAX_GOLLY_STATES} states; found {quoted(text)}")
    return int(found[1])


@dataclass
class _Line:
    """A transition as written: each column's name and values, and the names that are bound."""

    columns: list[tuple[str, Values]]
    bound: dict[str, Values]
    symmetry: Symmetry


class TableReader:
    """Takes a table's statements one at a time."""

    def __init__(self) -> None:
        self.header: dict[str, str] = {}
        self.count = 0
        self.symmetry: Symmetry | None = None
        self.variables: dict[str, Values] = {}
        self.lines: list[_Line] = []
        self.expansion = 0
        self.notes: list[str] = []

    def read(self, statement: str) -> None:
        if found := re.match(r"(?i)(n_states|neighborhood|symmetries)\s*:\s*(.*)", statement):
            self._read_header(found[1].lower(), found[2])
        elif re.match(r"(?i)var\s", statement):
            self._check_header()
            self._read_variable(statement[4:])
        elif not self.symmetry and (found := re.match(r"([A-Za-z_]+)\s*[:=]", statement)):
            raise InputError(
                f"unknown header {quoted(found[0])}; a table starts with "
                "n_states:, neighborhood: and symmetries:"
            )
        elif re.search(r"[\x00-\x08\x0e-\x1f]", statement):
            raise InputError(f"the line {quoted(statement)} holds a control character")
        else:
            self._read_transition(statement, self._check_header())

    def table(self) -> Table:
        symmetry = self._check_header()
        table = Table(self.count, self.neighbourhood, _is_unlisted(symmetry))
        for line in self.lines:
            check_time()
            elements = [range(line.symmetry.arity)] if table.any_order else line.symmetry.elements
            images = [itemgetter(*element) for element in elements]
            sets = [table.number(values) for _, values in line.columns[:-1]]
            output_name, (output, *_) = line.columns[-1]
            # Golly tries the bound values with the alphabetically first name changing fastest.
            names = sorted(line.bound, reverse=True)
            places = [
                (i, names.index(name))
                for i, (name, _) in enumerate(line.columns[:-1])
                if name in names
            ]
            for values in product(*(line.bound[name] for name in names)):
                for i, which in places:
                    sets[i] = table.number([values[which]])
                if output_name in names:
                    output = values[names.index(output_name)]
                for image in images:
                    table.add(image(sets), output)
        return table

    @property
    def neighbourhood(self) -> Neighbourhood:
        return NEIGHBOURHOODS[self.header["neighborhood"]]

    def _check_header(self) -> Symmetry:
        if self.symmetry is None or not self.count:
            absent = [k for k in ("n_states", "neighborhood", "symmetries") if k not in self.header]
            raise InputError(f"the table must first give {' and '.join(absent)}")
        return self.symmetry

    def _read_header(self, key: str, value: str) -> None:
        if self.header.get(key, value) != value and (self.lines or key != "symmetries"):
            # Golly's converter for triangles, unlike Golly itself, does what such a file means.
            if key != "symmetries":
                raise InputError(f"{key} is given twice, with different values")
            if self.neighbourhood.lattice_name != "tri":
                raise InputError(
                    "symmetries changes after a transition; Golly would apply the last value "
                    "to the earlier transitions too, so give just one"
                )
        if key == "n_states":
            self.count = state_count(value)
        elif key == "neighborhood":
            if value in _UNSUPPORTED:
                raise InputError(f"neighborhood {value} is not supported: {_UNSUPPORTED[value]}")
            check_among(value, [*NEIGHBOURHOODS, *BLOCK_NEIGHBOURHOODS], "neighborhood")
        elif "neighborhood" not in self.header:
            raise InputError("neighborhood must come before symmetries")
        else:
            check_among(value, ["none", *self.neighbourhood.symmetries, "permute"], key)
            self.symmetry = self.neighbourhood.symmetry(value)
        self.header[key] = value

    def _read_variable(self, definition: str) -> None:
        # Golly reads a number and ignores what follows it.
        if slip := re.fullmatch(r"(.*[= {,][0-9]+)([\])])", definition):
            definition = slip[1]
            self.notes.append(
                f"the bracket {slip[2]} that ends var {quoted(slip[0])} was read as }}"
            )
        words = [word.strip() for word in re.split(r"[= {},]", definition) if word.strip()]
        if len(words) < 2:
            raise InputError("a variable needs a name and values, as in var a={0,1}")
        for word in words:
            if "\t" in word:
                raise InputError(f"Golly does not part {quoted(word)} at the tab; use a comma")
        values = (value for word in dict.fromkeys(words[1:]) for value in self._values(word))
        self.variables[words[0]] = tuple(dict.fromkeys(values))

    def _read_transition(self, statement: str, symmetry: Symmetry) -> None:
        width = symmetry.arity + 1
        if arrow := re.search(r"-+>|=>|→|↦", statement):
            raise InputError(f"Golly's tables have no {arrow[0]}; put a comma before the output")
        words = [word for word in re.split(r"[,\s]", statement) if word]
        is_compact = self.count <= 10 or self.neighbourhood.lattice_name == "tri"
        if is_compact and words == [statement]:
            words = list(statement.removesuffix(";"))
        if len(words) > width and not words[-1].strip(";."):
            del words[-1]
        if len(words) != width:
            name = self.header["neighborhood"]
            surplus = "; Golly would drop the rest unseen" if len(words) > width else ""
            raise InputError(f"found {len(words)} columns, but {name} has {width}{surplus}")
        columns = [(word, self._values(word)) for word in words]
        bound = {
            word: values for word, values in columns if len(values) > 1 and words.count(word) > 1
        }
        if len(columns[-1][1]) > 1 and words[-1] not in bound:
            raise InputError(
                f"the output {quoted(words[-1])} has several values and is not one of the inputs"
            )
        images = 1 if _is_unlisted(symmetry) else symmetry.order
        self.expansion += images * math.prod(map(len, bound.values()))
        if self.expansion > MAX_TRANSITIONS:
            raise InputError(
                "bound variables and symmetries expand the table past "
                f"the limit of {MAX_TRANSITIONS:,} transitions"
            )
        self.lines.append(_Line(columns, bound, symmetry))

    def _values(self, word: str) -> Values:
        if word in self.variables:
            return self.variables[word]
        if found := re.fullmatch(r"\+?0*([0-9]{1,9})(?:;|\.0*)?", word):
            if int(found[1]) >= self.count:
                raise InputError(f"state {found[1]} is outside the state set 0..{self.count - 1}")
            return (int(found[1]),)
        if found := re.fullmatch(r"([0-9]{1,9})(?:-|\.\.)[0-9]+", word):
            raise InputError(
                f"Golly has no ranges, and would read {quoted(word)} as {found[1]}; list the states"
            )
        raise InputError(f"{quoted(word)} is neither a state nor a variable defined above")


def _is_unlisted(symmetry: Symmetry) -> bool:
    """Whether there are too many arrangements to list for each transition."""
    return symmetry.is_full and symmetry.arity > 4


def check_among(value: str, known: Sequence[str], key: str) -> None:
    """Refuse any other value of a header."""
    if value not in known:
        raise InputError(f"{key} must be one of {', '.join(known)}; found {quoted(value)}")
