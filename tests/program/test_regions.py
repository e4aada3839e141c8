"""Materials, sources, layers, periods and boundaries that touch, against closed forms."""

import numpy as np
import pytest
from posing import BOX, CELL, DISC, GROUND, circle, ends_held, expect, expect_u, region, solved, wall
from scipy.special import ellipk
from support import SANITIZED, SQUARE_COAX, elliptic_ratio


@pytest.mark.parametrize("sigma", [1e-8, 1e-3, 7, 1e4, 1e8])
def test_a_sleeve_at_any_contrast(sigma, ranks):
    case = solved([wall("shield", DISC), wall("core", circle(0.25), 1)], [region("sleeve", circle(0.6), sigma)], ranks=ranks)
    flux = 2 * np.pi / (np.log(0.6 / 0.25) / sigma - np.log(0.6))
    expect(case, flux_core=flux, flux_shield=-flux, energy=flux, area=np.pi * 15 / 16, perimeter=2.5 * np.pi, force_core=0)
    expect(case, 1e-8, largest_field=flux / (2 * np.pi) * max(4 / sigma, 1 / 0.6))
    expect_u(case, [0.3, 0.5j], lambda z: 1 - flux / (2 * np.pi * sigma) * np.log(4 * abs(z)))
    expect_u(case, [0.7, -0.9j], lambda z: -flux / (2 * np.pi) * np.log(abs(z)))
    assert list(case.region([0.1, 0.4, 0.8])) == ["", "sleeve", "domain"]
    assert case.current(0.4) == pytest.approx(-flux / (2 * np.pi * 0.4), rel=1e-7)


@pytest.mark.parametrize("sigma", [1e-8, 1e-2, 1, 1e4, 1e8])
@pytest.mark.parametrize("resistance", [0, 1e-6, 0.3, 1e3])
def test_slabs_in_series(sigma, resistance):
    case = solved(ends_held(), [region("slab", {"rectangle": [0.5 - 1j, 1.25 + 2j]}, sigma, contact_resistance=resistance)])
    flux = 1 / (1.25 + 0.75 / sigma + 2 * resistance)
    expect(case, 1e-9, flux_right=flux, flux_left=-flux, flux_box=0,
           integral=1 + flux * (0.75 / sigma + 2 * resistance - 0.75) / 8, area=2)
    expect_u(case, [0.6 + 0.3j, 1.2 + 0.9j], lambda z: flux * (0.5 + resistance + (z.real - 0.5) / sigma))


@pytest.mark.parametrize("sigma", [1e-8, 30, 1e8])
def test_slabs_side_by_side(sigma):
    case = solved(ends_held(), [region("slab", {"layer": {"above": 0.3, "below": 0.4}}, sigma)], {"capacitance": True})
    flux = (0.9 + 0.1 * sigma) / 2
    expect(case, flux_right=flux, energy=flux, integral=1, force_right=-flux / 4, **{"capacitance_left.right": -flux})
    expect(case, 1e-7, largest_field=0.5)


@pytest.mark.parametrize("sigma", [1e-8, 0.2, 1e8])
def test_an_elliptic_inclusion_has_a_uniform_field(sigma):
    case = solved([], [region("rod", {"curve": "2*cos(t) + i*sin(t)"}, sigma)], unbounded=True, far="(1 - i)*z")
    inside = 3 / (2 + sigma) + 3j / (1 + 2 * sigma)
    expect_u(case, [0.3 + 0.2j, -1.5 - 0.4j], lambda z: (z * inside.conjugate()).real)
    assert case.gradient(0.5) == pytest.approx(inside, abs=1e-10)


def test_a_line_charge_beside_a_rod_and_in_it():
    share = (1 - 5) / (1 + 5)
    case = solved([], [region("rod", DISC, 5)], unbounded=True, far="log(z - 2)")
    expect_u(case, [3j, -1.5], lambda z: np.log(abs(z - 2)) + share * np.log(abs(1 - 0.5 / z)))
    case = solved([], [region("rod", DISC, 5)], unbounded=True, far="1/z")
    expect_u(case, [0.5, 0.2 + 0.3j], lambda z: (1 / z - share * z).real)


