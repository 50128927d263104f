"""A whole table as one word: a Wolfram number, {number, states, radius} or a look-up string."""

import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import partial

import numpy as np

from ncca_prove.formats.lattice_files import agreed_lattice, wolfram_line
from ncca_prove.formats.tables.options import Options
from ncca_prove.formats.tables.placement import lattices_with, settle_order, stated_lattice
from ncca_prove.rules.diagrams import compass_names, diagram_of
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.rule import Indices, Rule, TableRule, index_type
from ncca_prove.rules.states import States, parse_states
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.runtime.limits import MAX_INPUTS
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.lattice import Lattice

MAX_NUMBER_ENTRIES = 2**16
MAX_LOOKUP_ENTRIES = 2**24

_DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz"
_VALUES = bytes.maketrans(_DIGITS.encode(), bytes(range(len(_DIGITS))))
_PLAIN = re.compile(r"LUT:[0-9a-z]+|W[0-9]{4,}")
"""A shorter number may name an elementary rule, on any lattice."""
_BRACES = re.compile(r"\{([0-9]+),([0-9]{1,6})(?:,([0-9]{1,3}(?:/[12]|\.[05])?))?\}")


def number_reader(text: str) -> Callable[[Options], Rule] | None:
    """The reader of `W184`, `Rule 184`, `{184,2,1}` or `LUT:00011101`."""
    word = re.sub(r"^(rule|eca)(?=[0-9]+$)", "w", "".join(text.split()).lower())
    if re.fullmatch(r"w[0-9]+|\{[0-9,./]+\}", word) and re.search(r"[0-9]\s+[0-9]", text):
        raise InputError("a blank splits the Wolfram number; join its digits, or give one number")
    if re.fullmatch(r"w[0-9]+", word):
        return partial(_from_w, word[1:])
    if word.startswith("lut:"):
        return partial(_from_lookup, word[4:])
    if found := _BRACES.fullmatch(word):
        return partial(_from_braces, found[1], int(found[2]), Fraction(found[3] or 1))
    if re.match(r"\{[0-9]+,\{", word):
        raise InputError("Wolfram's totalistic and two-dimensional codes are not supported")
    if re.match(r"\{[0-9]", word):
        raise InputError("expected {number, states, radius}, as in {184,2,1} or {43944,2,3/2}")
    return None


def look_of(text: str) -> object:
    """Equal for strings that are read alike, but for their entries. None if that is in doubt."""
    if not _PLAIN.fullmatch(text):
        return None
    return "W" if text[0] == "W" else (len(text), max(text[4:]))


def read_like(text: str, other: TableRule, name: str) -> TableRule:
    """A string with the look of one that gave the other rule, with no `--order` or `--symmetry`."""
    if text[0] == "W":
        outputs = _number_digits(text[1:], other.lattice, len(other.states))
    else:
        outputs = np.frombuffer(text[4:].encode().translate(_VALUES), np.uint8)
    table, quiescent = outputs.reshape(other.table.shape), _quiescent(outputs, other.states)
    return labelled(other, table=table, quiescent=quiescent, name=name)


def wolfram_text(rule: Rule) -> str:
    """`W184`, or `{12,2,1/2}` at a half-integer radius. Its digits are the states' positions."""
    _check_entries(rule.entry_count, MAX_NUMBER_ENTRIES, "Wolfram number")
    number = 0
    for digit in rule.dense().ravel()[::-1].tolist():
        number = number * len(rule.states) + digit
    # Python's own conversion stops at 4,300 digits. Up to three would mean an elementary rule.
    digits, gaps = f"{Decimal(number):f}", rule.lattice.arity - 1
    is_numbered = len(rule.states) > 1 and rule.states == tuple(range(len(rule.states)))
    if gaps % 2 and is_numbered and rule.lattice.graph == wolfram_line(gaps + 1).graph:
        return f"{{{digits},{len(rule.states)},{gaps}/2}}"
    return "W" + digits.zfill(1 if rule.lattice.is_line else 4)


def lookup_text(rule: Rule) -> str:
    """`LUT:00011101`. Its digits are the positions of the states."""
    _check_entries(rule.entry_count, MAX_LOOKUP_ENTRIES, "look-up string")
    if len(rule.states) > len(_DIGITS):
        raise InputError(f"a look-up string has at most {len(_DIGITS)} states, 0 to 9 and a to z")
    return "LUT:" + np.frombuffer(_DIGITS.encode(), np.uint8)[rule.dense()].tobytes().decode()


