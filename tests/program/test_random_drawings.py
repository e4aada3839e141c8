"""Seeded random drawings against independent readers: Shapely's unions, ezdxf's entities, and what rsvg-convert paints."""

import json
import os
import subprocess

import ezdxf
import ezdxf.path
import matplotlib.image
import numpy as np
import pytest
from drawing_support import PAINTED, account, area_and_perimeter, dxf, svg
from scipy.spatial import Voronoi
from shapely.geometry import LinearRing, LineString, MultiPolygon, Point, Polygon, box, mapping
from shapely.ops import unary_union
from support import write

SEEDS = int(os.environ.get("SZEGO_DRAWING_SEEDS", 8))
#: The account has six digits, and the other readers' curves are polygons.
SIX_DIGITS = 2e-5


@pytest.fixture(params=range(SEEDS))
def random(request):
    return np.random.default_rng(request.param)


def pairs(z):
    return [(float(point.real), float(point.imag)) for point in z]


def points_of(ring):
    return np.array(ring.coords) @ [1, 1j]


def placing(random, decimals=12):
    """Turns and shifts points, and rounds them as a file would."""
    turn, shift = np.exp(2j * np.pi * random.random()), complex(*random.uniform(-50, 50, 2))
    return lambda z: np.round(shift + turn * np.asarray(z), decimals)


def as_svg(rings):
    return svg("".join('<polygon points="%s"/>' % " ".join(f"{x},{y}" for x, y in pairs(ring)) for ring in rings))


def as_geojson(rings):
    features = [{"type": "Feature", "geometry": mapping(Polygon(pairs(ring)))} for ring in rings]
    return write(json.dumps({"type": "FeatureCollection", "features": features}), "a.geojson")


def as_polylines(rings):
    return dxf(lambda space, _: [space.add_lwpolyline(pairs(ring[:-1]), close=True) for ring in rings])


def as_hatches(rings):
    return dxf(lambda space, _: [space.add_hatch().paths.add_polyline_path(pairs(ring[:-1])) for ring in rings])


def as_lines(rings):
    return dxf(lambda space, _: [space.add_line(*pairs(ends)) for ring in rings for ends in zip(ring, ring[1:])])


def assert_is(shape, file, more="", within=SIX_DIGITS):
    assert area_and_perimeter(file, more) == pytest.approx([shape.area, shape.length], rel=within)


def is_pinched(shape):
    """Whether two parts of it meet in a point, which makes no domain."""
    return shape.buffer(1e-3, join_style=2).buffer(-1e-3, join_style=2).area > shape.area + 1e-7 or not all(
        one.disjoint(other) for j, one in enumerate(rims_of(shape)) for other in rims_of(shape)[:j])


def rims_of(shape):
    return [rim for piece in getattr(shape, "geoms", [shape]) for rim in [piece.exterior, *piece.interiors]]


@pytest.mark.parametrize("writer, decimals", [(as_svg, 12), (as_svg, 5), (as_geojson, 12), (as_hatches, 5)])
def test_rectangles_on_a_grid_paint_their_union(random, writer, decimals):
    while True:
        boxes = [box(x, y, x + w, y + h) for x, y, w, h in np.c_[random.integers(0, 7, (9, 2)), random.integers(1, 5, (9, 2))]]
        if not is_pinched(unary_union(boxes)):
            break
    place = placing(random, decimals)
    assert_is(unary_union(boxes), writer([place(points_of(shape.exterior)) for shape in boxes]), PAINTED)


def cells_of(random, count=12):
    diagram = Voronoi([*random.random((count, 2)) * [10, 7], (-99, -99), (-99, 99), (99, -99), (99, 99)])
    cells = [Polygon(diagram.vertices[diagram.regions[cell]]) for cell in diagram.point_region[:count]]
    return [cell.intersection(box(0, 0, 10, 7)) for cell in cells]


@pytest.mark.parametrize("writer, decimals", [(as_svg, 5), (as_geojson, 12), (as_polylines, 5), (as_hatches, 12)])
def test_tiles_that_abut_are_one_piece(random, writer, decimals):
    tiles, place = cells_of(random)[:9], placing(random, decimals)
    union = unary_union([tile.buffer(1e-9, join_style=2) for tile in tiles])
    assert_is(union, writer([place(points_of(tile.exterior))[::random.choice([1, -1])] for tile in tiles]))


@pytest.mark.parametrize("decimals", [12, 5])
def test_loose_lines_give_the_union_of_their_faces(random, decimals):
    place = placing(random, decimals)
    assert_is(box(0, 0, 10, 7), as_lines([place(points_of(cell.exterior)) for cell in cells_of(random)]))


