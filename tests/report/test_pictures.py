"""Pictures: the cells have their true shapes, touch their neighbours, and show their states."""

import itertools
import re
import xml.etree.ElementTree as ET
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageSequence

from ncca_prove import InputError, invariants, load_lattice, load_rule, run
from ncca_prove.report.pictures.palette import palette
from ncca_prove.report.pictures.panel import Panel
from ncca_prove.report.pictures.panels import panels_bytes, panels_svg
from ncca_prove.report.pictures.tiling import tiling
from ncca_prove.report.text.cells import text_cells
from ncca_prove.report.text.console import plain_text
from ncca_prove.rules.orbit_rows import labelled
from tests.helpers.flow_rules import flow_rule
from tests.helpers.support import PROOFS
from tests.judges.oracle import GEOMETRY

HEX, TRI = (load_rule(PROOFS / "rules" / f"{name}-flow.toml") for name in ("hex", "tri"))
HOSTILE = "=\\input{x}%_<script>[red]&\x1b"


def corners(tiles, cell):
    points = (tiles.centre(cell) + z for z in tiles.outlines[cell[-1]])
    return {(round(z.real, 4), round(z.imag, 4)) for z in points}


@pytest.mark.parametrize("name", ["hex", "tri", "square"])
def test_tiles_are_regular_and_share_edges_just_with_neighbours(name):
    tiles, sites = tiling(load_lattice(name)), GEOMETRY[name]
    nearby = list(itertools.product(range(-2, 3), range(-2, 3), range(len(sites))))
    for own, *neighbours in sites:
        outline = np.array(tiles.outlines[own[-1]])
        assert len(outline) == len(neighbours)
        assert np.ptp(abs(outline)) < 1e-9
        assert np.ptp(abs(outline - np.roll(outline, 1))) < 1e-9
        touching = [c for c in nearby if len(corners(tiles, own) & corners(tiles, c)) == 2]
        assert sorted(touching) == sorted(neighbours)


def test_a_lattice_that_cannot_be_drawn_truly_gets_boxes():
    flat = replace(load_lattice("tri"), basis=((1, 0), (2, 0)))
    assert [len(outline) for outline in tiling(flat).outlines] == [4, 4]


@pytest.mark.parametrize("count", [2, 7, 16, 40])
def test_colours_darken_steadily_so_that_hue_is_never_needed(count):
    luminance = (palette(count) / 255) ** 2.2 @ [0.2126, 0.7152, 0.0722]
    assert (np.diff(luminance) < 0).all()
    assert (luminance[0] + 0.05) / (luminance[-1] + 0.05) > 4.5


def drawn(svg):
    """The fill, centre and number of corners of each polygon; and each text with its place."""
    root, polygons = ET.fromstring(svg), []
    for path in root.findall("{*}path"):
        for shape in path.get("d").split("z")[:-1]:
            steps = [complex(*map(float, p)) for p in re.findall(r"([-.\d]+),([-.\d]+)", shape)]
            fill = tuple(bytes.fromhex(path.get("fill")[1:]))
            polygons.append((fill, np.cumsum(steps).mean(), len(steps)))
    texts = root.findall("{*}text")
    return polygons, [(t.text, complex(float(t.get("x")), float(t.get("y")))) for t in texts]


@pytest.mark.parametrize("rule", [HEX, TRI], ids=["hex", "tri"])
def test_svg_and_png_show_each_cell_in_its_legend_colour(rule, tmp_path):
    svg, png = tmp_path / "run.svg", tmp_path / "run.png"
    result = run(rule, size="5x4", steps=1, output=[svg, png])
    polygons, texts = drawn(svg.read_text())
    pixels = np.asarray(Image.open(png))
    cells, legend = [], {}
    for fill, centre, sides in polygons:
        label, _ = min(texts, key=lambda text: abs(text[1] - centre))
        assert tuple(pixels[round(centre.imag), round(centre.real) - 8]) == fill
        if sides == 4:
            legend[fill] = int(label)
        else:
            assert sides == rule.lattice.degree
            cells.append((fill, int(label)))
    assert sorted(legend.values()) == list(rule.states)
    assert all(legend[fill] == state for fill, state in cells)
    assert sorted(state for _, state in cells) == sorted(result.final.flat)
    assert result._repr_svg_() == svg.read_text()


def test_neighbours_on_the_torus_are_neighbours_on_the_page():
    cells = np.zeros((7, 7), int)
    cells[3, 4] = 6
    polygons, _ = drawn(run(HEX, start=cells, steps=1)._repr_svg_())
    ring = np.array([z for fill, z, n in polygons if n == 6 and fill == tuple(palette(7)[1])])
    assert len(ring) == 6
    assert np.allclose(abs(ring - ring.mean()), 32, atol=0.1)


