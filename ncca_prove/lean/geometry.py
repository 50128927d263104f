"""A lattice in Lean's words, for templates that serve every dimension and number of sites."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product

from ncca_prove.lean.source import as_written, function_type, integer, listed
from ncca_prove.rules.dynamics import Size
from ncca_prove.space.groups.cayley import CayleyGraph, word_of
from ncca_prove.space.lattice import Cell, Lattice


def place(coordinates: Sequence[int]) -> int | tuple[int, ...]:
    """The value that prints as a Lean `Place`, which in one dimension is no tuple."""
    return tuple(coordinates) if len(coordinates) > 1 else coordinates[0]


@dataclass(frozen=True)
class Geometry:
    """A configuration `c` takes the coordinates, then the site `i` if a period has several."""

    lattice: Lattice
    number: str = "Int"
    """The type of a state: `Int`, or `Rat` in place of the reals, which core Lean lacks."""

    templates = ""
    """The folder of its templates."""
    spaces = "torus"

    def each(self, pattern: str, separator: str = " ") -> str:
        """The pattern once for each axis.

        `{x}` is the coordinate, `{w}` the side of the torus, `{u}` a displacement, and `{p}` the
        coordinate of the place p.
        """
        return separator.join(pattern.format(**axis) for axis in self._axes)

    def tuple(self, pattern: str, brackets: str = "()") -> str:
        """The same as a tuple."""
        members = self.each(pattern, ", ")
        return brackets[0] + members + brackets[1] if self.lattice.dimension > 1 else f"({members})"

    @property
    def x(self) -> str:
        """The coordinates."""
        return self.each("{x}")

    @property
    def w(self) -> str:
        """The sides of a torus."""
        return self.each("{w}")

    @property
    def site(self) -> str:
        """What follows the coordinates."""
        return " i" * (self.lattice.sites > 1)

    @property
    def cell(self) -> str:
        """The arguments of a configuration."""
        return self.x + self.site

    @property
    def cell_words(self) -> str:
        """How a comment names a cell."""
        return f" i of the period at {self.tuple('{x}')}" if self.site else f" {self.tuple('{x}')}"

    @property
    def inputs(self) -> str:
        """Names for a rule's inputs."""
        lattice = self.lattice
        if lattice.centre == 0 and lattice.degree <= 6 and not lattice.is_line:
            return " ".join("gabcdef"[: lattice.arity])
        return " ".join(f"x{i + 1}" for i in range(lattice.arity))

    @property
    def config_type(self) -> str:
        """With states of type α."""
        return self.each("Int →") + f" Fin {self.lattice.sites} →" * bool(self.site) + " α"

    @property
    def rule_type(self) -> str:
        """On all numbers, whatever the states."""
        return function_type(self.lattice.arity).replace("Int", self.number)

    @property
    def place_type(self) -> str:
        """Of the coordinates together."""
        return self.each("Int", " × ")

    @property
    def sums(self) -> str:
        """The sum over a torus of whatever follows."""
        return self.each("sum {w} fun {x} =>")

    @property
    def total(self) -> str:
        """The function that sums a configuration."""
        return f"total {self.w}"

    def for_all(self, period: Size = ()) -> str:
        """Opens a statement about each c over Q, on a torus that holds whole periods."""
        whole = (f"{n} ∣ {w} → " for n, w in zip(period, self.w.split(), strict=False) if n > 1)
        return (
            f"∀ ({self.w} : Nat) c, {''.join(whole)}Periodic {self.w} c → "
            f"(∀ {self.cell}, Q (c {self.cell})) →"
        )

    @property
    def offsets(self) -> str:
        """The periods in which the period at the origin has inputs."""
        cells = (cell for inputs in self.lattice.neighbourhoods for cell in inputs)
        return listed(dict.fromkeys(place(cell[:-1]) for cell in cells))

    def translation(self, cell: Cell) -> str:
        """The one that takes the period at the origin to this cell's."""
        return str(place(cell[:-1]))

    def at(self, config: str, cell: Cell) -> str:
        """The state of a cell with given coordinates."""
        return " ".join([config, *map(integer, self.lattice.coordinates(cell))])

    def coordinates(self, offset: Cell, *, is_expanded: bool = False) -> list[str]:
        """Of the cell at an offset from (x, y, …). `expand` makes x − 1 into x + −1."""
        return [
            x if not d else f"({x} + {d})" if d > 0 or is_expanded else f"({x} - {-d})"
            for x, d in zip(self.x.split(), offset, strict=False)
        ]

    def near(self, config: str, offset: Cell, *, is_expanded: bool = False) -> str:
        """The state of that cell."""
        coordinates = self.coordinates(offset, is_expanded=is_expanded)
        return " ".join([config, *coordinates, *[str(offset[-1])] * bool(self.site)])

    def place_of(self, cell: Cell, period: Size) -> Size:
        """Where a cell lies within a period."""
        return tuple([x % side for x, side in zip(cell, period, strict=False)])

    def cells(self, period: Size) -> list[Cell]:
        """Those of the first period, with the last coordinate and then the site varying fastest."""
        return list(product(*map(range, period), range(self.lattice.sites)))

    def is_at(self, cell: Cell, period: Size) -> str:
        """That (x, y, …) lies where this cell does in a period. Empty if all cells do."""
        axes = zip(self.x.split(), period, cell, strict=False)
        tests = [f"{x} % {side} = {a % side}" for x, side, a in axes if side > 1]
        return " ∧ ".join(tests + [f"i = {cell[-1]}"] * bool(self.site))

    def by_place(self, period: Size, value: Callable[[Cell], str]) -> str:
        """A value at (x, y, …), from that at each cell of the first period, on new lines."""
        *others, last = self.cells(period)
        tests = (f"if {self.is_at(cell, period)} then {value(cell)} else" for cell in others)
        return "".join(f"\n  {line}" for line in (*tests, value(last)))

    def neighbourhoods(self, config: str) -> list[list[str]]:
        """The inputs of each cell of the period at (x, y, …)."""
        return [[self.near(config, c) for c in cells] for cells in self.lattice.neighbourhoods]

    def period(self, config: str, weight: str = "") -> str:
        """The sum of the states in the period at (x, y, …), or of their weights."""
        states = (self.near(config, self.lattice.origin(i)) for i in range(self.lattice.sites))
        return " + ".join(f"{weight} ({state})" if weight else state for state in states)

    def wraps(self, config: str) -> str:
        """That the configuration repeats along every axis."""
        moved = (self.x.replace(a["x"], f"({a['x']} + {a['w']})", 1) for a in self._axes)
        return " ∧ ".join(f"{config} {there} = {config} {self.x}" for there in moved)

    @property
    def _axes(self) -> list[dict[str, str]]:
        count = self.lattice.dimension
        axes = []
        for i in range(count):
            if count <= 3:
                names = {"x": "xyz"[i], "w": "whl"[i], "u": "uvt"[i]}
            else:
                names = {letter: f"{letter}{i + 1}" for letter in "xwu"}
            axes.append(names | {"p": "p" + ".2" * i + ".1" * (i < count - 1)})
        return axes