def test_discs_and_triangles_paint_their_union(random):
    discs, triangles = random.uniform([0, 0, 0.5], [10, 10, 3], (6, 3)), random.uniform(0, 10, (4, 3, 2))
    body = "".join(f'<circle cx="{x}" cy="{y}" r="{r}"/>' for x, y, r in discs)
    body += "".join('<polygon points="%s"/>' % " ".join(map(str, corners.flat)) for corners in triangles)
    assert_is(unary_union([*(Point(x, y).buffer(r, 2000) for x, y, r in discs), *map(Polygon, triangles)]), svg(body), PAINTED)


@pytest.mark.parametrize("is_closed", [False, True])
def test_a_wide_polyline_is_its_mitred_buffer(random, is_closed):
    width = random.uniform(0.2, 0.8)
    if is_closed:
        points = random.uniform(5, 8, 7) * np.exp(2j * np.pi * (np.arange(7) + random.uniform(0, 0.4, 7)) / 7)
    else:
        points = np.cumsum(random.uniform(2, 5, 9) * np.exp(1j * np.cumsum(random.uniform(-2, 2, 9))))
    file = dxf(lambda space, _: space.add_lwpolyline(pairs(points), close=is_closed, dxfattribs={"const_width": width}))
    line = (LinearRing if is_closed else LineString)(pairs(points))
    assert_is(line.buffer(width / 2, cap_style=2, join_style=2, mitre_limit=20), file)


def add_blob(random, layout):
    """A closed curve of some kind, about the unit circle."""
    angles = 2 * np.pi * (np.arange(6) + random.uniform(0, 0.5, 6)) / 6
    corners = pairs(random.uniform(0.8, 1.1, 6) * np.exp(1j * angles))
    side = {"extrusion": (0, 0, random.choice([1, -1]))}
    kind = random.integers(4)
    if kind == 0:
        layout.add_lwpolyline([(*corner, random.uniform(-0.2, 0.3)) for corner in corners], "xyb", close=True, dxfattribs=side)
    elif kind == 1:
        layout.add_ellipse((0, 0), corners[0], random.uniform(0.3, 1), dxfattribs=side)
    elif kind == 2:
        layout.add_rational_spline(corners + corners[:1], random.uniform(0.5, 2, 7), degree=int(random.integers(2, 5)))
    else:
        first = random.uniform(-360, 360)
        arc = layout.add_arc((0.1, 0), 1, first, first + random.uniform(90, 300), dxfattribs=side)
        layout.add_line(arc.start_point, arc.end_point)


def points_along(entity):
    """ezdxf's paths turn arcs into cubics, which miss the sixth digit."""
    if entity.dxftype() in ("INSERT", "LWPOLYLINE"):
        return [line for part in entity.virtual_entities() for line in points_along(part)]
    if entity.dxftype() == "LINE":
        return [np.array([complex(*point.vec2) for point in (entity.dxf.start, entity.dxf.end)])]
    return [np.array([complex(point.x, point.y) for point in entity.flattening(1e-6)])]


def polygon_through(lines):
    """Each line goes on from the one before, at one of its ends."""
    ring = lines.pop(0)
    while lines:
        line, sense = min(((j, sense) for j in range(len(lines)) for sense in (1, -1)),
                          key=lambda way: abs(lines[way[0]][::way[1]][0] - ring[-1]))
        ring = np.r_[ring, lines.pop(line)[::sense][1:]]
    return Polygon(pairs(ring[:-1]))


def test_blocks_have_the_shapes_that_ezdxf_gives_them(random):
    def draw(space, document):
        for j in range(4):
            add_blob(random, document.blocks.new(f"b{j}", base_point=tuple(random.uniform(-0.3, 0.3, 2))))
            x, y = random.uniform(0.5, 2, 2) * random.choice([1, -1], 2)
            space.add_blockref(f"b{j}", (9 * j, 0), {"xscale": x, "yscale": y, "rotation": random.uniform(0, 360)})

    file = dxf(draw)
    assert_is(unary_union([polygon_through(points_along(insert)) for insert in ezdxf.readfile(file).modelspace()]), file)


def add_edges(random, path, radius):
    """A ring of lines, arcs, halves of ellipses and splines, which runs either way round."""
    sense = random.choice([1, -1])
    corners = radius * np.exp(2j * np.pi * sense * (np.arange(7) + random.uniform(0, 0.3, 7)) / 7)
    for start, end in zip(corners, np.roll(corners, -1)):
        kind, is_anticlockwise, half = random.integers(4), bool(random.integers(2)), (end - start) / 2
        if kind == 0:
            path.add_line(*pairs([start, end]))
        elif kind == 1:
            centre = start + half + (2j if is_anticlockwise else -2j) * half
            angles = np.degrees(np.angle([start - centre, end - centre]))[::1 if is_anticlockwise else -1] % 360
            path.add_arc(*pairs([centre]), abs(start - centre), *angles, ccw=is_anticlockwise)
        elif kind == 2:
            path.add_ellipse(*pairs([start + half, -sense * half]), 0.3, 0, 180, ccw=sense > 0)
        else:
            path.add_spline(control_points=pairs([start, start + half * (0.7 + 0.3j), end - half * (0.6 + 0.3j), end]))


