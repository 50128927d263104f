"""`flux`: against known diagrams, and against following the particles."""

import csv
import time
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest

from ncca_prove import Undecided, flux, load_rule
from ncca_prove.laws import starts
from ncca_prove.space.torus import Torus
from tests.helpers.random_rules import lattice_named, tabulate
from tests.helpers.support import PROOFS, cli
from tests.helpers.traffic import BML, FAST_CARS, renumbered

RULES = PROOFS / "rules"
SHORT = {"size": 16, "steps": 16}


def test_rule_184_has_the_tent():
    data = cli("flux", "W184", "--size", 40, "--steps", 20, "--json").json
    points = [tuple(map(Fraction, point)) for point in data["points"]]
    assert points == [(Fraction(i, 40), Fraction(min(i, 40 - i), 40)) for i in range(41)]
    assert "verdict" not in data


def test_fukui_ishibashi_and_the_mirror_of_184():
    points = flux(RULES / "fukui-ishibashi.toml", set="V=3", **SHORT).points
    assert all(moved == min(3 * density, 1 - density) for density, moved in points)
    assert all(moved == -min(rho, 1 - rho) for rho, moved in flux("W226", **SHORT).points)


@pytest.mark.parametrize("name", ["hex", "moore", "cubic", "line:5"])
def test_a_shift_carries_everything(name):
    lattice = lattice_named(name)
    i = max(lattice.neighbour_indices, key=lambda i: lattice.neighbourhoods[0][i])
    rule = tabulate(lattice, (0, 5), lambda inputs: inputs[i])
    points = flux(rule, size=4, steps=1, weights=[0, 3]).points
    assert points[-1][0] == 3
    assert all(moved == -lattice.neighbourhoods[0][i][0] * density for density, moved in points)


def test_a_two_cell_flow_on_two_sites():
    points = flux("flow = trunc((x - g) / 4)", lattice="tri", states=31, size=3, steps=1).points
    assert (points[0], points[-1]) == ((0, 0), (30, 0))
    assert any(moved for _, moved in points)


def test_it_says_that_it_is_measured_and_writes_a_plot_and_data(tmp_path):
    svg, png, data = (tmp_path / f"flux.{suffix}" for suffix in ("svg", "png", "csv"))
    outcome = cli("flux", "W184", "--size", 8, "--steps", 4, "-o", svg, "-o", png, "-o", data)
    assert outcome.code == 0
    assert "MEASURED" in outcome.out
    assert "not a proof" in outcome.words
    assert "measured, not proved" in "".join(ElementTree.parse(svg).getroot().itertext())
    assert png.read_bytes().startswith(b"\x89PNG")
    assert list(csv.reader(data.read_text().splitlines()))[4] == ["0.375"] * 2 + ["3", "8"] * 2


def test_a_leak_has_no_flux(tmp_path):
    outcome = cli("flux", "W110", "--json", "-o", tmp_path / "flux.csv")
    assert (outcome.code, outcome.json["witness"]["change"]) == (1, 1)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("option", [["--steps", 0], ["--seed", -1], ["-o", "x.gif"], ["--size", 0]])
def test_bad_options(option):
    assert cli("flux", "W184", *option).code == 2


def test_a_formula_too_large_to_list_is_measured_by_its_own_currents(monkeypatch):
    burgers = {"rule": RULES / "burgers.toml", "set": "L=4,M=2", "size": 6, "steps": 2}
    listed = flux(**burgers).points
    monkeypatch.setattr("ncca_prove.laws.currents.explanation.MAX_VALUES", 0)
    assert flux(**burgers).points == listed


@pytest.mark.parametrize(
    ("rule", "weights", "numbers"),
    [(BML, [0, 1, 1], [0, 2, 1]), (FAST_CARS, [0, 1, 1, 1, 1], [0, 3, 1, 4, 2])],
)
def test_renumbered_states_have_the_same_flux(rule, weights, numbers):
    options = {"size": 8, "steps": 4}
    moved = dict(zip(numbers, weights, strict=True))
    points = flux(rule, weights=weights, **options).points
    assert any(carried for _, carried in points)
    assert flux(renumbered(rule, numbers), weights=moved, **options).points == points


@pytest.mark.parametrize("weights", [[0, 1, 1, 1], [5, 2, 2, 11], [0, 1, 2, 3], [0, 0, 0, 10**30]])
@pytest.mark.parametrize("at_once", [2**18, 500])
def test_a_start_has_its_total_and_treats_equal_weights_alike(weights, at_once, monkeypatch):
    monkeypatch.setattr(starts, "_SORTED_AT_ONCE", at_once)
    rule = load_rule("next = l", states=4)
    maker = starts.Starts(rule, Torus(rule.lattice, (6_000,)), weights)
    total = maker.totals(5)[1]
    start = maker.filled("random", total, np.random.PCG64(1))
    assert start.total(weights) == total
    counts = np.bincount(start.indices.ravel(), minlength=4)
    for weight in weights:
        alike = counts[[w == weight for w in weights]]
        assert alike.max() - alike.min() <= 0.2 * alike.max()
    left, right = np.take(weights, start.indices).reshape(2, -1).sum(axis=1)
    assert abs(left - right) <= total / 10


def test_a_huge_torus_consults_the_time_limit_as_it_is_filled(monkeypatch):
    sizes, argsort, now = [], np.argsort, time.monotonic

    def sort_slowly(keys, **options):
        sizes.append(len(keys))
        return argsort(keys, **options)

    monkeypatch.setattr(np, "argsort", sort_slowly)
    monkeypatch.setattr(time, "monotonic", lambda: now() + 10**4 * (max(sizes, default=0) > 10**4))
    with pytest.raises(Undecided, match="time limit"):
        flux("W184", size=10**7, steps=1, timeout=1_000)
    assert [size <= 2**18 for size in sizes if size > 10**4] == [True]