def test_an_anisotropic_medium_is_a_stretched_one():
    tensor = {"along": 9, "across": 1, "angle": 0.7}
    curve = "exp(0.7i)*{}*(3*cos(t) + i*sin(t))"
    case = solved([wall("shield", {"curve": curve.format(1)}), wall("core", {"curve": curve.format(0.5)}, 1)],
                  conductivity=tensor)
    expect(case, flux_core=6 * np.pi / np.log(2), energy=6 * np.pi / np.log(2))
    expect(case, 1e-8, largest_field=2 / np.log(2))
    samples = case.boundary("core")
    assert samples.weight @ samples.un == pytest.approx(6 * np.pi / np.log(2), rel=1e-10)
    assert samples.weight.sum() == pytest.approx(6.68244661027763, rel=1e-10)
    case = solved([wall("hole", {"curve": curve.format(1)})], conductivity=tensor, unbounded=True, far="z*exp(-0.7i)")
    expect_u(case, np.exp(0.7j) * np.array([4, 5 + 1j]),
             lambda z: (lambda w: 3 * (w - 1 / w).real)((z / np.exp(0.7j)).real / 3 + 1j * (z / np.exp(0.7j)).imag))


def test_a_heated_core_behind_a_contact_resistance(ranks):
    case = solved([wall("jacket", DISC, 40, "robin", a=2, b=1)],
                  [region("core", circle(0.5), 400, source=100, contact_resistance=0.02)], conductivity=0.3, ranks=ranks)
    rim = 20 + 12.5 / 2 + 12.5 / 0.3 * np.log(2) + 25 * 0.02
    expect(case, flux_jacket=-25 * np.pi, energy=np.pi * (2 * 12.5**2 / 0.3 * np.log(2) + 1e4 / 16 / 8 / 400))
    expect_u(case, [0, 0.3j], lambda z: rim + 100 * (0.25 - abs(z)**2) / 1600, 1e-9)


def test_a_source_that_is_a_formula_or_a_function():
    """u = sin(x) exp(2y) - x^3 in a medium with a tensor."""
    xx, xy, yy = 2, 1, 2
    data = "sin(x)*exp(2*y) - x^3"
    source = f"({xx} - 4*{yy})*sin(x)*exp(2*y) - 4*{xy}*cos(x)*exp(2*y) + 6*{xx}*x"
    case = solved([wall("wall", BOX, data)], conductivity={"along": 3, "across": 1, "angle": np.pi / 4}, source=source)
    expect(case, integral=(1 - np.cos(2)) * (np.e**2 - 1) / 2 - 4)
    expect_u(case, [1 + 0.5j, 1.99 + 0.01j], lambda z: np.sin(z.real) * np.exp(2 * z.imag) - z.real**3)
    assert np.isnan(case.f(1 + 0.5j).imag)
    if not SANITIZED:
        case = solved([wall("wall", DISC)], source=lambda z: 8 - 16 * abs(z)**2)  # u = (1 - r^2)^2
        expect(case, integral=np.pi / 3, energy=4 * np.pi / 3, flux_wall=0)
        expect(case, 1e-8, largest_field=8 / 27**0.5)


def test_sources_that_balance_leave_a_constant_free():
    case = solved([wall("wall", DISC, 0, "neumann")], [region("core", circle(0.5), 1, source=3)], source=-1)
    expect_u(case, [0.6, 0.9j], lambda z: (abs(z)**2 - 1) / 4 - np.log(abs(z)) / 2)


def test_named_parts_and_walls_that_meet_have_their_own_fluxes():
    parts = [{"name": name, "where": f"side == {side}", "condition": "dirichlet", "data": "exp(x)*sin(y)"}
             for side, name in enumerate(["bottom", "east"])]
    case = solved([wall("box", BOX, "exp(x)*sin(y)", part=parts), wall("lid", {"slit": [0.5 + 1j, 1.5 + 1j]}, "exp(x)*sin(y)")])
    lid = (np.exp(1.5) - np.exp(0.5)) * np.cos(1)
    expect(case, flux_bottom=1 - np.e**2, flux_east=np.e**2 * (1 - np.cos(1)), flux_lid=lid, flux_box=-lid)
    case = solved([wall("box", BOX), wall("lid", {"slit": [1j, 2 + 1j]}, 1)])
    expect(case, flux_lid=np.inf, flux_box=-np.inf, energy=np.inf)


