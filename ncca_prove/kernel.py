"""Replay a certificate: `python -I -S kernel.py FILE`. Standard library only, and no search.

The rule is `delta`, and `q` is a state with delta(q, ..., q) = q. There are three kinds of step.

identity          Every conserving rule with the stated symmetry satisfies left = right, since
                  left - right is a combination of balances and of earlier identities.
sufficiency       Every rule of a given form conserves, since on any torus the terms of the total
                  change cancel against their own translates and against the assumptions.
characterisation  A sufficiency step whose form and assumptions are all proved identities.

docs/certificates.md describes the format.
"""

import json
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NoReturn

FORMAT = 1
MAX_BYTES, MAX_DIGITS, MAX_INPUTS, MAX_GROUP, MAX_TERMS = 2**28, 4000, 27, 5040, 10**6

Cell = tuple[int, ...]  # Coordinates, then the site within the period.
Term = tuple[str, tuple[Any, ...]]  # (function, arguments), ("", (variable,)), or ("", ()) for 1.
Number = int | Fraction
Sum = list[tuple[Term, Number]]
Equation = tuple[Sum, Sum]

# Each site's neighbours, then generators of the rotations, then a reflection.
LATTICES = {
    "hex": ("0,-1,0 1,0,0 1,1,0 0,1,0 -1,0,0 -1,-1,0", "0234561", "0165432"),
    "tri": ("0,0,1 0,1,1 -1,0,1; 0,0,0 0,-1,0 1,0,0", "0231", "0132"),
    "square": ("0,-1,0 1,0,0 0,1,0 -1,0,0", "02341", "01432"),
    "moore": ("0,-1,0 1,-1,0 1,0,0 1,1,0 0,1,0 -1,1,0 -1,0,0 -1,-1,0", "034567812", "018765432"),
    "cubic": ("1,0,0,0 -1,0,0,0 0,1,0,0 0,-1,0,0 0,0,1,0 0,0,-1,0", "0342156 0345612", "0213456"),
}


class Rejected(Exception):
    """The certificate does not establish what it says."""


class TooLarge(Rejected):
    """The certificate is past a limit, and so was not checked."""


def require(condition: object, cause: str, kind: type[Rejected] = Rejected) -> None:
    if not condition:
        raise kind(cause)


@contextmanager
def within(place: str) -> Iterator[None]:
    try:
        yield
    except Rejected as error:
        raise type(error)(f"{place}: {error}") from None


def typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise Rejected(f"expected {kind.__name__}, found {value!a:.60}")
    return value


def fields(record: Any, *keys: str) -> list[Any]:
    if typed(record, dict).keys() != set(keys):
        raise Rejected(f"expected the keys {', '.join(keys)}, found {list(record)!a:.100}")
    return [record[key] for key in keys]


def integers(value: Any, length: int) -> Cell:
    require(len(typed(value, list)) == length, f"expected {length} integers")
    return tuple([typed(number, int) for number in value])


def name(value: Any) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*'*", typed(value, str)):
        raise Rejected(f"{value!a:.60} is not a name")
    return str(value)


def variables(value: Any) -> tuple[str, ...]:
    names = tuple(map(name, typed(value, list)))
    require(len({*names, "q"}) == len(names) + 1, "variables must be distinct, and none may be q")
    return names


def rational(value: Any) -> Number:
    if not re.fullmatch(r"-?[1-9][0-9]*(/[1-9][0-9]*)?", typed(value, str)):
        raise Rejected(f"{value!a:.60} is not a non-zero rational")
    require(len(value) <= MAX_DIGITS, f"a coefficient has over {MAX_DIGITS} digits", TooLarge)
    return Fraction(value) if "/" in value else int(value)


def read_sum(records: Any) -> Sum:
    total: Sum = []
    for record in typed(records, list):
        term: Term
        if "function" in typed(record, dict):
            _, function, arguments = fields(record, "coefficient", "function", "arguments")
            term = name(function), tuple(map(name, typed(arguments, list)))
        elif "variable" in record:
            term = "", (name(fields(record, "coefficient", "variable")[1]),)
        else:
            fields(record, "coefficient")
            term = "", ()
        total.append((term, rational(record["coefficient"])))
    return total


