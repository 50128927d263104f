"""Replay a certificate: `python -I -S kernel.py FILE`. Standard library only, and no search.

A rule `delta` gives a cell's next state from its inputs. States are numbers. The rule conserves
number if one step keeps the sum of the states, on every torus. On a Cayley graph, read for a torus
any finite set that the group permutes. `q` is any state with delta(q, ..., q) = q. A variable
stands for any state, and an equation holds for all its values.

A proof has three kinds of step. The argument for each stands beside its code.

identity          Every conserving rule with the stated symmetry satisfies left = right.
sufficiency       Every rule of a given form conserves number.
characterisation  A rule with the symmetry conserves number if and only if it has that form.

The parts of this file: the built-in lattices; reading; sums of terms; periodic lattices; Cayley
graphs; symmetries; the steps; whole certificates. The manual's page "Certificates and the kernel"
gives the format.
"""

import json
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from itertools import product
from typing import Any

FORMAT = 2  # Format 1 is the same without Cayley graphs.
MAX_BYTES = 2**28
MAX_DIGITS = 4000
MAX_INPUTS = 27
MAX_GROUP = 5040
MAX_TERMS = 10**6

Cell = tuple[int, ...]  # Coordinates, then the site within the period. On a group: (input,).
Word = tuple[tuple[str, int], ...]  # Generators, each with the power 1 or -1.
Term = tuple[str, tuple[Any, ...]]  # (function, arguments), ("", (variable,)), or ("", ()) for 1.
Sum = list[tuple[Term, int | Fraction]]
Definitions = dict[str, tuple[tuple[str, ...], Sum]]  # Each function's parameters and value.

# --- The built-in lattices ---