def test_a_quarter_of_the_square_line_is_cut_out_by_overlap():
    case = solved([wall("sides", {"rectangle": [0, 1 + 1j]}, 0, "neumann"), wall("shield", {"slit": [1, 1 + 1j, 1j]}),
                   wall("core", {"rectangle": [-0.5 - 0.5j, 0.5 + 0.5j]}, 1, overlap=True)], conductivity=3)
    expect(case, flux_core=3 * SQUARE_COAX / 4, area=0.75, perimeter=4, corner_exponent=2 / 3)


def test_separate_pieces_and_an_island(ranks):
    case = solved([wall("a", DISC), wall("hole", circle(0.5)), wall("b", circle(0.25), 2, piece=True),
                   wall("c", circle(1, 3), "nx - 0.5", "neumann", piece=True)], source=1, ranks=ranks)
    expect(case, flux_b=-np.pi / 16, flux_c=-np.pi, area=np.pi * 29 / 16)
    expect_u(case, [0.1], lambda z: 2 + (1 / 16 - abs(z)**2) / 4)
    expect_u(case, [3.5, 2.5 + 0.2j], lambda z: (z - 3).real + (1 - abs(z - 3)**2) / 4)


def test_a_floating_conductor_across_an_interface(ranks):
    walls = [wall("shield", DISC), wall("core", circle(0.25), condition="floating", flux=2)]
    case = solved(walls, [region("oil", {"layer": {"below": 0}}, 9)], ranks=ranks)
    potential = 2 * np.log(4) / (10 * np.pi)
    expect(case, flux_core=2, flux_shield=-2, potential_core=potential, force_core=-8j * (potential / np.log(4))**2 / 0.25)


def test_wires_that_touch():
    """Inversion takes two circles that touch to a strip. Their logarithmic capacity is pi/2 times the radius."""
    case = solved([wall("a", circle(1, 1)), wall("b", circle(1, -1))], solver={"tolerance": 1e-9},
                  unbounded=True, far="log(z^2 - 1)/2")
    expect_u(case, [3j, 2.5, 0.01 + 0.5j], lambda z: -np.log(abs(np.tan(np.pi / 2 / z))), 1e-7)
    expect(case, 1e-6, flux_a=-np.pi)


def test_a_bump_that_rests_on_the_ground():
    case = solved([wall("ground", GROUND), wall("bump", DISC, overlap=True)], unbounded=True, far="-i*z")
    expect_u(case, [2j, 1 + 1j, 30 + 0.1j], lambda z: (z + 1 / z).imag, 1e-9)
    expect(case, 1e-9, flux_bump=-4, flux_ground=-np.inf)
    expect(case, 1e-8, largest_field=2)


def test_a_strip_between_two_planes_with_two_fillings():
    case = solved([wall("floor", {"layer": {"below": -0.5}}), wall("ceiling", {"layer": {"above": 0.5}}),
                   wall("strip", {"slit": [-0.4, 0.4]}, 1)],
                  [region("lower", GROUND, 4)], unbounded=True)
    half = 2 * elliptic_ratio(np.tanh(0.4 * np.pi))
    expect(case, flux_strip=5 * half, flux_floor=-4 * half, flux_ceiling=-half, energy=5 * half, corner_exponent=0.5)
    assert abs(case.u(1e9 + 0.2j)) < 1e-12 and np.isnan(case.u(1e9 + 0.6j))


def test_a_uniform_field_passes_through_layers():
    case = solved([], [region("slab", {"layer": {"above": 0, "below": 1}}, {"along": 6, "across": 2})],
                  unbounded=True, far="(1 - i)*z")
    np.testing.assert_allclose(case.gradient([2j, 0.5j, 1e3 - 1j]), [1 + 1j, 1 + 0.5j, 1 + 1j], rtol=1e-9)


