"""The sentences that every form of an `invariants` report shares."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product

from ncca_prove.laws.law import Law, WeightedPattern, corner, extent, stagger, staggerings
from ncca_prove.laws.search.invariants import Invariants
from ncca_prove.laws.weights import is_affine, is_plain
from ncca_prove.report.words.invariants.totals import as_total, weighting_total
from ncca_prove.report.words.rule.rules import shortened
from ncca_prove.rules.dynamics import Size
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import format_states
from ncca_prove.runtime.words import counted
from ncca_prove.space.lattice import Cell

SHOWN_VECTORS = 30
SHOWN_TERMS = 12
ANY_STATE = "?"


def size_text(size: Size) -> str:
    """As an option takes it."""
    return "x".join(map(str, size))


def claim(findings: Invariants) -> str:
    """What was established, without its subject."""
    modulo = f" modulo {findings.modulus}" * bool(findings.modulus)
    if findings.laws is None:
        if not findings.basis:
            return f"conserves no weighting{modulo} but the constant ones"
        return f"conserves {counted(len(findings.basis), 'independent weighting')}{modulo}"
    place = f"a window of {size_text(findings.window)}" if findings.window else "single cells"
    if not findings.laws:
        return f"has no law{modulo} on {place} but the trivial ones"
    alternating = sum(law.sign < 0 for law in findings.laws)
    ending = f", {alternating} of them alternating" * bool(alternating)
    return f"has {counted(len(findings.laws), 'independent law')}{modulo} on {place}{ending}"


def gist(findings: Invariants) -> str:
    """A few words for a summary: how many, and the first."""
    rule = findings.rule
    if findings.laws is None:
        if not findings.basis:
            return "no weighting"
        first = weighting(findings.basis[0], rule)
        return f"{counted(len(findings.basis), 'weighting')}; {shortened(first, 40)}"
    if not findings.laws:
        return "no law"
    law = findings.laws[0]
    first = "; ".join(law_lines(law, rule))
    first = first if 0 < len(first) <= 40 else f"on a window of {size_text(law.window)}"
    return f"{counted(len(findings.laws), 'law')}; {first}{', alternating' * (law.sign < 0)}"


def law_names(laws: Sequence[Law]) -> list[str]:
    """c1, c2, … for conserved totals, and a1, a2, … for alternating ones."""
    conserved = sum(law.sign > 0 for law in laws)
    return [f"c{i + 1}" if i < conserved else f"a{i + 1 - conserved}" for i in range(len(laws))]


def shown_laws(laws: Sequence[Law]) -> list[tuple[str, Law]]:
    """The first few of each sign, with their names."""
    named = zip(law_names(laws), laws, strict=True)
    return [(name, law) for name, law in named if int(name[1:]) <= SHOWN_VECTORS]


def law_lines(law: Law, rule: Rule) -> list[str]:
    """The law in words. There are none if it needs a picture."""
    if is_packed(rule) and (total := as_total(law, rule)):
        return [total]
    if law.is_on_single_cells:
        return _by_place(law, rule)
    if not rule.lattice.is_line or rule.lattice.sites > 1:
        return []
    blocks = [(term.weight, _block(term, law.period, rule)) for term in law.terms[:SHOWN_TERMS]]
    if len(blocks) == 1 and blocks[0][0] == 1:
        return [f"the number of blocks {blocks[0][1]}"]
    return [signed_sum((weight, f"#({block})") for weight, block in blocks) + more_terms(law)]


def more_terms(law: Law) -> str:
    """What stands for those that are not shown."""
    rest = len(law.terms) - SHOWN_TERMS
    return f" and {counted(rest, 'more term')}" * (rest > 0)


def term_labels(term: WeightedPattern, rule: Rule) -> dict[Cell, int | str]:
    """The box that the term fills, with ANY_STATE in the cells that it does not name."""
    states = dict(term.cells)
    sides = zip(corner(states), extent(states), strict=True)
    box = product(*[range(low, low + side) for low, side in sides], range(rule.lattice.sites))
    return {cell: states.get(cell, ANY_STATE) for cell in box}


def term_place(term: WeightedPattern, period: Size) -> str:
    """Where the box's first corner must lie, if that matters."""
    return _place(corner(dict(term.cells)), period)


def is_packed(rule: Rule) -> bool:
    """Whether a state's number stands for several fields, and so means nothing to a reader."""
    return len(rule.labels.fields) > 1


