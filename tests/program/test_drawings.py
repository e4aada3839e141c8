"""DXF, SVG, GeoJSON and WKT, against closed forms and against what ezdxf and Shapely make of the same files."""

import json
from pathlib import Path

import ezdxf
import ezdxf.path
import numpy as np
import pytest
import shapely.affinity
from drawing_support import PAINTED, account, area_and_perimeter, dxf, measured, study_of, svg
from shapely.geometry import MultiPolygon, Point, Polygon, box, mapping
from support import SANITIZED, boundary, general, refusal, run, szego, table, write

import szego as module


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


def rectangle(space, low, high, **attributes):
    space.add_lwpolyline([low, (high[0], low[1]), high, (low[0], high[1])], close=True, dxfattribs=attributes)


def plate_with_centre_lines(space, _):
    rectangle(space, (0, 0), (6, 4))
    space.add_circle((3, 2), 1)
    space.add_line((-1, 2), (7, 2))
    space.add_line((3, -1), (3, 5))


def overshooting_lines(space, _):
    for ends in [((-1, 0), (7, 0)), ((6, -1), (6, 5)), ((7, 4), (-1, 4)), ((0, 5), (0, -1))]:
        space.add_line(*ends)


def outline_and_its_tiles(space, _):
    for low, high in [((0, 0), (6, 4)), ((0, 0), (2, 4)), ((2, 0), (6, 4))]:
        rectangle(space, low, high)


def outline_and_its_hatch(space, _):
    rectangle(space, (0, 0), (6, 4))
    space.add_circle((3, 2), 1)
    paths = space.add_hatch().paths
    paths.add_polyline_path([(0, 0), (6, 0), (6, 4), (0, 4)])
    paths.add_edge_path().add_arc((3, 2), 1)


def hatch_of_style(style):
    def draw(space, _):
        paths = space.add_hatch(dxfattribs={"hatch_style": style}).paths
        for side in (3, 2, 1):
            paths.add_polyline_path([(side, side), (-side, side), (-side, -side), (side, -side)])

    return draw


def tapering_band(space, _):
    space.add_lwpolyline([(0, 0, 6, 0, 0), (4, 0, 0, 0, 0)])


def bent_band(space, _):
    space.add_lwpolyline([(-3, 0, 0), (0, 0, 1), (0, 4, 0)], "xyb", dxfattribs={"const_width": 1})


def shapes_a_hair_apart(space, _):
    rectangle(space, (0, 0), (2, 4))
    rectangle(space, (2.00001, 0), (6, 4))


@pytest.mark.parametrize("draw, area, perimeter, warning", [
    (plate_with_centre_lines, 24 - np.pi, 20 + 2 * np.pi, "2 open curves that bound nothing"),
    (overshooting_lines, 24, 20, "were trimmed"), (outline_and_its_tiles, 24, 20, None),
    (outline_and_its_hatch, 24 - np.pi, 20 + 2 * np.pi, None), (shapes_a_hair_apart, 24, 20, "were taken to abut"),
    (hatch_of_style(0), 24, 48, None), (hatch_of_style(1), 20, 40, None), (hatch_of_style(2), 36, 24, None),
    (tapering_band, 12, 16, None), (bent_band, 3 + 2 * np.pi, 8 + 4 * np.pi, None)])
def test_a_dxf_is_read_as_its_author_sees_it(draw, area, perimeter, warning):
    assert area_and_perimeter(dxf(draw)) == pytest.approx([area, perimeter], rel=1e-5)
    assert warning in account("a.dxf") if warning else "warning" not in account("a.dxf")


def test_a_thin_wall_is_no_gap():
    file = svg('<path fill-rule="evenodd" d="M0 0h9v9H0zM.0001 .0001h8v8h-8z"/>')
    assert area_and_perimeter(file) == pytest.approx([17, 68], rel=1e-5)


def test_even_odd_warns_where_the_file_paints_otherwise():
    file = svg('<circle r="2"/><circle r="1"/>')
    found = [measured(file, more) for more in ("", 'fill = "even-odd"', PAINTED)]
    assert [case["area"] for case in found] == pytest.approx(np.pi * np.array([3, 3, 4]), rel=1e-12)
    assert ["set fill" in str(case["warnings"]) for case in found] == [True, False, False]
    assert found[0]["id"] == found[1]["id"] != found[2]["id"]


