"""What the user says about a rule beside its source."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from ncca_prove.formats.lattice_files import LatticeLike, load_lattice
from ncca_prove.rules.block_rule import partition_named
from ncca_prove.rules.states import StatesLike, parse_states, real_ends
from ncca_prove.runtime.errors import InputError, quoted

OrderLike: TypeAlias = str | Sequence[str]
SettingsLike: TypeAlias = Mapping[str, int | Fraction | float | str] | str | Sequence[str]


class Options:
    """The options of one reading, and what it had to assume beside them.

    The lattice, symmetry and states are enforced on whatever a reader returns. The other options
    only a reader can obey, so it takes them, and one that is left untaken is an error.
    """

    def __init__(
        self,
        lattice: LatticeLike | None = None,
        symmetry: str | None = None,
        states: StatesLike | None = None,
        order: OrderLike | None = None,
        set: SettingsLike | None = None,
        boundary: str | None = None,
    ) -> None:
        if boundary not in (None, "ring", "null"):
            raise InputError(f"the boundary is ring or null, not {quoted(boundary)}")
        self._boundary = boundary
        self.partition = partition_named(lattice)
        """That of a block rule, if the user names one in place of a lattice."""
        self.lattice = None if lattice is None or self.partition else load_lattice(lattice)
        self.symmetry = symmetry
        is_open = isinstance(states, str) and re.search(r"[^\W\d]|^\s*\.\.|\.\.\s*$", states)
        self._state_range = str(states) if is_open or real_ends(states) else None
        self.states = None if states is None or self._state_range else parse_states(states)
        self.order = order
        self._settings = set or None
        self.notes: list[str] = []
        """For the report. They join the rule's own."""
        self.assumed: list[str] = []
        """What nobody said: `lattice`, `order`, or the order of the `neighbours` or `digits`."""

    def assume(self, what: str, note: str) -> None:
        """Record a choice that was made for the user."""
        self.assumed.append(what)
        self.notes.append(note)

    def take_order(self) -> OrderLike | None:
        """The order of the inputs, which the caller undertakes to apply."""
        order, self.order = self.order, None
        return order

    def take_settings(self) -> SettingsLike | None:
        """The values of parameters, which the caller undertakes to apply."""
        settings, self._settings = self._settings, None
        return settings

    def take_boundary(self) -> str | None:
        """`ring` or `null`, which the caller undertakes to apply."""
        boundary, self._boundary = self._boundary, None
        return boundary

    def take_state_range(self) -> str | None:
        """States such as `0..L`, `integers` or `[0, 1]`, which only a formula can have."""
        text, self._state_range = self._state_range, None
        return text

    def check_taken(self) -> None:
        """Refuse an option that the rule's form had no use for."""
        if self._state_range is not None:
            parse_states(self._state_range)
        if self.order is not None:
            raise InputError("this form fixes the order of its inputs, so --order does not apply")
        if self._boundary is not None:
            raise InputError("--boundary is for a non-uniform rule, such as '<136,252>'")
        if self._settings is not None:
            raise InputError("the rule has no parameters to set")
