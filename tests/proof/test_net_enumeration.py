"""The checker's own enumeration of nets, against counts from the literature and real diagrams."""

import math
import random
from collections import Counter

import mpmath
import numpy as np
import pytest
import shapely

from covering.proof import checker
from covering.proof.checker import TURN, InvalidProof, Net


def first_edge(net):
    return tuple(net.fronts[0][:2])


def any_edge(seed):
    source = random.Random(seed)

    def choose(net):
        return source.choice([edge for front in net.fronts for edge in checker.edges_of(front)])

    return choose


def complete_nets(net, balls, choose):
    if not net.fronts:
        yield net
        return
    u, v = choose(net)
    for w in net.apexes(u, v, balls):
        yield from complete_nets(net.grown(u, v, w), balls, choose)


def brown(sides, inner):
    """Brown (1964): triangulations of a polygon without double edges, chords allowed."""
    m, f = sides - 3, math.factorial
    above = 2 * f(2 * m + 3) * f(4 * inner + 2 * m + 1)
    return above // (f(m + 2) * f(m) * f(inner) * f(3 * inner + 2 * m + 3))


@pytest.mark.parametrize("choose", [first_edge, any_edge(1)], ids=["first", "random"])
@pytest.mark.parametrize(
    ("sides", "counts"), [(3, [1, 3, 13, 68, 399, 2530]), (4, [1, 6, 36, 228, 1518, 10530])]
)
def test_a_polygon_has_tuttes_numbers(sides, counts, choose):
    found = Counter(net.vertices - sides for net in complete_nets(Net.in_polygon(sides), 6, choose))
    assert found == dict(enumerate(counts, 1))


@pytest.mark.parametrize("ring", [3, 4, 5, 6])
def test_the_disk_has_browns_numbers(ring):
    nets = complete_nets(Net.in_disk(ring), ring + 3, any_edge(ring))
    found = Counter(net.vertices - 2 * ring for net in nets)
    assert found == {inner: brown(ring, inner) for inner in range(4)}


def name_of(triangles, sides):
    """The same for all numberings of the balls: they are numbered as a walk meets them."""
    apex = {t[k : k + 2]: t[k + 2] for t in (t + t for t in triangles) for k in range(3)}
    names, edges = {side: side for side in range(sides)}, [(0, 1)]
    for u, v in edges:
        if (w := apex.get((u, v))) is not None:
            names.setdefault(w, len(names))
            edges += [edge for edge in ((w, v), (u, w)) if edge not in edges]
    return frozenset(frozenset(names[v] for v in triangle) for triangle in triangles)


@pytest.mark.parametrize(("sides", "balls"), [(3, 5), (4, 4), (6, 3)])
def test_images_leave_one_net_of_each_class(sides, balls):
    group = checker.read_symmetries({"rotation": 1, "mirror": 0}, sides)
    choose = any_edge(sides)

    def has_earlier_image(net, later):
        for symmetry in group:
            try:
                k, apex = net.departure(*symmetry)
            except InvalidProof:
                continue
            if apex not in later[k]:
                return True
        return False

    def leaves(net, later):
        if has_earlier_image(net, later):
            return
        if not net.fronts:
            yield net
            return
        u, v = choose(net)
        cases = net.apexes(u, v, balls)
        for k, w in enumerate(cases):
            yield from leaves(net.grown(u, v, w), [*later, cases[k + 1 :]])

    def class_of(net):
        def image(shift, sign):
            moved = [
                [(shift + sign * v) % sides if v < sides else v for v in t] for t in net.triangles
            ]
            return name_of([tuple(t[::sign]) for t in moved], sides)

        return frozenset(image(*symmetry) for symmetry in group)

    classes = set(map(class_of, complete_nets(Net.in_polygon(sides), balls, first_edge)))
    assert Counter(map(class_of, leaves(Net.in_polygon(sides), []))) == Counter(classes)


def own_triangles(corners, centers):
    """By shapely: at each corner of a Voronoi cell, the sides and the balls that meet there."""
    polygon, sides = shapely.Polygon(corners), len(corners)
    edges = shapely.linestrings(np.stack([corners, np.roll(corners, -1, axis=0)], axis=1))
    cells = shapely.voronoi_polygons(shapely.multipoints(centers), extend_to=polygon)
    cells = shapely.get_parts(cells) if len(centers) > 1 else [polygon]
    found = set()
    for point in shapely.get_coordinates(shapely.intersection(cells, polygon)):
        distances = np.linalg.norm(centers - point, axis=1)
        balls = sides + np.flatnonzero(distances < distances.min() + 1e-10)
        own = np.flatnonzero(shapely.dwithin(edges, shapely.Point(point), 1e-10))
        found.add(frozenset([*own.tolist(), *balls.tolist()]))
    return found


