"""Deciding identities on full tables, one slab at a time, in exact integers."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ncca_prove.laws.check.identities import Arguments, Failure, Identity
from ncca_prove.laws.functions import Function, Table
from ncca_prove.rules.rule import Indices
from ncca_prove.runtime.deadline import check_time

SLAB_ENTRIES = 2**21
"""Few enough for the processor's cache, and enough to outweigh the cost of cutting a slab."""
LONG_RUN = 1_000
"""numpy is slow on contiguous runs much shorter than this."""
FEW_COLUMNS = 12
"""Up to here, copying a column at a time is faster than repeating each entry."""

Array: TypeAlias = NDArray[Any]
Shape: TypeAlias = tuple[int, ...]


def value_arrays(functions: Sequence[Function], identity: Identity, modulus: int) -> list[Array]:
    """Values of at least 0, in a type that holds every partial sum: Python integers if need be."""
    tops = [max(function.values) for function in functions]
    mass = sum(abs(coefficient) * tops[function] for coefficient, function, _ in identity.terms)
    exact = np.min_scalar_type(-max(mass, *tops, modulus) - 1)
    return [np.array(function.values, exact) for function in functions]


def smallest_in_tables(
    tables: Sequence[Table], background: int, identities: Sequence[Identity], modulus: int
) -> Failure | None:
    """A failure with the fewest variables off the background."""
    best = None
    for identity in identities:
        most = len(best.values) - 1 if best else len(identity.variables)
        best = _smallest(tables, background, identity, most, modulus) or best
    return best


def _smallest(
    tables: Sequence[Table], background: int, identity: Identity, most: int, modulus: int
) -> Failure | None:
    """The same for one identity, if it has at most so many."""
    values = value_arrays(tables, identity, modulus)
    count, variables = len(tables[0].entries), identity.variables
    is_index = [table.values == tuple(range(len(table.values))) for table in tables]
    terms = [
        (c, f, _aligned(tables[f].entries, background, arguments, variables))
        for c, f, arguments in identity.terms
    ]
    off = (np.arange(count) != background).astype(np.uint8)
    found = None
    for slab in slabs(count, len(variables)):
        check_time()
        if sum(off[part].min() for part in slab) > most:
            continue
        parts = []
        for coefficient, f, term in terms:
            cut = term[tuple([s if term.shape[i] > 1 else slice(None) for i, s in enumerate(slab)])]
            part = cut.astype(values[f].dtype, order="C") if is_index[f] else values[f].take(cut)
            parts.append(part if coefficient == 1 else np.multiply(part, coefficient, out=part))
        if (fails := _nonzero(parts, modulus)) is not None:
            ranges = [*slab, *[slice(0, count)] * (len(variables) - len(slab))]
            sizes = np.asarray(sum(np.ix_(*[off[part] for part in ranges])))
            sizes[~fails] = most + 1
            place = np.unravel_index(sizes.argmin(), sizes.shape)
            if sizes[place] <= most:
                states = [part.start + int(i) for part, i in zip(ranges, place, strict=True)]
                found = {v: s for v, s in zip(variables, states, strict=True) if s != background}
                most = len(found) - 1
    return None if found is None else Failure(identity, found)


def failing_states(
    stacks: Sequence[Table], background: int, identities: Sequence[Identity], modulus: int
) -> Array:
    """`smallest_in_tables` for many small cases at once, which run along the tables' last axes.

    Entry [state, case] says whether the failure has a variable in that state, off the background.
    """
    count, cases = len(stacks[0].entries), max(stack.entries.shape[-1] for stack in stacks)
    found, fewest = np.zeros((count, cases), bool), np.full(cases, np.inf)
    for identity in identities:
        values, variables = value_arrays(stacks, identity, modulus), identity.variables
        total = np.zeros((*[count] * len(variables), cases), values[0].dtype)
        for coefficient, f, arguments in identity.terms:
            term = _aligned(stacks[f].entries, background, arguments, variables)
            total += coefficient * values[f].take(term)
        fillings = np.indices(total.shape[:-1]).reshape(len(variables), -1)
        sizes = (fillings != background).sum(axis=0)
        order = sizes.argsort(kind="stable")
        fails = (total % modulus if modulus else total).reshape(-1, cases)[order] != 0
        first = order[fails.argmax(axis=0)]
        better = np.flatnonzero(fails.any(axis=0) & (sizes[first] < fewest))
        fewest[better], found[:, better] = sizes[first[better]], False
        found[fillings[:, first[better]], better] = True
    found[background] = False
    return found


def _aligned(
    table: Indices, background: int, arguments: Arguments, variables: Sequence[int]
) -> Array:
    """A view of the term's entries with an axis for each variable, of length 1 if it is unused."""
    view = table[(*[background if a is None else slice(None) for a in arguments], ...)]
    used = [a for a in arguments if a is not None]
    order = [used.index(v) for v in variables if v in used]
    view = view.transpose([*order, *range(len(used), view.ndim)])
    return view[tuple(slice(None) if v in used else None for v in variables)]


def slabs(count: int, axes: int) -> Iterator[tuple[slice, ...]]:
    """Ranges of the leading axes. A slab takes the others whole."""
    whole = next(n for n in reversed(range(axes)) if count**n <= SLAB_ENTRIES)
    step = SLAB_ENTRIES // count**whole
    for prefix in np.ndindex((count,) * (axes - whole - 1)):
        for start in range(0, count, step):
            yield (*[slice(i, i + 1) for i in prefix], slice(start, start + step))


def _nonzero(parts: list[Array], modulus: int) -> Array | None:
    """Where the sum is not 0, if anywhere.

    Repeating a part along the last axis is slow. So those that have that axis must add up to
    constant rows, whose first column cancels the others.
    """
    *shape, columns = max(parts, key=np.size).shape
    rows = added([part for part in parts if part.shape[-1] == columns])
    rest = added([*[p for p in parts if p.shape[-1] < columns], np.zeros((*shape, 1), rows.dtype)])
    rows, rest = (rows % modulus, -rest % modulus) if modulus else (rows, -rest)
    changes = rows.ravel()[1:] != rows.ravel()[:-1]
    changes[columns - 1 :: columns] = False
    return rows != rest if changes.any() or (rows[..., :1] != rest).any() else None


def added(parts: list[Array]) -> Array:
    """The sum, broadcast. Small parts are added to one another before they meet a large one."""
    parts.sort(key=np.size)
    for i, part in enumerate(parts[:-1]):
        host = next(p for p in parts[i + 1 :] if all(map(int.__le__, part.shape, p.shape)))
        host += _with_long_runs(part, host.shape)
    return parts[-1]


def _with_long_runs(part: Array, shape: Shape) -> Array:
    """The part, written out along the last axes of the shape that it will be broadcast to."""
    axis, run = len(shape), 1
    while part.shape != shape and run < LONG_RUN:
        axis -= 1
        if part.shape[axis] < shape[axis]:
            if run == 1 and shape[axis] <= FEW_COLUMNS:
                part = np.concatenate([part] * shape[axis], axis)
            else:
                part = part.repeat(shape[axis], axis)
        run *= shape[axis]
    return part
