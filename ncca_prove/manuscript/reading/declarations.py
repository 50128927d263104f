"""What a sentence declares of the setting, and for how long that lasts."""

import re
from contextlib import suppress

from ncca_prove.manuscript.meaning.geometry import Order, arity_of, columns_by_name
from ncca_prove.manuscript.reading import prose
from ncca_prove.manuscript.reading.context import (
    DOCUMENT,
    FOR_EVER,
    PARAGRAPH,
    SECTION,
    SENTENCE,
    Context,
    Level,
)
from ncca_prove.manuscript.reading.names import SIGNATURE, letters_of, said_order, width
from ncca_prove.manuscript.reading.prose import CONSERVING, RULE, Mention
from ncca_prove.manuscript.tex.displays import Formula
from ncca_prove.manuscript.tex.parser import parse
from ncca_prove.manuscript.tex.tree import STATE_SETS, Node, Unread, first_numbers, numeral
from ncca_prove.space.builtin_lattices import builtin_lattice

_DECLARING = (
    r"\b(let|now|consider|fix|assume|suppose|turn(ing)? to"
    r"|state set|alphabet|we (\w+ )?(study|work|look"
    r"|turn|treat|take|restrict|deal|focus|use|speciali[sz]e"
    r"|move|pass|return|are (interest|concern)ed)"
    rf"|all {RULE} ([\w ]{{0,20}} )?are|(the|our) {RULE} (¤ )?(is|are|has))\b"
)
_PASSING = r"^\W*(for|if|when|in the|with|on|every|any|each|an?|among)\b"
_FOLLOWING = (
    r"\b(so|hence|thus|then|therefore|implies|automatically)\b"
    r"(?!.*\b(for|if|when|every|any|all|assume|suppose)\b)"
)
_NAMING_STATES = r"\b(states?( set| space)?|alphabet|values|over|on)( is| are| be| in| from)? *$"
_ANY_RULE = r"\b(every|any|all|arbitrary) (local )?(rules?|automat\w+)\b"
_ON_A_LINE = r"\binputs?\b|wolfram|\bcars\b|\bradius\b|\bwidth\b"
_IN_A_ROW = re.compile(r"_\{[ij][-+]\d\}|\w\(\d{4,}\)")


def level_of(context: Context) -> Level:
    """How long the settings of this sentence last."""
    if standing := prose.STANDING.search(context.text):
        return (
            SECTION if context.says("section", standing.start(), standing.end() + 20) else DOCUMENT
        )
    is_declared = context.says(_DECLARING) and not context.says(_PASSING)
    return SECTION if is_declared or context.within("heading", "assumption") else PARAGRAPH


def declare(context: Context, said: list[Mention], level: Level) -> set[int]:
    """Returns the places of the formulas that say no more than the setting."""
    formulas = context.sentence.formulas
    if context.within("heading") and context.says("introduction|background|related|history"):
        context.set("introduction", True, SECTION)
    _conservation(context, level)
    _generality(context, level)
    for mention in said:
        _mention(context, mention, level)
    has_row = any(_IN_A_ROW.search("".join(formula.texts)) for formula in formulas.values())
    if not context.get("lattice") and (has_row or context.says(_ON_A_LINE)):
        context.set("lattice", ("line",), FOR_EVER)
    is_body = not context.within("title", "abstract") and not context.get("introduction")
    if is_body and context.says("symmetr|invarian|permut|rotat|isotrop|interchang"):
        context.set("on symmetry", True, FOR_EVER)
    if context.says(prose.CYCLIC):
        context.set("cyclic", True, FOR_EVER)
    declared = {at for at, formula in formulas.items() if _formula(context, formula, at, level)}
    _arguments(context)
    return declared


