"""Text files that list rule strings, as censuses are published and as people type them."""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from ncca_prove.formats.files import PathLike, opened
from ncca_prove.formats.rules.strings import is_rule_name
from ncca_prove.formats.tables.sources import ListedRule, RuleFile, RuleLike
from ncca_prove.runtime.errors import InputError, quoted

MAX_LISTED_RULES = 1_000_000
LIST_SUFFIXES = (".wolfram", ".lut")

_NEVER_LISTS = (".toml", ".json", ".rule", ".table", ".tree", ".xlsx", ".npy")
_LINE = re.compile(r"[^\n]*\n?")
_BARE = re.compile(r"(?i)[0-9]+|[0-9][0-9a-z]{3,}")
_RULE = re.compile(
    r"(?i)lut *:[^,;|\t]*|(?:w|rule|eca) *[0-9]\w*|\{ *[0-9][^{}]*\}|map[\w+/=]{6,}"
    r"|< *[0-9][^<>]*>"
    r"|m[0-9s][0-9,;d]*[0-9](?::\S+)?|r[0-9]+,c[0-9]\S*"
    r"|(?:[bs][0-9/][^\s,;:|]*|[0-9]*/[0-9]*(?:/[0-9]+)?)(?::[tpkcs][0-9*+,-]*[0-9*])?"
)
_ITEM = re.compile(
    rf"""[\s,;:|"']*+(?:(?i:and) )?(?:((?i:{_RULE.pattern[4:]}|{_BARE.pattern[4:]}))"""
    r"""(?![^\s,;:|"'])|([^,;:|\t"]+))"""
)
"""The next rule on a line, or else the text up to the next separator."""
_NUMBERING = re.compile(r"(?:\(?[0-9]+[.)]|[-*•])\s+")
_LABEL = re.compile(r"(?i)(?!(true|false)$|\d|--|.*/[bsc]?\d).*[^\W\d]{2}.*")
"""Words, which are not a table's output, an option or a part of a rule string."""
_SPACED_RULE = re.compile(r"(?i)[bs\d/][-\d bsaceijkmnopqrtwxyz]*/[-\d/ bsaceijkmnopqrtwxyzghlv]*")
_TITLE = re.compile(
    r"""(?i)(?!(next|flow)\b)(.*[^\W\d]{2}[ ,;\t"]+\S.*|.*:|\W*(rules?|sep=.?)?\W*)"""
)
_HEAD_BYTES = 2**16


class _Line(NamedTuple):
    number: int
    text: str
    rules: list[str]
    """Empty unless the whole line is understood."""
    labels: list[str]


def expand_rules(rules: Iterable[RuleLike]) -> list[RuleLike]:
    """The rules in order, with each list file replaced by its lines."""
    expanded: list[RuleLike] = []
    for rule in rules:
        expanded += _listed(rule) if isinstance(rule, str | os.PathLike) else [rule]
    return expanded


def is_list(file: RuleFile) -> bool:
    """Whether half of the first lines look like rules. The others will each get their error."""
    suffix = file.path.suffix.lower()
    if suffix in _NEVER_LISTS:
        return False
    title, lines = _below_title(list(islice(_lines(file), 50)))
    if any(re.match("@|n_states|num_states", line.text) for line in title):
        return False

    def is_row(rules: list[str]) -> bool:
        """Several plain numbers are a table's row, unless they differ and stand alone."""
        is_alone = not title and len(lines) == 1 and len(set(rules)) == len(rules)
        return len(rules) > 1 and _BARE.fullmatch(rules[0]) is not None and not is_alone

    looks = [bool(line.rules) and not is_row(line.rules) for line in lines]
    return bool(looks) and (suffix in LIST_SUFFIXES or 2 * sum(looks) >= len(looks))