def _from_w(digits: str, options: Options) -> Rule:
    line = builtin_lattice("line:3")
    lattice, states = stated_lattice(options) or line, options.states or (0, 1)
    if set(states) < {0, 1}:
        states = (0, 1)  # One state is no base, so it restricts the rule.
    is_elementary = states == (0, 1) and len(digits) <= 3 and int(digits) < 256
    is_foreign = not lattice.is_line or (lattice.arity == 2 and int(digits[:3]) > 15)
    if is_elementary and is_foreign and options.order is None and compass_names(lattice):
        # As in Golly, W0 to W255 name the elementary rules on the square grid too.
        return diagram_of(_from_number(digits, line, states, options))
    return _from_number(digits, lattice, states, options)


def _from_braces(digits: str, count: int, radius: Fraction, options: Options) -> Rule:
    if count < 2 or not radius:
        raise InputError("{number, states, radius} needs 2 states or more, and a radius above 0")
    lattice = wolfram_line(int(2 * radius + 1))
    if radius % 1 and options.lattice and options.lattice.name == f"line:{lattice.arity}":
        raise InputError(
            f"Wolfram's radius {radius} reads one more cell on the left than on the right, "
            f"unlike {options.lattice.name}; leave out --lattice, or write W and the number"
        )
    agreed_lattice(lattice, options.lattice)
    return _from_number(digits, lattice, parse_states(count), options)


def _from_number(digits: str, lattice: Lattice, states: States, options: Options) -> Rule:
    return _table_rule(_number_digits(digits, lattice, len(states)), lattice, states, options)


def _number_digits(digits: str, lattice: Lattice, base: int) -> Indices:
    entries = base**lattice.arity
    _check_entries(entries, MAX_NUMBER_ENTRIES, "Wolfram number")
    is_short = len(digits.lstrip("0")) <= entries * len(str(base))
    if not is_short or (number := int(Decimal(digits))) >= base**entries:
        last = f"W{base**entries - 1}" if entries < 32 else f"{base}^{entries} − 1"
        raise InputError(
            f"on {lattice.name} with {base} states, a Wolfram number runs from W0 to {last}; "
            "give --lattice and --states, or write {number, states, radius}"
        )
    outputs = []
    for _ in range(entries):
        number, digit = divmod(number, base)
        outputs.append(digit)
    return np.array(outputs, index_type(base))


def _from_lookup(digits: str, options: Options) -> Rule:
    _check_entries(len(digits), MAX_LOOKUP_ENTRIES, "look-up string")
    if stranger := re.search(r"[^0-9a-z]|^$", digits):
        raise InputError(f"a look-up string has the digits 0-9 and a-z, not {quoted(stranger[0])}")
    outputs = np.frombuffer(digits.encode().translate(_VALUES), np.uint8)
    lattice, count = _shape(len(digits), int(outputs.max()), options)
    if outputs.max() >= count:
        place = int((outputs >= count).argmax())
        raise InputError(f"digit {place + 1:,} is {digits[place]}, but there are {count} states")
    options.assumed.append("digits")  # Papers also print them from the last entry to the first.
    if options.lattice is None or options.states is None:
        options.notes.append(
            f"{len(digits):,} digits are a table on {lattice.name}, {count} states"
        )
    return _table_rule(outputs, lattice, options.states or tuple(range(count)), options)


def _shape(length: int, top: int, options: Options) -> tuple[Lattice, int]:
    """The one lattice and number of states that agree with the length and the options."""
    stated = stated_lattice(options)
    shapes = [
        (lattice, count)
        for inputs in ([stated.arity] if stated else range(2, MAX_INPUTS + 1))
        if (count := round(length ** (1 / inputs))) ** inputs == length
        and (count == len(options.states) if options.states else count > 1)
        for lattice in ([stated] if stated else lattices_with(inputs))
    ]
    shapes = [shape for shape in shapes if shape[1] > top] or shapes[:1]
    if len(shapes) == 1:
        return shapes[0]
    if shapes:
        choices = " or ".join(f"--lattice {lattice.name} ({n} states)" for lattice, n in shapes)
        raise InputError(f"{length:,} digits fit several tables; give {choices}")
    base = len(options.states) if options.states else "k"
    raise InputError(
        f"a look-up string has {base}^{stated.arity if stated else 'n'} digits, one for each "
        f"entry of the table, and this has {length:,}; a Wolfram number starts with W"
    )


def _table_rule(outputs: Indices, lattice: Lattice, states: States, options: Options) -> Rule:
    columns = settle_order(options, lattice, is_defined=lattice.is_line and lattice.sites == 1)
    table = np.ascontiguousarray(outputs.reshape((len(states),) * lattice.arity).transpose(columns))
    quiescent = _quiescent(outputs, states)
    return TableRule(lattice=lattice, states=states, table=table, quiescent=quiescent)


def _quiescent(outputs: Indices, states: States) -> int | None:
    return 0 if states[0] == 0 and outputs[0] == 0 else None


def _check_entries(entries: int, limit: int, what: str) -> None:
    if entries > limit:
        raise InputError(f"the table has more entries than the limit of {limit:,} for a {what}")
