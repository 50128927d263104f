"""List conserving rules."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

from ncca_prove.api.questions import pose
from ncca_prove.api.result import Result
from ncca_prove.counting.findings import Listing
from ncca_prove.formats.files import PathLike
from ncca_prove.formats.lattice_files import LatticeLike, load_lattice
from ncca_prove.formats.models.strings import non_uniform
from ncca_prove.formats.reading.requirements import RequireLike, sources_of
from ncca_prove.formats.tables.options import OrderLike
from ncca_prove.formats.writing.rule_files import check_format
from ncca_prove.formats.writing.shelves import Shelf, found_name
from ncca_prove.laws.weights import WeightsLike
from ncca_prove.report.commands.census import listing_document, listing_json
from ncca_prove.report.document import Document
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import StatesLike
from ncca_prove.runtime.deadline import time_limit
from ncca_prove.runtime.errors import InputError, Undecided, quoted
from ncca_prove.runtime.verdict import Verdict

MAX_KEPT_ENTRIES = 2**28
"""For rules held in memory together, not for a stream of them."""
_RULE_OVERHEAD = 256


class FindResult(Listing, Result):
    """The rules found; or, if refuted, a minimal set of required entries that conflict."""

    def to_json(self) -> dict[str, Any]:
        return listing_json(self)

    def _document(self) -> Document:
        return listing_document(self)

    def __repr__(self) -> str:
        return f"<FindResult: {self.verdict}, {self.count:,} found>"


def find(
    lattice: LatticeLike,
    states: StatesLike,
    *,
    symmetry: str | None = None,
    weights: WeightsLike | None = None,
    reversible: bool = False,
    classes: bool = False,
    never: str | None = None,
    period: int = 1,
    limit: int | None = None,
    nontrivial: bool = False,
    require: RequireLike | None = None,
    order: OrderLike | None = None,
    format: str = "toml",
    output: PathLike | None = None,
    timeout: float | None = None,
    each: Callable[[Rule], None] | None = None,
) -> FindResult:
    """The conserving rules with these states and symmetry, always in the same order.

    As each is found it is written to the folder `output`, in `format`, and handed to `each`. With
    neither, the rules are kept in the result. `nontrivial` leaves out the identity, and `limit`
    stops after so many. In the formats `wolfram` and `lut`, the rules are the lines of one file:
    `output` itself, if that has a suffix.

    `weights`, `reversible`, `classes`, `never` and `period` are as for `count`. A class is given by
    its least rule.

    `require` fixes entries: a partial table file, a text such as `"0,1,0=1"`, a list of those, a
    dict from inputs to outputs, or a list of rows. If no rule has them all, the verdict is refuted.
    `order` is that of their inputs, as for `load_rule`.

    Raises Undecided after `timeout` seconds. The rules already written stay.
    """
    if limit is not None and (isinstance(limit, bool) or not isinstance(limit, int) or limit < 1):
        raise InputError(f"the limit on rules must be 1 or more, not {quoted(limit)}")
    check_format(format)
    sources = sources_of(require)
    with time_limit(timeout):
        loaded = load_lattice(lattice)
        question, subject = pose(
            loaded,
            states,
            symmetry,
            weights,
            sources,
            order,
            reversible=reversible,
            classes=classes,
            never=never,
            period=period,
        )
        from ncca_prove.counting.found_rules import conflict, conserving_rules

        clash = conflict(question.system, question.required) if question.required else ()
        joined = non_uniform if period > 1 else itemgetter(0)
        rules = conserving_rules(question, nontrivial=nontrivial, joined=joined)
        shelf = None
        if output is not None and not clash:
            shelf = Shelf(output, format, subject["symmetry"], [loaded, *sources])
        kept: list[Rule] | None = [] if output is None and each is None else None
        number = size = 0
        has_ended = False
        try:
            for found in () if clash else rules:
                rule = labelled(found, name=found_name(number + 1))
                if shelf:
                    shelf.add(rule)
                if each:
                    each(rule)
                if kept is not None:
                    kept.append(rule)
                    _check_room(size := size + min(rule.entry_count, 2**24) + _RULE_OVERHEAD)
                if (number := number + 1) == limit:
                    break
            has_ended = True
        except Undecided as error:
            raise Undecided(f"{error}; rules found until then: {number:,}") from None
        finally:
            if shelf:
                shelf.close(has_ended)
    if shelf:
        subject["notes"] += tuple(shelf.notes)
    return FindResult(
        **subject,
        count=number,
        verdict=Verdict.REFUTED if clash else Verdict.PROVED,
        nontrivial=nontrivial,
        complete=number != limit,
        rules=None if kept is None else tuple(kept),
        files=tuple(shelf.files) if shelf else (),
        conflict=clash,
        format=format,
    )


def _check_room(entries: int) -> None:
    if entries > MAX_KEPT_ENTRIES:
        raise Undecided(
            f"the rules together pass the limit of {MAX_KEPT_ENTRIES:,} table entries in memory "
            "(set a limit, or write them to a folder)"
        )
