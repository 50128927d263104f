"""The words that are known to put no restriction on a rule or its states. Any other word may."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SETTING = _words(
    """
    a an the any all every each arbitrary general is are be been being it its that which and of on
    in at to by with for from over has have we us now again first also still
    let suppose assume if when whenever take consider fix write denote denotes given
    conserving conserves conserve conservative conservation conserved number numbers ncca nccas fnc
    rule rules local transition function functions map ca cas cellular automaton automata
    deterministic finite integer integers state states particles set alphabet quiescent q
    one two three four five six seven nine dimension dimensions dimensional radius line plane
    lattice grid square triangular hexagonal cubic von neumann moore
    neighbourhood neighborhood neighbour neighbor neighbours neighbors inputs arguments
    configuration configurations pattern background cell cells single adjacent containing consisting
    centre center central itself north east south west left right order cyclic cyclically indices
    """
)
"""Enough to say what every claim assumes anyway, or to name a pattern."""

ARGUMENT = SETTING | _words(
    """
    then hence thus therefore so consequently moreover furthermore further finally next similarly
    likewise indeed clearly obviously evidently immediately directly easily simply namely
    altogether always however but as since because after before above below previous preceding
    last latter former following follows follow this these them both together into out up where i
    e particular fact turn words other way same well once twice more must will one our obtain
    obtains obtained get gets got find finds found see sees seen show shows shown showed prove
    proves proved conclude deduce derive derived infer arrive note notice observe recall know
    known claim compute computes give gives giving yield yields yielding lead leads implies become
    becomes reduce reduces read reads hold holds satisfy satisfies obey obeys fulfils fulfills
    necessary necessarily desired claimed use uses using used apply applying applied add adding
    added subtract subtracting subtracted sum sums summing combine combining combined compare
    comparing substituting inserting eliminating rearranging expanding simplifying cancelling
    canceling collecting counting equating repeating iterating multiplying dividing telescoping
    evaluating rewrite rewriting rewritten written according due thanks via equation equations eq
    eqs identity identities equality relation relations formula expression condition conditions
    result results lemma lemmas theorem theorems proposition corollary proof definition section
    figure fig table ref step steps term terms side sides hand total totals mass balance law flow
    flux current computation calculation argument algebra simple short direct straightforward easy
    main key basic boccara fuk s fuks case preserve preserves preserved occupied affected change
    changes changed
    unchanged completes finishes
    """
)
"""Also what leads from one step of a proof to the next."""

ASSERTING = _words(
    """
    have has get gets obtain obtains find finds see conclude deduce derive compute that gives give
    yields yield implies satisfy satisfies obeys holds hold follows becomes reads to at as by ref
    then hence thus therefore so and also consequently moreover furthermore finally similarly
    likewise indeed clearly namely general particular words
    identity equality equation relation formula condition
    """
)
"""The words before a display that claim it, as "from", "is" and "one of" do not."""
