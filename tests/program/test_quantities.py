"""Wall fluxes, energies, forces, fields and capacitances, against closed forms."""

import json

import numpy as np
import pytest
from support import RING, ROOT, boundary, columns, elliptic_ratio, general, refusal, ring_u, run, szego, table, unbounded

import szego as module

COAX = RING.split("[outer]")[0] + '[outer]\ncondition = "dirichlet"\ndata = 0\n[inner]\ncondition = "dirichlet"\ndata = 1\n'
L_SHAPE = 'polygon = [0, 1, "1 + i", "-1 + i", "-1 - i", "-i"]'
MODE = "abs(z)^(2/3)*cos(2/3*arg(z*exp(-0.75i*pi)))"
both_methods = pytest.mark.parametrize("method", ["conformal", "panels"])


def solved(study, *settings, ranks=1):
    run(study, *(f"--set={setting}" for setting in settings), ranks=ranks)
    return module.load("out.h5").case(0)


@both_methods
@pytest.mark.parametrize("offset", [0.25, 0.68])
def test_an_eccentric_line(method, offset, ranks):
    turn, r = np.exp(0.7j), 0.3
    case = solved(COAX, f"z0={offset}*exp(0.7i)", f"method={method}", "capacitance=true", ranks=ranks)
    x = (1 + r**2 - offset**2) / (2 * r)
    capacity = 2 * np.pi / np.arccosh(x)
    force = np.pi / np.arccosh(x)**2 / np.sqrt(x**2 - 1) * offset / r * turn  # half the slope of the capacity
    a = min(np.roots([offset, -(1 + offset**2 - r**2), offset]))  # the line charge inside the core
    field = (1 / (offset + r - a) + a / (1 - a * (offset + r))) / np.arccosh(x)
    found = case.summary
    np.testing.assert_allclose([found["energy"], found["force_inner"], -found["force_outer"]], [capacity, force, force],
                               rtol=1e-11)
    assert found["largest_field"] == pytest.approx(field, rel=1e-9)
    assert found["largest_field_at"] == pytest.approx((offset + r) * turn, abs=1e-4)
    assert case.electrodes == ["outer", "inner"] and found["capacitance_outer.inner"] == case.capacitances[0, 1]
    np.testing.assert_allclose(case.capacitances, capacity * np.array([[1, -1], [-1, 1]]), rtol=1e-11)


@both_methods
def test_varying_data_on_a_mapped_ring(method):
    """f = z + log z between an ellipse and a circle round 0."""
    case = solved('[domain]\nkind = "curves"\nouter = "1.3*cos(t) + i*sin(t)"\ninner = "0.4*exp(i*t)"\n'
                  '[exact]\nf = "z + log(z)"\n[outer]\ncondition = "dirichlet"\n[inner]\ncondition = "neumann"\n',
                  f"method={method}")
    # The ellipse has the mean of log |z| over the angle at log(2ab/(a + b)).
    energy = np.pi * (1.3 - 0.4**2) + 2 * np.pi * np.log(2.6 / 2.3 / 0.4)
    assert case.summary["energy"] == pytest.approx(energy, rel=1e-11)
    assert case.summary["force_inner"] == pytest.approx(2 * np.pi, rel=1e-10)  # a charge of 2 pi in a unit field
    assert case.summary["largest_field"] == pytest.approx(3.5, rel=1e-9)
    for name, area, flux in (("outer", 1.3 * np.pi, 2 * np.pi), ("inner", -0.16 * np.pi, -2 * np.pi)):
        wall = columns(szego("eval", "out.h5", "--boundary", name).stdout)
        assert list(wall) == "s,x,y,nx,ny,weight,u,un".split(",")
        z, normal = wall["x"] + 1j * wall["y"], wall["nx"] + 1j * wall["ny"]
        np.testing.assert_allclose(wall["u"], (z + np.log(z)).real, atol=1e-11)
        np.testing.assert_allclose(wall["un"], ((1 + 1 / z) * normal).real, atol=1e-9)
        np.testing.assert_allclose([wall["weight"] @ (wall["x"] * wall["nx"]), wall["weight"] @ wall["un"]], [area, flux],
                                   rtol=1e-11)
        np.testing.assert_array_equal(case.boundary(name).un, wall["un"])
    np.testing.assert_allclose(np.diff(wall["s"]), 0.4 * np.abs(np.angle(z[1:] / z[:-1])), atol=1e-12)
    assert "did you mean 'inner'" in refusal("eval", "out.h5", "--boundary", "iner")


