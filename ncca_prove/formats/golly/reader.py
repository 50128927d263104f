"""Golly's `.rule`, `.table` and `.tree` files."""

import io
import re
from collections.abc import Mapping

from ncca_prove.formats.documents import Document, load_toml
from ncca_prove.formats.golly.block_table import is_block_table, read_block_table
from ncca_prove.formats.golly.emulation import emulated
from ncca_prove.formats.golly.table import read_table
from ncca_prove.formats.golly.tree import read_tree
from ncca_prove.formats.golly.triangles import triangular_rule
from ncca_prove.formats.lattice_files import lattice_in
from ncca_prove.formats.tables.rows import whole_number
from ncca_prove.rules.block_rule import partition_named
from ncca_prove.rules.diagrams import moved, renamed
from ncca_prove.rules.orbit_rows import labelled
from ncca_prove.rules.rule import DiagramRule, Rule
from ncca_prove.rules.states import parse_states
from ncca_prove.runtime.errors import InputError, quoted
from ncca_prove.space.builtin_lattices import builtin_lattice
from ncca_prove.space.lattice import Lattice

ORIGIN = "@NCCA"
"""A section that Golly skips. It says which lattice and states a converted rule stands for."""
ORIGIN_FORMAT = 1


def read_golly(text: str, name: str, lattice: Lattice | None) -> Rule:
    """The rule that Golly would run, or the one that it stands for."""
    if not re.search(r"(?m)^@", text):
        is_tree = re.search(r"(?m)^[ \t]*num_(states|neighbors|nodes)[ \t]*=", text)
        return _body(1, text, bool(is_tree))
    # Golly overlooks a heading with a blank after it, so an exact one comes first.
    section = _section(text, "@TABLE|@TREE") or _section(text, r"(?:@TABLE|@TREE)[ \t]+")
    if section is None:
        raise InputError("the file has no @TABLE or @TREE section, so it defines no rule")
    heading, line, body = section
    rule = _body(line, body, heading == "@TREE")
    for other in re.finditer(r"(?m)^(@TABLE|@TREE)[ \t]*$", text):
        if (number := text.count("\n", 0, other.start()) + 1) != line:
            note = f"the {other[1]} on line {number} was skipped, as Golly reads only one section"
            rule = labelled(rule, notes=(*rule.notes, note))
            break
    if origin := _section(text, rf"{ORIGIN}[ \t]*"):
        _, line, body = origin
        body = "\n" * (line - 1) + body
        try:
            return _original(rule, Document(load_toml(body, name), body), lattice)
        except InputError as error:
            error.line = error.line or line
            raise
    return rule


def _section(text: str, heading: str) -> tuple[str, int, str] | None:
    """The first such heading, its line, and the text from the end of that line to the next."""
    found = re.search(rf"(?m)^(?:{heading})$", text)
    if not found:
        return None
    end = text.find("\n@", found.end())
    body = text[found.end() : end if end >= 0 else None]
    return found[0].strip(), text.count("\n", 0, found.start()) + 1, body


def _body(first_line: int, text: str, is_tree: bool) -> Rule:
    read = read_tree if is_tree else read_block_table if is_block_table(text) else read_table
    return read(enumerate(io.StringIO(text), first_line))


def _original(rule: Rule, origin: Document, asked: Lattice | None) -> Rule:
    data, notes = origin.data, rule.notes
    if data.get("format", ORIGIN_FORMAT) != ORIGIN_FORMAT:
        cause = f"{ORIGIN} format {quoted(data['format'])} is newer than this release"
        raise InputError(cause, line=origin.line("format"))
    for key in data:
        if key not in ("format", "lattice", "triangles", "states", "numbers"):
            raise InputError(f"unknown key {quoted(key)} in {ORIGIN}", line=origin.line(key))
    if not isinstance(rule, DiagramRule):
        raise InputError(f"a block table takes no {ORIGIN} section")
    if partition := partition_named(data.get("lattice")):
        if data.keys() - {"format", "lattice"}:
            raise InputError(f"for a block rule, {ORIGIN} gives only the format and the lattice")
        return rule if asked else emulated(rule, partition)
    if "triangles" in data:
        if asked and asked.sites == 1:
            return labelled(rule, notes=(*notes, "the states are Golly's codes for triangles"))
        rule = triangular_rule(rule, data["triangles"])
    if isinstance(data.get("lattice"), Mapping):
        rule = moved(rule, lattice_in(origin, "lattice"))
    elif "lattice" in data:
        rule = moved(rule, builtin_lattice(str(data["lattice"])))
    if "states" in data or "numbers" in data:
        states, numbers = data.get("states"), data.get("numbers")
        if not (isinstance(states, list) and isinstance(numbers, list)):
            raise InputError("states and numbers must both be lists")
        states, numbers = list(map(whole_number, states)), list(map(whole_number, numbers))
        if len(states) != len(numbers) or not set(parse_states(numbers)) <= set(rule.states):
            raise InputError("numbers must give one of the rule's states for each of states")
        kept = [number for _, number in sorted(zip(states, numbers, strict=True))]
        rule = renamed(rule, kept, parse_states(states))
    note = f"the lattice and states are those that the {ORIGIN} section gives"
    return labelled(rule, notes=(*notes, note))
