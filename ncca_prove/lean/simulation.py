"""`simulate --lean`: the built rule is closed, conserves number, and simulates its source."""

from ncca_prove.laws.witness import Witness
from ncca_prove.lean.document import LeanFile, Scope
from ncca_prove.lean.rules import as_flow, check_size, conservation, state_rule
from ncca_prove.lean.source import applied, comment, integer, linear, render
from ncca_prove.lean.unrolling import MAX_CASES, Unrolled
from ncca_prove.lean.verify import CLOSED, CONSERVING
from ncca_prove.lean.witnesses import pattern_term, refutation, within_states
from ncca_prove.rules.flow import FlowRule
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError
from ncca_prove.runtime.words import counted
from ncca_prove.simulation.construction import Construction
from ncca_prove.simulation.encoding import Encoding
from ncca_prove.simulation.proof import Simulation
from ncca_prove.simulation.trial import Mismatch

SMALL_TABLE = 1_024


def _check_size(built: Construction) -> None:
    """Refuse a construction that Lean would take too long over."""
    check_size(source := _stated_source(built))
    check_size(built.rule)
    if not as_flow(built.rule):
        raise InputError(f"the states of {built.rule.name} are too large for Lean")
    if (cases := Unrolled(built, bool(as_flow(source))).cases) > MAX_CASES:
        raise InputError(f"the proof has {cases:,} cases; the limit for Lean is {MAX_CASES:,}")


def simulation_lean(simulation: Simulation) -> str:
    """The main result is `Simulates`; or, if nothing was built, that the source leaks."""
    simulation.target.periodic("Lean's proof of a simulation")
    name, evidence = simulation.source.name, simulation.evidence
    file = LeanFile(f"The simulation of {name} on {simulation.target.name}.")
    source = file.on(simulation.source.lattice).inner("Source")
    if isinstance(evidence, Witness):
        check_size(simulation.source)
        state_rule(source, simulation.source)
        claim = source.claim(*CONSERVING, "Conserves Q δ")
        tactics = refutation(source, simulation.source, evidence)
        source.conclude(claim, ["intro conserves", *tactics], holds=False)
        return file.text()

    built = evidence.built
    _check_size(built)
    rule = _stated_source(built)
    how = "" if rule is built.source else ", by the two-cell flow that was found for it"
    source.state(f"/-! The rule {comment(name)}{how}. -/")
    original = state_rule(source, rule)
    source.conclude(source.claim(*CLOSED, "Closed Q δ"), original.closed())

    scope = file.on(built.rule.lattice).inner("Built")
    scope.state("/-! The rule that simulates it. -/")
    stated = state_rule(scope, built.rule)
    scope.conclude(scope.claim(*CLOSED, "Closed Q δ"), stated.closed())
    scope.conclude(scope.claim(*CONSERVING, "Conserves Q δ"), conservation(stated, built.rule))
    words = _words(built, source, scope)
    scope.state(render("encoding", **words))
    about = f"Decoding undoes encoding, and {counted(built.steps, 'step')} can stand for one."
    claim = scope.claim("Simulates", about, render("simulation", **words))
    if evidence.mismatch:
        scope.conclude(claim, _mismatch(built, evidence.mismatch, source), holds=False)
    else:
        unrolled = Unrolled(built, bool(as_flow(rule)))
        kinds = unrolled.prove(scope, source)
        scope.conclude(claim, [render("simulates", kinds=kinds, **words)])
    return file.text()


def _stated_source(built: Construction) -> Rule:
    source = built.source
    if built.flow is None or as_flow(source) or source.entry_count <= SMALL_TABLE:
        return source
    return FlowRule(lattice=source.lattice, states=source.states, flow=built.flow, name=source.name)


def _words(built: Construction, source: Scope, scope: Scope) -> dict[str, object]:
    """What the templates need to know about the encoding."""
    encoding = built.encoding
    run = "encode c"
    for _ in range(built.steps):
        run = f"step δ ({run})"
    return {
        "g": scope.geometry,
        "s": source.geometry,
        "S": source.namespace.partition(".")[0],
        "source": source.namespace,
        "run": run,
        "colours": encoding.period,
        "encoded": _encoded(encoding),
        "decoded": _decoded(encoding),
        "moved": _tenant_coordinates(encoding, 0),
    }


def _encoded(encoding: Encoding) -> str:
    """κ(c) at (x, y), and at the site i if there are several, by its colour."""
    branches = []
    for cell in encoding.kinds():
        colour = sum(cell[:-1]) % encoding.period
        tests = [f"(x + y) % {encoding.period} = {colour}"] * (encoding.period > 1)
        tests += [f"i = {cell[-1]}"] * (encoding.target.sites > 1)
        if (tenant := encoding.tenant(cell)) is None:
            value = str(encoding.filler_at(cell))
        else:
            site = f" {tenant[-1]}" * (encoding.source.sites > 1)
            state = f"c {_tenant_coordinates(encoding, tenant[-1])}{site}"
            value = f"{state} + {integer(encoding.offset(cell))}"
        branches.append((" ∧ ".join(tests), value))
    return (
        "".join(f"if {test} then {value} else\n  " for test, value in branches[:-1])
        + branches[-1][1]
    )


def _tenant_coordinates(encoding: Encoding, site: int) -> str:
    """Of the source cell at that site whose place is (x, y)."""
    if encoding.axes == ((1, 0), (0, 1)):
        return "x" if encoding.copies_rows else "x y"
    (a, b), (c, d) = encoding.axes
    u, v = (f"({x} + {-n})" if n else x for x, n in zip("xy", encoding.places[site], strict=False))
    rows = ([(u, d), (v, -c)], [(u, -b), (v, a)])
    return " ".join(f"(({linear(row)}) / {a * d - b * c})" for row in rows)


def _decoded(encoding: Encoding) -> str:
    """ρ(c) at a source cell."""
    names = "x" if encoding.copies_rows else "xy"
    values = []
    for origin in encoding.places:
        place = [
            linear([(t, k) for t, k in [*zip(names, row, strict=False), ("", n)] if k])
            for row, n in zip(zip(*encoding.axes, strict=True), origin, strict=False)
        ]
        values.append(applied("c", [*place, *[str(origin[-1])] * (encoding.target.sites > 1)]))
    value = "".join(f"if i = {i} then {x} else " for i, x in enumerate(values[:-1])) + values[-1]
    offsets = [
        f"if ({' + '.join(names)}) % {len(encoding.offsets)} = {i} then {offset} else "
        for i, offset in enumerate(encoding.offsets[:-1])
    ]
    return f"({value}) - ({''.join(offsets)}{encoding.offsets[-1]})"


def _mismatch(built: Construction, mismatch: Mismatch, source: Scope) -> list[str]:
    """Tactics for the negation, from source cells that are simulated wrongly."""
    configuration = pattern_term(source, built.source.states[0], mismatch.source)
    cell = " ".join(map(integer, built.rule.lattice.coordinates(mismatch.cell)))
    return [
        "intro claim",
        f"have steps := (claim {configuration} ?_).2.2",
        f"· exact absurd (congrArg (· {cell}) steps) (by decide +kernel)",
        *within_states(source),
    ]
