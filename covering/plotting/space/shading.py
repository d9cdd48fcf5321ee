"""Light and lines on a layer of depths, and one layer over another."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from scipy.ndimage import gaussian_filter

from covering.arrays import Bools, Floats
from covering.plotting.space.casting import Layer

_LIGHT = np.array([-0.42, 0.58, 0.70], np.float32)
"""Right, up and towards the eye: from over the reader's left shoulder."""
_AMBIENT, _BRIGHTEST = 0.56, 1.12
"""The factors of a surface's colour where no light falls on it, and where it faces the light."""
_GLOSS, _SHARPNESS = 0.45, 40
"""The share of white in a highlight, and the power that narrows it."""
_FAR = 1e6
"""In place of an infinite depth, of which no difference could be taken."""
_JUMP = 5
"""In pixels. A step in depth that exceeds the slope beside it by more is a silhouette."""


@dataclass(frozen=True)
class Relief:
    """How a layer's surface lies. Arrays have one row for each pixel that `is_hit`."""

    is_hit: Bools
    normals: Floats
    jumps: Bools
    """Of all pixels: those at which the surface ends, or passes in front of another."""

    @staticmethod
    def of(layer: Layer) -> Relief:
        is_hit, depths = np.isfinite(layer.depths), layer.depths.clip(None, _FAR).astype(np.float32)
        slopes, jumps = [], np.zeros(depths.shape, bool)
        for axis in (1, 0):
            steps = np.diff(depths, axis=axis, prepend=np.float32(_FAR), append=np.float32(_FAR))
            before, after = np.delete(steps, -1, axis), np.delete(steps, 0, axis)
            # The gentler side is the one that belongs to the same surface.
            slope = np.where(np.abs(before) < np.abs(after), before, after)
            jumps |= np.maximum(-before, after) > _JUMP + 3 * np.abs(slope)
            slopes.append(slope[is_hit])
        normals = np.column_stack([*slopes, np.ones_like(slopes[0])])
        normals /= np.sqrt(np.einsum("ij,ij->i", normals, normals))[:, None]
        return Relief(is_hit, normals, jumps & is_hit)

    def lit(self, colors: Floats, gloss: float = _GLOSS) -> Floats:
        light = _AMBIENT + (_BRIGHTEST - _AMBIENT) * ((1 + self.normals @ _LIGHT) / 2) ** 2
        shaded = (np.asarray(colors, np.float32) * light[:, None]).clip(0, 1)
        return shaded + gloss * self.highlights()[:, None] * (1 - shaded)

    def highlights(self) -> Floats:
        """1 where the surface mirrors the light into the eye, and 0 away from there."""
        halfway = (_LIGHT + [0, 0, 1]) / np.linalg.norm(_LIGHT + [0, 0, 1])
        return (self.normals @ halfway.astype(np.float32)).clip(0.5) ** _SHARPNESS


def borders(labels: Any, is_hit: Bools) -> Bools:
    """The pixels whose neighbour to the right or above has another label."""
    found = np.zeros(labels.shape, bool)
    found[:, :-1] = (labels[:, :-1] != labels[:, 1:]) & is_hit[:, 1:]
    found[:-1] |= (labels[:-1] != labels[1:]) & is_hit[1:]
    return found & is_hit


class Painting:
    """Coats of paint, from the back to the front."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self._premultiplied = np.zeros((*shape, 4), np.float32)

    def coat(self, where: Bools, colors: Any, opacity: Any = 1.0) -> None:
        """`colors` and `opacity` are the same everywhere, or have a row for each pixel."""
        pixels, chosen = self._premultiplied.reshape(-1, 4), np.flatnonzero(where)
        paint, under = np.ones((len(chosen), 4), np.float32), pixels.take(chosen, axis=0)
        paint[:, :3] = colors
        pixels[chosen] = under + np.asarray(opacity, np.float32).reshape(-1, 1) * (paint - under)

    def stroke(self, where: Bools, color: str, width: float, opacity: float = 1.0) -> None:
        """Smooth lines, `width` pixels wide, along chains of single pixels."""
        ink = width * gaussian_filter(where.astype(np.float32), max(0.3 * width, 0.5), truncate=2.5)
        self.coat(ink > 0, to_rgb(color), opacity * ink[ink > 0].clip(0, 1))

    def pixels(self) -> Floats:
        """Red, green, blue and opacity, from 0 to 1."""
        pixels = self._premultiplied.copy()
        pixels[..., :3] /= pixels[..., 3:].clip(1e-6)
        return pixels.clip(0, 1)