def rules_in(file: RuleFile) -> list[ListedRule]:
    """Each rule, with notes on the title and labels. A line that is not understood stays whole."""
    if file.text.count("\n") > MAX_LISTED_RULES:
        raise InputError(f"the list has more lines than the limit of {MAX_LISTED_RULES:,}")
    title, lines = _below_title(list(_lines(file)))
    notes = [f"line {line.number}, {quoted(line.text)}, was skipped as a title" for line in title]
    bare = [text for line in lines for text in line.rules if _BARE.fullmatch(text)]
    prefix = "LUT:"
    if file.path.suffix.lower() != ".lut" and 2 * sum(map(_is_no_table, bare)) > len(bare):
        prefix = "W"
        notes.append("the list's plain numbers were read as Wolfram numbers")
    listed = []
    for line in lines:
        notes += [f"{quoted(label)} was taken for a label, and not read" for label in line.labels]
        for text in line.rules or [line.text]:
            whole = prefix + text if _BARE.fullmatch(text) else text
            listed.append(
                ListedRule(whole, file.name, line.number, tuple(notes), not line.rules[1:])
            )
            notes.clear()
    if len(listed) > MAX_LISTED_RULES:
        raise InputError(f"the list has more rules than the limit of {MAX_LISTED_RULES:,}")
    return listed


def _is_no_table(digits: str) -> bool:
    """A look-up string on k states has k² digits at least."""
    return digits.isdigit() and len(digits) < max(int(max(digits)) + 1, 2) ** 2


def _below_title(lines: list[_Line]) -> tuple[list[_Line], list[_Line]]:
    """The lines of words above the first rule, and the others."""
    for i, line in enumerate(lines):
        if line.rules or _RULE.match(line.text) or not _TITLE.fullmatch(line.text):
            return lines[:i], lines[i:]
    return [], lines


def _listed(path: PathLike) -> list[RuleLike]:
    """A file's rules if it is a list. Any fault is left for `load_rule` to meet and report."""
    source: RuleLike = path
    try:
        if os.path.isfile(path):
            with opened(path) as stream:
                head = stream.read(_HEAD_BYTES)
            if not is_list(RuleFile(str(path), head)):
                return [path]
        file = RuleFile.read(path)
        if not os.path.isfile(path):
            source = file  # A pipe cannot be read again.
        return [*rules_in(file)] if is_list(file) else [source]
    except InputError:
        return [source]


def _lines(file: RuleFile) -> Iterator[_Line]:
    for number, line in enumerate(_LINE.finditer(file.text), 1):
        # A spreadsheet may add quotes and empty cells.
        text = line[0].partition("#")[0].strip().strip(",;").strip("\"'")
        if text and not text.startswith("```"):
            yield _Line(number, text, *_rules_and_labels(text))


def _rules_and_labels(text: str) -> tuple[list[str], list[str]]:
    if numbering := _NUMBERING.match(text):
        text = text[numbering.end() :]
        if re.fullmatch(r"[0-9]( [0-9]){3,}", text):
            text = text.replace(" ", "")
    if _RULE.fullmatch(text) or _BARE.fullmatch(text) or is_rule_name(text):
        return [text], []
    if "=" in text.rstrip("="):
        return [], []
    items = _ITEM.findall(text)
    if items[1:] and items[0][0].isdigit() and _RULE.fullmatch(items[1][0]):
        del items[0]  # A row's number.
    rules = [rule for rule, _ in items if rule]
    labels = [label for _, other in items if (label := other.strip(" '"))]
    # A plain number beside a rule or after a word could be anything.
    bare = sum(bool(_BARE.fullmatch(rule)) for rule in rules)
    is_clear = not bare or (bare == len(rules) and items[0][0] and (bare == 1 or not labels))
    if labels and (_SPACED_RULE.fullmatch(text) or (bare and "rules" in text.lower())):
        return [], []  # B2/S2 ak is one rule, and "3 state rules" is none.
    if rules and is_clear and all(map(_LABEL.fullmatch, labels)):
        return rules, labels
    return [], []