def scaled(total: Sum, factor: Number) -> Sum:
    return [(term, factor * c) for term, c in total]


def substituted(total: Sum, values: dict[str, Any]) -> Sum:
    return [((f, tuple([values.get(x, x) for x in xs])), c) for (f, xs), c in total]


def collected(total: Iterable[tuple[Term, Number]]) -> Sum:
    sums: dict[Term, Number] = {}
    for term, c in total:
        sums[term] = sums.get(term, 0) + c
    return [(term, c) for term, c in sums.items() if c]


def variables_of(total: Sum) -> set[str]:
    return {x for (_, xs), _ in total for x in xs} - {"q"}


def moved(cell: Cell, by: Cell, sign: int) -> Cell:
    return (*[a + sign * b for a, b in zip(cell[:-1], by[:-1], strict=True)], cell[-1])


def show(total: Sum) -> str:
    text = ""
    for (function, xs), c in total:
        body = f"{function}({','.join(map(str, xs))})" if function else "".join(map(str, xs))
        factors = [body] if abs(c) == 1 and body else [str(abs(c)), body]
        text += (" - " if c < 0 else " + ") + "*".join(filter(None, factors))
    return text.removeprefix(" + ").strip() or "0"


def require_zero(rest: Sum, cause: str) -> None:
    if rest:
        raise Rejected(f"{cause}; {len(rest)} term(s) are left over: {show(rest[:8]):.400}")


def builtin(lattice: str) -> tuple[list[Any], int, dict[str, list[Any]]]:
    """The neighbourhoods, the index of the cell itself, and the generators of each symmetry."""
    if re.fullmatch("line:[1-9][0-9]?", lattice):
        size = int(lattice[5:])
        centre = (size - 1) // 2
        mirror = {"dihedral": [list(range(size))[::-1]]} if size % 2 else {}
        return [[[i - centre, 0] for i in range(size)]], centre, mirror
    require(lattice in LATTICES, f"unknown lattice {lattice!a:.60}")
    text, *generators = LATTICES[lattice]
    sites = [[list(map(int, c.split(","))) for c in site.split()] for site in text.split(";")]
    turns, flips = ([list(map(int, p)) for p in words.split()] for words in generators)
    cells = [[[0] * (len(site[0]) - 1) + [i], *site] for i, site in enumerate(sites)]
    return cells, 0, {"rotation": turns, "dihedral": turns + flips}


