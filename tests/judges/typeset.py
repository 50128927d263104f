"""Reads the formulas of a note back, as a reader would: sums written out, trailing q's put back."""

import re
from collections import Counter
from fractions import Fraction

_LAYOUT = re.compile(r"\\allowbreak(\{\})?|\\penalty\d+|\\break|\\[,!]|\\big[lr]|\s|\{\}")
_COEFFICIENT = re.compile(r"([+-]?)(?:(\d+)|\\tfrac\{(\d+)\}\{(\d+)\})?")
_SUM = re.compile(r"\\sum_\{(\\mathrm\{cyc\}|[^}]*)\}(?:\^\{(\d+)\})?")
_NAME = r"(?:\\mathcalD_\{\\ref\{[^}]*\}\}|\\?[A-Za-z]+(?:_\{[^}]*\})?)"
_TERM = re.compile(rf"({_NAME})(?:([(\[])([^)\]]*)[)\]])?")
_GRID = re.compile(r"\\left\(\\begin\{smallmatrix\}(.*?)\\end\{smallmatrix\}\\right\)")
_CLOCKWISE = [4, 1, 2, 5, 8, 7, 6, 3, 0]


def displays(note):
    """The label and the text of each displayed formula that has no picture."""
    for start in re.finditer(r"\\(?:display|formula)\{(?:\\label\{([^}]*)\})?\}\{", note):
        end, depth = start.end(), 1
        while depth:
            depth += {"{": 1, "}": -1}.get(note[end], 0)
            end += 1
        if "tikz" not in (text := note[start.end() : end - 1]):
            yield start[1], text.rstrip(".,")


def read(text, arity, neighbours):
    """Each side, as {(function, arguments): coefficient}. x_k is the k-th of the neighbours."""

    def listed(grid):
        cells = re.split(r"&|\\\\", grid[1].replace("\\cdot", "q"))
        return "(" + ",".join(cells[i] for i in _CLOCKWISE) + ")"

    def name(word, i, turns):
        if index := re.fullmatch(r"x_\{(i?)([+-]?\d*)\}", word):
            return neighbours[(i * bool(index[1]) + int(index[2] or 0) - 1) % len(neighbours)]
        word = re.sub(r"[\\_{}]|var|mathcal|ref", "", word)
        if word == "0":
            return "q"
        if word in neighbours:
            return neighbours[(neighbours.index(word) + turns) % len(neighbours)]
        return word

    def terms(side, i=0, turns=0):
        total = Counter()
        while side and side != "0":
            number = _COEFFICIENT.match(side)
            c = Fraction(int(number[2] or number[3] or 1), int(number[4] or 1))
            c, side = -c if number[1] == "-" else c, side[number.end() :]
            if sigma := _SUM.match(side):
                body, side = side[sigma.end() :], ""
                body = body[1:-1] if body[0] == "(" else body
                if "cyc" in sigma[0]:
                    places = [(0, k) for k in range(len(neighbours))]
                else:
                    values = [int(k) for k in sigma[1].removeprefix("i=").split(",")]
                    values = range(values[0], int(sigma[2]) + 1) if sigma[2] else values
                    places = [(k, 0) for k in values]
                for place in places:
                    total.update({t: c * inner for t, inner in terms(body, *place).items()})
            elif term := _TERM.match(side):
                side = side[term.end() :]
                if not term[2]:
                    total["", (name(term[1], i, turns),)] += c
                    continue
                arguments = [name(x, i, turns) for x in term[3].split(",")]
                arguments += ["q"] * (arity - len(arguments)) * (term[2] == "[")
                total[name(term[1], 0, 0), tuple(arguments)] += c
            else:
                assert number[0], side
                total["", ()] += c
        return {term: c for term, c in total.items() if c}

    sides = re.split(r"(?<!\{i)=", _GRID.sub(listed, _LAYOUT.sub("", text)))
    return [terms(side) for side in sides]
