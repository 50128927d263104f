"""The compiled search: propagate, split into components, look each one up, branch.

A compiled function calls only those of its own file, because numba renews its disk cache only when
the file of the caller changes.

Everything is a run of 64-bit words. A domain is a bit mask over `values`, the ascending states.

    row        terms, low, high, scale, offset, then a variable and a coefficient for each term
    problem    words in all, variables, each one's name, each one's domain, then rows
    number     limbs, then the limbs from the least significant; zero has none

A row says low ≤ form ≤ high. If its scale is not 0 it also says form + offset ∈ scale · values.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ncca_prove.runtime.compilation import CompiledEntry, compiled

Words: TypeAlias = NDArray[np.int64]
Bytes: TypeAlias = NDArray[np.uint8]

HEADER = 5
LIMB_BITS = 31
PROBLEM, VARIABLE, UNTRIED, DOMAINS, NEXT, END = range(6)
"""A frame: its problem, its branching variable, the values not yet tried, and for the current
value the narrowed domains and the components not yet counted."""
DEPTH, BYTES_USED, SLOTS_USED = range(3)
FINISHED, PAUSED, STACK_FULL, CACHE_FULL = range(4)

_LIMB = 2**LIMB_BITS - 1
_MIX = 0x2545F4914F6CDD1D
_PLACE_BITS = 32
_PLACE = 2**_PLACE_BITS - 1


@compiled
def _add(total: Words, term: Words) -> None:
    carry = 0
    size = max(total[0], term[0])
    for i in range(1, size + 1):
        carry += (total[i] if i <= total[0] else 0) + (term[i] if i <= term[0] else 0)
        total[i] = carry & _LIMB
        carry >>= LIMB_BITS
    total[size + 1] = carry
    total[0] = size + carry


@compiled
def _multiply(product: Words, factor: Words) -> None:
    """In place: going down from the top, each limb is read before anything is added to it."""
    size = product[0] + factor[0]
    for i in range(product[0] + 1, size + 1):
        product[i] = 0
    for i in range(product[0], 0, -1):
        limb, product[i] = product[i], 0
        carry = j = 0
        while j < factor[0] or carry:
            carry += product[i + j] + (limb * factor[j + 1] if j < factor[0] else 0)
            product[i + j] = carry & _LIMB
            carry >>= LIMB_BITS
            j += 1
    while size and not product[size]:
        size -= 1
    product[0] = size


@compiled
def _bound(domain: int, values: Words, bounds: Words, variable: int) -> None:
    first = 0
    while not domain >> first & 1:
        first += 1
    last = first
    while domain >> last > 1:
        last += 1
    bounds[2 * variable], bounds[2 * variable + 1] = values[first], values[last]


@compiled
def _members(values: Words, scale: int, low: int, high: int) -> tuple[int, int]:
    """The range of indices at which low ≤ scale · value ≤ high."""
    first, last = 0, len(values) - 1
    while first <= last and scale * values[first] < low:
        first += 1
    while first <= last and scale * values[last] > high:
        last -= 1
    return first, last


@compiled
def _normalise(rows: Words, row: int) -> None:
    """Make the coefficients coprime and the first one positive, so that parallel rows meet."""
    start, stop = row + HEADER + 1, row + HEADER + 2 * rows[row]
    divisor = abs(rows[start])
    for i in range(start + 2, stop, 2):
        other = abs(rows[i])
        while other and divisor > 1:
            divisor, other = other, divisor % other
    if divisor > 1:
        rows[row + 1], rows[row + 2] = -(-rows[row + 1] // divisor), rows[row + 2] // divisor
        for i in range(start, stop, 2):
            rows[i] //= divisor
    if rows[start] < 0:
        rows[row + 1], rows[row + 2] = -rows[row + 2], -rows[row + 1]
        for i in range(start, stop, 2):
            rows[i] = -rows[i]


@compiled
def _twin(rows: Words, row: int, seen: Words, mask: int) -> int:
    """The earlier row that differs from this one in its bounds at most, or else this row."""
    size = HEADER + 2 * rows[row]
    code = rows[row + 4]
    for i in range(row + HEADER, row + size, 2):
        code = (code + (rows[i] << 8) + rows[i + 1]) * _MIX
    slot = code >> 36 & mask
    while seen[slot] >= 0:
        other: int = seen[slot]
        if rows[other] == rows[row]:
            i = 3
            while i < size and rows[other + i] == rows[row + i]:
                i += 1
            if i == size:
                return other
        slot = slot + 1 & mask
    seen[slot] = row
    return row


@compiled
def _narrow(
    rows: Words, end: int, domains: Words, values: Words, bounds: Words, seen: Words
) -> int:
    """Propagate in place, keeping the same solutions. The rows' new end, or −1 if there are none.

    The rows that remain can still fail, have two or more variables, and hold no fixed one.
    """
    for variable in range(len(domains)):
        _bound(domains[variable], values, bounds, variable)
    changed = True
    while changed:
        changed = False
        mask = 7
        while 4 * mask < end:
            mask += mask + 1
        for slot in range(mask + 1):
            seen[slot] = -1
        read = row = 0
        while read < end:
            low, high = rows[read + 1], rows[read + 2]
            scale, offset = rows[read + 3], rows[read + 4]
            stop = read + HEADER + 2 * rows[read]
            write = start = row + HEADER
            fixed = least = most = widest = 0
            for i in range(read + HEADER, stop, 2):
                variable, coefficient = rows[i], rows[i + 1]
                a = coefficient * bounds[2 * variable]
                b = coefficient * bounds[2 * variable + 1]
                if a == b:
                    fixed += a
                else:
                    least += min(a, b)
                    most += max(a, b)
                    widest = max(widest, abs(a - b))
                    rows[write], rows[write + 1] = variable, coefficient
                    write += 2
            read = stop
            low, high = max(low - fixed, least), min(high - fixed, most)
            if scale:
                offset += fixed
                first, last = _members(values, scale, low + offset, high + offset)
                if first > last:
                    return -1
                low, high = scale * values[first] - offset, scale * values[last] - offset
                if high - low == last - first:
                    scale = offset = 0
            if low > high:
                return -1
            if low == least and high == most and not scale:
                continue
            if widest > min(high - least, most - low) or write == start + 2:
                for i in range(start, write, 2):
                    variable, coefficient = rows[i], rows[i + 1]
                    a = coefficient * bounds[2 * variable]
                    b = coefficient * bounds[2 * variable + 1]
                    floor, ceiling = low - most + max(a, b), high - least + min(a, b)
                    domain = domains[variable]
                    for j in range(len(values)):
                        term = coefficient * values[j]
                        if not floor <= term <= ceiling:
                            domain &= ~(1 << j)
                        elif scale and write == start + 2:
                            first, last = _members(values, scale, term + offset, term + offset)
                            if first > last:
                                domain &= ~(1 << j)
                    if not domain:
                        return -1
                    if domain != domains[variable]:
                        domains[variable] = domain
                        _bound(domain, values, bounds, variable)
                        changed = True
                if write == start + 2:
                    continue
            rows[row] = (write - start) >> 1
            rows[row + 1], rows[row + 2], rows[row + 3], rows[row + 4] = low, high, scale, offset
            if not scale:
                _normalise(rows, row)
                changed |= rows[row + 2] - rows[row + 1] != high - low
            twin = _twin(rows, row, seen, mask)
            if twin == row:
                row = write
            else:
                low, high = max(rows[twin + 1], rows[row + 1]), min(rows[twin + 2], rows[row + 2])
                if low > high:
                    return -1
                changed |= high - low < rows[twin + 2] - rows[twin + 1] and (
                    high - low < rows[row + 2] - rows[row + 1]
                )
                rows[twin + 1], rows[twin + 2] = low, high
        end = row
    return end


narrow = CompiledEntry(_narrow)


@compiled
def _root(parents: Words, variable: int) -> int:
    while parents[variable] != variable:
        parents[variable] = parents[parents[variable]]
        variable = parents[variable]
    return variable


@compiled
def _sort(keys: Words, count: int) -> None:
    """Shell sort, since the library's sorts allocate."""
    gap = 1
    while 9 * gap < count:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, count):
            key = keys[i]
            while i >= gap and keys[i - gap] > key:
                keys[i] = keys[i - gap]
                i -= gap
            keys[i] = key
        gap //= 3


