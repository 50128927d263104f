"""Text and formulas as pdflatex takes them, in ASCII, and free to break where they are long."""

import re
import unicodedata

from ncca_prove.report.mathematics import outer_tokens, summands, with_commands

# The default font encoding has no glyph at the places of most of these.
_SPECIAL = (
    {c: "\\" + c for c in "#%&_{}"}
    | {c: f"\\ensuremath{{{c}}}" for c in "<>|"}
    | {c: f"{{\\ttfamily\\char{ord(c)}}}" for c in '\\^~"$`'}
    | {c: f"{{{c}}}" for c in "[]*"}
    | {"…": "\\ldots{}", "–": "--", "—": "---", "’": "'", "ß": "\\ss{}", "\xa0": "~"}
    | {"“": "``", "”": "''"}
)
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"'}
_UNBROKEN = 24
"""A longer word or number may be broken across lines, and so may a list of twice this length."""


def escape(text: str) -> str:
    """Text that prints as itself, and can break even if it has no spaces."""
    return " ".join(
        ("\\allowbreak{}" * (len(word) > _UNBROKEN and "\xa0" not in word)).join(
            map(_character, word)
        )
        for word in re.split(r"[^\S\xa0]", text)
    )


def formula(tex: str, is_display: bool = False) -> str:
    """For math mode. A display breaks before its operators, and running text after them."""
    pieces = summands(tex) if is_display else [tex]
    broken = with_commands("\n\\allowbreak{}".join(map(_breakable, pieces)))
    return re.sub(r"[^\0-\x7f]", lambda other: f"\\textit{{{_character(other[0])}}}", broken)


def _breakable(tex: str) -> str:
    if len(tex) <= _UNBROKEN:
        return tex
    comma = ",\\penalty500 " if len(tex) > 2 * _UNBROKEN else ","
    tokens, digits = [], 0
    for token in outer_tokens(tex):
        digits = digits + 1 if token.isdigit() else 0
        tokens.append("\\allowbreak " * (digits > 9 and digits % 4 == 1))
        tokens.append(comma if token == "," else token)
    return "".join(tokens)


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if " " <= character <= "~":
        return character
    if (symbol := with_commands(character)) != character:
        return f"\\ensuremath{{{symbol.strip()}}}"
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{\\ttfamily U+{ord(character):04X}}}"
