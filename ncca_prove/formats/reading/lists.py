"""Text files with one rule string to a line, as censuses are published."""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from ncca_prove.formats.files import PathLike, opened
from ncca_prove.formats.tables.sources import ListedRule, RuleFile, RuleLike
from ncca_prove.runtime.errors import InputError

MAX_LISTED_RULES = 1_000_000
LIST_SUFFIXES = (".wolfram", ".lut")

_NEVER_LISTS = (".toml", ".json", ".rule", ".table", ".tree", ".xlsx", ".npy")
_LINE = re.compile(r"[^\n]*\n?")
_BARE_DIGITS = re.compile(r"[0-9][0-9a-z]*", re.IGNORECASE)
_RULE = re.compile(
    r"lut *:.*|w *[0-9]+|\{ *[0-9].*\}|[0-9][0-9a-z]{2,}|map\S+|m[0-9s][0-9,;d]+"
    r"|[bs][0-9/][^\s,;]*|[0-9]*/[0-9]*(/[0-9]+)?",
    re.IGNORECASE,
)
_HEAD_BYTES = 2**16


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
    looks = [bool(_RULE.fullmatch(text)) for _, text in islice(_lines(file), 50)]
    return bool(looks) and (suffix in LIST_SUFFIXES or 2 * sum(looks) >= len(looks))


def rules_in(file: RuleFile) -> list[ListedRule]:
    """Every line that is not blank or a comment."""
    if file.text.count("\n") > MAX_LISTED_RULES:
        raise InputError(f"the list has more lines than the limit of {MAX_LISTED_RULES:,}")
    return [
        ListedRule(f"LUT:{text}" if _BARE_DIGITS.fullmatch(text) else text, file.name, line)
        for line, text in _lines(file)
    ]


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


def _lines(file: RuleFile) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(_LINE.finditer(file.text), 1):
        # A spreadsheet may add quotes and empty cells.
        if text := line[0].partition("#")[0].strip().rstrip(",;").strip("\"'"):
            yield number, text
