"""The compiled walk over tables that backs up as soon as two configurations of a ring collide.

Variables are fixed in one order, so it is known in advance what each depth settles. `stages[d]`
holds where the bounds, entries and configurations of depth d start in their arrays.

    bound          the row, the variable's coefficient, then the least and greatest sum so far
    entry          its number, scale, constant and terms, then a depth and a coefficient for each
    configuration  its cells, where its ring's codes start in `necklaces`, then each cell's entry
"""

from ncca_prove.counting.compiled_search import Words
from ncca_prove.runtime.compilation import CompiledEntry, compiled

BOUNDS, ENTRIES, CONFIGURATIONS = range(3)
EXHAUSTED, PAUSED, SURVIVOR = range(3)


@compiled
def _allowed(bounds: Words, start: int, stop: int, sums: Words, values: Words) -> int:
    """The values of the next variable that leave each of its rows within reach, as a mask."""
    first, last = 0, len(values) - 1
    for i in range(start, stop):
        coefficient, total = bounds[i, 1], sums[bounds[i, 0]]
        low, high = bounds[i, 2] - total, bounds[i, 3] - total
        while first <= last and not low <= coefficient * values[first] <= high:
            first += 1
        while first <= last and not low <= coefficient * values[last] <= high:
            last -= 1
        if first > last:
            return 0
    return (2 << last) - (1 << first)


@compiled
def _fill(entries: Words, at: int, stop: int, chosen: Words, labels: Words, table: Words) -> bool:
    """Work out these entries. False if one is not a state."""
    while at < stop:
        total, end = entries[at + 2], at + 4 + 2 * entries[at + 3]
        for i in range(at + 4, end, 2):
            total += entries[i + 1] * labels[chosen[entries[i]]]
        state = min(max(total, 0), len(labels) - 1)
        while state >= 0 and entries[at + 1] * labels[state] != total:
            state -= 1
        if state < 0:
            return False
        table[entries[at]] = state
        at = end
    return True


@compiled
def _collides(
    rings: Words, at: int, stop: int, table: Words, count: int, necklaces: Words, sources: Words
) -> bool:
    """Step these configurations. Whether an image repeats, or has a shorter period.

    Nothing is erased on backing up: a source counts if it is earlier and still has that image,
    which is kept in `sources` too, at the source's own place.
    """
    while at < stop:
        code, end = 0, at + 2 + rings[at]
        for i in range(at + 2, end):
            code = code * count + table[rings[i]]
        image = necklaces[rings[at + 1] + code]
        if image < 0:
            return True
        source = sources[image + 1]
        if source < at and sources[source] == image + 1:
            return True
        sources[image + 1], sources[at] = at, image + 1
        at = end
    return False


@CompiledEntry
def walk(
    stages: Words,
    bounds: Words,
    entries: Words,
    rings: Words,
    necklaces: Words,
    values: Words,
    labels: Words,
    domains: Words,
    untried: Words,
    chosen: Words,
    sums: Words,
    table: Words,
    sources: Words,
    depth: int,
    effort: int,
) -> tuple[int, int]:
    """Go on for so many steps, or until `table` is whole. Why it stopped, and at which depth.

    `chosen` holds the index of each variable's value. `sums` has the rows' terms in those.
    """
    for _ in range(effort):
        while not untried[depth]:
            if not depth:
                return EXHAUSTED, depth
            depth -= 1
            for i in range(stages[depth, BOUNDS], stages[depth + 1, BOUNDS]):
                sums[bounds[i, 0]] -= bounds[i, 1] * values[chosen[depth]]
        choice = 0
        while not untried[depth] >> choice & 1:
            choice += 1
        untried[depth] ^= 1 << choice
        chosen[depth] = choice
        start, stop = stages[depth, ENTRIES], stages[depth + 1, ENTRIES]
        if not _fill(entries, start, stop, chosen, labels, table):
            continue
        start, stop = stages[depth, CONFIGURATIONS], stages[depth + 1, CONFIGURATIONS]
        if _collides(rings, start, stop, table, len(labels), necklaces, sources):
            continue
        if depth + 1 == len(domains):
            return SURVIVOR, depth
        for i in range(stages[depth, BOUNDS], stages[depth + 1, BOUNDS]):
            sums[bounds[i, 0]] += bounds[i, 1] * values[choice]
        depth += 1
        start, stop = stages[depth, BOUNDS], stages[depth + 1, BOUNDS]
        untried[depth] = domains[depth] & _allowed(bounds, start, stop, sums, values)
    return PAUSED, depth
