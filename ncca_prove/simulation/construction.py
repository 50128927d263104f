"""The rules that simulate a conserving rule on another lattice. Nothing here is trusted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations_with_replacement

from ncca_prove.laws.currents.channels import Current
from ncca_prove.rules.flow import Flow, FlowRule, closed_flow_rule
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.limits import MAX_DIGITS
from ncca_prove.simulation.codes import CODES, digit_amounts
from ncca_prove.simulation.embedding_search import find_embedding
from ncca_prove.simulation.encoding import Encoding
from ncca_prove.simulation.gathering import Clause, Gathering, gather
from ncca_prove.simulation.unrolling import neighbours
from ncca_prove.space.groups.cayley import CayleyGraph
from ncca_prove.space.lattice import Lattice

MAX_CODED_STATES = 100
"""A triangular rule that simulates m states has about m³ flow values."""

MAX_NEIGHBOURHOODS = 5**7
"""Three steps need up to 9 flow values for each, and 12 cases of the proof besides."""

PAIRS = (("tri", "hex"), ("hex", "tri"), ("square", "hex"), ("square", "tri"), ("line:3", "tri"))
"""Each source lattice with a lattice that can simulate it."""


@dataclass(frozen=True, repr=False)
class Construction:
    """A simulating rule, with all that is needed to state and check what it does."""

    source: Rule
    flow: Flow | None
    """The source's two-cell flow ψ, if it has one."""
    rule: FlowRule
    encoding: Encoding
    steps: int
    """τ: how many steps of `rule` make one of the source."""
    clauses: Sequence[Clause]
    """The definition of the flow φ of `rule`."""
    amounts: Mapping[int, int]
    """In two or three steps: what a cell holding each code gives to each filler."""
    codes: str | None
    """How the amounts were chosen, if there are any."""
    as_printed: bool
    gathering: Gathering | None = None
    """The numbers of the three steps, where the source has no two-cell flow."""


@dataclass(frozen=True)
class _Draft:
    encoding: Encoding
    steps: int
    held: Sequence[int]
    """The codes: the ascending states that stand for source states."""
    clauses: Sequence[Clause]
    amounts: Mapping[int, int] = field(default_factory=dict)
    gathering: Gathering | None = None
    codes: str | None = None


def check_request(source: Rule, target: Lattice, codes: str, as_printed: bool = False) -> None:
    """Refuse what no construction does, before any work."""
    pair = (source.lattice.name, target.name)
    groups = [lattice for lattice in (source.lattice, target) if not lattice.is_periodic]
    if len(groups) == 1 or (not groups and pair not in PAIRS):
        known = ", ".join(f"{a} on {b}" for a, b in PAIRS)
        raise InputError(
            f"no construction simulates a {pair[0]} rule on {pair[1]}; there are {known}, "
            "and one group on another"
        )
    if one_way := [group.name for group in groups if not group.is_undirected]:
        raise InputError(
            f"a two-cell flow needs each neighbour's inverse, which {one_way[0]} lacks"
        )
    if codes not in CODES:
        raise InputError(f"the codes must be {' or '.join(CODES)}")
    if as_printed and (groups or (pair, codes) != (("hex", "tri"), "paper")):
        raise InputError("the printed Proposition 2 takes a hex rule on tri with the paper's codes")
    limit = MAX_CODED_STATES // (1 if pair[0] == "hex" else 2)
    if target.name == "tri" and len(source.states) > limit:
        raise InputError(
            f"the rule has {len(source.states):,} states; "
            f"the limit for a {pair[0]} rule on tri is {limit}"
        )


def check_gathering(source: Rule) -> None:
    """Refuse a rule with too many states for three steps."""
    inputs = 3 if source.lattice.dimension == 1 else 7
    if len(source.states) ** inputs > MAX_NEIGHBOURHOODS:
        limit = max(k for k in range(len(source.states)) if k**inputs <= MAX_NEIGHBOURHOODS)
        raise InputError(
            f"the rule has {len(source.states):,} states; the limit for a {source.lattice.name} "
            f"rule with no two-cell flow is {limit}"
        )


