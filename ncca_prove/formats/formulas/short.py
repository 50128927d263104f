"""A formula as one argument on the command line."""

import re
from collections.abc import Callable

from ncca_prove.formats.documents import Document
from ncca_prove.formats.formulas.language import Locate
from ncca_prove.formats.formulas.objects import FormulaObject
from ncca_prove.formats.formulas.settings import parse_settings
from ncca_prove.formats.formulas.state_ranges import NAME, check_words, is_integers
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.tables.placement import named_lattice
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import real_ends
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.builtin_lattices import builtin_lattice

_HEAD = re.compile(r"\s*(next|flow)\s*(?:\(([^()]*)\))?\s*=(?!=)")


def short_formula_reader(text: str) -> Callable[[Options], Rule] | None:
    """`next = c + min(l, 1 - c) - min(c, 1 - r)`, `next(a, b) = b` or `flow = (x - g) // 7`."""
    head = _HEAD.match(text)
    return (lambda options: _ShortFormula(head, options).rule(text, options)) if head else None


class _ShortFormula(FormulaObject):
    """Its parameters are the names in --states, and those in the formula that --set gives."""

    def __init__(self, head: re.Match[str], options: Options) -> None:
        self._start = head.end()
        key, body, lattice = head[1], head.string[head.end() :], options.lattice
        inputs = None if head[2] is None else head[2].split(",")
        if lattice is None:
            if key == "flow":
                raise InputError("a flow needs its lattice, as in --lattice hex")
            line = builtin_lattice(f"line:{len(inputs) if inputs else 3}")
            lattice = named_lattice([name.strip() for name in inputs or ()]) or line
            options.notes.append(f"the lattice was taken to be {lattice.name}; see --lattice")
        states = options.take_state_range() or options.states
        if states is None:
            raise InputError("a formula needs its states, as in --states 0..3, 0..L or reals")
        self._settings = parse_settings(options.take_settings(), bool(real_ends(states)))
        mentioned = NAME.findall(body)
        names = _parameters(states, {*mentioned, *self._settings})
        names += [name for name in mentioned if name in self._settings]
        data = {"lattice": lattice, "parameters": [*dict.fromkeys(names)], "states": states}
        super().__init__(Document(data | {"inputs": inputs, key: body}))

    def settings(self, options: Options) -> dict[str, int]:
        return self._settings

    def place(self, text: str, *path: str | int) -> Locate:
        return lambda at: (1, self._start + at + 1) if path[0] in self.BODIES else (None, None)


def _parameters(states: object, used: set[str]) -> list[str]:
    """The names in --states. Nobody declared them, so a word alone must be used elsewhere too."""
    if ends := real_ends(states):
        states = f"({ends[1]}, {ends[2]})"
    if not isinstance(states, str) or is_integers(states, used):
        return []
    check_words(states, used)
    if re.fullmatch(r"[^\W\d]\w+", word := states.strip()) and word not in used:
        raise InputError(
            f"the states {quoted(word)} are unknown; write 0..9, 0..L, 0.. or integers"
        )
    return NAME.findall(states)