def _mention(context: Context, mention: Mention, level: Level) -> None:
    key, value = mention.key, mention.values[0]
    has_relation = any(formula.is_relation for formula in context.sentence.formulas.values())
    is_aside = context.says(r"\[cite") and not (has_relation or context.says(_DECLARING))
    is_aside &= not context.within("result")
    if key == "lattice":
        lasts = level if is_aside or level == SENTENCE else DOCUMENT
        hints = tuple(dict.fromkeys((value, *context.get(key, ()))))
        context.set(key, hints, lasts if context.get(key) or level == SENTENCE else FOR_EVER)
        if (arity := arity_of(value)) and not is_aside:
            context.set("inputs", numeral(arity), lasts)
        return
    if key == "radius" and context.get("lattice", ("line",))[0] != "line":
        return
    key, known = key.replace("radius", "inputs"), context.get("symmetry", "none")
    if key == "symmetry":
        # To deny one symmetry, or to derive one, leaves that which was assumed.
        is_other = known != "none" and (
            value == "mirror" or value[:4] == "not " != value[4:] != known
        )
        if (is_other and value != "not mirror") or context.leads(_FOLLOWING, mention.start):
            return
        value = "none" if value.startswith("not ") else value
        is_defined = context.says(r"\b(call(ed)?|say|said)\b") or "‹" in context.sentence.text
        is_aside |= context.within("title") or (is_defined and context.says(r"\b(if|when)\b"))
    # The first word on a setting is the manuscript's own, unless it is said in passing.
    is_ours = level == SECTION or not context.get("introduction") or context.says(r"\b(we|our)\b")
    is_passing = context.says(_PASSING) or context.leads(r"\b(for|if|when)\b[^,]*$", mention.start)
    is_local = context.says("section") or (
        context.within("heading") and not context.within("title")
    )
    if context.get(key) is None and level != SENTENCE and is_ours and not (is_passing or is_local):
        level = DOCUMENT
    if is_aside or mention.values[1:]:
        context.may_hold(key, value)
    elif key == "states":
        context.set_states(value, level)
    else:
        context.set(key, value, level)
        if key == "inputs" and value.names:
            context.set(("family", key), value, FOR_EVER)


def _conservation(context: Context, level: Level) -> None:
    """Rules conserve, unless the text says not, or speaks of all before it speaks of that."""
    is_said = context.says(CONSERVING)
    is_any = not (is_said or context.get("on conservation")) and context.says(_ANY_RULE)
    if is_any or context.says(prose.UNCONSERVING):
        context.set("conserving", False, level if level == SECTION else SENTENCE)
        context.may_hold("conserving", True)
    elif is_said:
        context.set("on conservation", True, FOR_EVER)
        if context.get("conserving") is False:
            context.set("conserving", True, SECTION)
    if context.says(
        r"\bwe (\w+ )?(treat|consider|study) (all|arbitrary|general) (\S*conserving )?rules"
    ):
        context.set("symmetry", "none", level)


def _generality(context: Context, level: Level) -> None:
    """The words "every conserving rule" end the talk of one rule."""
    if not (general := prose.GENERAL.search(context.text)):
        return
    if re.match(r"an?\b", general[0]):
        is_predicate = context.leads(
            r"\b(is|as|gives|yields|defines|obtain|get) $", general.start()
        )
        if is_predicate or not context.says(rf"\bbe an?\b|^\W*(for |if )?an?\b|{CONSERVING}"):
            return
    if subject := context.subject:
        has_formula = any(formula.is_relation for formula in context.sentence.formulas.values())
        lasts = level if level != PARAGRAPH or has_formula or context.within("result") else SENTENCE
        facts = context.frames.facts
        if subject.number is not None and facts.get("states", (0, 0))[1] == facts["subject"].line:
            context.set_states(context.frames.outer("states"), lasts)
        context.set("subject", None, lasts)
    context.frames.lapsed.pop("subject", None)


