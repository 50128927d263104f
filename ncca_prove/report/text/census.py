"""Counts and lists of rules, for the terminal, JSON and notebooks."""

import os
from collections.abc import Iterator
from typing import Any

from rich.console import Group, RenderableType

from ncca_prove.counting.findings import Census, Listing
from ncca_prove.counting.system import Requirement
from ncca_prove.formats.writing.rule_files import LINE_FORMATS, rule_bytes, rule_object
from ncca_prove.report.printed_rules import briefest_toml
from ncca_prove.report.text.console import facts, headline, indented, text
from ncca_prove.report.words.census import census_title
from ncca_prove.rules.states import format_states
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.space.builtin_lattices import lattice_reference

SHOWN_RULES = 10
SHOWN_LINES = 30


def census_json(census: Census) -> dict[str, Any]:
    """The count, and what was counted."""
    options = {
        "weights": census.weights and list(census.weights),
        "reversible": census.reversible,
        "classes": census.group and {"motions": _motions(census), "exchange": _exchanges(census)},
    }
    return {
        "verdict": census.verdict.value,
        "count": census.count,
        "lattice": lattice_reference(census.lattice),
        "symmetry": census.symmetry,
        "states": list(census.states),
        "dimension": census.dimension,
        **{key: value for key, value in options.items() if value},
        "notes": list(census.notes),
    }


def census_terminal(census: Census) -> RenderableType:
    """The count first, then what was counted."""
    title = census_title(census)
    title += "" if census.required else ", the identity" + " included" * (census.count > 1)
    return Group(
        text(title, "bold"),
        facts([*_subject(census), ("free entries", f"{census.dimension:,}"), *_notes(census)]),
    )


def listing_json(listing: Listing) -> dict[str, Any]:
    """The conflict, the rules, or the names of their files."""
    data = census_json(listing) | {"complete": listing.complete}
    if listing.conflict:
        return data | {"conflict": [[*inputs, output] for inputs, output, _ in listing.conflict]}
    if listing.rules is None:
        return data | {"files": list(listing.files)}
    if listing.format in LINE_FORMATS:
        data["lines"] = [
            rule_bytes(rule, listing.format).decode().strip() for rule in listing.rules
        ]
    return data | {"rules": [rule_object(rule, listing.symmetry) for rule in listing.rules]}


def listing_terminal(listing: Listing) -> RenderableType:
    """What was found and where it went, or which entries conflict."""
    if listing.conflict:
        return _conflict(listing)
    title = census_title(listing)
    title += " besides the identity" * listing.nontrivial
    title += "" if listing.complete else "; stopped at the limit"
    rows = _subject(listing)
    if files := listing.files:
        last = f" to {os.path.basename(files[-1])}" * (len(files) > 1)
        rows.append(("written", files[0] + last))
    return Group(text(title, "bold"), facts(rows + _notes(listing)), *_kept_rules(listing))


def _kept_rules(listing: Listing) -> Iterator[RenderableType]:
    """The first of those in memory, as the command line would have streamed them."""
    rules = listing.rules or ()
    for rule in rules[:SHOWN_RULES]:
        lines = briefest_toml(rule, listing.symmetry).splitlines()
        more = [f"  # and {len(lines) - SHOWN_LINES:,} more lines"] * (len(lines) > SHOWN_LINES)
        yield text("\n".join(["", f"# {rule.name}", *lines[:SHOWN_LINES], *more]))
    if len(rules) > SHOWN_RULES:
        yield text(f"\nand {len(rules) - SHOWN_RULES:,} more, in the result's rules")


def _conflict(listing: Listing) -> RenderableType:
    size = len(listing.conflict)
    entries = "this entry" if size == 1 else f"these {size:,} entries together"
    rest = [text("Without any one of them, some rule has the others.")] if size > 1 else []
    return Group(
        headline(Verdict.REFUTED, f"No conserving rule has {entries}:"),
        indented(Group(*map(_entry, listing.conflict)), 4),
        *map(indented, rest),
        facts(_subject(listing) + _notes(listing)),
    )


def _entry(requirement: Requirement) -> RenderableType:
    inputs, output, place = requirement
    line = text(f"δ({','.join(map(str, inputs))}) = {output}")
    return line if place.startswith("--require") else line.append(text(f"  {place}", "dim"))


def _motions(census: Census) -> int:
    return len({order for order, _ in census.group})


def _exchanges(census: Census) -> bool:
    return any(exchanges for _, exchanges in census.group)


def _equivalence(census: Census) -> str:
    motions, exchange = (
        _motions(census),
        f"the exchange s → {census.states[0] + census.states[-1]} − s",
    )
    moved = (
        "the mirror" if census.lattice.dimension == 1 else f"{motions:,} rotations and reflections"
    )
    used = " and ".join([moved] * (motions > 1) + [exchange] * _exchanges(census))
    unused = f"; {exchange} does not apply to these {'weights' if census.weights else 'states'}"
    return f"under {used or 'no transformation'}" + unused * (not _exchanges(census))


def _notes(census: Census) -> list[tuple[str, RenderableType]]:
    return [("note", note) for note in census.notes]


def _subject(census: Census) -> list[tuple[str, RenderableType]]:
    rows: list[tuple[str, RenderableType]] = [
        ("lattice", census.lattice.name),
        ("symmetry", census.symmetry),
        ("states", format_states(census.states)),
    ]
    if census.weights:
        rows.append(("weights", ",".join(map(str, census.weights))))
    if census.group:
        rows.append(("classes", _equivalence(census)))
    if size := len(census.required):
        rows.append(("required", "1 entry" if size == 1 else f"{size:,} entries"))
    return rows
