"""A group in a report: its presentation, and its words."""

import re
from collections.abc import Sequence

from ncca_prove.report.document import Content, paragraph
from ncca_prove.report.mathematics import Math, name_in_math
from ncca_prove.report.prose import joined, prose
from ncca_prove.space.groups.cayley import CayleyGraph
from ncca_prove.space.groups.words import NAME
from ncca_prove.space.lattice import Cell, Lattice


def word_in_math(word: str) -> Math:
    """From the spelling that a presentation gives, such as `(a b^-1)^2`."""
    word = re.sub(NAME, lambda name: name_in_math(name[0]).tex, word.replace(" ", "\0"))
    return Math(re.sub(r"\^(-?\d+)", r"^{\1}", word).replace("\0", "\\,"))


def cell_in_math(lattice: Lattice, cell: Cell) -> Math:
    """Its coordinates in brackets, or its word."""
    return (Math if lattice.is_periodic else word_in_math)(lattice.spelled(cell))


def group_in_prose(lattice: Lattice, inputs: Sequence[Math] = ()) -> Content:
    """What the cells are and what each reads. Nothing, unless the lattice is a Cayley graph."""
    if not isinstance(lattice, CayleyGraph):
        return None
    presentation = lattice.presentation
    relations = joined(
        ", ", (word_in_math(presentation.as_power(r)) for r in presentation.relators)
    )
    neighbours = [word_in_math(lattice.written(cell)) for cell in lattice.neighbourhoods[0][1:]]
    return paragraph(
        prose(
            "The cells are the elements of the group with the generators {} and {}.",
            list(map(word_in_math, presentation.generators)),
            prose("the relations {} (each equals $1$)", relations)
            if presentation.relators
            else "no relations",
        ),
        prose("A cell's neighbours are its products, on the right, with {}.", neighbours),
        prose("Their states are {}, in that order.", list(inputs[1:])) if inputs else None,
    )
