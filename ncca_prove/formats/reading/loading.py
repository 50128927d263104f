"""The one way in for a rule, whatever form the user has it in."""

from collections.abc import Iterator, Mapping
from typing import Any

from ncca_prove.formats.lattice_files import LatticeLike
from ncca_prove.formats.reading.forms import form_of, name_of
from ncca_prove.formats.rules.rule_numbers import look_of, read_like
from ncca_prove.formats.rules.stated_symmetry import check_symmetry
from ncca_prove.formats.tables.options import Options, OrderLike, SettingsLike
from ncca_prove.formats.tables.sources import ListedRule, RuleLike, place_of
from ncca_prove.rules.block_rule import BlockRule
from ncca_prove.rules.chances import ChanceRule
from ncca_prove.rules.diagrams import moved, restricted, simplest
from ncca_prove.rules.formula import check_single
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.rule import DiagramRule, Rule, TableRule
from ncca_prove.rules.states import StatesLike
from ncca_prove.runtime.errors import InputError, Undecided, located
from ncca_prove.runtime.limits import SMALL_TABLE
from ncca_prove.runtime.long_integers import long_integers
from ncca_prove.space.lattice import Lattice

__all__ = ["OrderLike", "RuleLike", "SettingsLike", "load_rule", "read_rule", "read_small_tables"]


def load_rule(
    source: RuleLike,
    *,
    lattice: LatticeLike | None = None,
    symmetry: str | None = None,
    states: StatesLike | None = None,
    order: OrderLike | None = None,
    set: SettingsLike | None = None,
    boundary: str | None = None,
) -> Rule:
    """Read a rule.

    `source` is the path of a TOML, JSON, CSV, TSV, xlsx, `.npy` or Golly file; a rule string such
    as `"B3/S23"`, `"W184"` or `"LUT:00011101"`; a dict with the keys of a rule file; a dict from
    inputs to outputs; an array with one axis for each input; or a function of the inputs.

    `lattice` is needed where the source neither names nor suggests it. `order` names the inputs
    as the source lists them, as in `"N,W,C,E,S"`, or is `"rows"` for reading order. With
    `symmetry`, each row of a table that names none stands for its orbit, and any other rule is
    checked to have it. `states` restricts the rule to a closed set; for a function, a Wolfram
    number or a look-up string it is the state set. `set` gives values to a formula's parameters or
    a model's constants. With `boundary`, `"ring"` or `"null"`, a non-uniform rule has just the
    cells that it lists.

    Raises InputError, with the file, line and cause.
    """
    return read_rule(source, Options(lattice, symmetry, states, order, set, boundary))


def read_rule(
    source: RuleLike, options: Options, *, family: bool = False, chances: bool = False
) -> Rule:
    """Tell the form, read it, and place the rule on its lattice and states.

    With `family`, a formula may keep open parameters and unbounded states. With `chances`, a
    table's outputs may be probabilities.
    """
    with long_integers(), located(*place_of(source)):
        form = form_of(source)
        rule = form.read(options)
        options.check_taken()
        if isinstance(rule, ChanceRule) and not chances:
            raise InputError(
                "some outputs of the table are fractions; if they are probabilities of a 1, "
                "use verify with --mean"
            )
        if not family or options.states is not None:
            check_single(rule, "this")
        if options.notes:
            rule = labelled(rule, notes=(*options.notes, *rule.notes))
        if form.is_on_grid and isinstance(rule, DiagramRule):
            rule = _off_the_grid(rule, options.lattice)
        rule = _as_asked(rule, options, form.is_on_grid)
        if options.states is not None:
            rule = restricted(rule, options.states)
        if options.symmetry is not None:
            check_symmetry(rule, options.symmetry)
        return rule


def read_small_tables(
    lines: Mapping[int, ListedRule], **given: Any
) -> Iterator[tuple[int, TableRule, Options]]:
    """As `read_rule` gives them, for those lines of a list that are plainly numbers of such."""
    is_plain = given.get("order") is None and given.get("symmetry") is None
    firsts: dict[object, tuple[TableRule, Options]] = {}
    for i, line in lines.items():
        if line.notes or len(line.text) > 2 * SMALL_TABLE or not (look := look_of(line.text)):
            continue
        try:
            if is_plain and (first := firsts.get(look)):
                yield i, read_like(line.text, first[0], name_of(line.text)), first[1]
                continue
            rule = read_rule(line, options := Options(**given))
        except (InputError, Undecided):
            continue
        if type(rule) is TableRule and 1 < rule.table.size <= SMALL_TABLE:
            firsts[look] = rule, options
            yield i, rule, options


def _as_asked(rule: Rule, options: Options, is_on_grid: bool) -> Rule:
    """The block rule that `--lattice` asks for, if it does. An emulation gets a note if not."""
    asked = options.partition
    if isinstance(rule, BlockRule):
        named = options.lattice.name if options.lattice else asked
        is_same = options.lattice in (None, rule.lattice)
        if not is_same or named not in (None, "margolus", rule.lattice.name):
            raise InputError(
                f"this is a block rule on {rule.lattice.name}, but --lattice says {named}"
            )
        if named not in (None, rule.lattice.name):
            note = f"the rule keeps its own partition, {rule.lattice.name}"
            return labelled(rule, notes=(*rule.notes, note))
        return rule
    if not asked and not (is_on_grid and rule.lattice.degree == 8):
        return rule
    from ncca_prove.formats.golly.emulation import emulated, emulation_hint

    if asked:
        return emulated(rule, asked)
    return labelled(rule, notes=(*rule.notes, *emulation_hint(rule)))


def _off_the_grid(diagram: DiagramRule, lattice: Lattice | None) -> Rule:
    """A rule of Golly's square grid, on the lattice that the user sees in it."""
    notes = diagram.notes
    if lattice and lattice.neighbourhoods != diagram.lattice.neighbourhoods:
        notes += (f"a {diagram.lattice.name} rule, shown to use only the inputs of {lattice.name}",)
    rule = simplest(moved(diagram, lattice) if lattice else diagram)
    is_quiescent = 0 in rule.index and rule([0] * rule.lattice.arity) == 0
    return labelled(rule, name=diagram.name, notes=notes, quiescent=0 if is_quiescent else None)
