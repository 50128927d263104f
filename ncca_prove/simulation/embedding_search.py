"""The search for an embedding of one group in another. Nothing here is trusted."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice, product

from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError, Undecided
from ncca_prove.simulation.embedding import Embedding, followed, paths
from ncca_prove.space.groups.cayley import CayleyGraph, word_of
from ncca_prove.space.groups.words import Word, inverse

MAX_TRIED_IMAGES = 5_000
MAX_HOMOMORPHISMS = 4
POINTS = (2, 4, 8, 16)
_TABLES = 150
"""How many partial tables are tried for each homomorphism and number of points."""


def find_embedding(source: CayleyGraph, target: CayleyGraph) -> Embedding:
    """One for one step, or else for two. InputError means that there is none."""
    doubtful = None
    for steps in (1, 2):
        start = Embedding(source, target, (0,), 0, steps=steps, images=(), retraction={})
        for candidate in islice(_homomorphisms(start, count()), MAX_HOMOMORPHISMS):
            if found := _with_retraction(candidate):
                return found
            doubtful = doubtful or candidate
    if doubtful:
        raise Undecided(
            f"no embedding of {source.name} in {target.name} was established: the homomorphism "
            f"{doubtful} was not shown to be one-to-one and to join only neighbours"
        )
    raise InputError(
        f"no construction simulates a {source.name} rule on {target.name}: no embedding of the "
        "group sends its generators to words of one neighbour, or of two, so that such words "
        "join exactly the cells that were neighbours, each in one way. A simulation of another "
        "kind is not excluded"
    )


def _homomorphisms(partial: Embedding, tried: Iterator[int]) -> Iterator[Embedding]:
    """Each way to choose the other images that no word of two neighbours rules out."""
    source, target, steps = partial.source, partial.target, partial.steps
    letters = 2 * len(partial.images)
    if letters == 2 * len(source.presentation.generators):
        yield partial
        return
    ways = Counter(target.at(word) for n in range(steps + 1) for word in paths(target, n))
    ends = [cell for cell in map(target.at, paths(target, steps)) if ways[cell] == 1]
    relators = [word for word in source.presentation.relators if max(word) // 2 == letters // 2]
    words = [u + v for u, v in product(source.words, repeat=2)]
    cells = {source.at(word): word for word in words if max(word, default=0) < letters + 2}
    neighbours = source.neighbourhoods[0][1:]
    for end in ends:
        check_time()
        if next(tried) == MAX_TRIED_IMAGES:
            raise Undecided(
                f"no embedding of {source.name} in {target.name} was found within the limit of "
                f"{MAX_TRIED_IMAGES:,} images of generators"
            )
        h = replace(partial, images=(*partial.images, word_of(end)))
        if all(target.at(h.mapped(word)) == target.origin() for word in relators):
            places = {target.at(h.mapped(word)): cell for cell, word in cells.items()}
            if len(places) == len(cells) and all(
                place in ends if cell in neighbours else place not in ways or not word_of(cell)
                for place, cell in places.items()
            ):
                yield from _homomorphisms(h, tried)


def _with_retraction(h: Embedding) -> Embedding | None:
    """With a table in which, within reach of point 0, only the images of inputs return to it."""
    places = set(map(h.place, h.source.neighbourhoods[0]))
    near = (word for n in range(h.steps) for word in paths(h.target, n + 1))
    fillers = [word for word in near if h.target.at(word) not in places]
    for most in POINTS:
        if found := next(filter(None, islice(_tables(h, fillers, most), _TABLES)), None):
            return found
    return None


def _tables(h: Embedding, fillers: list[Word], most: int) -> Iterator[Embedding | None]:
    """Each way to complete the table, and None for each attempt on the way."""
    yield None
    check_time()
    if not (forced := _forced(h)):
        return
    table, size = forced.retraction, forced.points
    if any(followed(table, 0, word)[::2] == (0, b"") for word in fillers):
        return
    letters = range(2 * len(h.target.presentation.generators))
    stops = [followed(table, 0, image) for image in h.images]
    gaps = [(point, unread[0]) for point, _, unread in stops if unread]
    gaps += [gap for gap in product(range(size), letters) if gap not in table]
    if not gaps:
        yield forced
        return
    point, letter = gaps[0]
    # What is written on the way to a new point can always be taken to be 1.
    moves = [(end, b"") for end in range(min(size + 1, most))]
    for end, label in [*moves, *product(range(size), h.source.words[1:])]:
        if (end, letter ^ 1) not in table:
            yield from _tables(_joined(forced, point, letter, end, label), fillers, most)


def _forced(h: Embedding) -> Embedding | None:
    """With each entry that is the last one missing from a loop. None if a loop cannot close."""
    for start, word, value in h.loops():
        point, before, unread = followed(h.retraction, start, word)
        end, after, missing = followed(h.retraction, start, inverse(unread))
        if len(missing) <= 1:
            label = word_of(h.source.at(inverse(before) + value + after))
            if missing:
                return _forced(_joined(h, point, unread[0], end, label))
            if label or point != end:
                return None
    return h


def _joined(h: Embedding, point: int, letter: int, end: int, label: Word) -> Embedding:
    both = {(point, letter): (end, label), (end, letter ^ 1): (point, inverse(label))}
    return replace(h, retraction={**h.retraction, **both})
