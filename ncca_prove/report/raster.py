"""Scenes as pixels: PNG and GIF."""

import io
import math
import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from ncca_prove.model.deadline import check_time
from ncca_prove.model.errors import InputError
from ncca_prove.report.palette import GREY
from ncca_prove.report.scene import Mesh, Scene, printable

MAX_PIXELS = 40_000_000

_FRAME_MILLISECONDS = 150
_BATCH = 2**18
_SPELLINGS = {"−": "-", "×": "x", "→": "->", "…": "...", "’": "'"}

_Cover: TypeAlias = tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.uint8]]
"""The pixels of a mesh, the polygon that each lies in, and how much of each an edge covers."""


def png(scene: Scene) -> bytes:
    """A still."""
    file = io.BytesIO()
    _Painter().paint(scene).save(file, "PNG")
    return file.getvalue()


def gif(scenes: Iterable[Scene]) -> bytes:
    """A looping animation of scenes of one size."""
    painter = _Painter()
    frames = (
        painter.paint(scene).quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        for scene in scenes
    )
    file = io.BytesIO()
    next(frames).save(
        file, "GIF", save_all=True, append_images=frames, duration=_FRAME_MILLISECONDS, loop=0
    )
    return file.getvalue()


class _Painter:
    """It remembers the meshes of the last scene, which the frames of an animation share."""

    def __init__(self) -> None:
        self.covers: dict[Mesh, _Cover] = {}

    def paint(self, scene: Scene) -> Image.Image:
        width, height = math.ceil(scene.width), math.ceil(scene.height)
        if width * height > MAX_PIXELS:
            raise InputError(
                f"the picture would be {width:,} by {height:,} pixels, "
                f"more than the limit of {MAX_PIXELS:,}"
            )
        self.covers = {m: self.covers.get(m) or _cover(m, width) for m, _ in scene.meshes}
        pixels = np.full((height * width, 3), 255, np.uint8)
        for mesh, colours in scene.meshes:
            check_time()
            places, owners, edge = self.covers[mesh]
            pixels[places] = colours[owners]
            rim = np.flatnonzero(edge)
            share = edge[rim, None] / np.float32(255)
            pixels[places[rim]] = colours[owners[rim]] * (1 - share) + share * GREY + 0.5
        image = Image.fromarray(pixels.reshape(height, width, 3))
        pen = ImageDraw.Draw(image)
        for label in scene.labels:
            place, anchor = (label.place.real, label.place.imag), "lm" if label.left else "mm"
            pen.text(place, _spelled(label.text), label.colour, _font(label.size), anchor)
        return image


def _cover(mesh: Mesh, width: int) -> _Cover:
    corners = np.array(mesh.outline)
    sides = np.roll(corners, -1) - corners
    inward = 1j * sides / abs(sides)
    # A pixel is named by its top left corner, and judged at its middle.
    xs, ys = (np.arange(math.floor(c.min()), c.max() + 1) for c in (corners.real, corners.imag))
    box = (xs + 1j * ys[:, None]).ravel()
    parts = []
    step = max(_BATCH // len(box), 1)
    for first in range(0, len(mesh.centres), step):
        centres = mesh.centres[first : first + step]
        anchors = np.floor(centres.real) + 1j * np.floor(centres.imag)
        nudges = anchors + (0.5 + 0.5j) - centres
        depth = np.full((len(centres), len(box)), np.inf, np.float32)
        for corner, normal in zip(corners, inward, strict=True):
            by_cell, by_pixel = ((z / normal).real.astype("f4") for z in (nudges, box - corner))
            np.minimum(depth, by_cell[:, None] + by_pixel, out=depth)
        owners, spots = np.nonzero(depth > -1e-3)
        places = anchors[owners] + box[spots]
        edge = np.clip(0.9 - depth[owners, spots], 0, 1) * 255 * mesh.outlined
        flat = (places.imag * width + places.real).astype(np.int32)
        parts.append((flat, (owners + first).astype(np.int32), edge.astype(np.uint8)))
    flats, all_owners, edges = zip(*parts, strict=True)
    return np.concatenate(flats), np.concatenate(all_owners), np.concatenate(edges)


@cache
def _font(size: float) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    # Pillow's own font, so that a picture is the same on every machine.
    return ImageFont.load_default(max(size, 1))


def _spelled(text: str) -> str:
    """The text in the letters that the font has."""

    def spell(character: str) -> str:
        name = unicodedata.name(character, "")
        if name.startswith("GREEK"):
            return name.split()[-1].lower()
        return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"

    return "".join(c if c.isascii() else _SPELLINGS.get(c) or spell(c) for c in printable(text))
