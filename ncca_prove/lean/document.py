"""A Lean file in three parts: definitions and statements, then proofs, then their axioms."""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from itertools import groupby
from typing import Protocol, TypeAlias, TypeVar

from ncca_prove.lean import LeftOut
from ncca_prove.lean.geometry import Geometry, geometry_of
from ncca_prove.lean.source import comment, render, wrapped
from ncca_prove.rules.rule import Rule
from ncca_prove.runtime.errors import InputError, Undecided
from ncca_prove.space.builtin_lattices import builtin_lattice, is_builtin_name
from ncca_prove.space.lattice import Lattice

Chunk: TypeAlias = tuple[str, str]
"""A namespace, and declarations in it."""

PROOFS_BEGIN = "/-! # Proofs\n\nLean checks these, so they do not have to be read. -/"

_OPTIONS = """set_option linter.all false
set_option maxRecDepth 100000
set_option maxHeartbeats 0
set_option synthInstance.maxSize 4096"""


class LeanFile:
    """Collects declarations. Each lattice has a namespace, and each lemma is proved once."""

    def __init__(self, title: str, unproved: str = "") -> None:
        self._title = comment(title) + f"\nThis file does not prove {unproved}." * bool(unproved)
        self._statements: list[Chunk] = [("", render("opening"))]
        self._proofs: list[Chunk] = []
        self._results: list[str] = []
        self._lattices: dict[tuple[Lattice, bool, bool], Scope] = {}
        self._names: set[str] = set()
        self._included: set[Chunk] = set()
        self._omissions: list[str] = []
        self.is_large = False
        """Then Lean checks one proof at a time, which takes a third of the memory."""

    def on(self, lattice: Lattice, *, with_rules: bool = True, is_real: bool = False) -> "Scope":
        """The namespace of a lattice, which says what configurations and their totals are.

        With rules, it also defines the step of any local rule, and what conserving means.
        """
        if (key := (lattice, with_rules, is_real)) not in self._lattices:
            is_builtin = is_builtin_name(lattice.name) and lattice == builtin_lattice(lattice.name)
            name = lattice.name.replace(":", "").capitalize() if is_builtin else "Lattice"
            g = Geometry(lattice, "Rat") if is_real else geometry_of(lattice)
            scope = self._lattices[key] = Scope(self, g, self.fresh(name))
            scope.state(f"/-! # The lattice {comment(lattice.name)} -/")
            if is_real:
                scope.state(render("rationals"))
            scope.state(render(f"{g.templates}lattice", g=g, with_rules=with_rules))
        return self._lattices[key]

    @contextmanager
    def whole_or_not_at_all(self) -> Iterator[None]:
        """Take back all that was added inside, if that fails."""
        before = {name: copy(value) for name, value in vars(self).items()}
        try:
            yield
        except BaseException:
            vars(self).update(before)
            raise

    @contextmanager
    def unless_refused(self, what: str) -> Iterator[None]:
        """Leave out, with a note, all that was added inside if some of it is past a limit."""
        try:
            with self.whole_or_not_at_all():
                yield
        except (InputError, Undecided) as error:
            self.omit(f"{what}: {error}")

    def fresh(self, name: str) -> str:
        """The full name, with a number added if it is taken."""
        numbered, count = name, 1
        while numbered in self._names:
            numbered = f"{name}_{(count := count + 1)}"
        self._names.add(numbered)
        return numbered

    def omit(self, what: str) -> None:
        """Record something that the file leaves out, and why. The file and a warning say so."""
        self._omissions.append(what)

    def define(self, template: str) -> None:
        """Add a template's definitions to the opening, if they are not there yet."""
        if ("", template) not in self._included:
            self._included.add(("", template))
            self._statements.insert(1, ("", render(template)))

    def include(self, template: str, scope: "Scope | None" = None) -> None:
        """Add a template's lemmas to the proofs, if they are not there yet."""
        namespace = scope.namespace.partition(".")[0] if scope else ""
        if (namespace, template) not in self._included:
            self._included.add((namespace, template))
            self._proofs.append((namespace, render(template, g=scope and scope.geometry)))

    def text(self) -> str:
        """The whole file."""
        for what in self._omissions:
            warnings.warn(f"the Lean file leaves out {what}", LeftOut, stacklevel=2)
        parts = [
            f"/- {self._title}\n\n"
            "Written by ncca-prove. Check it with `lean FILE`; it needs Lean 4 and no library.\n"
            "Read as far as the heading Proofs, and the last lines, which name the results. -/",
            _OPTIONS + "\nset_option Elab.async false" * self.is_large,
            *(f"/- Left out: {comment(what)}. -/" for what in self._omissions),
            *_in_namespaces(self._statements),
            PROOFS_BEGIN,
            "noncomputable section",
            *_in_namespaces(self._proofs),
            "end",
            "/-! # Results -/",
            *self._results,
        ]
        return wrapped("\n\n".join(part.strip("\n") for part in parts)) + "\n"