def test_a_hatch_has_the_shape_that_ezdxf_gives_it(random):
    def draw(space, _):
        hatch = space.add_hatch(dxfattribs={"hatch_style": 0, "extrusion": (0, 0, random.choice([1, -1]))})
        for radius in (9, 4, 1.5):
            add_edges(random, hatch.paths.add_edge_path(), radius)

    file = dxf(draw)
    outer, hole, island = (Polygon([point.vec2 for point in path.flattening(1e-6)])
                           for path in ezdxf.path.from_hatch(ezdxf.readfile(file).modelspace()[0]))
    # ezdxf turns these arcs into cubics.
    assert_is(MultiPolygon([Polygon(outer.exterior, [hole.exterior]), island]), file, within=3e-4)


def random_shape(random):
    def numbers(count, low=10, high=90):
        return " ".join(f"{value:.2f}" for value in random.uniform(low, high, count))

    def step():
        letter, count = [("L", 2), ("C", 6), ("Q", 4), ("S", 4), ("H", 1), ("A", 0)][random.integers(6)]
        flags = " ".join(map(str, random.integers(0, 2, 2)))
        return letter + (numbers(count) if count else f"{numbers(2, 15, 25)} {numbers(1)} {flags} {numbers(2)}")

    x, y, width, height = random.uniform([10, 10, 8, 8], [50, 50, 40, 40]).round(1)
    return random.choice([f'rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{random.choice([0, 3])}"',
                          f'ellipse cx="{x}" cy="{y}" rx="{width}" ry="{height}"',
                          f'circle cx="{x / 3}%" cy="{y}" r="{width / 10}mm"',
                          f'path d="M{numbers(2)}{step()}{step()}{step()}zM{numbers(2)}L{numbers(2)}{step()}"'])


def random_element(random, depth=0):
    look = random.choice(["", "", "", 'class="a"', 'class="a b"', 'class="b"', 'fill="none"', 'fill="red"', 'opacity="0"',
                          'fill-rule="evenodd"', 'style="fill: transparent"', 'visibility="hidden"', 'visibility="visible"'])
    move = random.choice(["", "rotate(%.1f 50 50)" % random.uniform(0, 360), "translate(100) scale(-1 1)", "skewX(8)",
                          "matrix(.8 .1 -.2 .7 15 5)"])
    attributes = look + f' transform="{move}"' * bool(move)
    if depth == 2 or random.random() < 0.6:
        return f"<{random_shape(random)} {attributes}/>"
    children = "".join(random_element(random, depth + 1) for _ in range(3))
    fit = random.choice(["none", "xMidYMid", "xMinYMax slice"])
    inner = f'<svg x="10" y="20" width="70" height="50" viewBox="20 10 60 70" preserveAspectRatio="{fit}">{children}</svg>'
    return f"<g {attributes}>{inner if random.random() < 0.3 else children}</g>"


def test_an_svg_has_the_area_that_rsvg_paints(random):
    selectors = [".a", ".b", ".a.b", "g .a", "g > rect", "g g path", "ellipse.b", "rect + path"]
    declarations = ["fill: none", "fill: blue", "fill: blue !important", "display: none", "fill-rule: evenodd", "fill-opacity: 0"]
    rules = "/* a */".join(f"{random.choice(selectors)} {{ {random.choice(declarations)} }}" for _ in range(4))
    body = f'<style>{rules}</style><polygon points="40,40 60,40 50,60"/>' + "".join(random_element(random) for _ in range(5))
    file, pixels = svg(body, 'viewBox="-150 -150 400 400"'), 1600
    subprocess.run(["rsvg-convert", "--dpi-x=96", "--dpi-y=96", f"--width={pixels}", "-o", "a.png", file], check=True)
    area, perimeter = area_and_perimeter(file, PAINTED)
    # The renderer's curves are polygons, within a tenth of a pixel.
    pixel = 400 / pixels
    painted = matplotlib.image.imread("a.png")[..., 3].sum(dtype=float) * pixel**2
    assert area == pytest.approx(painted, abs=0.1 * pixel * perimeter)
    assert "warning" not in account(file, PAINTED)
