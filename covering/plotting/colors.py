"""The palettes, and the user's own colours."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from matplotlib.colors import is_color_like, to_hex, to_rgb, to_rgba

from covering.arrays import Ints
from covering.errors import InputError


@dataclass(frozen=True)
class Palette:
    """A colour for each role."""

    region: str
    outline: str
    """Also of kept centres and of the scale bar."""
    copies: tuple[str, ...]
    """The first is for balls. Neighbouring shapes, and cells in space, differ by the others."""
    marks: str
    """What is uncovered, farthest, or part of a lower bound."""


_INK = "#1a1a1a"
# Most of the copies' colours are Okabe and Ito's, which the colour-blind can tell apart. None is
# red, which is kept for marks. A mark also has a form of its own, so no meaning rests on hue alone.
PALETTES = {
    "sand": Palette(
        "#f6dcc3",
        _INK,
        ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#4a3a8c", "#b8ae20"),
        "#c21f30",
    ),
    "sky": Palette(
        "#d5e8f5",
        _INK,
        ("#c77700", "#0072b2", "#009e73", "#cc79a7", "#b8ae20", "#56b4e9", "#777777"),
        "#5b1a8c",
    ),
    "grey": Palette("#e6e6e6", "#000000", ("#666666", "#222222", "#999999", "#444444"), "#000000"),
}
ROLES = tuple(field.name for field in fields(Palette))


def read_colors(colors: Any) -> Palette:
    """A palette's name, colours by role, or text with both, such as "grey,marks=red"."""
    if colors is None:
        return PALETTES["sand"]
    if isinstance(colors, str):
        colors = _settings_in(colors)
    if not isinstance(colors, Mapping):
        raise InputError(f"the colours must be a palette's name or roles, not {colors!r:.40}")
    palette = _named(colors.get("palette", "sand"))
    for role, given in colors.items():
        if role == "copies":
            palette = replace(palette, copies=_several(given))
        elif role in ROLES:
            change: dict[str, Any] = {role: _color(given)}
            palette = replace(palette, **change)
        elif role != "palette":
            raise InputError(f"no colour has the role {role!r:.40}: try {', '.join(ROLES)}")
    return palette


def _settings_in(text: str) -> dict[str, str]:
    settings = {}
    for part in text.split(","):
        role, value = map(str.strip, part.split("=", 1) if "=" in part else ("palette", part))
        if role in settings:
            raise InputError(f"the colours give the {role[:40]} twice")
        settings[role] = value
    return settings


def _named(name: Any) -> Palette:
    if (key := str(name).lower().replace("gray", "grey")) not in PALETTES:
        raise InputError(
            f"there is no palette {name!r:.40}: try {', '.join(PALETTES)}, or roles as in "
            "region=wheat,copies=navy"
        )
    return PALETTES[key]


def _several(given: Any) -> tuple[str, ...]:
    if isinstance(given, str):
        return tuple(_color(own.strip()) for own in given.split("+"))
    if isinstance(given, list | tuple) and given and not is_color_like(given):
        return tuple(map(_color, given))
    return (_color(given),)


def _color(given: Any) -> str:
    if not is_color_like(given):
        raise InputError(f"{given!r:.40} is not a colour: try a name such as navy, or #1f77b4")
    return paler(to_hex(to_rgb(given)), 1 - to_rgba(given)[3])


def paler(color: str, share: float) -> str:
    """Mixed with this share of white. Unlike a translucent colour, it prints in any format."""
    red, green, blue = (own + share * (1 - own) for own in to_rgb(color))
    return to_hex((red, green, blue))


def told_apart(neighbours: Iterable[Ints], count: int, palette: Palette) -> list[str]:
    """Each of `count` things takes the colour that its neighbours have least, then the rarest."""
    choices = len(palette.copies)
    numbers, used = np.full(count, choices), np.zeros(choices)
    for index, others in enumerate(neighbours):
        nearby = np.bincount(numbers[others], minlength=choices + 1)[:choices]
        numbers[index] = np.lexsort((used, nearby))[0]
        used[numbers[index]] += 1
    return [palette.copies[number] for number in numbers]
