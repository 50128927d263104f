"""An ordinary formula in Lean, as its author wrote it, with its helpers by name."""

from ncca_prove.formats.formulas.written import Written
from ncca_prove.lean.document import Scope, indented
from ncca_prove.lean.expressions import check_terms, defined, needs_operations, term
from ncca_prove.lean.source import applied, as_written, linear
from ncca_prove.rules.formula import Formula
from ncca_prove.rules.rule import Rule


def author_formula(rule: Rule) -> Formula | None:
    """The formula in which one rule was written, if any. Raises InputError if it is too long."""
    formula = rule.formula or rule.source
    if formula is None or formula.states != rule.states:
        return None
    check_terms(formula.next)
    return formula


def state_formula(scope: Scope, formula: Formula, signature: str = ": Rule") -> None:
    """Define δ as it was written, after ψ if it is a flow. Both take any parameters first."""
    check_terms(formula.next)
    lattice, names = formula.lattice, list(map(as_written, formula.names))
    parameters = list(map(as_written, formula.parameters))
    binders = f" ({' '.join(parameters)} : Int)" * bool(parameters)
    written, expression = Written.of(formula), formula.expression
    if formula.text:
        expression = written.read(formula.text)
    used = {name: written.definitions[name] for name in written.used(expression)}
    if needs_operations([expression, *formula.expressions, *(d.body for d in used.values())]):
        scope.file.define("operations")
    lines = [
        f"let {as_written(name)}{defined(map(as_written, arguments), body, names)}"
        for name, (arguments, body) in used.items()
    ]
    value = indented([*lines, term(expression, names)])
    if formula.is_flow:
        scope.state(f"def ψ{binders} ({' '.join(names)} : Int) : Int :=\n{value}")
        names = flow_inputs(formula)
        own, flow = names[lattice.centre], " ".join(["ψ", *parameters])
        gains = [(applied(flow, [own, names[i]]), 1) for i in lattice.neighbour_indices]
        value = indented([linear([(own, 1), *gains])])
    scope.state(f"def δ{binders} {signature} := fun {' '.join(names)} =>\n{value}")


def flow_inputs(formula: Formula) -> list[str]:
    """A parameter may be called g, or like any other input that the formula does not name."""
    return [f"input{i}" for i in range(formula.lattice.arity)]
