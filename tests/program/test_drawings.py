"""DXF, SVG, GeoJSON and WKT, against closed forms and against what ezdxf and Shapely make of the same files."""

import json
from pathlib import Path

import ezdxf
import ezdxf.path
import numpy as np
import pytest
import shapely.affinity
from shapely.geometry import MultiPolygon, Point, Polygon, box, mapping
from support import ROOT, SANITIZED, boundary, general, refusal, run, szego, table, write

import szego as module


def study_of(file, more=""):
    return general(boundary("shape", f'file = "{file}"\n{more}', data="x")) + "[solver]\ntolerance = 1e-6\n"


def measured(file, more="", ranks=1):
    run(study_of(file, more), "--overwrite", ranks=ranks)
    return {name: column[0] for name, column in table().items()}


def dxf(draw, name="a.dxf", **options):
    document = ezdxf.new()
    draw(document.modelspace(), document)
    document.saveas(name, **options)
    return name


def svg(body):
    return write(f'<svg xmlns="http://www.w3.org/2000/svg">{body}</svg>', "a.svg")


def square(space, side=1.0, gap=0.0, **attributes):
    corners = [(0, 0), (side, 0), (side, side), (0, side), (0, gap)]
    for start, end in zip(corners, corners[1:]):
        space.add_line(end, start, dxfattribs=attributes)


def arcs_seen_from_below(space, _):
    space.add_arc((-3, 1), 1, 0, 180, dxfattribs={"extrusion": (0, 0, -1)})
    space.add_line((2, 1), (4, 1))


def nested_blocks(space, document):
    document.blocks.new("hole", base_point=(1, 0)).add_circle((1.5, 0), 0.3)
    document.blocks.new("pair").add_blockref("hole", (1, 1), {"xscale": -2, "rotation": 30})
    space.add_blockref("pair", (2, 1), {"rotation": 10}).grid(size=(2, 2), spacing=(2, 3))
    space.add_lwpolyline([(0, 0, 0.2), (9, 0, 0), (9, 8, -0.1), (0, 8, 0.3)], format="xyb", close=True)


def splines(space, _):
    space.add_rational_spline([(0, 0), (1, -1), (3, -2), (4, 1), (5, 0)], [1, 2, 0.5, 3, 1], degree=3)
    space.add_ellipse((2.5, 0), (2.5, 0), 0.8, 0, np.pi)


def flattened(entities):
    for entity in entities:
        if entity.dxftype() == "INSERT":
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from flattened(copy.virtual_entities())
        else:
            exact = hasattr(entity, "flattening")
            yield [(p.x, p.y) for p in (entity if exact else ezdxf.path.make_path(entity)).flattening(1e-5)]


@pytest.mark.parametrize("draw", [arcs_seen_from_below, nested_blocks, splines])
def test_a_dxf_has_the_shape_that_ezdxf_gives_it(draw):
    found = measured(dxf(draw))
    lines = [np.array(line) @ [1, 1j] for line in flattened(ezdxf.readfile("a.dxf").modelspace())]
    if draw is not nested_blocks:
        lines = [np.concatenate([lines[0], lines[1][::1 if abs(lines[1][0] - lines[0][-1]) < 1e-9 else -1]])]
    loops = sorted((Polygon(np.c_[z.real, z.imag]) for z in lines), key=lambda loop: -loop.area)
    shape = Polygon(loops[0].exterior, [loop.exterior for loop in loops[1:]])
    # With u = x, the integral tells where the shape lies.
    assert [found["area"], found["perimeter"], found["integral"]] == pytest.approx(
        [shape.area, shape.length, shape.area * shape.centroid.x], rel=3e-5)