@both_methods
def test_the_highest_of_many_peaks_is_found(method, ranks):
    """f' = 1 + z^40 (1 + 0.003 e^-i z) on the unit circle."""
    case = solved(RING, f"method={method}", "N=auto", "z0=0", "exact.f=z + z^41/41 + 0.003*exp(-i)*z^42/42", ranks=ranks)
    z = np.exp(1j * np.linspace(0.8, 1.2, 400001))
    assert case.summary["largest_field"] == pytest.approx(np.abs(1 + z**40 * (1 + 0.003 * np.exp(-1j) * z)).max(), rel=1e-9)


def test_motzs_coefficient(ranks):
    case = solved((ROOT / "studies/motz.toml").read_text(), ranks=ranks)
    assert case.summary["corner_coefficient"] == pytest.approx(401.162453745234, rel=1e-11)
    assert case.summary["corner_exponent"] == pytest.approx(0.5) and case.summary["largest_field"] == np.inf
    assert abs(case.summary["largest_field_at"]) < 1e-14 and len(case.corners) == 1
    assert table()["largest_field"][0] == np.inf and json.loads(szego("table", "out.h5", "--json").stdout)


@pytest.mark.parametrize("strength", [3, 0])
def test_a_reentrant_corner_is_singular_only_if_its_mode_is_there(strength):
    case = solved(general(boundary("wall", L_SHAPE, data=f"{strength}*{MODE} + x*y")
                          + '[[boundary.part]]\nwhere = "(side == 0) | (side == 5)"\ncondition = "dirichlet"\ndata = 0\n'))
    (corner,) = case.corners
    assert corner["exponent"] == pytest.approx(2 / 3) and corner["coefficient"] == pytest.approx(strength, abs=1e-9)
    assert case.summary["largest_field"] == pytest.approx(np.inf if strength else np.sqrt(2), rel=1e-6)


@pytest.mark.parametrize("strength", [0, 1e-3, 1])
def test_smooth_data_do_not_leak_into_a_coefficient(strength):
    case = solved(general(boundary("wall", L_SHAPE, data=f"{strength}*{MODE} + re(exp(3*z))")))
    assert case.corners["coefficient"][0] == pytest.approx(strength, abs=1e-7)
    assert np.isinf(case.summary["largest_field"]) == (strength > 0)


@pytest.mark.parametrize("shape, data, power", [
    ("circle = { radius = 1 }", "re((1 - z)^0.5)", 0.5), (L_SHAPE, "abs(z)^0.4*cos(0.4*arg(z*exp(-0.75i*pi)))", 0.4)])
def test_singular_data_set_the_exponent(shape, data, power):
    summary = solved(general(boundary("wall", shape, data=data)), "tolerance=1e-9").summary
    assert summary["corner_exponent"] == pytest.approx(power, abs=0.01) and np.isnan(summary["corner_coefficient"])


@pytest.mark.parametrize("tolerance", [1e-6, 1e-10])
@pytest.mark.parametrize("turn", [0, 0.3])
def test_the_cusp_of_a_cardioid(tolerance, turn):
    """z = w + w^2/2 and u = Re w, so that u + 1 = Re sqrt(1 + 2z)."""
    w = f"exp(i*(t + {turn}))"
    case = solved(general(boundary("wall", f'curve = "{w} + {w}^2/2"', data=f"re({w})")), f"tolerance={tolerance}")
    assert case.u(0.3 + 0.4j) == pytest.approx(np.sqrt(1.6 + 0.8j).real - 1, abs=10 * tolerance)
    assert case.summary["corner_exponent"] == 0.5 and case.summary["largest_field_at"] == pytest.approx(-0.5)
    assert abs(case.summary["corner_coefficient"]) == pytest.approx(np.sqrt(2), rel=1e-3)


@pytest.mark.parametrize("cusps", [3, 4])
def test_the_outside_of_a_hypocycloid(cusps):
    """z = w + w^(1 - n)/(n - 1) maps the outside of the disc, where the flow is w + 1/w."""
    case = solved(unbounded("z", boundary("rod", f'curve = "exp(i*t) + exp({1 - cusps}*i*t)/{cusps - 1}"', "neumann")),
                  "tolerance=1e-8")
    w = 1.2 + 0.9j
    assert case.u(w + w**(1 - cusps) / (cusps - 1)) == pytest.approx((w + 1 / w).real, abs=1e-7)
    assert list(case.corners["exponent"]) == [0.5] * cusps