class Kernel:
    """The setting of one certificate, and what has been established in it so far."""

    def __init__(self, lattice: Any, symmetry: Any) -> None:
        named: dict[str, list[Any]] = {}
        if type(lattice) is str:
            sites, self.centre, named = builtin(lattice)
            self.setting = f"Lattice {lattice}"
        else:
            sites, self.centre = fields(lattice, "neighbourhoods", "centre")
            self.setting = f"Lattice with the neighbourhoods {sites!a}, centre {self.centre!a}"
        require(typed(sites, list) and typed(sites[0], list), "there are no cells")
        self.arity, self.width = len(sites[0]), len(typed(sites[0][0], list))
        require(2 <= self.arity <= MAX_INPUTS, f"a rule needs 2 to {MAX_INPUTS} inputs")
        require(self.width >= 2, "a cell needs a coordinate and a site")
        require(0 <= typed(self.centre, int) < self.arity, "the centre is not an input")
        self.site_count = len(sites)
        self.sites = [[self.cell(cell) for cell in typed(site, list)] for site in sites]
        for i, site in enumerate(self.sites):
            require(len(site) == len(set(site)) == self.arity, "inputs are repeated or missing")
            require(site[self.centre] == (0,) * (self.width - 1) + (i,), "the centre is misplaced")
        self.group = self.generate(symmetry, named | {"none": []})
        self.definitions: dict[str, tuple[tuple[str, ...], Sum]] = {}
        self.identities: dict[str, Sum] = {}
        self.forms: dict[str, list[Equation]] = {}
        self.canonicals: dict[tuple[str, ...], Term] = {}

    def generate(self, symmetry: Any, named: dict[str, list[Any]]) -> list[Cell] | None:
        """The group that the stated symmetry generates; None for all permutations."""
        if type(symmetry) is str:
            require(symmetry in {*named, "permutation"}, f"unknown symmetry {symmetry!a:.60}")
            self.setting += f", symmetry {symmetry}."
            if symmetry == "permutation":
                return None
            symmetry = named[symmetry]
        else:
            self.setting += f", symmetry generated by the permutations {symmetry!a} of the inputs."
        generators = [integers(p, self.arity) for p in typed(symmetry, list)]
        group = [tuple(range(self.arity))]
        for p in generators:
            require(tuple(sorted(p)) == group[0], "a generator is not a permutation of the inputs")
        seen = set(group)
        for element in group:
            images = {tuple([element[i] for i in p]) for p in generators} - seen
            seen |= images
            group += images
            require(len(group) <= MAX_GROUP, f"the group has over {MAX_GROUP} elements")
        return group

    def cell(self, value: Any) -> Cell:
        cell = integers(value, self.width)
        require(0 <= cell[-1] < self.site_count, "a cell names a site that is not there")
        return cell

    def canonical(self, xs: tuple[str, ...]) -> Term:
        """One term for each orbit of the symmetry, and delta(q, ..., q) = q."""
        if xs not in self.canonicals:
            require(len(xs) == self.arity, f"delta takes {self.arity} arguments, not {len(xs)}")
            if self.group is None:
                others = sorted(xs[: self.centre] + xs[self.centre + 1 :])
                least = (*others[: self.centre], xs[self.centre], *others[self.centre :])
            else:
                least = min(tuple([xs[i] for i in p]) for p in self.group)
            self.canonicals[xs] = ("", ("q",)) if set(xs) == {"q"} else ("delta", least)
        return self.canonicals[xs]

    def normal(self, total: Sum) -> Sum:
        """The sum with definitions unfolded, terms canonical and like terms added."""
        for function, _ in {term for term, _ in total if term[0] not in ("", "delta")}:
            require(function in self.definitions, f"{function} is not defined before its use")
        terms = unfolded(total, self.definitions)
        return collected((self.canonical(t[1]) if t[0] else t, c) for t, c in terms)

    def define(self, record: Any) -> str:
        function, parameters, value = fields(record, "name", "parameters", "value")
        require(name(function) not in {"delta", "q", *self.definitions}, "the name is taken")
        parameters, value = variables(parameters), read_sum(value)
        require(variables_of(value) <= set(parameters), "a variable is not a parameter")
        self.definitions[function] = parameters, self.normal(value)
        return f"Let {function}({','.join(parameters)}) = {show(value)}."

    def balance(self, records: Any) -> Sum:
        """The sum over all cells of next state - state, for variables on a background of q."""
        pattern = {self.cell(typed(r, list)[:-1]): name(r[-1]) for r in typed(records, list)}
        require(len(pattern) == len(records), "a pattern lists a cell twice")
        views: dict[Cell, list[str]] = {}
        for cell, label in pattern.items():
            for site in self.sites:
                for index, offset in enumerate(site):
                    if offset[-1] == cell[-1]:
                        reader = (*moved(cell, offset, -1)[:-1], site[self.centre][-1])
                        views.setdefault(reader, ["q"] * self.arity)[index] = label
        after: Sum = [(self.canonical(tuple(xs)), 1) for xs in views.values()]
        return collected(after + [(("", (xs[self.centre],)), -1) for xs in views.values()])

    def identity(self, title: str, step: Any) -> str:
        *_, left, right, uses = fields(step, "kind", "name", "left", "right", "uses")
        left, right = read_sum(left), read_sum(right)
        claim = self.normal(left + scaled(right, -1))
        rest = list(claim)
        for use in typed(uses, list):
            if "balance" in typed(use, dict):
                premise = self.balance(fields(use, "coefficient", "balance")[1])
            else:
                _, source, values = fields(use, "coefficient", "step", "substitution")
                require(typed(source, str) in self.identities, f"no earlier identity is {source!a}")
                values = dict(
                    zip(variables(list(typed(values, dict))), values.values(), strict=True)
                )
                values = {variable: name(value) for variable, value in values.items()}
                premise = self.normal(substituted(self.identities[source], values))
            require(premise, "a premise says 0 = 0")
            rest += scaled(premise, -rational(use["coefficient"]))
            rest = collected(rest) if len(rest) > 2 * MAX_TERMS else rest
        require_zero(collected(rest), "the premises do not add up to the equation")
        self.identities[title] = claim
        return f"every conserving rule with this symmetry has\n  {show(left)} = {show(right)}"

    def sufficiency(self, title: str, step: Any) -> str:
        keys = "kind", "name", "inputs", "form", "assumptions", "uses"
        *_, inputs, form, assumptions, uses = fields(step, *keys)
        inputs, form = variables(inputs), read_sum(form)
        require(len(inputs) == self.arity, f"delta takes {self.arity} arguments")
        require(variables_of(form) <= set(inputs), "the form has a variable that is not an input")
        require(all(f != "delta" for (f, _), _ in form), "the form refers to delta itself")
        sides = [fields(record, "left", "right") for record in typed(assumptions, list)]
        assumed = [(read_sum(left), read_sum(right)) for left, right in sides]
        # Functions are arbitrary here: only delta unfolds, and no symmetry is used.
        zeros = [unfolded(a + scaled(b, -1), {"delta": (inputs, form)}) for a, b in assumed]
        change = [*form, (("", (inputs[self.centre],)), -1)]
        rest: Sum = []
        for site in self.sites:
            rest += substituted(change, dict(zip(inputs, site, strict=True)))
        for use in typed(uses, list):
            c, index, values = fields(use, "coefficient", "assumption", "substitution")
            require(0 <= typed(index, int) < len(zeros), "there is no such assumption")
            require(typed(values, dict).keys() == variables_of(zeros[index]), "wrong variables")
            cells = {x: "q" if cell == "q" else self.cell(cell) for x, cell in values.items()}
            premise = up_to_translation(substituted(zeros[index], cells))
            require(premise, "a premise says 0 = 0")
            rest += scaled(premise, -rational(c))
        require_zero(up_to_translation(rest), "the total change does not cancel")
        self.forms[title] = [([(("delta", inputs), 1)], form), *assumed]
        return "a rule conserves number if, " + conditions(self.forms[title])

    def characterisation(self, title: str, step: Any) -> str:
        *_, source, proofs = fields(step, "kind", "name", "sufficiency", "necessity")
        require(typed(source, str) in self.forms, f"no earlier sufficiency step is {source!a}")
        equations = self.forms[source]
        require(len(typed(proofs, list)) == len(equations), "each condition needs one identity")
        for (left, right), proof in zip(equations, proofs, strict=True):
            require(typed(proof, str) in self.identities, f"no earlier identity is {proof!a}")
            rest = self.normal(left + scaled(right, -1) + scaled(self.identities[proof], -1))
            require_zero(rest, f"{proof!a} is not the stated condition")
        head = "a rule with this symmetry conserves number if and only if, "
        return f"{head}{conditions(equations)}\nThe definitions above give such functions."


