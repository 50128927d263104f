"""Values for a formula's parameters, as `--set` gives them."""

import re
from collections.abc import Iterable, Mapping, Sequence

from ncca_prove.formats.formulas.language import read_fraction
from ncca_prove.formats.tables.options import SettingsLike
from ncca_prove.formats.tables.rows import whole_number
from ncca_prove.rules.expressions import constant, value
from ncca_prove.rules.states import parse_integer
from ncca_prove.runtime.errors import InputError, quoted


def parse_settings(given: SettingsLike | None, is_real: bool = False) -> dict[str, int]:
    """`{"L": 3}`, `"L=3,M=1"` or `["L=3", "M=1"]`. A real one may be `0.25` or `1/3`."""
    if is_real:
        return {
            name: value(constant(read_fraction(text, {}, lambda at: (None, None))))
            for name, text in written_settings(given).items()
        }
    if isinstance(given, Mapping):
        return {str(name): whole_number(number) for name, number in given.items()}
    return {name: parse_integer(number) for name, number in written_settings(given).items()}


def written_settings(given: SettingsLike | None) -> dict[str, str]:
    """The same with each value as text, since a model's may be a fraction."""
    if isinstance(given, Mapping):
        return {str(name): str(number) for name, number in given.items()}
    texts = [given] if isinstance(given, str) else given or ()
    if not isinstance(texts, Iterable):
        raise InputError(f"a parameter is set as in L=3, not {quoted(given)}")
    settings: dict[str, str] = {}
    for setting in (part for text in texts for part in re.split(",(?![0-9])", str(text))):
        name, equals, number = (part.strip() for part in setting.partition("="))
        if not (name and equals):
            raise InputError(f"a parameter is set as in L=3, not {quoted(setting)}")
        if name in settings:
            raise InputError(f"the parameter {quoted(name)} is set twice")
        settings[name] = number
    return settings


def check_settings(
    settings: Iterable[str], parameters: Sequence[str], lack: str = "the formula has no parameter"
) -> None:
    """Refuse a name that is no parameter."""
    for name in settings:
        if name not in parameters:
            known = f"it has {', '.join(parameters)}" if parameters else "it has none"
            raise InputError(f"{lack} {quoted(name)} to set; {known}")