def is_enumerated(net, triangles, names, balls, choose):
    """`names` has the diagram's vertex for each of the net's."""
    triangles = set(triangles)
    while net.fronts:
        u, v = choose(net)
        # An edge of a front has at most one triangle left, since the other is behind it.
        (triangle,) = (t for t in triangles if {names[u], names[v]} <= t)
        (apex,) = triangle - {names[u], names[v]}
        names = names if apex in names else [*names, apex]
        if names.index(apex) not in net.apexes(u, v, balls):
            return False
        net = net.grown(u, v, names.index(apex))
        triangles.remove(triangle)
    return not triangles


@pytest.mark.parametrize("seed", range(10))
def test_the_net_of_random_centres_in_a_random_polygon_is_enumerated(seed):
    source = np.random.default_rng(seed)
    for trial in range(20):
        angles = np.sort(source.uniform(0, 2 * np.pi, source.integers(3, 10)))
        corners = np.column_stack([np.cos(angles), source.uniform(0.2, 1) * np.sin(angles)])
        sides, balls = len(corners), int(source.integers(1, 25))
        centers = source.dirichlet(np.full(sides, 0.7), balls) @ corners
        triangles = own_triangles(corners, centers)
        assert len(triangles) == sides + 2 * balls - 2
        net = Net.in_polygon(sides)
        assert is_enumerated(net, triangles, list(range(sides)), balls, any_edge(trial))


@pytest.mark.parametrize("seed", range(5))
def test_a_covering_of_the_disk_has_its_net_and_its_arcs_enumerated(seed):
    source, angles = np.random.default_rng(seed), np.arange(720) * np.pi / 360
    circle, tried = np.column_stack([np.cos(angles), np.sin(angles)]), 0
    while tried < 8:
        balls = int(source.integers(4, 14))
        centers = circle[source.choice(720, balls)] * source.uniform(0, 0.9, (balls, 1)) ** 0.5
        distances = np.linalg.norm(circle[:, None] - centers, axis=2)
        owners, radius = distances.argmin(axis=1), distances.min(axis=1).max() + 0.01
        starts = np.flatnonzero(owners != np.roll(owners, 1))
        ring = len(starts)
        inner = [t for t in own_triangles(circle, centers) if min(t) >= 720]
        if radius >= 1 or len(set(owners)) < ring or len(inner) != 2 * balls - ring - 2:
            continue  # A cell meets the circle twice, or too briefly for these 720 points.
        tried += 1
        first = int((starts / 720 - np.arange(ring) / ring).argmin())
        starts = np.roll(starts, -first)
        arcs = checker.first_arcs(ring, math.ceil(math.asin(radius) / math.pi * TURN))
        turned = (starts - starts[0]) % 720 / 720 * TURN
        assert all(low - 1 <= angle <= high + 1 for angle, (low, high) in zip(turned, arcs))
        names = [None] * ring + (720 + owners[starts]).tolist()
        assert is_enumerated(Net.in_disk(ring), inner, names, balls, any_edge(seed))


def test_points_on_the_circle_are_as_exact_as_is_paid_for():
    source = random.Random(0)
    with mpmath.workdps(50):
        for angle in [0, 1, TURN // 8, TURN - 1, TURN, *source.sample(range(TURN), 300)]:
            error = mpmath.mpc(*checker.on_circle(angle)) / checker.CIRCLE
            error -= mpmath.expjpi(mpmath.mpf(2 * angle) / TURN)
            assert abs(error) < float(checker.CIRCLE_ERROR) / 100


def test_an_arc_lies_in_its_corners():
    source = random.Random(0)
    for _ in range(100):
        low = source.randrange(TURN // 2)
        high = low + source.randrange(TURN // 1000, TURN // 2)
        corners = np.array(checker.around_arc(low, high), dtype=float) / checker.CIRCLE
        angles = np.linspace(low, high, 50) * 2 * np.pi / TURN
        hull = shapely.convex_hull(shapely.multipoints(corners))
        assert shapely.dwithin(hull, shapely.points(np.cos(angles), np.sin(angles)), 1e-14).all()
