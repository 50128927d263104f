"""The proof that a theorem's functions can take integer values."""

import math
from collections.abc import Iterator, Sequence

from ncca_prove.lean.document import indented
from ncca_prove.lean.forms import StatedForm, Witnesses
from ncca_prove.lean.identities import Setting
from ncca_prove.lean.notation import spelled
from ncca_prove.lean.source import applied, identifier, linear
from ncca_prove.symbolic.terms import Definition, Equation, Q, Term
from ncca_prove.symbolic.theorems.rounding import Circulation, Congruence, Rounding


def rounded_witnesses(
    setting: Setting, form: StatedForm, rounding: Rounding, steps: Sequence[str]
) -> Witnesses:
    """Integer-valued functions, and proofs of the conditions that these steps give with fractions.

    The amount of circulation c is `c_rounded` plus a fraction whose numerator is `c_left`. That
    has the symmetries of the circulation, so taking it off the functions changes no condition.
    """
    for circulation in rounding.circulations:
        _round(setting, circulation)
    for name in form.arities:
        _integer_function(setting, rounding, name)
    functions = [applied(f"{identifier(name)}_integer", ["δ", Q]) for name in form.arities]
    proofs = []
    for equation, step, names in zip(form.form.equations, steps, form.quantified, strict=True):
        facts = dict.fromkeys(_facts(setting, rounding, equation))
        known = _known(setting, equation, step, names)
        proofs.append([known, *(f"have := {fact}" for fact in facts), "grobner"])
    return Witnesses(functions, proofs)


def _known(setting: Setting, equation: Equation, step: str, names: Sequence[str]) -> str:
    tactics = indented(setting.equation(equation, step, names))
    return f"have : {setting.notation.equation(equation)} := by\n{tactics}"


def _round(setting: Setting, circulation: Circulation) -> None:
    amount = circulation.amount
    setting.define(amount, is_stated=False)
    name, states = amount.name, [Q, *amount.parameters]
    denominator = setting.notation.denominators[name]
    numerator = setting.notation.term(Term(name, amount.parameters))
    # To the nearest integer, which for an odd denominator commutes with a change of sign.
    _define(
        setting, f"{name}_rounded", amount, f"({numerator} + {denominator // 2}) / {denominator}"
    )
    rounded = _call(f"{name}_rounded", amount.parameters)
    _define(setting, f"{name}_left", amount, f"{numerator} - {denominator} * {rounded}")
    for p, (sign, congruence) in circulation.symmetries.items():
        moved = _call(f"{name}_left", [amount.parameters[i] for i in p])
        claim = f"{_call(f'{name}_left', states[1:])} = {linear([(moved, sign)])}"
        _lemma(setting, congruence, claim, [f"unfold {name}_left {name}_rounded", "omega"])


def _integer_function(setting: Setting, rounding: Rounding, name: str) -> None:
    held, congruence = rounding.functions[name]
    whole, notation = congruence.whole, setting.notation
    setting.define(whole, is_stated=False)
    value = [(notation.term(Term(whole.name, whole.parameters)), 1)]
    value += [(_call(f"{t.function}_rounded", t.arguments), int(c)) for t, c in held.items()]
    function = f"{identifier(name)}_integer"
    _define(setting, function, whole, linear(value))
    names = list(dict.fromkeys(term.function for term in held))
    scale = math.lcm(*(notation.denominators[f] for f in (name, *names)))
    right = [(notation.term(Term(name, whole.parameters)), scale // notation.denominators[name])]
    right += [
        (
            _call(f"{t.function}_left", t.arguments),
            -int(c) * scale // notation.denominators[t.function],
        )
        for t, c in held.items()
    ]
    claim = f"{scale} * {_call(function, whole.parameters)} = {linear(right)}"
    unfolded = " ".join([function, *(f"{f}_left" for f in names)])
    _lemma(setting, congruence, claim, [f"unfold {unfolded}", "grobner"], is_defined=True)


def _facts(setting: Setting, rounding: Rounding, equation: Equation) -> Iterator[str]:
    """Each function in terms of the one with fractions, and what makes the rest cancel."""
    circulations = {c.amount.name: c for c in rounding.circulations}

    def instance(congruence: Congruence, arguments: Sequence[str]) -> str:
        lemma = f"{congruence.whole.name}_lemma {setting.given} conserves"
        return applied(lemma, [Q, *map(identifier, arguments)])

    for term in (term for term in equation.terms if term.function in rounding.functions):
        held, congruence = rounding.functions[term.function]
        yield instance(congruence, term.arguments)
        values = dict(zip(congruence.whole.parameters, term.arguments, strict=True))
        for function, arguments in (part.at(values) for part in held):
            symmetries = circulations[function].symmetries
            images = {tuple(arguments[i] for i in p): c for p, (_, c) in symmetries.items()}
            if (least := min(images, default=arguments)) < arguments:
                yield instance(images[least], arguments)


def _call(function: str, arguments: Sequence[str]) -> str:
    return applied(function, ["δ", Q, *map(identifier, arguments)])


def _define(setting: Setting, name: str, like: Definition, value: str) -> None:
    states = spelled([Q, *like.parameters])
    setting.scope.prove(f"def {name} (δ : Rule) ({states} : Int) : Int :=\n  {value}")


def _lemma(
    setting: Setting,
    congruence: Congruence,
    claim: str,
    ending: list[str],
    is_defined: bool = False,
) -> None:
    whole, step = congruence.whole, congruence.identity
    if not is_defined:
        setting.define(whole, is_stated=False)
    setting.derive(step)
    states = spelled([Q, *whole.parameters])
    tactics = [
        f"intro {setting.given} conserves {states}",
        _known(setting, step.equation, step.name, whole.parameters),
        *ending,
    ]
    setting.scope.prove(
        f"theorem {whole.name}_lemma : {setting.rules} Conserves Q δ → ∀ {states} : Q,\n"
        f"    {claim} := by\n{indented(tactics)}"
    )