@compiled
def _split(stack: Words, frame: Words, rows: Words, end: int, work: Words, keys: Words) -> None:
    """Put each component of the rows on the stack, in a form that forgets how it was reached.

    Afterwards `work[0]` is 0 at the variables that are in no row.
    """
    count = stack[frame[PROBLEM] + 1]
    used, parents, words = work[0], work[1], work[2]
    members, places, local = work[3], work[4], work[5]
    for v in range(count):
        used[v] = words[v] = members[v] = 0
        parents[v] = v
    row = 0
    while row < end:
        stop = row + HEADER + 2 * rows[row]
        root = _root(parents, rows[row + HEADER])
        words[root] += stop - row
        for i in range(row + HEADER, stop, 2):
            used[rows[i]] = 1
            parents[_root(parents, rows[i])] = root
        row = stop
    for v in range(count):
        if used[v]:
            parents[v] = root = _root(parents, v)
            local[v] = members[root]
            members[root] += 1
            words[root] += words[v] if v != root else 0
    top = frame[NEXT]
    for v in range(count):
        if used[v]:
            root = parents[v]
            if not local[v]:
                places[root] = top
                stack[top], stack[top + 1] = 2 + 2 * members[root] + words[root], members[root]
                words[root] = top + 2 + 2 * members[root]
                top += stack[top]
            stack[places[root] + 2 + local[v]] = stack[frame[PROBLEM] + 2 + v]
            stack[places[root] + 2 + members[root] + local[v]] = stack[frame[DOMAINS] + v]
    frame[END] = top
    row = total = 0
    while row < end:
        stop = row + HEADER + 2 * rows[row]
        code = rows[row + 4]
        for i in range(row + HEADER, stop, 2):
            code = (code + (local[rows[i]] << 8) + rows[i + 1]) * _MIX
        keys[total] = rows[row] << 52 | (code >> 44 & 0xFFFFF) << _PLACE_BITS | row
        total += 1
        row = stop
    _sort(keys, total)
    for k in range(total):
        row = keys[k] & _PLACE
        root, size = parents[rows[row + HEADER]], HEADER + 2 * rows[row]
        at = words[root]
        words[root] += size
        for i in range(HEADER):
            stack[at + i] = rows[row + i]
        for i in range(HEADER, size, 2):
            stack[at + i], stack[at + i + 1] = local[rows[row + i]], rows[row + i + 1]


