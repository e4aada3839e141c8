"""General domains, and the choice of a ring's method."""

from pathlib import Path

import numpy as np
import pytest
from support import (RING, ROOT, SQUARE_COAX, boundary, columns, evaluate, general, refusal, run, szego, table, write)

import szego as module

SQUARE = 'polygon = ["1 + i", "-1 + i", "-1 - i", "1 - i"]'
DISC = "circle = { radius = 1 }"
ELLIPSE = """
[domain]
kind = "curves"
outer = "6*cos(t) + i*sin(t)"
inner = "0.4*exp(i*t)"
[outer]
condition = "dirichlet"
data = "exp(y)"
[inner]
condition = "dirichlet"
data = 0
"""


def test_shapes_and_boundaries_are_swept_by_name(ranks):
    run(general(boundary("shield", DISC), boundary("core", 'circle = { centre = 0, radius = "size" }', data=1))
        + "[sweep]\nsize = [0.25, 0.5]\ncore.data = [1, 3]", ranks=ranks)
    summary = table()
    np.testing.assert_allclose(summary["r"], summary["size"], rtol=1e-13)
    np.testing.assert_allclose(summary["flux_core"], -2 * np.pi * np.array([1, 3, 1, 3]) / np.log(summary["size"]), rtol=1e-13)
    assert set(summary["method_used"]) == {"panels"} and list(summary["flux"]) == list(summary["flux_shield"])


def test_a_table_of_circles_is_one_boundary():
    write("x,y,radius\n-0.5,0,0.2\n0.5,0.1,0.3\n", "holes.csv")
    run(general(boundary("wall", SQUARE, data=None), boundary("holes", 'circles_file = "holes.csv"', "neumann", None))
        + '[exact]\nf = "z^2 + log(z + 0.5) + 2*log(z - 0.5)"')
    assert table()["flux_holes"] == pytest.approx(-6 * np.pi, abs=1e-11) and table()["error"] < 1e-11
    case = module.load("out.h5").case(0)
    np.testing.assert_allclose(case.loops["flux"], np.pi * np.array([6, -2, -4]), atol=1e-11)
    np.testing.assert_allclose(np.abs(case.boundaries["holes"][1]["z"] - 0.5 - 0.1j), 0.3)


def test_eval_holds_on_the_boundary_and_beside_a_corner():
    run(general(boundary("wall", 'polygon = [0, 1, "1 + i", "-1 + i", "-1 - i", "-i"]', data=None))
        + '[exact]\nu = "re((z*exp(-0.75i*pi))^(2/3))"')
    z = np.array([0.5, 1 + 0.3j, -0.7j, 1e-3j, -1e-3, 0.999 + 0.999j])
    f = (z * np.exp(-0.75j * np.pi))**(2 / 3)
    found = evaluate([*z, 0.5 - 1e-9j])
    np.testing.assert_allclose(found["u"][:-1], f.real, atol=1e-11)
    np.testing.assert_allclose((found["ux"] - 1j * found["uy"])[:-1], 2 / 3 * f / z, rtol=1e-8)
    assert np.isnan(found["u"][-1])
    szego("eval", "out.h5", "--grid", "20x20", "--vtk", "field.vtk")
    assert b"inside" in Path("field.vtk").read_bytes()


def test_a_fixed_n_converges_root_exponentially():
    szego("run", ROOT / "studies/square-coax.toml", "-o", "out.h5")
    summary = table()
    assert np.all(summary["N"] <= np.arange(1, 7) * 400) and summary["capacity"][-1] == pytest.approx(SQUARE_COAX, abs=1e-11)
    assert list(columns(szego("rates", "out.h5", "--csv").stdout)["kind"]) == ["root-exponential"]


@pytest.mark.parametrize("study, settings, method", [
    (RING, ["N=auto"], "conformal"),
    (RING, ["N=auto", "method=panels"], "panels"),
    (RING, ["N=auto", "outer.data=abs(y)"], "panels"),
    (RING, ["outer.data=abs(y)"], "conformal"),
    (ELLIPSE, [], "panels"),
    (ELLIPSE, ["domain.outer=exp(i*t)/max(abs(cos(t)), abs(sin(t)))"], "panels")])
def test_a_ring_gets_the_method_that_reaches_it(study, settings, method):
    run(study, *(f"--set={setting}" for setting in settings))
    assert list(table()["method_used"]) == [method]