def weighting(weights: Sequence[int], rule: Rule) -> str:
    """What a weight for each state counts: in a few words, or as a formula in the fields."""
    total = weighting_total(weights, rule) if is_packed(rule) else None
    return total or meaning(dict(zip(rule.states, weights, strict=True)))


def meaning(weights: Mapping[int, int]) -> str:
    """What a weighting counts, in a few words."""
    if is_plain(weights):
        return "number: the state itself"
    if len(weights) > 2 and is_affine(weights):
        low, high = weights[min(weights)], weights[max(weights)]
        return f"number: the state itself, shifted or scaled to run from {low} to {high}"
    groups: dict[int, list[int]] = {}
    for state, weight in weights.items():
        if weight:
            groups.setdefault(weight, []).append(state)
    listed = {
        weight: shortened(format_states(tuple(group)), 60) if len(group) > 1 else str(group[0])
        for weight, group in sorted(groups.items())
    }
    if len(groups) == 1:
        ((weight, group),) = groups.items()
        cells = f"cells in state{'s' * (len(group) > 1)} {listed[weight]}"
        return cells if weight == 1 else f"{weight} × {cells}"
    if len(weights) >= 8 and (bits := _in_bits(weights)):
        return f"{bits} of the state"
    return shortened("; ".join(f"{weight} on {states}" for weight, states in listed.items()))


def signed_sum(terms: Iterable[tuple[int, str]]) -> str:
    """`a − 2·b`."""
    signed = [f"{'+−'[c < 0]}\xa0{f'{abs(c)}·' * (abs(c) != 1)}{name}" for c, name in terms if c]
    return " ".join(signed).removeprefix("+\xa0").replace("−\xa0", "−", signed[0][0] == "−")


def _in_bits(weights: Mapping[int, int]) -> str | None:
    """A lattice gas keeps one particle in each bit of the state."""
    bits = [(weights.get(1 << i, 0), i) for i in range(max(weights).bit_length())]
    if all(w == sum(c * (state >> i & 1) for c, i in bits) for state, w in weights.items()):
        return signed_sum((c, f"bit\xa0{i}") for c, i in bits)
    return None


def _block(term: WeightedPattern, period: Size, rule: Rule) -> str:
    separator = "" if 0 <= rule.states[0] <= rule.states[-1] <= 9 else ","
    block = separator.join(map(str, term_labels(term, rule).values()))
    place = term_place(term, period)
    return f"{block} from {place}" if place else block


def _axis(i: int, dimension: int) -> str:
    return "xyz"[i] if dimension <= 3 else f"x{i + 1}"


def _place(place: Sequence[int], period: Size) -> str:
    parts = [
        f"{('even', 'odd')[x]} {_axis(i, len(period))}"
        if side == 2
        else f"{_axis(i, len(period))} ≡ {x} mod {side}"
        for i, (x, side) in enumerate(zip(place, period, strict=False))
        if side > 1
    ]
    return ", ".join(part.replace(" ", "\xa0") for part in parts)


def _by_place(law: Law, rule: Rule) -> list[str]:
    """One line if the weights are the same everywhere, up to a sign such as (−1)^(x+y)."""
    sites, period = rule.lattice.sites, law.period
    places = list(product(*map(range, period), range(sites)))
    weights = {place: dict.fromkeys(rule.states, 0) for place in places}
    for ((cell, state),), weight in law.terms:
        weights[cell][state] += weight
    first = weights[places[0]]
    is_uniform = all(weights[place] == first for place in places)
    if law.order and is_uniform and not any((w - s) % law.order for s, w in first.items()):
        return [f"number modulo {law.order}"]
    for powers in staggerings(period):
        if all(weights[p] == {s: stagger(powers, p) * w for s, w in first.items()} for p in places):
            axes = "+".join(_axis(i, len(period)) for i, power in enumerate(powers) if power)
            exponent = f"({axes})" if "+" in axes else axes
            return [meaning(first) + f", times (−1)^{exponent}" * bool(axes)]
    # An axis along which nothing changes is left out.
    period = tuple(
        side if any(weights[p] != weights[(*p[:i], 0, *p[i + 1 :])] for p in places) else 1
        for i, side in enumerate(period)
    )
    lines: dict[str, str] = {}
    for place in places:
        if any(weights[place].values()):
            where = ", ".join(
                filter(None, [_place(place, period), f"site {place[-1]}" * (sites > 1)])
            )
            lines[where] = meaning(weights[place])
    return [f"at {where}: {words}" for where, words in lines.items()]
