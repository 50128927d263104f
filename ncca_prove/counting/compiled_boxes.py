"""The compiled sum over one box for each state, of the product of a factor for each two boxes.

Numbers are runs of signed limbs of `LIMB_BITS`, from the least significant. A limb takes
`MAX_BOXES` products of a limb and a weight below `MAX_WEIGHT` before it has to carry.
"""

import numpy as np
from numpy.typing import NDArray

from ncca_prove.counting.compiled_search import Words
from ncca_prove.runtime.compilation import CompiledEntry

LIMB_BITS = 21
MAX_BOXES = 500
MAX_WEIGHT = 2**33

_LIMB = 2**LIMB_BITS - 1


@CompiledEntry
def box_sum(
    factors: NDArray[np.int16], boxes: Words, weights: Words, sizes: Words, at: Words, sums: Words
) -> None:
    """Leave the sum in `sums[0]`. `factors[x, y, s, t]` is for box s of state x and t of y > x.

    At depth d the states before d have their boxes. Each later state y has `sizes[d, y]` boxes
    left, `boxes[d, y]`, and `weights[d, y]` holds their signs times their factors so far.
    """
    last, depth = len(sizes) - 1, 0
    at[0] = 0
    for i in range(sums.shape[1]):
        sums[0, i] = 0
    while True:
        if depth == last - 1:
            final, weighted = boxes[depth, last], weights[depth, last]
            for i in range(sizes[depth, depth]):
                row, total = factors[depth, last, boxes[depth, depth, i]], 0
                for j in range(sizes[depth, last]):
                    total += row[np.uint64(final[j])] * weighted[j]
                sums[depth, 0] += weights[depth, depth, i] * (total & _LIMB)
                sums[depth, 1] += weights[depth, depth, i] * (total >> LIMB_BITS)
        elif at[depth] < sizes[depth, depth]:
            box, size = boxes[depth, depth, at[depth]], 1
            at[depth] += 1
            for y in range(last, depth, -1):
                row, size = factors[depth, y, box], 0
                old, new = boxes[depth, y], boxes[depth + 1, y]
                before, after = weights[depth, y], weights[depth + 1, y]
                for j in range(sizes[depth, y]):
                    factor = row[np.uint64(old[j])]
                    new[np.uint64(size)], after[np.uint64(size)] = old[j], before[j] * factor
                    size += factor > 0
                sizes[depth + 1, y] = size
                if not size:
                    break
            if size:
                depth += 1
                at[depth] = 0
                for i in range(sums.shape[1]):
                    sums[depth, i] = 0
            continue
        if not depth:
            return
        depth -= 1
        weight, carry = weights[depth, depth, at[depth] - 1], 0
        for i in range(sums.shape[1]):
            carry += sums[depth + 1, i]
            sums[depth, i] += weight * (carry & _LIMB if i + 1 < sums.shape[1] else carry)
            carry >>= LIMB_BITS