def unfolded(total: Sum, definitions: dict[str, tuple[tuple[str, ...], Sum]]) -> Sum:
    terms: Sum = []
    for (function, xs), c in total:
        if function in definitions:
            parameters, value = definitions[function]
            require(len(xs) == len(parameters), f"{function} takes {len(parameters)} arguments")
            terms += scaled(substituted(value, dict(zip(parameters, xs, strict=True))), c)
            require(len(terms) <= MAX_TERMS, f"a sum unfolds to over {MAX_TERMS} terms", TooLarge)
        else:
            terms.append(((function, xs), c))
    return terms


def up_to_translation(total: Sum) -> Sum:
    """Terms over cells, each moved to the origin: translates have the same sum over a torus."""
    terms: Sum = []
    for (function, xs), c in total:
        cells = [x for x in xs if x != "q"]
        terms.append(((function, tuple(x if x == "q" else moved(x, cells[0], -1) for x in xs)), c))
    return collected(terms)


def conditions(equations: list[Equation]) -> str:
    functions = {f for left, right in equations for (f, _), _ in left + right} - {"", "delta"}
    some = f"for some rational-valued {', '.join(sorted(functions))} and " if functions else ""
    return some + "for all states," + "".join(f"\n  {show(a)} = {show(b)}" for a, b in equations)