def test_a_long_ellipse_is_told_of_crowding_and_of_nothing_else():
    said = run(ELLIPSE, "--set", "N=16").stderr
    assert "crowds" in said and "narrow" not in said


def test_parameters_keep_the_names_that_new_keys_and_columns_have():
    run(RING.replace("p = 1", "p = 1\nmethod = 2\nflux_outer = 3"), "--set", "method=4")
    summary = table()
    assert (summary["method"], summary["flux_outer"]) == (4, 3) and summary["result.flux_outer"] == pytest.approx(2 * np.pi)


def test_shards_resume_and_memory():
    study = write(general(boundary("shield", DISC), boundary("core", 'circle = { radius = "size" }', data=1))
                  + "[sweep]\nsize = [0.2, 0.3, 0.4]")
    szego("run", study, "-o", "out.h5", "--shard", "1/2")
    assert "1 reused" in szego("run", study, "-o", "out.h5").stderr
    np.testing.assert_allclose(table()["r"], [0.2, 0.3, 0.4], rtol=1e-13)
    assert np.all(columns(szego("check", study, "--csv", "--set", "N=1e6").stdout)["memory"] > 5e8)
    assert "memory" in szego("run", study, "-o", "huge.h5", "--set", "N=1e10", status=1).stderr


@pytest.mark.parametrize("boundaries, expected", [
    ([boundary("a", DISC), boundary("b", "circle = { centre = 0.8, radius = 0.5 }")], "'a' and 'b' cross near z = 0.8"),
    ([boundary("a", DISC), boundary("b", "circle = { centre = 3, radius = 0.5 }")], "'b' lies outside"),
    ([boundary("a", SQUARE), boundary("b", "circle = { radius = 0.5 }"), boundary("c", "slit = [0, 0.1]")],
     "'c' lies inside 'b'"),
    ([boundary("a", 'polygon = [0, 1, "i", "1 + i"]')], "itself near z = 0.5+0.5i"),
    ([boundary("a", 'polygon = [0, 1, 1, "i"]')], "no length"),
    ([boundary("a", 'curve = "cos(t)^3 + i*sin(t)^3"')], "cusp"),
    ([boundary("a", DISC) + '[[boundary.part]]\nwhere = "x > 2"\ncondition = "neumann"\ndata = 0\n'], "holds nowhere"),
    ([boundary("a", SQUARE), boundary("a", "circle = { radius = 0.5 }")], "name"),
    ([boundary("a", DISC, "neumann", 1)], "net flux of 6.28")])
def test_bad_input_gets_its_place_and_its_cause(boundaries, expected, ranks):
    message = refusal("run", write(general(*boundaries)), "-o", "out.h5", ranks=ranks)
    assert expected in message and "study.toml:" in message


@pytest.mark.parametrize("shape, level", [("circle = { radius = 1 }", 0.01), ('curve = "cos(t) + 0.1i*sin(t)"', 0.05)])
def test_a_part_that_begins_near_an_axis_of_a_hole_reaches_the_default_tolerance(shape, level):
    part = f'[[boundary.part]]\nwhere = "y > {level}"\ncondition = "dirichlet"\ndata = "1 + x"\n'
    study = general(boundary("rim", "circle = { radius = 6 }"), boundary("hole", shape, "neumann") + part)
    run(study)
    # Reciprocity: the flux for these data is their integral against the flux density for u = 1 on the part.
    run(study.replace('"1 + x"', "1"), result="unit.h5")
    wall = module.load("unit.h5").case(0).boundary("hole")
    assert table()["flux_hole"][0] == pytest.approx(wall.weight @ (wall.un * (1 + wall.z.real)), rel=1e-9)


def test_a_far_field_that_is_the_whole_solution_needs_no_refinement():
    run(general(boundary("rod", "circle = { radius = 1 }")), "--set", "unbounded=true", "--set", "far=log(z)")
    assert table()["N"][0] < 1000 and evaluate([3])["u"][0] == pytest.approx(np.log(3), abs=1e-13)


def test_run_shows_the_fluxes_of_named_parts():
    parts = "".join(f'[[boundary.part]]\nname = "{name}"\nwhere = "x == {x}"\ncondition = "dirichlet"\ndata = {x}\n'
                    for name, x in (("left", 0), ("right", 4)))
    header, row = run(general(boundary("strip", 'rectangle = [0, "4 + 3i"]', "neumann")) + parts).stdout.splitlines()
    assert float(row.split()[header.split().index("flux_right")]) == pytest.approx(3, rel=1e-10)
