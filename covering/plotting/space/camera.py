"""The rays of a picture: one through each pixel, as matplotlib's axes see the scene."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from covering.arrays import Floats, Ints

Window = tuple[slice, slice]
"""Rows and columns of pixels."""


@dataclass(frozen=True)
class Camera:
    """A point is `(1, column, row) @ (starts + depth * steps)`, in unit coordinates.

    Rows count upwards. A depth of 1 is about as long as a pixel is wide, and grows from the eye.
    """

    matrix: Floats
    """Takes a point to its column, its row and a measure of distance, all homogeneous."""
    starts: Floats
    steps: Floats
    shape: tuple[int, int]

    @staticmethod
    def seeing(corners: Floats, matrix: Floats, shape: tuple[int, int]) -> Camera:
        """Depths begin at the nearest of the `corners`."""
        distances, inverse = projected(matrix, corners)[:, 2], np.linalg.inv(matrix)

        def plane(distance: float) -> Floats:
            first, *others = projected(
                inverse, np.array([[0, 0, 1], [1, 0, 1], [0, 1, 1]]) * [1, 1, distance]
            )
            return np.array([first, *(other - first for other in others)])

        near, far = plane(distances.min()), plane(distances.max())
        middle = np.array([1, shape[1] / 2, shape[0] / 2])
        pixels = np.linalg.norm(middle @ (far - near)) / np.linalg.norm((near[1] + far[1]) / 2)
        return Camera(matrix, near, (far - near) / pixels, shape)

    def points(self, columns: Floats | Ints, rows: Floats | Ints, depths: Floats) -> Floats:
        """The arguments have one shape, and the result one more axis."""
        pixels = np.stack([np.ones_like(depths), columns, rows], axis=-1)
        return pixels @ self.starts + depths[..., None] * (pixels @ self.steps)

    def places(self, points: Floats) -> Floats:
        """The column, the row and the depth of each."""
        places = projected(self.matrix, points)
        places[:, 2] = (points - self.starts[0]) @ self._depth_gradient
        return places

    @property
    def _depth_gradient(self) -> Floats:
        """The points of one depth form a plane, in perspective too."""
        return np.linalg.inv([self.steps[0], self.starts[1], self.starts[2]])[:, 0]

    def window(self, lower: Floats, upper: Floats) -> Window:
        """The pixels between two places. There may be none."""
        columns, rows = (
            slice(max(int(low), 0), max(min(int(high) + 2, count), 0))
            for low, high, count in zip(lower, upper, self.shape[::-1])
        )
        return rows, columns


def projected(matrix: Floats, points: Floats) -> Floats:
    images = points @ matrix[:, :3].T + matrix[:, 3]
    return images[:, :3] / images[:, 3:]


def corners_of(lower: Floats, upper: Floats) -> Floats:
    return np.array(list(product(*zip(lower, upper))))
