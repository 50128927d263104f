"""A run as a still, an animation or a space-time diagram."""

import math
import textwrap
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ncca_prove.report.pictures.graphs import ball
from ncca_prove.report.pictures.key import Key, key_of
from ncca_prove.report.pictures.layout import bounds
from ncca_prove.report.pictures.palette import colour_of, ink_on
from ncca_prove.report.pictures.scene import (
    LINE_HEIGHT,
    MARGIN,
    SMALLEST_OUTLINED,
    Label,
    Mesh,
    Scene,
    short_number,
    text_width,
)
from ncca_prove.report.pictures.tiling import layout, row_starts, slice_caption, tiling
from ncca_prove.rules.rule import Indices
from ncca_prove.rules.runs import Run
from ncca_prove.runtime.errors import InputError
from ncca_prove.space.torus import Quotient

MAX_DRAWN_CELLS = 2**22
MAX_SVG_CELLS = 2**19
MAX_GIF_FRAMES = 1_001
MAX_GIF_CELLS = 2**28

RUN_PICTURE_SUFFIXES = (".svg", ".png", ".gif")

_SIDE_PIXELS = 760
_LARGEST_CELL = 32
_LABEL_SIZE = 12
_CAPTIONED_SLICES = 100
_BALL_CELLS = 170


def frames_needed(torus: Quotient, steps: int, suffix: str) -> int:
    """How much history a picture draws. Refuses one that is too large, before the run."""
    is_diagram = torus.lattice.is_line and suffix != ".gif"
    cells = torus.cell_count * (steps + 1 if is_diagram else 1)
    limit = MAX_SVG_CELLS if suffix == ".svg" else MAX_DRAWN_CELLS
    if cells > limit:
        raise InputError(f"the picture has {cells:,} cells; the limit for {suffix} is {limit:,}")
    if suffix == ".gif" and steps >= MAX_GIF_FRAMES:
        raise InputError(f"the GIF has {steps + 1:,} frames; the limit is {MAX_GIF_FRAMES:,}")
    if suffix == ".gif" and cells * (steps + 1) > MAX_GIF_CELLS:
        raise InputError(f"the GIF's frames have more cells than the limit of {MAX_GIF_CELLS:,}")
    return steps + 1 if is_diagram or suffix == ".gif" else 0


def run_svg(run: Run) -> str:
    """The last configuration, or on a line the history with time downwards."""
    return _still(run).svg()


def run_bytes(run: Run, suffix: str) -> bytes:
    """The content of a file with one of RUN_PICTURE_SUFFIXES."""
    if suffix == ".svg":
        return run_svg(run).encode()
    from ncca_prove.report.pictures.raster import gif, png

    if suffix == ".png":
        return png(_still(run))
    board = _board(run.last.torus, run.last.indices.shape, key_of(run))
    titles = [_title(run, f"step {t}, total {short_number(n)}") for t, n in enumerate(run.totals)]
    room = max(text_width(title, Label.size) for title in titles)
    return gif(
        board.scene(frame.indices, title, room)
        for frame, title in zip(run.history, titles, strict=True)
    )


@dataclass(frozen=True)
class _Board:
    """Where the cells go. Every frame of an animation uses the same one."""

    meshes: list[tuple[Mesh, slice, bool]]
    """Each with the part of a flattened array that it shows, and whether labels fit in it."""
    captions: list[Label]
    key: Key
    graph: Scene = field(default_factory=Scene)
    """What lies behind the cells."""

    def scene(self, indices: Indices, title: str, room: float = 0) -> Scene:
        width, graph = max(room + 2 * MARGIN, self.graph.width), self.graph
        scene = Scene(width, graph.height, [*graph.meshes], [*graph.labels])
        scene.write(Label(complex(MARGIN, MARGIN + 6), title, left=True))
        key, colours = self.key, self.key.colours
        for mesh, part, is_labelled in self.meshes:
            held = key.entries[indices.reshape(-1)[part]]
            scene.fill(mesh, colours[held])
            for centre, i in zip(mesh.centres, held, strict=True) if is_labelled else ():
                ink = ink_on(colour_of(colours[i]))
                scene.write(Label(centre, key.name(i), _LABEL_SIZE, ink))
        for caption in self.captions:
            scene.write(caption)
        scene.add_legend(key.values, key.heading, colours)
        return scene


