"""Currents and slacks whose amounts may be fractions, as lettered cells with a list of cases."""

from collections.abc import Iterator, Sequence
from itertools import islice
from string import ascii_lowercase
from typing import Any

from ncca_prove.laws.currents.channels import Channel, ListedCurrent
from ncca_prove.laws.currents.channels import Values as Amounts
from ncca_prove.laws.monotone.bounds import Slack
from ncca_prove.report.document import Content, Facts, Values, brief, detail
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.words.conservation.conditions import boxes
from ncca_prove.report.words.conservation.currents import ANY_STATE, lettered, occasion, state_label
from ncca_prove.report.words.conservation.reasons import channel_json
from ncca_prove.report.words.rule import rules
from ncca_prove.rules.labels import Labels
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import States
from ncca_prove.space.lattice import Shape

SHOWN_CASES = 8
PRINTED_CASES = 100
MAX_JSON_VALUES = 2**18


def currents_json(rule: Rule, currents: Sequence[ListedCurrent], as_text: bool) -> list[Any]:
    """As for a conserved total."""
    return [
        channel_json(rule.lattice, current)
        | {"values": _values_json(rule, current.values, as_text)}
        for current in currents
    ]


def slack_json(rule: Rule, slack: Slack) -> dict[str, Any]:
    """Its `cell`, what it `sees`, and its `values`."""
    written = rule.lattice.written
    data = {"cell": written(slack.cell), "sees": list(map(written, slack.sees))}
    where = {"period": list(slack.period)} if slack.period else {}
    when = {} if slack.stage is None else {"stage": slack.stage}
    return {**data, **where, **when, "values": _values_json(rule, slack.values, False)}


def current_panel(rule: Rule, current: ListedCurrent, name: str = "J") -> Panel:
    """Its title says which way it moves."""
    figure = lettered(rule, current, name)
    title = figure.caption.replace("()", "")
    return Panel(title, rule.lattice, figure.labels, arrows=((figure.source, figure.target),))


def slack_panel(rule: Rule, slack: Slack, verb: str) -> Panel:
    """The cell at which it is counted stands out."""
    letters = dict(zip(slack.sees, ascii_lowercase, strict=False))
    cells = [slack.cell, *slack.sees]
    if rule.lattice.is_line and rule.lattice.sites == 1:
        cells = [(x, 0) for x in range(min(cells)[0], max(cells)[0] + 1)]
    labels = dict.fromkeys(cells, ANY_STATE) | {slack.cell: "·"} | letters
    where = Channel(slack.cell, slack.cell, slack.sees, period=slack.period, stage=slack.stage)
    title = f"cell {labels[slack.cell]} {verb}{occasion(rule, where).replace('from', 'at')}"
    return Panel(title, rule.lattice, labels, frozenset([slack.cell]))


def cases_shown(rule: Rule, figures: Sequence[tuple[Panel, Shape, Amounts]]) -> Facts:
    """Each figure on the left, and its amounts on the right."""
    rows: list[tuple[Panel, Content]] = []
    for panel, sees, amounts in figures:
        shown, printed = (_cases(rule, sees, amounts, n) for n in (SHOWN_CASES, PRINTED_CASES))
        drawn = Panel("", panel.lattice, panel.cells, panel.shaded, zoom=1.3, arrows=panel.arrows)
        rows.append((drawn, [f"{panel.title}:", brief(shown), detail(printed)]))
    return Facts(rows)


def _cases(rule: Rule, sees: Shape, amounts: Amounts, most: int) -> Iterator[Content]:
    yield Values(case_lines(rule, sees, amounts, most))


def case_lines(rule: Rule, sees: Shape, amounts: Amounts, most: int) -> list[str]:
    """Each amount with its condition, up to so many."""
    lines = []
    for states, amount in islice(amounts.cases(), most + 1):
        tests = [
            _test(rule, letter, some, amounts.labels)
            for letter, some in zip(ascii_lowercase, states, strict=False)
            if len(some) < len(amounts.labels)
        ]
        lines.append(f"{amount} if {', '.join(tests)}" if tests else f"{amount} always")
    last = "and more cases, which --json lists" if len(lines) > most else "and otherwise 0"
    return [*lines[:most], *[last] * bool(sees)]


def _test(rule: Rule, letter: str, some: States, labels: States) -> str:
    """`a = 1` or `a ∈ {0,2}`; in a model, `a.car = 1, a.v = 0`, with `or` where it needs one."""
    held = rule.labels if len(labels) > len(rule.states) else Labels(rule.labels.fields)
    ways = [
        ", ".join(
            f"{letter}{f'.{name}' * (len(held.digits) > 1)} {'∈' if own[1:] else '='} "
            + state_label(own, held.digits[name])
            for name, own in box.items()
        )
        for box in boxes(held, some)
    ]
    return f"({' or '.join(ways)})" if ways[1:] else ways[0]


def _values_json(rule: Rule, amounts: Amounts, as_text: bool) -> list[list[object]] | None:
    if amounts.count() > MAX_JSON_VALUES:
        return None
    amount = str if as_text else rules.number_json
    has_coins = len(amounts.labels) > len(rule.states)
    return [
        [*(rules.state_json(rule, s, with_coins=has_coins) for s in key), amount(n)]
        for key, n in sorted(amounts.items())
    ]