def _formula(context: Context, formula: Formula, at: int, level: Level) -> bool:
    """Whether it only says what the states or the inputs are."""
    tree, texts = formula.tree, formula.texts
    is_governed = context.leads(r"\b(for|if|when|all|any|every) *$", at)
    if context.get("states") is None and level != SENTENCE and not is_governed:
        level = DOCUMENT
    if signature := SIGNATURE.fullmatch("".join(texts)):
        with suppress(Unread, ValueError):
            domain, inputs = parse(texts[texts.index(":") + 1 : texts.index("→")]).children
            if signature["name"] in context.names.rules:
                context.set("inputs", inputs, DOCUMENT)
                if inputs.names:
                    context.set(("family", "inputs"), inputs, FOR_EVER)
                if states := _states(domain):
                    context.set_states(states, level)
        return True
    if not tree or context.is_about_rule(tree):
        return bool(tree and _is_automaton(tree))
    is_named, states = context.leads(_NAMING_STATES, at), _states(tree)
    if tree.signs:
        left, right, sign = tree.children[0], tree.children[-1], tree.signs[-1]
        cells = [each for each in left.members if each.letter in context.names.states]
        is_field = cells and all(each.indices and each.indices[0].names for each in cells)
        is_set = left.is_letter and (STATE_SETS.fullmatch(left.text) or is_named)
        if _is_automaton(tree):
            return True
        if is_set and sign in ("=", ":=", "⊂"):
            if right.kind == "group":
                context.add("caveat", f"the states {formula}", level)
            context.set_states(_states(right) if sign != "⊂" else None, level)
            return True
        if sign == "=" and left.text == "abs" and STATE_SETS.fullmatch(left.children[0].text):
            states = first_numbers(right)
        elif sign == "∈" and (is_field or (cells and context.get("states") is None)):
            states = _states(right)
        elif tree.signs == ["≤", "≤"] and left.text == "0" and tree.children[1].text.endswith("^"):
            states = Node("set", "", (left, Node("dots"), right))
    if states and (tree.signs or is_named):
        context.set_states(states, level)
        return True
    return False


def _is_automaton(tree: Node) -> bool:
    """As in A = (ℤ², Q, f)."""
    whole = tree.children[-1] if tree.signs else tree
    return whole.kind == "group" and any(
        STATE_SETS.fullmatch(n.text) for n in whole.children[0].children
    )


def _states(node: Node) -> Node | None:
    """The set, if it is one of integers that is written out."""
    if node.kind == "name" and node.text == "ℤ" and len(node.children) == 1:
        return first_numbers(node.children[0])
    is_plain = not any(each.indices or "." in each.text for each in node.walk())
    is_known = Node("dots") in node.children or not node.names
    return node if node.kind == "set" and node.children[1:] and is_plain and is_known else None


def _arguments(context: Context) -> None:
    """The rule's values tell how many inputs it has, and their letters may tell the order."""
    trees = [formula.tree for formula in context.sentence.formulas.values() if formula.tree]
    calls = [
        node for tree in trees for node in tree.walk() if context.is_rule(node) and node.arguments
    ]
    summed = {
        id(n) for tree in trees for big in tree.walk() if big.kind == "big" for n in big.walk()
    }
    if calls and not context.scope.definition(calls[0].key):
        context.set("rule", calls[0].head.text, FOR_EVER)
    for call in calls:
        kinds = {node.kind for argument in call.arguments for node in argument.walk()}
        if not kinds & {"dots", "run", "power"} and width(call) > 1:
            context.set("inputs", numeral(width(call)), DOCUMENT)
            break
        cells = [each for each in call.arguments if each.kind != "dots"]
        is_general = all(each.kind == "name" for each in cells) and len({*cells}) == len(cells) > 1
        if "dots" in kinds and is_general and id(call) not in summed:
            context.set("inputs", call, DOCUMENT)
            letters = {n for cell in cells for index in cell.children for n in index.names}
            if letters - {*"ijt"} and not context.get(("family", "inputs")):
                context.set(("family", "inputs"), call, FOR_EVER)
            break
    general = next((call for call in calls if letters_of(call)), None)
    last = context.last_call = general or context.last_call
    for arity, order in said_order(context.sentence, context.text, last).items():
        if order.names or not context.get(("order", arity), Order()).names:
            context.set(("order", arity), order, FOR_EVER)
    if general and not context.get(("order", len(names := letters_of(general)))):
        lattices = map(builtin_lattice, ("square", "moore", "hex", "line:3"))
        if any(columns_by_name(names, lattice) for lattice in lattices):
            context.set(("order", len(names)), Order(names=names), FOR_EVER)
