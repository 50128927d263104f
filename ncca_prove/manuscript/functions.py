"""Which function of a manuscript is the rule, and which definition holds for each other one."""

import re

from ncca_prove.manuscript.equations import Call, Written
from ncca_prove.manuscript.passages import Passage
from ncca_prove.manuscript.prose import Prose
from ncca_prove.manuscript.settings import Setting, rules_in_comments
from ncca_prove.runtime.errors import InputError
from ncca_prove.symbolic.terms import DELTA, Q


class Functions:
    """Methods raise InputError with the reason to skip an equation."""

    def __init__(
        self,
        prose: Prose,
        setting: Setting,
        passages: list[Passage],
        equations: list[list[Written]],
    ) -> None:
        self.prose, self.setting = prose, setting
        self.unsettled: dict[int, int] = {}
        """Each definition, by its id, that a later line may have replaced; and that line."""
        everything = [written for some in equations for written in some]
        calls = [call for written in everything for call in written.calls()]
        self.states = {name for call in calls for name in call.arguments}
        self.named_rules = {DELTA, *prose.rule_names(), *rules_in_comments(passages)}
        self.rule_like = self.named_rules | {
            call.name for call in calls if Q in call.arguments and len(call.arguments) > 2
        }
        self.definitions: dict[str, list[Written]] = {}
        for written in everything:
            if (head := written.head) and self._defines(written, head):
                self.definitions.setdefault(head.name, []).append(written)
        defining = {id(written) for some in self.definitions.values() for written in some}
        self.defining_passages = {
            some[0].passage.start for some in equations if some and {*map(id, some)} <= defining
        }

    def _rules(self) -> set[str]:
        return {self.setting.rule} if self.setting.rule else self.rule_like

    def mentions_rule(self, written: Written) -> bool:
        called = re.findall(r"(\w+) \(.*,", written.source.replace("δ", DELTA))
        return not self._rules().isdisjoint([*called, *(call.name for call in written.calls())])

    def _defines(self, written: Written, head: Call) -> bool:
        """Whether it gives the meaning of a function other than the rule."""
        is_introduced = written.is_marked or self.prose.is_defining(written.passage)
        if head.name in self.definitions and not is_introduced:
            return False
        if head.name not in self.rule_like | {self.setting.rule}:
            return True
        # A rule is not made of a function of as many cells, so this name must be another's.
        is_built = any((c.arity or 99) >= (head.arity or 0) for c in written.calls(slice(1, 2)))
        return is_built and (is_introduced or head.name not in self.named_rules)

    def check_not_definition(self, written: Written) -> None:
        if (head := written.head) and any(
            written is d for d in self.definitions.get(head.name, ())
        ):
            raise InputError(f"it is the definition of {head.name}")

    def undefined(
        self, written: Written, used: dict[str, Written], within: tuple[str, ...]
    ) -> list[Call]:
        """The calls that are left once definitions are unfolded. Those go into `used`, in order."""
        left = []
        for call in written.calls(slice(1 if within else 0, None)):
            definition = self._definition_of(call, written)
            if definition is None or call.name in within:
                left.append(call)
            elif used.get(call.name, definition) is not definition or len(within) > 20:
                raise InputError(f"{call.name} has more than one definition")
            elif line := self.unsettled.get(id(definition)):
                raise InputError(f"line {line} may have defined {call.name} anew")
            elif call.name not in used:
                left += self.undefined(definition, used, (*within, call.name))
                used[call.name] = definition
        return left

    def _definition_of(self, call: Call, user: Written) -> Written | None:
        """The one in the same sentence, or else the last before it."""
        if call.name == self.setting.rule or (call.arity is None and call.name in self.named_rules):
            return None
        found = None
        for written in self.definitions.get(call.name, ()):
            if written.head and call.arity in (None, written.head.arity):
                if written.passage.start <= user.passage.start:
                    found = written
                elif self.prose.is_explained_by(user.passage, written.passage):
                    return written
        return found

    def rule_of(self, calls: list[Call]) -> tuple[str, int | None]:
        names = list(dict.fromkeys(call.name for call in calls))
        rules = sorted(set(names) & self._rules(), key=lambda n: (n not in self.named_rules, n))
        if not rules:
            is_likely = len(names) == 1 and len(calls[0].arguments) > 2
            hint = f"; if that is {names[0]}, say so by % ncca: rule" if is_likely else ""
            raise InputError(f"it does not mention the rule{hint}")
        if others := [name for name in names if name != rules[0]]:
            raise InputError(f"{others[0]} is not defined in terms of the rule")
        return rules[0], next((call.arity for call in calls if call.arity), None)
