"""Rules written as one word: B3/S23, B2o/S2m34H, 345/2/4, MAP… and names such as Life."""

import base64
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ncca_prove.formats.tables.options import Options
from ncca_prove.rules.diagram_levels import table_levels
from ncca_prove.rules.diagrams import compass_names
from ncca_prove.rules.orbit_rows import centre_first
from ncca_prove.rules.rule import DiagramRule, Indices
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.lattice import Lattice

MAX_GOLLY_STATES = 256

_SUFFIXES = {"": "moore", "h": "hex", "v": "square", "le": "tri"}
_COUNTS = r"((?:[0-9][-aceijkmnopqrtwxyz]*+)*+)"
_TAIL = r"(?:/[cg]?(?P<states>[0-9]{1,9}))?(?P<suffix>ht?|v|l[eviobr]?|)"
_BIRTH_FIRST = re.compile(rf"b{_COUNTS}(?:[/_]?s{_COUNTS}|/(?![0-9]))?{_TAIL}")
_SURVIVAL_FIRST = re.compile(rf"s{_COUNTS}(?:[/_]?b{_COUNTS})?{_TAIL}")
_UNLETTERED = re.compile(rf"{_COUNTS}/{_COUNTS}{_TAIL}")

_RANGE_ONE = re.compile(r"r1,c([0-9]{1,3}),m([01]),s([0-9])\.\.([0-9]),b([0-9])\.\.([0-9]),n([mn])")

_NAMES = {
    "life": "b3/s23",
    "conwayslife": "b3/s23",
    "gameoflife": "b3/s23",
    "highlife": "b36/s23",
    "seeds": "b2/s",
    "daynight": "b3678/s34678",
    "lifewithoutdeath": "b3/s012345678",
    "replicator": "b1357/s1357",
    "diamoeba": "b35678/s5678",
    "2x2": "b36/s125",
    "morley": "b368/s245",
    "maze": "b3/s12345",
    "briansbrain": "/2/3",
    "starwars": "345/2/4",
    "caterpillars": "124567/378/4",
}

BLOCK_NAMES = {
    "bbm": "M0,8,4,3,2,5,9,7,1,6,10,11,12,13,14,15",
    "critters": "M15,14,13,3,11,5,6,1,7,9,10,2,12,4,8,0",
    "tron": "M15,1,2,3,4,5,6,7,8,9,10,11,12,13,14,0",
}
"""Those that Golly's script for Margolus rules knows."""

_LIFE_LIKE = r"(?:life|[bs][0-9/][^|.]*|[0-9]*/[0-9][^|.]*)"
_FAMILIES = {
    r"r[0-9]+,c[0-9].*|[0-9]+(,[0-9]+){4}": (
        "Larger than Life rules, but for range 1 in the form R1,C0,M0,S2..3,B3..3,NM,"
    ),
    rf"{_LIFE_LIKE}history": "History rules, except as a Golly file such as LifeHistory.rule,",
    rf"{_LIFE_LIKE}super": "Super rules",
    rf"{_LIFE_LIKE}investigator": "Investigator rules",
    rf"{_LIFE_LIKE}\|{_LIFE_LIKE}": "alternating rules",
    r"3d[0-9,.]*/[0-9,.]*[a-z]?": "Golly's 3D rules",
    r"jvn29|nobili32|hutton32": "Golly's JvN rules",
}
"""Notations that are known, and not read."""

# One arrangement of each lettered class, clockwise from the north. Classes of more than half
# the neighbours are the complements of these.
_CLASSES = {
    "hex": "o110000 m101000 p100100 o111000 m110100 p101010",
    "moore": "c01000000 e10000000 "
    "c01010000 e10100000 a11000000 i10001000 k10010000 n01000100 "
    "c01010100 e10101000 a11100000 i11000001 k10100100 n11010000 j11000010 q11000100 "
    "r11001000 y10010100 "
    "c01010101 e10101010 a11110000 i11011000 k11010010 n11010001 j11001010 q11100100 "
    "r11101000 y11010100 t10011100 w11000110 z11001100",
}

# The cells of a MAP string by its length, the most significant first.
_MAPS = {
    86: ("moore", "NW N NE W C E SW S SE"),
    22: ("hex", "NW N W C E S SE"),
    6: ("square", "N W C E S"),
}
_TWO_STATE_HEX_MAP = "S SE W C E NW N"


def life_like_reader(text: str) -> Callable[[Options], DiagramRule] | None:
    """The reader of a string in one of Golly's notations."""
    rule = _parsed(text)
    return (lambda options: rule) if rule else None


def is_rule_name(text: str) -> bool:
    """Whether it is one such as `Life`, `Day & Night` or `Critters`."""
    return _plain_name(text) in (*_NAMES, *BLOCK_NAMES, "wireworld")


def _plain_name(text: str) -> str:
    return re.sub(r"[-_'’&\s]|and", "", text.lower())