class Scope:
    """A namespace on one lattice."""

    def __init__(
        self, file: LeanFile, geometry: Geometry, namespace: str, is_hidden: bool = False
    ) -> None:
        self.file = file
        self.geometry = geometry
        self.lattice = geometry.lattice
        self.namespace = namespace
        self.name = namespace.rpartition(".")[2]
        self._is_hidden = is_hidden

    def inner(self, name: str, *, is_hidden: bool = False) -> "Scope":
        """A new namespace within this one. A hidden one has its definitions among the proofs."""
        namespace = self.file.fresh(f"{self.namespace}.{name}")
        return Scope(self.file, self.geometry, namespace, is_hidden)

    def hidden(self) -> "Scope":
        """The same namespace, with its definitions among the proofs."""
        return Scope(self.file, self.geometry, self.namespace, is_hidden=True)

    def fresh(self, name: str) -> str:
        """A name that this namespace does not have yet."""
        return self.file.fresh(f"{self.namespace}.{name}").rpartition(".")[2]

    def state(self, text: str) -> None:
        """Add definitions that a reader has to check."""
        (self.file._proofs if self._is_hidden else self.file._statements).append(
            (self.namespace, self._typed(text))
        )

    def prove(self, text: str) -> None:
        """Add machinery."""
        self.file._proofs.append((self.namespace, self._typed(text)))

    def _typed(self, text: str) -> str:
        """Formulas are written for integers, and name that type only for states and amounts."""
        return re.sub(r"(?<=: )Int\b", self.geometry.number, text)

    def prove_once(self, text: str) -> None:
        """Add machinery, unless just this is there already."""
        if (self.namespace, text) not in self.file._included:
            self.file._included.add((self.namespace, text))
            self.prove(text)

    def lemma(self, name: str, statement: str, tactics: list[str]) -> None:
        """Add a theorem to the machinery."""
        self.prove(f"theorem {name} : {statement} := by\n{indented(tactics)}")

    def include(self, template: str) -> None:
        """Add general lemmas about the lattice."""
        folder = self.geometry.templates
        self.file.include(
            f"{folder}sums", self if folder or self.geometry.number != "Int" else None
        )
        self.file.include(folder + template, self)

    def claim(self, name: str, about: str, statement: str) -> str:
        """State a proposition, and return the name that it got."""
        name = self.fresh(name)
        self.state(f"/-- {comment(about)} -/\ndef {name} : Prop :=\n{indented([statement])}")
        return name

    def conclude(self, claim: str, tactics: list[str], *, holds: bool = True) -> str:
        """Prove a claim or its negation, as one of the file's results. Returns the proof's name."""
        name, negation = (f"{claim}.holds", "") if holds else (f"{claim}.fails", "¬ ")
        self.lemma(name, negation + claim, tactics)
        full = f"{self.namespace}.{name}"
        self.file._results.append(
            f"example : {negation}{self.namespace}.{claim} := {full}\n#print axioms {full}"
        )
        return name


class _AboutRule(Protocol):
    @property
    def rule(self) -> Rule: ...


R = TypeVar("R", bound=_AboutRule)


def export_each(
    file: LeanFile,
    results: Sequence[R],
    unanswered: Sequence[str],
    write: Callable[[LeanFile, R], None],
) -> str:
    """A rule that cannot be exported is left out, as are the `unanswered`, which have no verdict.

    If that leaves none, the export is refused.
    """
    for name in unanswered:
        file.omit(f"{name}: it has no verdict")
    refused = 0
    for result in results:
        try:
            with file.whole_or_not_at_all():
                write(file, result)
        except (InputError, Undecided) as error:
            if (refused := refused + 1) == len(results):
                raise
            file.omit(f"{result.rule.name}: {error}")
    return file.text()


def bullet(tactics: list[str]) -> str:
    """Tactics for the first goal alone."""
    return "·" + indented(tactics)[1:]


def indented(lines: list[str], prefix: str = "  ") -> str:
    """The lines, each of which may be several."""
    return "\n".join(prefix + line for text in lines for line in text.split("\n"))


def _in_namespaces(chunks: list[Chunk]) -> list[str]:
    parts = []
    for namespace, run in groupby(chunks, lambda chunk: chunk[0]):
        texts = [text for _, text in run]
        parts += [f"namespace {namespace}", *texts, f"end {namespace}"] if namespace else texts
    return parts
