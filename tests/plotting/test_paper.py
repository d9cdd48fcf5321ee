"""What a journal checks: the width, the fonts, and type that is legible and clear of other type."""

import re
from functools import cache
from itertools import combinations
from pathlib import Path

import matplotlib
import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

import covering
from covering.cli.main import main

ROOT = Path(__file__).parents[2]
LONG = "Seventeen sirens for the whole of the lower valley, with the three that already stand"


@cache
def subject(name):
    if name.endswith(".json"):
        return covering.load(ROOT / name)
    if name == "list":
        return [subject(f"proofs/square-{count}.json") for count in range(2, 8)]
    if name == "newton":
        return covering.cover("0 <= x <= 1", 2, method="newton", jobs=1)
    far_field = covering.Region(shapely.box(570_000, 5_540_000, 578_000, 5_552_000), planar=True)
    arguments = {
        "line": ("0 <= x <= 30000", [(5000,), (15000,), (25000,)]),
        "field": (far_field, [(574_000, 5_546_000)]),
        "map": (ROOT / "models/island.kml", ROOT / "models/towers.csv", "19mi"),
        "cube": ("cube", [(0.5, 0.5, 0.25), (0.5, 0.5, 0.75)], 0.6),
    }
    return covering.check(*arguments[name], jobs=1)


PICTURES = [
    ("proofs/square-8.json", "bound"),
    ("proofs/square-8.json", "cells"),
    ("line", "cells"),
    ("field", "covering"),
    ("map", "covering"),
    ("cube", "covering"),
    ("newton", "history"),
    ("list", "bound"),
    ("list", "radii"),
]


@pytest.fixture
def clear_texts(monkeypatch, tmp_path):
    """Saves a figure, and gives its texts if each is whole and touches no other."""

    def clear_texts(figure):
        drawn, draw = {}, Text.draw

        def record(text, renderer):
            draw(text, renderer)
            if text.get_visible() and text.get_text():
                drawn[text] = Text.get_window_extent(text, renderer).padded(-0.5)

        with monkeypatch.context() as patch:
            patch.setattr(Text, "draw", record)
            patch.setattr(figure, "dpi", 200)
            figure.draw_without_rendering()
            page = figure.bbox.frozen()
        clipped = [t for t, box in drawn.items() if page.count_contains(box.corners()) < 4]
        assert clipped == []
        assert [(a, b) for a, b in combinations(drawn, 2) if drawn[a].overlaps(drawn[b])] == []
        return list(drawn)

    return clear_texts


@pytest.mark.parametrize("size", ["5.5cm", "8cm", "8x8cm", None])
@pytest.mark.parametrize(("name", "kind"), PICTURES)
def test_type_is_legible_whole_and_clear(name, kind, size, tmp_path, clear_texts):
    title = LONG if size == "5.5cm" else None
    figure = covering.plot(
        subject(name), tmp_path / "a.svg", kind=kind, size=size, title=title, dpi=40
    )
    sizes = [text.get_fontsize() for text in clear_texts(figure)]
    assert len(sizes) >= 4 and 7 <= min(sizes) <= max(sizes) <= 9


def test_the_names_of_a_low_history_stay_apart(tmp_path, clear_texts):
    figure = covering.plot(subject("newton"), tmp_path / "a.svg", kind="history", size="8x6cm")
    assert "infeasibility" in [text.get_text() for text in clear_texts(figure)]


@pytest.mark.parametrize("layout", [None, "constrained", "tight", "tight afterwards"])
def test_the_users_grid(layout, clear_texts):
    figure = Figure((17 / 2.54, 15 / 2.54), layout=None if layout == "tight afterwards" else layout)
    for number, (name, kind) in enumerate([*PICTURES[:6]], 1):
        axes = figure.add_subplot(2, 3, number, projection="3d" if name == "cube" else None)
        covering.plot(subject(name), kind=kind, ax=axes)
    if layout == "tight afterwards":
        figure.tight_layout()
    assert len(clear_texts(figure)) > 30


