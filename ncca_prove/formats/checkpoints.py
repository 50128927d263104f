"""The file from which a count resumes."""

import hashlib
import json
import os
import re
from typing import Any

from ncca_prove.counting.question import Question
from ncca_prove.counting.tally import LEAVES, SERIES, Part, Tally
from ncca_prove.formats.documents import load_json
from ncca_prove.formats.files import PathLike, read_text, write_file
from ncca_prove.rules.states import brief_states
from ncca_prove.runtime.errors import InputError, located, quoted

KIND = "ncca-prove count checkpoint"
FORMAT = 3
_FIRST_FORMAT = {"terms": 2, "task": 2, "folded": 3}
"""A file states the least format that has all the keys of its parts."""
MAX_CHECKPOINT_DIGITS = 4_000

_KEYS = {"kind", "format", "title", "problem", "coordinates", "parts", "checksum"}


class Checkpoint:
    """One count's file. Its checksum catches damage, not forgery: the parts are not recounted."""

    def __init__(self, path: PathLike, question: Question) -> None:
        self._path, self._question = path, question
        space = question.system.space
        lattice, symmetry, states = space.lattice, space.symmetry, space.states
        entries = sorted((symmetry.canonical(x), output) for x, output, _ in question.required)
        title = f"{lattice.name} --symmetry {symmetry.name} --states {brief_states(states)}"
        problem = [lattice.graph, lattice.centre, symmetry.generators, states, entries]
        given = {
            "--weights ...": space.weights,
            "--reversible": question.reversible,
            "--classes": question.group,
            "--period ...": question.system.period > 1 and question.system.period,
            "--never ...": question.system.never,
        }
        options = {option: value for option, value in given.items() if value}
        self._head = {
            "kind": KIND,
            "format": FORMAT,
            "title": " ".join([title, *["--require ..."] * bool(entries), *options]),
            "problem": _digest([*problem, *options.items()]),
            "coordinates": _digest([v for system, _ in question.tasks for v in system.variables]),
        }

    def load(self) -> Tally:
        """What the file holds, or a fresh start if there is no file or it is empty."""
        name = str(self._path)
        if not os.path.exists(name):
            return self._question.start()
        with located(name):
            if not os.path.isfile(name):
                raise InputError("a checkpoint must be an ordinary file")
            if not (text := read_text(name)):
                return self._question.start()
            data = load_json(text, name)
            self._check_head(data)
            return Tally(self._parts(data["parts"]))

    def save(self, tally: Tally) -> None:
        """Replace the file, whole or not at all."""
        parts = [
            {"parent": parent, kind: str(value) if isinstance(value, int) else value}
            | ({"task": task} if task else {})
            for parent, kind, value, task in tally.parts()
        ]
        version = max(_FIRST_FORMAT.get(key, 1) for part in parts for key in part)
        head = self._head | {"format": version}
        head |= {"checksum": _digest(head | {"parts": parts})}
        lines = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in head.items())
        body = ",\n".join(f"    {json.dumps(part)}" for part in parts)
        write_file(self._path, f'{{\n{lines}  "parts": [\n{body}\n  ]\n}}\n')

    def _check_head(self, data: Any) -> None:
        if not isinstance(data, dict) or data.get("kind") != KIND:
            raise InputError("this is not a checkpoint of count, so it is left as it is")
        if type(data.get("format")) is not int or not 1 <= data["format"] <= FORMAT:
            found = quoted(data.get("format"))
            raise InputError(f"the checkpoint has format {found}; this version reads 1 to {FORMAT}")
        if odd := sorted(_KEYS ^ set(data)):
            state = "missing" if odd[0] in _KEYS else "unknown"
            raise InputError(f"the checkpoint is damaged: the key {quoted(odd[0])} is {state}")
        if data["checksum"] != _digest({k: v for k, v in data.items() if k != "checksum"}):
            raise InputError("the checkpoint is damaged: it does not match its checksum")
        if data["problem"] != self._head["problem"]:
            raise InputError(
                f"the checkpoint belongs to another count, {quoted(data['title'], 120)}: "
                "the lattice, symmetry, states, required entries and options must be the same"
            )
        if data["coordinates"] != self._head["coordinates"]:
            raise InputError("the checkpoint is from a version that chose other free entries")

    def _parts(self, items: Any) -> list[Part]:
        if not isinstance(items, list) or not items:
            raise InputError("the checkpoint is damaged: parts must be a list of one or more")
        parts: list[Part] = []
        try:
            for item in items:
                parts.append(self._part(item, parts))
            self._check_tree(parts)
        except ValueError as error:
            raise InputError(f"the checkpoint is damaged: {error}") from None
        return parts

    def _part(self, item: Any, earlier: list[Part]) -> Part:
        name, tasks = f"part {len(earlier)}", self._question.tasks
        keys = set(item) - {"task"} if isinstance(item, dict) else set()
        if len(keys) != 2 or "parent" not in keys:
            raise ValueError(
                f"{name} must have a parent and one of sum, product, domains, terms and folded"
            )
        parent, task, (kind,) = item["parent"], item.get("task", 0), keys - {"parent"}
        value = item[kind]
        if not _is_below(task, len(tasks) if kind == "domains" else 1):
            raise ValueError(f"{name} belongs to no task of this count")
        if not earlier:
            if parent is not None or kind != "sum":
                raise ValueError(f"{name} must be a sum with no parent")
        elif not _is_below(parent, len(earlier)) or earlier[parent].kind in LEAVES:
            raise ValueError(f"the parent of {name} must be an earlier sum or product")
        if kind in ("sum", "product"):
            digits = f"[0-9]{{1,{MAX_CHECKPOINT_DIGITS}}}"
            if not isinstance(value, str) or not re.fullmatch(digits, value):
                raise ValueError(
                    f"{name} must be a string of digits, up to the limit of "
                    f"{MAX_CHECKPOINT_DIGITS:,}"
                )
            return Part(parent, kind, int(value))
        if kind in SERIES:
            terms = self._question.terms(kind == "folded")
            ends = value if isinstance(value, list) and len(value) == 2 else [0, 0]
            if not (_is_below(ends[1], terms + 1) and _is_below(ends[0], ends[1])):
                raise ValueError(f"{name} must be a range of the {terms:,} terms of this count")
            return Part(parent, kind, tuple(ends))
        system = tasks[task][0]
        size, top = len(system.variables), 2 ** len(system.values) - 1
        if kind != "domains" or not isinstance(value, list) or len(value) != size:
            raise ValueError(f"{name} must be a sum, a product or {size} domains")
        if not all(_is_below(domain, top + 1) for domain in value):
            raise ValueError(f"each domain of {name} must be from 0 to {top}")
        return Part(parent, "domains", tuple(value), task)

    def _check_tree(self, parts: list[Part]) -> None:
        system = self._question.system
        most = len(system.values) ** len(system.variables) * self._question.divisor
        known = [part.value if isinstance(part.value, int) else 0 for part in parts]
        parents = {part.parent for part in parts}
        for i, (parent, kind, *_) in reversed(list(enumerate(parts))):
            if i and kind not in LEAVES and i not in parents:
                raise ValueError(f"part {i} is a {kind} with nothing left to count")
            if parent is not None:
                is_sum = parts[parent].kind == "sum"
                known[parent] = known[parent] + known[i] if is_sum else known[parent] * known[i]
            if max(known[i], known[parent or 0]) > most:
                raise ValueError(f"part {i} counts more rules than there can be")


def _is_below(value: object, bound: int) -> bool:
    return type(value) is int and 0 <= value < bound


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()