def replay(certificate: Any) -> str:
    """The statement that the certificate establishes. Raises Rejected if it establishes none."""
    with within("the header"):
        version, proofs = fields(certificate, "format", "proofs")
        require(typed(version, int) == FORMAT, f"format {version} is not format {FORMAT}")
        require(typed(proofs, list), "there is no proof")
    return "\n\n".join(map(replay_proof, proofs))


def replay_proof(proof: Any) -> str:
    with within("the setting"):
        keys = "lattice", "symmetry", "definitions", "steps", "claims"
        lattice, symmetry, *lists = fields(proof, *keys)
        kernel = Kernel(lattice, symmetry)
        definitions, steps, claims = (typed(value, list) for value in lists)
        require(claims, "nothing is claimed")
    lines = [kernel.setting, "delta is the rule, and q any state with delta(q,...,q) = q."]
    for number, record in enumerate(definitions, 1):
        with within(f"definition {number}"):
            lines.append(kernel.define(record))
    statements: dict[str, str] = {}
    for number, step in enumerate(steps, 1):
        with within(f"step {number}"):
            title, kind = typed(typed(step, dict).get("name"), str), step.get("kind")
        with within(f"step {number}, {title!a:.100}"):
            require(title not in statements, "an earlier step has this name")
            require(kind in ("identity", "sufficiency", "characterisation"), "unknown kind of step")
            statements[title] = getattr(kernel, kind)(title, step)
    with within("the claims"):
        for title in claims:
            require(typed(title, str) in statements, f"step {title!a:.100} is missing")
            lines.append(f"Claim {title!a}: {statements[title]}")
    return "\n".join(lines)


def parse(text: str) -> Any:
    """JSON without its ambiguities: no repeated key and no inexact number."""

    def record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "an object repeats a key")
        return dict(pairs)

    def inexact(token: str) -> NoReturn:
        raise Rejected(f"{token:.60} is not an integer or a rational string")

    def integer(token: str) -> int:
        require(len(token) <= 18, "an index or coordinate has over 18 digits")
        return int(token)

    hooks: dict[str, Any] = {
        "parse_float": inexact,
        "parse_constant": inexact,
        "parse_int": integer,
    }
    try:
        return json.loads(text, object_pairs_hook=record, **hooks)
    except json.JSONDecodeError as error:
        steps = re.findall(r'"kind": "\w+", "name": "([^"]*)"', text[: error.pos])
        place = f"in or after step {len(steps)}, {steps[-1]!a:.100}" if steps else "before step 1"
        raise Rejected(f"line {error.lineno}, {place}: not JSON ({error.msg})") from None
    except RecursionError:
        raise Rejected("the JSON is nested too deeply") from None


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("usage: python -I -S kernel.py CERTIFICATE", file=sys.stderr)
        return 2
    try:
        with open(arguments[0], "rb") as file:
            data = file.read(MAX_BYTES + 1)
        require(len(data) <= MAX_BYTES, f"the file has over {MAX_BYTES} bytes")
        statement = replay(parse(data.decode(json.detect_encoding(data))))
    except (Rejected, OSError, ValueError) as error:
        print(f"REJECTED: {error}", file=sys.stderr)
        return 1
    print(f"{statement}\nACCEPTED")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