def test_a_title_follows_the_width_of_its_axes():
    figure = Figure((9, 4), layout="constrained")
    axes = covering.plot("square", ax=figure.add_subplot(), title=LONG).axes[0]
    assert axes.get_title() == LONG
    figure.set_figwidth(2.5)
    assert axes.get_title().count("\n") >= 2 and axes.get_title().split() == LONG.split()


@pytest.mark.parametrize("length", range(18, 30, 2))
def test_a_title_never_breaks_into_a_line_that_says_proved(length):
    axes = Figure((2, 2)).add_subplot()
    covering.plot("square", ax=axes, title="x" * length + " not proved")
    assert "not proved" in axes.get_title() and "\n" in axes.get_title()


@pytest.mark.parametrize(
    ("size", "dpi", "pixels"),
    [
        ("8cm", None, 945),
        ("80 mm", 600, 1890),
        ("3.3in", 100, 330),
        ("216pt", 100, 300),
        (3, 100, 300),
        ("8x6cm", 254, (800, 600)),
        ("3in x 76.2mm", 100, (300, 300)),
        (("8cm", "6cm"), 127, (400, 300)),
        ((4, 3), 50, (200, 150)),
        (None, None, 900),
    ],
)
def test_the_size_in_pixels(size, dpi, pixels, tmp_path):
    with matplotlib.rc_context({"savefig.bbox": "tight"}):
        covering.plot("square", tmp_path / "a.png", size=size, dpi=dpi)
    with Image.open(tmp_path / "a.png") as picture:
        assert pixels in (picture.size, picture.width)


@pytest.mark.parametrize("name", ["map", "cube"])
@pytest.mark.parametrize(
    ("suffix", "width", "truetype"),
    [
        ("pdf", rb"/MediaBox \[ 0 0 ([\d.]+)", b"/CIDFontType2"),
        ("eps", rb"%%HiResBoundingBox: 0\S* 0\S* ([\d.]+)", b"/FontType 42"),
    ],
)
def test_vector_files_have_the_width_and_no_type_3(name, suffix, width, truetype, tmp_path, caplog):
    before, ours, theirs = (
        dict(matplotlib.rcParams),
        tmp_path / f"a.{suffix}",
        tmp_path / f"b.{suffix}",
    )
    covering.plot(subject(name), ours, size="8cm", dpi=60).savefig(theirs)
    for content in (ours.read_bytes(), theirs.read_bytes()):
        assert float(re.search(width, content)[1]) == pytest.approx(8 / 2.54 * 72, abs=1e-3)
        assert truetype in content and not re.search(rb"/Type3|TrueType to Type 3", content)
    assert dict(matplotlib.rcParams) == before and "transparency" not in caplog.text


def test_a_page_of_a_longer_pdf_keeps_the_fonts_of_that_file(tmp_path):
    figure = covering.plot("square", tmp_path / "a.png", title="Tin")
    with matplotlib.rc_context({"pdf.compression": 0}), PdfPages(tmp_path / "a.pdf") as pages:
        figure.savefig(pages, format="pdf")
    content = (tmp_path / "a.pdf").read_bytes()
    assert b"/Type3" in content and b"\0T" not in content  # TrueType has two bytes a letter.


@pytest.mark.parametrize("name", ["map", "cube", "list"])
def test_the_grey_palette_has_no_colour(name, tmp_path):
    covering.plot(subject(name), tmp_path / "a.png", colors="gray", dpi=50)
    pixels = np.array(Image.open(tmp_path / "a.png").convert("RGB"))
    assert np.ptp(pixels, axis=2).max() == 0 and pixels.min() < 80