@pytest.mark.parametrize(("rule", "start"), [(HEX, [[3]]), (TRI, [[[3, 0]]])])
def test_a_pattern_is_drawn_in_the_middle(rule, start):
    polygons, _ = drawn(run(rule, start=start, size=21, steps=0)._repr_svg_())
    cells = [(fill, z) for fill, z, sides in polygons if sides != 4]
    (spot,) = (z for fill, z in cells if fill != tuple(palette(7)[0]))
    assert abs(spot - np.mean([z for _, z in cells])) < 25


def test_a_line_is_drawn_with_time_downwards():
    polygons, texts = drawn(run("W184", start=[1, 1, 0, 0, 0], steps=2)._repr_svg_())
    polygons.sort(key=lambda polygon: (round(polygon[1].imag), polygon[1].real))
    dark = "".join(str(int(sum(fill) < 500)) for fill, _, _ in polygons[:15])
    assert [dark[:5], dark[5:10], dark[10:]] == ["11000", "10100", "01010"]
    assert texts[0][0] == "W184: steps 0 to 2 downwards, total 2"


@pytest.mark.parametrize("rule", [HEX, "W184", flow_rule("cubic", [[0, 6, 1]])])
def test_a_gif_has_a_frame_for_each_step(rule, tmp_path):
    run(rule, size=4, steps=3, output=tmp_path / "run.gif")
    with Image.open(tmp_path / "run.gif") as image:
        assert (image.n_frames, image.info["loop"]) == (4, 0)


def test_gif_frames_look_like_the_stills(tmp_path):
    run(HEX, size=12, steps=2, output=tmp_path / "run.gif")
    with Image.open(tmp_path / "run.gif") as image:
        frames = [np.asarray(f.convert("RGB"), int) for f in ImageSequence.Iterator(image)]
    for steps, frame in enumerate(frames):
        run(HEX, size=12, steps=steps, output=tmp_path / "still.png")
        assert abs(np.asarray(Image.open(tmp_path / "still.png")) - frame).max() < 24
    assert abs(frames[0] - frames[1])[40:].max() > 100


def test_many_states_get_a_spread_in_the_legend():
    _, texts = drawn(run(flow_rule("hex", [], extra=range(5000)), size=2)._repr_svg_())
    words = [word for word, _ in texts]
    assert {"of 5,000 states", "0", "4999"} <= set(words)
    assert len(words) < 50


def test_a_notebook_is_not_sent_a_huge_picture():
    assert run("B3/S23", size=1000, steps=0)._repr_svg_() is None


def test_a_hostile_name_stays_text(tmp_path):
    paths = [tmp_path / f"run.{suffix}" for suffix in ("svg", "png", "rle")]
    result = run(labelled(HEX, name=HOSTILE), size=3, output=paths)
    spelled = HOSTILE.replace("\x1b", "\\x1b")
    assert drawn(paths[0].read_text())[1][0][0].startswith(spelled)
    assert spelled in str(result)
    assert (run(HEX, start=paths[2], steps=0).final == result.final).all()
    assert drawn(panels_svg([[Panel(HOSTILE, HEX.lattice, {(0, 0, 0): "<b>"})]]))[1][1][0] == "<b>"


def test_a_picture_with_too_many_pixels_is_refused():
    far_apart = Panel("", load_lattice("square"), {(0, 0, 0): 1, (900, 900, 0): 2})
    with pytest.raises(InputError, match="limit of 40,000,000"):
        panels_bytes([[far_apart]], ".png")


def test_cells_too_wide_for_the_terminal_are_listed():
    cells = text_cells(load_lattice("line:3"), {(0, 0): "a", (50, 0): "b"})
    assert plain_text(cells, 120).split() == ["a", "b"]
    assert plain_text(cells, 60).splitlines() == ["(0): a", "(50): b"]


def test_triangles_in_the_terminal_touch_their_neighbours():
    lattice = load_lattice("tri")
    for site, expected in enumerate([["\\ 3 / 0 \\ 1 /", "\\ 2 /"], ["/ 2 \\", "/ 1 \\ 0 / 3 \\"]]):
        labels = {cell: str(i) for i, cell in enumerate(lattice.neighbourhoods[site])}
        lines = plain_text(text_cells(lattice, labels)).splitlines()
        rows = [line for line in lines if "─" not in line]
        assert [row.strip() for row in rows] == expected
        assert rows[site].index("0") == rows[1 - site].index("2")
        # The side that those two share lies between them.
        assert lines[min(map(lines.index, rows)) + 1][rows[site].index("0")] == "─"


def test_a_space_that_does_not_break_is_drawn_as_a_space(tmp_path):
    invariants("W170", period=2, alternating=True, picture=tmp_path / "laws.svg")
    assert "even x" in (tmp_path / "laws.svg").read_text()
