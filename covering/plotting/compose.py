"""Each kind of picture, put together from its axes, its title and its legend."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from covering.plotting import (
    graticule,
    guest,
    history,
    lettering,
    page,
    panel,
    radii,
    shares,
    titles,
)
from covering.plotting.colors import Palette
from covering.plotting.room import claim_margins
from covering.plotting.scene import Scene
from covering.plotting.sizes import POINTS, Size
from covering.plotting.style import Look
from covering.tasks.result import Result


@dataclass(frozen=True)
class Composer:
    size: Size
    palette: Palette
    title: str | None
    """In place of the usual one."""
    ax: Any
    """The user's axes, or None for a figure of our own."""
    new_figure: Callable[[], Figure]

    def scene(self, scene: Scene, usual_title: str) -> Figure:
        (axes,) = self._axes([panel.projection_for(scene)], "a picture")
        look = self._look(axes)
        keys = panel.draw_scene(axes, scene, scene.view, look)
        if scene.projection:
            graticule.scale_bar(axes, scene.unit, look)
        has_weights = scene.places is not None and scene.places.weights is not None
        self._label([axes], usual_title, keys if len(keys) > 1 or has_weights else [], look)
        return self._finish([axes], panel.aspect_of(axes))

    def history(self, results: Sequence[Result], usual_title: str) -> Figure:
        upper, lower = both = self._axes([None, None], "a history")
        if self.ax is None:
            upper.sharex(lower)
            upper.tick_params(labelbottom=False)
        look = self._look(upper)
        keys = history.draw(upper, lower, results, look)
        self._label(both, usual_title, keys if len(keys) > 1 else [], look)
        return self._finish(both, history.ASPECT)

    def radii(self, results: Sequence[Result]) -> Figure:
        (axes,) = self._axes([None], "a picture")
        look = self._look(axes)
        self._label([axes], titles.heading(results), radii.draw(axes, results, look), look)
        return self._finish([axes], radii.ASPECT)

    def shares(self, results: Sequence[Result]) -> Figure:
        (axes,) = self._axes([None], "a picture")
        look = self._look(axes)
        self._label([axes], titles.heading(results), shares.draw(axes, results, look), look)
        return self._finish([axes], radii.ASPECT)

    def panel(self, results: Sequence[Result], kind: str) -> Figure:
        scenes = [Scene.of_result(result, kind) for result in results]
        columns = panel.columns_for(panel.views_of(results, scenes), self.size)
        purpose = f"a panel of {len(results)} results"
        all_axes = self._axes(list(map(panel.projection_for, scenes)), purpose, columns)
        look, figure = self._look(all_axes[0]), all_axes[0].figure
        keys = panel.draw(all_axes, results, scenes, kind, look)
        whole = Look(self.palette, figure.bbox.width * POINTS / figure.dpi)
        heading = self.title
        if self.ax is None:
            lettering.legend_of_figure(figure, keys, whole)
            heading = titles.heading(results) if heading is None else heading
        else:
            lettering.legend_under(all_axes[-1], keys, look)
        if heading:
            lettering.set_heading(figure, heading, whole)
        return self._finish(all_axes, max(map(panel.aspect_of, all_axes)))

    def _axes(self, projections: Sequence[str | None], purpose: str, columns: int = 1) -> list[Any]:
        if self.ax is not None:
            return guest.axes_in(self.ax, len(projections), purpose)
        figure = self.new_figure()
        grid = figure.add_gridspec(math.ceil(len(projections) / columns), columns)
        return [figure.add_subplot(grid[k], projection=own) for k, own in enumerate(projections)]

    def _look(self, axes: Any) -> Look:
        if self.ax is not None:
            width, height = guest.size_of(axes)
            return Look(self.palette, width, height=height)
        rows, columns = axes.get_gridspec().get_geometry()
        own_height = self.size.height and self.size.height * POINTS / rows
        return Look(self.palette, self.size.width * POINTS / columns, height=own_height)

    def _label(self, stack: list[Any], usual_title: str, keys: list[Artist], look: Look) -> None:
        """The title goes over the first axes, and the legend under the last."""
        lettering.set_title(stack[0], usual_title if self.title is None else self.title, look)
        if keys:
            lettering.legend_under(stack[-1], keys, look)

    def _finish(self, all_axes: list[Any], aspect: float) -> Figure:
        figure: Figure = all_axes[0].figure.figure
        for axes in all_axes:
            claim_margins(axes)
        if self.ax is None:
            page.lay_out(figure, self.size, aspect)
        else:
            for axes in all_axes:
                guest.keep_in_cell(axes)
        return figure