def test_a_wire_over_a_dielectric_half_plane_and_a_cooled_surface():
    """A thin wire is a line charge, with an image."""
    walls = [wall("plus", circle(1e-5, 1 + 1j), condition="floating", flux=1),
             wall("minus", circle(1e-5, -1 + 1j), condition="floating", flux=-1)]
    case = solved(walls, [region("soil", GROUND, 3)], unbounded=True)
    assert case.u(1 - 1j) == pytest.approx(np.log(2) / (8 * np.pi), abs=1e-10)
    case = solved([wall("surface", GROUND, "3/(1 + x^2) + (1 - x^2)/(1 + x^2)^2", "robin", a=3, b=1)], unbounded=True)
    expect_u(case, [1j, 5 + 0.1j], lambda z: (1j / (z + 1j)).real, 1e-9)


def test_the_flux_of_a_far_field_that_dies_out_returns_to_the_ground():
    expect(solved([wall("ground", GROUND)], unbounded=True, far="log((z - i)/(z + i))"), flux_ground=2 * np.pi)
    case = solved([], [region("soil", GROUND, 3)], unbounded=True, far="i/(z - i)")
    expect_u(case, [2j, 1 + 0.5j], lambda z: (1j / (z - 1j) + 0.5j / (z + 1j)).real, 1e-9)


def test_a_laminate_has_the_two_means():
    case = solved([], [region("ply", {"layer": {"above": 0.8, "below": 1.1}}, 50, contact_resistance=0.1)],
                  periods=[2, 0.7 + 1j], gradient=1j)
    across = 1 / (0.7 + 0.3 / 50 + 0.2)
    expect(case, conductivity_xx=0.7 + 15, conductivity_xy=0, conductivity_yy=across, area=2)
    assert case.u(5 + 7.5j) - case.u(0.5j) == pytest.approx(7, abs=1e-10)


@pytest.mark.parametrize("sigma", [1e-8, 1e8])
def test_obnosovs_squares_at_extreme_contrast(sigma):
    case = solved([], [region("square", {"rectangle": [0.75, 1.25 + 0.5j]}, sigma)], **CELL)
    expect(case, 1e-9, conductivity_xx=np.sqrt((1 + 3 * sigma) / (3 + sigma)), conductivity_xy=0)


@pytest.mark.parametrize("condition, value", [("neumann", 3**-0.5), ("floating", 3**0.5)])
def test_holes_and_conductors_in_a_lattice(condition, value, ranks):
    case = solved([wall("s", {"rectangle": [0.2, 0.7 + 0.5j]}, 0, condition)], ranks=ranks, **CELL)
    expect(case, conductivity_xx=value, conductivity_yy=value, energy=value, area=0.75, perimeter=2)
    case = solved([wall("s", {"polygon": [0.5, 0.5j, -0.5, -0.5j]}, 0, condition)], periods=[1 + 1j, 2], gradient=2 + 1j)
    expect(case, conductivity_xx=value, conductivity_xy=0, energy=10 * value)


def test_flow_along_a_lattice_of_plates():
    case = solved([wall("plate", {"layer": {"above": 0.2, "below": 0.4}})], source=1, gradient=0, **CELL)
    expect(case, integral=0.8**3 / 12, flux_plate=-0.8)
    assert "conductivity_xx" not in case.summary


def test_junctions_have_their_exponents():
    case = solved([], [region("a", {"rectangle": [0, 1 + 1j]}, 3), region("b", {"rectangle": [1 + 1j, 2 + 2j]}, 3)],
                  {"tolerance": 1e-7}, periods=[2, 2j])
    expect(case, 1e-6, conductivity_xx=3**0.5, corner_exponent=4 / np.pi * np.arctan(3**-0.5), largest_field=np.inf)
    assert set(case.corners["boundary"]) == {-1} and np.allclose(case.corners["angle"], 2 * np.pi)


def test_coplanar_strips_have_a_capacitance_matrix():
    strips = [wall("left", {"slit": [-2, -0.5]}), wall("right", {"slit": [0.5, 2]}, 1)]
    case = solved(strips, [region("silicon", GROUND, 11.7)], {"tolerance": 1e-8, "capacitance": True}, unbounded=True)
    expect(case, 1e-7, **{"capacitance_left.right": -6.35 * ellipk(15 / 16) / ellipk(1 / 16)})