def _still(run: Run) -> Scene:
    indices, step, kept = run.last.indices, f"step {run.steps}", run.totals[-1:]
    if run.rule.lattice.is_line and len(run.history) > 1:
        indices = np.stack([frame.indices for frame in run.history])
        step, kept = f"steps 0 to {len(indices) - 1} downwards", run.totals[: len(indices)]
    total = f"total {short_number(kept[0])}"
    if len(set(kept)) > 1:
        total = f"totals between {short_number(min(kept))} and {short_number(max(kept))}"
    board = _board(run.last.torus, indices.shape, key_of(run))
    return board.scene(indices, _title(run, f"{step}, {total}"))


def _title(run: Run, rest: str) -> str:
    rest += "" if run.rule.lattice.is_periodic else f" on a quotient of {run.last.torus}"
    return f"{textwrap.wrap(run.rule.name + ':', 60)[0]} {rest}"


def _is_roomy(key: Key, pixels: float) -> bool:
    longest = "0" * max(key.digits, 2)
    return text_width(longest, _LABEL_SIZE) + 6 <= pixels


def _ball_board(quotient: Quotient, key: Key) -> _Board:
    """A ball of the Cayley graph, each cell in the state of its image in the quotient."""
    placed = layout(quotient.lattice, ball(quotient.lattice, _BALL_CELLS))
    low, high = placed.bounds
    unit = min(_SIDE_PIXELS / max((high - low).real, (high - low).imag), 2 * _LARGEST_CELL)
    origin, graph, meshes = complex(MARGIN, MARGIN + LINE_HEIGHT) - low * unit, Scene(), []
    graph.add_graph(placed, origin, unit)
    for cell, centre in placed.centres.items():
        outline = tuple(z * unit for z in placed.outlines[cell])
        mesh, (index, _) = Mesh(outline, np.array([origin + centre * unit])), quotient.index(cell)
        meshes.append((mesh, slice(index, index + 1), _is_roomy(key, placed.room(cell) * unit)))
    return _Board(meshes, [], key, graph)


def _board(torus: Quotient, shape: tuple[int, ...], key: Key) -> _Board:
    if not torus.lattice.is_periodic:
        return _ball_board(torus, key)
    tiles = tiling(torus.lattice)
    *layers, height, width, _ = shape if len(shape) > 2 else (1, *shape)
    starts = row_starts(torus.lattice, height)[:, None]
    periods: NDArray[np.complex128] = (
        starts + (np.arange(width) - starts) % width
    ) * tiles.across + np.arange(height)[:, None] * tiles.down
    near, far = bounds(
        o + z for o, zs in zip(tiles.offsets, tiles.outlines, strict=True) for z in zs
    )
    low = near + complex(periods.real.min(), periods.imag.min())
    extent = far + complex(periods.real.max(), periods.imag.max()) - low
    count = math.prod(layers)
    columns = math.ceil(math.sqrt(count))
    unit = min(max(_SIDE_PIXELS // (columns * max(extent.real, extent.imag)), 1), _LARGEST_CELL)
    is_captioned = bool(layers) and count <= _CAPTIONED_SLICES
    names = [slice_caption(z[::-1]) for z in np.ndindex(*layers)] if is_captioned else []
    pitch = extent * unit + (complex(MARGIN, LINE_HEIGHT + 6) if is_captioned else 2 + 2j)
    across = math.ceil(max([pitch.real, *(text_width(name, _LABEL_SIZE) for name in names)]))
    rows, places = np.divmod(np.arange(count), columns)
    corners = (
        complex(MARGIN, MARGIN + LINE_HEIGHT) + places * across + rows * math.ceil(pitch.imag) * 1j
    )
    meshes = [
        Mesh(
            tuple(z * unit for z in outline),
            (corners[:, None] + (periods.ravel() + offset - low) * unit).ravel(),
            unit >= SMALLEST_OUTLINED,
        )
        for offset, outline in zip(tiles.offsets, tiles.outlines, strict=True)
    ]
    below = complex(extent.real * unit / 2, extent.imag * unit + LINE_HEIGHT / 2)
    captions = [
        Label(z + below, name, _LABEL_SIZE) for z, name in zip(corners, names, strict=False)
    ]
    sites, is_labelled = len(meshes), _is_roomy(key, unit)
    parts = [(mesh, slice(i, None, sites), is_labelled) for i, mesh in enumerate(meshes)]
    return _Board(parts, captions, key)
