"""Each display of a manuscript as claims, or as the reason why it is skipped."""

import re
from dataclasses import replace
from itertools import count, groupby, pairwise

from ncca_prove.algebra.linear import add_to
from ncca_prove.formats.tables.input_order import Columns
from ncca_prove.manuscript.clauses import is_tail
from ncca_prove.manuscript.converse import sufficient_form
from ncca_prove.manuscript.equations import Written, equations_in
from ncca_prove.manuscript.functions import Functions
from ncca_prove.manuscript.order import given_columns, reordered, written_columns
from ncca_prove.manuscript.passages import Passage, read_passages
from ncca_prove.manuscript.prose import Prose
from ncca_prove.manuscript.restrictions import Context
from ncca_prove.manuscript.settings import Setting
from ncca_prove.runtime.deadline import check_time
from ncca_prove.runtime.errors import InputError, located
from ncca_prove.script.formulas import Scope
from ncca_prove.script.reader import MAX_DEFINITIONS, MAX_NAME_LENGTH, MAX_SCRIPT_LENGTH
from ncca_prove.script.statements import Claim, Reading, Section, Skipped
from ncca_prove.space.lattice import Lattice
from ncca_prove.space.symmetry import Symmetry
from ncca_prove.symbolic.terms import (
    DELTA,
    ONE,
    Definition,
    Equation,
    Q,
    functions,
    variable,
    variables,
)
from ncca_prove.symbolic.theory import Theory

_INSIST = "write % ncca: check to insist"
_EXCUSES = ("a comment says to skip it", "it is the definition of")


def read_manuscript(text: str, name: str, setting: Setting) -> Reading:
    """Every display is in the result: as claims, or among those skipped."""
    with located(name):
        if len(text) > MAX_SCRIPT_LENGTH:
            raise InputError(f"a manuscript is limited to {MAX_SCRIPT_LENGTH:,} characters")
        manuscript = read_passages(re.sub("\r\n?", "\n", text))
        reader = _Reader(Prose(manuscript), setting, manuscript.passages)
        for passage, equations in zip(manuscript.passages, reader.equations, strict=True):
            check_time()
            setting.obey(passage)
            reader.take(passage, equations)
    skipped = sorted(manuscript.skipped + reader.skipped)
    is_whole = all(each.reason.startswith(_EXCUSES) for each in skipped)
    files = tuple(f"{setting.folder}/{n}{end}" for n in manuscript.inputs for end in ("", ".tex"))
    return Reading(reader.sections, tuple(skipped), tuple(reader.notes), is_whole, files)


