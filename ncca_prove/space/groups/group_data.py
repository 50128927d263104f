"""Groups as plain data, in the schema of a lattice file, or as one line of text."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_INPUTS
from ncca_prove.space.data_checks import LatticeError, checked_list
from ncca_prove.space.groups import words
from ncca_prove.space.groups.cayley import CayleyGraph
from ncca_prove.space.groups.group import Group
from ncca_prove.space.groups.words import Presentation, Word, inverse

GROUP_KEYS = ("format", "name", "generators", "relations", "neighbours", "symmetries")


def is_presentation(text: str) -> bool:
    """Whether the text is meant as `<a, b | a^2, b^3>`."""
    return text.lstrip().startswith(("<", "⟨", "〈"))


def presentation_data(text: str) -> dict[str, Any]:
    """The data of `<a, b | a^2, b^3>`, with that as its name."""
    if not (parts := re.fullmatch(r"[<⟨〈]([^|]*)(?:\|([^|]*))?[>⟩〉]", text.strip())):
        raise InputError(f"{quoted(text)} is not a presentation, such as <a, b | a^2, (a b)^3>")
    listed = (parts[2] or "").strip()
    data: dict[str, Any] = {
        "generators": [name.strip() for name in parts[1].split(",")],
        "relations": [r.strip() for r in re.split(r",(?![^][,]*\])", listed)] if listed else [],
    }
    name = str(read_presentation(data))
    return data | {"name": name if len(name) <= 100 else f"{name[:95]} ...>"}


def read_presentation(data: Mapping[str, Any]) -> Presentation:
    """From the keys `generators` and `relations`."""
    names = checked_list(data.get("generators"), 1, words.MAX_GENERATORS, ("generators",))
    for i, name in enumerate(names):
        if not isinstance(name, str) or not re.fullmatch(words.NAME, name):
            cause = "must be a letter, then at most 19 letters, digits or _"
            raise LatticeError(f"generator {i + 1}, {quoted(name)}, {cause}", "generators", i)
        if name in names[:i]:
            raise LatticeError(f"the generator {name} is listed twice", "generators", i)
    relators = []
    relations = checked_list(data.get("relations", []), 0, words.MAX_RELATIONS, ("relations",))
    for i, text in enumerate(relations):
        with _reading(text, "relations", i):
            relators += words.read_relation(text, names)
            if len(relators) > words.MAX_RELATIONS:
                raise InputError(
                    f"there are more equations than the limit of {words.MAX_RELATIONS}"
                )
    return Presentation(tuple(names), tuple(relators))


def read_neighbours(data: Mapping[str, Any], presentation: Presentation) -> list[Word]:
    """Those listed, or else each generator and its inverse. They are shown to be different."""
    group, key = _group(presentation), "neighbours" if "neighbours" in data else "generators"
    places: list[tuple[Word, int]] = []
    for i, text in enumerate(checked_list(data[key], 1, MAX_INPUTS - 1, (key,))):
        with _reading(text, key, i):
            places.append((word := words.read_word(text, presentation.generators), i))
            if key == "generators" and not group.is_trivial(word * 2):
                places.append((inverse(word), i))
    if len(places) >= MAX_INPUTS:
        cause = f"the generators and their inverses give {len(places)} neighbours"
        raise LatticeError(f"{cause}; the limit is {MAX_INPUTS - 1}", key)
    seen = {b"": b""}
    for word, i in places:
        if (name := group.name(word)) in seen:
            this = f"the neighbour {presentation.spelled(word) if word else data[key][i]}"
            cause = f"equals the neighbour {presentation.spelled(seen[name])}" if name else "is 1"
            cure = "" if key == "neighbours" else "; a lattice file can list other neighbours"
            raise LatticeError(
                f"in this group {this} {cause}, but a cell's inputs must differ{cure}", key, i
            )
        seen[name] = word
    return [word for word, _ in places]


def group_to_data(lattice: CayleyGraph) -> dict[str, Any]:
    """The keys that `read_presentation` and `read_neighbours` read."""
    presentation = lattice.presentation
    return {
        "generators": list(presentation.generators),
        "relations": list(map(presentation.spelled, presentation.relators)),
        "neighbours": list(map(presentation.spelled, lattice.words[1:])),
    }


@lru_cache(maxsize=16)
def _group(presentation: Presentation) -> Group:
    """Many rule files may give the same presentation."""
    return Group(presentation)


@contextmanager
def _reading(text: object, key: str, index: int) -> Iterator[None]:
    try:
        if not isinstance(text, str):
            raise InputError('it must be text, such as "a b^-1"')
        yield
    except InputError as error:
        place = f"{key.removesuffix('s')} {index + 1}, {quoted(text)}"
        raise LatticeError(f"{place}: {error.cause}", key, index) from None