@pytest.mark.parametrize("body, warning", [
    ('<circle r="1" clip-path="url(#c)"/>', "clip-path was not applied"),
    ('<circle r="1" style="mask:url(#m)"/>', "mask was not"),
    ('<style>g:has(a){fill:none}</style><circle r="1"/>', "the selector 'g:has(a)'"),
    ('<style>@media (min-width:9px){*{fill:none}}</style><circle r="1"/>', "the condition '(min-width:9px)'"),
    ('<style>@import "b.css";</style><circle r="1"/>', "@import"),
    ('<circle r="1" style="fill:var(--a)"/>', "a variable in 'fill'"),
    ('<circle r="1"><animate attributeName="r" to="2"/></circle>', "animations"),
    ('<circle r="1" stroke="red" stroke-width="0.5"/>', "its strokes are wide"),
    ('<circle r="1"/><foreignObject/>', "<foreignObject>")])
def test_what_is_not_applied_is_named(body, warning):
    found = measured(svg(body))
    assert found["area"] == pytest.approx(np.pi, rel=1e-12) and warning in found["warnings"]


@pytest.mark.parametrize("version, encoding, name", [("R2000", "cp1251", "Тело"), ("R2000", "cp1252", "壁"),
                                                     ("R2010", "utf8", "Стена")])
def test_a_layer_is_found_in_any_code_page_and_letter_case(version, encoding, name):
    document = ezdxf.new(version)
    document.encoding = encoding
    document.modelspace().add_circle((0, 0), 1, {"layer": name})
    document.modelspace().add_circle((0, 0), 2)
    document.saveas("a.dxf")
    assert area_and_perimeter("a.dxf", f'layers = "{name.upper()}"') == pytest.approx([np.pi, 2 * np.pi], rel=1e-5)


@pytest.mark.parametrize("system, is_warned", [("urn:ogc:def:crs:EPSG::4258", True), ("urn:ogc:def:crs:OGC:1.3:CRS83", True),
                                               ("EPSG:27700", False)])
def test_any_geographic_system_is_warned_of(system, is_warned):
    write(json.dumps({**mapping(box(0, 0, 2, 1)), "crs": {"type": "name", "properties": {"name": system}}}), "a.json")
    assert ("degrees" in account("a.json")) == is_warned


def self_insert(space, document):
    document.blocks.new("b").add_blockref("b", (0, 0))
    space.add_blockref("b", (0, 0))


def bomb():
    levels = "".join(f'<g id="g{j + 1}">' + f'<use href="#g{j}"/>' * 10 + "</g>" for j in range(12))
    return svg(f'<defs><g id="g0"/>{levels}</defs><use href="#g12"/>')


def entity_bomb():
    levels = "".join(f'<!ENTITY e{j + 1} "{f"&e{j};" * 10}">' for j in range(12))
    return write(f'<!DOCTYPE svg [<!ENTITY e0 "a">{levels}]><svg><circle r="1" id="&e12;"/></svg>', "a.svg")


def open_outline(space, _):
    space.add_lwpolyline([(0, 0), (9, 0), (9, 6), (0, 6), (0, 3)])
    space.add_circle((4, 3), 1)


@pytest.mark.parametrize("make, more, cause", [
    (entity_bomb, "", "entities expand to more than the limit of 64 MiB"),
    (lambda: dxf(open_outline), "", "span more than all its closed loops do"),
    (lambda: svg('<path d="M0 0L4 3V0L0 3z"/>'), "", "a loop crosses itself near z = 2-1.5i; set fill"),
    (lambda: svg('<circle r="50%"/>'), "", "a percentage needs a viewBox"),
    (lambda: svg('<circle r="1"/>'), 'fill = "nonzero"', "shape.fill"),
    (lambda: write("0,0\n1,0\n0,1\n", "a.csv"), PAINTED, "only a shape from a .dxf"),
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
