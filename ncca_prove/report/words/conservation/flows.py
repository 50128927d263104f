"""A two-cell flow ψ: its values, and why it conserves."""

from collections.abc import Iterator
from itertools import groupby, islice
from operator import itemgetter

from ncca_prove.laws.decision import Verification
from ncca_prove.report.document import Content, Table, Values, brief, detail, paragraph
from ncca_prove.report.prose import Text, math, prose
from ncca_prove.report.words.rule.rules import entry, listed, state_set
from ncca_prove.rules.flow import Flow, by_rows
from ncca_prove.rules.states import States

MATRIX_STATES = 12
"""A flow between more states than this is shown as a list of blocks or pairs."""
LISTED_LINES = 20
PRINTED_PAIRS = 2_000
_MATRIX_WIDTH = 76


def flow_pairs(flow: Flow) -> Iterator[list[int]]:
    """The non-zero [g, x, ψ] with g < x, in ascending order."""
    for g, row in sorted(by_rows(flow).items()):
        yield from ([g, x, row[x]] for x in sorted(row) if g < x)


def flow_reason(findings: Verification, edge: Content) -> Iterator[Content]:
    """`edge` shows one pair of neighbours."""
    form = "δ = g" if findings.weights is None else "w(δ) = w(g)"
    yield paragraph(
        prose(
            f"It is a two-cell flow: ${form} + ∑ ψ(g,x)$, where a cell in state $g$ gains $ψ(g,x)$ "
            "from each neighbour in state $x$."
        ),
        edge,
    )
    if findings.flow is not None:
        yield paragraph(_values(findings.flow, findings.rule.states))
    yield paragraph(
        prose("$ψ$ is antisymmetric: $ψ(x,g) = −ψ(g,x)$ for every pair."),
        detail(
            "The solver z3 showed this." if findings.flow is None else None,
            prose(
                "Now sum the gains over all cells. Each edge, between cells in states $g$ and "
                "$x$, adds $ψ(g,x) + ψ(x,g) = 0$."
            ),
        ),
    )


def _values(flow: Flow, states: States) -> Iterator[Content]:
    """A matrix if there is room for one, and otherwise a list of blocks or pairs."""
    shown = states if len(states) <= MATRIX_STATES else sorted(by_rows(flow))
    if len(shown) <= MATRIX_STATES:
        width = max(3, *(len(str(number)) for number in [*shown, *flow.values()]))
        if (width + 1) * (len(shown) + 1) <= _MATRIX_WIDTH:
            head = [math(r"g\backslash x"), *shown]
            rows = [[g, *(flow.get((g, x), ".") for x in shown)] for g in shown]
            yield detail(prose("These are the values of $ψ$, with a dot for $0$."))
            yield Table(head, rows, "r|" + "r" * len(shown))
            yield "It is 0 for the other states." * (len(shown) < len(states))
            return
    yield detail(prose("The values of $ψ$ are:"))
    if blocks := _blocks(flow):
        yield Values(
            [*(_block(*each) for each in blocks), prose("and 0 for the other pairs with $g < x$")]
        )
        return
    pairs = [entry(pair, gain, "ψ") for *pair, gain in islice(flow_pairs(flow), PRINTED_PAIRS)]
    more = f"and {len(flow) // 2 - LISTED_LINES:,} more with g < x, which --json lists"
    yield brief(Values([*pairs[:LISTED_LINES], more]))
    yield detail(listed(pairs, len(flow) // 2 - len(pairs)), prose("For other $g < x$ it is $0$."))


def _blocks(flow: Flow) -> list[tuple[States, States, int]] | None:
    """Sets of g and of x on which ψ is one number, covering g < x. None if it takes too many."""
    blocks: dict[tuple[States, int], list[int]] = {}
    for g, row in groupby(flow_pairs(flow), itemgetter(0)):
        for gain, pairs in groupby(sorted(row, key=itemgetter(2)), itemgetter(2)):
            blocks.setdefault((tuple(map(itemgetter(1), pairs)), gain), []).append(g)
        if len(blocks) > LISTED_LINES:
            return None
    return [(tuple(owners), neighbours, gain) for (neighbours, gain), owners in blocks.items()]


def _block(owners: States, neighbours: States, gain: int) -> Text:
    """`ψ(g,7) = 1 for g in 0..4`."""
    sets = {"g": owners, "x": neighbours}
    ranges = [prose("${}$ in {}", name, state_set(s)) for name, s in sets.items() if len(s) > 1]
    value = entry([name if len(s) > 1 else s[0] for name, s in sets.items()], gain, "ψ")
    return prose(["{}", "{} for {}", "{} for {} and {}"][len(ranges)], value, *ranges)
