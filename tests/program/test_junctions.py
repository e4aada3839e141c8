"""Where materials, slits and walls meet: whether the field is infinite, and the fluxes that part there."""

import numpy as np
import pytest
from posing import BOX, CELL, DISC, ends_held, expect, expect_u, region, solved, wall

from szego import InputError, SzegoWarning

UPPER = {"rectangle": [-1 + 0.5j, 3 + 2j]}


def exponent_of_square(ratio):
    return 2 / np.pi * np.arccos(abs(ratio - 1) / (2 * ratio + 2))


@pytest.mark.filterwarnings("ignore:some estimates")
@pytest.mark.parametrize("tolerance", [1e-2, 1e-5, 1e-10])
@pytest.mark.parametrize("size, ratio", [(0.2, 1.01), (1e-3, 4), (1e-5, 0.1), (0.2, 1e6)])
def test_the_corner_of_a_block_is_singular_at_any_tolerance(size, ratio, tolerance):
    block = region("block", {"rectangle": [0.5 + 0.5j, (0.5 + size) * (1 + 1j)]}, ratio)
    case = solved(ends_held(), [block], solver={"tolerance": tolerance})
    expect(case, largest_field=np.inf, corner_exponent=exponent_of_square(ratio))


@pytest.mark.parametrize("sigma", [4, 0.25])
@pytest.mark.parametrize("data, is_even", [("x + y", True), ("x - y", False)])
def test_a_junction_is_singular_only_if_the_field_has_its_modes_symmetry(sigma, data, is_even):
    """The singular mode of a quadrant is even about its diagonal in a better conductor, and odd in a poorer one."""
    quadrant = region("quadrant", {"rectangle": [0, 2 + 2j]}, sigma)
    case = solved([wall("rim", DISC, f"({data})*(x*y)^2")], [quadrant])
    assert np.isinf(case.summary["largest_field"]) == (is_even == (sigma > 1))


@pytest.mark.parametrize("turn", [1, np.exp(0.7j)])
@pytest.mark.parametrize("sigma", [5, {"along": 3, "across": 0.5}])
def test_a_uniform_field_along_a_slanted_laminate_is_finite(turn, sigma):
    """The interface meets the slanted sides at singular angles, but the data leave their modes out."""
    sigma = {**sigma, "angle": np.angle(turn)} if isinstance(sigma, dict) else sigma
    rim = {"polygon": [turn * z for z in (0, 2, 2.7 + 1j, 0.4 + 1j)]}
    top = {"polygon": [turn * z for z in (-1 + 0.5j, 4 + 0.5j, 4 + 2j, -1 + 2j)]}
    case = solved([wall("rim", rim, f"re(z*exp({-np.angle(turn)}*i))")], [region("top", top, sigma)])
    expect(case, 1e-8, largest_field=1)
    assert "corner_exponent" not in case.summary


@pytest.mark.parametrize("rim, field", [(wall("rim", BOX, "x"), 1), (wall("rim", BOX, "y"), np.inf),
                                        (wall("rim", BOX, "nx", "neumann"), np.inf),
                                        (wall("rim", BOX, "nx*if(y > 0.5, 3, 1)", "neumann"), 1)])
def test_data_that_contradict_an_interface_make_a_logarithm(rim, field):
    case = solved([rim], [region("top", UPPER, 3)], solver={"tolerance": 1e-6})
    expect(case, 1e-4, largest_field=field, **({"corner_exponent": 1} if np.isinf(field) else {}))


def test_the_reentrant_corner_of_an_anisotropic_medium():
    shape = {"polygon": [0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j]}
    sigma = {"along": 4, "across": 1}
    expect(solved([wall("rim", shape, "x + 2*y")], conductivity=sigma), 1e-8, largest_field=5**0.5)
    expect(solved([wall("rim", shape, "x^2")], conductivity=sigma), largest_field=np.inf, corner_exponent=2 / 3)


@pytest.mark.parametrize("resistance, tolerance", [(1e-6, 1e-6), (1e-6, 1e-8), (1e-6, 1e-10), (1e-6, 1e-12), (0.1, 1e-8)])
def test_the_corner_of_a_grain_with_a_contact_resistance(resistance, tolerance):
    grain = region("grain", {"rectangle": [0.5 + 0.25j, 1 + 0.75j]}, 1, contact_resistance=resistance)
    expect(solved(ends_held(), [grain], solver={"tolerance": tolerance}), largest_field=np.inf, corner_exponent=2 / 3)