# The inputs of each site of a period, in order: the cell itself, then its neighbours.
# A cell is (x, y, site), or (x, y, z, site). Only `tri` has two sites.
# fmt: off
NEIGHBOURHOODS: dict[str, list[list[Cell]]] = {
    "hex": [[(0, 0, 0),
             (0, -1, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (-1, 0, 0), (-1, -1, 0)]],
    "tri": [[(0, 0, 0), (0, 0, 1), (0, 1, 1), (-1, 0, 1)],
            [(0, 0, 1), (0, 0, 0), (0, -1, 0), (1, 0, 0)]],
    "square": [[(0, 0, 0),
                (0, -1, 0), (1, 0, 0), (0, 1, 0), (-1, 0, 0)]],
    "moore": [[(0, 0, 0),
               (0, -1, 0), (1, -1, 0), (1, 0, 0), (1, 1, 0),
               (0, 1, 0), (-1, 1, 0), (-1, 0, 0), (-1, -1, 0)]],
    "cubic": [[(0, 0, 0, 0),
               (1, 0, 0, 0), (-1, 0, 0, 0),
               (0, 1, 0, 0), (0, -1, 0, 0),
               (0, 0, 1, 0), (0, 0, -1, 0)]],
}
# fmt: on

# A permutation p of the inputs says that delta(x[0], x[1], ...) = delta(x[p[0]], x[p[1]], ...).
# These generate the symmetry `rotation`.
ROTATIONS = {
    "hex": [[0, 2, 3, 4, 5, 6, 1]],
    "tri": [[0, 2, 3, 1]],
    "square": [[0, 2, 3, 4, 1]],
    "moore": [[0, 3, 4, 5, 6, 7, 8, 1, 2]],
    "cubic": [[0, 3, 4, 2, 1, 5, 6], [0, 3, 4, 5, 6, 1, 2]],
}
# With the rotations, this generates the symmetry `dihedral`.
REFLECTION = {
    "hex": [0, 1, 6, 5, 4, 3, 2],
    "tri": [0, 1, 3, 2],
    "square": [0, 1, 4, 3, 2],
    "moore": [0, 1, 8, 7, 6, 5, 4, 3, 2],
    "cubic": [0, 2, 1, 3, 4, 5, 6],
}


def builtin(lattice: str) -> tuple[list[Any], int, dict[str, list[Any]]]:
    """The neighbourhoods, the index of the cell itself, and the generators of each symmetry."""
    if re.fullmatch("line:[1-9][0-9]?", lattice):
        # From left to right. If the size is even, the right has one neighbour more.
        size = int(lattice.removeprefix("line:"))
        centre = (size - 1) // 2
        mirror = {"dihedral": [list(reversed(range(size)))]} if size % 2 else {}
        return [[[i - centre, 0] for i in range(size)]], centre, mirror
    require(lattice in NEIGHBOURHOODS, f"unknown lattice {lattice!a:.60}")
    sites = [[list(cell) for cell in site] for site in NEIGHBOURHOODS[lattice]]
    rotations = ROTATIONS[lattice]
    return sites, 0, {"rotation": rotations, "dihedral": [*rotations, REFLECTION[lattice]]}


# --- Reading. Nothing in a certificate is trusted, not even its types. ---


class Rejected(Exception):
    """The certificate does not establish what it says."""


class TooLarge(Rejected):
    """The certificate is past a limit, and so was not checked."""


def require(condition: object, cause: str, kind: type[Rejected] = Rejected) -> None:
    if not condition:
        raise kind(cause)


@contextmanager
def within(place: str) -> Iterator[None]:
    """Name the place in any rejection."""
    try:
        yield
    except Rejected as error:
        raise type(error)(f"{place}: {error}") from None


def typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise Rejected(f"expected {kind.__name__}, found {value!a:.60}")
    return value


def fields(record: Any, *keys: str) -> list[Any]:
    """The values of an object that has exactly these keys."""
    require(typed(record, dict).keys() == set(keys), f"expected just the keys {', '.join(keys)}")
    return [record[key] for key in keys]


def name(value: Any) -> str:
    """A name, which cannot pass for a number or a formula when it is printed."""
    require(re.fullmatch("[A-Za-z][A-Za-z0-9_]*'*", typed(value, str)), f"bad name {value!a:.60}")
    return str(value)


def variables(value: Any) -> tuple[str, ...]:
    """Names that can be bound or replaced."""
    names = tuple(map(name, typed(value, list)))
    require(len({*names, "q"}) == len(names) + 1, "variables must be distinct, and none may be q")
    return names


def rational(value: Any) -> int | Fraction:
    spelled = re.fullmatch("-?[1-9][0-9]*(/[1-9][0-9]*)?", typed(value, str))
    require(spelled, f"{value!a:.60} is not a non-zero rational")
    require(len(value) <= MAX_DIGITS, f"a coefficient has over {MAX_DIGITS} digits", TooLarge)
    return Fraction(value) if "/" in value else int(value)


def read_term(record: Any) -> Term:
    if "function" in typed(record, dict):
        _, function, arguments = fields(record, "coefficient", "function", "arguments")
        return name(function), tuple(map(name, typed(arguments, list)))
    if "variable" in record:
        _, variable = fields(record, "coefficient", "variable")
        return "", (name(variable),)
    fields(record, "coefficient")
    return "", ()


def read_sum(records: Any) -> Sum:
    return [(read_term(record), rational(record["coefficient"])) for record in typed(records, list)]


# --- Sums of terms, with exact coefficients ---


def scaled(total: Sum, factor: int | Fraction) -> Sum:
    return [(term, factor * c) for term, c in total]


def difference(left: Sum, right: Sum) -> Sum:
    return left + scaled(right, -1)


def substituted(total: Sum, values: dict[str, Any]) -> Sum:
    """All the variables replaced at once."""
    return [((f, tuple([values.get(x, x) for x in xs])), c) for (f, xs), c in total]


def collected(total: Sum) -> Sum:
    """Like terms added up. The result is empty exactly if everything cancels."""
    sums: dict[Term, int | Fraction] = {}
    for term, c in total:
        sums[term] = sums.get(term, 0) + c
    return [(term, c) for term, c in sums.items() if c]


def unfolded(total: Sum, definitions: Definitions) -> Sum:
    """Each defined function replaced by its value."""
    terms: Sum = []
    for (function, xs), c in total:
        if function not in definitions:
            terms.append(((function, xs), c))
            continue
        parameters, value = definitions[function]
        require(len(xs) == len(parameters), f"{function} takes {len(parameters)} arguments")
        terms += scaled(substituted(value, dict(zip(parameters, xs, strict=True))), c)
        require(len(terms) <= MAX_TERMS, f"a sum unfolds to over {MAX_TERMS} terms", TooLarge)
    return terms


def variables_of(total: Sum) -> set[str]:
    return {x for (_, xs), _ in total for x in xs} - {"q"}


def take_off(rest: Sum, premise: Sum, coefficient: Any) -> None:
    """Subtract a multiple of a premise, which is a sum that is known to be 0."""
    require(premise, "a premise says 0 = 0")
    rest += scaled(premise, -rational(coefficient))
    require(len(rest) <= MAX_TERMS, f"the premises have over {MAX_TERMS} terms", TooLarge)


def show(total: Sum) -> str:
    text = ""
    for (function, xs), c in total:
        body = f"{function}({','.join(map(str, xs))})" if function else "".join(map(str, xs))
        factors = [body] if abs(c) == 1 and body else [str(abs(c)), body]
        text += (" - " if c < 0 else " + ") + "*".join(filter(None, factors))
    return text.removeprefix(" + ").strip() or "0"


def require_zero(rest: Sum, cause: str) -> None:
    require(not rest, f"{cause}; {len(rest)} term(s) are left over: {show(rest[:8]):.400}")


def show_conditions(equations: list[tuple[Sum, Sum]]) -> str:
    functions = {f for left, right in equations for (f, _), _ in left + right} - {"", "delta"}
    some = f"for some rational-valued {', '.join(sorted(functions))} and " if functions else ""
    return some + "for all states," + "".join(f"\n  {show(a)} = {show(b)}" for a, b in equations)


# --- Periodic lattices ---


def relative(cell: Cell, origin: Cell) -> Cell:
    """The cell after the translation that takes `origin` to coordinates 0. Its site stays."""
    return (*[a - b for a, b in zip(cell[:-1], origin[:-1], strict=True)], cell[-1])


class Periodic:
    """A lattice whose cells have coordinates."""

    def __init__(self, lattice: Any) -> None:
        self.symmetries: dict[str, list[Any]] = {}
        if type(lattice) is str:
            sites, self.centre, self.symmetries = builtin(lattice)
            self.description = f"Lattice {lattice}"
        else:
            sites, self.centre = fields(lattice, "neighbourhoods", "centre")
            self.description = f"Lattice with the neighbourhoods {sites!a}, centre {self.centre!a}"
        require(typed(sites, list) and typed(sites[0], list), "there are no cells")
        self.site_count, arity = len(sites), len(sites[0])
        self.width = len(typed(sites[0][0], list))  # The number of integers in a cell.
        require(2 <= arity <= MAX_INPUTS, f"a rule needs 2 to {MAX_INPUTS} inputs")
        require(self.width >= 2, "a cell needs a coordinate and a site")
        require(0 <= typed(self.centre, int) < arity, "the centre is not an input")
        self.sites = [[self.cell(cell) for cell in typed(site, list)] for site in sites]
        for i, site in enumerate(self.sites):
            require(len(site) == len(set(site)) == arity, "inputs are repeated or missing")
            require(site[self.centre] == (0,) * (self.width - 1) + (i,), "the centre is misplaced")

    def cell(self, value: Any) -> Cell:
        cell = tuple([typed(number, int) for number in typed(value, list)])
        require(len(cell) == self.width, f"a cell needs {self.width} integers")
        require(0 <= cell[-1] < self.site_count, "a cell names a site that is not there")
        return cell

    def readers(self, cell: Cell) -> Iterator[tuple[Cell, int]]:
        """Each cell that reads this one, and as which of its inputs."""
        for site, inputs in enumerate(self.sites):
            for index, offset in enumerate(inputs):
                if offset[-1] == cell[-1]:
                    yield (*relative(cell, offset)[:-1], site), index

    def translate(self, cells: list[Cell]) -> list[Cell]:
        """One translate of the cells, the same for all: the first is moved to coordinates 0."""
        return [relative(cell, cells[0]) for cell in cells]


# --- Cayley graphs ---


def inverse(word: Word) -> Word:
    return tuple([(generator, -power) for generator, power in reversed(word)])


def cancelled(word: Word) -> Word:
    """An equal word, in which no letter stands next to its inverse."""
    kept: list[tuple[str, int]] = []
    for generator, power in word:
        if kept[-1:] == [(generator, -power)]:
            kept.pop()
        else:
            kept.append((generator, power))
    return tuple(kept)


class Group:
    """The group in which each relation is 1, and the evidence on its words so far."""

    def __init__(self, generators: Any, relations: Any) -> None:
        names = list(map(name, typed(generators, list)))
        require(len(set(names)) == len(names), "a generator is repeated")
        self.names = names
        self.letters = {x: (x, 1) for x in names} | {f"{x}^-1": (x, -1) for x in names}
        self.relations = list(map(self.word, typed(relations, list)))
        self.known = list(self.relations)  # Words that are 1: the relations, then those derived.
        self.trivial = {(), *self.known}  # The same, to look up.
        self.points = 0  # Those of all the actions, side by side.
        self.moves: dict[tuple[str, int], dict[int, int]] = {x: {} for x in self.letters.values()}

    def word(self, text: Any) -> Word:
        """From "1", or from letters with spaces between them, as in "a a b^-1"."""
        letters = [] if text == "1" else typed(text, str).split(" ")
        require(self.letters.keys() >= set(letters), f"{text!a:.60} is not a word")
        return tuple([self.letters[letter] for letter in letters])

    def derive(self, record: Any) -> None:
        """If r is 1, so are u r u^-1 and u r^-1 u^-1, and so is any product of such words."""
        word, factors = fields(record, "word", "product")
        letters: list[tuple[str, int]] = []
        for factor in typed(factors, list):
            require(len(typed(factor, list)) == 3, "a factor is [word, index, sign]")
            by, index, sign = self.word(factor[0]), typed(factor[1], int), typed(factor[2], int)
            require(0 <= index < len(self.known), "a factor cites no relation or earlier word")
            require(sign in (1, -1), "a sign is 1 or -1")
            middle = self.known[index] if sign == 1 else inverse(self.known[index])
            letters += by + middle + inverse(by)
            require(len(letters) <= MAX_TERMS, f"a product has over {MAX_TERMS} letters", TooLarge)
        require(cancelled(tuple(letters)) == self.word(word), "the product is another word")
        self.known.append(self.word(word))
        self.trivial.add(self.known[-1])

    def act(self, permutations: Any) -> None:
        """A permutation for each generator. If each relation fixes all points, the group acts."""
        require(len(typed(permutations, list)) == len(self.names), "a permutation is missing")
        first, size = self.points, len(typed(permutations[0], list))
        for generator, images in zip(self.names, permutations, strict=True):
            points = sorted(typed(image, int) for image in typed(images, list))
            require(points == list(range(size)), f"{generator} does not permute the points")
            for point, image in enumerate(images):
                self.moves[generator, 1][first + point] = first + image
                self.moves[generator, -1][first + image] = first + point
        self.points += size
        for relation in self.relations:
            require(self.image(relation) == self.image(()), "a relation moves a point")

    def image(self, word: Word) -> tuple[int, ...]:
        """Where the word takes each point. Words with different images are different elements."""
        points = list(range(self.points))
        for letter in word:
            points = [self.moves[letter][point] for point in points]
        return tuple(points)


class CayleyGraph:
    """The cells are the elements of a group, and cell g reads g, then g n for each neighbour n.

    Only the inputs of the cell 1 can be named. The cell a b^-1 reads the input a as its own input
    b. So all that is needed of the group is which of these readers are the same cell.
    """

    def __init__(self, lattice: Any) -> None:
        generators, relations, neighbours, actions, derivations = fields(
            lattice, "generators", "relations", "neighbours", "actions", "derivations"
        )
        require(typed(generators, list), "there is no generator")
        group = Group(generators, relations)
        for number, action in enumerate(typed(actions, list), 1):
            with within(f"action {number}"):
                group.act(action)
        for number, derivation in enumerate(typed(derivations, list), 1):
            with within(f"derivation {number}"):
                group.derive(derivation)
        self.inputs = ["1", *typed(neighbours, list)]
        require(2 <= len(self.inputs) <= MAX_INPUTS, f"a rule needs 2 to {MAX_INPUTS} inputs")
        words = list(map(group.word, self.inputs))
        require(len(set(map(group.image, words))) == len(words), "no action parts two inputs")
        self.reading: list[dict[Word, int]] = [{} for _ in words]  # Each input's readers.
        firsts: dict[tuple[int, ...], Word] = {}
        for a, b in product(range(len(words)), repeat=2):
            # Readers that no action tells apart must be derived to be the same.
            reader = words[a] + inverse(words[b])
            first = firsts.setdefault(group.image(reader), reader)
            gap = cancelled(reader + inverse(first))
            spelled = " ".join(x if power == 1 else f"{x}^-1" for x, power in gap)
            require(gap in group.trivial, f"nothing shows whether {spelled:.200} is 1")
            self.reading[a][first] = b
        self.sites: list[list[Cell]] = [[(i,) for i in range(len(words))]]
        self.centre = 0
        self.symmetries: dict[str, list[Any]] = {}
        self.description = (
            f"Cayley graph of <{', '.join(generators)} | {', '.join(relations)}> "
            f"with the neighbours {', '.join(neighbours)}"
        )

    def cell(self, value: Any) -> Cell:
        cells = [[word] for word in self.inputs]
        require(value in cells, f"{value!a:.60} is neither the cell 1 nor one of its neighbours")
        return (cells.index(value),)

    def readers(self, cell: Cell) -> Iterator[tuple[Word, int]]:
        """Each cell that reads this one, and as which of its inputs."""
        return iter(self.reading[cell[0]].items())

    def translate(self, cells: list[Cell]) -> list[Cell]:
        """One translate of the cells, the same for all: the least view of them from a reader."""
        readings = [self.reading[cell[0]] for cell in cells]
        common = [r for r in readings[0] if all(r in reading for reading in readings)]
        return min([(reading[reader],) for reading in readings] for reader in common)


# --- Symmetries, and the setting of a proof ---


def generated(generators: Any, arity: int) -> list[tuple[int, ...]]:
    """Every product of these permutations of the inputs."""
    identity = tuple(range(arity))
    for p in typed(generators, list):
        inputs = tuple(sorted(typed(i, int) for i in typed(p, list)))
        require(inputs == identity, "a generator is not a permutation of the inputs")
    group, seen = [identity], {identity}
    for element in group:  # The list grows until no product is new.
        products = {tuple([element[i] for i in p]) for p in generators} - seen
        seen |= products
        group += products
        require(len(group) <= MAX_GROUP, f"the group has over {MAX_GROUP} elements", TooLarge)
    return group


class Setting:
    """A lattice, and the symmetry that the rule is assumed to have."""

    def __init__(self, lattice: Periodic | CayleyGraph, symmetry: Any) -> None:
        self.lattice, self.centre = lattice, lattice.centre
        self.arity = len(lattice.sites[0])  # The number of the rule's inputs.
        self.group: list[tuple[int, ...]] | None
        if symmetry == "permutation":
            self.group = None  # All permutations of the neighbours, too many to list.
        elif type(symmetry) is str:
            named: dict[str, list[Any]] = {**lattice.symmetries, "none": []}
            require(symmetry in named, f"unknown symmetry {symmetry!a:.60}")
            self.group = generated(named[symmetry], self.arity)
        else:
            self.group = generated(symmetry, self.arity)
        how = symmetry if type(symmetry) is str else f"generated by the permutations {symmetry!a}"
        self.description = f"{lattice.description}, symmetry {how}."
        self.canonical = cache(self.least)

    def least(self, xs: tuple[str, ...]) -> Term:
        """A term equal to delta(xs): the least in its orbit, or q for delta(q, ..., q).

        This is the only use of the symmetry.
        """
        require(len(xs) == self.arity, f"delta takes {self.arity} arguments, not {len(xs)}")
        if set(xs) == {"q"}:
            return "", ("q",)
        if self.group is not None:
            return "delta", min(tuple([xs[i] for i in p]) for p in self.group)
        others = sorted(xs[: self.centre] + xs[self.centre + 1 :])
        return "delta", (*others[: self.centre], xs[self.centre], *others[self.centre :])

    def balance(self, records: Any) -> Sum:
        """Next state - state, added over the cells that read a pattern of variables.

        It is 0 for a conserving rule. Put the pattern on a background of q, on a torus so large
        that nothing wraps round: on a group, the permutations that its actions generate. A cell
        that reads none of the pattern holds q and keeps it, so this is the total's whole change.
        """
        pattern = {
            self.lattice.cell(typed(r, list)[:-1]): name(r[-1]) for r in typed(records, list)
        }
        require(len(pattern) == len(records), "a pattern lists a cell twice")
        views: dict[Cell | Word, list[str]] = {}  # The inputs of each cell that reads the pattern.
        for cell, variable in pattern.items():
            for reader, index in self.lattice.readers(cell):
                views.setdefault(reader, ["q"] * self.arity)[index] = variable
        after: Sum = [(self.canonical(tuple(xs)), 1) for xs in views.values()]
        before: Sum = [(("", (xs[self.centre],)), 1) for xs in views.values()]
        return collected(difference(after, before))

    def up_to_translation(self, total: Sum) -> Sum:
        """Terms over cells, each replaced by one translate."""
        terms: Sum = []
        for (function, xs), c in total:
            cells = [x for x in xs if x != "q"]
            moved = dict(zip(cells, cells and self.lattice.translate(cells), strict=True))
            terms += substituted([((function, xs), c)], moved)
        return collected(terms)


# --- The steps ---


class Proof:
    """What has been established so far in one setting. Each step returns its own statement."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.definitions: Definitions = {}  # Their values hold delta and variables alone.
        self.identities: dict[str, Sum] = {}  # Left - right of each.
        self.forms: dict[str, list[tuple[Sum, Sum]]] = {}  # delta = form, then the assumptions.

    def normal(self, total: Sum) -> Sum:
        """An equal sum, with definitions unfolded, terms canonical and like terms added."""
        unknown = {f for (f, _), _ in total} - {"", "delta", *self.definitions}
        require(not unknown, f"{min(unknown, default='')} is not defined before its use")
        terms = unfolded(total, self.definitions)
        return collected([(self.setting.canonical(t[1]) if t[0] else t, c) for t, c in terms])

    def define(self, record: Any) -> str:
        """A new name for a sum in its parameters and earlier functions. That assumes nothing."""
        function, parameters, value = fields(record, "name", "parameters", "value")
        require(name(function) not in {"delta", "q", *self.definitions}, "the name is taken")
        parameters, value = variables(parameters), read_sum(value)
        require(variables_of(value) <= set(parameters), "a variable is not a parameter")
        self.definitions[function] = parameters, self.normal(value)
        return f"Let {function}({','.join(parameters)}) = {show(value)}."

    def step(self, kind: Any, title: str, record: Any) -> str:
        if kind == "identity":
            return self.identity(title, record)
        if kind == "sufficiency":
            return self.sufficiency(title, record)
        if kind == "characterisation":
            return self.characterisation(record)
        raise Rejected("unknown kind of step")

    def identity(self, title: str, record: Any) -> str:
        """Every conserving rule with the symmetry has left = right.

        For such a rule each premise is 0. It is a balance; or it is an earlier identity, which
        holds for all states, with variables or q in place of its variables. If left - right is a
        sum of multiples of premises, it is 0 too.
        """
        left, right, uses = fields(record, "left", "right", "uses")
        left, right = read_sum(left), read_sum(right)
        claim = self.normal(difference(left, right))
        rest = list(claim)
        for use in typed(uses, list):
            if "balance" in typed(use, dict):
                coefficient, pattern = fields(use, "coefficient", "balance")
                premise = self.setting.balance(pattern)
            else:
                coefficient, source, values = fields(use, "coefficient", "step", "substitution")
                require(typed(source, str) in self.identities, f"no earlier identity is {source!a}")
                values = {x: name(values[x]) for x in variables(list(typed(values, dict)))}
                premise = self.normal(substituted(self.identities[source], values))
            take_off(rest, premise, coefficient)
        require_zero(collected(rest), "the premises do not add up to the equation")
        self.identities[title] = claim
        return f"every conserving rule with this symmetry has\n  {show(left)} = {show(right)}"

    def sufficiency(self, title: str, record: Any) -> str:
        """If delta(inputs) = form, with functions that meet the assumptions, delta conserves.

        Let each cell stand for its state on some torus. The change of the total is form - own
        state, added over the sites of one period and then over all translations. In that last
        sum a term and its translates give the same, so each term may be moved to another. An
        assumption at any cells gives 0. If nothing is left once multiples of assumptions are taken
        off, the change is 0.

        The functions are arbitrary, so neither the definitions nor the symmetry are used.
        """
        setting = self.setting
        inputs, form, assumptions, uses = fields(record, "inputs", "form", "assumptions", "uses")
        inputs, form = variables(inputs), read_sum(form)
        require(len(inputs) == setting.arity, f"delta takes {setting.arity} arguments")
        require(variables_of(form) <= set(inputs), "the form has a variable that is not an input")
        require(all(f != "delta" for (f, _), _ in form), "the form refers to delta itself")
        sides = [fields(equation, "left", "right") for equation in typed(assumptions, list)]
        assumed = [(read_sum(left), read_sum(right)) for left, right in sides]
        zeros = [unfolded(difference(a, b), {"delta": (inputs, form)}) for a, b in assumed]

        change = difference(form, [(("", (inputs[setting.centre],)), 1)])
        rest: Sum = []
        for site in setting.lattice.sites:
            rest += substituted(change, dict(zip(inputs, site, strict=True)))
        for use in typed(uses, list):
            coefficient, index, values = fields(use, "coefficient", "assumption", "substitution")
            require(0 <= typed(index, int) < len(zeros), "there is no such assumption")
            require(typed(values, dict).keys() == variables_of(zeros[index]), "wrong variables")
            cells = {x: "q" if at == "q" else setting.lattice.cell(at) for x, at in values.items()}
            take_off(rest, setting.up_to_translation(substituted(zeros[index], cells)), coefficient)
        require_zero(setting.up_to_translation(rest), "the total change does not cancel")
        self.forms[title] = [([(("delta", inputs), 1)], form), *assumed]
        return "a rule conserves number if, " + show_conditions(self.forms[title])

    def characterisation(self, record: Any) -> str:
        """A rule with the symmetry conserves number if and only if it has a form.

        "If" is an earlier sufficiency step. For "only if", take the functions that the definitions
        give; any state will do as q, since a conserving rule keeps every uniform configuration.
        The form and each of its assumptions must then be an earlier identity.
        """
        source, proofs = fields(record, "sufficiency", "necessity")
        require(typed(source, str) in self.forms, f"no earlier sufficiency step is {source!a}")
        equations = self.forms[source]
        require(len(typed(proofs, list)) == len(equations), "each condition needs one identity")
        for (left, right), proof in zip(equations, proofs, strict=True):
            require(typed(proof, str) in self.identities, f"no earlier identity is {proof!a}")
            rest = self.normal(difference(difference(left, right), self.identities[proof]))
            require_zero(rest, f"{proof!a} is not the stated condition")
        conditions = show_conditions(equations)
        return f"a rule with this symmetry conserves number if and only if, {conditions}"


# --- Whole certificates ---


def replay(certificate: Any) -> str:
    """The statement that the certificate establishes. Raises Rejected if it establishes none."""
    version, proofs = fields(certificate, "format", "proofs")
    require(1 <= typed(version, int) <= FORMAT, f"format {version} is not format 1 or {FORMAT}")
    require(typed(proofs, list), "there is no proof")
    return "\n\n".join(replay_proof(proof, version) for proof in proofs)


def replay_proof(record: Any, version: int) -> str:
    """Check every step, and state those that are claimed. Proofs share nothing."""
    with within("the setting"):
        lattice, symmetry, *parts = fields(
            record, "lattice", "symmetry", "definitions", "steps", "claims"
        )
        is_group = version > 1 and type(lattice) is dict and "generators" in lattice
        proof = Proof(Setting(CayleyGraph(lattice) if is_group else Periodic(lattice), symmetry))
        definitions, steps, claims = (typed(part, list) for part in parts)
    lines = [
        proof.setting.description,
        "delta is the rule, and q any state with delta(q,...,q) = q.",
    ]
    for number, definition in enumerate(definitions, 1):
        with within(f"definition {number}"):
            lines.append(proof.define(definition))
    statements: dict[str, str] = {}
    for number, step in enumerate(steps, 1):
        with within(f"step {number}"):
            step = dict(typed(step, dict))
            title, kind = typed(step.pop("name", None), str), step.pop("kind", None)
        with within(f"step {number}, {title!a:.100}"):
            require(title not in statements, "an earlier step has this name")
            statements[title] = proof.step(kind, title, step)
    require(claims, "nothing is claimed")
    for title in claims:
        require(typed(title, str) in statements, f"the claimed step {title!a:.100} is missing")
        lines.append(f"Claim {title!a}: {statements[title]}")
    return "\n".join(lines)


def parse(text: str) -> Any:
    """JSON with no repeated key. A float passes here, but no field of a certificate takes one."""

    def record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "an object repeats a key")
        return dict(pairs)

    def integer(token: str) -> int:
        require(len(token) <= 18, "an index or coordinate has over 18 digits")
        return int(token)

    try:
        return json.loads(text, object_pairs_hook=record, parse_int=integer)
    except json.JSONDecodeError as error:
        steps = re.findall(r'"kind": "\w+", "name": "([^"]*)"', text[: error.pos])
        place = f"in or after step {len(steps)}, {steps[-1]!a:.100}" if steps else "before step 1"
        raise Rejected(f"line {error.lineno}, {place}: not JSON ({error.msg})") from None


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("usage: python -I -S kernel.py CERTIFICATE", file=sys.stderr)
        return 2
    try:
        with open(arguments[0], "rb") as file:
            data = file.read(MAX_BYTES + 1)
        require(len(data) <= MAX_BYTES, f"the file has over {MAX_BYTES} bytes")
        print(replay(parse(data.decode(json.detect_encoding(data)))), "ACCEPTED", sep="\n")
    except (Rejected, OSError, ValueError, RecursionError) as error:
        print(f"REJECTED: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