@dataclass(frozen=True)
class GroupGeometry(Geometry):
    """A configuration `c` takes a cell g of a finite space X, on which the group acts."""

    lattice: CayleyGraph

    templates = "groups/"
    spaces = "finite space"
    cell = "g"
    total = "total"

    @property
    def letters(self) -> list[str]:
        """Each generator, then its inverse."""
        names = map(as_written, self.lattice.presentation.generators)
        return [letter for name in names for letter in (name, f"{name}'")]

    def word(self, letters: Iterable[int]) -> str:
        """As a list of letters."""
        return listed(f".{self.letters[letter]}" for letter in letters)

    @property
    def relations(self) -> str:
        """The words that are 1."""
        return listed(map(self.word, self.lattice.presentation.relators))

    @property
    def offsets(self) -> str:
        return listed(map(self.word, self.lattice.words))

    def for_all(self, period: Size = ()) -> str:
        return "∀ X (c : Config X), (∀ g, Q (c g)) →"

    def translation(self, cell: Cell) -> str:
        return self.word(word_of(cell))

    def at(self, config: str, cell: Cell) -> str:
        """Within a proof by currents, a configuration takes a word."""
        return f"{config} {self.translation(cell)}"

    def near(self, config: str, offset: Cell, *, is_expanded: bool = False) -> str:
        word = word_of(offset)
        return f"{config} (X.walk g {self.word(word)})" if word else f"{config} g"


def geometry_of(lattice: Lattice) -> Geometry:
    """The words for this kind of lattice."""
    return GroupGeometry(lattice) if isinstance(lattice, CayleyGraph) else Geometry(lattice)