@pytest.mark.parametrize(
    "colors",
    [
        "grey, region=#ffff00, copies=navy+teal",
        {"palette": "grey", "region": (1, 1, 0), "copies": ["navy", "teal"]},
    ],
)
def test_own_colours(colors, tmp_path):
    (axes,) = covering.plot(subject("map"), tmp_path / "a.png", colors=colors, dpi=50).axes
    assert to_hex(axes.patches[0].get_facecolor()) == "#ffff00"
    assert to_hex(axes.collections[-1].get_edgecolor()[0]) == "#000080"
    assert to_hex(axes.lines[-1].get_markerfacecolor()) == "#000000"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(({"size": s}, "such as 8cm") for s in ("", "wide", "8px", "-8cm", "1x2x3", True, np.nan)),
        ({"size": ("8cm", None)}, "such as 8cm"),
        ({"size": "800x600"}, "from 2 to 130 cm, but the size has 800 in"),
        ({"size": 0}, "from 2 to 130 cm"),
        ({"size": 10**400}, "range of floats"),
        ({"size": "100x100cm"}, "140 million pixels"),
        ({"size": "100cm"}, "limit of 100 million"),
        ({"size": "3x2cm", "title": LONG}, "no room"),
        ({"size": "8cm", "title": "\n" * 1000}, "no room"),
        ({"size": "8cm", "ax": Figure().add_subplot()}, "drop size"),
        ({"ax": "left"}, "matplotlib axes"),
        ({"ax": Figure().add_subplot(projection="3d")}, "without projection"),
        *(({"dpi": dpi}, "from 20 to 2400") for dpi in (0, 1e6, "300", np.inf)),
        ({"colors": "neon"}, "sand, sky, grey"),
        ({"colors": "balls=red"}, "region, outline, copies, marks"),
        ({"colors": "marks=red,marks=blue"}, "twice"),
        ({"colors": {"copies": []}}, "not a colour"),
        ({"colors": "region=nope"}, "not a colour"),
        ({"colors": 3}, "palette's name"),
        ({"title": "x" * 2001}, "2,000"),
    ],
)
def test_refusals(options, cause, tmp_path):
    with pytest.raises(covering.InputError, match=cause):
        covering.plot("square", tmp_path / "a.png", **options)
    assert not (tmp_path / "a.png").exists()


def test_the_flags(tmp_path):
    flags = ["--size", "8x6cm", "--dpi", "127", "--colors", "region=#00ff00"]
    assert main(["plot", "square", "-o", str(tmp_path / "a.png"), *flags]) == 0
    with Image.open(tmp_path / "a.png") as picture:
        assert picture.size == (400, 300) and picture.getpixel((200, 150))[:3] == (0, 255, 0)


def test_markers_and_lines_shrink_as_they_multiply():
    def sizes(side):
        ticks = (np.arange(side) + 0.5) / side
        result = covering.check(
            "square", [(x, y) for x in ticks for y in ticks], 0.1 / side, jobs=1
        )
        (axes,) = covering.plot(result, ax=Figure((3, 3)).add_subplot()).axes
        (centers,) = (line for line in axes.lines if line.get_label() == "centre")
        key = axes.get_legend().legend_handles[0]
        return (
            centers.get_markersize(),
            axes.collections[-1].get_linewidth()[0],
            key.get_markersize(),
        )

    few, many = sizes(2), sizes(30)
    assert many[0] < few[0] / 2 and many[1] < few[1] / 2 and many[2] == few[2]


@pytest.mark.filterwarnings("ignore:a site lies far")
@pytest.mark.parametrize(("site", "radius"), [((2.4, 0.5), 0.8), ((0.6, 0.5), 40), ((9, 0.5), 9)])
def test_the_frame_stays_at_the_region(site, radius):
    result = covering.check("square", [(0.5, 0.5), site], radius, jobs=1)
    left, right = covering.plot(result, ax=Figure().add_subplot()).axes[0].get_xlim()
    assert -0.54 < left < 0 and 1 < right < 1.54
