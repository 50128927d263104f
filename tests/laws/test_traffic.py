"""`run` and `flux` on models, against plain simulators and known fundamental diagrams."""

import csv
import json
import math
import random
import statistics
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest

from ncca_prove import InputError, flux, run
from ncca_prove.report.words.flux.sentences import axes
from tests.helpers.support import PROOFS, cli

MODELS = PROOFS / "models"
NASCH, SLOW, CITY = (MODELS / f"{name}.toml" for name in ("nasch", "slow-to-start", "bml"))


def drive(cars, length, top, dawdles):
    """One step of Nagel and Schreckenberg on {place: speed}."""
    places, after = sorted(cars), {}
    for x, ahead in zip(places, [*places[1:], places[0] + length], strict=True):
        speed = max(min(cars[x] + 1, top, ahead - x - 1) - dawdles(), 0)
        after[(x + speed) % length] = speed
    return after


def cars_of(fields):
    return {x: v for x, (car, v) in enumerate(zip(fields["car"], fields["v"], strict=True)) if car}


@pytest.mark.parametrize("p", [0, 1])
def test_a_run_is_that_of_a_plain_simulator(p):
    data = run(NASCH, set={"p": p}, size=60, density="0.2", steps=25, seed=3).to_json()
    cars = cars_of(data["start"])
    for _ in range(25):
        cars = drive(cars, 60, 5, lambda: p)
    assert (cars_of(data["final"]), data["totals"], data["total"]) == (cars, [12] * 26, "car")


def test_without_dawdling_the_flux_is_a_tent():
    points = flux(NASCH, set={"p": 0, "V": 3}, size=40, steps=60).points
    assert [density for density, _ in points] == [Fraction(i, 40) for i in range(41)]
    assert all(moved == min(3 * density, 1 - density) for density, moved in points)


def test_the_exact_flux_at_top_speed_1():
    found = flux(NASCH, set={"V": 1}, density="0.1,0.3,0.5,0.8", size=500, steps=300, runs=6)
    for (density, moved), error in zip(found.points, found.errors, strict=True):
        exact = (1 - math.sqrt(1 - 4 * 0.75 * density * (1 - density))) / 2
        assert 0 < error < 0.002
        assert abs(moved - exact) < 4 * error + 0.001


def test_the_flux_and_its_error_are_those_of_a_plain_simulator():
    rng, fluxes = random.Random(0), []
    for _ in range(20):
        cars, moved = {x: rng.randrange(6) for x in rng.sample(range(100), 30)}, []
        for _ in range(120):
            cars = drive(cars, 100, 5, lambda: rng.random() < 0.25)
            moved.append(sum(cars.values()) / 100)
        fluxes.append(statistics.mean(moved[60:]))
    found = flux(NASCH, density=0.3, size=100, steps=60, runs=20)
    error = statistics.stdev(fluxes) / math.sqrt(20)
    assert abs(found.points[0][1] - statistics.mean(fluxes)) < 5 * error
    assert error / 2 < found.errors[0] < 2 * error


def test_slow_to_start_has_two_branches(tmp_path):
    plot, data = tmp_path / "flux.svg", tmp_path / "flux.csv"
    options = ["--density", "0.2,0.5", "--start", "jam,even", "--mix", "v", "--size", 100]
    found = cli("flux", SLOW, *options, "--runs", 2, "-o", plot, "-o", data, "--json").json
    assert found["starts"] == ["jam", "jam", "even", "even"]
    # A jam lets out a car every other step, with two empty cells behind the one before.
    assert [moved for _, moved in found["points"]] == ["1/5", "1/4", "1/5", "1/2"]
    assert {"a jam", "an even start"} <= set(ElementTree.parse(plot).getroot().itertext())
    last = list(csv.DictReader(data.read_text().splitlines()))[-1]
    assert (last["flux"], last["standard error"], last["start"]) == ("0.5", "0", "even")


def test_the_flux_of_stages_blocks_and_periods_is_what_the_particles_travel():
    east, both = (
        flux(CITY, total=total, density="1/400", mix=mix, steps=3).points[0][1]
        for total, mix in ((None, [1, 1, 0]), ("s > 0", [0, 0, 1]))
    )
    assert (east, both) == (Fraction(1, 400), 0)
    # A particle at an even cell steps once and then stays.
    assert flux("<136,252>", density=0.5, start="jam", size=8, steps=1).points == ((0.5, 0),)
    # Swapping the cells of each row of a block sends those of even x right for ever.
    swap = "MS,D0;2;1;3;8;10;9;11;4;6;5;7;12;14;13;15"
    assert flux(swap, density=0.5, start="even", size=4, steps=3).points == ((0.5, 0.5),)


def test_the_flux_of_a_total_on_a_window():
    found = flux("W170", total="s == 0 and s[1] == 1", size=12, steps=2)
    assert any(density for density, _ in found.points)
    assert all(moved == -density for density, moved in found.points)
    assert not flux("W184", total="s * s[1]")
    with pytest.raises(InputError, match="reads other cells"):
        flux("W170", total="s * s[1]", density=0.2)


