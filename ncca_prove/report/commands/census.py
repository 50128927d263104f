"""What `count` and `find` say."""

import os
from collections.abc import Iterator
from typing import Any

from ncca_prove.counting.findings import Census, Listing
from ncca_prove.counting.system import Requirement
from ncca_prove.formats.writing.rule_files import LINE_FORMATS, rule_bytes, rule_object
from ncca_prove.report.document import Content, Document, Facts, Headline, Values, paragraph
from ncca_prove.report.printed_rules import briefest_toml
from ncca_prove.report.prose import Text, prose, strong
from ncca_prove.report.words.rule.rules import entry, noted
from ncca_prove.rules.rule import Rule
from ncca_prove.rules.states import format_states
from ncca_prove.runtime.verdict import Verdict
from ncca_prove.runtime.words import counted
from ncca_prove.space.builtin_lattices import lattice_reference

SHOWN_RULES = 10
SHOWN_LINES = 30


def census_json(census: Census) -> dict[str, Any]:
    """The count, and what was counted."""
    options = {
        "weights": census.weights and list(census.weights),
        "reversible": census.reversible,
        "never": census.never,
        "period": census.period > 1 and census.period,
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


def census_document(census: Census) -> Document:
    """The count first, then what was counted."""
    title = _title(census)
    title += "" if census.required else ", the identity" + " included" * (census.count > 1)
    facts = [*_subject(census), ("free entries", f"{census.dimension:,}"), *noted(census.notes)]
    return Document(title, [strong(title), Facts(facts)])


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


def listing_document(listing: Listing) -> Document:
    """What was found and where it went, or which entries conflict."""
    if listing.conflict:
        return Document("A conflict", _conflict(listing))
    title = _title(listing)
    title += " besides the identity" * listing.nontrivial
    title += "" if listing.complete else "; stopped at the limit"
    rows = _subject(listing)
    if files := listing.files:
        last = f" to {os.path.basename(files[-1])}" * (len(files) > 1)
        rows.append(("written", files[0] + last))
    return Document(
        title, [strong(title), Facts(rows + noted(listing.notes)), _kept_rules(listing)]
    )


def shown_rule(rule: Rule, symmetry: str) -> str:
    """The first lines of its file."""
    lines = briefest_toml(rule, symmetry).splitlines()
    more = [f"  # and {len(lines) - SHOWN_LINES:,} more lines"] * (len(lines) > SHOWN_LINES)
    return "\n".join([*lines[:SHOWN_LINES], *more])


def _kept_rules(listing: Listing) -> Iterator[Content]:
    """The first of those in memory, as the command line would have streamed them."""
    rules = listing.rules or ()
    for rule in rules[:SHOWN_RULES]:
        yield f"# {rule.name}\n{shown_rule(rule, listing.symmetry)}"
    if len(rules) > SHOWN_RULES:
        yield f"and {len(rules) - SHOWN_RULES:,} more, in the result's rules"


def _conflict(listing: Listing) -> Content:
    size = len(listing.conflict)
    entries = "this entry" if size == 1 else f"these {size:,} entries together"
    kind = f"rule that never {listing.never}" if listing.never else "conserving rule"
    top = Headline(Verdict.REFUTED, f"No {kind} has {entries}:")
    rest = "Without any one of them, some rule has the others." * (size > 1)
    facts = Facts(_subject(listing) + noted(listing.notes))
    return [paragraph(top, Values(list(map(_entry, listing.conflict))), rest), facts]


def _entry(requirement: Requirement) -> Text:
    inputs, output, place = requirement
    return prose("{}  {}", entry(inputs, output), "" if place.startswith("--require") else place)


def _title(census: Census) -> str:
    """`5 conserving rules`, `1 class of reversible conserving rules`."""
    kind = "reversible " * census.reversible + "conserving rule"
    if census.group:
        return f"{census.count:,} class{'es' * (census.count != 1)} of {kind}s"
    kind = "non-uniform " * (census.period > 1) + ("rule" if census.never else kind)
    verb = census.never and (census.never if census.count == 1 else census.never[:-1])
    return counted(census.count, kind) + f" that never {verb}" * bool(verb)


def _motions(census: Census) -> int:
    return len({order for order, _ in census.group})


def _exchanges(census: Census) -> bool:
    return any(exchanges for _, exchanges in census.group)


def _equivalence(census: Census) -> str:
    motions, exchange = (
        _motions(census),
        f"the exchange s → {census.states[0] + census.states[-1]} − s",
    )
    moved = "the mirror" if census.lattice.is_line else f"{motions:,} rotations and reflections"
    used = " and ".join([moved] * (motions > 1) + [exchange] * _exchanges(census))
    unused = f"; {exchange} does not apply to these {'weights' if census.weights else 'states'}"
    return f"under {used or 'no transformation'}" + unused * (not _exchanges(census))


def _subject(census: Census) -> list[tuple[str, Content]]:
    rows: list[tuple[str, Content]] = [
        ("lattice", census.lattice.name),
        ("symmetry", census.symmetry),
        ("states", format_states(census.states)),
    ]
    if census.weights:
        rows.append(("weights", ",".join(map(str, census.weights))))
    if census.period > 1:
        rows.append(("period", f"{census.period:,}; rotations of a sequence count separately"))
    if census.group:
        rows.append(("classes", _equivalence(census)))
    if size := len(census.required):
        rows.append(("required", "1 entry" if size == 1 else f"{size:,} entries"))
    return rows