@pytest.mark.parametrize("body, area, middle", [
    ('<g transform="translate(5 1) rotate(30) scale(2 1)"><circle r="1"/></g>', 2 * np.pi, 5),
    ('<path d="M0 0h4v4H0zm1 1h1v1h-1z"/><text>a</text>', 15, 30.5 / 15),
    ('<path d="M0 0Q1 2 2 0z"/>', 4 / 3, 1), ('<path d="M-1 0a1 1 0 002 0"/>', np.pi / 2, 0),
    ('<rect x="1" width="4" height="2" rx=".5"/><rect width="9" height="9" style="display:none"/>', 7 + np.pi / 4, 3),
    ('<defs><ellipse id="e" rx="2" ry="1"/></defs><use href="#e" x="3"/><use href="#e" x="9"/>', 4 * np.pi, 6)])
def test_an_svg_keeps_its_curves(body, area, middle):
    found = measured(svg(body))
    assert found["area"] == pytest.approx(area, rel=1e-12) and found["integral"] == pytest.approx(area * middle, abs=1e-4)


@pytest.mark.parametrize("ending, ranks", [("wkt", 1), ("geojson", 2)])
def test_islands_and_holes_are_shapelys(ending, ranks):
    shape = MultiPolygon([box(0, 0, 5, 5).difference(box(1, 1, 4, 4)), box(2, 2, 3, 3), Point(8, 1).buffer(1, 2)])
    found = measured(write(shape.wkt if ending == "wkt" else json.dumps(mapping(shape)), "a." + ending), ranks=ranks)
    assert [found["area"], found["perimeter"]] == pytest.approx([shape.area, shape.length], rel=1e-12)
    assert ("degrees" in str(found["warnings"])) == (ending == "geojson")


def test_layers_loops_and_scale_choose_and_enter_the_id():
    dxf(lambda space, _: [square(space, 4, layer="A"), space.add_circle((1, 1), 0.5, {"layer": "B"}), space.add_text("note")])
    choices = {"": 16 - np.pi / 4, 'layers = ["A"]': 16, "loops = [1]": np.pi / 4, 'layers = "b"\nscale = 2': np.pi}
    found = [measured("a.dxf", choice) for choice in choices]
    assert [case["area"] for case in found] == pytest.approx(list(choices.values()), rel=1e-12)
    assert "1 on 'B'" in szego("check", write(study_of("a.dxf"))).stderr and "1 TEXT" in found[0]["tables_read"]
    dxf(lambda space, _: square(space, 3))
    assert len({case["id"] for case in [*found, measured("a.dxf")]}) == 5


def test_a_small_gap_is_closed_and_recorded_and_a_repeat_counts_once():
    found = measured(dxf(lambda space, _: [square(space, gap=1e-5), space.add_line((1, 0), (0, 0))]))
    assert found["area"] == pytest.approx(1, abs=1e-5) and found["fit_distance"] == pytest.approx(5e-6)


def test_a_drawn_ring_is_a_coating():
    text = general(boundary("shield", "circle = { radius = 4 }"), boundary("core", "circle = { radius = 1 }", data=1))
    run(text + f"""[[region]]\nname = "coat"\nfile = "{svg('<circle r="2"/><circle r="3"/>')}"\nconductivity = 5\n""")
    assert table()["flux_core"][0] == pytest.approx(2 * np.pi / (np.log(8 / 3) + np.log(1.5) / 5), rel=1e-10)


def test_rounded_bulges_leave_the_peak_stress_finite():
    points = [(np.cos(t), np.sin(t), 0.4142) for t in np.pi / 2 * np.arange(4)]
    run(szego("new", dxf(lambda space, _: space.add_lwpolyline(points, "xyb", close=True)), "--torsion").stdout)
    assert abs(table()["largest_field"][0] - 1) <= table()["error_estimate_largest_field"][0] < 1e-2


def test_a_drawing_gives_its_torsion_and_a_picture_in_three_commands():
    run(szego("new", ROOT / "studies/extrusion/section.dxf", "--torsion").stdout)
    # Bredt's thin tube is a lower bound, and the polar moment an upper one.
    assert 4 * (38 * 21)**2 / 59 < table()["torsion_constant"][0] < table()["ixx"][0] + table()["iyy"][0]
    assert "case0-stress.png" in szego("plot", "out.h5").stdout