def test_one_seed_gives_the_same_result_for_ever():
    speeds = run(NASCH, size=20, density=0.25, steps=9, seed=7).final["v"]
    assert "".join(map(str, speeds)) == "00003000000030000010"
    found = flux(NASCH, size=20, density=0.25, steps=9, seed=7, runs=2)
    assert found.points[0][1] == Fraction(59, 120)


@pytest.mark.parametrize(
    ("start", "density", "cells"),
    [
        ("jam", "0.7", [3, 3, 1, 0, 0, 0, 0, 0, 0, 0]),
        ("even", "0.3", [1, 0, 0, 1, 0, 0, 1, 0, 0, 0]),
        ("even", "5/2", [3, 2] * 5),
        ("jam", 3, [3] * 10),
    ],
)
def test_a_jam_and_an_even_start(start, density, cells):
    result = run("next = l", states=4, size=10, steps=0, start=start, density=density)
    assert result.final.tolist() == cells


def test_a_jam_in_the_plane_is_at_the_least_x():
    result = run(CITY, size="4x2", steps=0, start="jam", total="s > 0", density=0.5, mix="0,1")
    assert result.final["s"].tolist() == [[2, 2, 0, 0]] * 2


@pytest.mark.parametrize("mix", ["3,1", "0,0.75,0.25", {1: 3, 2: 1}, "3 if s == 1 else 1"])
def test_a_mix_gives_the_shares_of_the_species(mix):
    cells = run(CITY, total="s > 0", density=0.4, mix=mix, size=100, steps=0).final["s"]
    empty, east, _ = np.bincount(cells.ravel())
    assert empty == 6_000
    assert abs(east - 3_000) < 100


def test_a_density_on_a_group_and_one_that_does_not_fit():
    result = run("next = x1", lattice="tree:3", states=2, size=24, density="1/2", steps=1)
    assert result.totals[0] * 2 == result.first.torus.cell_count
    assert run("W184", size=10, density=0.33).notes == ("on 10 cells the density is 3/10",)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "W184", "--density", "1.5"], "a cell holds from 0 to 1"),
        (["run", "W184", "--density", "0,5"], "run takes one"),
        (["run", "W184", "--density", "1/0"], "expected a number"),
        (["flux", "W184", "--density", "30%"], "expected a number"),
        (["flux", "W184", "--density", "1e999999999"], "expected a number"),
        (["flux", "W184", "--start", "dense"], "choose random, jam or even"),
        (["flux", "W184", "--runs", 0], "runs must be"),
        (["flux", CITY, "--mix", "1,2,3,4"], "found 4 shares"),
        (["flux", CITY, "--mix", "0,0,0"], "some must be positive"),
        (["flux", NASCH, "--mix", "v[1]"], "the cell itself only"),
        (["flux", "<136,252>", "--boundary", "ring"], "leave out --boundary"),
        (["run", NASCH, "--colour", "speed"], "--colour 'speed'"),
        (["run", NASCH, "--total", "v", "--weights", "0,1"], "not both"),
        (
            ["run", "next = x1", "--lattice", "tree:3", "--states", 2, "--start", "jam"],
            "coordinates",
        ),
    ],
)
def test_bad_options(arguments, cause):
    outcome = cli(*arguments, "--json")
    assert outcome.code == 2
    assert cause in json.dumps(outcome.json)


def test_a_model_continues_from_its_fields(tmp_path):
    saved, report = tmp_path / "last.json", tmp_path / "run.json"
    first = run(NASCH, set="p=0", density=0.2, steps=3, output=saved)
    report.write_text(json.dumps(first.to_json()))
    whole = run(NASCH, set="p=0", density=0.2, steps=7).to_json()["final"]
    for start in (saved, report, first.final):
        assert run(NASCH, set="p=0", start=start, steps=4).to_json()["final"] == whole
    assert run(NASCH, start={"car": [1, 0, 0]}).notes == ("the start gives no v, so it is 0",)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("car = [1, 0]\nspeed = [0, 0]", ":2: field 'speed': the model has no such field"),
        ("car = [1, 0]\nv = [6, 0]", ":2: field 'v': 6 is not one of its values"),
        ("car = [1, 0]\nv = [0]", ":2: field 'v': its size is 1"),
        ("car = [[1, 0], [1]]", ":1: field 'car'"),
        ("car = [0.5, 1]", ":1: field 'car'"),
    ],
)
def test_a_bad_start_names_its_field_and_line(tmp_path, text, cause):
    (tmp_path / "start.toml").write_text(text)
    with pytest.raises(InputError) as caught:
        run(NASCH, start=tmp_path / "start.toml")
    assert cause in str(caught.value)


def test_cells_show_a_field_and_never_a_packed_state():
    result = run(NASCH, start={"car": [1, 0, 0, 1], "v": [5, 3, 0, 0]}, steps=0)
    assert " 5..0 " in str(result)
    assert "v" in ElementTree.fromstring(result._repr_svg_()).itertext()
    assert " 1001 " in str(run(NASCH, start=result.final, steps=0, colour="car"))


def test_the_axes_have_round_numbers():
    across, up = axes(flux("next = l", states=8, density="0.3,6.1", size=10, steps=1))
    assert across.ticks == up.ticks == [0, 2, 4, 6, 8]