def test_a_floating_boundary_counts_the_far_fields_flux():
    wires = boundary("a", "circle = { centre = -3, radius = 1 }", "floating",
                     None), boundary("b", "circle = { centre = 3, radius = 1 }")
    summary = solved(unbounded("log(z + 3)", *wires)).summary
    assert summary["flux_a"] == pytest.approx(0, abs=1e-11) and summary["flux_b"] == pytest.approx(-2 * np.pi, abs=1e-11)
    assert summary["potential_a"] == pytest.approx(np.arccosh(3), abs=1e-11)


def test_a_floating_part_counts_the_far_fields_flux():
    """u = x is constant on the side x = 1 of a square, with the flux -2."""
    part = '[[boundary.part]]\nwhere = "side == 0"\ncondition = "floating"\nflux = -2\n'
    case = solved(unbounded("z", boundary("box", 'polygon = ["1 - i", "1 + i", "-1 + i", "-1 - i"]', "neumann", "nx") + part))
    assert case.u(2 + 1j) == pytest.approx(2, abs=1e-10)


def test_the_edges_of_a_plate_across_a_stream():
    case = solved(unbounded("-i*z", boundary("plate", "slit = [-1, 1]", "neumann")))
    np.testing.assert_allclose(np.abs(case.corners["coefficient"]), [np.sqrt(2)] * 2, rtol=1e-9)
    assert np.isnan(case.summary["energy"]) and abs(case.summary["force_plate"]) < 1e-10


def test_a_cylinder_in_a_field():
    case = solved(unbounded("z", boundary("rod", "circle = { radius = 1 }", "floating", None) + "flux = -3\n"
                            + boundary("far_rod", 'circle = { centre = "1e6*i", radius = 1 }', "floating", None) + "flux = 3\n"))
    assert case.summary["force_rod"] == pytest.approx(3, abs=1e-5)
    assert case.summary["largest_field"] == pytest.approx(2 + 3 / (2 * np.pi), abs=1e-5)


def test_a_jump_has_infinite_energy():
    case = solved(general(boundary("rim", "circle = { radius = 1 }", data="y > 0")))
    assert case.summary["energy"] == case.summary["largest_field"] == np.inf
    np.testing.assert_allclose(np.abs(case.corners["coefficient"]), [1 / np.pi] * 2, rtol=1e-12)


def test_coupled_striplines_have_cohns_capacitances(ranks):
    case = solved(general(boundary("ground", 'polygon = ["-8 - 0.5i", "8 - 0.5i", "8 + 0.5i", "-8 + 0.5i"]'),
                          boundary("left", "slit = [-0.6, -0.1]", data=7), boundary("right", "slit = [0.1, 0.6]")),
                  "capacitance=true", ranks=ranks)
    near, far = np.tanh(np.pi * 0.5 / 2), np.tanh(np.pi * 0.7 / 2)
    even, odd = 4 * elliptic_ratio(near * far), 4 * elliptic_ratio(near / far)
    own, mutual = (even + odd) / 2, (even - odd) / 2
    np.testing.assert_allclose(case.capacitances, [[2 * even, -even, -even], [-even, own, mutual], [-even, mutual, own]],
                               rtol=1e-10)
    assert case.summary["energy"] == pytest.approx(49 * own, rel=1e-10)


@both_methods
def test_rounded_wall_points_snap_to_the_wall(method):
    run(RING + "[sweep]\np = [1, 2]", "--set", f"method={method}", "--set", "N=auto")
    z = np.exp(1j * np.arange(40.0))
    points = "".join(f"{p.real:.6f} {p.imag:.6f}\n" for p in [*z, *(0.25 + 0.3 * z), 1.001])
    plain = szego("eval", "out.h5", "--case", 0, "--points", "-", input=points)
    assert np.isnan(columns(plain.stdout)["u"]).sum() > 20 and "--snap" in plain.stderr
    found = columns(szego("eval", "out.h5", "--case", "all", "--points", "-", "--snap", 1e-5, input=points).stdout)
    assert list(found["case"]) == [0] * 81 + [1] * 81 and list(np.flatnonzero(np.isnan(found["u"]))) == [80, 161]
    exact = ring_u(found["x"] + 1j * found["y"], found["case"] + 1)
    assert np.nanmax(np.abs(found["u"] - exact)) < 1e-10


def test_repeated_warnings_are_one_line_after_the_table():
    done = szego("run", ROOT / "studies/paper-1-eccentric.toml", "-o", "out.h5", ranks=2)
    assert sum(bool(text) for text in table()["warnings"]) > 3 and done.stderr.count("warning:") <= 2


def test_a_list_without_brackets_is_shown_with_them():
    message = refusal("check", ROOT / "studies/paper-1-eccentric.toml", "--set", "N=1,2,3")
    assert "--set 'N=[1,2,3]'" in message and "decimal" not in message