def _parsed(text: str) -> DiagramRule | None:
    """The rule, or None if the text does not have the look of a rule string."""
    # Golly appends the size of a bounded grid, which is no part of the rule.
    word = re.sub(r":[TPKCS][0-9*+,-]+$", "", "".join(text.split()), flags=re.IGNORECASE)
    if found := re.fullmatch(r"MAP([A-Za-z0-9+/]+)(?:==)?(?:/([0-9]{1,9}))?", word):
        return _map_rule(word, found[1], found[2])
    word = word.lower()
    if (name := _plain_name(word)) == "wireworld":
        return _wireworld()
    word = _NAMES.get(name, word)
    if found := _RANGE_ONE.fullmatch(word):
        word = _from_ranges(*found.groups())
    for pattern, family in _FAMILIES.items():
        if re.fullmatch(pattern, word):
            raise InputError(f"{family} are not supported")
    if found := _BIRTH_FIRST.fullmatch(word):
        birth, survival = found[1], found[2]
    elif found := _SURVIVAL_FIRST.fullmatch(word) or _UNLETTERED.fullmatch(word):
        survival, birth = found[1], found[2]
    else:
        return None
    if found["suffix"] not in _SUFFIXES:
        raise InputError(
            f"the neighbourhood {found['suffix'].upper()} is not supported; a rule string ends "
            "in H (hex), V (square), LE (tri) or no letter (moore)"
        )
    lattice = builtin_lattice(_SUFFIXES[found["suffix"]])
    alive = np.stack([_arrangements(counts or "", lattice) for counts in (birth, survival)])
    return _life_like(lattice, alive, found["states"])


def _from_ranges(states: str, middle: str, *rest: str) -> str:
    """Larger than Life at range 1 is a Generations rule. A survivor may count itself."""
    *bounds, shape = rest
    low, high, first, last = map(int, bounds)
    counts = range(9 if shape == "m" else 5)
    birth = "".join(str(n) for n in counts if first <= n <= last)
    survival = "".join(str(n) for n in counts if low <= n + int(middle) <= high)
    return f"b{birth}/s{survival}/{max(int(states), 2)}{'v' * (shape == 'n')}"


def _wireworld() -> DiagramRule:
    """A head (1) becomes a tail (2), then wire (3), which one or two heads make a head again."""
    lattice = builtin_lattice("moore")
    fires = _arrangements("12", lattice).astype(np.intp)
    blank = np.zeros_like(fires)
    return _counting_ones(lattice, [blank, blank + 2, blank + 3, 3 - 2 * fires])


def _arrangements(counts: str, lattice: Lattice) -> Indices:
    """1 for each arrangement of live neighbours that a list such as `2-a34` includes."""
    totals = np.indices((2,) * lattice.degree).sum(axis=0)
    included = np.zeros(totals.shape, np.uint8)
    for digit, letters in re.findall(r"([0-9])([^0-9]*)", counts):
        if int(digit) > lattice.degree:
            raise InputError(
                f"a cell of {lattice.name} has {lattice.degree} neighbours, not {digit}"
            )
        classes = _classes(lattice, int(digit))
        chosen = np.zeros(totals.shape, bool)
        for letter in letters.removeprefix("-") or letters:
            if letter not in classes:
                known = f"the letters {''.join(classes)}" if classes else "no letters"
                raise InputError(
                    f"{quoted(digit + letters)}: on {lattice.name}, {digit} takes {known}"
                )
            for _, *ring in lattice.symmetry("dihedral").orbit((0, *classes[letter])):
                chosen[tuple(ring)] = True
        included |= chosen if letters[:1].isalpha() else (totals == int(digit)) & ~chosen
    return included


def _classes(lattice: Lattice, count: int) -> dict[str, Sequence[int]]:
    is_complement = 2 * count > lattice.degree
    rings = [
        (word[0], [int(bit) ^ is_complement for bit in word[1:]])
        for word in _CLASSES.get(lattice.name, "").split()
    ]
    return {letter: ring for letter, ring in rings if sum(ring) == count}


def _map_rule(word: str, code: str, states: str | None) -> DiagramRule:
    # A slash is also a base64 digit, so only the length tells where the code ends.
    if len(code) not in _MAPS and states is None and "=" not in word:
        head, _, tail = code.rpartition("/")
        if len(head) in _MAPS and re.fullmatch(r"[0-9]{1,9}", tail):
            code, states = head, tail
    if len(code) not in _MAPS:
        raise InputError(
            f"MAP is followed by 86 (moore), 22 (hex) or 6 (square) characters, not {len(code)}"
        )
    name, cells = _MAPS[len(code)]
    if name == "hex" and states is None:
        cells = _TWO_STATE_HEX_MAP
    lattice = builtin_lattice(name)
    bits = np.unpackbits(np.frombuffer(base64.b64decode(code + "=="), np.uint8))
    axes = [cells.split().index(direction) for direction in compass_names(lattice) or ()]
    rule = _life_like(lattice, bits.reshape((2,) * lattice.arity).transpose(axes), states)
    note = f"Golly has two orders for a hexagonal MAP; this one was read as {cells}"
    return replace(rule, notes=(note,)) if name == "hex" else rule


def _life_like(lattice: Lattice, alive: Indices, states: str | None) -> DiagramRule:
    """State 1 is alive. A cell that dies passes through the higher states, which count as 0."""
    count = int(states or 2)
    if not 2 <= count <= MAX_GOLLY_STATES:
        raise InputError(f"a Generations rule has 2 to {MAX_GOLLY_STATES} states, not {count}")
    birth, survival = alive.astype(np.intp)
    ageing = [np.full_like(birth, (state + 1) % count) for state in range(2, count)]
    return _counting_ones(lattice, [birth, np.where(survival, 1, 2 % count), *ageing])


def _counting_ones(lattice: Lattice, outputs: Sequence[Indices]) -> DiagramRule:
    """From each state's next one, for each arrangement of the neighbours that are in state 1."""
    states = tuple(range(len(outputs)))
    root, *below = table_levels(np.stack(outputs))
    levels = (root, *(level[:, [int(state == 1) for state in states]] for level in below))
    return DiagramRule(lattice=lattice, states=states, order=centre_first(lattice), levels=levels)
