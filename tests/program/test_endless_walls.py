"""Walls without end: their data on every scale, the horizon, and fluxes and forces that never die out."""

import numpy as np
import pytest
from posing import GROUND, circle, expect, expect_u, region, solved, wall

from szego import SzegoWarning

pytestmark = pytest.mark.filterwarnings("error::szego.SzegoWarning")
ROOF = {"layer": {"above": 1}}
WIRE = wall("wire", circle(1, 2j), 1)
FLUX_OF_WIRE = 2 * np.pi / np.arccosh(2)


def angle_of(first, last, z):
    return np.angle((z - last) / (z - first)) / np.pi


@pytest.mark.parametrize("centre, half", [(0, 1e-9), (0, 1e7), (0.3, 1e-3), (-1000, 2.0**-10), (2.0**-20, 2.0**-30), (1e9, 1e8)])
def test_a_stripe_of_any_width_at_any_place(centre, half):
    case = solved([wall("floor", GROUND, f"if(abs(x - ({centre!r})) < {half!r}, 1, 0)")], unbounded=True)
    z = centre + half * np.array([1j, 0.5 + 0.25j, -3 + 2j, 1e4j])
    expect_u(case, z, lambda z: angle_of(centre - half, centre + half, z), 1e-9)


def test_a_stripe_far_from_the_shapes_and_from_another():
    data = "300 + if(abs(x - 4096) < 0.125, 1, 0) + if(abs(x) < 1/1024, 2, 0)"
    case = solved([wall("floor", GROUND, data)], [region("air", circle(1, 3j), 1)], unbounded=True)
    expect_u(case, [4096 + 0.1j, 1e-3j, 3j],
             lambda z: 300 + angle_of(4095.875, 4096.125, z) + 2 * angle_of(-1 / 1024, 1 / 1024, z), 1e-9)


def test_a_part_on_the_lower_line_of_a_slab():
    part = [{"where": "(side == 0)*(abs(x - 2e-5) < 1e-6)", "condition": "dirichlet", "data": 1}]
    case = solved([wall("slab", {"layer": {"above": 0, "below": 1}}, part=part)], unbounded=True)
    expect_u(case, [2e-5 - 1e-6j, -1e-5j], lambda z: angle_of(1.9e-5, 2.1e-5, z.conj()), 1e-9)
    assert case.u(2j) == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize("width", [1e-6, 1, 1e5])
def test_a_smooth_peak(width):
    case = solved([wall("floor", GROUND, f"1/(1 + (x/{width} - 20)^2)")], unbounded=True)
    expect_u(case, width * np.array([20 + 1j, 0.1j, 1e5j]), lambda z: (1j / (z / width - 20 + 1j)).real)


@pytest.mark.parametrize("place", [0, 1e-4, 5000])
def test_a_step(place):
    case = solved([wall("floor", GROUND, f"x < {place}")], unbounded=True)
    expect_u(case, place + np.array([1j, 3 + 0.5j, -1e6 + 1e5j]), lambda z: np.angle(z - place) / np.pi)
    expect(case, energy=np.inf)


def test_a_step_under_an_anisotropic_medium():
    case = solved([wall("floor", GROUND, "x < 0")], unbounded=True, conductivity={"along": 4, "across": 1})
    expect_u(case, [1j, 3 + 0.5j, -1e6 + 1e5j], lambda z: np.arctan2(z.imag, z.real / 2) / np.pi)


def slab(name, top, thickness=1, data=0):
    return wall(name, {"layer": {"above": top - thickness, "below": top}}, data)


@pytest.mark.parametrize("floor, flux", [(slab("floor", 0, 1e-3), 1), (slab("floor", 0, data="if(side == 1, 0.5, -7)"), 0.5)])
def test_a_slab_hides_what_lies_behind_it(floor, flux):
    expect(solved([floor, WIRE], unbounded=True), flux_wire=flux * FLUX_OF_WIRE)


def test_a_gap_between_slabs_brings_the_horizon_nearer():
    with pytest.warns(SzegoWarning, match="u may be off"):
        case = solved([slab("floor", 0), slab("cellar", -2), WIRE], unbounded=True)
    expect(case, flux_wire=FLUX_OF_WIRE, flux_cellar=0)


def test_a_thin_film_of_the_same_medium_changes_nothing():
    film = region("film", {"layer": {"above": 0, "below": 0.01}}, 1)
    expect(solved([wall("floor", GROUND), WIRE], [film], unbounded=True), flux_wire=FLUX_OF_WIRE)


def test_a_small_fixed_N_reaches_a_nearer_horizon():
    with pytest.warns(SzegoWarning, match="u may be off"):
        case = solved([wall("floor", GROUND), WIRE], unbounded=True, solver={"N": 1000})
    expect(case, 1e-6, flux_wire=FLUX_OF_WIRE)