class _Reader:
    def __init__(self, prose: Prose, setting: Setting, passages: list[Passage]) -> None:
        self.prose, self.setting, self.passages = prose, setting, passages
        self.sections: list[Section] = []
        self.skipped: list[Skipped] = []
        self.notes: dict[str, None] = {}
        self.names: set[str] = set()
        self.equations = [equations_in(passage, prose.is_cyclic) for passage in passages]
        self.functions = Functions(prose, setting, passages, self.equations)
        self.unfinished = {
            passage.start
            for passage, later in pairwise(passages)
            if is_tail(later) and not prose.text[passage.end : later.start].strip()
        }
        """Where the displays start whose last equation goes on in the next."""
        self.premises: dict[int, Written] = {}
        """For a paragraph or proof, by where it starts, the first equation taken as a condition."""
        self.columns: dict[tuple[str, Lattice], Columns] = {}

    def take(self, passage: Passage, equations: list[Written]) -> None:
        """A formula in running text is of interest only if it is an equation in the rule."""
        if passage.is_display and not equations:
            row = next((row for row in passage.rows if row.label), passage.rows[0])
            self.skipped.append(Skipped(passage.line, row.label, "it is no equation", row.number))
        if not passage.is_display and self._relates_the_rule(passage, equations):
            self.skipped.append(Skipped(passage.line, "", "it is in running text"))
        for written in equations:
            try:
                if passage.start in self.unfinished and written is equations[-1]:
                    raise InputError("it seems to go on in the next display")
                if passage.is_display:
                    self._claim(written)
                elif self.functions.mentions_rule(written):
                    self.functions.check_not_definition(written)
                    raise InputError("it is in running text; display it to have it checked")
            except InputError as error:
                self._skip(written, error.cause)

    def _relates_the_rule(self, passage: Passage, equations: list[Written]) -> bool:
        """By an inequality, or by the word "equals"."""
        said = self.prose.written[passage.start : passage.end]
        is_related = re.search(r"[<>≤≥≠]|\\([lgn]eq?|in)\b", said) or re.match(
            r"\s*(equals|is equal)", self.prose.text[passage.end : passage.end + 20]
        )
        names = {*re.findall(r"(\w+)\(", said)} & {*self.functions.rule_like, self.setting.rule}
        return bool(is_related and names) and not any(map(self.functions.mentions_rule, equations))

    def _skip(self, written: Written, reason: str) -> None:
        line, label, number = written.place
        skipped = Skipped(line, label, reason, number)
        if written.source or skipped not in self.skipped[-1:]:  # Scraps on one line count as one.
            self.skipped.append(skipped)

    def _claim(self, written: Written) -> None:
        """Raises InputError with the reason to skip it."""
        if "skip" in self.setting.requests:
            raise InputError("a comment says to skip it")
        if not written.tree:
            raise InputError(written.fault)
        self.functions.check_not_definition(written)
        used: dict[str, Written] = {}
        rule, arity = self.functions.rule_of(self.functions.undefined(written, used, ()))
        lattice = self.setting.lattice_for(arity, written.passage, self.prose)
        if arity not in (None, lattice.arity):
            raise InputError(
                f"{rule} has {arity} arguments here, but {lattice.arity} on {lattice.name}"
            )
        lattice = self._in_written_order(lattice, rule)
        symmetry = self.setting.symmetry_for(lattice, written.passage, self.prose)
        aliases = {DELTA: DELTA + "'", rule: DELTA}
        scope = Scope(written.source, {DELTA: lattice.arity}, aliases)
        definitions = [_definition(each, scope) for each in used.values()]
        links = scope.equations(written.tree)
        theory = _theory(lattice, symmetry, definitions)
        warnings = list(written.warnings)
        if has_zero := any(each.has_zero for each in (written, *used.values())):
            links = [_with_any_quiescent_state(theory, link) for link in links]
            warnings.append("0 was read as any quiescent state q, which may add a multiple of q")
        is_true = _holds(theory, links)
        if "check" not in self.setting.requests:
            if is_true:
                self._check_asserted(written)
            elif doubt := self._doubt(written, theory, rule, links):
                if not written.doubt:
                    self.premises.setdefault(written.passage.scope, written)
                if written.head and written.head.name in used:
                    self.functions.unsettled[id(used[written.head.name])] = written.place.line
                raise InputError(
                    f"it is false as an identity, but may be a definition or a condition: {doubt}; "
                    + _INSIST
                )
        warnings += self._on_symmetry(theory, links)
        self._note(lattice, symmetry, rule)
        section, names = self._section(theory, rule, links), self._names(written)
        converse = None
        if is_true and self.prose.has_converse(written.passage, written.words):
            converse = sufficient_form(
                lattice, links, {*section.names, *section.theory.definitions, rule}
            )
            if not converse:
                warnings.append("only its necessity is proved")
                self._skip(written, "its converse, that it is sufficient, is not checked")
        for name, (line, _, number), link in zip(names, written.links, links, strict=True):
            claim = Claim(name, link, line=line, number=number, has_zero=has_zero)
            section.claims.append(replace(claim, warning="; ".join(warnings)))
        if converse:
            section.names.update(functions(converse.value))
            section.claims.append(replace(claim, name=f"{name}, converse", statement=converse))

    def _check_asserted(self, written: Written) -> None:
        """A true equation is not proved where the text may say something else of it."""
        if self.prose.is_denied(written.passage):
            raise InputError(
                f"it holds for every conserving rule, but the text seems to deny that; {_INSIST}"
            )
        if self.prose.is_about_all_rules(written.passage, written.words):
            raise InputError(
                "it holds for conserving rules, but the text seems to claim it of other rules too; "
                + _INSIST
            )

    def _in_written_order(self, lattice: Lattice, rule: str) -> Lattice:
        if self.setting.order is not None:
            return reordered(lattice, given_columns(self.setting.order, lattice))
        if (key := (rule, lattice)) not in self.columns:
            self.columns[key] = written_columns(rule, lattice, self.prose, self.passages)
        if (moved := reordered(lattice, self.columns[key])) != lattice:
            self.notes[f"the order of the arguments is taken from the text: {moved.name}"] = None
        return moved

    def _doubt(self, written: Written, theory: Theory, rule: str, links: list[Equation]) -> str:
        """Why it may not be meant for all conserving rules."""
        terms = [term for link in links for term in link.terms]
        in_rule = [term for term in terms if term.function == DELTA]
        if written.is_marked:
            return "it has the sign of a definition"
        symmetries = theory.lattice.symmetries
        idle = [s.name for s in symmetries if not _holds(_with(theory, s), links)]
        context = Context(
            self.prose,
            self.passages,
            self.functions.defining_passages,
            idle + ["any"] * (bool(theory.symmetry.generators) or len(idle) == len(symmetries)),
            self.functions.states - {*variables(terms), Q},
            rule,
        )
        if doubt := written.doubt or context.restriction(written.passage, written.words):
            return doubt
        if premise := self.premises.get(written.passage.scope):
            return f"it may follow from line {premise.place.line}"
        if rule != self.setting.rule and rule not in self.functions.named_rules:
            return f"nothing says that {rule} is the rule"
        if strays := [name for name in variables(terms) if name not in self.functions.states]:
            return f"{strays[0]} is nowhere an argument, so it may be no state"
        if special := self.prose.special_states() & {*variables(terms)}:
            return f"{min(special)} is one particular state"
        if written.head and not self.prose.is_concluding(written.passage):
            return f"it gives a formula for {written.head.name}"
        if len(in_rule) == len(terms) and len({tuple(sorted(t.arguments)) for t in terms}) == 1:
            return "it states a symmetry"
        return ""

    def _on_symmetry(self, theory: Theory, links: list[Equation]) -> list[str]:
        """Warnings, if the verdict hangs on a symmetry that was guessed."""
        lattice, guess = theory.lattice, theory.symmetry
        if self.setting.symmetry:
            return []
        true = [link for link in links if _holds(theory, [link])]
        if guess.generators and true and not _holds(_with(theory, lattice.symmetry("none")), true):
            return [f"the proof needs {guess.name} symmetry, which was guessed from the text"]
        for symmetry in lattice.symmetries if true != links else ():
            if symmetry.order > guess.order and _holds(_with(theory, symmetry), links):
                return [f"it holds for rules with {symmetry.name} symmetry"]
        return []

    def _note(self, lattice: Lattice, symmetry: Symmetry, rule: str) -> None:
        guesses = [f"the lattice {lattice.name}"] * (self.setting.lattice is None)
        guesses += [f"the symmetry {symmetry.name}"] * (self.setting.symmetry is None)
        guesses += [f"the rule's name {rule}"] * (self.setting.rule is None and rule != DELTA)
        if guesses:
            self.notes[f"guessed from the text: {', '.join(guesses)}"] = None

    def _section(self, theory: Theory, rule: str, links: list[Equation]) -> Section:
        """The last one, if no name means something else there."""
        terms = [term for link in links for term in link.terms]
        last = self.sections[-1] if self.sections else None
        if last and (last.theory.lattice, last.theory.symmetry, last.rule_name) == (
            theory.lattice,
            theory.symmetry,
            rule,
        ):
            known = last.theory.definitions
            new = [d for name, d in theory.definitions.items() if known.get(name) != d]
            is_clear = not {d.name for d in new} & {*known, *last.names} and not {
                *variables(terms)
            } & {*known}
            if is_clear and len(known) + len(new) <= MAX_DEFINITIONS:
                for definition in new:
                    last.theory.define(definition)
                last.names.update(variables(terms), functions(terms))
                return last
        self.sections.append(Section(theory, rule, names={*variables(terms), *functions(terms)}))
        return self.sections[-1]

    def _names(self, written: Written) -> list[str]:
        """One for each link. Those that would share a name are numbered."""
        owner, names = written.passage.owner, list[str]()
        stems = [place.label or owner or f"line {place.line}" for place in written.links]
        for stem, run in groupby(stem[: MAX_NAME_LENGTH - 20] for stem in stems):
            taken = {other.rpartition(".")[0] for other in self.names} | self.names
            free = next(n for i in count(1) if (n := stem + f" ({i})" * (i > 1)) not in taken)
            size = len(list(run))
            names += [free + f".{i + 1}" * (size > 1) for i in range(size)]
            self.names.update(names)
        return names