def test_staggered_bricks_keep_their_contacts():
    bricks = region("brick", {"polygon": [0, 1, 1 + 1j, 1j]}, 2, contact_resistance=0.25)
    case = solved([], [bricks], periods=[1, 0.5 + 1j])
    assert 1 <= case.summary["conductivity_xx"] < 2
    expect(case, conductivity_yy=1, conductivity_xy=0)


def test_copies_that_overlap_are_one_body_and_say_so():
    sheet = region("sheet", {"rectangle": [0, 1.25 + 0.5j]}, 4, contact_resistance=0.125)
    with pytest.warns(SzegoWarning, match="taken as one body"):
        case = solved([], [sheet], **CELL)
    expect(case, conductivity_xx=2.5, conductivity_yy=1 / (0.5 / 4 + 0.5 + 0.25))


def test_copies_that_abut_and_overlap_are_refused():
    shape = {"polygon": [0, 1.25, 1.25 + 0.25j, 1 + 0.25j, 1 + 0.5j, 0.5j]}
    with pytest.raises(InputError, match="abut near .* but overlap elsewhere"):
        solved([], [region("hook", shape, 4, contact_resistance=0.125)], **CELL)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-8, None])
@pytest.mark.parametrize("angle", [np.pi / 2, 1, 0.2])
def test_the_flux_into_a_leaning_fin(angle, tolerance, ranks):
    """z = (w + 1 − a)^(1 − a)·(w − a)^a opens the ground and its fin onto a half-plane, where u = Im w."""
    a = angle / np.pi
    tip = (1 - a)**(1 - a) * a**a * np.exp(1j * angle)
    case = solved([wall("ground", {"layer": {"below": 0}}), wall("fin", {"slit": [0, tip]})], unbounded=True, far="-i*z",
                  solver={"tolerance": tolerance} if tolerance else None, ranks=ranks)
    expect(case, 100 * (tolerance or 1e-12), flux_fin=-1)
    assert case.summary["error_estimate_flux_fin"] < 1e3 * (tolerance or 1e-12)


def test_two_fins_on_a_round_wall_along_level_lines():
    fins = [wall("east", {"slit": [1, 0.5]}), wall("north", {"slit": [1j, 0.25j]})]
    case = solved([wall("rim", DISC, "x*y"), *fins])
    expect(case, flux_east=0, flux_north=0, flux_rim=0, energy=np.pi / 2)
    expect_u(case, [0.3 + 0.1j, 0.8 - 0.1j], lambda z: z.real * z.imag)


@pytest.mark.parametrize("sigma", [1, 7])
def test_a_tangent_spike_on_a_wall(sigma):
    """Two arcs that leave the floor upright and together bound a hole, on which u is that of a uniform field."""
    side = 1 - np.exp(-0.25j * np.pi)
    spike = {"polygon": [1, {"through": 1 + 0.5 * side}, 1.5 + 0.5j, 0.5 + 0.5j, {"through": 1 - 0.5 * side.conjugate()}]}
    case = solved([wall("box", BOX, "y"), wall("spike", spike, "y")], conductivity=sigma)
    expect(case, flux_spike=0, flux_box=0, largest_field=1)


@pytest.mark.parametrize("width", [0.1, 0.02])
def test_a_gaussian_source_far_from_the_origin(width):
    square = "((x - 4096.5)^2 + (y - 8192.5)^2)"
    source = f"4*(1 - {square}/{width}^2)/{width}^2*exp(-{square}/{width}^2)"
    data = f"exp(-{square}/{width}^2)" if width > 0.05 else 0
    case = solved([wall("rim", {"rectangle": [4096 + 8192j, 4097 + 8193j]}, data)], source=source)
    expect(case, 1e-9, energy=np.pi, integral=np.pi * width**2)


def test_a_charge_on_a_body_with_cusps():
    """(3w + w⁻³)/4 maps the unit circle's outside on the astroid's."""
    body = wall("body", {"curve": "cos(t)^3 + i*sin(t)^3"}, condition="floating", flux=2 * np.pi)
    expect(solved([body], unbounded=True, far="-log(z)"), 1e-9, potential_body=-np.log(3 / 4))