def test_a_new_study_has_a_boundary_for_each_layer_that_fits():
    dxf(lambda space, _: [square(space, 4, layer="the plate"), space.add_circle((1, 1), 0.5, {"layer": "solver"}),
                          space.add_circle((9, 1), 1, {"layer": "0"}), space.add_circle((4, 4), 1, {"layer": "across"})])
    text = szego("new", "a.dxf").stdout
    run(text)
    assert text.count("\n[[boundary]]") == 3 and "# Left out:" in text
    assert table()["area"][0] == pytest.approx(16 + 0.75 * np.pi, rel=1e-12)


@pytest.mark.skipif(SANITIZED, reason="an ordinary Python cannot load sanitized modules")
def test_python_takes_a_geometry():
    shape = shapely.affinity.translate(box(-2, -2, 2, 2).difference(box(-1, -1, 1, 1)), 1)
    case = module.solve({"domain": {"kind": "general"}, "boundary": [{"polygon": shape}], "solver": {"torsion": True}})
    assert case.summary["centroid"] == pytest.approx(1) and case.summary["ixx"] == pytest.approx(20)
    assert not case.summary["warnings"]
    assert module.conformal_map(box(-1, -1, 1, 1), centre=0).summary["conformal_radius"] == pytest.approx(1.0787052023767587)


def test_a_map_refuses_a_drawing_of_two_pieces():
    text = study_of(svg('<circle r="1"/><circle cx="3" r="1"/>')) + '[map]\nonto = "circles"\n'
    assert "one piece" in refusal("run", write(text))


def self_insert(space, document):
    document.blocks.new("b").add_blockref("b", (0, 0))
    space.add_blockref("b", (0, 0))


def bomb():
    levels = "".join(f'<g id="g{j + 1}">' + f'<use href="#g{j}"/>' * 10 + "</g>" for j in range(12))
    return svg(f'<defs><g id="g0"/>{levels}</defs><use href="#g12"/>')


@pytest.mark.parametrize("make, more, cause", [
    (lambda: dxf(lambda space, _: square(space, gap=0.01)), "", "a gap of 0.01 between z ="),
    (lambda: svg('<circle r="1"/><circle cx="1" r="1"/>'), "", "two loops cross near z = 0.5"),
    (lambda: dxf(lambda space, _: square(space), fmt="bin"), "", "save it as an ASCII DXF"),
    (lambda: write(b"AC1027\0\0\0", "a.dwg"), "", "save it as an ASCII DXF"),
    (lambda: dxf(lambda space, _: [square(space), space.add_line((0, 0, 0), (0, 0.5, 1))]), "", "three dimensions"),
    (lambda: dxf(self_insert), "", "contain themselves"), (bomb, "", "than the limit"),
    (lambda: svg('<circle r="1"/>'), 'layers = ["x"]', "no layer 'x'"),
    (lambda: svg('<circle r="1"/>'), "loops = [1]", "no loop 1"),
    (lambda: svg('<circle r="1"/>'), "loops = [-1]", "whole numbers"),
    (lambda: svg('<circle r="1"/>'), "scale = 0", "shape.scale"),
    (lambda: write("0,0\n1,0\n0,1\n", "a.csv"), "scale = 2", "only a shape from a .dxf"),
    (lambda: write("{", "a.geojson"), "", "it is not JSON"), (lambda: write("POLYGON((0 0, 1", "a.wkt"), "", "a.wkt")])
def test_a_bad_drawing_gets_its_place_or_its_remedy(make, more, cause):
    message = refusal("run", write(study_of(make(), more)))
    assert cause in message and "study.toml:" in message


def test_a_drawing_opens_no_other_file():
    Path("other.svg").write_text('<svg><circle id="c" r="1"/></svg>')
    found = measured(svg('<circle r="2"/><use href="other.svg#c"/>'))
    assert found["area"] == pytest.approx(4 * np.pi) and "not in this file" in found["warnings"]
