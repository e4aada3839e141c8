"""From a drawing to a study: `szego new`, parts along layers, and the picture before a solve."""

import itertools
from pathlib import Path

import matplotlib.figure
import numpy as np
import pytest
from drawing_support import PAINTED, dxf, study_of, svg
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from support import ROOT, boundary, general, refusal, run, szego, table, write

from szego.labels import add_labels

#: Each layer's bounds in millimetres, and its conductivity.
WALL = {"render": (0, 15, 0.9), "foam": (15, 115, 0.04), "block": (115, 290, 0.6)}


def corners(left, right, bottom=0, top=500):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def add_outline(space, layer, points):
    space.add_lwpolyline(points, close=True, dxfattribs={"layer": layer})


def add_hatch(space, layer, points):
    space.add_hatch(dxfattribs={"layer": layer}).paths.add_polyline_path(points)


def add_lines(space, layer, points):
    for ends in zip(points, points[1:] + points[:1]):
        space.add_line(*ends, dxfattribs={"layer": layer})


def edited(text, name, old, new):
    """With the first `old` after a table's name replaced."""
    head, mark, rest = text.partition(f'name = "{name}"')
    assert old in rest
    return head + mark + rest.replace(old, new, 1)


@pytest.mark.parametrize("add, angle, ranks", [(add_outline, 0, 1), (add_hatch, 0, 2), (add_lines, 0, 1), (add_outline, 0.4, 1)])
def test_a_layered_wall_needs_only_its_conductivities_and_conditions(add, angle, ranks):
    def turned(points):
        return [(round(z.real, 6), round(z.imag, 6)) for z in np.array(points) @ [1, 1j] * np.exp(1j * angle)]

    def draw(space, _):
        for name, (left, right, _) in WALL.items():
            add(space, name, turned(corners(left, right)))
        for name, x in (("outside", 0), ("inside", 290)):
            space.add_line(*turned([(x, 0), (x, 500)]), dxfattribs={"layer": name})

    text = szego("new", dxf(draw)).stdout.replace("unit = 1 ", "unit = 0.001 ").replace("digits = 7", "digits = 6")
    for name, (_, _, conductivity) in WALL.items():
        text = edited(text, name, "conductivity = 1", f"conductivity = {conductivity}")
    text = edited(text, "outside", '"dirichlet"\ndata = 1', '"robin"\na = 1\nb = 0.04\ndata = -5')
    text = edited(text, "inside", '"dirichlet"\ndata = 0', '"robin"\na = 1\nb = 0.13\ndata = 20')
    run(text, ranks=ranks)
    resistance = 0.04 + 0.13 + sum((right - left) / 1000 / conductivity for left, right, conductivity in WALL.values())
    assert [table()["flux_inside"][0], -table()["flux_outside"][0]] == pytest.approx([0.5 * 25 / resistance] * 2, rel=1e-6)
    assert not table()["warnings"][0]


def test_a_beam_under_a_slab_is_a_region():
    def draw(space, _):
        add_outline(space, "slab", corners(0, 10, 0, 2))
        add_outline(space, "steel", corners(4, 6, -3, 0))

    text = szego("new", dxf(draw)).stdout
    run(text)
    assert text.count("\n[[region]]") == 2 and [table()["area"][0], table()["perimeter"][0]] == pytest.approx([26, 30], rel=1e-12)
    assert table()["flux_outline"][0] == pytest.approx(-26, rel=1e-6)


def test_layers_that_lie_apart_are_holes_and_pieces():
    def draw(space, _):
        add_outline(space, "the plate", corners(0, 4, 0, 4))
        space.add_circle((1, 1), 0.5, {"layer": "solver"})
        space.add_circle((9, 1), 1, {"layer": "0"})
        space.add_line((5, 5), (6, 7), {"layer": "leader"})

    text = szego("new", dxf(draw)).stdout
    run(text)
    assert text.count("\n[[boundary]]") == 3 and "# Left out:" in text
    assert table()["area"][0] == pytest.approx(16 + 0.75 * np.pi, rel=1e-12)


def test_shapes_that_overlap_are_painted():
    text = szego("new", svg('<rect width="4" height="1"/><rect x="1" width="1" height="4"/>'), "--torsion").stdout
    run(text)
    assert PAINTED in text and table()["area"][0] == pytest.approx(7, rel=1e-12)


def test_a_drawing_gives_its_torsion_and_a_picture_in_three_commands():
    run(szego("new", ROOT / "studies/extrusion/section.dxf", "--torsion").stdout)
    # Bredt's thin tube is a lower bound, and the polar moment an upper one.
    assert 4 * (38 * 21)**2 / 59 < table()["torsion_constant"][0] < table()["ixx"][0] + table()["iyy"][0]
    assert "case0-stress.png" in szego("plot", "out.h5").stdout


def disc_with_part(layers):
    def draw(space, _):
        space.add_circle((0, 0), 2, {"layer": "rim"})
        space.add_arc((0, 0), 2, 20, 75, dxfattribs={"layer": "contact"})
        space.add_line((0, 0), (1, 0), {"layer": "radius"})

    text = general(boundary("wall", f'file = "{dxf(draw)}"\nlayers = "rim"\nscale = 3', data="y"))
    return text + f'[[boundary.part]]\nname = "arc"\nlayers = {layers}\ncondition = "dirichlet"\ndata = "y"\n'


def test_a_part_lies_along_its_layers():
    run(disc_with_part(["contact", "radius"]))
    assert table()["flux_arc"][0] == pytest.approx(6 * (np.cos(np.radians(20)) - np.cos(np.radians(75))), rel=1e-11)
    assert "lies off the boundary" in table()["warnings"][0]


@pytest.mark.parametrize("layers, cause", [(["radius"], "none of their curves runs along the boundary"), (["x"], "no layer 'x'"),
                                           ('"contact"\nwhere = "x > 0"', "where")])
def test_a_part_that_marks_nothing_is_refused(layers, cause, ranks):
    message = refusal("run", write(disc_with_part(layers)), ranks=ranks)
    assert cause in message and "study.toml:" in message


@pytest.mark.parametrize("is_study", [False, True])
def test_a_refused_drawing_still_has_a_picture(is_study):
    file = svg('<circle id="$a_" r="1"/><circle cx="1" r="1"/>')
    done = szego("plot", write(study_of(file)) if is_study else file, "--format", "svg")
    assert "two loops cross" in done.stderr and "the fault" in Path(done.stdout.strip()).read_text()
    assert not list(Path().glob("**/*.h5"))


def test_labels_do_not_pile_up():
    figure = matplotlib.figure.Figure((3.4, 2.6))
    axes, canvas = figure.subplots(), FigureCanvasAgg(figure)
    add_labels(axes, 0.4 + 0.5j + 0.02 * np.arange(6), [f"{j}: INSULATION" for j in range(6)])
    canvas.draw()
    boxes = [Text.get_window_extent(label, canvas.get_renderer()) for label in axes.texts if label.get_visible()]
    assert len(boxes) >= 5 and not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
