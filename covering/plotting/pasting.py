"""Painted pixels onto a page of any format."""

from typing import Any

import contourpy
import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox, TransformedPath
from PIL import Image

from covering.arrays import Floats

_PAINTED = 0.1
"""The least opacity that PostScript keeps."""


def paste(renderer: Any, pixels: Floats, area: Bbox, is_opaque: bool) -> None:
    """The first row is the lowest. For a format that `is_opaque`, what is painted is cut out.

    Matplotlib's own images are scaled in floating point, which takes gigabytes at 1200 dpi.
    """
    context = renderer.new_gc()
    if is_opaque:
        context.set_clip_path(TransformedPath(_outline(pixels[..., 3], area), Affine2D()))
        on_white = 1 - pixels[..., 3:] * (1 - pixels[..., :3])
        pixels = np.dstack([on_white, np.ones(pixels.shape[:2])])
    image = Image.fromarray((255 * pixels).round().astype(np.uint8))
    if renderer.option_scale_image():  # A vector file, which gains nothing from more pixels.
        wanted = np.multiply(area.size, renderer.get_image_magnification())
        scaled = _resized(image, np.minimum(wanted, image.size))
        renderer.draw_image(context, area.x0, area.y0, scaled, Affine2D().scale(*area.size))
    else:
        start, end = area.get_points().round()
        renderer.draw_image(context, *start, _resized(image, end - start))
    context.restore()


def _resized(image: Image.Image, size: Floats) -> Any:
    width, height = np.ceil(size).clip(1).astype(int).tolist()
    return np.array(image.resize((width, height), Image.Resampling.BICUBIC))


def _outline(opacity: Floats, area: Bbox) -> Path:
    """Around what is painted."""
    padded = np.pad(opacity, 1)
    xs, ys = (
        start + (np.arange(count) - 0.5) * side / (count - 2)
        for start, side, count in zip(area.min, area.size, padded.shape[::-1])
    )
    contours: Any = contourpy.contour_generator(xs, ys, padded, fill_type="OuterCode")
    return Path.make_compound_path(*map(Path, *contours.filled(_PAINTED, 2)))