def _definition(written: Written, scope: Scope) -> Definition:
    """It joins the scope."""
    own = replace(scope, source=written.source, is_open=True, arities=dict(scope.arities))
    try:
        value = replace(own, is_open=False).expression(written.tree.children[1])
        (head,) = own.expression(written.tree.children[0])
        if loose := [name for name in variables(value) if name not in head.arguments]:
            raise InputError(f"{loose[0]} is not one of its arguments")
    except InputError as error:
        raise InputError(
            f"the definition on line {written.place.line} cannot be used: {error.cause}"
        ) from None
    scope.arities[head.function] = len(head.arguments)
    return Definition(head.function, head.arguments, value)


def _holds(theory: Theory, links: list[Equation]) -> bool:
    return not any(theory.residue(link.zero) for link in links)


def _with(theory: Theory, symmetry: Symmetry) -> Theory:
    return _theory(theory.lattice, symmetry, list(theory.definitions.values()))


def _theory(lattice: Lattice, symmetry: Symmetry, definitions: list[Definition]) -> Theory:
    theory = Theory(lattice, symmetry)
    for definition in definitions:
        theory.define(definition)
    return theory


def _with_any_quiescent_state(theory: Theory, equation: Equation) -> Equation:
    """Subtracting q from every state turns a statement about 0 into one about q."""
    weight = sum(c for term, c in theory.normal(equation.zero).items() if term != ONE)
    right = dict(equation.right)
    add_to(right, [(variable(Q), weight)])
    return Equation(equation.left, right)