@compiled
def _size(domain: int) -> int:
    size = 0
    while domain:
        domain &= domain - 1
        size += 1
    return size


@compiled
def _choose(stack: Words, problem: int, scores: Words) -> int:
    """The variable to branch on: one with few values, in many short rows."""
    count = stack[problem + 1]
    for v in range(count):
        scores[v] = 0
    row = problem + 2 + 2 * count
    while row < problem + stack[problem]:
        stop, weight = row + HEADER + 2 * stack[row], 2**30 // (stack[row] * stack[row])
        for i in range(row + HEADER, stop, 2):
            scores[stack[i]] += weight
        row = stop
    best = 0
    for v in range(count):
        scores[v] //= _size(stack[problem + 2 + count + v])
        if scores[v] > scores[best]:
            best = v
    return best


@compiled
def _pack(words: Words, store: Bytes, at: int) -> tuple[int, int]:
    """Write words at seven bits to a byte. Where they end, and a hash of them."""
    code = 0
    for word in words:
        code = (code + word) * _MIX
        rest = word << 1 ^ word >> 63
        while rest > 127:
            store[at] = rest & 127 | 128
            rest >>= 7
            at += 1
        store[at] = rest
        at += 1
    return at, code


@compiled
def _find(stack: Words, problem: int, slots: Words, store: Bytes, top: int) -> tuple[int, int, int]:
    """Write a problem's key at the top of the store. Its slot, its tag and its length.

    The key is the whole problem but for the names, so a hit is never a guess.
    """
    at = _pack(stack[problem : problem + 2], store, top)[0]
    at, code = _pack(stack[problem + 2 + stack[problem + 1] : problem + stack[problem]], store, at)
    code = (code ^ code >> 32) * _MIX
    length, tag = at - top, (code >> 8 & 0xFFFFFF) + 1
    slot = code >> 34 & len(slots) - 1
    while slots[slot]:
        if slots[slot] >> _PLACE_BITS == tag:
            other, i = slots[slot] & _PLACE, 0
            while i < length and store[other + i] == store[top + i]:
                i += 1
            if i == length:
                break
        slot = slot + 1 & len(slots) - 1
    return slot, tag, length