def construct(
    source: Rule,
    motion: Flow | Sequence[Current],
    target: Lattice,
    codes: str = "compact",
    as_printed: bool = False,
) -> Construction:
    """Build the rule on the target lattice that simulates a source with this two-cell flow; or,
    on `tri`, a source with these currents between adjacent hexagons or along a line."""
    check_request(source, target, codes, as_printed)
    flow = motion if isinstance(motion, Mapping) else None
    if isinstance(motion, Mapping):
        draft = _direct(source, [(g, x, v) for (g, x), v in motion.items() if v and g < x], target)
        if draft.steps == 2:
            draft = _relay(draft, codes, as_printed)
    else:
        encoding, gathering, clauses = gather(source, motion, target)
        draft = _Draft(encoding, 3, list(gathering.amounts), clauses, gathering.amounts, gathering)
    states = [*draft.held, *draft.encoding.fillers]
    rule = closed_flow_rule(
        target, states, _flow_of(draft.clauses), f"{source.name} on {target.name}"
    )
    if max(-rule.states[0], rule.states[-1]) >= 10**MAX_DIGITS:
        raise InputError(f"a new state would be longer than the limit of {MAX_DIGITS:,} digits")
    return Construction(
        source, flow, rule, draft.encoding, draft.steps, draft.clauses, draft.amounts,
        draft.codes, as_printed, draft.gathering,
    )  # fmt: skip


def _direct(source: Rule, clauses: list[Clause], target: Lattice) -> _Draft:
    """Where the cells go, and the flow between their codes. In one step that is Proposition 1,
    and the fillers idle. In two the cells are not adjacent, and the flow is still to be relayed."""
    lattice, idle = source.lattice, source.states[-1] + 1
    if isinstance(lattice, CayleyGraph) and isinstance(target, CayleyGraph):
        embedding = replace(find_embedding(lattice, target), filler=idle)
        return _Draft(embedding, embedding.steps, source.states, clauses)
    steps = 2 if target.name == "tri" else 1
    if lattice.name == "hex":
        return _Draft(Encoding(lattice, target, (0,), 0), steps, source.states, clauses)
    if lattice.name == "tri":
        # Two hexagons in three are adjacent just as triangles are.
        honeycomb = Encoding(
            lattice, target, (0,), idle, ((1, -1), (1, 2)), ((0, 0, 0), (0, -1, 0))
        )
        return _Draft(honeycomb, steps, source.states, clauses)
    return _chessboard(source, clauses, target, steps)


def _chessboard(source: Rule, clauses: list[Clause], target: Lattice, steps: int) -> _Draft:
    """A hexagon's two extra neighbours have its own colour, so let only unlike colours trade.

    A line is copied into every row, so nothing flows between rows.
    """
    span = source.states[-1] - source.states[0] + 1
    return _Draft(
        Encoding(source.lattice, target, (0, span), 0),
        steps,
        [*source.states, *(state + span for state in source.states)],
        [clause for g, x, v in clauses for clause in ((g, x + span, v), (g + span, x, v))],
    )


def _relay(direct: _Draft, codes: str, as_printed: bool) -> _Draft:
    """Proposition 2: each filler takes an amount from each of its cells, and then returns it
    together with their flows to one another.

    Codes and sums of amounts are positive and what a giver keeps is negative, so clauses of the
    two steps never meet.
    """
    shift = max(1 - direct.held[0], 0)
    held = [state + shift for state in direct.held]
    psi = _flow_of([(g + shift, x + shift, v) for g, x, v in direct.clauses])
    others = companions(direct.encoding)
    if len(held) ** (max(others) + 1) > MAX_CODED_STATES**3:
        raise InputError(
            f"a filler joins {max(others) + 1} cells of {len(held):,} states; "
            f"the limit is {MAX_CODED_STATES**3:,} ways to fill them"
        )
    if set(others) == {2}:
        amounts = CODES[codes](held)
    elif codes == "paper":
        raise InputError("the paper's codes need each filler to join exactly three cells")
    else:
        codes, amounts = "digits", digit_amounts(held, max(others))
    p = dict(zip(held, amounts, strict=True))
    clauses = [(0, s, p[s]) for s in held]
    for s in held:
        check_time()
        kept = (0 if as_printed else s) - len(others) * p[s]
        clauses += [
            (kept, p[s] + sum([p[x] for x in xs]), p[s] + sum([psi.get((s, x), 0) for x in xs]))
            for size in set(others)
            for xs in combinations_with_replacement(held, size)
        ]
    offsets = tuple(offset + shift for offset in direct.encoding.offsets)
    encoding = replace(direct.encoding, offsets=offsets, filler=0)
    return _Draft(encoding, 2, held, clauses, p, codes=codes)


def companions(encoding: Encoding) -> list[int]:
    """For each filler beside a cell: how many other cells it touches."""
    target = encoding.target
    fillers = neighbours(target, encoding.place(encoding.source.origin()))
    return [sum(bool(encoding.tenant(c)) for c in neighbours(target, f)) - 1 for f in fillers]


def _flow_of(clauses: Sequence[Clause]) -> dict[tuple[int, int], int]:
    return {pair: gain for a, b, v in clauses if v for pair, gain in (((a, b), v), ((b, a), -v))}