def test_the_estimate_of_a_flux_covers_its_tails():
    """The mean of u along the channel is linear across it, so the flux is the integral of the data."""
    with pytest.warns(SzegoWarning, match="a flux may be off"):
        case = solved([wall("floor", GROUND, "1/(1 + x^2)"), wall("roof", ROOF)], unbounded=True, solver={"tolerance": 1e-4})
    assert abs(case.summary["flux_roof"] + np.pi) <= case.summary["error_estimate_flux_roof"] < np.inf
    assert case.summary["flux_roof"] == pytest.approx(-np.pi, rel=1e-2)


def test_data_that_settle_slowly_along_a_channel():
    case = solved([wall("floor", GROUND, "re(1/(z + i)^2)"), wall("roof", ROOF, "re(1/(z + i)^2)")], unbounded=True)
    expect_u(case, [0.5j, 30 + 0.5j, -2000 + 0.3j], lambda z: (1 / (z + 1j)**2).real)


def test_data_that_never_settle_along_a_channel_are_pointed_out():
    with pytest.warns(SzegoWarning, match="have not settled where the solution ends"):
        case = solved([wall("floor", GROUND, "sin(x)"), wall("roof", ROOF)], unbounded=True)
    expect_u(case, [0.5 + 0.5j], lambda z: np.sin(z.real) * np.sinh(1 - z.imag) / np.sinh(1))


def test_a_formula_that_shows_one_value_is_pointed_out():
    with pytest.warns(SzegoWarning, match="taken as constant"):
        solved([wall("floor", GROUND, "abs(sqrt(abs(x)) - 7) < 1e-9")], unbounded=True)


@pytest.mark.parametrize("height", [1e-9, 1, 1e6])
def test_a_charge_over_a_dielectric_sets_the_scale(height):
    charges = f"log(z - {height}*i) - log(z - {2 * height}*i)"
    case = solved([], [region("soil", GROUND, 3)], unbounded=True, far=charges)

    def u(z):
        return (np.log(np.abs((z - 1j * height) / (z - 2j * height)))
                - np.log(np.abs((z + 1j * height) / (z + 2j * height))) / 2)

    expect_u(case, height * np.array([0.5j, 3 + 1j, 1e4j]), u)


@pytest.mark.parametrize("tolerance", [1e-12, 5e-13])
def test_a_wall_that_holds_u_at_one_end_only(tolerance):
    """The root of z opens the wall into a quadrant, where u is an angle again."""
    parts = [{"where": "x > 0", "condition": "dirichlet", "data": "x < 1"}]
    case = solved([wall("floor", GROUND, 0, "neumann", part=parts)], unbounded=True, solver={"tolerance": tolerance})
    expect_u(case, [1j, -2 + 0.1j, 1e6j, -1e10 + 1e9j], lambda z: angle_of(-1, 1, np.sqrt(z)))


@pytest.mark.parametrize("tolerance", [1e-3, 1e-12])
@pytest.mark.parametrize("roof, flux", [({"data": 1e-4}, np.inf), ({"data": -1e-14}, -np.inf),
                                        ({"data": 1e-9, "condition": "neumann"}, np.inf),
                                        ({"data": 1e-6, "condition": "robin", "a": 1, "b": 1}, np.inf)])
def test_any_difference_between_two_walls_drives_a_lasting_flux(roof, flux, tolerance):
    case = solved([wall("floor", GROUND), wall("roof", ROOF, **roof), wall("wire", circle(0.1, 0.5j), 1)],
                  unbounded=True, solver={"tolerance": tolerance} if tolerance > 1e-12 else None)
    expect(case, flux_roof=flux, flux_floor=-flux, energy=np.inf)
    assert np.isfinite(case.summary["flux_wire"])


def test_equal_walls_on_a_high_level_share_a_finite_flux():
    case = solved([wall("floor", GROUND, 293.15), wall("roof", ROOF, 293.15), wall("wire", circle(0.1, 0.5j), 294.15)],
                  unbounded=True)
    expect(case, flux_roof=-case.summary["flux_wire"] / 2, flux_floor=-case.summary["flux_wire"] / 2)


def test_a_rod_in_a_stream_is_drawn_to_the_ground_as_to_its_image():
    rod = wall("rod", circle(1, 1.5j), condition="floating")
    pair = solved([rod, wall("image", circle(1, -1.5j), condition="floating")], unbounded=True, far="-i*z")
    case = solved([rod, wall("ground", GROUND)], unbounded=True, far="-i*z")
    expect(case, force_rod=pair.summary["force_rod"])
    assert np.isnan(case.summary["force_ground"])