@compiled
def _unpack(store: Bytes, at: int, number: Words) -> None:
    i = 0
    while i == 0 or i <= number[0]:
        rest = shift = 0
        while shift == 0 or store[at - 1] > 127:
            rest |= (store[at] & 127) << shift
            shift += 7
            at += 1
        number[i] = rest >> 1
        i += 1


@CompiledEntry
def search(
    stack: Words,
    frames: Words,
    sums: Words,
    products: Words,
    registers: Words,
    values: Words,
    rows: Words,
    seen: Words,
    work: Words,
    slots: Words,
    store: Bytes,
    effort: int,
    one_is_enough: bool,
) -> int:
    """Go on for about so many words of problems, and say why the search stopped.

    Whenever it stops, the count of a frame's problem is

        sum + product · (the next frame) · (components not yet counted) + (values not yet tried).

    With `one_is_enough`, only whether a count is zero means anything.
    """
    factor = sums[-1]
    while effort > 0:
        depth, top = registers[DEPTH], registers[BYTES_USED]
        frame, total, product = frames[depth], sums[depth], products[depth]
        problem = frame[PROBLEM]
        size, count = stack[problem], stack[problem + 1]
        if frame[DOMAINS] + size + 2 * count > len(stack):
            return STACK_FULL
        if top + 10 * (size + len(total)) > len(store) or 2 * registers[SLOTS_USED] > len(slots):
            return CACHE_FULL
        if product[0] and frame[NEXT] < frame[END]:
            part = frame[NEXT]
            frame[NEXT] += stack[part]
            slot, tag, length = _find(stack, part, slots, store, top)
            if slots[slot]:
                _unpack(store, (slots[slot] & _PLACE) + length, factor)
                _multiply(product, factor)
            else:
                child = frames[depth + 1]
                child[PROBLEM], child[VARIABLE] = part, _choose(stack, part, work[0])
                child[UNTRIED] = stack[part + 2 + stack[part + 1] + child[VARIABLE]]
                child[DOMAINS] = child[NEXT] = child[END] = frame[END]
                sums[depth + 1, 0] = products[depth + 1, 0] = 0
                registers[DEPTH] += 1
            continue
        _add(total, product)
        product[0] = 0
        if not frame[UNTRIED] or (one_is_enough and total[0]):
            if not depth:
                return FINISHED
            slot, tag, length = _find(stack, problem, slots, store, top)
            slots[slot] = tag << _PLACE_BITS | top
            registers[BYTES_USED] = _pack(total[: total[0] + 1], store, top + length)[0]
            registers[SLOTS_USED] += 1
            registers[DEPTH] -= 1
            _multiply(products[depth - 1], total)
            continue
        # The first frame is free, so that even the shortest run branches and so makes progress.
        effort -= size if depth else 0
        domains = stack[frame[DOMAINS] : frame[DOMAINS] + count]
        for v in range(count):
            domains[v] = stack[problem + 2 + count + v]
        # The first frame does not branch: it only splits the problem as it was given.
        choice = frame[UNTRIED] & -frame[UNTRIED] if depth else frame[UNTRIED]
        domains[frame[VARIABLE]] = choice
        frame[UNTRIED] ^= choice
        end = size - 2 - 2 * count
        for i in range(end):
            rows[i] = stack[problem + 2 + 2 * count + i]
        end = _narrow(rows, end, domains, values, work[6], seen)
        if end < 0:
            continue
        frame[NEXT] = frame[DOMAINS] + count
        _split(stack, frame, rows, end, work, seen)
        product[0] = product[1] = factor[0] = 1
        for v in range(count):
            if not work[0, v] and domains[v] & domains[v] - 1:
                factor[1] = _size(domains[v])
                _multiply(product, factor)
    return PAUSED
